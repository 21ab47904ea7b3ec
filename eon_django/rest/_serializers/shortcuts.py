"""Expressions for what DRF's common fields make of their common values.

Each holds only where the field's own method would give the same. A value that misses the
condition, or crashes it, goes to that method.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time
from decimal import Context, Decimal
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.conf import settings
from django.core import validators as django_validators
from django.utils import timezone
from rest_framework import ISO_8601, serializers
from rest_framework.settings import api_settings
from rest_framework.validators import ProhibitSurrogateCharactersValidator

from eon.adapters import Code
from eon_django.rest._serializers.snapshot import overrides

_METHODS = frozenset(
    {
        *("bind", "get_value", "get_default", "validate_empty_values", "run_validation"),
        *("run_validators", "validators", "to_internal_value", "get_attribute"),
        *("to_representation", "quantize", "validate_precision"),
        *("enforce_timezone", "default_timezone", "use_pk_only_optimization"),
    }
)
_LIMITS: dict[type, str] = {
    django_validators.MinValueValidator: "{limit} <= {value}",
    django_validators.MaxValueValidator: "{value} <= {limit}",
    django_validators.MinLengthValidator: "{limit} <= len({value})",
    django_validators.MaxLengthValidator: "len({value}) <= {limit}",
}
#: They only look at the value, so it does no harm that the field runs them again after a miss.
_PURE = (
    django_validators.DecimalValidator,
    django_validators.EmailValidator,
    django_validators.RegexValidator,
    django_validators.URLValidator,
)
# Writing a date takes ten times as long as looking it up, and most are within a few years.
_iso_date = lru_cache(maxsize=4096)(date.isoformat)
_find_surrogate = re.compile("[\ud800-\udfff]").search


class Shortcut(NamedTuple):
    condition: str
    result: str


def is_unpatched(field: Any) -> bool:
    return not overrides(type(field), _METHODS)


def read_shortcut(code: Code, field: Any) -> Shortcut | None:
    """Return how a stock field gets from ``term`` to its validated value."""
    write = _READERS.get(type(field).to_internal_value)
    shortcut = write and write(code, field)
    is_named = shortcut and shortcut.result.isidentifier()
    passes = validator_conditions(
        code, field.validators, shortcut.result if shortcut and is_named else "value"
    )
    if not shortcut or passes is None:
        return None
    if is_named or not passes:
        return Shortcut(" and ".join([shortcut.condition, *passes]), shortcut.result)
    converted = f"{shortcut.condition} and (value := {shortcut.result}) is not None"
    return Shortcut(" and ".join([converted, *passes]), "value")


def show_shortcut(code: Code, field: Any) -> Shortcut | None:
    """Return how a stock field gets from ``value`` to its representation."""
    write = _PRESENTERS.get(type(field).to_representation)
    return write(code, field) if write else None


def validator_conditions(code: Code, validators: Iterable[Any], value: str) -> list[str] | None:
    """Return the conditions under which a value passes, or ``None`` if they must be called."""
    conditions = []
    for validator in validators:
        cls = type(validator)
        if cls in _LIMITS and type(validator.limit_value) in (int, float, Decimal):
            limit = code.constant(validator.limit_value, "limit")
            conditions.append(_LIMITS[cls].format(limit=limit, value=value))
        elif cls is django_validators.ProhibitNullCharactersValidator:
            conditions.append(f"'\\0' not in {value}")
        elif cls is ProhibitSurrogateCharactersValidator:
            find = code.constant(_find_surrogate, "find_surrogate")
            conditions.append(f"({value}.isascii() or not {find}({value}))")
        elif cls in _PURE:
            conditions.append(f"{code.constant(validator, 'validator')}({value}) is None")
        else:
            return None
    return conditions


def _is(code: Code, name: str, cls: type) -> str:
    return f"type({name}) is {code.constant(cls, cls.__name__)}"


def _zone(code: Code, field: Any) -> str | None:
    """Return the expression for a field's time zone. ``zone`` keeps the current one."""
    if hasattr(field, "timezone"):
        return field.timezone and code.constant(field.timezone, "zone")
    current = code.constant(timezone.get_current_timezone, "current_zone")
    return f"(zone or (zone := {current}()))" if settings.USE_TZ else None


def _choices(field: Any) -> dict[str, Any] | None:
    """Return the choices by their text, unless that depends on the language."""
    if not all(isinstance(key, str | int | Enum | None) for key in field.choices):
        return None
    return {text: key for text, key in field.choice_strings_to_values.items() if text}


# Input


def _read_text(code: Code, field: Any) -> Shortcut:
    text = "term.strip()" if field.trim_whitespace else "term"
    return Shortcut(f"type(term) is str and (text := {text})", "text")


def _read_integer(code: Code, field: Any) -> Shortcut:
    return Shortcut("type(term) is int and term.bit_length() < 100", "term")


def _read_float(code: Code, field: Any) -> Shortcut:
    return Shortcut("type(term) is float and term - term == 0.0", "term")


def _read_boolean(code: Code, field: Any) -> Shortcut:
    return Shortcut("type(term) is bool", "term")


def _read_choice(code: Code, field: Any) -> Shortcut | None:
    if not (choices := _choices(field)):
        return None
    name = code.constant(choices, "choices")
    return Shortcut("(type(term) is str or type(term) is int)", f"{name}[str(term)]")


def _read_decimal(code: Code, field: Any) -> Shortcut | None:
    whole, places = field.max_whole_digits, field.decimal_places
    if field.localize or not 0 < (whole or 0) < 100 or not 0 <= places < 100:
        return None
    fraction = rf"(?:\.[0-9]{{1,{places}}})?" if places else ""
    fits = code.constant(re.compile(rf"-?[0-9]{{1,{whole}}}{fraction}").fullmatch, "fits")
    quantize = code.constant(Context(prec=field.max_digits).quantize, "quantize")
    unit = code.constant(Decimal(f"1e-{places}"), "unit")
    return Shortcut(
        f"type(term) in (str, int, float) and {fits}(text := str(term))",
        f"{quantize}({code.constant(Decimal, 'Decimal')}(text), {unit})",
    )


def _read_uuid(code: Code, field: Any) -> Shortcut:
    return Shortcut("type(term) is str", f"{code.constant(UUID, 'UUID')}(term)")


def _reads_iso(field: Any, setting: str) -> bool:
    formats = getattr(field, "input_formats", getattr(api_settings, setting))
    return isinstance(formats, list | tuple) and list(formats[:1]) == [ISO_8601]


def _read_date(code: Code, field: Any) -> Shortcut | None:
    if not _reads_iso(field, "DATE_INPUT_FORMATS"):
        return None
    return Shortcut("type(term) is str", f"{code.constant(date.fromisoformat, 'parse')}(term)")


def _read_time(code: Code, field: Any) -> Shortcut | None:
    if not _reads_iso(field, "TIME_INPUT_FORMATS"):
        return None
    parse = code.constant(time.fromisoformat, "parse")
    return Shortcut(f"type(term) is str and (moment := {parse}(term)).tzinfo is None", "moment")


def _read_datetime(code: Code, field: Any) -> Shortcut | None:
    if not _reads_iso(field, "DATETIME_INPUT_FORMATS"):
        return None
    parse = code.constant(datetime.fromisoformat, "parse")
    offset = f"type(term) is str and (moment := {parse}(term)).tzinfo"
    if (zone := _zone(code, field)) is None:
        return Shortcut(f"{offset} is None", "moment")
    return Shortcut(f"{offset} is not None", f"moment.astimezone({zone})")


# Output


def _unchanged(cls: type) -> Callable[[Code, Any], Shortcut]:
    return lambda code, field: Shortcut(f"type(value) is {cls.__name__}", "value")


def _show_anything(code: Code, field: Any) -> Shortcut | None:
    return None if getattr(field, "binary", False) else Shortcut("not callable(value)", "value")


def _show_big_integer(code: Code, field: Any) -> Shortcut:
    return Shortcut(
        "type(value) is int", "str(value)" if field.to_representation(1) == "1" else "value"
    )


def _show_choice(code: Code, field: Any) -> Shortcut | None:
    if (choices := _choices(field)) is None:
        return None
    name = code.constant(choices, "choices")
    if all(isinstance(key, str) for key in field.choices):
        return Shortcut("type(value) is str", f"{name}.get(value, value)")
    return Shortcut("(type(value) is str or type(value) is int)", f"{name}.get(str(value), value)")


def _show_decimal(code: Code, field: Any) -> Shortcut | None:
    whole, places = field.max_whole_digits, field.decimal_places
    # With more than six places, `str` may give an exponent.
    if field.localize or field.normalize_output or (whole or 0) < 1 or not 0 <= places <= 6:
        return None
    unit = code.constant(Decimal(f"1e-{places}"), "unit")
    fits = f"value.same_quantum({unit}) and value.adjusted() < {int(whole)}"
    as_text = getattr(field, "coerce_to_string", api_settings.COERCE_DECIMAL_TO_STRING)
    return Shortcut(
        f"{_is(code, 'value', Decimal)} and {fits}", "str(value)" if as_text else "value"
    )


def _show_uuid(code: Code, field: Any) -> Shortcut | None:
    is_usual = field.uuid_format == "hex_verbose"
    return Shortcut(_is(code, "value", UUID), "str(value)") if is_usual else None


def _show_iso(cls: Any, setting: str) -> Callable[[Code, Any], Shortcut | None]:
    def write(code: Code, field: Any) -> Shortcut | None:
        if getattr(field, "format", getattr(api_settings, setting)) != ISO_8601:
            return None
        show = _iso_date if cls is date else cls.isoformat
        return Shortcut(_is(code, "value", cls), f"{code.constant(show, 'iso')}(value)")

    return write


def _show_datetime(code: Code, field: Any) -> Shortcut | None:
    if (iso := _show_iso(datetime, "DATETIME_FORMAT")(code, field)) is None:
        return None
    if (zone := _zone(code, field)) is None:
        return Shortcut(f"{iso.condition} and value.tzinfo is None", iso.result)
    utc = code.constant(UTC, "UTC")
    text = f"(text := value.astimezone({zone}).isoformat())"
    return Shortcut(
        f"{iso.condition} and (value.tzinfo is {utc} or value.utcoffset() is not None)",
        f"(text[:-6] + 'Z' if {text}.endswith('+00:00') else text)",
    )


_Writer = Callable[[Code, Any], Shortcut | None]

# By method, so that a stock subclass which inherits one, such as `EmailField`, is found too.
_READERS: dict[Any, _Writer] = {
    serializers.BooleanField.to_internal_value: _read_boolean,
    serializers.CharField.to_internal_value: _read_text,
    serializers.ChoiceField.to_internal_value: _read_choice,
    serializers.DateField.to_internal_value: _read_date,
    serializers.DateTimeField.to_internal_value: _read_datetime,
    serializers.DecimalField.to_internal_value: _read_decimal,
    serializers.FloatField.to_internal_value: _read_float,
    serializers.IntegerField.to_internal_value: _read_integer,
    serializers.TimeField.to_internal_value: _read_time,
    serializers.UUIDField.to_internal_value: _read_uuid,
}
_PRESENTERS: dict[Any, _Writer] = {
    # Before DRF 3.17, a big integer's field is an `IntegerField`.
    getattr(serializers, "BigIntegerField", serializers.IntegerField).to_representation: (
        _show_big_integer
    ),
    serializers.BooleanField.to_representation: _unchanged(bool),
    serializers.CharField.to_representation: _unchanged(str),
    serializers.ChoiceField.to_representation: _show_choice,
    serializers.DateField.to_representation: _show_iso(date, "DATE_FORMAT"),
    serializers.DateTimeField.to_representation: _show_datetime,
    serializers.DecimalField.to_representation: _show_decimal,
    serializers.FloatField.to_representation: _unchanged(float),
    serializers.IntegerField.to_representation: _unchanged(int),
    serializers.JSONField.to_representation: _show_anything,
    serializers.ReadOnlyField.to_representation: _show_anything,
    serializers.TimeField.to_representation: _show_iso(time, "TIME_FORMAT"),
    serializers.UUIDField.to_representation: _show_uuid,
}
