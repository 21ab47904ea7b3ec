"""Message templates that every type shares, and how a template becomes a message."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from eon._host import host


def _(template: str) -> str:
    """Mark a template for translation, which happens when an issue is reported."""
    return template


SHARED_MESSAGES = {
    "required": _("This field is required."),
    "null": _("Must not be null."),
    "blank": _("Must not be blank."),
    "invalid": _("Must be a valid {type}."),
    "unknown_key": _("Unknown key."),
    "missing_parameter": _("Cannot be checked without {sibling}."),
    "no_match": _("Must be one of: {alternatives}."),
    "too_deep": _("Must not be nested more than {limit} levels deep."),
    "too_large": _("Is too large."),
    "unique": _("Must not repeat an earlier item."),
}

NOT_A_LIST = _("Must be a list.")
NOT_AN_OBJECT = _("Must be an object.")

#: What is said in place of a message that would state a secret.
DISCREET_MESSAGES = {
    "invalid": _("Is not valid."),
    "invalid_choice": _("Is not an allowed value."),
    "min_value": _("Is below the allowed minimum."),
    "max_value": _("Is above the allowed maximum."),
    "min_length": _("Is too short."),
    "max_length": _("Is too long."),
    "max_digits": _("Has too many digits."),
    "max_decimal_places": _("Has too many decimal places."),
}

# How a template reads where one of its details is 0 or 1.
_FOR_COUNT = {
    "Must have at most {places} decimal places.": {
        ("places", 0): _("Must be a whole number."),
        ("places", 1): _("Must have at most 1 decimal place."),
    },
    "Must have at most {places} decimal places in {currency}.": {
        ("places", 0): _("Must be a whole number, since {currency} has no decimal places."),
    },
    "Must have at most {max_digits} digits, counting {places} after the point.": {
        ("places", 0): _("Must have at most {max_digits} digits."),
    },
    "Must have at most {max_length} characters.": {
        ("max_length", 1): _("Must have at most 1 character."),
    },
}

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def show(detail: Any) -> str:
    if isinstance(detail, date | time):
        return detail.isoformat()
    return format(detail, "f") if isinstance(detail, Decimal) else str(detail)


def readable(detail: Any) -> str:
    """Return a detail as a person would write it. A moment is in the reader's time zone."""
    if isinstance(detail, datetime):
        moment = local(detail)
        return f"{moment.date()} {readable(moment.time())} {moment.tzname() or ''}".rstrip()
    if isinstance(detail, time):
        return detail.isoformat("seconds" if detail.second else "minutes")
    if isinstance(detail, timedelta):
        size = abs(detail)
        seconds = Decimal(f"{size.seconds % 60}.{size.microseconds:06}".rstrip("0"))
        parts = {"d": size.days, "h": size.seconds // 3600, "min": size.seconds // 60 % 60}
        words = [f"{count} {unit}" for unit, count in {**parts, "s": seconds}.items() if count]
        return "-" * (detail != size) + (" ".join(words) or "0 s")
    return show(detail)


def local(detail: Any) -> Any:
    """Return a moment in the reader's time zone, and anything else as it is."""
    if isinstance(detail, datetime) and detail.tzinfo and (zone := host.timezone()):
        with suppress(OverflowError):
            return detail.astimezone(zone)
    return detail


def _translated(template: str) -> str:
    # A lazy string translates itself.
    return host.translate(template) if type(template) is str else str(template)


def render(template: str, details: Mapping[str, Any]) -> str:
    """Translate a template, and fill in each ``{name}`` that is a detail. All else is text."""
    variants = _FOR_COUNT.get(template, {}) if type(template) is str else {}
    fitting = (text for (name, count), text in variants.items() if details.get(name) == count)
    text = _translated(next(fitting, template))
    return _PLACEHOLDER.sub(lambda m: readable(details[m[1]]) if m[1] in details else m[0], text)


def dates_in(message: str, details: Mapping[str, Any]) -> dict[str, Any]:
    """Return the dates and times that a message states, by their text in it."""
    dates = (each for each in details.values() if isinstance(each, date | time))
    return {text: local(each) for each in dates if (text := readable(each)) in message}


def placeholders(template: str) -> list[str]:
    return _PLACEHOLDER.findall(_translated(template))
