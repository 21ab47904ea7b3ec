"""Countries, and the parts of an address that depend on one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import filled
from eon.world._codes import Code, code_param, upper

COUNTRY = code_param("country", "The country's ISO 3166-1 code.")

_UNKNOWN_COUNTRY = _("Cannot be checked, because the country is not known.")
_POSTAL_EXAMPLE = _("Must be a postal code of {country}, such as {example}.")
_ANY_POSTAL_CODE = re.compile("[A-Z0-9][A-Z0-9 -]{0,15}")


@cache
def _countries() -> dict[str, str]:
    import pycountry

    names = {c.alpha_2: getattr(c, "common_name", c.name) for c in pycountry.countries}
    return dict(sorted(names.items(), key=lambda item: unicodedata.normalize("NFD", item[1])))


def known_country(params: Params) -> str:
    """Return the ``country`` parameter. Only a real code gets into caches and messages."""
    country: str = params["country"]
    if country not in _countries():
        raise Invalid(_UNKNOWN_COUNTRY, details={})
    return country


class _PostalRules(NamedTuple):
    pattern: re.Pattern[str]
    prefix: str
    example: str | None


@cache
def _postal_rules(country: str) -> _PostalRules:
    import i18naddress

    rules = i18naddress.get_validation_rules({"country_code": country})
    matchers, examples = rules.postal_code_matchers, rules.postal_code_examples
    pattern = re.compile(matchers[0].pattern) if matchers else _ANY_POSTAL_CODE
    return _PostalRules(pattern, rules.postal_code_prefix.upper(), next(iter(examples), None))


@cache
def _subdivisions(country: str) -> dict[str, str]:
    import pycountry

    found: Any = pycountry.subdivisions.get(country_code=country)  # type: ignore[no-untyped-call]
    return dict(sorted((each.code, each.name) for each in found or ()))


@register
class Country(Code):
    """A country, by its two-letter ISO 3166-1 code."""

    messages = {"invalid": _("Must be a two-letter country code, such as SE.")}
    messages["invalid_choice"] = messages["invalid"]
    examples = ["SE", "GB"]

    def _names(self) -> Mapping[str, str]:
        return _countries()


@register
class PostalCode(Prim[str]):
    """A postal code in the form of its country, in upper case.

    Where no form is known, any short code of letters and digits is accepted.
    """

    parameters = [COUNTRY]
    messages = {"invalid": _("Must be a postal code.")}
    examples = ["SW1A 1AA"]
    example_args = {"country": "GB"}
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        text = upper(" ".join(filled(self, term).split()))
        rules = _postal_rules(known_country(params))
        spellings = (text, text.removeprefix(rules.prefix), text.replace(" ", ""))
        return next((each for each in spellings if self._fits(each, rules)), text)

    def validate(self, term: str, params: Params) -> bool:
        rules = _postal_rules(params["country"])
        if rules.example and not self._fits(term, rules):
            raise Invalid(_POSTAL_EXAMPLE, details={"example": rules.example})
        return self._fits(term, rules)

    @staticmethod
    def _fits(text: str, rules: _PostalRules) -> bool:
        # The patterns are not all anchored, and their \d would take the digits of any script.
        return bool(_ANY_POSTAL_CODE.fullmatch(text) and rules.pattern.fullmatch(text))

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}


@register
class Subdivision(Prim[str]):
    """A state, province or region of a country, by its ISO 3166-2 code.

    The country's part of the code may be left out: in the US, "CA" gives "US-CA".
    """

    parameters = [COUNTRY]
    messages = {
        "invalid": _("Must be the ISO 3166-2 code of a state, province or region."),
        "invalid_choice": _("Must be the ISO 3166-2 code of a subdivision of {country}."),
    }
    examples = ["US-CA"]
    example_args = {"country": "US"}
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        text = upper(filled(self, term))
        return text if "-" in text else f"{known_country(params)}-{text}"

    def validate(self, term: str, params: Params) -> bool:
        return term in _subdivisions(known_country(params)) or self.fail("invalid_choice")

    def labels(self, params: Params) -> Sequence[tuple[str, str]] | None:
        country = params["country"]
        return list(_subdivisions(country).items()) if country in _countries() else None

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
