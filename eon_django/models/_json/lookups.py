"""Lookups that go by the type of a document, or of one of its keys."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from typing import Any

from django.core.exceptions import EmptyResultSet, FieldError, ValidationError
from django.db import models
from django.db.models import lookups
from django.db.models.expressions import ExpressionList
from django.db.models.fields.json import ContainedBy, DataContains, KeyTransform
from django.db.models.sql.query import Query

import eon
from eon import types
from eon.adapters import Spelling
from eon_django._errors import validation_error
from eon_django._timezones import from_django
from eon_django.models import _loaded
from eon_django.models._json import keys, scales
from eon_django.models._json.keys import TypedJSONField
from eon_django.models._json.places import Order, Place
from eon_django.models._json.scales import EXACT, SQL, Scale

# These read what a key is compared with. A bound need not keep the rules of the key's own type.
_READERS: dict[str, eon.Type[Any]] = {
    "integer": types.Decimal(),
    "number": types.Decimal(),
    "date": types.Date(),
    "moment": types.DateTime(),
    "time": types.Time(),
    "duration": types.Duration(),
}
_COLUMN_SCALES: dict[type | tuple[type, ...], Scale] = {
    (models.IntegerField, models.FloatField, models.DecimalField): scales.NUMBER,
    models.DateField: scales.MOMENT,
    models.TimeField: scales.TIME,
    models.DurationField: scales.DURATION,
    (models.CharField, models.TextField): scales.TEXT,
}


class _Constant(models.Expression):
    """What a lookup was given: as a value on the key's scale if it is one, and as JSON text."""

    output_field = models.JSONField()

    def __init__(self, value: Any, documents: tuple[str, ...]) -> None:
        super().__init__()
        self.value, self.documents = value, documents


def _on_scale(given: Any, place: Place, order: Order) -> Any:
    """Return a value or a term as what the database compares, or raise `CheckError`."""
    given = given.value if isinstance(given, Enum) else given
    if order.scale is scales.TEXT:
        texts = [given] if isinstance(given, str) else place.documents(given)
        return texts[0] if texts else types.String().check(given)
    factor = order.factor
    if factor != 1 and (documents := place.documents(given)):
        given = documents[0]
    elif factor != 1 and place.is_converted(given):
        factor = Decimal(1)
    if isinstance(given, float):
        given = repr(given)
    # Django's ways from a moment to a date, and back.
    if order.scale is scales.DATE and isinstance(given, datetime):
        given = models.DateField().to_python(given)
    elif (
        order.scale is scales.MOMENT and isinstance(given, date) and not isinstance(given, datetime)
    ):
        given = datetime.combine(given, time())
    reader = types.DateTime(timezone=order.zone) if order.zone else _READERS[order.scale.name]
    value = reader.check(from_django(given))
    return EXACT.multiply(value, factor) if isinstance(value, Decimal) else value


def _documents(field: TypedJSONField, given: Any) -> list[Any]:
    """Return the JSON data that stands for a value or a term."""
    place = field._place
    if stored := field._stored_forms(given):
        return stored
    found = [] if given is None else place.documents(given)
    if found and found != place.documents(given):
        raise FieldError(
            f"Cannot look {field._label()} up by this: a key that is left out has a default that "
            "is different each time, so no row could match. Give that key, or filter by keys."
        )
    if found:
        for spelling in Spelling:
            found += [each for each in spelling.call(place.documents, given) if each not in found]
        # Text that the type tidies is the same value in an old row that still has it untidy.
        return [*found, given] if isinstance(given, str) and given not in found else found
    if isinstance(given, Enum):
        return [given.value]
    if place.holds_json and isinstance(given, Decimal):
        return [int(given) if given == given.to_integral_value() else float(given)]
    # A number may be a value that is stored in another unit.
    is_unclear = not _loaded.is_json(given) or (place.is_scalar and isinstance(given, int | float))
    if is_unclear and place.depends_on_row and not place.holds_json:
        raise FieldError(
            f"Cannot look {field._label()} up by this {type(given).__name__}: how it is stored "
            "depends on the rest of each document. Give it as it is stored: as text, or in "
            "Value(..., JSONField())."
        )
    return [_loaded.plain(given)]


class _Comparison(lookups.Lookup):
    """Compares by value. A key that holds no value of its type does not match."""

    goes_by_type = True
    prepare_rhs = False
    #: The SQL around the right-hand side.
    template: str
    takes_many = False
    needs_order = True

    @property
    def _field(self) -> TypedJSONField:
        field: TypedJSONField = keys.field_of(self.lhs)
        return field

    def get_prep_lookup(self) -> Any:
        if self.needs_order and not self._field._place.holds_json:
            self._field._require_order()
        if isinstance(self.rhs, Query):
            return self._stock(self.rhs).rhs  # Which checks what the subquery selects.
        if self.takes_many and not hasattr(self.rhs, "resolve_expression"):
            return ExpressionList(*map(self._operand, self.rhs))
        return self._operand(self.rhs)

    def _operand(self, given: Any) -> Any:
        if isinstance(given, models.Value):
            if (
                isinstance(keys.field_of(given), models.JSONField)
                and self._field._place.order is None
            ):
                return given
            given = given.value
        if hasattr(given, "resolve_expression"):
            return given
        if given is None and self.needs_order:
            raise ValueError("Cannot use None as a query value")
        place, value = self._field._place, None
        if place.order and given is not None and (self.needs_order or not self._is_text):
            try:
                value = _on_scale(given, place, place.order)
            except eon.CheckError as error:
                if self.needs_order:
                    raise ValidationError([validation_error(i) for i in error.issues]) from None
        if value is not None and not place.sorts_as_json:
            return _Constant(value, ())
        documents = _documents(self._field, given)
        return _Constant(value, tuple(json.dumps(d, cls=_loaded.Encoder) for d in documents))

    @property
    def _is_text(self) -> bool:
        order = self._field._place.order
        return order is not None and order.scale is scales.TEXT

    @property
    def _operands(self) -> list[Any]:
        is_list = isinstance(self.rhs, ExpressionList)
        return list(self.rhs.get_source_expressions()) if is_list else [self.rhs]

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        place, operands = self._field._place, self._operands
        has_value = any(not isinstance(o, _Constant) or o.value is not None for o in operands)
        is_enough = connection.vendor not in keys.VENDORS and place.sorts_as_json
        if place.order is None or not has_value or is_enough:
            return self._as_json(compiler, operands)
        data = keys.json_of(self.lhs, compiler, connection)
        sql, params = keys.comparable(self.lhs, place.order, data, connection)
        sides = [self._side(each, place.order, compiler, connection) for each in operands]
        condition = f"{sql} {self._fill([side[0] for side in sides])}"
        params = [*params, *(param for side in sides for param in side[1])]
        # As in a stock lookup, only an absent key is unknown, so exclude() keeps null and junk.
        raw, raw_params = self._json(compiler, connection)
        sql = f"COALESCE({condition}, CASE WHEN {raw} IS NOT NULL THEN 1 = 0 END)"
        return sql, (*params, *raw_params)

    def _json(self, compiler: Any, connection: Any) -> SQL:
        as_json = getattr(self.lhs, "as_json", None)
        sql: SQL = as_json(compiler, connection) if as_json else compiler.compile(self.lhs)
        return sql

    def _fill(self, sides: list[str]) -> str:
        return self.template.format(*sides)

    def _side(self, operand: Any, order: Order, compiler: Any, connection: Any) -> SQL:
        if not isinstance(operand, _Constant):
            data = keys.json_of(operand, compiler, connection)
            return self._comparable(operand, order, data, connection)
        if connection.vendor == "sqlite":
            return "%s", [scales.sort_key(operand.value, keys.zone_of(order, connection))]
        return "%s", [operand.value]

    def _comparable(self, operand: Any, order: Order, data: SQL, connection: Any) -> SQL:
        """Return another key, or any other expression, on the scale of this one."""
        field = keys.field_of(operand)
        if isinstance(field, models.JSONField):
            is_typed = isinstance(field, TypedJSONField) and field._place.is_typed
            theirs = field._require_order() if is_typed else order  # type: ignore[attr-defined]
            self._require_family(order, theirs.scale, field)
            return keys.comparable(operand, theirs, data, connection)
        field = getattr(field, "target_field", None) or getattr(field, "output_field", field)
        found = (scale for cls, scale in _COLUMN_SCALES.items() if isinstance(field, cls))
        scale = order.scale if field is None else next(found, None)
        self._require_family(order, scale, field)
        if connection.vendor != "sqlite" or scale is None:
            return f"({data[0]})", data[1]
        return scales.sqlite_column_key(scale, data, connection.timezone_name)

    def _require_family(self, order: Order, scale: Scale | None, field: Any) -> None:
        if scale is None or scale.family != order.scale.family:
            other = field._label() if isinstance(field, TypedJSONField) else type(field).__name__
            raise FieldError(
                f"Cannot compare {self._field._label()}, whose type is {self._field._place}, "
                f"with {other}."
            )

    # As JSON data

    def _stock(self, rhs: Any, name: str | None = None) -> Any:
        owner = KeyTransform if isinstance(self.lhs, KeyTransform) else models.JSONField
        return owner.get_class_lookups()[name or str(self.lookup_name)](self.lhs, rhs)

    def _with_json(self, compiler: Any, name: str, operand: Any) -> SQL:
        if not isinstance(operand, _Constant):
            lookup = self._stock(operand, name)
        else:
            # Set afterwards, since a column would read it as a value once more.
            lookup = self._stock(None, name)
            lookup.rhs = json.loads(operand.documents[0])
        sql: SQL = compiler.compile(lookup)
        return sql

    def _as_json(self, compiler: Any, operands: list[Any]) -> SQL:
        return self._with_json(compiler, str(self.lookup_name), operands[0])


def _joined(connector: str, conditions: Iterable[SQL]) -> SQL:
    parts = list(conditions)
    if not parts:
        raise EmptyResultSet
    while len(parts) > 1:  # In pairs, since SQLite limits the depth of an expression.
        pairs = [parts[start : start + 2] for start in range(0, len(parts), 2)]
        parts = [
            (f"({connector.join(sql for sql, _ in pair)})", tuple(p for _, ps in pair for p in ps))
            for pair in pairs
        ]
    return parts[0]


class Exact(_Comparison):
    lookup_name, template = "exact", "= {}"
    can_use_none_as_rhs = True
    needs_order = False

    def _as_json(self, compiler: Any, operands: list[Any]) -> SQL:
        each_spelling: list[Any] = []
        for operand in operands:
            if isinstance(operand, _Constant):
                each_spelling += [_Constant(None, (text,)) for text in operand.documents]
            else:
                each_spelling.append(operand)
        return _joined(" OR ", (self._with_json(compiler, "exact", o) for o in each_spelling))


class In(Exact):
    lookup_name = "in"
    can_use_none_as_rhs = False
    takes_many = True

    def get_prep_lookup(self) -> Any:
        if not hasattr(self.rhs, "resolve_expression"):
            self.rhs = [each for each in self.rhs if each is not None]
        return super().get_prep_lookup()

    def _as_json(self, compiler: Any, operands: list[Any]) -> SQL:
        if not isinstance(self.rhs, ExpressionList):
            return self._with_json(compiler, "in", self.rhs)
        if not all(isinstance(each, _Constant) for each in operands):
            return super()._as_json(compiler, operands)
        lookup = self._stock([], "in")
        lookup.rhs = [json.loads(text) for each in operands for text in each.documents]
        sql: SQL = compiler.compile(lookup)
        return sql

    def _fill(self, sides: list[str]) -> str:
        return f"IN ({', '.join(sides)})"

    def _side(self, operand: Any, order: Order, compiler: Any, connection: Any) -> SQL:
        if isinstance(self.rhs, ExpressionList):
            return super()._side(operand, order, compiler, connection)
        rows, row_params = compiler.compile(operand)
        sql, params = self._comparable(operand, order, ("item", []), connection)
        return f"WITH eon_items(item) AS {rows} SELECT {sql} FROM eon_items", [*row_params, *params]


class Range(_Comparison):
    lookup_name, template = "range", "BETWEEN {} AND {}"
    takes_many = True

    def _as_json(self, compiler: Any, operands: list[Any]) -> SQL:
        bounds = zip(("gte", "lte"), operands, strict=True)
        return _joined(" AND ", (self._with_json(compiler, *each) for each in bounds))


class GreaterThan(_Comparison):
    lookup_name, template = "gt", "> {}"


class GreaterThanOrEqual(_Comparison):
    lookup_name, template = "gte", ">= {}"


class LessThan(_Comparison):
    lookup_name, template = "lt", "< {}"


class LessThanOrEqual(_Comparison):
    lookup_name, template = "lte", "<= {}"


def _fragment(place: Place, given: Any) -> Any:
    """Spell each value in a piece of a document as it is stored, and add no default."""
    if not place.is_scalar and isinstance(given, Mapping):
        return {key: _fragment(place.child(key), item) for key, item in given.items()}
    if not place.is_scalar and isinstance(given, list | tuple):
        return [_fragment(place.child(index), item) for index, item in enumerate(given)]
    return next(iter(place.documents(given)), given)


class _Containment(lookups.Lookup):
    goes_by_type = True

    def get_prep_lookup(self) -> Any:
        prepared = super().get_prep_lookup()  # A column spells a whole value itself.
        is_spelled = hasattr(prepared, "resolve_expression") or prepared != self.rhs
        return prepared if is_spelled else _fragment(self.lhs.output_field._place, prepared)


class Contains(_Containment, DataContains):
    pass


class IsContainedBy(_Containment, ContainedBy):
    pass


for _lookup in (
    *(Exact, In, Range, GreaterThan, GreaterThanOrEqual, LessThan, LessThanOrEqual),
    *(Contains, IsContainedBy),
):
    TypedJSONField.register_lookup(_lookup)
