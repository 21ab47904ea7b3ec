"""Flat keys to nested data, through a view."""

import json
from urllib.parse import urlencode

import pytest
from django.http import JsonResponse, QueryDict
from django.test import RequestFactory
from hypothesis import given
from hypothesis import strategies as st

import eon
from eon import types as t
from eon.adapters import ABSENT, describe
from eon_django._formdata import nest_field
from eon_django.rest import validate_body


@eon.register
class ViewsOnion(eon.List):
    element = "views_onion"


@eon.register
class ViewsChain(eon.Rec):
    fields = {"next": t.Optional("views_chain"), "n": t.Optional(t.Integer)}


class Lenient(eon.Rec):
    unknown = "ignore"
    fields = {"n": t.Integer}


LINE = {"sku": t.String, "n": t.Optional(t.Integer)}
PAY = t.Tagged("kind", {"card": {"codes": t.ListOf(t.Integer)}, "cash": {"codes": t.Integer}})


def send(spec, body):
    view = validate_body(spec)(lambda request: JsonResponse(request.checked_body, safe=False))
    response = view(RequestFactory().post("/", body, "application/x-www-form-urlencoded"))
    return response.status_code, json.loads(response.content)


@pytest.mark.parametrize(
    ("spec", "body", "value"),
    [
        ({"b": t.Integer}, "a.b=1", {"b": 1}),
        ({"b": t.Integer}, "a[b]=1", {"b": 1}),
        ({"b": t.Integer}, 'a={"b": 1}', {"b": 1}),
        (t.Integer, "a=1&a=2", 2),
        (t.ListOf(t.Integer), "a=1", [1]),
        (t.ListOf(t.Integer), "a=1&a=2", [1, 2]),
        (t.ListOf(t.Integer), "a[]=1&a[]=2", [1, 2]),
        (t.ListOf(t.Integer), "a=1&a=&a=2", [1, 2]),
        (t.ListOf(t.Integer), "a[10]=3&a[2]=2&a[0]=1", [1, 2, 3]),
        (t.ListOf(t.Integer), "a[]=", []),
        (t.Optional(t.ListOf(t.Integer)), "a[]=", []),
        (t.ListOf(t.String), "a=[draft]", ["[draft]"]),
        (t.ListOf(LINE), "a[0].sku=A&a[0].n=&a[1]sku=B", [{"sku": "A"}, {"sku": "B"}]),
        (t.ListOf(LINE), "a.0.sku=A", [{"sku": "A"}]),
        (t.ListOf(LINE), 'a=[{"sku": "A"}]', [{"sku": "A"}]),
        (t.ListOf(LINE), 'a={"sku": "A"}&a={"sku": "B"}', [{"sku": "A"}, {"sku": "B"}]),
        (t.ListOf(t.ListOf(t.Integer)), "a[0]=1&a[0]=2&a[1]=3", [[1, 2], [3]]),
        (t.TupleOf(t.Integer, t.Date | None), "a=1&a=", [1, None]),
        (t.MapOf(t.Integer, t.Integer), "a[999999999]=1", {"999999999": 1}),
        (t.MapOf(t.String, t.Integer), "a[example.com]=1", {"example.com": 1}),
        (t.Any, "a=1", "1"),
        (t.Any, "a=1&a=2", ["1", "2"]),
        (t.Any, "a[]=1", ["1"]),
        (t.Any, "a.b=&a.c[0]=x", {"b": "", "c": ["x"]}),
        (PAY, "a.kind=card&a.codes=1", {"kind": "card", "codes": [1]}),
        (PAY, "a.kind=cash&a.codes=1", {"kind": "cash", "codes": 1}),
        (t.Integer | t.ListOf(t.Integer), "a=1", 1),
        (t.Integer | t.ListOf(t.Integer), "a=1&a=2", [1, 2]),
        (t.Integer | t.MapOf(t.Integer, t.Integer), "a[5]=1", {"5": 1}),
        (eon.OneOf(t.ListOf(t.Integer), LINE, None), "a=1", [1]),
        (eon.OneOf(t.ListOf(t.Integer), LINE), 'a={"sku": "A"}', {"sku": "A"}),
        (eon.OneOf(LINE, {"tags": t.ListOf(t.String)}), "a.tags=x", {"tags": ["x"]}),
        (eon.OneOf(LINE, PAY), "a.kind=card&a.codes=1", {"kind": "card", "codes": [1]}),
        (Lenient, "a.n=1&a.x=1&a.x.y=2", {"n": 1}),
        (t.Integer | None, "a=", None),
        (t.String(blank=True), "a=", ""),
        (eon.OneOf(LINE, None), "a.sku=&a.n=", None),
    ],
)
def test_flat_keys_give_nested_data(spec, body, value):
    assert send({"a": spec}, body) == (200, {"a": value})


@pytest.mark.parametrize(
    ("spec", "body"),
    [(t.Integer, "a="), (t.Boolean, "csrfmiddlewaretoken=x"), (LINE, "a.sku=&a.n=")],
)
def test_what_is_optional_and_empty_is_absent(spec, body):
    assert send({"a": t.Optional(spec)}, body) == (200, {})


def test_a_declared_key_is_never_split():
    assert send({"a.b": t.Integer}, "a.b=1") == (200, {"a.b": 1})


def test_the_whole_body_may_be_a_sum():
    assert send(eon.OneOf(LINE, {"tags": t.ListOf(t.String)}), "tags=x") == (200, {"tags": ["x"]})


CLASH = ["Was sent both as a value and as a group of fields."]
INDEX = ["An index must be at most 10000."]
DEPTH = ["Must not be nested more than 64 levels deep."]


@pytest.mark.parametrize(
    ("spec", "body", "errors"),
    [
        (t.Any, "a=1&a.b=2", CLASH),
        (t.Any, "a.b=2&a=1", CLASH),
        (t.ListOf(t.Integer), "a[]=1&a[0]=2", CLASH),
        (t.ListOf(LINE), "a[999999999].sku=A", INDEX),
        (t.ListOf(t.Integer), f"a[{'9' * 5000}]=1", INDEX),
        (t.ListOf(t.Integer), "a[1]=1&a[01]=2", {"1": ["Was sent twice, under two spellings."]}),
        (ViewsChain, "a" + ".next" * 100_000 + "=1", DEPTH),
        (ViewsOnion, "a=x", DEPTH),
    ],
    ids=lambda each: str(each)[:20],
)
def test_data_that_cannot_be_nested_is_refused_at_its_key(spec, body, errors):
    assert send({"a": spec}, body) == (400, {"a": errors})


def test_the_limit_on_an_index_is_a_setting(settings):
    settings.EON = {"MAX_FORM_INDEX": 2}
    assert send({"a": t.ListOf(t.Integer)}, "a[2]=1") == (200, {"a": [1]})
    assert send({"a": t.ListOf(t.Integer)}, "a[3]=1") == (
        400,
        {"a": ["An index must be at most 2."]},
    )


@pytest.mark.parametrize("key", ["a[", "a]", "a..b", "a.", "[]", "", "a[[0]]"])
def test_a_key_that_is_no_path_is_unknown_as_it_was_sent(key):
    status, errors = send({"a": t.Optional(t.Any)}, urlencode({key: "1"}))
    assert (status, list(errors)) == (400, [key])


def test_a_list_sent_for_a_single_value_is_refused():
    assert send({"a": t.Integer}, "a[]=1")[0] == 400


def test_malformed_json_in_a_value_is_named():
    status, errors = send({"a": LINE}, 'a={"sku": ')
    assert status == 400
    assert errors["a"][0].startswith("Malformed JSON at line 1, column 9")


class CountingData(QueryDict):
    scans = 0

    def __iter__(self):
        self.scans += 1
        return super().__iter__()


def test_many_fields_do_not_each_scan_the_keys():
    data = CountingData("&".join(f"f{n}.b={n}" for n in range(500)))
    description = describe({"b": t.Integer})
    terms = [nest_field(data, f"f{n}", description) for n in range(500)]
    assert terms == [{"b": str(n)} for n in range(500)]
    assert data.scans == 1


def test_a_field_sees_a_key_added_to_unlocked_data():
    data, description = QueryDict("x.b=1"), describe({"b": t.Integer})
    assert nest_field(data, "a", description) is ABSENT
    data._mutable = True
    data["a.b"] = data.pop("x.b")[0]
    data._mutable = False
    assert nest_field(data, "a", description) == {"b": "1"}


def test_a_field_of_any_variant_is_known_when_no_tag_is_sent():
    assert nest_field(QueryDict("a.codes=1"), "a", describe(PAY)) == {"codes": ["1"]}


NAMES = st.sampled_from(["a", "b", "ab", "é", "0"])
WORDS = st.text("ab1 .[]{&=é", min_size=1).map(str.strip).filter(bool)
SPECS = st.recursive(
    st.just(t.String) | st.just(t.Integer),
    lambda inner: inner.map(lambda spec: [spec]) | st.dictionaries(NAMES, inner, min_size=1),
    max_leaves=6,
)


def as_spec(shape):
    if isinstance(shape, list):
        return t.ListOf(as_spec(shape[0]))
    return {k: as_spec(v) for k, v in shape.items()} if isinstance(shape, dict) else shape


def documents(shape):
    if isinstance(shape, list):
        return st.lists(documents(shape[0]), min_size=1, max_size=3)
    if isinstance(shape, dict):
        return st.fixed_dictionaries({key: documents(each) for key, each in shape.items()})
    return WORDS if shape is t.String else st.integers()


def flatten(key, value, spelling):
    if isinstance(value, dict):
        parts = {spelling.format(key, name): each for name, each in value.items()}
    elif isinstance(value, list):
        parts = {f"{key}[{index}]": each for index, each in enumerate(value)}
    else:
        return [(key, value)]
    return [pair for name, each in parts.items() for pair in flatten(name, each, spelling)]


@given(SPECS, st.sampled_from(["{}.{}", "{}[{}]"]), st.data())
def test_any_document_survives_flattening_in_any_order(shape, spelling, data):
    value = data.draw(documents(shape))
    pairs = data.draw(st.permutations(flatten("top", value, spelling)))
    assert send({"top": as_spec(shape)}, urlencode(pairs)) == (200, {"top": value})


PIECES = st.sampled_from(["a", "kind", "codes", "next", "sku", ".", "[", "]", "[]", "[0]", "[7]"])
KEYS = st.lists(PIECES, max_size=5).map(lambda pieces: "a" + "".join(pieces))
VALUES = st.sampled_from(["", "1", "card", "{", "[]", '{"sku": "A"}', "\0"])
TARGETS = [t.Any, PAY, ViewsChain, ViewsOnion, t.ListOf(LINE), eon.OneOf(t.Integer, LINE, PAY)]


@given(st.sampled_from(TARGETS), st.lists(st.tuples(KEYS, VALUES), max_size=5))
def test_any_keys_get_a_verdict(spec, pairs):
    status, answer = send({"a": spec}, urlencode(pairs))
    assert status in (200, 400)
    assert answer
