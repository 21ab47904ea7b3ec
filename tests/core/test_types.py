"""What each built-in type accepts and refuses."""

import decimal
import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal as D  # noqa: N817
from zoneinfo import ZoneInfo

import pytest

import eon
from eon import types as t
from tests.core.samples import codes, issues
from tests.core.strategies import Size

ID = uuid.UUID("0b9f6a52-3c1e-4d7a-9b0e-5f2a8c4d6e71")
NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
BERLIN = t.DateTime(timezone="Europe/Berlin")


@pytest.fixture(autouse=True)
def no_current_time_zone():
    before = eon.configure(timezone=lambda: None)
    yield
    eon.configure(**before)


ACCEPTED = [
    (t.Boolean(), [True, " TRUE ", "yes", "on", "1", 1], True),
    (t.Boolean(), [False, "false", "No", "0", 0], False),
    (t.Integer(), [42, " 42 ", "+42", "042", "42.0", 42.0, D(42)], 42),
    (t.Float(), [1.5, " 1.5", "15e-1", D("1.5")], 1.5),
    (t.Float(strict=True), [2, 2.0], 2.0),
    (t.Decimal(), ["1.50", " 1.50 ", D("1.50")], D("1.50")),
    (t.Decimal(), ["1e2", 100], D(100)),
    (t.Decimal(places=2), ["0.1", 0.1, ".1", "0.1000", "1e-1"], D("0.10")),
    (t.Decimal(places=0), ["-0", "0.000", "0e5"], D(0)),
    (t.Decimal(max_digits=4, places=2), ["99.99"], D("99.99")),
    (t.String(), ["a b", "  a b\n", "\xa0a b"], "a b"),
    (t.String(trim=False), [" a\n"], " a\n"),
    (t.String(blank=True, min_length=3, pattern="a+"), ["", " "], ""),
    (t.Bytes(), ["aGk=", "aGk", "aG\nk=", b"hi"], b"hi"),
    (t.Date(), ["2026-03-04", " 2026-03-04 ", date(2026, 3, 4)], date(2026, 3, 4)),
    (t.Time(), ["09:05", "09:05:00", "09:05:00.000000000"], time(9, 5)),
    (t.DateTime(), ["2026-06-01T12:00:00Z", "2026-06-01 12:00z", "2026-06-01T14:00+0200"], NOON),
    (BERLIN, ["2026-06-01T14:00", "2026-06-01 07:00:00 -05:00", datetime(2026, 6, 1, 14)], NOON),
    (t.Duration(), ["P1DT2H", "pt26h", "1 02:00:00", "1 day, 2:00:00"], timedelta(hours=26)),
    (t.Duration(), ["-PT0.5S", "-00:00:00.5", "-1 23:59:59.5"], timedelta(seconds=-0.5)),
    (t.UUID(), [str(ID).upper(), ID.hex, ID.urn, f" {{{ID}}} ", ID], ID),
    (t.Email(), [" A.b+c@bücher.example "], "A.b+c@bücher.example"),
    (t.URL(), ["https://[::1]:8000/a?b#c "], "https://[::1]:8000/a?b#c"),
    (t.URL(schemes=["FTP"]), ["ftp://example.com"], "ftp://example.com"),
    (t.Slug(), [" a-B_1"], "a-B_1"),
    (t.IPAddress(), ["2001:DB8:0:0::1"], "2001:db8::1"),
    (t.IPAddress(version=6), ["::ffff:c000:201"], "::ffff:192.0.2.1"),
    (t.Literal(1), [1, "1", 1.0], 1),
    (t.Literal(None), [None], None),
    (t.Choice(Size), ["s", " s ", Size.SMALL], Size.SMALL),
    (t.Choice([("Group", [(1, "One")]), (2, "Two")]), [1, "1"], 1),
    (t.Choice([1, "1"]), ["1"], "1"),
    (t.Any(), [{"a": (1, None)}], {"a": [1, None]}),
    (t.SetOf(t.Integer, max_length=2), [[2, "1", 1]], {1, 2}),
    (t.ListOf(t.Any, unique=True), [[1, True, 1.0]], [1, True, 1.0]),
    (t.TupleOf(t.Integer, t.String), [["1", "a"], (1, "a")], (1, "a")),
    (t.MapOf(t.Integer, t.Boolean), [{"1": "yes"}], {1: True}),
]

REFUSED = [
    (t.Boolean(), ["", "maybe", 2, 1.0], "invalid"),
    (t.Boolean(strict=True), ["true", 1], "invalid"),
    (t.Integer(), [True, 1.5, "1.5", "1,234", "1.000", "1_0", "4²", "0x1", "", 1e20], "invalid"),
    (t.Integer(), ["9" * 5000, 10**5000, D("1e999999999")], "too_large"),
    (t.Integer(strict=True), ["1", 1.0], "invalid"),
    (t.Integer(min=0, max=9), [-1], "min_value"),
    (t.Integer(), [None], "null"),
    (t.Float(), [True, "nan", "inf", "1e400", "1e-400", float("nan"), "1,5"], "invalid"),
    (t.Float(), [2**53 + 1, str(2**53 + 1)], "invalid"),
    (t.Decimal(), [True, "sNaN", D("NaN"), float("inf"), "1,234", "1_0", 0.1 + 0.2], "invalid"),
    (t.Decimal(), ["1e999999999", "1e-1001", "1e" + "9" * 30, "1" * 1001], "too_large"),
    (t.Decimal(places=2), ["1.005", "1e-9"], "max_decimal_places"),
    (t.Decimal(max_digits=4, places=2), ["100", "100.00"], "max_digits"),
    (t.Decimal(max_digits=2), ["0.001", "1e2"], "max_digits"),
    (t.Decimal(max=0.1), ["0.10000000000000001"], "max_value"),
    (t.String(), [1, True, ["a"], b"a", "a\0b", "\ud800"], "invalid"),
    (t.String(), ["", " \n"], "blank"),
    (t.String(pattern="a|b", trim=False), ["ab", "a\n"], "invalid"),
    (t.String(min_length=2), [" a "], "min_length"),
    (t.Bytes(), ["a", "a*b=", 1], "invalid"),
    (t.Bytes(max_length=1), ["aGk="], "max_length"),
    (t.Date(), ["03/04/2026", "20260304", "2026-W10-3", "2026-02-30", NOON, 2026], "invalid"),
    (t.Date(max="2026-01-01"), ["2026-01-02"], "max_value"),
    (t.Time(), ["9", "24:00", "10:30.5", "10:30Z", "10:30:00.0000001"], "invalid"),
    (t.DateTime(), ["2026-06-01", "2026-06-01T12:00", "0001-01-01T00:00+01:00"], "invalid"),
    (t.DateTime(precision="ms"), ["2026-06-01T12:00:00.0001Z"], "invalid"),
    (BERLIN, ["2026-03-29T02:30", "2026-10-25T02:30"], "invalid"),
    (t.Duration(), ["P1M", "P1Y", "P", "P1DT", "1:30", "90", 90, "P9999999999D"], "invalid"),
    (t.UUID(), [ID.int, str(ID)[1:], "-" + ID.hex, "+" + ID.hex[1:]], "invalid"),
    (t.Email(), ["a", "a@b", "a b@c.se", "a..b@c.se", "a@-c.se", "a@c.se\nBcc: x"], "invalid"),
    (t.URL(), ["example.com", "javascript:alert(1)", "http://", "http://a.se/\tb"], "invalid"),
    (t.URL(), ["http://a.se\\@b.se", "http://a.se:99999", "http://a b.se"], "invalid"),
    (t.Slug(), ["a b", "é"], "invalid"),
    (t.IPAddress(version=4), ["::1", "1.2.3", "01.2.3.4", 1, "fe80::1%eth0"], "invalid"),
    (t.Literal(1), [True, 2], "invalid_choice"),
    (t.Choice([1, 2], strict=True), ["1", True, [1]], "invalid_choice"),
    (t.Any(), [float("nan"), {1}, date(2026, 1, 1)], "invalid"),
    (t.ListOf(t.String), ["ab", {"a": 1}], "invalid"),
    (t.SetOf(t.Integer, min_length=2), [[1, 1]], "min_length"),
    (t.SetOf(t.Integer(strict=True) | t.Boolean), [[1, True]], "unique"),
    (t.TupleOf(t.Integer), [[1, 2]], "max_length"),
    (t.MapOf(t.String, t.Any, min_length=1), [{}], "min_length"),
]


@pytest.mark.parametrize(("type", "terms", "value"), ACCEPTED, ids=[str(r[0]) for r in ACCEPTED])
def test_accepts(type, terms, value):
    for term in terms:
        assert repr(type.check(term)) == repr(value)


@pytest.mark.parametrize(("type", "terms", "code"), REFUSED, ids=[str(r[0]) for r in REFUSED])
def test_refuses(type, terms, code):
    for index, term in enumerate(terms):
        assert codes(type.check, term) == {"": code}, index


@pytest.mark.parametrize(
    ("type", "term", "wanted"),
    [(t.Date(), "03/04/2026", "YYYY-MM-DD"), (t.Decimal(), "1,234", "1234.50")],
)
def test_an_ambiguous_term_is_shown_the_form_wanted(type, term, wanted):
    assert wanted in issues(type.check, term)[0].message


def test_unfit_text_is_found_deep_inside_any_and_in_keys():
    assert codes(t.Any().check, {"a": [{"b": "\0"}], "\ud800": 1, "c": {1: 2}}) == {
        "a[0].b": "invalid",
        "\\ud800": "invalid",
        "c[1]": "invalid",
    }
    assert codes(t.MapOf(t.String, t.Any).check, {"a\0": 1}) == {"a\\x00": "invalid"}


def test_length_and_items_are_reported_together():
    assert codes(t.ListOf(t.Integer, min_length=2).check, ["x"]) == {
        "": "min_length",
        "[0]": "invalid",
    }


def test_a_repeat_is_reported_where_it_stands():
    spec = t.ListOf({"n": t.Decimal}, unique=True)
    assert codes(spec.check, [{"n": "1.0"}, {"n": 2}, {"n": 1}]) == {"[2]": "unique"}
    assert codes(t.MapOf(t.Integer, t.Any).check, {"1": 1, "01": 2}) == {"01": "unique"}


def test_the_decimal_context_changes_nothing():
    with decimal.localcontext(prec=2, traps=[]):
        assert str(t.Decimal(places=2).check("1234.5")) == "1234.50"
        assert codes(t.Decimal(places=2).check, "x") == {"": "invalid"}


def test_the_host_supplies_the_time_zone():
    eon.configure(timezone=lambda: ZoneInfo("Asia/Tokyo"))
    assert t.DateTime().check("2026-06-01T21:00") == NOON


def test_a_moment_in_the_repeated_hour_is_a_valid_value():
    moment = datetime(2026, 10, 25, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Berlin"))
    assert t.DateTime().write("json-doc", moment) == "2026-10-25T01:30:00Z"


@pytest.mark.parametrize(
    ("type", "value", "term"),
    [
        (t.Decimal(), D("1E-7"), "0.0000001"),
        (t.Decimal(places=2), D(5), "5.00"),
        (t.Duration(), timedelta(0), "PT0S"),
        (t.Duration(), -timedelta(days=1, seconds=10), "-P1DT10S"),
        (t.SetOf(t.Integer), {10, 9, -1}, [-1, 9, 10]),
        (t.SetOf(t.String | None), {"b", None, "a"}, ["a", "b", None]),
        (t.MapOf(t.Boolean, t.Choice(Size)), {True: Size.LARGE}, {"true": "l"}),
    ],
)
def test_wire_form(type, value, term):
    assert type.write("json-doc", value) == term
