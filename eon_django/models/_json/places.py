"""What a column's type says of one place in its documents, such as ``lines[0].price``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from django.db import models

import eon
from eon import types
from eon.adapters import ABSENT, Binding, Description
from eon_django._timezones import from_django
from eon_django.models._json import scales
from eon_django.models._json.scales import EXACT, Scale


@dataclass(frozen=True)
class Order:
    """How the values at a place compare."""

    scale: Scale
    #: The model field for such values.
    field: type[models.Field[Any, Any]]
    #: Whether the JSON data sorts as the values do.
    sorts_as_json: bool = False
    #: What a stored number is multiplied by: 100, if it is in euros and the value in cents.
    factor: Decimal = Decimal(1)
    #: The time zone of a moment with no offset, if the type names one.
    zone: str | None = None


_TEXT = Order(scales.TEXT, models.TextField, sorts_as_json=True)
# A type with the `dump` of another has that type's values, in that type's spelling.
_BY_DUMP: dict[Any, Order] = {
    types.Decimal.dump: Order(scales.NUMBER, models.DecimalField),
    types.Date.dump: Order(scales.DATE, models.DateField, sorts_as_json=True),
    types.Time.dump: Order(scales.TIME, models.TimeField, sorts_as_json=True),
    types.DateTime.dump: Order(scales.MOMENT, models.DateTimeField),
    types.Duration.dump: Order(scales.DURATION, models.DurationField),
    types.UUID.dump: _TEXT,
}
# With these, a value is its own JSON data, or an enum member that stands for it.
_PLAIN_DUMPS = {eon.Prim.dump, types.Float.dump, types.Choice.dump, types.Literal.dump}
_BY_JSON_TYPE = {
    "integer": Order(scales.INTEGER, models.BigIntegerField, sorts_as_json=True),
    "number": Order(scales.NUMBER, models.FloatField, sorts_as_json=True),
    "string": _TEXT,
}
_NUMBER_FIELDS: dict[type, type[models.Field[Any, Any]]] = {
    int: models.BigIntegerField,
    float: models.FloatField,
    Decimal: models.DecimalField,
}
_SAMPLES = (1, 2, 5, 25, 100, 1000)


class Place:
    """The types that can stand at a place. There are none if the decl does not have the key."""

    def __init__(self, declared: Iterable[Description], *, is_dynamic: bool = False) -> None:
        self._declared = list(declared)
        self._types = [leaf for each in self._declared for leaf in _alternatives(each)]
        #: Whether a callback chooses the type, so that only the row can tell it.
        self._is_dynamic = is_dynamic

    def __str__(self) -> str:
        names = " or ".join(dict.fromkeys(str(each.type) for each in self._types))
        return "chosen for each document" if self._is_dynamic else names

    def child(self, key: str | int) -> Place:
        parts = (_part(each, str(key)) for each in self._types)
        is_dynamic = self._is_dynamic or any(each.dynamic for each in self._types)
        return Place([part for part in parts if part is not None], is_dynamic=is_dynamic)

    @property
    def is_typed(self) -> bool:
        return bool(self._types) or self._is_dynamic

    @property
    def is_object(self) -> bool:
        """Whether a name made of digits is a key here, and no index."""
        return bool(self._types) and all(each.shape in ("record", "map") for each in self._types)

    @property
    def may_have_default(self) -> bool:
        return self._is_dynamic or any(each.default is not ABSENT for each in self._declared)

    @property
    def is_scalar(self) -> bool:
        return not self._is_dynamic and all(each.shape == "value" for each in self._types)

    @property
    def holds_json(self) -> bool:
        """Whether the values are JSON data as they are."""
        return not self._is_dynamic and all(_dump(each) in _PLAIN_DUMPS for each in self._types)

    @cached_property
    def order(self) -> Order | None:
        orders = {_order(each) for each in self._types}
        if len(orders) > 1 and all(
            o and o.scale.family == "number" and o.factor == 1 for o in orders
        ):
            return _BY_DUMP[types.Decimal.dump]
        return orders.pop() if len(orders) == 1 and not self._is_dynamic else None

    @property
    def sorts_as_json(self) -> bool:
        """Whether the database's own order is right. A container has no order to get wrong."""
        if self.order is not None:
            return self.order.sorts_as_json
        scalars = [each for each in self._types if each.shape == "value"]
        return not self._is_dynamic and all(_dump(each) in _PLAIN_DUMPS for each in scalars)

    def documents(self, given: Any) -> list[Any]:
        """Return what saving would store for a value or a term, by each type that can tell."""
        found = []
        for each in self._declared:
            with suppress(eon.CheckError, eon.DeclError):
                if not _depends_on_row(each):
                    value = Binding(each.declared).adopt(from_django(given))
                    found.append(each.declared.write("json-doc", value))
        return found

    @property
    def depends_on_row(self) -> bool:
        return self._is_dynamic or any(map(_depends_on_row, self._declared))

    def is_converted(self, given: Any) -> bool:
        """Return whether a number has the class of the values, and so is not in stored units."""
        return any(type(value) is type(given) for each in self._types for _, value in _read(each))


def _alternatives(description: Description) -> Iterator[Description]:
    """Look through sums, and leave null out."""
    pending, seen = [description], set()
    for each in pending:
        if each.shape in ("sum", "tagged"):
            pending += [] if each in seen else each.items
            seen.add(each)
        elif each.shape != "value" or each.keywords().get("type") != "null":
            yield each


def _part(description: Description, key: str) -> Description | None:
    if description.shape == "record":
        return description.fields.get(key)
    if description.shape == "map":
        return description.element
    with suppress(ValueError, IndexError):
        index = int(key)
        return description.items[index] if description.shape == "tuple" else description.element
    return None


def _depends_on_row(description: Description) -> bool:
    """Return whether a type takes a parameter from outside itself."""
    takes_own = any(each.kind in ("sibling", "parameter") for each in description.sources)
    return takes_own or bool(description.depends_on) or any(description.needs.values())


def _dump(description: Description) -> Any:
    return getattr(type(description.target), "dump", None)


def _order(description: Description) -> Order | None:
    if description.shape != "value":
        return None
    dump = _dump(description)
    if dump is types.DateTime.dump and (zone := description.params["timezone"]):
        return Order(scales.MOMENT, models.DateTimeField, zone=getattr(zone, "key", None))
    if dump in _PLAIN_DUMPS:
        return _BY_JSON_TYPE.get(str(description.keywords().get("type")))
    return _BY_DUMP.get(dump) or _change_of_unit(description)


def _read(description: Description) -> Iterator[tuple[int, Any]]:
    """Yield the value of each sample number that a type reads."""
    for number in _SAMPLES:
        for term in (str(number), number):
            with suppress(eon.CheckError, eon.DeclError):
                yield number, description.type.read_trusted("json-doc", term)
                break


def _change_of_unit(description: Description) -> Order | None:
    """Return the order of a converting type whose values are its terms times a constant.

    The database cannot run a callback, so any other conversion has no order that it could know.
    """
    samples = [] if _depends_on_row(description) else list(_read(description))
    classes = {type(value) for _number, value in samples}
    if len(samples) < len(_SAMPLES) or len(classes) > 1 or not classes <= _NUMBER_FIELDS.keys():
        return None
    try:
        factor = Decimal(str(samples[0][1]))
        for number, value in samples:
            stored = Fraction(str(Binding(description.type).dump(value)))
            if stored != number or Decimal(str(value)) != EXACT.multiply(factor, number):
                return None
    except (eon.CheckError, ValueError, ArithmeticError):
        return None
    return Order(scales.NUMBER, _NUMBER_FIELDS[classes.pop()], factor=factor) if factor else None
