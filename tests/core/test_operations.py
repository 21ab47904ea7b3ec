import uuid
from datetime import UTC, date, datetime
from decimal import Decimal

import bson
import pytest

import eon
from eon import as_type, types
from eon.types import Any, Date, DateTime, Integer, ListOf, Optional, String
from tests.core.samples import Box, Cents, Digits, codes, issues


class Folded(eon.Prim):
    def validate(self, term, params):
        return isinstance(term, str)

    def equals(self, a, b):
        return a.casefold() == b.casefold()


class Handle:
    def __init__(self, number):
        self.number = number

    def __deepcopy__(self, memo):
        raise NotImplementedError


class Handles(eon.Prim):
    def validate(self, term, params):
        return type(term) is int

    def convert(self, term, params):
        return Handle(term)

    def dump(self, value, params):
        return value.number

    def equals(self, a, b, **options):
        return a.number == b.number

    def clone(self, value, **options):
        return Handle(value.number)


def test_a_small_prim_has_every_operation():
    cents = Cents()
    assert cents.read("json-doc", "12.50") == cents.read_trusted("bson-doc", "12.50") == 1250
    assert cents.write("json-doc", 12) == "0.12"
    assert (cents.test(12), cents.test(-1), cents.test("12")) == (True, False, False)
    assert cents.revert(200, cents.diff(100, 200)) == 100
    assert cents.update(100, "2") == 200
    assert cents.to_json() == {"type": "cents", "options": {}}


@pytest.mark.parametrize(
    ("spec", "value", "expected"),
    [
        (Date, "2026-01-01", {"": "invalid"}),
        (Integer, "1", {"": "invalid"}),
        (Integer, True, {"": "invalid"}),
        (String, " a", {"": "invalid"}),
        (DateTime, datetime(2026, 1, 1), {"": "invalid"}),
        (ListOf(Integer), (1,), {"": "invalid"}),
        (ListOf({"n": Integer(max=1)}), [{"n": 2}], {"[0].n": "max_value"}),
        ({"n": Optional(Integer, default=1)}, {}, {"n": "required"}),
        ({}, {"n": 1}, {"n": "unknown_key"}),
        (
            {"a": Date, "b": Date(min=eon.Ref("a"))},
            {"a": date.max, "b": date.min},
            {"b": "min_value"},
        ),
    ],
)
def test_an_invalid_value_fails_test_and_write_alike(spec, value, expected):
    type = as_type(spec)
    assert not type.test(value)
    assert codes(type.write, "json-doc", value) == codes(type.write, "bson-doc", value) == expected
    assert type.test_error(value).issues == issues(type.write, "json-doc", value)


def test_a_type_that_breaks_the_laws_still_checks_and_write_names_dump():
    class Days(eon.Prim):
        def validate(self, term, params):
            return isinstance(term, date)

    class Doubled(eon.Prim):
        def validate(self, term, params):
            return True

        def convert(self, term, params):
            return term * 2

    terms = [(Digits(), "1"), (Days(), date.max), (Doubled(), 1), (Box(hi=9), {"t": "n", "v": 1})]
    for type, term in terms:
        assert "dump" in str(issues(type.write, "json-doc", type.check(term)))


def test_trusted_reading_skips_rules_but_not_shape():
    spec = as_type(
        {"day": Date(max="2000-01-01"), "tags": ListOf(String(max_length=1), min_length=5)}
    )
    value = spec.read_trusted("json-doc", {"day": "2026-01-01", "tags": ["ab"]})
    assert value == {"day": date(2026, 1, 1), "tags": ["ab"]}
    assert codes(spec.read_trusted, "json-doc", {"day": 1, "old": 1}) == {
        "day": "invalid",
        "tags": "required",
        "old": "unknown_key",
    }


def test_an_unknown_format_is_the_callers_error():
    with pytest.raises(ValueError, match="'json-doc' or 'bson-doc'"):
        Integer().read("json", 1)


def test_equality_is_typed():
    assert not Any().equals({"a": [True]}, {"a": [1]})
    assert Any().equals({"a": 1, "b": 2}, {"b": 2, "a": 1})
    assert types.Decimal().diff(Decimal("1.0"), Decimal("1.00")) is None


def test_overrides_hold_inside_containers():
    spec = as_type({"names": ListOf(Folded | None), "h": types.TupleOf(Handles | String)})
    value = spec.check({"names": ["Ada", None], "h": [7]})
    copy = spec.clone(value)
    assert copy["h"][0] is not value["h"][0]
    assert spec.diff(value, {**copy, "names": ["ADA", None]}) is None
    assert not spec.equals(value, {**copy, "h": (Handle(8),)})
    assert spec.write("json-doc", copy) == {"names": ["Ada", None], "h": [7]}


def test_an_override_can_call_its_parent():
    class Counted(eon.Rec):
        fields = {"name": Folded}

        def equals(self, a, b, **options):
            return super().equals(a, b, **options) and len(a["name"]) > 1

    assert ListOf(Counted).equals([{"name": "ab"}], [{"name": "AB"}])
    assert not ListOf(Counted).equals([{"name": "a"}], [{"name": "A"}])


def test_results_share_nothing_with_their_input():
    term = {"a": {"b": [1]}}
    spec = as_type({"a": Any})
    for result in (spec.check(term), spec.write("json-doc", term), spec.clone(term)):
        assert result == term
        assert result["a"]["b"] is not term["a"]["b"]


def test_a_patched_value_is_checked_and_a_flawed_one_can_be_repaired():
    spec = as_type({"n": Integer(max=5)})
    assert codes(spec.patch, {"n": 1}, [{"op": "replace", "path": "/n", "value": 6}]) == {
        "n": "max_value"
    }
    assert spec.patch({"n": 9}, spec.diff({"n": 9}, {"n": 1})) == {"n": 1}


def test_bson_uses_its_native_forms():
    spec = as_type(
        {"d": Date, "t": DateTime, "m": types.Decimal, "b": types.Bytes, "u": types.UUID}
    )
    id, moment = uuid.uuid4(), datetime(2026, 1, 1, 10, 0, 0, 5000, tzinfo=UTC)
    value = {"d": date(2026, 1, 1), "t": moment, "m": Decimal("1.50"), "b": b"x", "u": id}
    stored = bson.decode(bson.encode(spec.write("bson-doc", value)))
    assert stored == {
        "d": datetime(2026, 1, 1),
        "t": datetime(2026, 1, 1, 10, 0, 0, 5000),
        "m": bson.Decimal128("1.50"),
        "b": b"x",
        "u": bson.Binary(id.bytes, 4),
    }
    assert spec.read("bson-doc", stored) == value


@pytest.mark.parametrize(
    ("spec", "value", "mend"),
    [
        (DateTime, datetime(2026, 1, 1, 0, 0, 0, 1, tzinfo=UTC), 'DateTime(precision="ms")'),
        (Integer, 2**63, "Integer(min=..., max=...)"),
        (Any, [-(2**63) - 1], "64 bits"),
        (Any, {"$ref": "a", "$id": 1}, "reference"),
        (types.Decimal, Decimal("1" * 35), "max_digits=34"),
    ],
)
def test_what_bson_cannot_hold_is_refused_with_the_mend(spec, value, mend):
    type = as_type({"v": spec})
    assert type.test({"v": value})
    [issue] = issues(type.write, "bson-doc", {"v": value})
    assert issue.path[0] == "v"
    assert mend in issue.message


def test_an_override_holds_behind_aliases_and_need_not_take_keywords():
    class Inner(eon.Alias):
        target = String
        equals = Folded.equals

    class Outer(eon.Alias):
        target = Inner

    assert ListOf(Outer).equals(["a"], ["A"])
    assert Folded().diff("a", "A", context={}) is None


def test_one_object_in_two_places_is_patched_in_one():
    spec, twice = ListOf(Integer | ListOf(Integer | ListOf(Integer))), [1]
    patch = [{"op": "replace", "path": "/0/0/0", "value": 2}]
    assert spec.patch([[twice, twice]], patch) == [[[2], [1]]]


def test_a_default_from_the_context_is_part_of_the_value():
    spec = as_type({"n": Optional(Integer, default=eon.Context("n"))})
    assert (spec.check({}), spec.check({}, context={"n": "1"})) == ({}, {"n": 1})
    assert (spec.test({}), spec.test({}, context={"n": 1})) == (True, False)
    with pytest.raises(eon.DeclError, match="converted twice"):
        eon.check_obj({}, {"a": Optional(Cents, default=eon.Ref("b")), "b": Cents})
