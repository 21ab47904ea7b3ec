"""The rules that a form or a serializer declares itself."""

from datetime import date

import pytest
from django import forms
from rest_framework import serializers

import eon
from eon.rules import AtLeastOne, Check, Forbidden, Immutable, NotPast, Required, Same
from eon.types import Choice, Date, Integer, Optional, String, Tagged
from eon_django.forms import EonForm, EonFormField, EonFormMixin, EonModelForm
from eon_django.rest import EonSerializer
from tests.rules.entrances import api_faults, form_faults, serializer_for
from tests.rules.records import messages, record
from tests.rules.rules_app.models import Room, Terms

DECL = {"kind": Choice(["person", "company"]), "vat": Optional(String), "n": Optional(Integer)}
RULE = Required("vat", when={"kind": "company"})
KINDS = [("person", "Person"), ("company", "Firm")]


def made(base, body=None, **options):
    return type("Sample", (base,), {**(body or {}), "Meta": type("Meta", (), options)})


class Stock(EonFormMixin, forms.Form):
    kind = forms.ChoiceField(choices=KINDS)
    vat = forms.CharField(required=False)
    n = forms.IntegerField(required=False)
    eon_rules = [RULE]


def stock_fields():
    return {
        "kind": serializers.ChoiceField(KINDS),
        "vat": serializers.CharField(required=False),
        "n": serializers.IntegerField(required=False),
    }


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"kind": "person"}, []),
        ({"kind": "company", "vat": "DE1"}, []),
        ({"kind": "company"}, ["vat required"]),
        ({"kind": "company", "n": "x"}, ["n invalid", "vat required"]),
        ({"kind": "club"}, ["kind invalid_choice"]),
    ],
)
def test_wherever_they_stand(data, expected):
    for options in ({"decl": DECL, "rules": [RULE]}, {"decl": record(DECL, RULE)}):
        assert form_faults(made(EonForm, **options)(data)) == expected
        assert api_faults(made(EonSerializer, **options)(data=data)) == expected
    assert form_faults(Stock(data)) == expected
    assert api_faults(made(EonSerializer, stock_fields(), rules=[RULE])(data=data)) == expected
    assert api_faults(made(EonSerializer, DECL, rules=[RULE])(data=data)) == expected
    many = made(EonSerializer, decl=DECL, rules=[RULE])(data=[data], many=True)
    assert api_faults(many) == [f"0.{each}" for each in expected]


def test_a_subclass_s_extend_its_parent_s_until_none():
    data, more = {"kind": "company"}, [Required("n")]
    assert form_faults(made(Stock, {"eon_rules": more})(data)) == ["n required", "vat required"]
    assert form_faults(made(Stock, {"eon_rules": None})(data)) == []
    parent = made(EonSerializer, DECL, rules=[RULE])
    assert api_faults(made(parent, rules=more)(data=data)) == ["n required", "vat required"]
    assert api_faults(made(parent, rules=None)(data=data)) == []
    assert api_faults(made(parent, rules=["the program's own"])(data=data)) == ["vat required"]


def test_a_form_may_set_rules_and_narrow_choices_when_it_is_made():
    form = Stock({"kind": "person"})
    form.fields["kind"].choices = KINDS[:1]
    form.eon_rules = [Required("n")]
    assert form_faults(form) == ["n required"]
    assert Stock({"kind": "company"}).errors == {"vat": ["Required when Kind is Firm."]}


def test_a_stock_field_converts_a_condition_s_value():
    rules = [Required("vat", when={"day": "2026-01-01"})]
    form = made(Stock, {"day": forms.DateField(), "eon_rules": rules})
    data = {"kind": "person", "day": "2026-01-01"}
    assert form_faults(form(data)) == ["vat required"]

    def get_fields(self):
        return stock_fields() | {"day": serializers.DateField()}

    api = made(EonSerializer, {"get_fields": get_fields}, rules=rules)
    assert api_faults(api(data=data)) == ["vat required"]


def test_a_misspelt_choice_is_a_decl_error():
    rules = [Required("vat", when={"kind": "compnay"})]
    with pytest.raises(eon.DeclError, match="can never be 'compnay'"):
        made(Stock, {"eon_rules": rules})({}).is_valid()
    with pytest.raises(eon.DeclError, match="can never be 'compnay'"):
        made(EonSerializer, stock_fields(), rules=rules)(data={}).is_valid()


def test_a_name_reaches_into_a_nested_record():
    decl = {"address": {"city": String, "zip": Optional(String)}}
    options = {"decl": decl, "rules": [Required("address.zip", when={"address.city": "Ulm"})]}
    form = made(EonForm, **options)({"address.city": "Ulm"})
    assert form.errors == {"address.zip": ["Required when Address city is Ulm."]}
    serializer = made(EonSerializer, **options)(data={"address": {"city": "Ulm"}})
    assert api_faults(serializer) == ["address.zip required"]


def test_a_patch_of_one_part_leaves_a_flaw_in_another_alone():
    decl = {"address": {"city": String, "zip": Optional(String)}}
    api = made(EonSerializer, decl=decl, rules=[Required("address.zip")])
    changes = {"address": {"city": "Bonn"}}
    assert api_faults(api({"address": {"city": "Ulm"}}, data=changes, partial=True)) == []


def test_an_issue_joins_that_of_the_field_where_it_is_put():
    api = made(EonSerializer, stock_fields(), rules=[AtLeastOne("vat", at="n")])
    assert api_faults(api(data={"kind": "person", "n": "x"})) == ["n at_least_one", "n invalid"]


@pytest.mark.django_db
def test_same_never_sees_the_stored_hash():
    declared = {"again": serializers.CharField(write_only=True, required=False)}
    options = {"rules": [Same("again", "slug")], "extra_kwargs": {"slug": {"write_only": True}}}
    api, row = (
        serializer_for(Room, ["name", "slug", "again"], declared, **options),
        Room(slug="hash"),
    )
    row.save()
    assert api_faults(api(row, data={"name": "x"})) == []
    assert api_faults(api(row, data={"slug": "a", "again": "a"}, partial=True)) == []
    assert api_faults(api(row, data={"slug": "a"}, partial=True)) == ["again mismatch"]
    assert api_faults(api(row, data={"again": "hash"}, partial=True)) == ["again mismatch"]


@pytest.mark.django_db
def test_a_model_form_s_own_rules_see_columns_and_its_instance():
    rules = [Immutable("name"), Check(lambda guests, beds: guests <= beds, at="guests")]
    body = {"guests": forms.IntegerField(), "eon_rules": rules}
    form = made(EonModelForm, body, model=Room, fields=["name"])
    assert form_faults(form({"name": "B", "guests": 1})) == []
    changed = form({"name": "B", "guests": 3}, instance=Room.objects.create(name="A", beds=2))
    for _ in range(2):
        changed.full_clean()
        assert form_faults(changed) == ["guests invalid", "name immutable"]


@pytest.mark.parametrize("decl", [Terms, Tagged("type", {"x": Terms})])
def test_a_decl_s_rules_about_a_change(decl):
    tag = {} if decl is Terms else {"type": "x"}
    api, old = made(EonSerializer, decl=decl), {"plan": "a", "start": date(2001, 1, 1), **tag}
    assert api_faults(api(data=old)) == ["start past"]
    assert api_faults(api(old, data=old)) == api_faults(api(old, data={}, partial=True)) == []
    assert api_faults(api(old, data=old | {"plan": "b"})) == ["plan immutable"]
    assert api_faults(api(old, data={"plan": "b"}, partial=True)) == ["plan immutable"]
    assert api([old], many=True).data[0]["start"] == "2001-01-01"


def test_a_typed_field_in_a_stock_form_runs_its_rules_about_a_change():
    form = made(forms.Form, {"x": EonFormField(record({"day": Date}, NotPast("day")))})
    assert form_faults(form({"x": '{"day": "2001-01-01"}'})) == ["x past"]


def test_a_message_does_not_give_a_secret_away():
    class Code(String):
        widget = "password"

    rules, data = (
        [Forbidden("n", unless={"code": "sesame"})],
        {"kind": "person", "n": 1, "code": "x"},
    )
    expected = {"n": ["This field is not allowed."]}
    field = forms.CharField(widget=forms.PasswordInput)
    assert made(Stock, {"code": field, "eon_rules": rules})(data).errors == expected
    for code in (serializers.CharField(write_only=True), Code):
        serializer = made(EonSerializer, {**stock_fields(), "code": code}, rules=rules)(data=data)
        assert (serializer.is_valid(), serializer.errors) == (False, expected)
    assert messages(record({**DECL, "code": Code}, *rules).check, data) == [
        f"n: {expected['n'][0]}"
    ]
    by_context = record(DECL, Forbidden("kind", unless={eon.Context("key"): "sesame"}))
    assert messages(by_context.check, {"kind": "person"}) == ["kind: This field is not allowed."]
