import itertools
from datetime import date
from decimal import Decimal

import pytest

import eon
from eon import Context, Ref, check_obj
from eon.types import Choice, Date, Integer, ListOf, MapOf, Null, Optional, String, Tagged, TupleOf
from eon.world import Amount, Country, Currency, Phone, PostalCode
from tests.core.samples import Range, Scaled, codes, issues


class Line(eon.Rec):
    parameters = ["currency"]
    fields = {"price": Amount}


def test_explicit_beats_sibling_beats_default():
    decl = {"k": Integer, "explicit": Scaled(k=2), "implicit": Scaled}
    assert check_obj({"k": 10, "explicit": 3, "implicit": 3}, decl) == {
        "k": 10,
        "explicit": 6,
        "implicit": 30,
    }
    assert check_obj({"n": 3}, {"n": Scaled}) == {"n": 3}


def test_a_parameter_is_the_converted_value_of_a_later_sibling():
    value = check_obj(
        {"phone": "020 7946 0018", "country": " gb"}, {"phone": Phone, "country": Country}
    )
    assert value == {"phone": "+442079460018", "country": "GB"}


def test_a_failed_sibling_is_reported_alone_and_no_callback_runs():
    class Tripwire(eon.Prim):
        parameters = ["country"]

        def validate(self, term, params):
            raise RuntimeError

    decl = {"country": Country, "phone": Phone, "a": Tripwire, "b": Integer(max=Ref("a"))}
    obj = {"country": "ZZ", "phone": "1", "a": 1, "b": "x"}
    assert codes(check_obj, obj, decl) == {"country": "invalid_choice"}


def test_problems_beside_a_skipped_field_are_still_reported():
    decl = {"currency": Currency, "lines": ListOf({"price": Amount, "n": Integer})}
    obj = {"currency": "?", "lines": [{"price": "x", "n": "x"}]}
    assert codes(check_obj, obj, decl) == {"currency": "invalid_choice", "lines[0].n": "invalid"}


def test_all_independent_problems_come_at_once():
    decl = {"name": String, "lo": Integer, "hi": Integer(min=Ref("lo"))}
    assert codes(check_obj, {"name": "", "lo": 5, "hi": 1}, decl) == {
        "name": "blank",
        "hi": "min_value",
    }


def test_a_sender_cannot_set_the_constraints_of_neighbours():
    decl = {"pattern": String, "max": Integer, "max_length": Integer, "s": String, "n": Integer}
    obj = {"pattern": "x", "max": 1, "max_length": 1, "s": "abc", "n": 9}
    assert check_obj(obj, decl) == obj


@pytest.mark.parametrize(
    ("spec", "term", "value"),
    [
        (Optional(Scaled), 1, 7),
        (Scaled | None, 1, 7),
        (String | Scaled, 1, 7),
        (ListOf(ListOf(Scaled)), [[1]], [[7]]),
        (MapOf(Scaled, Scaled), {1: 2}, {7: 14}),
        (TupleOf(Scaled, String), [1, "a"], (7, "a")),
        (Tagged("t", {"a": {"n": Scaled}}), {"t": "a", "n": 1}, {"t": "a", "n": 7}),
        ({"inner": {"n": Scaled}}, {"inner": {"n": 1}}, {"inner": {"n": 7}}),
        ({"k": Integer, "n": Scaled}, {"k": 2, "n": 1}, {"k": 2, "n": 2}),
    ],
)
def test_containers_and_anonymous_records_are_transparent(spec, term, value):
    assert check_obj({"x": term, "k": 7}, {"x": spec, "k": Integer})["x"] == value


def test_a_list_class_is_transparent_and_its_constraints_hide_nothing():
    class Many(eon.List):
        element = Scaled

    words = ListOf(String(max_length=Ref("max_length")), max_length=9)
    decl = {"k": Integer, "many": Many, "max_length": Integer, "words": words}
    obj = {"k": 2, "many": [1], "max_length": 1, "words": ["a"]}
    assert check_obj(obj, decl)["many"] == [2]
    assert codes(check_obj, {**obj, "words": ["ab"]}, decl) == {"words[0]": "max_length"}


def test_a_rec_looks_only_in_its_own_parameters():
    class Closed(eon.Rec):
        fields = {"n": Scaled}

    assert check_obj({"k": 7, "c": {"n": 1}}, {"k": Integer, "c": Closed})["c"] == {"n": 1}
    decl = {"currency": Currency, "line": Line}
    assert check_obj({"currency": "KWD", "line": {"price": 1}}, decl)["line"] == {
        "price": Decimal("1.000")
    }


def test_a_ref_reaches_into_a_sibling():
    decl = {
        "phone": Phone(country=Ref("address.country")),
        "address": {"country": Country} | Null(),
    }
    assert check_obj({"phone": "020 7946 0018", "address": {"country": "GB"}}, decl)["phone"] == (
        "+442079460018"
    )
    assert codes(check_obj, {"phone": "020 7946 0018", "address": None}, decl) == {
        "phone": "invalid"
    }


@pytest.mark.parametrize("sent", [{}, {"start": None}])
def test_an_absent_or_null_sibling_gives_way_to_the_default(sent):
    decl = {"start": Optional(Date | None), "end": Date(min=Ref("start"))}
    assert check_obj({**sent, "end": "2026-01-01"}, decl)["end"] == date(2026, 1, 1)


@pytest.mark.parametrize(
    ("spec", "term"),
    [(PostalCode, "1"), (ListOf(PostalCode), ["1", "2"]), (PostalCode | None, "1")],
)
def test_with_no_default_the_dependant_names_the_missing_sibling(spec, term):
    decl = {"country": Optional(Country), "code": Optional(spec)}
    [issue] = issues(check_obj, {"code": term}, decl)
    assert (issue.path, issue.code) == (("code",), "missing_parameter")
    assert "country" in issue.message
    assert check_obj({}, decl) == {}


def test_the_default_of_an_optional_is_checked_and_feeds_dependants():
    decl = {"currency": Optional(Currency, default="jpy"), "price": Amount}
    assert check_obj({"price": 5}, decl) == {"currency": "JPY", "price": 5}
    assert codes(check_obj, {"price": "0.5"}, decl) == {"price": "max_decimal_places"}
    assert codes(check_obj, {}, {"n": Optional(Integer, default="x")}) == {"n": "invalid"}


def test_a_callable_default_is_called_on_each_use():
    numbered = eon.as_type({"n": Optional(Integer, default=itertools.count().__next__)})
    assert [numbered.check({})["n"] for _ in range(3)] == [0, 1, 2]


def test_a_sibling_beats_a_default_however_long_the_chain():
    decl = {"k0": Integer} | {f"k{n}": Scaled(k=Ref(f"k{n - 1}")) for n in range(1, 1500)}
    decl = dict(reversed(decl.items())) | {"k": Scaled(k=Ref("k1499")), "last": Scaled}
    assert check_obj(dict.fromkeys(decl, 1) | {"k0": 3}, decl)["last"] == 3


def test_defaults_break_a_cycle_and_only_there():
    decl = {"k": Range, "hi": Scaled, "other": Scaled}
    assert check_obj({"k": 2, "hi": 3, "other": 5}, decl) == {"k": 2, "hi": 3, "other": 10}
    assert check_obj({"k": 4}, {"k": Scaled}) == {"k": 4}


def test_context_supplies_a_parameter_or_gives_way_to_the_default():
    spec = Range(lo=Context("lo"), hi=Context("hi"))
    assert eon.check_term(0, spec, context={"hi": 5}) == 0
    assert codes(spec.check, 0, context={"lo": 1, "hi": 5}) == {"": "invalid"}
    with pytest.raises(eon.DeclError, match=r"Context\('hi'\)"):
        spec.check(0)


def test_choices_can_come_from_the_context():
    assert Choice(Context("sizes")).check("s", context={"sizes": ["s", "m"]}) == "s"


def test_options_are_explicit_arguments_for_one_call():
    assert Range(hi=1).check(5, options={"hi": 9}) == 5
    assert (Amount | None).check("1.5", options={"currency": "EUR"}) == Decimal("1.50")


def test_callbacks_get_every_parameter_read_only_and_no_other():
    class Curious(eon.Prim):
        parameters = [("a", 1), eon.Param("b", default=2, implicit=False)]

        def validate(self, term, params):
            return term(params)

    assert eon.check_term(lambda params: dict(params) == {"a": 1, "b": 2}, Curious)
    assert codes(eon.check_term, lambda params: params.update(a=2) or True, Curious)
    for ask in (lambda params: params["c"], lambda params: params.get("c")):
        with pytest.raises(eon.DeclError, match="Curious asked for the parameter 'c'"):
            eon.check_term(ask, Curious)


class Leaky(eon.Rec):
    fields = {"price": Amount}


@pytest.mark.parametrize(
    ("decl", "message"),
    [
        ({"code": Optional(PostalCode)}, r"code: PostalCode needs the parameter 'country'"),
        ({"x": Integer | PostalCode}, r"x: PostalCode needs .* declare a sibling 'country'"),
        ({"lines": ListOf({"price": Amount})}, r"lines\.price: Amount needs"),
        ({"currency": Currency, "x": Leaky}, r"Leaky\.price: .* add 'currency' to Leaky\.param"),
        ({"hi": Range}, r"'hi' needs 'hi'"),
        ({"a": Date(min=Ref("b")), "b": Date(max=Ref("a"))}, r"'a' needs 'b' needs 'a'"),
        ({"start": Date, "end": Date(min=Ref("strat"))}, r"end: .* Did you mean 'start'"),
        ({"a": {"b": Date}, "c": Date(min=Ref("a.x"))}, r"c: Ref\('a.x'\) names nothing"),
        ({"a": Date, "c": Date(min=Ref("a.x"))}, r"c: Ref\('a.x'\) names nothing"),
        ({"c": Choice}, r"Choice needs an explicit argument"),
    ],
)
@pytest.mark.parametrize("obj", [{}, "junk"])
def test_an_untypable_decl_is_the_programmers_error_whatever_the_data(decl, message, obj):
    with pytest.raises(eon.DeclError, match=message):
        check_obj(obj, decl)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Integer(mni=1), "Integer takes no argument 'mni'. Did you mean 'min'"),
        (lambda: Integer(min="1"), "it must be a number"),
        (lambda: String(pattern="("), "no regular expression"),
        (lambda: Integer(1, min=1), "twice"),
        (lambda: (Integer | None).using(places=1), "takes an argument 'places'"),
        (lambda: Ref(""), "the name of a key"),
    ],
)
def test_a_bad_argument_is_refused_at_once(make, message):
    with pytest.raises(eon.DeclError, match=message):
        make()
