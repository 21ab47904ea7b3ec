import pickle
import sys
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, StrEnum
from typing import Annotated, Any, Generic, Literal, NewType, NotRequired, TypedDict, TypeVar
from uuid import UUID

import annotated_types
import pytest
import typing_extensions
from django.core.validators import MinValueValidator
from django.db.models import CharField

import eon
from eon import Ref, as_type, check_obj, check_term, types
from eon.types import Choice, Date, DateTime, Integer, ListOf, MapOf, Optional, String, Tagged
from eon.world import Amount, Country, Phone
from tests.core import postponed

T = TypeVar("T")


class Size(Enum):
    SMALL = 1
    LARGE = 2


class Colour(StrEnum):
    RED = "red"


class BookingData(TypedDict):
    country: Annotated[str, Country]
    phone: Annotated[str, Phone]
    start: date
    end: Annotated[date, Date(min=Ref("start"))]
    guests: Annotated[int, Optional(Integer(min=1), default=2)]
    note: NotRequired[str | None]


@eon.register
class TypedBooking(eon.Rec[BookingData]):
    pass


class Node(TypedDict):
    n: int
    below: list["Node"]


class Priced(TypedDict):
    price: Annotated[Decimal, Amount]


class Page(TypedDict, Generic[T]):
    items: list[T]


FIELDS = {
    "country": Country,
    "phone": Phone,
    "start": Date,
    "end": Date(min=Ref("start")),
    "guests": Optional(Integer(min=1), default=2),
    "note": Optional(String | None),
}
TERM = {"country": "gb", "phone": "020 7946 0018", "start": "2027-03-01", "end": "2027-03-05"}
VALUE = {
    "country": "GB",
    "phone": "+442079460018",
    "start": date(2027, 3, 1),
    "end": date(2027, 3, 5),
    "guests": 2,
}


def one(annotation):
    return TypedDict("One", {"it": annotation})


def faults(spec, term):
    with pytest.raises(eon.CheckError) as caught:
        check_term(term, spec)
    return [(eon.format_path(issue.path), issue.code) for issue in caught.value.issues]


@pytest.mark.parametrize("spec", [TypedBooking, BookingData])
def test_operations(spec):
    booking = as_type(spec)
    assert booking.check(TERM) == check_obj(TERM, spec) == VALUE
    assert faults(spec, {**TERM, "end": "2027-02-01", "strat": 1}) == [
        ("end", "min_value"),
        ("strat", "unknown_key"),
    ]
    assert booking.read("json-doc", booking.write("json-doc", VALUE)) == VALUE
    later = booking.update(VALUE, {"note": None})
    assert later == {**VALUE, "note": None}
    assert booking.patch(VALUE, booking.diff(VALUE, later)) == later
    assert eon.from_json(booking.to_json()) == booking
    assert pickle.loads(pickle.dumps(booking)).check(TERM) == VALUE


def test_annotations_give_the_types_that_fields_would():
    assert as_type(BookingData).to_json() == as_type(FIELDS).to_json()
    assert as_type(BookingData).json_schema() == as_type(FIELDS).json_schema()
    assert TypedBooking.fields == {key: as_type(spec) for key, spec in FIELDS.items()}


@pytest.mark.parametrize(
    ("annotation", "term", "value", "refused"),
    [
        (bool, "yes", True, 2),
        (int, "1", 1, 1.5),
        (float, 1, 1.0, "x"),
        (Decimal, "1.50", Decimal("1.50"), "x"),
        (str, " a ", "a", 1),
        (bytes, "YQ==", b"a", 1),
        (date, "2027-03-01", date(2027, 3, 1), "x"),
        (time, "09:30", time(9, 30), "x"),
        (datetime, "2027-03-01T09:00:00Z", datetime(2027, 3, 1, 9, tzinfo=UTC), "x"),
        (timedelta, "PT1H", timedelta(hours=1), "x"),
        (UUID, str(UUID(int=1)), UUID(int=1), "x"),
        (None, None, None, 0),
        (Any, {"a": [1]}, {"a": [1]}, object()),
        (Literal["a"], "a", "a", "b"),
        (Literal["a", 2, None], None, None, "b"),
        (Literal[Size.SMALL], 1, Size.SMALL, 2),
        (Size, 2, Size.LARGE, 3),
        (int | date, "2027-03-01", date(2027, 3, 1), None),
        (Annotated[str, Country] | None, "de", "DE", "zz"),
        (list[int], ["1"], [1], ["x"]),
        (list, [1, "a"], [1, "a"], {}),
        (set[int], [1, "1"], {1}, ["x"]),
        (tuple[str, int], ["a", "1"], ("a", 1), ["a"]),
        (dict[int, bool], {"1": "no"}, {1: False}, {"x": True}),
        (dict, {"a": 1}, {"a": 1}, []),
        (Node | None, {"n": "1", "below": []}, {"n": 1, "below": []}, {}),
        (Page[int], {"items": ["1"]}, {"items": [1]}, {"items": ["x"]}),
        (NewType("Id", int), "1", 1, "x"),
        (Annotated[int, "string", {"a": "date"}, object()], "1", 1, "x"),
        (typing_extensions.ReadOnly[int], "1", 1, "x"),
        (Annotated[Sequence[int], ListOf(Integer, max_length=1)], [1], [1], [1, 2]),
        (Annotated[str, Choice(Colour)], "red", Colour.RED, "blue"),
        (Annotated[Literal["a", "b"], Choice(["a"])], "a", "a", "b"),
        (Annotated[Any, Integer], "1", 1, "x"),
        (Annotated[BookingData, TypedBooking], TERM, VALUE, {}),
        (Annotated[list[Annotated[str, Country]], ListOf(Country)], ["de"], ["DE"], ["zz"]),
    ],
    ids=lambda each: None,
)
def test_an_annotation_gives_its_type(annotation, term, value, refused):
    found = check_term({"it": term}, one(annotation))["it"]
    assert (found, type(found)) == (value, type(value))
    assert faults(one(annotation), {"it": refused})[0][0].startswith("it")
    assert faults(one(annotation), {}) == [("it", "required")]


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        (complex, r"No built-in type gives complex"),
        (list[object], r"No built-in type gives object"),
        (tuple[int, ...], r"write list\[int\]"),
        (Phone, r"Annotated\[\.\.\., Phone\]"),
        (Annotated[int, annotated_types.Ge(1)], r"Annotated\[int, Integer\(min=1\)\]"),
        (Annotated[list[int], annotated_types.MaxLen(3)], r"ListOf\(Integer, max_length=3\)"),
        (Annotated[int, Integer, annotated_types.Le(1)], r"Integer\(max=1\)"),
        (Annotated[list[Annotated[int, annotated_types.Ge(1)]], ListOf(Integer)], "min=1"),
        (Annotated[int, MinValueValidator(1)], r"would not be checked.*Integer\(\.\.\.\)"),
        (Annotated[str, CharField(max_length=5)], r"String\(max_length=5\)"),
        (Annotated[int, Ref("a")], "would not be checked"),
        (Annotated[int, (Integer, {"min": 1})], "would not be checked"),
        (Annotated[int, Integer(min=1), Integer(max=2)], r"Integer\(min=1\) in it would not"),
        (Annotated[list[Annotated[str, Country]], ListOf(String)], "Country in it would not"),
        (Annotated[str, Integer], "str contradicts Integer"),
        (Annotated[int, types.Boolean], "contradicts"),
        (Annotated[date, DateTime], "contradicts"),
        (Annotated[float, Amount], "contradicts"),
        (Annotated[str, String | None], "contradicts"),
        (Annotated[str | None, String(max_length=3)], r"contradicts.*\| None"),
        (Annotated[list[str], ListOf(Integer)], "contradicts"),
        (Annotated[set[int], ListOf(Integer)], "contradicts"),
        (Annotated[dict[str, int], MapOf(String, Date)], "contradicts"),
        (Annotated[tuple[int, int], types.TupleOf(Integer)], "contradicts"),
        (Annotated[Literal["a"], Choice(["a", "b"])], "contradicts"),
        (Annotated[Size, Choice([1, 2])], "contradicts"),
        (Annotated[int, TypedBooking], "contradicts"),
        (Annotated[int, Optional(Integer)], "NotRequired"),
    ],
    ids=lambda each: None,
)
def test_what_would_not_hold_is_refused(annotation, message):
    with pytest.raises(eon.DeclError, match=rf"One\.it: .*{message}"):
        check_term({}, one(annotation))


def test_the_constraints_of_pydantic_are_refused():
    pydantic = pytest.importorskip("pydantic")
    with pytest.raises(eon.DeclError, match=r"Integer\(min=1, max=9\)"):
        check_term({}, one(Annotated[int, pydantic.Field(ge=1, le=9)]))
    with pytest.raises(eon.DeclError, match="would not be checked"):
        check_term({}, one(Annotated[int, pydantic.AfterValidator(abs)]))


def test_a_typed_dict_takes_parameters_from_around_it_and_a_rec_does_not():
    class Line(eon.Rec[Priced]):
        pass

    term = {"currency": "EUR", "line": {"price": "1.5"}}
    assert str(check_term(term, {"currency": String, "line": Priced})["line"]["price"]) == "1.50"
    with pytest.raises(eon.DeclError, match="currency"):
        check_term(term, {"currency": String, "line": Line})


def test_a_typed_dict_stands_wherever_a_dict_of_fields_does():
    class Chosen(eon.Rec[Node | Priced]):
        def decl(self, term, params):
            return Node

    leaf = {"n": 1, "below": []}
    assert Chosen().check(leaf) == leaf
    assert Tagged("kind", {"node": Node}).check({"kind": "node", **leaf})["n"] == 1
    assert as_type(Node | Page[int] | None) == as_type([Node, Page[int], None])
    assert check_term({"a": None, "b": leaf}, {"a": Node | None, "b": Node | None})["b"] == leaf
    assert str(ListOf(Node)) == "ListOf(Node)"
    with pytest.raises(eon.CheckError, match="No node"):
        check_term(1, (Node, {"messages": {"invalid": "No node."}}))


def test_fields_give_the_spec_of_any_key():
    class Small(TypedBooking):
        fields = {"guests": Integer(max=1), "note": String(max_length=2) | None}

    assert Small().check({**TERM, "guests": 1}) == {**VALUE, "guests": 1}
    assert faults(Small, {**TERM, "guests": 2, "note": "abc"}) == [
        ("guests", "max_value"),
        ("note", "max_length"),
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"strat": Date}, r"Wrong.fields has the key 'strat', which BookingData lacks.*'start'"),
        ({"start": Integer}, "Wrong.start: The annotation date contradicts Integer"),
    ],
)
def test_fields_must_fit_the_typed_dict(given, message):
    class Wrong(eon.Rec[BookingData]):
        fields = given

    with pytest.raises(eon.DeclError, match=message):
        Wrong().check(TERM)


def test_a_rec_needs_a_typed_dict_and_a_name():
    class Wrong(eon.Rec[int]):
        pass

    with pytest.raises(eon.DeclError, match=r"Wrong is a Rec\[int\]"):
        Wrong().check({})
    with pytest.raises(eon.DeclError, match="Subclass it"):
        eon.Rec[BookingData]().check({})


def test_a_subclass_can_name_a_larger_typed_dict():
    class Pair(TypedDict):
        a: int
        b: int

    class Triple(Pair):
        b: Annotated[int, Integer(max=2)]
        c: date

    class Base(eon.Rec[T]):
        fields = {"a": Integer(max=1), "b": Integer(max=9)}

    class Two(Base[Pair]):
        pass

    class Three(Two, eon.Rec[Triple]):
        pass

    assert faults(Two, {"a": 5, "b": 5}) == [("a", "max_value")]
    assert faults(Three, {"a": 5, "b": 5}) == [
        ("a", "max_value"),
        ("b", "max_value"),
        ("c", "required"),
    ]


def test_a_generic_parent_keeps_its_argument():
    class Days(Page[date]):
        total: int

    assert check_term({"items": ["2027-03-01"], "total": 1}, Days)["items"] == [date(2027, 3, 1)]


def test_postponed_annotations():
    class Longer(postponed.TripData):
        nights: int

    term = {"start": "2027-03-02", "end": "2027-03-01"}
    assert faults(postponed.Trip, term) == [("end", "min_value")]
    assert faults(Longer, term) == [("end", "min_value"), ("nights", "required")]
    assert faults(postponed.Filter, {}) == [("page", "required")]
    with pytest.raises(eon.DeclError, match=r"Unreadable\.price: .*'Decimal'.*TYPE_CHECKING"):
        check_term({}, postponed.Unreadable)


def test_recursion():
    class Local(TypedDict):
        next: NotRequired["Local"]

    assert faults(Node, {"n": 1, "below": [{"n": "x", "below": []}]}) == [("below[0].n", "invalid")]
    assert faults(Local, {"next": {"next": 1}}) == [("next.next", "invalid")]
    assert faults(postponed.File, {"name": "a", "inside": {"files": [{"name": "b"}] * 2}}) == [
        ("inside.files", "max_length")
    ]
    schema = as_type(Node).json_schema()
    assert schema["$defs"]["Node"]["properties"]["below"]["items"] == {"$ref": "#/$defs/Node"}
    with pytest.raises(eon.DeclError, match=r"registered eon\.Rec\[Node\]"):
        as_type(Node).to_json()


def test_typing_extensions():
    class Data(typing_extensions.TypedDict, total=False):
        a: typing_extensions.Required[typing_extensions.Literal[1]]
        b: typing_extensions.ReadOnly[typing_extensions.TypeAliasType("Day", date)]

    class Open(typing_extensions.TypedDict, extra_items=int):
        pass

    assert faults(Data, {"b": "x"}) == [("a", "required"), ("b", "invalid")]
    with pytest.raises(eon.DeclError, match="extra_items"):
        check_term({}, Open)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="The syntax is new in Python 3.12.")
def test_type_statements_and_type_parameters():
    names = {"TypedDict": TypedDict}
    source = """
type Tree[V] = V | list[Tree[V]]
class Box[V](TypedDict):
    tree: Tree[V]
"""
    exec(source, names)
    assert check_term({"tree": ["1", ["2"]]}, names["Box"][int]) == {"tree": [1, [2]]}
