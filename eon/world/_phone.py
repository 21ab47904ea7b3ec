"""Phone numbers."""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._form_text import MaybeLostPlus
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import filled
from eon.world._codes import code_param
from eon.world._places import country_name

if TYPE_CHECKING:
    from phonenumbers import NumberFormat, PhoneNumber

# The library would pick a number out of any text, and E.164 has no place for an extension.
_DIALLED = re.compile(r"[0-9\s+()./\-]{1,64}")
_NOT_DIGITS = re.compile("[^0-9]")
_NATIONAL = _("Must be a phone number for {country_name}, or start with + and a calling code.")
_NO_SUCH_NUMBER = _("Is not a possible phone number. Check its calling code and its length.")
_LETTERS = _("Must be a phone number alone, without letters or an extension.")
_AMBIGUOUS = _("Could be two different numbers. Start it with + and the calling code.")
_LOST_PLUS = _("Must start with + and the calling code. In a URL, write + as %2B.")


def _parse(text: str, country: str | None) -> PhoneNumber | None:
    """Return the number that text stands for, if it is a valid one."""
    import phonenumbers

    try:
        number = phonenumbers.parse(text, country)
    except phonenumbers.NumberParseException:
        return None
    return number if not number.extension and phonenumbers.is_valid_number(number) else None


def _may_lack_plus(digits: str, number: PhoneNumber) -> bool:
    """Return whether digits that were read as a national number are not written as one."""
    if digits != str(number.national_number):
        return False
    if digits.startswith(str(number.country_code)):
        return True
    for each in _formats(number.country_code or 0):
        leading = each.leading_digits_pattern
        if re.fullmatch(each.pattern or "", digits) and all(re.match(p, digits) for p in leading):
            return _needs_trunk_prefix(each)
    return False


@cache
def _formats(calling_code: int) -> list[NumberFormat]:
    """Return the formats of a calling code's numbers, if any of them needs a trunk prefix."""
    import phonenumbers

    main = phonenumbers.region_code_for_country_code(calling_code)
    metadata = phonenumbers.PhoneMetadata.metadata_for_region(main)
    formats = metadata.number_format if metadata else []
    return formats if any(map(_needs_trunk_prefix, formats)) else []


def _needs_trunk_prefix(format: NumberFormat) -> bool:
    """Return whether people write such a number with a prefix, as the 0 of "020 7946 0018"."""
    rule = (format.national_prefix_formatting_rule or "").replace("\\1", "")
    return any(map(str.isdigit, rule)) and not format.national_prefix_optional_when_formatting


@register
class Phone(Prim[str]):
    """A phone number. Its value is in the international E.164 form: +442079460018.

    A number in that form is accepted whatever the country.
    """

    parameters = [code_param("country", "The country of a number in national form.", None)]
    messages = {"invalid": _("Must be a phone number that starts with + and a calling code.")}
    examples = ["+442079460018"]
    widget = "tel"
    _reads_form_text = True

    def normalize(self, term: Any, params: Params) -> str:
        import phonenumbers

        text = filled(self, term)
        text = text[4:] if text[:4].lower() == "tel:" else text
        country = params["country"] if params["country"] in phonenumbers.SUPPORTED_REGIONS else None
        is_dialled = _DIALLED.fullmatch(text)
        number = _parse(text, country) if is_dialled else None
        if is_dialled and "+" not in text:
            digits, lost_plus = _NOT_DIGITS.sub("", text), type(term) is MaybeLostPlus
            is_doubtful = lost_plus or (number is not None and _may_lack_plus(digits, number))
            if is_doubtful and _parse(f"+{digits}", None) not in (None, number):
                raise Invalid(_LOST_PLUS if lost_plus else _AMBIGUOUS, details={})
        if number is not None:
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
        if re.search("[0-9]", text) and re.search(r"[^\W\d]", text):
            raise Invalid(_LETTERS, details={})
        if is_dialled and text.startswith("+"):
            raise Invalid(_NO_SUCH_NUMBER, details={})
        if country is None:
            self.fail()
        raise Invalid(_NATIONAL, details={"country_name": country_name(country)})

    def validate(self, term: str, params: Params) -> bool:
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
