from decimal import Decimal

import pytest

import eon
from eon import Ref, as_type
from eon.types import Integer, ListOf, Literal, MapOf, Optional, String, Tagged, TupleOf
from eon.world import Amount, Country, Currency, PostalCode
from tests.core.samples import Cents, codes

BOUNDS = as_type({"lo": Integer, "hi": Integer(min=Ref("lo")), "name": String})
PRICE = as_type({"currency": Optional(Currency, default="EUR"), "amount": Amount})
CARD = {"kind": "card", "number": "1", "holder": "A"}


class Span(eon.Rec):
    fields = {"lo": Integer, "hi": Integer}

    def validate(self, value, params):
        return value["lo"] <= value["hi"]


class Units(eon.Prim):
    """Whole units in, smaller ones out."""

    parameters = ["scale"]

    def validate(self, term, params):
        return type(term) is int

    def convert(self, term, params):
        return term * params["scale"]

    def dump(self, value, params):
        return value // params["scale"]


class Payment(eon.Rec):
    def decl(self, term, params):
        own = {"number": String} if term["kind"] == "card" else {"iban": String}
        return {"kind": String, "holder": String, **own}


def test_stored_siblings_supply_parameters():
    stored = {"lo": 5, "hi": 9, "name": "a"}
    assert codes(BOUNDS.update, stored, {"hi": 1}) == {"hi": "min_value"}
    assert BOUNDS.update(stored, {"hi": "6"}) == {"lo": 5, "hi": 6, "name": "a"}
    assert stored == {"lo": 5, "hi": 9, "name": "a"}


def test_a_stored_field_is_checked_again_when_its_parameter_changes():
    address = as_type({"country": Country, "code": PostalCode})
    assert codes(address.update, {"country": "SE", "code": "11455"}, {"country": "GB"}) == {
        "code": "invalid"
    }


def test_an_old_flaw_does_not_block_an_unrelated_change():
    flawed = {"lo": 5, "hi": 1, "gone": 1}
    assert BOUNDS.update(flawed, {"lo": "5"}) == flawed
    assert codes(BOUNDS.update, flawed, {"lo": 4}) == {"hi": "min_value"}


def test_defaults_are_not_applied():
    assert PRICE.update({"currency": "USD", "amount": Decimal(5)}, {"amount": "7"}) == {
        "currency": "USD",
        "amount": 7,
    }
    assert as_type({"n": Optional(Integer, default=1)}).update({}, {}) == {}


def test_nothing_is_converted_twice():
    spec = as_type({"scale": Integer, "n": Units, "cap": Units(scale=Ref("n")), "fee": Cents})
    stored = spec.check({"scale": 10, "n": 2, "cap": 3, "fee": 1})
    assert stored == {"scale": 10, "n": 20, "cap": 60, "fee": 100}
    assert spec.update(stored, {"scale": 100}) == {"scale": 100, "n": 200, "cap": 600, "fee": 100}


def test_nested_records_merge_and_their_rule_runs_again():
    spec, stored = as_type({"span": Span | None}), {"span": {"lo": 1, "hi": 5}}
    assert spec.update(stored, {"span": {"lo": 2}}) == {"span": {"lo": 2, "hi": 5}}
    assert codes(spec.update, stored, {"span": {"lo": 6}}) == {"span": "invalid"}
    assert codes(spec.update, stored, {"span": {"low": 6}}) == {"span.low": "unknown_key"}


def test_null_sets_null_and_what_replaces_it_must_be_complete():
    spec = as_type({"span": Optional(Span | None)})
    assert spec.update({"span": {"lo": 1, "hi": 5}}, {"span": None}) == {"span": None}
    for stored in ({"span": None}, {}):
        assert codes(spec.update, stored, {"span": {"lo": 1}}) == {"span.hi": "required"}
    assert codes(BOUNDS.update, {"name": "a"}, {"name": None}) == {"name": "null"}


def test_lists_and_maps_are_replaced():
    spec = as_type({"items": ListOf(Span), "stock": MapOf(String, Integer)})
    stored = {"items": [{"lo": 1, "hi": 2}], "stock": {"a": 1}}
    assert spec.update(stored, {"stock": {"b": 2}})["stock"] == {"b": 2}
    assert codes(spec.update, stored, {"items": [{}]}) == {
        "items[0].lo": "required",
        "items[0].hi": "required",
    }


def test_a_change_reaches_stored_fields_deep_inside():
    spec = as_type({"currency": Currency, "lines": ListOf({"price": Amount}), "fee": {"a": Amount}})
    stored = spec.check({"currency": "EUR", "lines": [{"price": "1.50"}], "fee": {"a": "0.50"}})
    assert codes(spec.update, stored, {"currency": "JPY"}) == {
        "lines[0].price": "max_decimal_places",
        "fee.a": "max_decimal_places",
    }
    assert codes(spec.update, stored, {"currency": "?"}) == {"currency": "invalid_choice"}


@pytest.mark.parametrize(
    "spec",
    [
        Tagged(
            "kind",
            {
                "card": {"number": String, "holder": String},
                "bank": {"iban": String, "holder": String},
            },
        ),
        eon.OneOf(
            {"kind": Literal("card"), "number": String, "holder": String},
            {"kind": Literal("bank"), "iban": String, "holder": String},
        ),
        Payment(),
    ],
    ids=["tagged", "sum", "dynamic"],
)
def test_a_record_merges_until_its_alternative_changes(spec):
    bank = {"kind": "bank", "iban": "2", "holder": "B"}
    assert spec.update(CARD, {"number": "2"}) == {**CARD, "number": "2"}
    assert spec.update(bank, {"kind": "bank", "iban": "3"}) == {**bank, "iban": "3"}
    assert spec.update(CARD, bank) == bank
    assert codes(spec.update, CARD, {"kind": "bank", "iban": "2"})


def test_a_stored_field_whose_chosen_type_changes_is_checked_again():
    class Capped(eon.Rec):
        def decl(self, term, params):
            return {
                "cap": Integer,
                "n": Integer(max=term["cap"]),
                "old": Integer(max=1),
                "c": Cents,
            }

    stored = {"cap": 5, "n": 4, "old": 9, "c": 100}
    assert Capped().update(stored, {"cap": 4}) == {**stored, "cap": 4}
    assert codes(Capped().update, stored, {"cap": 3}) == {"n": "max_value"}


class Doubled(eon.Prim):
    """Has no dump, so reading a stored value again would change it."""

    def validate(self, term, params):
        return type(term) is int

    def convert(self, term, params):
        return 2 * term


@pytest.mark.parametrize(
    ("container", "hold"),
    [
        (ListOf, lambda line: [line]),
        (lambda line: MapOf(String, line), lambda line: {"a": line}),
        (lambda line: TupleOf(line), lambda line: (line,)),
    ],
)
def test_inside_a_container_only_what_takes_the_parameter_is_checked_again(container, hold):
    line = {"price": Amount, "sku": String(max_length=1), "n": Doubled, "o": Optional(Integer, 1)}
    spec = as_type({"currency": Currency, "lines": container(line)})
    old = {"price": Decimal("5.00"), "sku": "too long", "n": 2, "gone": 1}
    updated = spec.update({"currency": "EUR", "lines": hold(old)}, {"currency": "JPY"})
    assert repr(updated["lines"]) == repr(hold(old | {"price": Decimal(5)}))


def test_a_merge_that_an_earlier_alternative_accepts_belongs_to_that_one():
    spec = eon.OneOf({"x": Integer(max=5)}, {"x": Cents})
    assert spec.update({"x": 900}, {"x": 1}) == spec.check({"x": 1}) == {"x": 1}


def test_patch_never_converts_twice_or_drops_a_key():
    spec = as_type({"a": Doubled})
    with pytest.raises(eon.CheckError, match=r"Doubled\.dump"):
        spec.patch({"a": 2}, None)
    numbered, stored = as_type({"n": Integer}), {"n": 1, "old": 2}
    assert codes(numbered.patch, stored, None) == {"old": "unknown_key"}
    assert numbered.patch(stored, [{"op": "remove", "path": "/old"}]) == {"n": 1}


def test_a_dynamic_record_never_converts_a_stored_field_twice():
    class Retyped(eon.Rec):
        def decl(self, term, params):
            return {"flag": Integer, "n": Doubled if term["flag"] else Optional(Doubled)}

    class Rekeyed(eon.Rec):
        parameters = ["flag"]

        def decl(self, term, params):
            return {"n": Doubled} | ({"extra": Optional(Integer)} if params["flag"] else {})

    around = as_type({"flag": Integer, "inner": Rekeyed})
    for spec, stored in ((Retyped(), {"n": 4}), (around, {"inner": {"n": 4}})):
        with pytest.raises(eon.CheckError, match=r"n: .*Doubled\.dump"):
            spec.update({"flag": 0, **stored}, {"flag": 1})
    assert Retyped().update({"flag": 0, "n": 4}, {"flag": 1, "n": 3}) == {"flag": 1, "n": 6}


@pytest.mark.parametrize(
    ("inner", "stored", "sent", "expected"),
    [
        (lambda n: MapOf(String, n), {"a": 1}, {"b": 2}, {"b": 2}),
        (lambda n: {"m": MapOf(String, n) | None}, {"m": {"a": 1}}, {"m": {}}, {"m": {}}),
        (lambda n: {"a": n, "b": n}, {"a": 1, "b": 1}, {"b": 2}, {"a": 1, "b": 2}),
        (
            lambda n: Tagged("t", {"a": {"a": n}, "b": {"b": n}}),
            {"t": "a", "a": 1},
            {"t": "b", "b": 2},
            {"t": "b", "b": 2},
        ),
    ],
)
def test_a_field_whose_type_changes_merges_only_if_it_is_a_record(inner, stored, sent, expected):
    class Limited(eon.Rec):
        def decl(self, term, params):
            number = Integer if term["max"] == 5 else Integer(max=term["max"])
            return {"max": Integer, "data": inner(number)}

    updated = Limited().update({"max": 5, "data": stored}, {"max": 6, "data": sent})
    assert updated == {"max": 6, "data": expected}
