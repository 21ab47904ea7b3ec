from datetime import date
from decimal import Decimal

import pytest

import eon
from eon import as_type, check_obj, check_term, types
from eon.types import Date, Email, Integer, ListOf, Literal, Optional, String, Tagged
from tests.core.samples import Cents, Range, Scaled, codes, issues


class Card(eon.Rec):
    fields = {"number": String}


PAY = Tagged("kind", {"card": Card, "bank": {"kind": String, "iban": String}})


def test_the_first_alternative_that_accepts_wins():
    assert check_term("1", Integer | String) == 1
    assert check_term("1", String | Integer) == "1"


def test_the_choice_is_final():
    decl = {"hi": Scaled(k=1) | Scaled(k=10), "n": Range}
    assert codes(check_obj, {"hi": 1, "n": 5}, decl) == {"n": "invalid"}


def test_each_alternative_of_each_sum_runs_at_most_once():
    calls = []

    class Never(eon.Prim):
        def validate(self, term, params):
            calls.append(term)

    decl = {f"k{n}": Never | Never for n in range(16)}
    assert len(issues(check_obj, dict.fromkeys(decl, 1), decl)) == 16
    assert len(calls) == 32


@pytest.mark.parametrize(
    ("spec", "term", "expected"),
    [
        (Integer(min=1) | None, 0, {"": "min_value"}),
        (Integer | None, "x", {"": "invalid"}),
        (Range(hi=1) | None, 2, {"": "invalid"}),
        (Integer(min=1) | String, 0, {"": "min_value"}),
        (Integer(min=1) | ListOf(Integer), "0", {"": "min_value"}),
        (Email | ListOf(Email), "x", {"": "invalid"}),
        (Email | ListOf(Email), ["x"], {"[0]": "invalid"}),
        (Integer | Card | None, {"number": 7}, {"number": "invalid"}),
        (Integer(max=1) | Integer(min=9), 5, {"": "no_match"}),
        (Card | {"iban": String}, {}, {"": "no_match"}),
        (Integer | String, [], {"": "no_match"}),
        (Integer | String, None, {"": "null"}),
    ],
)
def test_the_one_alternative_that_fits_the_shape_is_reported(spec, term, expected):
    assert codes(spec.read, "json-doc", term) == expected


def test_optional_inside_a_sum_makes_the_key_optional():
    assert check_obj({}, {"a": Optional(Integer, default=1) | None}) == {"a": 1}
    assert check_obj({"a": None}, {"a": Optional(Integer) | None}) == {"a": None}
    assert codes(check_obj, {"a": None}, {"a": Optional(Integer)}) == {"a": "null"}


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ({"kind": "card", "number": 7}, {"pay.number": "invalid"}),
        ({"kind": "bank", "number": "7"}, {"pay.iban": "required", "pay.number": "unknown_key"}),
        ({"kind": "gold"}, {"pay.kind": "invalid_choice"}),
        ({"kind": []}, {"pay.kind": "invalid_choice"}),
        ({}, {"pay.kind": "required"}),
        ("card", {"pay": "invalid"}),
    ],
)
def test_tagged_reports_at_the_field(term, expected):
    assert codes(check_obj, {"pay": term}, {"pay": PAY}) == expected


def test_tagged_keeps_the_tag_and_can_nest():
    nested = Tagged("version", {1: PAY, 2: {}})
    term = {"version": 1, "kind": "card", "number": "7"}
    assert nested.check(term) == term


def test_a_sum_writes_through_the_alternative_that_reads_back():
    assert (Date | String).write("json-doc", date(2026, 1, 1)) == "2026-01-01"
    assert (Literal("free") | Cents).write("json-doc", 1250) == "12.50"
    assert (Range(hi=9) | Cents).write("json-doc", 1250) == "12.50"


@pytest.mark.parametrize(
    ("spec", "value"), [(Date | String, "2026-01-01"), (String | types.Decimal, Decimal("1.5"))]
)
def test_a_value_that_an_earlier_alternative_would_misread_is_not_written(spec, value):
    [issue] = issues(spec.write, "json-doc", value)
    assert "earlier alternative" in issue.message


def test_a_sum_validates_even_what_is_trusted():
    assert Integer(max=1).read_trusted("json-doc", 5) == 5
    spec = as_type({"a": Integer(max=1) | Scaled(k=2)})
    assert spec.read_trusted("json-doc", {"a": 5}) == {"a": 10}


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ({"email": "nope"}, {"email": "invalid"}),
        ({"email": "nope", "x": 1}, {"email": "invalid", "x": "unknown_key"}),
        ({"number": 7}, {"number": "invalid"}),
        ({"number": "7", "pin": "x"}, {"pin": "invalid"}),
    ],
)
def test_among_records_the_one_with_the_terms_keys_is_reported(term, expected):
    spec = eon.OneOf({"email": Email}, Card, {"number": String, "pin": Integer}, Integer)
    assert codes(spec.check, term) == expected


def test_a_term_like_none_of_the_records_is_told_their_keys():
    spec = eon.OneOf({"email": Email}, {"phone": String, "country": String, "x": Optional(String)})
    [issue] = issues(spec.check, {})
    assert (issue.code, issue.message) == ("no_match", "Must have one of: email, phone + country.")


def test_among_records_the_one_that_a_constant_names_is_reported():
    card = {"kind": Literal("card"), "number": String}
    cash = {"kind": Literal("cash")}
    assert codes(eon.OneOf(card, cash).check, {"kind": "card"}) == {"number": "required"}
