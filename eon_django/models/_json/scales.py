"""Numbers, dates and the like as JSON spells them, and the SQL that reads them back.

What does not have the spelling is NULL, on each database alike, so junk never breaks a query.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.db import connections
from django.db.backends.signals import connection_created
from django.dispatch import receiver
from django.utils.dateparse import parse_duration

SQL = tuple[str, Sequence[Any]]

#: Arithmetic that never rounds.
EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)

# These patterns mean the same to Python and PostgreSQL, whose casts cannot fail on a match.
_DAY = (
    "(?!0000)(?:[0-9]{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])"
    "|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
    "|(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)-02-29)"
)
_FRACTION = r"(?:\.[0-9]{1,6})?"
_CLOCK = f"(?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9]{_FRACTION})?"
_OFFSET = "(?:Z|[+-](?:0[0-9]|1[0-5])(?::?[0-5][0-9])?)"
_N = "[0-9]{1,9}"
_PERIOD = f"P(?=.)(?:{_N}D)?(?:T(?=.)(?:{_N}H)?(?:{_N}M)?(?:{_N}{_FRACTION}S)?)?"
_DAYS_AND_CLOCK = f"(?:-?{_N} )?[0-9]{{1,2}}:[0-5][0-9]:[0-5][0-9]{_FRACTION}"
_COMPLEMENT = str.maketrans("0123456789", "9876543210")
_LONGEST = 10_000  # PostgreSQL's numbers have at most 16,383 digits after the point.


@dataclass(frozen=True, eq=False)
class Scale:
    """One kind of value that has an order."""

    name: str
    #: Scales of one family can be compared with each other.
    family: str
    #: Each spelling, with PostgreSQL's way to read it from ``{text}`` in the time zone ``{zone}``.
    spellings: dict[str, str]
    parse: Callable[[str], Any]


INTEGER = Scale("integer", "number", {r"[+-]?[0-9]+(?:\.0*)?": "{text}::numeric"}, Decimal)
NUMBER = Scale(
    "number",
    "number",
    {r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?": "{text}::numeric"},
    Decimal,
)
DATE = Scale("date", "moment", {_DAY: "{text}::date"}, date.fromisoformat)
MOMENT = Scale(
    "moment",
    "moment",
    {
        f"{_DAY}[T ]{_CLOCK}{_OFFSET}": "{text}::timestamptz",
        f"{_DAY}[T ]{_CLOCK}": "{text}::timestamp AT TIME ZONE {zone}",
    },
    datetime.fromisoformat,
)
TIME = Scale("time", "time", {_CLOCK: "{text}::time"}, time.fromisoformat)
DURATION = Scale(
    "duration",
    "duration",
    {
        f"{_PERIOD}|{_DAYS_AND_CLOCK}": "{text}::interval",
        f"-{_PERIOD}": "-(LTRIM({text}, '-')::interval)",
    },
    parse_duration,
)
TEXT = Scale("text", "text", {}, str)

# What SQLite has in a column for either, or makes of a date plus a duration.
_STAMP = Scale("stamp", "moment", DATE.spellings | MOMENT.spellings, datetime.fromisoformat)

_SCALES = {s.name: s for s in (INTEGER, NUMBER, DATE, MOMENT, TIME, DURATION, TEXT, _STAMP)}
# A duration's column holds microseconds, of which its sort key is made too.
_IN_COLUMNS = {"number": NUMBER, "duration": NUMBER, "moment": _STAMP, "time": TIME, "text": TEXT}


# PostgreSQL


def postgresql_value(scale: Scale, data: SQL, zone: str) -> SQL:
    """Return the value that a ``jsonb`` expression spells."""
    text = f"(({data[0]})::jsonb #>> '{{}}')"
    if scale is TEXT:
        return f"(CASE WHEN JSONB_TYPEOF({data[0]}) = 'string' THEN {text} END)", [*data[1]] * 2
    sql, params = f"(CASE WHEN LENGTH({text}) > {_LONGEST} THEN NULL", [*data[1]]
    for pattern, cast in scale.spellings.items():
        sql += f" WHEN {text} ~ '^(?:{pattern})$' THEN {cast.format(text=text, zone='%s')}"
        params += [*data[1], *data[1], *([zone] if "{zone}" in cast else [])]
    return f"{sql} END)", params


# SQLite has neither exact decimals nor dates, so Python does the reading. Each function takes a
# scale's name, the data, whether that is packed as the first item of a JSON array, a factor for
# numbers, and the time zone of moments that have none.


def _unpacked(text: str) -> Any:
    try:
        return json.loads(text, parse_int=Decimal, parse_float=Decimal)[0]
    except (json.JSONDecodeError, IndexError):  # A bare string, from a key of a stock JSONField.
        return text[1:-1]


def _read(name: str, data: Any, is_packed: bool, factor: str, zone: str) -> Any:
    scale = _SCALES[name]
    try:
        if is_packed and data is not None:
            data = _unpacked(data)
        if scale is TEXT:
            return data if isinstance(data, str) else None
        text = str(data)
        if len(text) > _LONGEST or not any(re.fullmatch(each, text) for each in scale.spellings):
            return None
        value = scale.parse(text)
    except (ValueError, ArithmeticError, RecursionError):
        return None
    if isinstance(value, datetime) and value.tzinfo is None:
        return value.replace(tzinfo=ZoneInfo(zone))
    return EXACT.multiply(value, Decimal(factor)) if isinstance(value, Decimal) else value


def sort_key(value: Any, zone: str) -> str | None:
    """Return text that sorts as the value does, with no digit lost. A date is its midnight."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, time):
        value = datetime.combine(date.min, value, UTC)
    elif isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time(), ZoneInfo(zone))
    if isinstance(value, datetime):
        value = value - datetime.min.replace(tzinfo=UTC)
    number = Decimal(value // timedelta.resolution if isinstance(value, timedelta) else value)
    if not number:
        return "1"
    digits = "".join(map(str, number.as_tuple().digits)).rstrip("0")
    size = f"{number.adjusted() + 5 * 10**9:010}{digits}"
    return f"2{size}" if number > 0 else f"0{size.translate(_COMPLEMENT)}~"


def sqlite_column_key(scale: Scale, column: SQL, zone: str) -> SQL:
    """Return the sort key of an ordinary column or expression."""
    name = _IN_COLUMNS[scale.family].name
    return f"EON_SORT_KEY('{name}', {column[0]}, 0, '1', %s)", [*column[1], zone]


def _sqlite_sort_key(name: str, data: Any, is_packed: bool, factor: str, zone: str) -> str | None:
    return sort_key(_read(name, data, is_packed, factor, zone), zone)


def _sqlite_value(name: str, data: Any, is_packed: bool, factor: str, zone: str, own: str) -> Any:
    """Return the value as Django keeps it in a column, for a connection in the zone ``own``."""
    value = _read(name, data, is_packed, factor, zone)
    if isinstance(value, Decimal):
        return int(value) if value == int(value) and abs(value) < 2**63 else float(value)
    if isinstance(value, timedelta):
        return value // timedelta.resolution
    if isinstance(value, datetime):
        value = value.astimezone(ZoneInfo(own)).replace(tzinfo=None)
    return None if value is None else str(value)


@receiver(connection_created)
def _register_functions(connection: Any, **kwargs: Any) -> None:
    if connection.vendor == "sqlite" and connection.connection is not None:
        register = connection.connection.create_function
        register("EON_SORT_KEY", 5, _sqlite_sort_key, deterministic=True)
        register("EON_VALUE", 6, _sqlite_value, deterministic=True)


for _connection in connections.all(initialized_only=True):
    _register_functions(_connection)
