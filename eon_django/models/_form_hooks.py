"""How a stock model form, which asks only the columns, comes to follow its model's decl and rules.

Two public methods are replaced on each column object that they read, and one on its model's
``_meta``. No class is changed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.db import models

import eon
from eon_django._columns import Column, columns
from eon_django._decls import Record, model_plan, model_record
from eon_django._expressions import input_columns
from eon_django._model_rules import PK, bound_rules, class_rules, is_declaring, model_rules
from eon_django._submit import begin_submit

_HOOKS = ("formfield", "save_form_data")


def connect_columns(model: type[models.Model]) -> None:
    """Hook a new model's columns; all of them, until `disconnect_unread` knows which are read."""
    for base in model.__mro__:
        if (options := vars(base).get("_meta")) is not None and not options.abstract:
            add_field = vars(options).get("add_field", options.add_field)
            vars(options)["add_field"] = partial(_add_field, model, add_field)
    _connect(model)


def _add_field(model: type[models.Model], add: Any, field: Any, *args: Any, **kwargs: Any) -> None:
    """Follow a library that adds a column later, such as a copy of another for each language."""
    add(field, *args, **kwargs)
    if (original := disconnect_copy(field)) is not None and original.model is field.model:
        owner: Any = field.model
        owner._eon_copies = {**getattr(owner, "_eon_copies", {}), field.name: original.name}
    model_plan.cache_clear()
    bound_rules.cache_clear()
    _connect(model)


def disconnect_copy(column: Column) -> Column | None:
    """Take from a copy of a column the hooks that came with it, and return the original."""
    hook: Any = vars(column).get("formfield")
    if getattr(hook, "func", None) is not _formfield or hook.args[0] is column:
        return None
    _disconnect(column)
    original: Column = hook.args[0]
    return original


def _connect(model: type[models.Model]) -> None:
    for column in _read_columns(model):
        if "formfield" not in vars(column):
            vars(column)["formfield"] = partial(_formfield, column, column.formfield)
            if not column.many_to_many:  # That is saved long after the form is cleaned.
                save = partial(_save_form_data, column, column.save_form_data)
                vars(column)["save_form_data"] = save


def disconnect_unread() -> None:
    every = apps.get_models(include_swapped=True)
    typed = [model for model in every if is_declaring(model)]
    read = {id(column) for model in typed for column in _read_columns(model)}
    for column in (column for model in typed for column in _all_columns(model)):
        if id(column) not in read:
            _disconnect(column)


def _disconnect(column: Column) -> None:
    if getattr(vars(column).get("formfield"), "func", None) is _formfield:
        for name in _HOOKS:
            vars(column).pop(name, None)


def _all_columns(model: type[models.Model]) -> list[Any]:
    return [*model._meta.concrete_fields, *model._meta.many_to_many]


def _read_columns(model: type[models.Model]) -> Iterable[Column]:
    return [*_read_by_types(model), *_read_by_rules(model)]


def _read_by_rules(model: type[models.Model]) -> Iterable[Column]:
    """A rule that reads related rows or the context needs the form, whichever columns it has."""
    try:
        record = model_record(model)
        if not (class_rules(model) or (record and record.description.rules)):
            return ()
        rules = model_rules(model) if apps.models_ready else None
    except (eon.DeclError, ImproperlyConfigured):
        rules = None  # A system check will report it.
    named = columns(model)
    if rules is None or rules.keys - {*named, PK} or any(rule.context for rule in rules.all):
        return _all_columns(model)
    read = [named[key] for key in rules.keys - {PK}]
    return _all_columns(model) if any(column.generated for column in read) else read


def _read_by_types(model: type[models.Model]) -> Iterable[Column]:
    named = columns(model)
    try:
        record = model_record(model)
        if record is None:
            return ()
        taken = model_plan(model, record).taken
        read = [named[name] for name in (*record.fields, *taken)]
        generated = [column for column in read if column.generated]
        if _needs_the_form(record, [named[name] for name in taken]) or (
            generated and not apps.models_ready
        ):
            return named.values()
    except (eon.DeclError, ImproperlyConfigured):
        return named.values()  # A name is not registered yet, or a system check will report it.
    for column in read:
        read += set(input_columns(column)).difference(read) if column.generated else ()
    return read


def _needs_the_form(record: Record, taken: list[Column]) -> bool:
    """Return whether a form must be reached even if it has none of the columns that are read.

    The admin's context comes by the form. And a formset saves only forms that changed, so it must
    be told when an inline's parent has made a project's type convert a column anew.
    """
    types = record.description.types()
    converts = any(
        issubclass(cls, eon.Prim) and not cls.__module__.startswith(("eon.", "eon_django."))
        for cls in types
    )
    by_relation = any(column.is_relation for column in taken)
    return bool(record.description.context) or (converts and by_relation)


def _formfield(column: Column, formfield: Callable[..., Any], **kwargs: Any) -> Any:
    from eon_django.forms._model_fields import column_formfield  # Not needed at start-up.

    return column_formfield(column, formfield, **kwargs)


def _save_form_data(column: Column, save: Callable[..., Any], instance: Any, data: Any) -> None:
    if is_declaring(instance):
        begin_submit(instance).assigned.add(column.name)
    save(instance, data)
