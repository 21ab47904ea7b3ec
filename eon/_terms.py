"""Questions about a single term that both the engine and the built-in types ask."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from eon._host import host
from eon._messages import _

UNFIT_TEXT = _("Must not contain a NUL character or a lone surrogate.")
LONG_NUMBER = _("Must be a number of at most {limit} characters.")
NOT_FINITE = _("Must be a finite number.")

_KINDS = {
    type(None): "null",
    bool: "boolean",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    tuple: "array",
    Mapping: "object",
}


def json_kind(term: Any) -> str | None:
    """Return the JSON type of a term, with integers among the numbers."""
    if isinstance(term, host.lazy_text):
        return "string"
    return next((kind for cls, kind in _KINDS.items() if isinstance(term, cls)), None)


def is_fit_text(text: str) -> bool:
    """Return whether every database and encoding can take a text."""
    if text.isprintable():
        return True
    try:
        return b"\0" not in str.encode(text)
    except UnicodeEncodeError:  # A lone surrogate.
        return False


def is_long_integer(number: int) -> bool:
    limit = host.limits.max_number_length
    # Three bits make less than a digit, so most numbers are spared the power.
    return number.bit_length() > 3 * limit and not -(10 ** (limit - 1)) < number < 10**limit


def has_colliding_hashes(items: Any) -> bool:
    """Return whether a set of these items would take quadratic time to build.

    The hashes of numbers are not randomized, so a sender can make them all the same.
    """
    seen: dict[int, list[Any]] = {}
    for item in items:
        alike = seen.setdefault(hash(item), [])
        if item not in alike:
            alike.append(item)
            if len(alike) > 32:
                return True
    return False
