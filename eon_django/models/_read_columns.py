"""The columns through which a stock model form must come to follow a model's decl and rules."""

from __future__ import annotations

from collections.abc import Iterable

from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.db import models

import eon
from eon_django._columns import Column, columns
from eon_django._decls import Record, model_plan, model_record
from eon_django._expressions import input_columns
from eon_django._model_rules import PK, class_rules, model_rules


def read_columns(model: type[models.Model]) -> list[Column]:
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
    named, every = columns(model), [*model._meta.concrete_fields, *model._meta.many_to_many]
    if rules is None or rules.keys - {*named, PK} or any(rule.context for rule in rules.all):
        return every
    read = [named[key] for key in rules.keys - {PK}]
    return every if any(column.generated for column in read) else read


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
