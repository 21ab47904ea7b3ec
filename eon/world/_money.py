"""Currencies, amounts, and the numbers of accounts and taxpayers."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon._spelling import spelled
from eon.types._constraints import filled
from eon.types._decimals import FixedPoint, usual_text
from eon.types._numbers import STRICT
from eon.world._codes import Code, code_param, upper
from eon.world._names import translator
from eon.world._places import COUNTRY, country_name, known_country

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut

_LONGEST_NUMBER = 64
_UNKNOWN_CURRENCY = _("Cannot be checked, because the currency is not known.")
_NO_VAT = _("Cannot be checked: no form of VAT number is known for {country_name}.")
_VAT_OF_COUNTRY = _("Must be a VAT number for {country_name}, with the right check digits.")
_NOT_IN_USE = _("No currency in use has this code: it is unknown, or has been withdrawn.")


@cache
def _currencies() -> dict[str, Any]:
    import iso4217

    return {each.code: each for each in sorted(iso4217.Currency, key=lambda each: each.code)}


@register
class Currency(Code):
    """A currency, by its three-letter ISO 4217 code."""

    messages = {"invalid": _("Must be a three-letter currency code, such as EUR.")}
    messages["invalid_choice"] = messages["invalid"]
    examples = ["EUR", "JPY"]

    def _codes(self) -> Collection[str]:
        return _currencies()

    def _cause(self, text: str) -> str | None:
        return _NOT_IN_USE if re.fullmatch("[A-Z]{3}", text) else None

    def labels(self, params: Params) -> Sequence[tuple[str, str]]:
        translate = translator("iso4217")
        names = ((code, each.currency_name) for code, each in _currencies().items())
        return [(code, f"{code} ({translate(name)})") for code, name in names]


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
    return text if len(text) <= _LONGEST_NUMBER else type.fail()


@register
class Iban(Prim[str]):
    """An international bank account number. Its value has no spaces."""

    messages = {"invalid": _("Must be an IBAN with the right check digits.")}
    examples = ["GB82WEST12345698765432"]
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        from stdnum import iban

        return iban.compact(_compact(self, term).removeprefix("IBAN").removeprefix(":"))

    def validate(self, term: str, params: Params) -> bool:
        from stdnum import iban

        # The national checks look banks up in lists, which would refuse the account of a new one.
        return term.isascii() and iban.is_valid(term, check_country=False)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}


@cache
def _vat_rules(country: str) -> Any:
    from stdnum.util import get_cc_module

    return get_cc_module(country, "vat")


def _valid(rules: Any, text: str) -> str | None:
    """Return the number as one of python-stdnum's modules writes it, if it is valid."""
    try:
        return str(rules.validate(text))
    except ValueError:
        return None


@register
class VatNumber(Prim[str]):
    """A VAT number of a country, checked by form and check digits.

    Its value has the country's prefix, if the country uses one.
    """

    parameters = [COUNTRY]
    messages = {"invalid": _("Must be a VAT number.")}
    examples = ["DE136695976"]
    example_args = {"country": "DE"}
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        text, country = _compact(self, term), known_country(params)
        rules = _vat_rules(country)
        if rules is None:
            raise Invalid(_NO_VAT, details={"country_name": country_name(country)})
        usual = "EL" if country == "GR" else country  # Greece goes by EL in VAT numbers.
        # Northern Ireland has a prefix of its own, for trade with the EU.
        prefix = "XI" if country == "GB" and text.startswith("XI") else usual
        number = _valid(rules, text) or _valid(rules, text.removeprefix(prefix))
        if number is None:
            raise Invalid(_VAT_OF_COUNTRY, details={"country_name": country_name(country)})
        current = prefix + number if _valid(rules, prefix + number) else number
        return spelled(term, current, lambda: usual + number.removeprefix(usual))

    def validate(self, term: str, params: Params) -> bool:
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
