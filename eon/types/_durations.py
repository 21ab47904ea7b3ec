"""Lengths of time."""

from __future__ import annotations

import re
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._messages import _
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import bound_notes, bounds, check_bounds, trimmed
from eon.types._times import TOO_PRECISE

if TYPE_CHECKING:
    from eon._parameters import Params

_N = "[0-9]{1,15}+"
_FRACTION = "(?:[.,](?P<fraction>[0-9]++))?"
# Years and months are left out, since they have no fixed length.
_ISO = re.compile(
    f"(?P<sign>[+-]?)P(?!$)(?:(?P<weeks>{_N})W)?(?:(?P<days>{_N})D)?"
    f"(?:T(?!$)(?:(?P<hours>{_N})H)?(?:(?P<minutes>{_N})M)?(?:(?P<seconds>{_N}){_FRACTION}S)?)?"
)
# As Django and Python write one. The days carry their own sign; "1:30" is left out as ambiguous.
_CLOCK = re.compile(
    f"(?:(?P<days>-?{_N}) (?:DAYS?,? )?|(?P<sign>-))?"
    f"(?P<hours>{_N}):(?P<minutes>[0-5][0-9]):(?P<seconds>[0-5][0-9]){_FRACTION}"
)
_CALENDAR = re.compile("[+-]?P[0-9]++[YM]")
_NO_FIXED_LENGTH = _("Years and months have no fixed length. Give days or weeks, such as P30D.")


def _parse(text: str) -> timedelta:
    match = _ISO.fullmatch(text) or _CLOCK.fullmatch(text)
    if match is None:
        if _CALENDAR.match(text):
            raise Invalid(_NO_FIXED_LENGTH, details={})
        raise ValueError("it must be a timedelta, or text such as 'PT1H30M'.")
    parts = match.groupdict(default="0")
    sign, fraction = parts.pop("sign"), parts.pop("fraction").ljust(6, "0")
    if fraction[6:].strip("0"):
        raise Invalid(TOO_PRECISE, details={})
    factor = -1 if sign == "-" else 1
    units = {unit: factor * int(number) for unit, number in parts.items()}
    return timedelta(**units, microseconds=factor * int(fraction[:6]))


def _spell(duration: timedelta) -> str:
    microseconds = duration // timedelta.resolution
    seconds, fraction = divmod(abs(microseconds), 1_000_000)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    clock = (f"{hours}H" if hours else "") + (f"{minutes}M" if minutes else "")
    if seconds or fraction or not microseconds:
        clock += f"{seconds}.{fraction:06}".rstrip("0").rstrip(".") + "S"
    return "-" * (microseconds < 0) + "P" + (f"{days}D" if days else "") + (clock and f"T{clock}")


def _bound(value: Any) -> timedelta:
    try:
        return value if isinstance(value, timedelta) else _parse(value)
    except Invalid as error:
        raise ValueError(error.message) from None


@register
class Duration(Prim[timedelta]):
    """A length of time, written P1DT2H30M. Django's form, 1 02:30:00, is read too."""

    parameters = bounds("duration", _bound)
    messages = {
        "invalid": _("Must be a duration such as PT1H30M or 01:30:00."),
        "min_value": _("Must be at least {min}."),
        "max_value": _("Must be at most {max}."),
    }
    examples = ["PT1H30M", "P2D"]
    widget = "text"

    def normalize(self, term: Any, params: Params) -> timedelta:
        return term if isinstance(term, timedelta) else _parse(trimmed(self, term).upper())

    def validate(self, term: timedelta, params: Params) -> bool:
        return check_bounds(self, term, params)

    def dump(self, value: timedelta, params: Params) -> str:
        return _spell(value)

    def _schema_notes(self, params: Params) -> list[str]:
        return bound_notes(self, params, _spell)

    def schema(self, params: Params) -> dict[str, Any]:
        # JSON Schema's format "duration" has neither a sign nor a fraction.
        iso = r"^-?P([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]{1,6})?S)?)?$"
        return {"type": "string", "pattern": iso}
