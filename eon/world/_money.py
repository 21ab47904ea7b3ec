"""Currencies, amounts, and the numbers of accounts and taxpayers."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import filled
from eon.types._decimals import FixedPoint, usual_text
from eon.types._numbers import STRICT
from eon.world._codes import Code, code_param, upper
from eon.world._places import COUNTRY, known_country

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut

_LONGEST_NUMBER = 64
_UNKNOWN_CURRENCY = _("Cannot be checked, because the currency is not known.")
_NO_VAT = _("Cannot be checked: no form of VAT number is known for {country}.")
_VAT_OF_COUNTRY = _("Must be a VAT number of {country}.")


@cache
def _currencies() -> dict[str, Any]:
    import iso4217

    return {each.code: each for each in sorted(iso4217.Currency, key=lambda each: each.code)}


@cache
def _currency_names() -> dict[str, str]:
    return {code: f"{code} ({each.currency_name})" for code, each in _currencies().items()}


@register
class Currency(Code):
    """A currency, by its three-letter ISO 4217 code."""

    messages = {"invalid": _("Must be a three-letter currency code, such as EUR.")}
    messages["invalid_choice"] = messages["invalid"]
    examples = ["EUR", "JPY"]

    def _names(self) -> Mapping[str, str]:
        return _currency_names()


@register
class Amount(FixedPoint):
    """An amount of money, as a decimal with as many places as its currency has."""

    parameters = [code_param("currency", "The currency's ISO 4217 code."), STRICT]
    messages = {
        "max_decimal_places": _("Must have at most {places} decimal places in {currency}."),
    }
    examples = ["19.90"]
    example_args = {"currency": "EUR"}

    def _places(self, params: Params) -> int | None:
        currency = _currencies().get(params["currency"])
        return None if currency is None else currency.exponent

    def validate(self, term: Any, params: Params) -> bool:
        if params["currency"] not in _currencies():
            raise Invalid(_UNKNOWN_CURRENCY, details={})
        return super().validate(term, params)

    def shortcut(self, code: Shortcut) -> str:
        return self._read_shortcut(code)

    def dump_shortcut(self, code: Shortcut) -> str:
        return self._write_shortcut(code)

    def _require_usual(self, code: Shortcut, text: str, *, is_own: bool = False) -> None:
        most = code.constant("max_digits")
        tests = {name: usual_text(each.exponent, most) for name, each in _currencies().items()}
        code.use("currency")
        code.attempt(f"{{usual}}[{{currency}}]({text})", usual=tests)


def _compact(type: Prim[str], term: Any) -> str:
    text = upper("".join(filled(type, term).split()))
    return text if text.isascii() and len(text) <= _LONGEST_NUMBER else type.fail()


@register
class Iban(Prim[str]):
    """An international bank account number. Its value has no spaces."""

    messages = {"invalid": _("Must be an IBAN with the right check digits.")}
    examples = ["GB82WEST12345698765432"]
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        from stdnum import iban

        return iban.compact(_compact(self, term))

    def validate(self, term: str, params: Params) -> bool:
        from stdnum import iban

        # The national checks look banks up in lists, which would refuse the account of a new one.
        return iban.is_valid(term, check_country=False)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}


@register
class VatNumber(Prim[str]):
    """A VAT number of a country, checked by form and check digits. Its value has the prefix."""

    parameters = [COUNTRY]
    messages = {"invalid": _("Must be a VAT number.")}
    examples = ["DE136695976"]
    example_args = {"country": "DE"}
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        from stdnum.util import get_cc_module

        text, country = _compact(self, term), known_country(params)
        rules = get_cc_module(country, "vat")
        if rules is None:
            raise Invalid(_NO_VAT, details={})
        prefix = "EL" if country == "GR" else country  # Greece goes by EL in VAT numbers.
        for spelling in (text, text.removeprefix(prefix)):
            if rules.is_valid(spelling):
                number = rules.validate(spelling)
                return number if number.startswith(prefix) else prefix + number
        raise Invalid(_VAT_OF_COUNTRY, details={})

    def validate(self, term: str, params: Params) -> bool:
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
