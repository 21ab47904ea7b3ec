"""``EON["DRF_FORMATS"]``: typed fields read and write as DRF's settings tell its own fields to.

A type still sees only its own notation. A `Format` translates terms to that, and dumps from it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.core.signals import setting_changed
from django.db import models
from django.dispatch import receiver
from django.utils import dateparse
from django.utils.duration import duration_iso_string
from rest_framework import ISO_8601, serializers
from rest_framework.exceptions import ValidationError
from rest_framework.settings import api_settings

import eon
from eon import types
from eon.adapters import Description
from eon_django._errors import refusal
from eon_django._settings import setting

_Path = tuple[Hashable, ...]
_TEXT = {"type": "string"}
_Change = Callable[["_Notation", Any, _Path], Any]


class _Notation:
    """One kind of value, and the stock field that says how it is written."""

    def __init__(self, stock: Any, parse: Callable[[str], Any]) -> None:
        self._stock, self._parse = stock, parse
        self.reads, self.writes = False, True

    def _option(self, name: str, default: str, otherwise: Any = None) -> Any:
        return getattr(self._stock, name, getattr(api_settings, default, otherwise))

    def read(self, term: Any, path: _Path) -> Any:
        return term

    def write(self, dump: Any, path: _Path) -> Any:
        try:
            value = self._parse(dump)
        except (ArithmeticError, TypeError, ValueError):
            return dump  # A subclass has a notation of its own.
        return dump if value is None else self._show(value)

    def _show(self, value: Any) -> Any:
        return self._stock.to_representation(value)

    def schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """Return a part of a JSON Schema, changed if it is about this kind of value."""
        return schema


class _Moment(_Notation):
    def __init__(self, stock: Any, kind: Any, name: str) -> None:
        """``name`` is the prefix of DRF's settings, such as ``DATE``."""
        super().__init__(stock, kind.fromisoformat)
        self._name = name
        self._formats = self._option("input_formats", f"{name}_INPUT_FORMATS")
        self.reads = not self._formats or not all(map(_is_iso, self._formats))
        self.writes = name == "DATETIME" or not _is_iso(self._option("format", f"{name}_FORMAT"))

    def read(self, term: Any, path: _Path) -> Any:
        if not (self.reads and isinstance(term, str)):
            return term
        for format in self._formats:
            with suppress(ValueError):
                if _is_iso(format):
                    self._parse(term)
                    return term
                moment = datetime.strptime(term, format)
                parts: dict[str, date | time] = {"DATE": moment.date(), "TIME": moment.time()}
                return parts.get(self._name, moment).isoformat()
        try:
            return self._stock.to_internal_value(term).isoformat()
        except ValidationError as error:
            detail: Any = error.detail
            raise refusal(str(detail[0]), detail[0].code, path) from None

    def _show(self, value: Any) -> Any:
        try:
            return super()._show(value)
        except ValidationError:  # Its local time would be outside the years 1 to 9999.
            return value.isoformat().replace("+00:00", "Z")


class _Duration(_Notation):
    def __init__(self, stock: Any, pattern: str | None) -> None:
        super().__init__(stock, dateparse.parse_duration)
        self.reads, self._pattern = True, pattern

    def read(self, term: Any, path: _Path) -> Any:
        if type(term) in (str, int, float) and "P" not in str(term).upper():
            with suppress(ArithmeticError, ValueError):
                if (value := dateparse.parse_duration(str(term))) is not None:
                    return duration_iso_string(value)
        return term

    def schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        is_own = "pattern" in schema and schema["pattern"] == self._pattern
        return eon.omit(schema, ["pattern", "examples", "default"]) if is_own else schema


class _Decimal(_Notation):
    """With ``takes_places``, the type leaves the number of places to its column."""

    def __init__(self, stock: Any, takes_places: bool) -> None:
        super().__init__(stock, Decimal)
        self.is_text = self._option("coerce_to_string", "COERCE_DECIMAL_TO_STRING")
        self._takes_places = takes_places and stock.decimal_places is not None
        self.writes = self._takes_places or not self.is_text

    def _show(self, value: Any) -> Any:
        if self._takes_places:
            return super()._show(value)
        return format(value, "f") if self.is_text else value

    def schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        if self.is_text or schema.get("format") != "decimal":
            return schema
        number = {"type": "number", "format": "double"}
        return eon.omit(schema, ["pattern", "examples", "default"]) | number


class _BigInteger(_Notation):
    def __init__(self, stock: Any) -> None:
        super().__init__(stock, int)
        self.writes = self._option("coerce_to_string", "COERCE_BIGINT_TO_STRING", False)

    def schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        is_text = self.writes and schema.get("type") == "integer"
        return eon.pick(schema, schema.keys() & {"description"}) | _TEXT if is_text else schema


def _is_iso(format: str | None) -> bool:
    return format is not None and format.lower() == ISO_8601


def _notation(description: Description, stock: Any) -> _Notation | None:
    def field(cls: Any, *args: Any) -> Any:
        return stock if isinstance(stock, cls) else cls(*args)

    target, keywords = description.target, description.keywords()
    if isinstance(target, types.Time):
        return _Moment(field(serializers.TimeField), time, "TIME")
    if keywords.get("format") == "date":
        return _Moment(field(serializers.DateField), date, "DATE")
    if keywords.get("format") == "date-time":
        return _Moment(field(serializers.DateTimeField), datetime, "DATETIME")
    if isinstance(target, types.Duration):
        return _Duration(field(serializers.DurationField), keywords.get("pattern"))
    if keywords.get("format") == "decimal":
        takes_places = isinstance(target, types.Decimal) and "places" not in target.args
        return _Decimal(field(serializers.DecimalField, None, None), takes_places)
    is_big = isinstance(stock, getattr(serializers, "BigIntegerField", ()))
    return _BigInteger(stock) if is_big and keywords.get("type") == "integer" else None


class Format:
    """Translates the dates, times, durations and decimals of a type, wherever it declares them."""

    def __init__(self, description: Description, stock: Any = None) -> None:
        self._description = description
        self._notations = {
            part: notation
            for part in _values_in(description)
            if (notation := _notation(part, stock if part is description else None))
        }
        #: Whether `read` and `write` may change anything.
        self.reads = any(each.reads for each in self._notations.values())
        self.writes = any(each.writes for each in self._notations.values())

    def read(self, term: Any) -> Any:
        """Return what a client sent in the type's notation. Raises `CheckError`."""
        return self._changed(term, lambda each, *args: each.read(*args)) if self.reads else term

    def write(self, dump: Any) -> Any:
        """Return a dump as DRF's fields would show it."""

        def write(notation: _Notation, dump: Any, path: _Path) -> Any:
            return notation.write(dump, path) if notation.writes else dump

        return self._changed(dump, write) if self.writes else dump

    def schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """Return one part of the type's JSON Schema, as it is for what `write` gives."""
        for notation in self._notations.values():
            schema = notation.schema(schema)
        return schema

    def _changed(self, whole: Any, change: _Change) -> Any:
        def visit(description: Description | None, data: Any, path: _Path) -> Any:
            if description is None or data is None or len(path) > eon.get_limits().max_depth:
                return data
            if (notation := self._notations.get(description)) is not None:
                return change(notation, data, path)
            if isinstance(data, dict) and description.shape in ("record", "tagged", "map"):
                fields, element = _variant(description, data).fields, description.element
                return type(data)(
                    {k: visit(fields.get(k, element), v, (*path, k)) for k, v in data.items()}
                )
            if isinstance(data, list) and description.shape in ("list", "tuple"):
                parts, element = dict(enumerate(description.items)), description.element
                return [visit(parts.get(i, element), v, (*path, i)) for i, v in enumerate(data)]
            return data

        return visit(self._description, whole, ())


def _variant(description: Description, data: dict[Any, Any]) -> Description:
    variants = description.variants.items()
    return next((each for tag, each in variants if tag == data.get(description.tag)), description)


def _values_in(description: Description) -> Iterator[Description]:
    """Yield a type's plain values. Which alternative of a sum applies, only the type can tell."""
    found = [description]
    for each in found:
        if each.shape == "value":
            yield each
        elif each.shape != "sum":
            found += [part for part in (*each.fields.values(), *each.items) if part not in found]


def format_for(description: Description, stock: Any = None, column: Any = None) -> Format | None:
    """Return a field's format, if it has one. ``stock`` is the field that its column would get."""
    if not setting("DRF_FORMATS") or isinstance(column, models.JSONField):
        return None  # DRF shows a JSON column as it is stored.
    format = Format(description, stock)
    return format if format.reads or format.writes else None


@lru_cache(maxsize=2048)
def shared_format(description: Description) -> Format | None:
    """Return the format of a type that is on no column. It holds until a setting changes."""
    return format_for(description)


@receiver(setting_changed)
def _follow_settings(**kwargs: Any) -> None:
    shared_format.cache_clear()
