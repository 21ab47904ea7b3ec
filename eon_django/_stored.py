"""Reading what is stored: from a row, any other object, or a mapping."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from inspect import isroutine
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import models
from django.db.models.expressions import DatabaseDefault
from django.db.models.manager import BaseManager

import eon
from eon.adapters import ABSENT, Description
from eon_django._columns import Column, Unchecked, columns, empty_term, is_empty
from eon_django._timezones import from_django
from eon_django._wrapped import unwrapped

_PLAIN = (str, bytes, int, float, list, tuple)


def get_attribute(instance: Any, source: Sequence[str], *, call: bool, method: Any = ABSENT) -> Any:
    """Return what a source leads to, or `ABSENT`. As in DRF, methods on the way are called.

    One at its end is called only with ``call``, and else gives ``method``: input may well have a
    field named ``delete``.
    """
    for position, name in enumerate(source, 1):
        if instance is None:
            break
        try:
            instance = instance[name] if isinstance(instance, Mapping) else getattr(instance, name)
        except ObjectDoesNotExist:
            return None
        except (KeyError, AttributeError):
            return ABSENT
        if isroutine(instance) or isinstance(instance, partial):
            from rest_framework.fields import is_simple_callable  # It reads the settings.

            if position == len(source) and not call:
                return method
            instance = instance() if is_simple_callable(instance) else instance
        if position == len(source):
            return instance
    return ABSENT if instance is None else instance


def stored_value(
    instance: Any, source: Sequence[str], description: Description | None, *, call: bool = False
) -> Any:
    """Return what a source leads to as a type's value, unchecked, or `ABSENT` if there is none."""
    if isinstance(instance, models.Model) and len(source) == 1:
        column = columns(type(instance)).get(source[0])
        if column is not None and (description is None or not column.is_relation):
            return column_value(instance, source[0], description)
    return as_value(get_attribute(instance, source, call=call), description, call=call)


def column_attribute(row: models.Model, name: str) -> Any:
    """Return what a column holds, which for a foreign key's name is the related row.

    A default of the database's is its expression, unless that is a constant.
    """
    column = columns(type(row))[name]
    if column.generated and row._state.adding:
        return None
    attribute = getattr(row, column.attname)
    if isinstance(attribute, DatabaseDefault):
        default = column.db_default
        attribute = default.value if isinstance(default, models.Value) else default
    if name == column.attname or is_expression(attribute):
        return attribute
    return get_attribute(row, [name], call=False)


def column_value(row: models.Model, name: str, description: Description | None = None) -> Any:
    """Return a column's value, unchecked, or `ABSENT` if it has none or only the database knows.

    An empty column is null or ``""`` if its type takes that.
    """
    attribute = unwrapped(columns(type(row))[name], column_attribute(row, name), description)
    if is_expression(attribute) or isinstance(attribute, Unchecked):
        return ABSENT
    if is_empty(attribute):
        return ABSENT if description is None else empty_term(attribute, description)
    if row._state.adding:
        attribute = as_saved(columns(type(row))[name], attribute)
    return from_django(attribute)


def as_saved(column: Column, attribute: Any) -> Any:
    """Return a default as its column will store it: ``timezone.now`` on a date is a date."""
    if isinstance(column, models.DateField | models.TimeField) and column.has_default():
        try:
            return attribute if isinstance(attribute, str) else column.to_python(attribute)
        except ValidationError:
            return attribute
    return attribute


def is_expression(attribute: Any) -> bool:
    return hasattr(attribute, "resolve_expression")


def as_value(stored: Any, description: Description | None, *, call: bool) -> Any:
    """Return rows as dicts and related managers as lists, which is what callbacks expect.

    A blank that the type does not take is `ABSENT`.
    """
    if description is not None:
        stored = _value(stored, description, call, eon.get_limits().max_depth)
    return from_django(stored)


def _value(stored: Any, description: Description, call: bool, depth_left: int) -> Any:
    if isinstance(stored, Unchecked):
        return ABSENT
    if stored is None:
        return None if description.nullable else ABSENT
    if is_empty(stored):
        return ABSENT if description.empty_term is ABSENT else stored
    if stored is ABSENT or isinstance(stored, Mapping) or depth_left < 1:
        return stored
    if description.shape == "list":
        return _items(stored, description.element, call, depth_left - 1)
    if isinstance(stored, _PLAIN):
        return stored
    if description.tag is not None:
        tag = get_attribute(stored, [description.tag], call=call)
        description = next((v for k, v in description.variants.items() if k == tag), description)
    values = {
        key: _value(get_attribute(stored, [key], call=call), part, call, depth_left - 1)
        for key, part in description.fields.items()
    }
    return (
        {key: value for key, value in values.items() if value is not ABSENT} if values else stored
    )


def _items(stored: Any, element: Description | None, call: bool, depth_left: int) -> Any:
    if isinstance(stored, BaseManager):
        stored = stored.all()
    if not isinstance(stored, models.QuerySet | list):
        return stored
    if element is None or element.shape == "value":
        return list(stored)
    return [_value(item, element, call, depth_left) if item else item for item in stored]
