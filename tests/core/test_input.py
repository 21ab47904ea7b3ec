"""Input as people paste it and as programs write it."""

import json
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import i18naddress
import jsonschema
import phonenumbers
import pytest
from django.utils import translation
from stdnum.util import get_cc_module

import eon
from eon import types as t
from eon import world as w
from eon.adapters import describe
from tests.core.samples import issues

BUILT_IN = {
    name: cls
    for name in sorted(eon.registry)
    if (cls := eon.registry[name]).__module__.startswith("eon.") and cls.examples
}
COUNTRIES = [code for code, _name in describe(w.Country).labels()]


def digits_from(zero):
    return lambda text: text.translate({ord("0") + n: ord(zero) + n for n in range(10)})


AROUND_ANY_TEXT = {
    "spaces": " \t{}\r\n".format,
    "no-break spaces": "\xa0{}\u202f\u3000".format,
    "byte-order mark": "\ufeff{}".format,
    "zero-width spaces": "\u200b {} \u200b".format,
}
WAYS = AROUND_ANY_TEXT | {
    "direction marks": "\u200e{}\u200f".format,
    "embedding": "\u202a{}\u202c".format,
    "isolate": "\u2066{}\u2069".format,
    "joiners": "\u2060{}\u200d".format,
    "full-width digits": digits_from("\uff10"),
    "Arabic-Indic digits": digits_from("\u0660"),
    "Persian digits": digits_from("\u06f0"),
    "minus": lambda text: text.replace("-", "\u2212"),
    "hyphen": lambda text: text.replace("-", "\u2011"),
    "narrow space": lambda text: text.replace(" ", "\u202f"),
    "ideographic stop": lambda text: text.replace(".", "\u3002"),
    "zero-width inside": lambda text: f"{text[:-1]}\u200b{text[-1:]}",
}
# In free text and in the path of a URL, any character may be meant.
FREE = {
    "any": {},
    "string": AROUND_ANY_TEXT,
    "url": {k: WAYS[k] for k in WAYS if "digits" not in k},
}


def respelled(term, way, description):
    """Respell the parts of a term that are not free text."""
    if isinstance(term, list):
        parts = description.items * (len(term) if description.shape == "list" else 1)
        return [respelled(item, way, part) for item, part in zip(term, parts, strict=True)]
    if isinstance(term, dict) and description.shape != "value":
        fields = description.variants.get(term.get(description.tag), description).fields
        return {k: respelled(v, way, fields.get(k) or description.element) for k, v in term.items()}
    if description.shape == "sum":
        return respelled(term, way, description.items[0]) if way in AROUND_ANY_TEXT else term
    if term is None or way not in FREE.get(description.type.name, WAYS):
        return term
    return WAYS[way](term if isinstance(term, str) else json.dumps(term))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_respelled_example_gives_the_clean_value_or_a_named_cause(name):
    type = BUILT_IN[name](**BUILT_IN[name].example_args)
    for example in type.examples:
        for way in WAYS:
            term = respelled(example, way, describe(type))
            if way == "zero-width inside" and name in ("email", "url"):
                assert "invisible" in issues(type.check, term)[0].message
            else:
                assert repr(type.check(term)) == repr(type.check(example)), way


@pytest.mark.parametrize(
    ("type", "term", "value"),
    [
        (t.String(), "\u200fשלום\u200e \U0001f469\u200d", "\u200fשלום\u200e \U0001f469\u200d"),
        (t.String(trim=False), "\u200ba", "\u200ba"),
        (t.Decimal(), "\u0661\u066b\u0665", Decimal("1.5")),
        (w.Amount(currency="CLP"), "500.000", Decimal(500)),
        (t.Time(), "9:05", time(9, 5)),
        (t.Date(), "2026-6-1", date(2026, 6, 1)),
        (t.DateTime(), "2026-6-1 9:05-0130", datetime(2026, 6, 1, 10, 35, tzinfo=UTC)),
        (t.DateTime(), "2026-06-01T12:00:00.1234567Z", datetime(2026, 6, 1, 12, 0, 0, 123456, UTC)),
        (t.Email(), "mailto:ada\uff20example\u3002com", "ada@example.com"),
        (t.Email(), "a@\u092d\u0967.example", "a@\u092d\u0967.example"),
        (t.URL(), "https://example\u3002com/a\u3002b", "https://example.com/a\u3002b"),
        (t.Choice(["a\u2013b", "a-b"]), "\u200ba\u2013b", "a\u2013b"),
        (w.Iban(), "IBAN: GB82 WEST 1234 5698 7654 32", "GB82WEST12345698765432"),
        (w.Phone(), "tel:+44\u202f20\u202f7946\u202f0018", "+442079460018"),
        (w.Phone(country="GB"), "442079460018", "+442079460018"),
        (w.Phone(country="US"), "6562345678", "+16562345678"),
        (w.Phone(country="IN"), "6581234567", "+916581234567"),
        (w.VatNumber(country="GB"), "XI980780684", "XI980780684"),
        (w.VatNumber(country="GB"), "980780684", "GB980780684"),
        (w.VatNumber(country="MC"), "FR53000004605", "FR53000004605"),
        (w.VatNumber(country="IN"), "27AAPFU0939F1ZV", "27AAPFU0939F1ZV"),
        (w.VatNumber(country="RO"), "18547290", "RO18547290"),
        (w.PostalCode(country="GB"), "SW1A1AA", "SW1A 1AA"),
        (w.PostalCode(country="NL"), "1234AB", "1234 AB"),
        (w.PostalCode(country="PL"), "00950", "00-950"),
        (w.PostalCode(country="US"), "941031234", "94103-1234"),
        (w.PostalCode(country="SE"), "se11455", "114 55"),
        (w.PostalCode(country="XK"), "10000", "10000"),
        (w.Country(), "xk", "XK"),
    ],
    ids=ascii,
)
def test_accepts(type, term, value):
    assert repr(type.check(term)) == repr(value)


MOMENT = datetime(2026, 12, 20, 5, 38, 24, 119748, UTC)


@pytest.mark.parametrize(
    ("type", "term", "words"),
    [
        (t.String(), "\u200b", "blank"),
        (t.Integer(), "15.000", "ambiguous"),
        (t.Date(), "2026-02-30", "no such day"),
        (t.DateTime(), "2026-02-30T12:00:00+01:00", "no such day"),
        (t.DateTime(), "2026-06-01T10:30.5Z", "in the form"),
        (t.DateTime(), "2026-06-01T24:00Z", "no such time"),
        (t.DateTime(precision="us"), "2026-06-01T12:00:00.1234567Z", "than a microsecond"),
        (t.Duration(), "P1M", "no fixed length"),
        (w.Country(), "UK", "is GB"),
        (w.Currency(), "DEM", "withdrawn"),
        (t.Decimal(places=2), 19.900000000000002, "at most 2 decimal places"),
        (t.Decimal(), 19.900000000000002, "send it as text"),
        (w.Phone(country="DE"), "4915123456789", "Start it with +"),
        (w.Phone(country="DE"), "41446681800", "Start it with +"),
        (w.Phone(), "+44 20 7946 0018 ext. 5", "extension"),
        (w.Phone(), "+44 20 7946", "length"),
        (t.Email(), "a@example.c0m", "email address"),
        (t.URL(), "http://foo@bar@example.com", "URL"),
        (w.Amount(currency="JPY"), "1.5", "Must be a whole number, since JPY has no decimal"),
        (t.Decimal(places=1), "1.25", "at most 1 decimal place."),
        (w.PostalCode(country="GB"), "1", "for United Kingdom, such as"),
        (t.Duration(max=timedelta(minutes=90)), "P1D", "at most 1 h 30 min."),
        (t.DateTime(max=MOMENT), "2027-01-01T00:00Z", "after 2026-12-20 06:38:24 CET."),
    ],
    ids=ascii,
)
def test_a_refusal_names_its_cause(type, term, words, settings):
    settings.TIME_ZONE = "Europe/Berlin"
    assert words in issues(type.check, term)[0].message


def test_a_postal_code_has_one_value_however_it_is_spaced_or_cased():
    for country in COUNTRIES:
        type = w.PostalCode(country=country)
        rules = i18naddress.get_validation_rules({"country_code": country})
        for example in rules.postal_code_examples:
            compact = re.sub("[ -]", "", example)
            ways = [example, example.lower(), compact, " ".join(compact), example.replace("-", " ")]
            values = {type.check(each) for each in ways}
            assert values == {f"{compact[:3]} {compact[3:]}" if country == "SE" else example}


def test_a_vat_number_is_accepted_again_and_by_its_library():
    checked = set()
    for country in COUNTRIES:
        rules, type = get_cc_module(country, "vat"), w.VatNumber(country=country)
        examples = re.findall(r">>> \w+\('([^']+)'\)", rules.__doc__) if rules else ()
        for example in (each for each in examples if rules.is_valid(each)):
            value = type.check(example)
            assert type.check(value) == value
            assert rules.validate(value).endswith(rules.validate(example)), country
            checked.add(country)
    assert len(checked) > 70


def test_a_phone_number_as_its_country_writes_it_is_never_ambiguous():
    formats = phonenumbers.PhoneNumberFormat
    for country in phonenumbers.SUPPORTED_REGIONS:
        for kind in (phonenumbers.PhoneNumberType.FIXED_LINE, phonenumbers.PhoneNumberType.MOBILE):
            if number := phonenumbers.example_number_for_type(country, kind):
                text = phonenumbers.format_number(number, formats.NATIONAL)
                value = w.Phone(country=country).check(text)
                assert value == phonenumbers.format_number(number, formats.E164)


def test_names_follow_the_language():
    with translation.override("de"):
        countries = describe(w.Country).labels()
        assert "Schweden" in issues(w.PostalCode(country="SE").check, "1")[0].message
        assert ("US-CA", "Kalifornien") in describe(w.Subdivision(country="US")).labels()
        assert ("CHF", "CHF (Schweizer Franken)") in describe(w.Currency).labels()
    assert countries[countries.index(("OM", "Oman")) + 1] == ("AT", "Österreich")
    with translation.override("zh-hans"):
        assert ("DE", "德国") in describe(w.Country).labels()
    assert ("AT", "Austria") in describe(w.Country).labels()


@pytest.mark.parametrize(
    "patch", [[{"op": "remove", "path": "/a"}], [{"op": "add", "path": "a"}], [1], {}], ids=str
)
def test_the_errors_of_a_patch_follow_the_language(patch):
    with translation.override("de"), pytest.raises(eon.PatchError) as caught:
        eon.apply_patch({}, patch)
    assert re.search(r"\b(Dokument|muss)\b", str(caught.value))


def is_valid(type, term):
    validator = jsonschema.Draft202012Validator
    return validator(type.json_schema(), format_checker=validator.FORMAT_CHECKER).is_valid(term)


UNUSUAL = {
    "email": ["a@müller.de"],
    "url": ["https://müller.de/ö", "https://example.com/?a[]=1|2"],
    "date_time": ["0001-01-01T00:00:00.000001Z"],
    "duration": ["-PT0.5S"],
}


@pytest.mark.parametrize("name", BUILT_IN)
def test_what_is_written_passes_the_schema_with_formats_asserted(name):
    type = BUILT_IN[name](**BUILT_IN[name].example_args)
    format = type.json_schema().get("format")
    # The checker's "email" looks only for an @, and a format without a checker would pass unseen.
    assert format in {None, "decimal", *jsonschema.Draft202012Validator.FORMAT_CHECKER.checkers}
    for term in [*type.examples, *UNUSUAL.get(name, ())]:
        written = type.write("json-doc", type.check(term))
        assert is_valid(type, written)
        assert format != "email" or written.isascii()


@pytest.mark.parametrize(
    ("python", "ecma"),
    [
        (r"\A[a-z]{,3}\Z", "^[a-z]{0,3}$"),
        (r"(?P<n>a)\-\#.", r"(a)-#[^\n]"),
        (r"[]\_\-]{", r"[\]_\-]\{"),
        (r"\d+", r"[^\x00-\x2f\x3a-\x7f]+"),
        (r"(?i)a", None),
        (r"a++", None),
        (r"\ba", None),
        (r"(a)\1", None),
        (r"(?!\d).", None),
    ],
)
def test_a_pattern_is_translated_or_described(python, ecma):
    schema = t.String(pattern=python).json_schema()
    assert schema.get("pattern") == (ecma and f"^(?:{ecma})$")
    assert ecma or python in schema["description"]


def test_a_pattern_for_words_takes_every_script_in_the_schema_too():
    type = t.String(pattern=r"^\w+\Z")
    assert is_valid(type, type.check("Jörg_1"))
    assert not is_valid(type, "a b")
    assert r"`^\w+\Z`" in type.json_schema()["description"]


@pytest.mark.parametrize(
    ("type", "words"),
    [
        (w.Amount(currency="EUR", min=0), "At least 0."),
        (t.Date(min="2026-01-01", max="2026-12-31"), "At least 2026-01-01. At most 2026-12-31."),
        (t.Duration(max="PT1H"), "At most PT1H."),
    ],
    ids=str,
)
def test_a_bound_that_no_keyword_can_state_is_described(type, words):
    assert type.json_schema()["description"] == words


def test_every_space_is_trimmed_from_text_that_is_not_ascii():
    spaces = "".join(filter(str.isspace, map(chr, range(0x110000))))
    assert t.String().check(f"{spaces}é{spaces}") == "é"
