"""Text that version 0.1 stored in another spelling. Its code wrote ``spellings_1.json``."""

import json
from io import StringIO
from itertools import pairwise
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db.models import JSONField, Value
from django.forms import modelform_factory

import eon
from eon import types as t
from eon.world import PostalCode
from eon_django.forms import EonModelForm
from eon_django.rest import EonModelSerializer
from tests.compatibility.compatibility_app.models import Depot

STORED = json.loads(Path(__file__).with_name("spellings_1.json").read_text())
BILLING = {"to": "Ada", "postal_code": "SW1A1AA", "vat": "IN27AAPFU0939F1ZV"}
RESPELLED = {"to": "Ada", "postal_code": "SW1A 1AA", "vat": "27AAPFU0939F1ZV"}


def dynamic(type):
    class Chosen(eon.Rec):
        def decl(self, term, params):
            return {"x": type}

    return Chosen()


PLACES = {
    "alone": lambda type, value: (type, value),
    "nullable": lambda type, value: (type | None, value),
    "sum": lambda type, value: (t.Boolean | type, value),
    "sum of records": lambda type, value: (eon.OneOf({"x": t.Boolean}, {"x": type}), {"x": value}),
    "list": lambda type, value: (t.ListOf(type, unique=True), [value]),
    "key": lambda type, value: (t.MapOf(type, t.Integer), {value: 1}),
    "dynamic": lambda type, value: (dynamic(type), {"x": value}),
}


@pytest.mark.parametrize("place", PLACES)
def test_a_stored_value_stays_good_and_as_it_is(place):
    for row in STORED["values"]:
        own = eon.from_json(row["type"])
        assert own.check(row["stored"]) == own.check(row["sent"]) != row["stored"]
        type, value = PLACES[place](own, row["stored"])
        assert type.test(value)
        for format in ("json-doc", "bson-doc"):
            assert type.write(format, value) == type.read_trusted(format, value) == value


@pytest.mark.parametrize(("country", "text"), [("PL", "00950"), ("GB", "sw1a1aa")])
def test_what_never_was_a_value_is_none_now(country, text):
    assert not PostalCode(country=country).test(text)


def test_stored_diffs_lead_through_the_stored_versions_and_back():
    type = eon.from_json(STORED["type"])
    for (before, after), diff in zip(pairwise(STORED["versions"]), STORED["diffs"], strict=True):
        assert type.patch(before, diff) == after
        assert type.revert(after, diff) == before
        assert type.diff(before, after) == diff


def test_an_update_leaves_it_alone():
    stored = STORED["versions"][0]
    type = eon.from_json(STORED["type"])
    assert type.update(stored, {"name": "Bea"}) == stored | {"name": "Bea"}
    assert type.update(stored, stored) == stored


@pytest.fixture
def old(db):
    """A row of the last release, beside one that has the same code in the current spelling."""
    Depot.objects.create(name="new", country="GB", postal_code="SW1A 1AA", billing=RESPELLED)
    row = Depot.objects.create(name="old", country="GB", postal_code="SW1A1AA")
    Depot.objects.filter(pk=row.pk).update(billing=Value(BILLING, JSONField()))
    return Depot.objects.get(pk=row.pk)


def test_a_row_passes_full_clean_and_the_audit(old):
    old.full_clean()
    old.save()
    old.refresh_from_db()
    assert (old.postal_code, old.billing) == ("SW1A1AA", BILLING)
    call_command("eon_audit", "compatibility_app", stdout=StringIO())


class DepotSerializer(EonModelSerializer):
    class Meta:
        model = Depot
        fields = ["name", "country", "postal_code", "billing"]


@pytest.mark.parametrize(
    ("data", "partial"),
    [
        ({}, True),
        ({"country": "GB", "billing": {"to": "Bea"}}, True),
        ({"postal_code": "SW1A1AA"}, True),
        ({"country": "GB", "postal_code": "SW1A1AA", "billing": BILLING}, False),
    ],
)
def test_a_row_can_be_edited_through_the_api(old, data, partial):
    serializer = DepotSerializer(old, {"name": "edited", **data}, partial=partial)
    assert serializer.is_valid(), serializer.errors
    assert serializer.save().postal_code == "SW1A1AA"


@pytest.mark.parametrize("base", [{}, {"form": EonModelForm}], ids=["stock", "eon"])
def test_a_row_can_be_edited_in_a_form(old, base):
    form_class = modelform_factory(Depot, fields=["name", "country", "postal_code"], **base)
    form = form_class({"name": "edited", "country": "GB", "postal_code": "SW1A1AA"}, instance=old)
    assert form.is_valid(), form.errors
    assert (form.changed_data, form.save().postal_code) == (["name"], "SW1A1AA")


@pytest.mark.parametrize(
    "lookup",
    [
        {"billing__postal_code": "SW1A1AA"},
        {"billing__postal_code": "sw1a1aa"},
        {"billing__postal_code__in": ["sw1a1aa"]},
        {"billing__vat": "27AAPFU0939F1ZV"},
        {"billing__vat": "IN27AAPFU0939F1ZV"},
        {"billing": BILLING},
    ],
    ids=str,
)
def test_a_lookup_finds_the_row_that_it_used_to_and_the_new_one(old, lookup):
    assert Depot.objects.filter(**lookup).count() == 2


def test_a_new_row_gets_the_current_spelling(db):
    cleaned = Depot(name="a", country="GB", postal_code="SW1A1AA", billing=dict(BILLING))
    cleaned.full_clean()
    assert (cleaned.postal_code, cleaned.billing) == ("SW1A 1AA", RESPELLED)
    Depot.objects.create(billing=dict(BILLING))
    assert Depot.objects.get().billing == RESPELLED
