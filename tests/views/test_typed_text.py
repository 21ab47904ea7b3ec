"""Text that means something else in a form or a query than in JSON."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import JsonResponse, QueryDict
from django.test import RequestFactory
from django.utils import translation

import eon
from eon import types as t
from eon import world as w
from eon_django.forms import EonForm, EonFormField
from eon_django.rest import EonSerializer, validate_body, validate_query


def ask(spec, query):
    view = validate_query({"a": spec})(lambda request: JsonResponse(request.checked_query))
    return json.loads(view(RequestFactory().get(f"/?{query}")).content)


def post(spec, *body):
    view = validate_body({"a": spec})(lambda request: JsonResponse(request.checked_body))
    return json.loads(view(RequestFactory().post("/", *body)).content)


class PriceForm(EonForm):
    currency = EonFormField(w.Currency)
    price = EonFormField(w.Amount)


class PriceSerializer(EonSerializer):
    class Meta:
        decl = {"currency": w.Currency, "price": w.Amount}


@pytest.mark.parametrize(
    ("currency", "text", "value"),
    [
        ("CLP", "15.000", None),
        ("EUR", "1.500", None),
        ("EUR", "\u0661.\u0665\u0660\u0660", None),
        ("KWD", "1.500", "1.500"),
        ("EUR", "0.500", "0.50"),
        ("EUR", "1500.000", "1500.00"),
    ],
)
def test_a_point_before_three_digits_is_ambiguous_for_fewer_places(currency, text, value):
    query = f"currency={currency}&price={text}"
    form, serializer = PriceForm(QueryDict(query)), PriceSerializer(data=QueryDict(query))
    answers = [
        form.cleaned_data if form.is_valid() else form.errors,
        serializer.validated_data if serializer.is_valid() else serializer.errors,
        ask({"currency": w.Currency, "price": w.Amount}, f"a.currency={currency}&a.price={text}")[
            "a"
        ],
    ]
    for answer in answers:
        assert str(answer["price"]) == value if value else "ambiguous" in answer["price"][0]
    assert PriceSerializer(data={"currency": currency, "price": text}).is_valid()


def test_a_sum_does_not_take_it_either():
    with pytest.raises(ValidationError, match=r"Must be one of|ambiguous"):
        EonFormField(t.Decimal(places=2) | t.Date).clean("1.500")


def test_a_decimal_comma_leaves_no_doubt():
    with translation.override("de"):
        assert EonFormField(t.Decimal(places=2)).clean("1,500") == Decimal("1.50")


def test_other_types_get_plain_text():
    seen = []

    class Spy(eon.Prim):
        def validate(self, term, params):
            seen.append(type(term))
            return True

    assert ask(Spy, "a=1.500") == ask(t.Any, "a=1.500") == {"a": "1.500"}
    assert set(seen) == {str}
    assert type(EonFormField(t.String(trim=False)).clean("1.500")) is str


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        (w.Phone, "+4915123456789"),
        (w.Phone(country="DE"), "+4915123456789"),
        (w.Phone(country="US"), "+6562345678"),
        (t.DateTime, "2026-06-01T12:00:00+02:00"),
    ],
    ids=str,
)
def test_a_plus_that_a_url_lost_is_named(spec, text):
    assert "%2B" in ask(spec, f"a={text}")["a"][0]
    assert isinstance(ask(spec, f"a={text.replace('+', '%2B')}")["a"], str)


@pytest.mark.parametrize(
    ("spec", "query", "value"),
    [
        (t.ListOf(t.Integer), "a=1,2&a=3", [1, 2, 3]),
        (t.ListOf(t.Float), "a=1.5, 2", [1.5, 2.0]),
        (t.ListOf(t.Date), "a=2026-01-01,2026-01-02", ["2026-01-01", "2026-01-02"]),
        (
            t.ListOf(t.UUID),
            f"a={'0' * 32},{'0' * 32}",
            ["00000000-0000-0000-0000-000000000000"] * 2,
        ),
        (t.ListOf(w.Country), "a=se,de", ["SE", "DE"]),
        (t.TupleOf(t.Integer, t.Boolean), "a=1,no", [1, False]),
        (t.ListOf(t.String), "a=x,y", ["x,y"]),
        (t.ListOf(t.Choice(["x", "y", "x,y"])), "a=x,y", ["x,y"]),
        (t.ListOf(t.Time), "a=09:00:00,5", ["09:00:00.500"]),
    ],
    ids=str,
)
def test_commas_separate_items_that_cannot_hold_one(spec, query, value):
    assert ask(spec, query) == {"a": value}


def test_a_comma_inside_a_number_separates_nothing():
    assert "whole number" in str(ask(t.ListOf(t.Integer), "a=1,000"))
    assert "Must be a number" in str(post(t.ListOf(t.Decimal), {"a": "1,50"}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("spec", "value"), [({"n": t.String}, {"n": "ö"}), (t.ListOf(t.Integer), [1, 2]), (t.Any, [])]
)
def test_json_may_come_as_a_file(spec, value, encoding):
    content = json.dumps(value, ensure_ascii=False).encode(encoding)
    assert post(spec, {"a": SimpleUploadedFile("blob", content)}) == {"a": value}


def test_a_file_that_is_no_json_says_why(settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 500
    for content, words in [(b"{", "Malformed"), (b'"\xff"', "UTF-8"), (b" " * 501, "500 bytes")]:
        assert words in post({"n": t.String}, {"a": SimpleUploadedFile("f", content)})["a"][0]


def test_a_list_of_files_keeps_a_json_file():
    class Upload(eon.Prim):
        def validate(self, term, params):
            return term.size

        def convert(self, term, params):
            return term.name

    file = SimpleUploadedFile("a.json", b"[1]", "application/json")
    assert post(t.ListOf(Upload), {"a": file}) == {"a": ["a.json"]}


def test_a_form_states_a_date_in_the_active_language():
    spec = t.Date(min=date(2026, 3, 1))
    with translation.override("de"):
        with pytest.raises(ValidationError, match=r"1\. März 2026"):
            EonFormField(spec).clean("2026-01-01")
        assert "2026-03-01" in ask(spec, "a=2026-01-01")["a"][0]
