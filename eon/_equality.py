"""Equality that tells ``True`` from ``1`` and ``1`` from ``1.0``, at any depth."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Set
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from types import NoneType
from typing import Any
from uuid import UUID

_FAMILIES = (bool, int, float, Decimal, str, list, tuple, datetime, Mapping, Set)
#: The families of the usual classes, which spares asking the abstract ones.
_EXACT: dict[type, type | None] = {
    **{family: family for family in _FAMILIES},
    **dict.fromkeys([NoneType, bytes, date, time, timedelta, UUID]),
    dict: Mapping,
    set: Set,
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def _family(value: Any) -> type | None:
    if type(value) in _EXACT:
        return _EXACT[type(value)]
    return next((family for family in _FAMILIES if isinstance(value, family)), None)


def _instant(moment: datetime) -> datetime | timedelta:
    # Python calls a time in the repeated hour of a clock change unequal to itself in UTC.
    return moment if moment.utcoffset() is None else moment - _EPOCH


def same(a: Any, b: Any) -> bool:
    """Return whether two values are equal, and of one family of types throughout."""
    if a is b:
        return True
    family = _family(a)
    if family is not _family(b):
        return False
    if family is Mapping:
        return len(a) == len(b) and all(k in b and same(v, b[k]) for k, v in a.items())
    if family is list or family is tuple:
        return len(a) == len(b) and all(map(same, a, b))
    if family in (Set, Decimal) or isinstance(a, datetime):
        return fingerprint(a) == fingerprint(b)
    return bool(a == b)


def fingerprint(value: Any) -> Hashable:
    """Return a hashable key that two values share when they are the `same`.

    Numbers become text, because a sender can choose numbers whose hashes collide.
    """
    family = _family(value)
    if family is str:
        return value  # type: ignore[no-any-return]
    if family is int or family is bool:
        return family, hex(value)
    if family is float:
        return family, (value + 0.0).hex()
    if family is Decimal:
        return family, _digits(value)
    if family is Mapping:
        return family, frozenset((fingerprint(k), fingerprint(v)) for k, v in value.items())
    if family is Set:
        return family, frozenset(map(fingerprint, value))
    if family is list or family is tuple:
        return family, tuple(map(fingerprint, value))
    if isinstance(value, datetime):
        return family, _instant(value)
    if isinstance(value, UUID):
        return UUID, value.bytes
    return value if isinstance(value, Hashable) else _Unhashable(value)


def _digits(number: Decimal) -> str:
    sign, digits, exponent = number.as_tuple()
    if not isinstance(exponent, int):
        return str(number)
    text = "".join(map(str, digits)).rstrip("0")
    return f"{sign}:{text}e{exponent + len(digits) - len(text)}" if text else "0"


class _Unhashable:
    """An object with only ``==``; its attributes, if it has any, make the hash."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        attributes = getattr(self.value, "__dataclass_fields__", {})
        compared = [name for name, field in attributes.items() if field.compare]
        return hash(tuple(fingerprint(getattr(self.value, name)) for name in compared))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Unhashable) and bool(self.value == other.value)
