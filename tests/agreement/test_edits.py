"""Editing a row, or making one, with fields left out: every entrance checks the dependants."""

from datetime import date

import pytest
from django import forms
from hypothesis import given
from hypothesis import strategies as st

import eon
from eon_django.forms import EonForm, EonModelForm
from eon_django.rest import EonSerializer
from tests.agreement import edits
from tests.agreement.agreement_app.models import Tour, Trip, UntypedTrip
from tests.agreement.entrances import by_eon
from tests.agreement.test_agreement import with_fixtures

pytestmark = pytest.mark.django_db

STORED = {
    "phone": "+442079460018",
    "postal_code": "SW1A 1AA",
    "country": "GB",
    "price": 1200,
    "fee": 500,
    "currency": "EUR",
    "end": date(2027, 3, 5),
    "start": date(2027, 3, 1),
    "seats": 10,
}
BLANK = eon.omit(STORED, ["postal_code", "end"])
TERMS = {
    "phone": ["020 7946 0019", "030 23125000", "1"],
    "postal_code": ["EC1A 1BB", "10115"],
    "country": ["GB", "de", "ZZ"],
    "price": ["12", "0.09", "20.50", "4"],
    "fee": ["1", "13"],
    "currency": ["EUR", "JPY", "KWD", "GBP"],
    "end": ["2027-03-09", "2027-02-01"],
    "start": ["2027-01-01", "2027-04-01", "soon"],
    "seats": ["5", "13", "5000"],
}


class OwnDeclForm(EonModelForm):
    eon_decl = Tour


class TourForm(EonForm):
    class Meta:
        decl = Tour


class TourSerializer(EonSerializer):
    class Meta:
        decl = Tour


def by_own_decl(model, row, data):
    twin = UntypedTrip.objects.create(**edits.columns(row))
    return edits.by_form(UntypedTrip, twin, data, OwnDeclForm)


def by_meta_decl(model, row, data):
    twin = UntypedTrip.objects.create(**edits.columns(row))
    cls = edits.serializer_for(UntypedTrip, "__all__", decl=Tour)
    return edits.by_api(UntypedTrip, twin, data, cls=cls)


def by_declared_fields(model, row, data):
    """No field of this stock form comes from a column."""
    base = type("Form", (forms.ModelForm,), {name: forms.CharField() for name in data})
    return edits.by_form(model, row, data, base)


def by_plain_serializer(model, row, data):
    serializer = TourSerializer(edits.columns(row), data=data, partial=True)
    if not serializer.is_valid():
        return edits.codes(edits.flat(serializer.errors))
    return "value", serializer.instance | serializer.validated_data


EDITS = edits.ENTRANCES | {
    "JSON Patch": edits.by_json_patch,
    "a form's own decl": by_own_decl,
    "a serializer's own decl": by_meta_decl,
    "plain serializer": by_plain_serializer,
}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"country": "DE"}, ("codes", {"postal_code": ["invalid"]})),
        ({"start": "2027-04-01"}, ("codes", {"end": ["min_value"]})),
        ({"start": "2027-02-01"}, ("value", STORED | {"start": date(2027, 2, 1)})),
        ({"currency": "JPY"}, ("value", STORED | {"currency": "JPY", "price": 12, "fee": 5})),
        ({"price": "4"}, ("codes", {"fee": ["too_much"]})),
        ({"price": "0.09"}, ("codes", {"seats": ["max_value"]})),
        # The price becomes 12, and the seats wait for that.
        ({"currency": "JPY", "seats": "13"}, ("codes", {"seats": ["max_value"]})),
        (
            {"currency": "KWD", "seats": "5000"},
            ("value", STORED | {"currency": "KWD", "price": 12000, "fee": 5000, "seats": 5000}),
        ),
    ],
)
def test_a_left_out_dependant_is_checked_again(changes, expected):
    entrances = EDITS | {"declared fields": by_declared_fields}
    edits.assert_all(edits.verdicts(Trip, STORED, changes, entrances), expected)


def test_a_form_without_a_model_checks_a_removed_field_again():
    form = TourForm({"country": "DE"}, initial=STORED)
    form.fields = eon.pick(form.fields, ["country"])
    assert edits.django_codes(form.errors.as_data()) == ("codes", {"postal_code": ["invalid"]})


def test_an_unrelated_flaw_is_no_obstacle():
    flawed = STORED | {"postal_code": "none"}
    found = edits.verdicts(Trip, flawed, {"seats": "5"}, EDITS)
    edits.assert_all(found, ("value", flawed | {"seats": 5}))


changes = st.lists(
    st.sampled_from([(key, term) for key, terms in TERMS.items() for term in terms]),
    min_size=1,
    max_size=3,
).map(dict)


@with_fixtures
@given(stored=st.sampled_from([STORED, BLANK, STORED | {"price": 1250}]), changes=changes)
def test_every_edit_agrees_with_update(stored, changes):
    expected = by_eon(lambda: Tour().update(stored, changes))
    edits.assert_all(edits.verdicts(Trip, stored, changes, EDITS), expected)


@with_fixtures
@given(changes=changes)
def test_a_new_row_has_its_defaults_checked_as_if_they_were_sent(changes):
    data = {"phone": "020 7946 0018", "price": "12", "start": "2027-03-01"} | changes
    # The fee's default is a value: 500 of the currency's smallest unit.
    fee = {"JPY": "500", "KWD": "0.5"}.get(data.get("currency"), "5")
    defaults = {"country": "GB", "currency": "EUR", "seats": "20", "fee": fee}
    expected = by_eon(lambda: Tour().check(defaults | data))
    found = edits.verdicts(Trip, None, data)
    found["full_clean"] = edits.by_full_clean(Trip(**data))
    edits.assert_all(found, expected)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"postal_code": "", "end": None}, {}),
        ({"country": "DE"}, {"postal_code": ["invalid"]}),
        ({"country": "ZZ", "postal_code": "?"}, {"country": ["invalid_choice"]}),
        ({"start": date(2027, 4, 1), "price": 9}, {"end": ["min_value"], "seats": ["max_value"]}),
        ({"fee": 1201}, {"fee": ["too_much"]}),
        ({"phone": ""}, {"phone": ["blank"]}),
    ],
)
def test_the_audit_agrees_with_full_clean(changes, expected):
    row = Trip.objects.create(**STORED | changes)
    found = {"audit": edits.by_audit(row), "full_clean": edits.by_full_clean(row)}
    edits.assert_all(found, ("codes", expected) if expected else ("value", edits.columns(row)))
