"""With ``USE_TZ = False`` Django wants naive local times, where eon's values are aware."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date, datetime, tzinfo
from decimal import Decimal
from types import NoneType
from typing import Any

from django.conf import settings
from django.utils import timezone

#: The usual values that need no change. Reading a setting takes longer than this look-up.
_TIMELESS = frozenset({bool, date, Decimal, float, int, NoneType, str})


def storage_timezone() -> tzinfo | None:
    """Return the zone of the naive times that Django stores, if it does."""
    return None if settings.USE_TZ else timezone.get_current_timezone()


def to_django(value: Any) -> Any:
    """Return a checked value as Django is set up to store it. A loaded document is so already."""
    if type(value) in _TIMELESS or settings.USE_TZ or hasattr(type(value), "plain_class"):
        return value
    return _each_moment(value, _naive)


def from_django(value: Any) -> Any:
    """Return what Django stores as eon's value."""
    return value if type(value) in _TIMELESS or settings.USE_TZ else _each_moment(value, _aware)


def _naive(moment: datetime) -> datetime:
    return timezone.make_naive(moment) if timezone.is_aware(moment) else moment


def _aware(moment: datetime) -> datetime:
    return timezone.make_aware(moment) if timezone.is_naive(moment) else moment


def _each_moment(value: Any, change: Callable[[datetime], datetime]) -> Any:
    if isinstance(value, datetime):
        return change(value)
    cls = getattr(type(value), "plain_class", type(value))  # A loaded document is of a subclass.
    if cls is dict:
        return {_each_moment(k, change): _each_moment(v, change) for k, v in value.items()}
    if cls in (list, tuple, set):
        return cls(_each_moment(item, change) for item in value)
    return value
