"""JSON text from users, parsed so that any failure is a `CheckError` that says why."""

from __future__ import annotations

import json
from typing import Any

from django.utils.translation import gettext as _

import eon
from eon_django._errors import refusal


def parse_json(text: str) -> Any:
    """Return the data in a JSON text.

    NaN, infinities and over-long integers come through, for a type to refuse at their path.
    """
    try:
        return json.loads(text.removeprefix("\ufeff"), parse_int=_integer)
    except json.JSONDecodeError as error:
        message = _("Malformed JSON at line %(line)d, column %(column)d: %(cause)s.")
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        details = {"line": error.lineno, "column": error.colno, "cause": cause}
        raise refusal(message % details, "parse_error") from None
    except RecursionError:
        message = _("Must not be nested more than {limit} levels deep.")
        raise refusal(message.format(limit=eon.get_limits().max_depth), "too_deep") from None


def _integer(text: str) -> int:
    # Python refuses, or takes quadratic time, to convert a very long one. The stand-in is too
    # long as well, so it gets the same verdict.
    limit = eon.get_limits().max_number_length
    return int(text) if len(text) <= limit else 1 << 4 * limit
