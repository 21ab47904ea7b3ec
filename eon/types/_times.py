"""Dates and times of day, in the forms of ISO 8601 that leave no doubt."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, time, tzinfo
from functools import lru_cache
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from eon._errors import Invalid
from eon._form_text import MaybeLostPlus
from eon._host import host
from eon._messages import _
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import (
    bound_notes,
    bounds,
    bounds_shortcut,
    check_bounds,
    option,
    trimmed,
)

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut
    from eon._parameters import Params

# `fromisoformat` takes more than these, and some of it wrongly: it reads "10:30.5" as half a
# second past.
_DAY = "(?P<year>[0-9]{4})-(?P<month>[0-9]{1,2})-(?P<day>[0-9]{1,2})"
_CLOCK = (
    "(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    "(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,6})(?P<beyond>[0-9]*+))?)?"
)
_DATE = re.compile(_DAY)
_TIME = re.compile(_CLOCK)
_DATE_TIME = re.compile(
    f"{_DAY}[T ]{_CLOCK}(?: ?(?P<offset>Z|[+-](?:[01][0-9]|2[0-3])(?::?[0-5][0-9])?))?"
)
_USUAL_MOMENT = "[0-9]{4}-[0-9]{2}-[0-9]{2}T(?:[01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}"
# What programs write, which `fromisoformat` reads quickest.
_USUAL_TIME = re.compile("(?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9])?")
_USUAL_DATE_TIME = re.compile(
    f"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}T{_USUAL_TIME.pattern}"
    r"(?:(?<=:..:..)\.[0-9]{1,6})?(?:Z|[+-][0-9]{2}:[0-5][0-9])?"
)
_ZONE_NAME = re.compile(r"[\w+-]{1,40}+(?:/[\w+-]{1,40}+){0,3}", re.ASCII)
_STEPS = {"s": 1_000_000, "ms": 1_000, "us": 1}

TOO_PRECISE = _("Must not be more precise than a microsecond.")
_PRECISION_MESSAGES = {
    "s": _("Must be in whole seconds."),
    "ms": _("Must not be more precise than a millisecond."),
}
_NO_SUCH_DAY = _("There is no such day in the calendar.")
_NO_SUCH_TIME = _("There is no such time: a day runs from 00:00:00 to 23:59:59.")
_LOST_PLUS = _("The offset from UTC has no sign. In a URL, write + as %2B.")
_NO_OFFSET = _("Must have an offset from UTC, such as Z or +01:00.")
_UNCLEAR = _("This local time is skipped or repeated when the clocks change; give its offset.")
_OUT_OF_RANGE = _("Must lie between the years 1 and 9999 in local time.")
_BSON_PRECISION = _('BSON holds no microseconds. Use DateTime(precision="ms").')
_BOUND_MESSAGES = {
    "min_value": _("Must not be before {min}."),
    "max_value": _("Must not be after {max}."),
}
# Writing a date takes ten times as long as looking it up, and most are within a few years.
_iso_date = lru_cache(maxsize=4096)(date.isoformat)


def _day(match: re.Match[str]) -> date:
    try:
        return date(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        raise Invalid(_NO_SUCH_DAY, details={}) from None


def _clock(match: re.Match[str], *, cut: bool = False) -> time:
    """Return the time of day. What is finer than a microsecond is ``cut``, or else refused."""
    hour, minute, second, fraction = match.group("hour", "minute", "second", "fraction")
    if fraction and not cut and match["beyond"].strip("0"):
        raise Invalid(TOO_PRECISE, details={})
    try:
        microsecond = int(fraction.ljust(6, "0")) if fraction else 0
        return time(int(hour), int(minute), int(second or 0), microsecond)
    except ValueError:
        raise Invalid(_NO_SUCH_TIME, details={}) from None


def _bound(name: str) -> Callable[[Any], Any]:
    def prepare(value: Any) -> Any:
        # Looked up each time: freezegun swaps the classes behind these names while a test runs.
        cls: Any = {"date": date, "time": time, "datetime": datetime}[name]
        value = cls.fromisoformat(value) if isinstance(value, str) else value
        if not isinstance(value, cls) or (cls is date and isinstance(value, datetime)):
            raise TypeError(f"it must be a {name}.")
        if cls is not date and (value.utcoffset() is None) == (cls is datetime):
            raise ValueError(f"it must have {'no' if cls is time else 'a'} time zone.")
        return value

    return prepare


def _zone(value: Any) -> tzinfo:
    if isinstance(value, tzinfo):
        return value
    if not _ZONE_NAME.fullmatch(value):
        raise ValueError("no time zone has this name.")
    try:
        return ZoneInfo(value)
    except (LookupError, OSError):
        raise ValueError("no time zone has this name.") from None


def _precision(value: Any) -> Any:
    if value not in _STEPS:
        raise ValueError("it must be 's', 'ms' or 'us'.")
    return value


@register
class Date(Prim[date]):
    """A day, written 2026-12-31."""

    parameters = bounds("date", _bound("date"))
    messages = {"invalid": _("Must be a date in the form YYYY-MM-DD."), **_BOUND_MESSAGES}
    examples = ["2026-12-31"]
    widget = "date"

    def normalize(self, term: Any, params: Params) -> date:
        if isinstance(term, date) and not isinstance(term, datetime):
            return term
        return _day(_DATE.fullmatch(trimmed(self, term)) or self.fail())

    def validate(self, term: date, params: Params) -> bool:
        return check_bounds(self, term, params)

    def dump(self, value: date, params: Params) -> str:
        return value.isoformat()

    def to_bson(self, value: date, params: Params) -> datetime:
        return datetime.combine(value, time())

    def from_bson(self, term: Any, params: Params) -> Any:
        if not isinstance(term, datetime):
            return term
        moment = term.astimezone(UTC) if term.tzinfo else term
        return moment.date() if moment.time() == time() else term

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "format": "date"}

    def _schema_notes(self, params: Params) -> list[str]:
        return bound_notes(self, params, date.isoformat)

    def shortcut(self, code: Shortcut) -> str:
        # Of the forms that `fromisoformat` takes, only YYYY-MM-DD has these.
        code.require("type({term}) is str and len({term}) == 10 and {term}[7] == '-'")
        code.attempt("({day} := {parse_date}({term}))", parse_date=date.fromisoformat)
        bounds_shortcut(code, "{day}", date)
        return "{day}"

    def dump_shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is {date}", date=date)
        bounds_shortcut(code, "{term}", date)
        code.define(iso=_iso_date)
        return "{iso}({term})"


@register
class Time(Prim[time]):
    """A time of day with no time zone, written 14:30:00."""

    parameters = bounds("time", _bound("time"))
    messages = {"invalid": _("Must be a time in the form HH:MM or HH:MM:SS."), **_BOUND_MESSAGES}
    examples = ["14:30:00"]
    widget = "time"

    def normalize(self, term: Any, params: Params) -> time:
        if isinstance(term, time) and term.tzinfo is None:
            return term
        if type(term) is str and _USUAL_TIME.fullmatch(term):
            return time.fromisoformat(term)
        return _clock(_TIME.fullmatch(trimmed(self, term)) or self.fail())

    def validate(self, term: time, params: Params) -> bool:
        return check_bounds(self, term, params)

    def dump(self, value: time, params: Params) -> str:
        return value.isoformat()

    def schema(self, params: Params) -> dict[str, Any]:
        # JSON Schema's format "time" demands an offset.
        clock = r"^([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,6})?)?$"
        return {"type": "string", "pattern": clock}

    def _schema_notes(self, params: Params) -> list[str]:
        return bound_notes(self, params, time.isoformat)


@register
class DateTime(Prim[datetime]):
    """A moment, written 2026-12-31T14:30:00Z. Its value is aware, and in UTC."""

    parameters = [
        *bounds("moment", _bound("datetime")),
        option(
            "timezone",
            None,
            "The zone of a term with no offset; by default the program's current one, if any.",
            _zone,
        ),
        option("precision", "us", 'The finest unit accepted: "s", "ms" or "us".', _precision),
    ]
    messages = {
        "invalid": _("Must be a date and time in the form YYYY-MM-DDTHH:MM:SSZ."),
        **_BOUND_MESSAGES,
    }
    examples = ["2026-12-31T14:30:00Z"]
    widget = "datetime-local"
    _reads_form_text = True

    def normalize(self, term: Any, params: Params) -> datetime:
        if not isinstance(term, datetime):
            term = self._parse(term)
        if term.utcoffset() is None:
            zone = params["timezone"] or host.timezone()
            if zone is None:
                raise Invalid(_NO_OFFSET, details={})
            term = term.replace(tzinfo=zone)
            if term.replace(fold=0).utcoffset() != term.replace(fold=1).utcoffset():
                raise Invalid(_UNCLEAR, details={})
        moment: datetime = term.astimezone(UTC)
        return moment

    def _parse(self, term: Any) -> datetime:
        if type(term) is str and _USUAL_DATE_TIME.fullmatch(term):
            try:
                return datetime.fromisoformat(term)
            except ValueError:
                pass  # The cause is found below.
        text = trimmed(self, term).upper()
        match = _DATE_TIME.fullmatch(text)
        if match is None:
            if type(term) is MaybeLostPlus and _DATE_TIME.fullmatch("+".join(text.rsplit(" ", 1))):
                raise Invalid(_LOST_PLUS, details={})
            self.fail()
        zone = time.fromisoformat("00:00" + match["offset"]).tzinfo if match["offset"] else None
        # .NET, Go and Java write whatever their clocks give, which is seven or nine decimals.
        return datetime.combine(_day(match), _clock(match, cut="precision" not in self.args), zone)

    def validate(self, term: datetime, params: Params) -> bool:
        if term.microsecond % _STEPS[params["precision"]]:
            raise Invalid(_PRECISION_MESSAGES[params["precision"]], details={})
        if term.year in (MINYEAR, MAXYEAR) and (zone := host.storage_timezone()):
            try:
                term.astimezone(zone)
            except OverflowError:
                raise Invalid(_OUT_OF_RANGE, details={}) from None
        return check_bounds(self, term, params)

    def dump(self, value: datetime, params: Params) -> str:
        if value.utcoffset() is None:
            # No valid value, but it is what a program without time zones has stored.
            zone = params["timezone"] or host.timezone()
            if zone is None:
                raise Invalid(_NO_OFFSET, details={})
            value = value.replace(tzinfo=zone)
        return value.astimezone(UTC).isoformat()[:-6] + "Z"

    def to_bson(self, value: datetime, params: Params) -> datetime:
        if value.microsecond % 1_000:
            raise Invalid(_BSON_PRECISION, details={})
        return value.astimezone(UTC)

    def from_bson(self, term: Any, params: Params) -> Any:
        naive = isinstance(term, datetime) and term.tzinfo is None
        return term.replace(tzinfo=UTC) if naive else term

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "format": "date-time"}

    def _schema_notes(self, params: Params) -> list[str]:
        return bound_notes(self, params, datetime.isoformat)

    def shortcut(self, code: Shortcut) -> str | None:
        fraction = r"(?:\.[0-9]{1,6})?" if code.constant("precision") == "us" else ""
        usual = re.compile(f"{_USUAL_MOMENT}{fraction}Z")
        code.require("type({term}) is str and {matches}({term})", matches=usual.fullmatch)
        code.attempt("({moment} := {parse}({term}))", parse=datetime.fromisoformat)
        code.rule("1 < {moment}.year < 9999")
        bounds_shortcut(code, "{moment}", datetime)
        return "{moment}"

    def dump_shortcut(self, code: Shortcut) -> str | None:
        code.require("type({term}) is {datetime}", datetime=datetime)
        code.attempt("{term}.tzinfo is {UTC}", UTC=UTC)
        if code.constant("precision") != "us":
            code.rule("not {term}.microsecond")
        code.rule("1 < {term}.year < 9999")
        bounds_shortcut(code, "{term}", datetime)
        return "{term}.isoformat()[:-6] + 'Z'"
