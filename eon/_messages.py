"""Message templates that every type shares, and how a template becomes a message."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time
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

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
# What a sentence may well contain by chance: "2", "paid", "password".
_COMMONPLACE = re.compile(r".{0,3}|[a-z]{4,8}")


def _show(detail: Any) -> str:
    if isinstance(detail, date | time):
        return detail.isoformat()
    return format(detail, "f") if isinstance(detail, Decimal) else str(detail)


def _translated(template: str) -> str:
    # A lazy string translates itself.
    return host.translate(template) if type(template) is str else str(template)


def render(template: str, details: Mapping[str, Any]) -> str:
    """Translate a template, and fill in each ``{name}`` that is a detail. All else is text."""
    text = _translated(template)
    return _PLACEHOLDER.sub(lambda m: _show(details[m[1]]) if m[1] in details else m[0], text)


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
