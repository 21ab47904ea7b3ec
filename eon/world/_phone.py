"""Phone numbers."""

from __future__ import annotations

import re
from typing import Any

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import filled
from eon.world._codes import code_param

# The library would pick a number out of any text, and E.164 has no place for an extension.
# The marks are those of writing direction, which come along when a number is pasted.
_DIALLED = re.compile(r"[\d\s+()./\-\u2010-\u2015\u200e\u200f\u202a-\u202e]{1,64}")
_NATIONAL = _("Must be a phone number of {country}, or start with + and a country's calling code.")


@register
class Phone(Prim[str]):
    """A phone number. Its value is in the international E.164 form: +442079460018.

    A number in that form is accepted whatever the country.
    """

    parameters = [code_param("country", "The country of a number in national form.", None)]
    messages = {"invalid": _("Must be a phone number that starts with + and a calling code.")}
    examples = ["+442079460018"]
    widget = "tel"

    def normalize(self, term: Any, params: Params) -> str:
        import phonenumbers

        text = filled(self, term)
        country = params["country"] if params["country"] in phonenumbers.SUPPORTED_REGIONS else None
        try:
            number = phonenumbers.parse(text, country) if _DIALLED.fullmatch(text) else None
        except phonenumbers.NumberParseException:
            number = None
        if number is not None and not number.extension and phonenumbers.is_valid_number(number):
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
        if country is None:
            self.fail()
        raise Invalid(_NATIONAL, details={})

    def validate(self, term: str, params: Params) -> bool:
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
