"""The system checks tell of a rule that names nothing, or that something goes around."""

import sys

import pytest
from django import forms
from django.contrib import admin
from django.core import checks
from rest_framework import serializers

from eon.rules import BelongsTo, Required
from eon.types import String
from eon_django.admin import EonAdminMixin
from eon_django.forms import EonForm, EonFormMixin, EonModelForm
from eon_django.rest import EonModelSerializer, EonSerializer
from tests.rules.rules_app.admin import LineInline
from tests.rules.rules_app.models import BareContract, Event, Order, Registration, Ticket


def found():
    ours = (m for m in checks.run_checks(tags=["eon"]) if "rules" in str(m.obj))
    return {(each.id, each.msg) for each in ours}


def ids():
    return sorted(id for id, _text in found())


@pytest.fixture
def declare(monkeypatch):
    def declare(*bases, meta=None, **body):
        body |= {"Meta": type("Meta", (), meta)} if meta else {}
        cls = type("Declared", bases, {"__module__": __name__, **body})
        monkeypatch.setattr(sys.modules[__name__], "Declared", cls, raising=False)

    return declare


def test_the_test_app_is_in_order():
    assert found() == set()


@pytest.mark.parametrize(
    ("rule", "told"),
    [
        (Required("vat_numbr"), "Did you mean 'vat_number'?"),
        (Required("event.nmae"), "Event has no 'nmae'"),
        (Required("extras.event"), "many rows"),
        (BelongsTo("extras", "event", via="evnt"), "Ticket has no 'evnt'"),
        (Required("phone", when={"kind": "compnay"}), "Its choices are: person, company."),
        (Required("phone", when={"total": "many"}), "can never be 'many'"),
        ("phone", "must be a list of rules"),
    ],
)
def test_a_model_s_rule_that_cannot_work(monkeypatch, rule, told):
    monkeypatch.setattr(Registration, "eon_rules", [rule])
    [(id, text)] = found()
    assert id == "eon.E009"
    assert told in text


def test_rules_on_a_model_without_the_mixin(monkeypatch):
    monkeypatch.setattr(Event, "eon_rules", [Required("name")], raising=False)
    assert ids() == ["eon.E004"]


def test_a_document_that_can_be_cleared_unseen(monkeypatch):
    monkeypatch.setattr(BareContract._meta.get_field("terms"), "blank", True)
    assert ids() == ["eon.W019"]


MISSPELT, RULES = [Required("nmae")], [Required("name")]
DECL = {"name": String}
OWN_FIELD = {"model": Registration, "fields": ["phone"]}


@pytest.mark.parametrize(
    ("bases", "meta", "body", "expected"),
    [
        ((EonForm,), {"decl": DECL, "rules": RULES}, {}, []),
        ((EonForm,), {"decl": DECL, "rules": MISSPELT}, {}, ["eon.E009"]),
        ((EonFormMixin, forms.Form), None, {"eon_rules": MISSPELT}, ["eon.E009"]),
        ((EonSerializer,), {"decl": DECL, "rules": MISSPELT}, {}, ["eon.E009"]),
        ((EonModelSerializer,), {**OWN_FIELD, "rules": [Required("email")]}, {}, []),
        ((EonModelSerializer,), {**OWN_FIELD, "rules": MISSPELT}, {}, ["eon.E009"]),
        ((forms.Form,), None, {"eon_rules": RULES}, ["eon.W009"]),
        ((EonModelForm,), {**OWN_FIELD, "rules": RULES}, {}, ["eon.W009"]),
        ((EonSerializer,), None, {"eon_rules": RULES}, ["eon.W009"]),
        ((EonSerializer,), {"clean_model": True}, {}, ["eon.W009"]),
        ((serializers.Serializer,), {"rules": RULES}, {}, ["eon.W009"]),
        ((serializers.Serializer,), {"rules": ["its own"]}, {}, []),
        ((EonForm,), None, {"eon_rule": RULES}, ["eon.W014"]),
        ((EonSerializer,), None, {"rules": RULES}, ["eon.W014"]),
        ((forms.ModelForm,), OWN_FIELD, {}, []),
        ((forms.ModelForm,), OWN_FIELD, {"phone": forms.CharField()}, ["eon.W016"]),
        ((EonModelForm,), OWN_FIELD, {"phone": forms.CharField()}, []),
        ((serializers.ModelSerializer,), OWN_FIELD, {}, ["eon.W017"]),
        ((serializers.ModelSerializer,), {**OWN_FIELD, "fields": ["note"]}, {}, []),
    ],
)
def test_a_form_or_a_serializer(declare, bases, meta, body, expected):
    declare(*bases, meta=meta, **body)
    assert ids() == expected


@pytest.mark.parametrize(
    ("mixins", "inlines", "expected"),
    [((), [LineInline], ["eon.W018"]), ((), [], []), ((EonAdminMixin,), [LineInline], [])],
)
def test_an_admin_whose_inline_a_rule_reads(mixins, inlines, expected):
    site, body = admin.AdminSite(name="rules"), {"inlines": inlines, "__module__": __name__}
    site.register(Order, type("Admin", (*mixins, admin.ModelAdmin), body))
    try:
        assert ids() == expected
    finally:
        site.unregister(Order)


def test_an_admin_whose_inline_a_rule_of_its_form_reads():
    form = type("Form", (EonModelForm,), {"eon_rules": [Required("ticket_set")]})
    inline = type("Inline", (admin.TabularInline,), {"model": Ticket})
    site, body = admin.AdminSite(name="rules"), {"form": form, "inlines": [inline]}
    site.register(Event, type("Admin", (admin.ModelAdmin,), body | {"__module__": __name__}))
    try:
        assert ids() == ["eon.W018"]
    finally:
        site.unregister(Event)
