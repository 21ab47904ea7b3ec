"""A key of a document in a query: JSON data where it is shown, and a value where it is compared."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import FieldError
from django.db import NotSupportedError, models
from django.db.models import functions, lookups
from django.db.models.expressions import Col, CombinedExpression, OrderBy, Ref
from django.db.models.fields.json import KeyTransform
from django.db.models.indexes import IndexExpression
from django.utils import timezone

from eon_django.models import _loaded
from eon_django.models._json import scales
from eon_django.models._json.callers import enclosing, outer_aggregates
from eon_django.models._json.places import Order, Place
from eon_django.models._json.scales import SQL

if TYPE_CHECKING:
    _JSONField = models.JSONField[Any, Any]
    _Expression = models.Expression
else:
    _JSONField = models.JSONField
    _Expression = object

_COMPUTATIONS = (
    CombinedExpression,
    *(models.Avg, models.Max, models.Min, models.StdDev, models.Sum, models.Variance),
    *(functions.Abs, functions.Ceil, functions.Floor, functions.Round),
    *(functions.Greatest, functions.Least),
)
_COMPARISONS = (
    *(lookups.Exact, lookups.In, lookups.Range),
    *(lookups.GreaterThan, lookups.GreaterThanOrEqual, lookups.LessThan, lookups.LessThanOrEqual),
)
#: The databases on which JSON data can be read as a value.
VENDORS = ("postgresql", "sqlite")
# So that division rounds as it does on a column.
_CASTS: dict[tuple[str, type], str] = {
    ("postgresql", models.BigIntegerField): "bigint",
    ("postgresql", models.FloatField): "double precision",
    ("sqlite", models.DecimalField): "real",
    ("sqlite", models.FloatField): "real",
}


class TypedJSONField(_JSONField):
    """JSON data whose type is known: a whole column, or a part of its documents."""

    _place: Place

    def _part(self, key: str) -> Part:
        raise NotImplementedError

    def _label(self) -> str:
        """Return the name that a query has for it."""
        raise NotImplementedError

    def _stored_forms(self, attribute: Any) -> list[Any]:
        """Return the documents that a loaded value is known to be stored as."""
        return []

    def _require_order(self) -> Order:
        if self._place.order is None:
            raise FieldError(
                f"Cannot order or compare by {self._label()}: its type is {self._place}, whose "
                f"order the database cannot know. Say how, as in Cast(KT(...), DecimalField(...)), "
                "or keep it in a column of its own."
            )
        return self._place.order

    def _refuse_as_text(self) -> None:
        self._require_order()
        raise FieldError(
            f"This expression would compare {self._label()} as text. "
            f"Write {self._label()}__value inside it."
        )

    def get_lookup(self, lookup_name: str) -> Any:
        found = super().get_lookup(lookup_name)
        if getattr(found, "goes_by_type", False) and not self._place.is_typed:
            return models.JSONField.get_class_lookups()[lookup_name]
        return found

    def get_transform(self, name: str) -> Any:
        if (order := self._place.order) is not None:
            if name == "value":
                return ValueOf
            if transform := order.field().get_transform(name):
                return lambda lhs: transform(ValueOf(lhs))
        return models.Field.get_transform(self, name) or partial(Key, name)

    def _is_behind(self, expression: Any) -> bool:
        return field_of(_referred_to(expression)) is self

    def select_format(self, compiler: Any, sql: str, params: Any) -> Any:
        if not self._place.sorts_as_json:
            # An aggregate that refers to an annotation by its name gets the JSON data.
            for each in (next(enclosing(None), None), *outer_aggregates()):
                sources = each.get_source_expressions() if isinstance(each, _COMPUTATIONS) else ()
                if sources and (field_of(each) is self or any(map(self._is_behind, sources))):
                    self._refuse_as_text()
            if "get_order_by" not in vars(compiler):
                compiler.get_order_by = partial(_order_by_value, compiler, compiler.get_order_by)
        return super().select_format(compiler, sql, params)


class Part(TypedJSONField):
    """The output field of a key, and so of any expression that passes the key on."""

    def __init__(self, column: Any, path: tuple[str, ...], place: Place) -> None:
        super().__init__(encoder=_loaded.Encoder)
        self._column, self._path, self._place = column, path, place

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        """Django lets ``Coalesce`` and ``Case`` mix only fields of one class."""
        return models.JSONField

    def __copy__(self) -> Part:
        return Part(self._column, self._path, self._place)

    def __reduce__(self) -> Any:
        return _part_at, (self._column, self._path)

    def _part(self, key: str) -> Part:
        return Part(self._column, (*self._path, key), self._place.child(key))

    def _label(self) -> str:
        return "__".join([self._column._label(), *self._path])

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        # SQLite gives a number in its own type, whatever expression it has come through.
        is_text = isinstance(value, str)
        return super().from_db_value(value, expression, connection) if is_text else value


def _part_at(field: TypedJSONField, path: tuple[str, ...]) -> TypedJSONField:
    for key in path:
        field = field._part(key)
    return field


def field_of(expression: Any) -> Any:
    """Return an expression's output field, or ``None`` if Django cannot tell it."""
    if isinstance(expression, _ByValue):
        return expression._typed
    try:
        field = expression.output_field
    except (AttributeError, FieldError):
        return None
    if isinstance(expression, KeyTransform) and isinstance(field, TypedJSONField):
        return field_of(expression.lhs)._part(expression.key_name)  # Built by hand, not by name.
    return field


def _referred_to(expression: Any) -> Any:
    """Return the selected expression that this one only names, if it does."""
    return expression.get_source_expressions()[0] if isinstance(expression, Ref) else None


# From JSON data to values


def zone_of(order: Order, connection: Any) -> str:
    """Return the zone of a moment with no offset, as loading has it, or of a date's midnight."""
    if order.scale is scales.MOMENT:
        return order.zone or timezone.get_current_timezone_name()
    return str(connection.timezone_name)


def _sqlite_arguments(expression: Any, order: Order, data: SQL, connection: Any) -> SQL:
    # SQLite has JSON text for a whole column, and for a key a bare string or number.
    is_whole = not (isinstance(expression, KeyTransform) or isinstance(field_of(expression), Part))
    sql = f"'[' || {data[0]} || ']'" if is_whole else data[0]
    is_packed = is_whole or isinstance(expression, Key)
    return (
        f"'{order.scale.name}', {sql}, {int(is_packed)}, '{order.factor}', %s",
        [*data[1], zone_of(order, connection)],
    )


def json_of(expression: Any, compiler: Any, connection: Any) -> SQL:
    """Return the SQL that `comparable` takes."""
    if isinstance(expression, Key) and connection.vendor == "sqlite":
        return expression.exact_json(compiler)
    if isinstance(expression, _ByValue):
        return expression.as_json(compiler, connection)
    sql: SQL = compiler.compile(expression)
    return sql


def comparable(expression: Any, order: Order, data: SQL, connection: Any) -> SQL:
    """Return SQL that sorts exactly as the values do, and is NULL for anything else."""
    if connection.vendor == "sqlite":
        sql, params = _sqlite_arguments(expression, order, data, connection)
        return f"EON_SORT_KEY({sql})", params
    if connection.vendor not in VENDORS:
        raise NotSupportedError(
            f"Comparing {field_of(expression)._label()} by value needs PostgreSQL or SQLite."
        )
    sql, params = scales.postgresql_value(order.scale, data, zone_of(order, connection))
    return sql if order.factor == 1 else f"({sql} * {order.factor:f})", params


def _value(expression: Any, order: Order, compiler: Any, connection: Any) -> SQL:
    """Return the value as a column of `Order.field` would hold it."""
    data = json_of(expression, compiler, connection)
    if connection.vendor == "sqlite":
        sql, params = _sqlite_arguments(expression, order, data, connection)
        sql, params = f"EON_VALUE({sql}, %s)", [*params, connection.timezone_name]
    else:
        sql, params = comparable(expression, order, data, connection)
    cast = _CASTS.get((connection.vendor, order.field))
    return f"CAST({sql} AS {cast})" if cast else sql, params


class ValueOf(models.Transform):
    """``key__value``: the key as if it were a column of its own."""

    lookup_name = "value"

    def __init__(self, expression: Any) -> None:
        self.order: Order = field_of(expression)._require_order()
        super().__init__(expression, output_field=self.order.field())

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        sql, params = _value(self.lhs, self.order, compiler, connection)
        return sql, tuple(params)


class _SortKey(ValueOf):
    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        data = json_of(self.lhs, compiler, connection)
        sql, params = comparable(self.lhs, self.order, data, connection)
        return sql, tuple(params)

    as_sqlite = as_sql  # Without Django's cast of a decimal to a float.


def _order_by_value(compiler: Any, get_order_by: Callable[[], Any]) -> Any:
    """Stand in for one compiler's method, which sorts a selected key by its position, as JSON."""
    terms = []
    for term, compiled in get_order_by():
        source = _referred_to(term.expression)
        field = field_of(source)
        if isinstance(field, TypedJSONField) and not field._place.sorts_as_json:
            if compiler.query.combinator:
                field._refuse_as_text()
            term = term.copy()
            term.expression = _SortKey(source)
            compiled = (*compiler.compile(term), False)
        terms.append((term, compiled))
    return terms


# The expressions that stand for typed JSON data


class _ByValue(_Expression):
    """Is its JSON data, except inside an expression that sorts, compares or computes."""

    _typed: TypedJSONField

    @property
    def output_field(self) -> Any:
        order = self._typed._place.order
        is_computed = order and isinstance(next(enclosing(self), None), _COMPUTATIONS)
        return order.field() if order and is_computed else self._typed

    @output_field.setter
    def output_field(self, field: TypedJSONField) -> None:
        self._typed = field

    def get_lookup(self, lookup: str) -> Any:
        return self._typed.get_lookup(lookup)

    def get_transform(self, name: str) -> Any:
        return self._typed.get_transform(name)

    def as_json(self, compiler: Any, connection: Any) -> SQL:
        stock: Any = super()
        sql: SQL = getattr(stock, f"as_{connection.vendor}", stock.as_sql)(compiler, connection)
        return sql

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        field, around = self._typed, list(enclosing(self))
        is_exempt = field._place.sorts_as_json and (
            field._place.order is None or connection.vendor not in VENDORS
        )
        # Migrations build an index on the JSON data, so a table made without them gets the same.
        if is_exempt or not around or any(isinstance(each, IndexExpression) for each in around):
            return self.as_json(compiler, connection)
        if isinstance(around[0], OrderBy) or around[0] == "DISTINCT ON":
            if field._place.order is None or field._place.order.scale is not scales.TEXT:
                return _SortKey(self).as_sql(compiler, connection)
        elif isinstance(around[0], _COMPUTATIONS) or _compares_with_column(around[0]):
            return ValueOf(self).as_sql(compiler, connection)
        elif not field._place.sorts_as_json and _sorts_in_the_end(around):
            field._refuse_as_text()
        return self.as_json(compiler, connection)

    as_mysql = as_oracle = as_postgresql = as_sqlite = as_sql


def _compares_with_column(expression: Any) -> bool:
    """Return whether this is a stock lookup, and one of its sides is not JSON data."""
    return isinstance(expression, _COMPARISONS) and not all(
        isinstance(field_of(side), models.JSONField) for side in expression.get_source_expressions()
    )


def _sorts_in_the_end(around: list[Any]) -> bool:
    """Return whether JSON data is passed on, as by ``Coalesce``, to what would misread it."""
    for each in around:
        if isinstance(each, (OrderBy, *_COMPUTATIONS)) or _compares_with_column(each):
            return True
        if isinstance(each, _COMPARISONS):
            return not isinstance(each, lookups.Exact | lookups.In)
        if not isinstance(field_of(each), models.JSONField):
            break
    return False


class _Name(str):
    """A key made of digits, which Django would otherwise take for an index."""

    def __int__(self) -> int:
        raise ValueError(self)


class Key(_ByValue, KeyTransform):
    """``column__key``."""

    def __init__(self, key_name: str, expression: Any) -> None:
        around = field_of(expression)
        super().__init__(key_name, expression, output_field=around._part(key_name))
        if around._place.is_object:
            self.key_name = _Name(key_name)

    def get_lookup(self, lookup: str) -> Any:
        found = self._typed.get_lookup(lookup)
        is_own = getattr(found, "goes_by_type", False)
        return found if is_own else KeyTransform.get_lookup(self, lookup)

    def exact_json(self, compiler: Any) -> SQL:
        """Given two paths, SQLite returns an array of JSON text, and so rounds no number."""
        sql, params, keys = self.preprocess_lhs(compiler, compiler.connection)
        path = "$" + "".join(map(_sqlite_step, keys))
        return f"JSON_EXTRACT({sql}, %s, %s)", [*params, path, path]


def _sqlite_step(key: str) -> str:
    try:
        return f"[{'#' * (int(key) < 0)}{int(key)}]"
    except ValueError:
        return f".{json.dumps(key)}"


class ScalarColumn(_ByValue, Col):
    """A column whose whole document is one number, date or the like."""

    def __init__(self, alias: str, target: Any, output_field: Any = None) -> None:
        super().__init__(alias, target)
