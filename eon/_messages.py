"""Message templates that every type shares, and how a template becomes a message."""

from __future__ import annotations

import re
from collections.abc import Mapping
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


_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def _show(detail: Any) -> str:
    if isinstance(detail, date | time):
        return detail.isoformat()
    return format(detail, "f") if isinstance(detail, Decimal) else str(detail)


def render(template: str, details: Mapping[str, Any]) -> str:
    """Translate a template, and fill in each ``{name}`` that is a detail. All else is text."""
    # A lazy string translates itself.
    text = host.translate(template) if type(template) is str else str(template)
    return _PLACEHOLDER.sub(lambda m: _show(details[m[1]]) if m[1] in details else m[0], text)
