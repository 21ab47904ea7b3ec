"""A model's rules, through every entrance."""

import json
from datetime import date
from io import StringIO
from types import SimpleNamespace

import pytest
from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.db.models import F
from django.utils import translation
from rest_framework import serializers

from eon_django.forms import EonModelForm
from tests.rules.entrances import (
    api_faults,
    audit_faults,
    form_faults,
    form_for,
    row_faults,
    serializer_for,
)
from tests.rules.rules_app.models import (
    BareContract,
    Contract,
    Event,
    Post,
    Registration,
    Room,
    Ticket,
)

pytestmark = pytest.mark.django_db
VALID = {"kind": "person", "phone": "1", "terms": True, "event": 1, "total": 100}
FORMS = [forms.ModelForm, EonModelForm]


@pytest.fixture(autouse=True)
def events():
    for key in (1, 2, 3):
        Ticket.objects.create(pk=key, event=Event.objects.create(pk=key, has_tickets=key == 3))


def row_of(data, **changes):
    keys = {"event": "event_id", "ticket": "ticket_id"}
    return Registration(**{keys.get(k, k): v for k, v in (data | changes).items() if k != "extras"})


def saved(**changes):
    row = row_of(VALID, **changes)
    row.save()
    return row


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"kind": "company", "vat_number": "DE1", "ticket": 1, "extras": [1], "discount": 0}, []),
        ({"kind": "company"}, ["vat_number required"]),
        ({"vat_number": "DE1"}, ["vat_number forbidden"]),
        ({"phone": ""}, ["at_least_one"]),
        ({"terms": False}, ["terms required"]),
        ({"event": 3}, ["ticket required"]),
        ({"ticket": 2}, ["ticket does_not_belong"]),
        ({"extras": [1, 2]}, ["extras does_not_belong"]),
        ({"discount": 51, "phone": ""}, ["at_least_one", "discount invalid"]),
    ],
)
def test_every_entrance_gives_the_same_verdict(changes, expected, admin_client):
    data = VALID | changes
    assert api_faults(serializer_for(Registration)(data=data)) == expected
    for base in FORMS:
        assert form_faults(form_for(Registration, base=base)(data)) == expected
    if "extras" not in changes:
        assert row_faults(row_of(data)) == expected
    old = saved(event=data["event"])
    assert api_faults(serializer_for(Registration)(old, data=data)) == expected
    assert api_faults(serializer_for(Registration)(old, data=changes, partial=True)) == expected
    old.delete()
    row = saved(**changes)
    row.extras.set(data.get("extras", ()))
    assert row_faults(row) == audit_faults(Registration) == expected
    page = admin_client.post("/admin/rules_app/registration/add/", data)
    assert (form_faults(page.context["adminform"].form) if page.context else []) == expected


def test_a_rule_runs_beside_an_unrelated_failure_and_not_beside_its_own():
    data = VALID | {"terms": False, "note": "too long", "email": "x", "phone": ""}
    expected = ["email invalid", "note max_length", "terms required"]
    assert api_faults(serializer_for(Registration)(data=data)) == expected
    assert row_faults(row_of(data)) == expected
    for base in FORMS:
        assert form_faults(form_for(Registration, base=base)(data)) == expected
        unknown = VALID | {"event": 9, "ticket": 1}
        assert form_faults(form_for(Registration, base=base)(unknown)) == ["event invalid_choice"]


def test_an_old_flaw_does_not_stand_in_the_way_of_another_edit():
    row, api = saved(kind="company"), serializer_for(Registration)
    assert api_faults(api(row, data={"note": "x"}, partial=True)) == []
    assert api_faults(api(row, data={"kind": "company"}, partial=True)) == ["vat_number required"]
    assert api_faults(serializer_for(Registration, ["note"])(row, data={"note": "x"})) == []
    assert form_faults(form_for(Registration, ["note"])({"note": "x"}, instance=row)) == []
    assert row_faults(row, exclude=["kind", "vat_number"]) == []


def test_an_issue_at_a_field_that_cannot_be_set_is_the_record_s():
    data = {"kind": "company"}
    serializer = serializer_for(Registration, ["kind"])(saved(), data=data)
    assert api_faults(serializer) == ["required"]
    assert serializer.errors == {
        "non_field_errors": ["vat_number is required when kind is company."]
    }
    form = form_for(Registration, ["kind"])(data, instance=saved())
    assert form.errors == {
        "__all__": ["VAT number is required when Kind of customer is a company."]
    }
    assert row_faults(saved(kind="company"), exclude=["vat_number"]) == ["required"]


def test_a_disabled_field_cannot_be_set():
    form = form_for(Registration, ["terms", "note"])({}, instance=saved(terms=False))
    form.fields["terms"].disabled = True
    assert form_faults(form) == []


def test_a_form_names_fields_by_label_in_the_reader_s_language():
    data = VALID | {"kind": "company", "phone": ""}
    form = form_for(Registration)(data)
    form.fields["email"].label = "E-mail"
    assert form.errors == {
        "vat_number": ["Required when Kind of customer is a company."],
        "__all__": ["At least one of Phone and E-mail is required."],
    }
    assert type(form.fields["kind"]) is forms.TypedChoiceField
    with translation.override("de"):
        errors = form_for(Registration)(data).errors
    assert errors["vat_number"] == ["Erforderlich, wenn Kind of customer a company ist."]


def test_a_serializer_field_sets_its_source_and_gets_the_issue():
    declared = {
        "vat": serializers.CharField(source="vat_number", required=False),
        "ticket_id": serializers.IntegerField(required=False),
    }
    api = serializer_for(Registration, ["kind", *declared], declared)
    data = {"kind": "company", "ticket_id": 2}
    assert api_faults(api(saved(), data=data)) == ["ticket_id does_not_belong", "vat required"]


def test_rules_come_after_a_field_s_hook_and_before_validate():
    def validate(self, attrs):
        raise serializers.ValidationError("No.", "last")

    hooks = {"validate_phone": lambda self, value: value.strip("-"), "validate": validate}
    api = serializer_for(Registration, declared=hooks)
    assert api_faults(api(data=VALID | {"phone": "-"})) == ["at_least_one"]
    assert api_faults(api(data=VALID)) == ["last"]
    form = type("Form", (form_for(Registration),), {"clean_phone": lambda self: ""})
    assert form_faults(form(VALID)) == ["at_least_one"]


def test_a_column_that_comes_late_is_the_programmer_s_to_supply():
    data, told = {"ticket": 1}, r"Registration\.event.*save\(event=\.\.\.\)"
    with pytest.raises(ImproperlyConfigured, match=told):
        serializer_for(Registration, ["ticket"])(data=data).is_valid()
    with pytest.raises(ImproperlyConfigured, match=told):
        form_for(Registration, ["ticket"])(data).is_valid()
    form = form_for(Registration, ["ticket"])(data, instance=Registration(event_id=2))
    assert form_faults(form) == ["ticket does_not_belong"]
    hidden = {"event": serializers.HiddenField(default=Event.objects.get(pk=2))}
    api = serializer_for(Registration, ["ticket", "event"], hidden)
    assert api_faults(api(data=data)) == ["ticket does_not_belong"]
    assert form_faults(form_for(Registration, ["phone"])({"phone": "1"})) == []


def test_an_unsaved_object_equals_only_itself():
    event = Event()
    row = row_of(VALID)
    row.event, row.ticket = event, Ticket(event=Event())
    assert row_faults(row, exclude=["event", "ticket"]) == []
    assert "ticket does_not_belong" in row_faults(row, exclude=["event"])
    row.ticket = Ticket(event=event)
    assert row_faults(row, exclude=["event"]) == []


def test_what_only_the_database_knows_is_not_judged():
    row = saved(discount=10)
    row.total = F("total") + 1
    assert row_faults(row, exclude=["total"]) == []


def test_pk_null_booleans_and_columns_that_are_set_on_saving():
    api = serializer_for(Post)
    assert api_faults(api(data={})) == form_faults(form_for(Post)({})) == row_faults(Post()) == []
    post = Post.objects.create()
    assert api_faults(api(post, data={})) == ["reason required", "reviewed required"]
    assert api_faults(api(post, data={"reason": "x", "reviewed": False})) == []
    early = {"due": date(2001, 1, 1)}
    assert api_faults(api(data=early)) == form_faults(form_for(Post)(early)) == ["due invalid"]


def test_a_rule_reads_the_context_and_the_audit_says_that_it_has_none():
    staff = {"request": SimpleNamespace(user=SimpleNamespace(is_staff=True))}
    assert api_faults(serializer_for(Post)(data={"pinned": True})) == ["pinned forbidden"]
    assert api_faults(serializer_for(Post)(data={"pinned": True}, context=staff)) == []
    Post.objects.create(pinned=True, reason="x", reviewed=True)
    stderr = StringIO()
    assert audit_faults(Post, stderr) == []
    assert "Forbidden('pinned'" in stderr.getvalue()


# Changes


def test_a_change_is_refused_at_every_entrance(django_assert_num_queries):
    data, expected = VALID | {"event": 2}, ["event immutable"]
    assert api_faults(serializer_for(Registration)(saved(), data=data)) == expected
    assert api_faults(serializer_for(Registration)(saved(), data=data, partial=True)) == expected
    for base in FORMS:
        form = form_for(Registration, base=base)(data, instance=saved())
        assert form_faults(form) == expected
        form.full_clean()
        assert form_faults(form) == expected
    row = saved()
    row.event = Event.objects.get(pk=2)
    assert row_faults(row) == expected
    with django_assert_num_queries(3):  # The old row, the extras, and Django's for the key.
        row_faults(row)
    row.save()
    assert audit_faults(Registration) == []


@pytest.mark.parametrize("model", [Contract, BareContract])
def test_a_change_inside_a_json_column(model):
    old = {"plan": "a", "start": "2001-01-01"}
    key = model.objects.create(terms=old).pk

    def verdicts(terms):
        row = model.objects.get(pk=key)
        stock = type("S", (serializers.ModelSerializer,), {"Meta": serializer_for(model).Meta})
        found = [
            api_faults(cls(row, data={"terms": terms}, partial=partial))
            for cls in (serializer_for(model), stock)
            for partial in (False, True)
        ]
        for base in FORMS:
            form = form_for(model, base=base)({"terms": json.dumps(terms)}, instance=row)
            found.append(form_faults(form))
            row = model.objects.get(pk=key)
        row.terms = terms
        found += [row_faults(row)] if terms else []
        return {tuple(each.split()[-1] for each in faults) for faults in found}

    assert model.objects.get().terms == {"plan": "a", "start": date(2001, 1, 1)}
    assert audit_faults(model) == []
    assert verdicts(old) == {()}
    assert verdicts(old | {"plan": "b"}) == {("immutable",)}
    assert verdicts(old | {"start": "2001-01-02"}) == {("past",)}
    assert verdicts(None) == {("immutable",)} or model is BareContract
    assert api_faults(serializer_for(model)(data={"terms": old})) == ["terms.start past"]


# Meta.clean_model


def test_clean_model_runs_clean_on_a_copy_and_saves_what_it_sets():
    room = Room.objects.create(name="Old")
    serializer = serializer_for(Room, ["name"], clean_model=True)(room, data={"name": "Blue"})
    assert serializer.is_valid()
    assert (room.name, room.slug, room.log) == ("Old", "", [])
    serializer.save()
    assert list(Room.objects.values_list("slug", "log")) == [("blue", ["cleaned"])]


def test_clean_model_reports_clean_and_constraints():
    declared = {"title": serializers.CharField(source="name")}
    api = serializer_for(Room, ["title", "beds"], declared, clean_model=True)
    serializer = api(data={"title": "Attic", "beds": 0})
    assert api_faults(serializer) == ["invalid", "invalid", "title attic"]
    assert serializer.errors["non_field_errors"][0] == "slug: Taken."
    assert api_faults(api(data=[{"title": "A", "beds": 0}], many=True)) == ["0 invalid"]
    assert api_faults(serializer_for(Room, ["name"])(data={"name": "Attic"})) == []
