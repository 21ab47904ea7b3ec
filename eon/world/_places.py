"""Countries, and the parts of an address that depend on one."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import Params
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import filled
from eon.world._codes import Code, code_param, upper
from eon.world._names import by_name, translator

COUNTRY = code_param("country", "The country's ISO 3166-1 code.")

_UNKNOWN_COUNTRY = _("Cannot be checked, because the country is not known.")
_NO_SUCH_COUNTRY = _("No country has this code.")
# ISO 3166-1 reserves these, and the EU uses them.
_MISTAKEN = {
    "UK": _("The code of the United Kingdom is GB."),
    "EL": _("The code of Greece is GR."),
}


@cache
def _countries() -> dict[str, str]:
    import pycountry

    names = {c.alpha_2: getattr(c, "common_name", c.name) for c in pycountry.countries}
    return {"XK": "Kosovo"} | names  # Not in ISO 3166-1, but banks, posts and the EU agree on it.


def country_name(country: str) -> str:
    """Return the name of a country in the reader's language."""
    return translator("iso3166-1")(_countries().get(country, country))


def known_country(params: Params) -> str:
    """Return the ``country`` parameter. Only a real code gets into caches and messages."""
    country: str = params["country"]
    if country not in _countries():
        raise Invalid(_UNKNOWN_COUNTRY, details={})
    return country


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

    def _codes(self) -> Collection[str]:
        return _countries()

    def _cause(self, text: str) -> str | None:
        return _MISTAKEN.get(text, _NO_SUCH_COUNTRY) if re.fullmatch("[A-Z]{2}", text) else None

    def labels(self, params: Params) -> Sequence[tuple[str, str]]:
        translate = translator("iso3166-1")
        return sorted(((code, translate(name)) for code, name in _countries().items()), key=by_name)


@register
class Subdivision(Prim[str]):
    """A state, province or region of a country, by its ISO 3166-2 code.

    The country's part of the code may be left out: in the US, "CA" gives "US-CA".
    """

    parameters = [COUNTRY]
    messages = {
        "invalid": _("Must be the ISO 3166-2 code of a state, province or region."),
        "invalid_choice": _("Must be the code of a state, province or region in {country_name}."),
    }
    examples = ["US-CA"]
    example_args = {"country": "US"}
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        text = upper(filled(self, term))
        return text if "-" in text else f"{known_country(params)}-{text}"

    def validate(self, term: str, params: Params) -> bool:
        country = known_country(params)
        if term not in _subdivisions(country):
            self.fail("invalid_choice", country_name=country_name(country))
        return True

    def labels(self, params: Params) -> Sequence[tuple[str, str]] | None:
        country, translate = params["country"], translator("iso3166-2")
        if country not in _countries():
            return None
        return [(code, translate(name)) for code, name in _subdivisions(country).items()]

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}
