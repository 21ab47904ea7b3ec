"""Input that other validators get wrong, sent in real requests."""

import json
from decimal import Decimal

import pytest
from django.utils import translation

import eon
from eon import types
from eon.types import Any, Boolean, Float, Integer, ListOf, MapOf, Optional, String, Tagged
from eon.world import Amount, Country, Currency, Phone
from eon_django.rest import EonSerializer
from tests.rest.support import Address, checked, codes, serializer_for

RANGE = {"name": String, "lo": Integer, "hi": Integer(min=eon.Ref("lo"))}


@pytest.fixture(params=["decl", "declared", "fields touched"])
def api(request, serve):
    """Serve a decl in each of the ways that a serializer can be given it."""

    def api(decl, instance=None):
        if request.param == "decl":
            return serve(serializer_for(decl), instance)
        body = {key: eon.as_type(spec) for key, spec in decl.items()}
        body["Meta"] = type("Meta", (), {"unknown": "reject"})
        if request.param == "fields touched":
            body["get_fields"] = lambda self: EonSerializer.get_fields(self)
        body["__qualname__"] = "api.<locals>.Declared"
        return serve(type(EonSerializer)("Declared", (EonSerializer,), body), instance)

    return api


def test_patch_is_checked_against_the_stored_sibling(api):
    response = api(RANGE, {"name": "a", "lo": 5, "hi": 9}).patch({"hi": 1})
    assert codes(response) == {"hi": "min_value"}


def test_a_patched_list_item_must_be_complete(api):
    decl = {"items": ListOf({"sku": String, "n": Integer})}
    response = api(decl, {"items": [{"sku": "a", "n": 1}]}).patch({"items": [{}]})
    assert codes(response) == {"items.0.sku": "required", "items.0.n": "required"}


def test_a_field_error_does_not_hide_a_rule_between_other_fields(api):
    response = api(RANGE).post({"name": "", "lo": 5, "hi": 1})
    assert codes(response) == {"name": "blank", "hi": "min_value"}


def test_a_misspelt_key_gets_a_suggestion(api):
    response = api({"address": {"city": Optional(String)}}).post({"address": {"ctiy": "Oslo"}})
    assert codes(response) == {"address.ctiy": "unknown_key"}
    assert "city" in response.json()["address"]["ctiy"][0]


def test_a_field_may_come_before_its_sibling(api):
    served = api({"phone": Phone, "country": Country})
    response = served.post({"phone": "020 7946 0018", "country": "GB"})
    assert response.status_code == 201
    assert response.json() == served.saved == {"phone": "+442079460018", "country": "GB"}


def test_a_failed_sibling_is_reported_alone(api):
    response = api({"phone": Phone, "country": Country}).post({"country": "ZZ", "phone": "1"})
    assert list(codes(response)) == ["country"]


def test_a_tagged_union_reports_at_the_field_of_its_variant(api):
    pay = Tagged("kind", {"card": {"number": String}, "bank": {"iban": String}})
    response = api({"pay": pay}).post({"pay": {"kind": "card", "number": 7}})
    assert codes(response) == {"pay.number": "invalid"}


def test_the_currency_decides_the_decimal_places(api):
    served = api({"amount": Amount, "currency": Currency})
    assert list(codes(served.post({"amount": "1.50", "currency": "JPY"}))) == ["amount"]
    assert served.post({"amount": "1.234", "currency": "KWD"}).json()["amount"] == "1.234"


def test_patch_does_not_apply_a_default(api):
    decl = {"amount": Amount, "currency": Optional(Currency, default="EUR")}
    served = api(decl, {"amount": Decimal(5), "currency": "USD"})
    assert served.patch({"amount": "7"}).json()["currency"] == "USD"
    assert served.saved == {"amount": Decimal(7)}


@pytest.mark.parametrize("text", ["a\x00b", "\ud800"], ids=["nul", "surrogate"])
@pytest.mark.parametrize("place", ["text", "key", "deep", "deep key", "unknown key"])
def test_text_that_no_database_takes_is_a_field_error(api, text, place):
    decl = {"text": Optional(String), "map": Optional(MapOf(String, Any)), "any": Optional(Any)}
    data = {
        "text": {"text": text},
        "key": {"map": {text: 1}},
        "deep": {"any": [{"a": [text]}]},
        "deep key": {"any": [{text: 1}]},
        "unknown key": {text: 1},
    }[place]
    response = api(decl).post(json.dumps(data))
    assert len(codes(response)) == 1
    assert b"\\u0000" not in response.content


@pytest.mark.parametrize(
    ("spec", "term"),
    [
        (Float, "nan"),
        (Float, "1e400"),
        (types.Decimal, "sNaN"),
        (types.Decimal, "1e999999999"),
        pytest.param(Integer, "9" * 5000, id="5000 digits"),
    ],
)
def test_a_number_that_is_none_or_too_large_is_a_field_error(api, spec, term):
    assert list(codes(api({"n": spec}).post({"n": term}))) == ["n"]


def test_an_omitted_boolean_is_absent(api):
    served = api({"name": String, "gift": Optional(Boolean)})
    served.post({"name": "a"}, format="multipart")
    assert served.saved == {"name": "a"}


def test_an_omitted_boolean_is_absent_from_a_query_string(rf):
    cls = serializer_for({"name": String, "gift": Optional(Boolean)})
    assert checked(cls(data=rf.get("/?name=a&format=json").GET)) == {"name": "a"}


def test_empty_form_input_is_null_else_blank_else_absent(api):
    decl = {"a": Optional(Integer), "b": Integer | None, "c": String(blank=True)}
    served = api(decl)
    served.post({"a": "", "b": "", "c": ""}, format="multipart")
    assert served.saved == {"b": None, "c": ""}
    response = api({"n": Integer, "s": String}).post({"n": "", "s": ""}, format="multipart")
    assert codes(response) == {"n": "required", "s": "required"}


def test_in_json_absent_null_and_blank_are_three_things(api):
    response = api({"a": String, "b": String, "c": String}).post({"b": None, "c": ""})
    assert codes(response) == {"a": "required", "b": "null", "c": "blank"}


@pytest.mark.parametrize("format", ["multipart", "urlencoded"])
def test_form_data_gives_the_same_value_as_json(api, format):
    served = api(
        {"address": {"city": String}, "lines": ListOf({"sku": String}), "tags": ListOf(String)}
    )
    flat = {"address.city": "Oslo", "lines[0].sku": "A", "tags": ["a", "b"]}
    text = "address.city=Oslo&lines[0].sku=A&tags=a&tags=b"
    served.post(flat if format == "multipart" else text, format=format)
    assert served.saved == {
        "address": {"city": "Oslo"},
        "lines": [{"sku": "A"}],
        "tags": ["a", "b"],
    }


def test_form_data_reaches_nested_serializers(serve):
    class Order(EonSerializer):
        address = serializer_for(Address)()
        lines = serializer_for({"sku": String})(many=True)

    served = serve(Order)
    address = {"address.city": "Oslo", "address.country": "no", "address.postal_code": "0150"}
    served.post({**address, "lines[0].sku": "A", "lines[1]sku": "B"}, format="multipart")
    assert served.saved == {
        "address": {"city": "Oslo", "postal_code": "0150", "country": "NO"},
        "lines": [{"sku": "A"}, {"sku": "B"}],
    }


@pytest.mark.parametrize("format", ["json", "multipart"])
def test_the_keys_that_forms_add_are_never_unknown(api, format):
    served = api({"n": Integer})
    served.post({"n": 1, "csrfmiddlewaretoken": "x", "_method": "POST"}, format=format)
    assert served.saved == {"n": 1}
    assert codes(served.post({"n": 1, "m.x": 2}, format=format)).popitem()[1] == "unknown_key"


def test_form_data_that_makes_no_term_is_a_field_error(api):
    response = api({"a": {"b": Integer}, "n": Integer}).post("a=1&a.b=2&n=x", format="urlencoded")
    assert codes(response) == {"a": "invalid", "n": "invalid"}


@pytest.mark.parametrize("body", ['["name", "x"]', '"x"', "7", "null"])
def test_a_body_that_is_no_object_is_refused(api, body):
    assert list(codes(api({"name": String}).post(body))) == ["non_field_errors"]


def test_messages_follow_the_language_of_the_request(api):
    with translation.override("en"):  # The middleware would leave German active.
        response = api({"name": String}).post({}, headers={"Accept-Language": "de"})
    assert response.json()["name"][0].startswith("Dieses Feld")
