"""The check of what migrations build on a typed JSON column, which to them is a plain one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.core import checks
from django.db import models
from django.db.models.fields.json import KeyTransform
from django.db.models.functions import Cast

from eon_django._columns import columns
from eon_django.checks._classes import Apps, is_in
from eon_django.models import EonJSONField

_COMPARISONS = frozenset({"exact", "in", "gt", "gte", "lt", "lte", "range"})
_HINT = "Write Cast(KT(...), ...) there, or keep the value in a column of its own."


def check_constraints(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    return [
        checks.Warning(
            f"{owner!r} would not see {name} as a value: migrations know only the JSON data.",
            _HINT,
            model,
            "eon.W015",
        )
        for model in apps.get_models()
        if is_in(app_configs, model)
        for owner, expression in _expressions(model)
        for name in dict.fromkeys(_names(expression))
        if _goes_by_type(model, name)
    ]


def _expressions(model: type[models.Model]) -> Iterator[tuple[str, Any]]:
    """Yield the expressions in a model's schema, each with the name of what has it."""
    for each in (*model._meta.constraints, *model._meta.indexes):
        for expression in (getattr(each, "condition", None), *getattr(each, "expressions", ())):
            yield each.name, expression
    for column in model._meta.local_fields:
        if isinstance(column, models.GeneratedField):
            yield column.name, column.expression


def _names(node: Any) -> Iterator[str]:
    """Yield the lookups and references in an expression, but for those that are cast."""
    if isinstance(node, models.F):
        yield node.name  # type: ignore[attr-defined]
    elif isinstance(node, models.Q):
        for child in node.children:
            if isinstance(child, tuple):
                yield child[0]
            yield from _names(child[1] if isinstance(child, tuple) else child)
    elif not isinstance(node, Cast):
        for part in getattr(node, "get_source_expressions", list)():
            yield from _names(part)


def _goes_by_type(model: type[models.Model], name: str) -> bool:
    """Return whether a lookup means something else on a plain JSON column."""
    first, *steps = name.split("__")
    column = columns(model).get(first)
    if not isinstance(column, EonJSONField):
        return False
    place = column._place
    while steps and not place.is_scalar:
        place = place.child(steps.pop(0))
    if not (place.is_typed and place.is_scalar):
        return False
    if not steps or steps[0] in _COMPARISONS:
        return not place.sorts_as_json
    return steps[0] not in KeyTransform.get_class_lookups() | models.JSONField.get_class_lookups()
