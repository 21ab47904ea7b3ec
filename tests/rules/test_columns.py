"""Rules on the less usual kinds of column, relation and decl."""

import json
from datetime import UTC, datetime

import pytest
from django import forms
from django.contrib.contenttypes.forms import generic_inlineformset_factory
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework import generics
from rest_framework.test import APIRequestFactory

from eon_django.forms import EonModelForm, all_valid
from eon_django.rest import JSONPatchMixin
from tests.rules.entrances import (
    api_faults,
    audit_faults,
    form_faults,
    form_for,
    row_faults,
    serializer_for,
)
from tests.rules.rules_app.models import (
    Country,
    Customs,
    FinalNotice,
    Notice,
    Parcel,
    Remark,
    Stay,
    Visit,
    WideParcel,
)

pytestmark = pytest.mark.django_db


def verdicts(model, data, fields="__all__", key=None, files=None):
    """Return the different verdicts of the API and both kinds of form."""

    def row():
        return key and model.objects.get(pk=key)

    found = [api_faults(serializer_for(model, fields)(row(), data=data | (files or {})))]
    for base in (forms.ModelForm, EonModelForm):
        found.append(form_faults(form_for(model, fields, base)(data, files, instance=row())))
    return [list(each) for each in dict.fromkeys(map(tuple, found))]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"kind": "group"}, []),
        ({"kind": "private", "guest": "Ada", "arrival": "2026-01-01"}, []),
        ({"kind": "private"}, ["guest required"]),
        ({"kind": "group", "arrival": "2026-01-01", "nights": 0}, ["arrival forbidden"]),
    ],
)
def test_the_rules_of_a_rec_that_is_a_model_s_decl(data, expected):
    assert verdicts(Stay, data) == [expected]
    assert row_faults(Stay(**data)) == expected
    Stay.objects.create(**data)
    assert audit_faults(Stay) == expected


def test_a_rec_s_rules_follow_a_change_and_a_parameter():
    row = Stay.objects.create(kind="group", arrival="2026-01-01")
    assert verdicts(Stay, {"kind": "group"}, ["kind"], row.pk) == [[]]
    assert verdicts(Stay, {"kind": "private"}, ["kind"], row.pk) == [["kind immutable", "required"]]
    assert verdicts(Stay, {"nights": 0}, ["nights"], row.pk) == [["forbidden"]]


def test_input_that_every_type_passes_is_still_held_to_the_rules():
    short, long = ({"arrival": "2026-01-01", "departure": f"2026-01-0{day}"} for day in (2, 3))
    assert verdicts(Visit, short) == [[]]
    assert verdicts(Visit, long) == [["guest required"]]
    assert verdicts(Visit, long | {"arrival": "2026-01-03"}) == [["departure min_value"]]
    key = Visit.objects.create(**long, guest="Ada").pk
    assert verdicts(Visit, short, key=key) == [["departure immutable"]]
    row = Visit.objects.get()
    row.guest = ""
    assert row_faults(row) == ["guest required"]


def test_a_json_patch_is_held_to_them():
    class View(JSONPatchMixin, generics.RetrieveUpdateAPIView):
        queryset, serializer_class = Stay.objects.all(), serializer_for(Stay)

    row = Stay.objects.create(kind="private", guest="Ada")
    patch = json.dumps([{"op": "replace", "path": "/kind", "value": "group"}])
    request = APIRequestFactory().patch("/", patch, content_type="application/json-patch+json")
    assert View.as_view()(request, pk=row.pk).data["kind"][0].code == "immutable"


def test_a_foreign_key_to_another_column_and_a_reverse_one_to_one():
    for code in ("DE", "CH"):
        Country.objects.create(code=code)
    assert verdicts(Parcel, {"country": "DE"}, ["country"]) == [[]]
    assert verdicts(Parcel, {"country": "CH"}, ["country"]) == [["required"]]
    key = Customs.objects.create(parcel=Parcel.objects.create()).parcel_id
    assert verdicts(Parcel, {"country": "CH"}, ["country"], key) == [[]]


def test_a_generated_column_a_default_of_the_database_and_a_file():
    fields, label = ["width", "label"], {"label": SimpleUploadedFile("a.txt", b"a")}
    assert api_faults(serializer_for(Parcel, fields)(data={})) == row_faults(Parcel()) == []
    assert verdicts(Parcel, {"width": 6}, fields, None, label) == [[]]
    assert verdicts(Parcel, {"width": 6}, fields) == [["label required"]]
    key = Parcel.objects.create(label="a.txt").pk
    assert verdicts(Parcel, {"width": 6}, fields, key) == [[]]
    assert verdicts(Parcel, {"width": 6}, fields, key, label) == [["label immutable"]]


def test_a_proxy_adds_rules_and_leaves_its_parent_alone():
    assert verdicts(WideParcel, {"width": 2}, ["width"]) == [["width invalid"]]
    assert verdicts(WideParcel, {"width": 6}, ["width"]) == [["required"]]
    assert verdicts(Parcel, {"width": 2}, ["width"]) == [[]]
    Parcel.objects.create(width=6)
    assert audit_faults(WideParcel) == ["label required"]


def test_a_generic_inline_gives_the_rows():
    parcel = Parcel.objects.create()
    parcel.remarks.create(text="one")
    data = {"x-TOTAL_FORMS": 1, "x-INITIAL_FORMS": 0, "x-0-text": "two"}
    form = form_for(Parcel, ["country"])(data, instance=parcel)
    remarks = generic_inlineformset_factory(Remark)(data, instance=parcel, prefix="x")
    assert not all_valid(form, remarks)
    assert form_faults(form) == ["chatty"]


def test_a_form_that_the_rules_cannot_reach_still_runs_those_on_columns():
    declared = {"kind": forms.CharField(), "guest": forms.CharField(required=False)}
    form = type("Form", (form_for(Stay, list(declared)),), declared)
    assert form_faults(form({"kind": "private"})) == ["guest required"]
    assert form_faults(form({})) == ["kind required"]


@pytest.mark.parametrize("is_on_model", [True, False])
@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({}, []),
        ({"text": "Pay\r\nnow"}, ["text immutable"]),
        ({"sent": "2026-01-02 03:04:06"}, ["sent immutable"]),
    ],
)
def test_what_a_page_cannot_show_is_no_change(is_on_model, edit, expected):
    stored = {"text": "Pay\nnow\n", "sent": datetime(2026, 1, 2, 3, 4, 5, 678, UTC)}
    own = type("Form", (EonModelForm,), {"eon_rules": FinalNotice.eon_rules})
    cls = form_for(FinalNotice) if is_on_model else form_for(Notice, base=own)
    row = cls._meta.model.objects.create(**stored)
    form = cls({"text": "Pay\r\nnow\r\n", "sent": "2026-01-02 03:04:05"} | edit, instance=row)
    assert form_faults(form) == expected
    if not expected:
        form.save()
    assert Notice.objects.values(*stored).get() == stored
