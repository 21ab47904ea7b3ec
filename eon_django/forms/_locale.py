"""From the active locale's numbers and dates to the forms that types read."""

from __future__ import annotations

import re
from datetime import datetime

from django.conf import settings
from django.utils.formats import get_format
from django.utils.translation import gettext as _

from eon.adapters import form_text, plain_text
from eon_django._errors import refusal


def plain_number(text: str, *, local_form: bool) -> str:
    """Return a number with a decimal point and no grouping. Other text is left to the type.

    ``local_form`` says that it was typed as text. A number input sends the plain form.
    """
    typed = plain_text(text)
    plain = _without_locale(typed, local_form)
    # A decimal comma leaves no doubt. A point does: English is what a site speaks by default.
    return plain if plain != typed else form_text(typed or text)


def _without_locale(text: str, local_form: bool) -> str:
    point, comma = get_format("DECIMAL_SEPARATOR"), get_format("THOUSAND_SEPARATOR")
    gap = r"\s" if comma.isspace() else re.escape(comma)
    fraction = f"(?:{re.escape(point)}([0-9]+))?"
    match = re.fullmatch(f"([+-]?[0-9]+){fraction}", text)
    if match is None and comma:
        whole = f"([+-]?[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{2,3}})*{gap}[0-9]{{3}})"
        match = re.fullmatch(whole + fraction, text)
        is_plain_too = match is not None and not match[2] and comma == "." and text.count(".") == 1
        if is_plain_too and not local_form:
            return text
        if match is not None and point != "." and not settings.USE_THOUSAND_SEPARATOR:
            message = _("Must be written without a thousands separator, such as {example}.")
            raise refusal(message.format(example=f"1234{point}50"), "invalid")
        if not settings.USE_THOUSAND_SEPARATOR:
            return text
    if match is None:
        return text
    digits = re.sub("[^0-9+-]", "", match[1])
    return f"{digits}.{match[2]}" if match[2] else digits


def local_number(text: str) -> str:
    return text.replace(".", get_format("DECIMAL_SEPARATOR"))


def local_moment(text: str, formats: str) -> datetime | None:
    """Parse text in one of the locale's input formats. ISO 8601 is for the type to judge."""
    starts_with_year = text[4:5] == "-" and text[:4].isdigit()
    for format in get_format(formats):
        if starts_with_year and not format.startswith("%Y"):
            continue  # A format that fails takes longer than all the rest of a form's cleaning.
        if not format.startswith(("%Y-%m-%d", "%H:%M")) or "%p" in format:
            if formats == "DATETIME_INPUT_FORMATS" and "%M" not in format:
                continue  # A day alone is no moment.
            try:
                return datetime.strptime(plain_text(text), format)
            except (ValueError, re.error):
                continue
    return None
