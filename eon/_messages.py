"""Message templates that every type shares, and how a template becomes a message."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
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
# What a sentence may well contain by chance: "2", "paid", "password".
_COMMONPLACE = re.compile(r".{0,3}|[a-z]{4,8}")


def _show(detail: Any) -> str:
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
    return _show(detail)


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


@dataclass(slots=True)
class Withheld:
    """What one message must not state."""

    #: The parameters that may hold a secret.
    params: set[str] = field(default_factory=set)
    #: The secrets that the callback could see.
    secrets: list[Any] = field(default_factory=list)
    #: The rest of its input.
    others: list[Any] = field(default_factory=list)
    #: Whether there was too much to look through, so that nothing but fixed templates is safe.
    everything: bool = False

    def add(self, other: Withheld) -> None:
        self.params |= other.params
        self.secrets += other.secrets
        self.others += other.others
        self.everything |= other.everything

    def covers(self, name: str, detail: Any, params: Mapping[str, Any]) -> bool:
        """Return whether a placeholder is a secret, or may have been worked out from one."""
        if name in self.params or (self.params and name not in params):
            return True
        same_kind = (each for each in self.secrets if isinstance(detail, (str, type(each))))
        text = _show(detail)
        return text in _texts(same_kind) or self.is_in(text)

    def is_in(self, text: str) -> bool:
        """Return whether text that a callback has put together quotes a secret.

        Where it only repeats other input, that does not count: a sender could test guesses so.
        """
        if self.everything:
            return True
        quoted = [s for s in _texts(self.secrets) if s in text and not _COMMONPLACE.fullmatch(s)]
        echoes = [each for each in _texts(self.others) if each in text] if quoted else []
        return any(text.count(s) > sum(echo.count(s) for echo in echoes) for s in quoted)


def _texts(values: Iterable[Any]) -> set[str]:
    """Return values as a message would spell them. Python refuses to spell a huge integer."""
    spellable = (v for v in values if not isinstance(v, int) or v.bit_length() < 2000)
    return {(_show(v) if isinstance(v, date | time) else str(v)).strip() for v in spellable}
