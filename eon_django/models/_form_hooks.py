"""How a stock model form, which asks only the columns, comes to follow its model's decl and rules.

Two public methods are replaced on each column object that they read, and one on its model's
``_meta``. No class is changed.

Which columns they read, only the checker can tell, and start-up does without it. So all are hooked,
and those that are not read get their own methods back with the model's first form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from operator import is_
from typing import TYPE_CHECKING, Any

from django.apps import apps
from django.db import models

from eon_django._submit import SUBMIT, begin_submit
from eon_django._uses import is_declaring

if TYPE_CHECKING:
    from eon_django._columns import Column

#: On a hooked column that is not yet known to be read, the models that may read it, with
#: what they declared.
_READERS = "_eon_possible_readers"
_Readers = dict[type[models.Model], list[Any]]


def connect_forms(model: type[models.Model], has_mixin: bool) -> None:
    """Hook a new model's columns."""
    for column in model._meta.local_fields:
        _disconnect_copy(column)
    if not (has_mixin and is_declaring(model)):
        return
    for base in model.__mro__:
        if (options := vars(base).get("_meta")) is not None and not options.abstract:
            add_field = vars(options).get("add_field", options.add_field)
            vars(options)["add_field"] = partial(_add_field, model, add_field)
    _connect(model)


def _add_field(model: type[models.Model], add: Any, field: Any, *args: Any, **kwargs: Any) -> None:
    """Follow a library that adds a column later, such as a copy of another for each language."""
    from eon_django._decls import model_plan
    from eon_django._model_rules import bound_rules

    add(field, *args, **kwargs)
    if (original := _disconnect_copy(field)) is not None and original.model is field.model:
        owner: Any = field.model
        owner._eon_copies = {**getattr(owner, "_eon_copies", {}), field.name: original.name}
    model_plan.cache_clear()
    bound_rules.cache_clear()
    _connect(model)


def _connect(model: type[models.Model]) -> None:
    declared = _declared(model)
    for column in _all_columns(model):
        own = vars(column)
        if "formfield" not in own:
            own[_READERS] = {}
            own["formfield"] = partial(_formfield, column, column.formfield)
        if (readers := own.get(_READERS)) is not None:
            # A many-to-many field is saved long after the form is cleaned.
            if not (readers or column.many_to_many):
                own["save_form_data"] = partial(_save_form_data, column, column.save_form_data)
            own[_READERS] = {model: declared, **readers}


def _all_columns(model: type[models.Model]) -> list[Any]:
    return [*model._meta.concrete_fields, *model._meta.many_to_many]


def _declared(model: type[models.Model]) -> list[Any]:
    return [vars(base).get(name) for base in model.__mro__ for name in ("eon_decl", "eon_rules")]


def _disconnect(column: Column) -> None:
    """Remove the hooks, but not what other code has put in their place."""
    own = vars(column)
    for name, hook in (("save_form_data", _save_form_data), ("formfield", _formfield)):
        if getattr(own.get(name), "func", None) is hook:
            own.pop(name, None)
    if "formfield" in own:  # It still calls the hook, which is to find no reader.
        own[_READERS] = {}
    else:
        own.pop(_READERS, None)


def _disconnect_copy(column: Column) -> Column | None:
    """Take from a copy of a column the hooks that came with it, and return the original."""
    hook: Any = vars(column).get("formfield")
    if getattr(hook, "func", None) is not _formfield or hook.args[0] is column:
        return None
    _disconnect(column)
    original: Column = hook.args[0]
    return original


def _stays_hooked(column: Column) -> bool:
    """Unhook a column if it is now sure that nothing reads it, and then return ``False``."""
    own = column.__dict__
    if (readers := own.get(_READERS)) is None:
        return True
    if readers and _declare_as_before(readers):
        _disconnect_unread(readers)
    return "formfield" in own and own.get(_READERS) != {}


def _declare_as_before(readers: _Readers) -> bool:
    """A test may have replaced a decl, and will put it back."""
    return all(all(map(is_, old, _declared(model))) for model, old in readers.items())


def _disconnect_unread(owners: Iterable[type[models.Model]]) -> None:
    """Decide for all the columns of some models at once."""
    from eon_django.models._read_columns import read_columns

    for model in apps.get_models() if apps.models_ready else ():
        for column in model._meta.local_fields:
            _disconnect_copy(column)  # It may have been added to a model that declares nothing.
    read_by = cache(lambda model: set(map(id, read_columns(model))))
    for column in (column for model in owners for column in _all_columns(model)):
        if (readers := vars(column).get(_READERS)) and _declare_as_before(readers):
            if not any(id(column) in read_by(model) for model in readers):
                _disconnect(column)
            elif apps.models_ready:  # Until then, a column counts as read wherever there is doubt.
                vars(column).pop(_READERS, None)


def _formfield(column: Column, formfield: Callable[..., Any], **kwargs: Any) -> Any:
    if not _stays_hooked(column):
        return (formfield if "formfield" in vars(column) else column.formfield)(**kwargs)
    import eon_django.forms  # noqa: F401 - Before a part of it, or threads could deadlock.
    from eon_django.forms._model_fields import column_formfield

    return column_formfield(column, formfield, **kwargs)


def _save_form_data(column: Column, save: Callable[..., Any], instance: Any, data: Any) -> None:
    if (submit := instance.__dict__.get(SUBMIT)) is not None:
        submit.assigned.add(column.name)
    elif _stays_hooked(column) and is_declaring(instance):
        begin_submit(instance).assigned.add(column.name)
    save(instance, data)
