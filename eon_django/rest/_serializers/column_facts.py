"""What generated code may take for granted about a key's column, without asking the walk."""

from __future__ import annotations

from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum, EnumType
from typing import Any
from uuid import UUID

from django.db import models
from django.db.models.signals import post_init, pre_init

from eon.adapters import ABSENT, Description
from eon_django._wrapped import may_wrap
from eon_django.rest._serializers.plan import SerializerPlan

#: For a column's `to_python`, the class of the values that it leaves as they are.
_NATIVE: dict[Any, type] = {
    models.BooleanField.to_python: bool,
    models.CharField.to_python: str,
    models.DateField.to_python: date,
    models.DateTimeField.to_python: datetime,
    models.DecimalField.to_python: Decimal,
    models.FloatField.to_python: float,
    models.IntegerField.to_python: int,
    models.TextField.to_python: str,
    models.TimeField.to_python: time,
    models.UUIDField.to_python: UUID,
}
#: An attribute of one of these classes is a value as it stands.
SIMPLE = frozenset(_NATIVE.values())


def native_class(plan: SerializerPlan, key: str) -> type | None:
    column = plan.columns.get(key)
    return None if column is None or may_wrap(column) else _NATIVE.get(type(column).to_python)


def is_stored_plainly(plan: SerializerPlan, key: str) -> bool:
    """Return whether a row's attribute, if it is a simple one, is the value that the walk sees."""
    return native_class(plan, key) is not None and not any(map(_may_be_enum, plan.describe(key)))


def _may_be_enum(description: Description) -> bool:
    if description.widget != "select":
        return False
    target = description.target
    if not type(target).__module__.startswith("eon.") or description.sources:
        return True
    return any(map(_holds_enum, target.args.values()))


def _holds_enum(argument: Any) -> bool:
    if isinstance(argument, list | tuple | set | frozenset | dict):
        return any(map(_holds_enum, argument))
    return isinstance(argument, Enum | EnumType) or callable(argument)


def is_set_on_saving(column: Any) -> bool:
    return getattr(column, "auto_now", False) or getattr(column, "auto_now_add", False)


def new_attribute(plan: SerializerPlan, key: str) -> Any:
    """Return what every new row holds in a column until it is saved, or `ABSENT` if that varies."""
    column, model = plan.columns[key], plan.options.model
    has_hooks = pre_init.has_listeners(model) or post_init.has_listeners(model)
    if has_hooks or model.__init__ is not models.Model.__init__ or is_set_on_saving(column):
        return ABSENT
    if (
        column.generated
        or column.has_db_default()
        or (column.has_default() and callable(column.default))
    ):
        return ABSENT
    if not type(column).__module__.startswith("django."):
        return ABSENT
    default = column.get_default()
    return default if default is None or type(default) is native_class(plan, key) else ABSENT
