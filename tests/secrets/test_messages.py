import logging
from datetime import date
from types import SimpleNamespace

import pytest
from django import forms
from django.core.exceptions import ValidationError
from rest_framework import serializers

import eon
from eon import Ref
from eon.adapters import Binding
from eon.types import (
    Any,
    Choice,
    Integer,
    ListOf,
    Literal,
    MapOf,
    Optional,
    String,
    Tagged,
    TupleOf,
)
from eon.world import PostalCode
from eon_django.forms import EonForm, EonFormField
from eon_django.rest import EonField, EonModelSerializer, EonSerializer
from tests.agreement.agreement_app.models import Stop, Trip
from tests.secrets.secrets_app.models import Digits, Wallet

TOO_HIGH = "Is above the allowed maximum."
CAPPED = Integer(min=0, max=Ref("limit"))


class Pin(eon.Alias):
    target = Integer
    widget = "password"


class Inner(eon.Rec):
    parameters = ["limit"]
    fields = {"n": CAPPED}


class Chosen(eon.Rec):
    parameters = ["limit"]

    def decl(self, term, params):
        return {"n": Integer(max=params["limit"])}


def messages(call, *args):
    with pytest.raises(eon.CheckError) as caught:
        call(*args)
    return [issue.message for issue in caught.value.issues]


@pytest.mark.parametrize(
    ("spec", "term"),
    [
        (CAPPED, 9),
        (Optional(CAPPED | None), 9),
        (CAPPED | ListOf(String), 9),
        (ListOf(CAPPED), [9]),
        (MapOf(String, CAPPED), {"a": 9}),
        (TupleOf(String, CAPPED), ["a", 9]),
        ({"n": CAPPED}, {"n": 9}),
        (Tagged("kind", {"a": Inner}), {"kind": "a", "n": 9}),
        (ListOf(Inner), [{"n": 9}]),
        (Chosen, {"n": 9}),
    ],
    ids=str,
)
def test_a_parameter_is_stated_unless_it_comes_from_a_secret(spec, term):
    sent = {"limit": 7, "x": term}
    assert messages(eon.check_obj, sent, {"limit": Integer, "x": spec}) == ["Must be at most 7."]
    assert messages(eon.check_obj, sent, {"limit": Pin, "x": spec}) == [TOO_HIGH]
    assert messages(Binding(spec, siblings={"limit": 7}, secret=["limit"]).read, term) == [TOO_HIGH]
    named = Binding({"limit": Integer, "x": spec}, secret=["limit"])
    assert messages(named.read, sent) == [TOO_HIGH]


def test_what_is_no_secret_is_still_stated():
    decl = {"box": {"pin": Pin, "low": Integer}, "n": Integer(Ref("box.low"), Ref("box.pin"))}
    box = {"pin": 7, "low": 2}
    assert messages(eon.check_obj, {"box": box, "n": 1}, decl) == ["Must be at least 2."]
    assert messages(eon.check_obj, {"box": box, "n": 9}, decl) == [TOO_HIGH]


def test_a_dynamic_record_does_not_state_a_password_that_it_made_an_argument():
    class Twice(eon.Rec):
        def decl(self, term, params):
            return {"pin": Pin, "again": Literal(term["pin"]), "n": Integer(max=5)}

    expected = ["Is not an allowed value.", "Must be at most 5."]
    wrong = {"again": 1, "n": 6}
    assert messages(Twice().check, {"pin": 47, **wrong}) == expected
    assert messages(Twice().update, {"pin": 47, "again": 47, "n": 1}, wrong) == expected


@pytest.mark.parametrize(("spec", "other"), [(Literal, "a"), (Choice, ["a"])])
def test_members_that_came_by_ref_are_never_listed(spec, other):
    decl = {"other": Any, "x": spec(Ref("other"))}
    assert messages(eon.check_obj, {"other": other, "x": "b"}, decl) == ["Is not an allowed value."]


def test_what_is_worked_out_from_a_secret_is_not_stated():
    binding = Binding(PostalCode, siblings={"country": "NL"}, secret=["country"])
    assert messages(binding.read, "x") == ["Is not valid."]


def test_a_message_that_repeats_the_input_does_not_confirm_a_guess():
    class Echo(eon.Prim):
        parameters = ["pin"]

        def validate(self, term, params):
            raise eon.Invalid(f"Not {term}.")

    binding = Binding(Echo, siblings={"pin": "4711"}, secret=["pin"])
    assert messages(binding.read, "4710 4711") == ["Not 4710 4711."]


def test_valid_input_does_not_ask_what_is_secret():
    assert Binding(CAPPED, siblings={"limit": 7}, secret=pytest.fail).read(1) == 1


def test_the_log_of_a_crash_has_class_and_place_but_no_input(caplog):
    caplog.set_level(logging.DEBUG, "eon")
    messages(eon.check_obj, {"code": "hunter2"}, {"code": Digits})
    assert "at code: ValueError" in caplog.text
    assert "in Digits.validate" in caplog.text
    assert "hunter2" not in caplog.text


@pytest.mark.parametrize(
    ("names", "options", "expected"),
    [
        (["limit", "spent"], {}, "Must be at most 7."),
        (["limit", "spent"], {"read_only": True}, "Must be at most 7."),
        (["limit", "spent"], {"write_only": True}, TOO_HIGH),
        (["limit", "spent"], {"style": {"input_type": "password"}}, TOO_HIGH),
        (["spent"], {}, TOO_HIGH),
    ],
)
def test_a_model_serializer_states_only_columns_that_it_shows(names, options, expected):
    class Serializer(EonModelSerializer):
        class Meta:
            model = Wallet
            fields = names
            extra_kwargs = {"limit": options}

    checked = Serializer(Wallet(limit=7, spent=1), data={"spent": 9}, partial=True)
    assert not checked.is_valid()
    assert checked.errors == {"spent": [expected]}
    assert checked.errors["spent"][0].code == "max_value"


def test_a_write_only_field_is_not_stated_on_create():
    class Serializer(EonSerializer):
        limit = EonField(Integer, write_only=True)
        n = CAPPED

    checked = Serializer(data={"limit": 7, "n": 9})
    assert not checked.is_valid()
    assert checked.errors == {"n": [TOO_HIGH]}


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("shown", "write_only", "message"),
    [
        (["start"], False, "Must not be before 2027-03-02."),
        (["start"], True, "Is below the allowed minimum."),
        ([], False, "Is below the allowed minimum."),
    ],
)
def test_a_nested_row_states_only_what_its_parent_shows(shown, write_only, message):
    class StopSerializer(EonModelSerializer):
        class Meta:
            model = Stop
            fields = ["day"]

    class TripSerializer(EonModelSerializer):
        stops = StopSerializer(many=True)

        class Meta:
            model = Trip
            fields = [*shown, "stops"]
            extra_kwargs = {"start": {"write_only": write_only}}

    trip = Trip.objects.create(start=date(2027, 3, 2), end=date(2027, 3, 9), price=100)
    serializer = TripSerializer(trip, {"stops": [{"day": "2027-03-01"}]}, partial=True)
    assert not serializer.is_valid()
    assert serializer.errors["stops"][0]["day"] == [message]


def test_a_write_only_field_of_a_nested_serializer_is_not_stated():
    class Box(serializers.Serializer):
        low = serializers.IntegerField()
        high = serializers.IntegerField(write_only=True)

    class Serializer(EonSerializer):
        box = Box()
        n = Integer(Ref("box.low"), Ref("box.high"))

    row = SimpleNamespace(box=SimpleNamespace(low=2, high=7), n=3)
    for sent, expected in [(1, "Must be at least 2."), (9, TOO_HIGH)]:
        checked = Serializer(row, data={"n": sent}, partial=True)
        assert not checked.is_valid()
        assert checked.errors == {"n": [expected]}


def test_the_keys_of_a_write_only_record_are_not_stated_to_each_other():
    class Serializer(serializers.Serializer):
        box = EonField({"limit": Integer, "n": CAPPED}, write_only=True)

    checked = Serializer({"box": {"limit": 7, "n": 1}}, data={"box": {"n": 9}}, partial=True)
    assert not checked.is_valid()
    assert checked.errors == {"box": {"n": [TOO_HIGH]}}


@pytest.mark.parametrize(
    ("names", "expected"), [(["limit", "spent"], "Must be at most 7."), (["spent"], TOO_HIGH)]
)
def test_a_model_form_states_only_columns_that_it_shows(names, expected):
    form = forms.modelform_factory(Wallet, fields=names)
    assert form({"limit": 7, "spent": 9}, instance=Wallet(limit=7)).errors == {"spent": [expected]}


def test_a_stock_password_input_is_not_stated():
    class Form(EonForm):
        limit = forms.IntegerField(widget=forms.PasswordInput)
        n = EonFormField(CAPPED)

    assert Form({"limit": 7, "n": 9}).errors == {"n": [TOO_HIGH]}


def test_full_clean_does_not_state_an_excluded_column():
    with pytest.raises(ValidationError) as caught:
        Wallet(limit=7, spent=9).full_clean(exclude=["limit"])
    assert caught.value.message_dict == {"spent": [TOO_HIGH]}
