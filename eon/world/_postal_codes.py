"""Postal codes."""

from __future__ import annotations

import re
import string
from functools import cache
from typing import Any

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon._spelling import spelled
from eon.types._constraints import filled
from eon.world._codes import upper
from eon.world._places import COUNTRY, country_name, known_country

_OF_COUNTRY = _("Must be a postal code for {country_name}, such as {example}.")
_ANY_CODE = re.compile("[A-Z0-9][A-Z0-9 -]{0,15}")
_SHAPE = str.maketrans(string.digits + string.ascii_uppercase, "9" * 10 + "A" * 26)
# The library's examples for Sweden lack the space that its post asks for.
_EXAMPLES = {"SE": ["114 55"]}


def _compact(text: str) -> str:
    return text.replace(" ", "").replace("-", "")


class _Format:
    """A country's pattern says where a separator may stand, and its examples whether one does."""

    def __init__(self, country: str) -> None:
        import i18naddress

        rules = i18naddress.get_validation_rules({"country_code": country})
        matchers = rules.postal_code_matchers
        self._pattern = re.compile(matchers[0].pattern) if matchers else _ANY_CODE
        self._prefix: str = rules.postal_code_prefix.upper()
        self.examples: list[str] = _EXAMPLES.get(country, rules.postal_code_examples)
        self._shapes = {each.translate(_SHAPE) for each in self.examples}
        self._is_separated = any(each != _compact(each) for each in self.examples)

    def fits(self, text: str) -> bool:
        # The patterns are not all anchored, and their \d would take the digits of any script.
        return bool(_ANY_CODE.fullmatch(text) and self._pattern.fullmatch(text))

    def usual_spelling(self, text: str) -> str:
        """Return a code as the country writes it. Other text stays as it is."""
        if self._pattern is _ANY_CODE or text.translate(_SHAPE) in self._shapes:
            return text
        compact = _compact(text)
        for code in (compact, compact.removeprefix(_compact(self._prefix))):
            if _ANY_CODE.fullmatch(code):
                split = [code[:at] + gap + code[at:] for gap in "- " for at in range(1, len(code))]
                spellings = [*split, code] if self._is_separated else [code, *split]
                if usual := next(filter(self.fits, spellings), None):
                    return usual
        return text

    def former_spelling(self, text: str) -> str | None:
        spellings = (text, text.removeprefix(self._prefix), text.replace(" ", ""))
        return next(filter(self.fits, spellings), None)


_format = cache(_Format)


@register
class PostalCode(Prim[str]):
    """A postal code, in upper case and in the usual spelling of its country.

    Where no form is known, any short code of letters and digits is accepted.
    """

    parameters = [COUNTRY]
    messages = {"invalid": _("Must be a postal code.")}
    examples = ["SW1A 1AA"]
    example_args = {"country": "GB"}
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        text = upper(" ".join(filled(self, term).split()))
        format = _format(known_country(params))
        return spelled(term, format.usual_spelling(text), lambda: format.former_spelling(text))

    def validate(self, term: str, params: Params) -> bool:
        format = _format(params["country"])
        if format.fits(term):
            return True
        if not format.examples:
            self.fail()
        details = {"example": format.examples[0], "country_name": country_name(params["country"])}
        raise Invalid(_OF_COUNTRY, details=details)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
