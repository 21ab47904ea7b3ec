"""OPTIONS, and the forms of the browsable API."""

import datetime
from html.parser import HTMLParser
from urllib.parse import urlencode

import pytest
from rest_framework import serializers
from rest_framework.renderers import HTMLFormRenderer

import eon
from eon import types
from eon.types import Any, Boolean, Choice, Integer, ListOf, MapOf, Optional, SetOf, String, Tagged
from eon_django.rest import EonField, EonSerializer
from tests.rest.support import LONDON, Address, serializer_for

COLOURS = Choice([("r", "Red"), ("g", "<Green>")])


class Form(HTMLParser):
    """The controls in some HTML, and the pairs that a browser would send for them."""

    def __init__(self, html):
        super().__init__()
        self.controls, self.pairs, self.name, self.text = {}, [], None, False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag in ("input", "select", "textarea") and "name" in attrs:
            self.name, self.text = attrs["name"], tag == "textarea"
            self.controls[self.name] = attrs.get("type", tag)
            if "multiple" not in attrs:
                self.pairs.append([self.name, attrs.get("value", "")])
        elif tag == "option" and "selected" in attrs:
            self.pairs = [pair for pair in self.pairs if pair != [self.name, ""]]
            self.pairs.append([self.name, attrs["value"]])

    def handle_data(self, data):
        if self.text:
            self.pairs[-1][1] += data

    def handle_endtag(self, tag):
        self.text = False

    def encoded(self):
        return urlencode([tuple(pair) for pair in self.pairs])


def form_of(serializer):
    return Form(HTMLFormRenderer().render(serializer.data))


class Category(eon.Rec):
    fields = {"name": String}


Category.fields["parent"] = Optional(Category)

TERMS = {
    "name": (String, '"<b>'),
    "poem": (String, "a\nb"),
    "n": (Integer, 0),
    "price": (types.Decimal, "1.50"),
    "day": (types.Date, "2027-03-01"),
    "moment": (types.DateTime, "2027-03-01T10:00:00.123456Z"),
    "yes": (Boolean, True),
    "no": (Boolean, False),
    "unsaid": (Boolean | None, None),
    "colour": (COLOURS, "g"),
    "colours": (SetOf(COLOURS), ["g", "r"]),
    "address": (Address, LONDON),
    "nowhere": (Address | None, None),
    "inner": ({"flag": Boolean | None, "tags": ListOf(String)}, {"flag": False, "tags": ["a"]}),
    "none": (ListOf(String), []),
    "lines": (ListOf({"n": Integer}), [{"n": 1}]),
    "stock": (MapOf(String, Integer), {"a": 1}),
    "pay": (Tagged("kind", {"card": {"n": Integer}}), {"kind": "card", "n": 1}),
    "anything": (Any, {"a": [1, None]}),
    "any_number": (Any, 5),
    "text_first": (String | Integer, 5),
    "either": (Integer | ListOf(Integer), [1]),
    "category": (Category, {"name": "a", "parent": {"name": "b"}}),
}
DECL = {key: spec for key, (spec, _) in TERMS.items()}
STORED = eon.check_obj({key: term for key, (_, term) in TERMS.items()}, DECL)


def declared(base):
    body = {key: EonField(spec) for key, spec in DECL.items()}
    return type(base)("Declared", (base,), {**body, "__qualname__": "declared.<locals>.Declared"})


@pytest.mark.parametrize("base", [EonSerializer, serializers.Serializer])
def test_a_form_sent_back_as_shown_gives_the_same_values(serve, base):
    cls = declared(base)
    api = serve(cls, STORED)
    response = api.put(form_of(cls(STORED)).encoded(), format="urlencoded")
    assert response.status_code == 200, response.data
    assert api.saved == STORED


def test_so_does_the_form_of_a_nested_serializer(serve):
    class Outer(EonSerializer):
        part = serializer_for(DECL)()

    api = serve(Outer, {"part": STORED})
    response = api.put(form_of(Outer({"part": STORED})).encoded(), format="urlencoded")
    assert response.status_code == 200, response.data
    assert api.saved == {"part": STORED}


def test_the_page_has_the_controls_that_a_person_expects(serve):
    page = serve(serializer_for(DECL), STORED).client.get("/", headers={"Accept": "text/html"})
    controls = Form(page.text).controls
    assert controls["colour"] == controls["colours"] == controls["address.country"] == "select"
    assert (controls["n"], controls["day"], controls["address.city"]) == ("number", "date", "text")
    assert controls["pay"] == "textarea"
    assert "<Green>" not in page.text
    assert "&lt;Green&gt;" in page.text


def test_rejected_input_is_shown_again_beside_its_errors(serve):
    api = serve(serializer_for({"address": Address, "tags": ListOf(Integer), "pay": DECL["pay"]}))
    typed = {"address.city": "Oslo", "address.country": "NO", "address.postal_code": "x"}
    typed |= {"tags.$json": "[1,", "pay": "{oops"}
    page = api.post(typed, format="multipart", headers={"Accept": "text/html"})
    assert page.status_code == 400
    assert all(list(pair) in Form(page.text).pairs for pair in typed.items())
    assert page.text.count('<span class="help-block">Malformed JSON at line 1') == 2


def test_style_and_initial_are_honoured():
    class Login(EonSerializer):
        password = EonField(String, style={"input_type": "password"})
        about = EonField(String, style={"base_template": "textarea.html"})
        day = EonField(types.Date, initial=datetime.date(2027, 3, 1))
        n = Optional(Integer, default=3)

    form = form_of(Login())
    assert (form.controls["password"], form.controls["about"]) == ("password", "textarea")
    assert form.pairs[2:] == [["day", "2027-03-01"], ["n", "3"]]


def test_the_raw_form_outlines_the_input():
    cls = serializer_for({"address": {"city": String}, "tags": ListOf(String)})
    assert cls().data == {"address": {"city": ""}, "tags": []}


def test_what_may_be_left_out_starts_blank(serve):
    part = {"flag": Boolean, "tags": ListOf(String)}
    cls = serializer_for({"a": Optional(part), "b": Optional(MapOf(String, Any)), "c": part})
    api = serve(cls)
    api.post(form_of(cls()).encoded(), format="urlencoded")
    assert api.saved == {"c": {"flag": False, "tags": []}}


def test_a_serializer_prints_as_it_was_declared():
    printed = repr(serializer_for({"address": Address, "lines": ListOf({"n": Integer})})())
    assert printed.splitlines()[1:] == [
        "    address = EonField(Address())",
        "    lines = EonField(ListOf({'n': Integer}))",
    ]


def test_options_describes_types_as_it_does_stock_fields(serve):
    class Point(serializers.Serializer):
        x = serializers.IntegerField(min_value=0, max_value=9)

    class Stock(serializers.Serializer):
        name = serializers.CharField(min_length=2, max_length=5, help_text="Who?")
        day = serializers.DateField(required=False)
        colour = serializers.ChoiceField([("r", "Red"), ("g", "<Green>")])
        id = serializers.IntegerField(read_only=True)
        points = serializers.ListField(child=Point(), max_length=3)

    class Twin(EonSerializer):
        name = EonField(String(min_length=2, max_length=5), help_text="Who?")
        day = Optional(types.Date)
        colour = COLOURS
        id = EonField(Integer, read_only=True)
        points = ListOf({"x": Integer(min=0, max=9)}, max_length=3)

    expected = serve(Stock, {}).client.options("/").json()["actions"]
    assert serve(Twin, {}).client.options("/").json()["actions"] == expected


def test_options_ends_for_a_recursive_type(serve):
    described = serve(serializer_for(DECL), STORED).client.options("/").json()["actions"]["POST"]
    assert described["category"]["children"]["parent"]["type"] == "nested object"
