import subprocess
import sys
from decimal import Decimal

import i18naddress
import pytest

from eon import check_obj
from eon.adapters import describe
from eon.types import String
from eon.world import Amount, Country, Currency, Iban, Phone, PostalCode, Subdivision, VatNumber
from tests.core.samples import codes, issues


@pytest.mark.parametrize(
    ("type", "term", "value"),
    [
        (Country(), " se ", "SE"),
        (Currency(), "eur", "EUR"),
        (Phone(), "+44 (0)20 7946-0018", "+442079460018"),
        (Phone(country="gb"), "020 7946 0018", "+442079460018"),
        (Phone(country="SE"), "+442079460018", "+442079460018"),
        (PostalCode(country="GB"), " sw1a  1aa", "SW1A 1AA"),
        (PostalCode(country="SE"), "SE-114 55", "114 55"),
        (PostalCode(country="DE"), "10 115", "10115"),
        (PostalCode(country="AE"), "x1", "X1"),
        (Subdivision(country="US"), "ca", "US-CA"),
        (VatNumber(country="DE"), "136 695 976", "DE136695976"),
        (VatNumber(country="GR"), "el 094259216", "EL094259216"),
        (VatNumber(country="CH"), "CHE-107.787.577 IVA", "CHE107787577IVA"),
        (Iban(), "gb82 west 1234 5698 7654 32", "GB82WEST12345698765432"),
        (Amount(currency="KWD"), "1.234", Decimal("1.234")),
        (Amount(currency="JPY"), "150.00", Decimal(150)),
        (Amount(currency="EUR"), 7, Decimal("7.00")),
        (Amount(currency="XAU"), "0.12345", Decimal("0.12345")),
    ],
    ids=str,
)
def test_accepts(type, term, value):
    assert repr(type.check(term)) == repr(value)
    assert type.test(value)


@pytest.mark.parametrize(
    ("type", "term", "code"),
    [
        (Country(), "ZZ", "invalid_choice"),
        (Country(), "ß", "invalid_choice"),
        (Currency(), "", "blank"),
        (Phone(), "020 7946 0018", "invalid"),
        (Phone(country="GB"), "020 7946 0018 ext. 5", "invalid"),
        (Phone(country="GB"), "call 020 7946 0018", "invalid"),
        (Phone(country="GB"), 2079460018, "invalid"),
        (PostalCode(country="GB"), "GIR 0AA X", "invalid"),
        (PostalCode(country="DE"), "1011⁵", "invalid"),
        (PostalCode(country="../x"), "10115", "invalid"),
        (Subdivision(country="SE"), "US-CA", "invalid_choice"),
        (VatNumber(country="DE"), "DE136695977", "invalid"),
        (VatNumber(country="SE"), "DE136695976", "invalid"),
        (Iban(), "GB82WEST12345698765433", "invalid"),
        (Amount(currency="JPY"), "1.50", "max_decimal_places"),
        (Amount(currency="ZZZ"), "1", "invalid"),
    ],
    ids=str,
)
def test_refuses(type, term, code):
    assert codes(type.check, term) == {"": code}


def test_a_country_that_is_plain_text_never_gets_into_a_message():
    decl = {"country": String, "a": PostalCode, "b": Phone, "c": Subdivision, "d": VatNumber}
    found = issues(check_obj, dict.fromkeys(decl, "X-1") | {"country": "SECRET"}, decl)
    assert len(found) == 4
    assert not any("SECRET" in issue.message for issue in found)


def test_the_example_in_a_message_is_a_postal_code_of_that_country():
    stated = {}
    for country, _name in describe(Country).labels():
        message = issues(PostalCode(country=country).check, "?")[0].message
        stated[country] = message.partition("such as ")[2].removesuffix(".")
        known = i18naddress.get_validation_rules({"country_code": country}).postal_code_examples
        assert stated[country].replace(" ", "") in ([c.replace(" ", "") for c in known] or [""])
        assert not known or PostalCode(country=country).check(stated[country]) == stated[country]
    assert (stated["PL"], stated["AE"]) == ("00-950", "")


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_without_the_extra_the_import_says_what_to_install():
    result = run_python(
        "import sys; sys.modules['phonenumbers'] = None\n"
        "import eon; print('integer' in eon.registry, 'phone' in eon.registry)\n"
        "import eon.world"
    )
    assert result.stdout == "True False\n"
    assert "django-eon[world]" in result.stderr


def test_importing_loads_neither_django_nor_any_data():
    heavy = {"bson", "django", "i18naddress", "iso4217", "phonenumbers", "pycountry", "stdnum"}
    result = run_python(f"import sys, eon.world; print({heavy} & sys.modules.keys())")
    assert result.stdout == "set()\n"
