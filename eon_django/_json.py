"""JSON text from and for users. A failure to parse it is a `CheckError` that says why."""

from __future__ import annotations

import json
import math
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

import eon
from eon_django._errors import refusal, too_deep


def parse_json(text: str) -> Any:
    """Return the data in a JSON text.

    NaN, infinities and over-long integers come through, for a type to refuse at their path.
    """
    try:
        return json.loads(text.removeprefix("\ufeff"), parse_int=_integer, parse_float=_float)
    except json.JSONDecodeError as error:
        message = _("Malformed JSON at line %(line)d, column %(column)d: %(cause)s.")
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        details = {"line": error.lineno, "column": error.colno, "cause": cause}
        raise refusal(message % details, "parse_error") from None
    except RecursionError:
        raise too_deep() from None


def json_text(term: Any) -> str:
    """Return data as JSON text for a person to edit."""
    return encodable(json.dumps(term, ensure_ascii=False, indent=2, default=str))


def encodable(text: str) -> str:
    """Return text with each lone surrogate as an escape: JSON can spell one, and UTF-8 cannot."""
    return text.encode(errors="backslashreplace").decode()


def pointer_keys(pointer: str) -> list[str]:
    """Return the keys that a well-formed JSON Pointer spells."""
    return [token.replace("~1", "/").replace("~0", "~") for token in pointer.split("/")[1:]]


class _Rounded(float):
    """A float whose ``repr`` is still the number that was sent, so that exact types refuse it."""

    text: str

    def __repr__(self) -> str:
        return self.text


def _float(text: str) -> float:
    number = float(text)
    # A float keeps any 15 digits. An exponent is cut to what a decimal can hold.
    if (number and len(text) <= 16) or not math.isfinite(number):
        return number
    digits, _e, exponent = text.lower().partition("e")
    sent = text if len(exponent) < 9 else f"{digits}e-999999"
    if Decimal(sent) == Decimal(repr(number)):
        return number
    rounded = _Rounded(number)
    rounded.text = sent
    return rounded


def _integer(text: str) -> int:
    # Python refuses, or takes quadratic time, to convert a very long one. The stand-in is too
    # long as well, so it gets the same verdict.
    limit = eon.get_limits().max_number_length
    return int(text) if len(text) <= limit else 1 << 4 * limit
