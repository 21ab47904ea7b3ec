from types import SimpleNamespace

import pytest
from django import forms
from django.apps import apps
from django.core import checks
from django.db import models
from django.test.utils import isolate_apps

import eon
from eon.types import Date, Integer, Optional
from eon.world import Amount, Country, Phone, PostalCode
from eon_django.forms import EonForm, EonFormField, EonFormMixin, EonModelForm
from eon_django.models import EonJSONField, EonModelMixin, EonValidator
from eon_django.rest import EonSerializer
from tests.models.models_app.eon_types import Config, Signature
from tests.models.models_app.models import Client

SIGNED = Signature(user=eon.Context("user"))


def run(name):
    return [each for each in checks.run_checks(tags=["eon"]) if name in str(each.obj)]


def ids(messages):
    assert all(each.hint for each in messages)
    return [each.id for each in messages]


@pytest.fixture
def check_model(monkeypatch):
    def check_model(*bases, **attributes):
        with isolate_apps("tests.models.models_app"):
            model = type(
                "Odd", bases or (models.Model,), {"__module__": Client.__module__, **attributes}
            )
        monkeypatch.setitem(apps.get_app_config("models_app").models, "odd", model)
        apps.clear_cache()
        return run("Odd")

    yield check_model
    monkeypatch.undo()
    apps.clear_cache()


@pytest.fixture
def check_class(monkeypatch):
    def check_class(*bases, **attributes):
        cls = type(bases[-1])("Odd", bases, {"__module__": __name__, **attributes})
        monkeypatch.setitem(globals(), "Odd", cls)
        return run(f"{__name__}.Odd")

    return check_class


def text(**options):
    return models.CharField(max_length=9, **options)


def test_sound_models_pass():
    assert checks.run_checks([apps.get_app_config("models_app")], tags=["eon"]) == []


@pytest.mark.parametrize("spec", [PostalCode, Date(min=eon.Ref("nothing")), "no_such_type"])
def test_an_untypable_decl(check_model, spec):
    found = check_model(EonModelMixin, models.Model, code=text(), eon_decl={"code": spec})
    assert ids(found) == ["eon.E001"]
    assert "code" in found[0].msg


def test_a_key_that_names_no_column(check_model):
    found = check_model(EonModelMixin, models.Model, country=text(), eon_decl={"contry": Country})
    assert [(each.id, each.hint) for each in found] == [("eon.E002", "Did you mean 'country'?")]


@pytest.mark.parametrize("bases", [(models.Model,), (models.Model, EonModelMixin)])
def test_a_decl_that_nothing_would_enforce(check_model, bases):
    assert ids(check_model(*bases, country=text(), eon_decl={"country": Country})) == ["eon.E004"]


@pytest.mark.parametrize(
    ("spec", "id"),
    [
        (PostalCode, "eon.E005"),
        (SIGNED, "eon.E005"),
        (Phone, "eon.W003"),
    ],
)
def test_a_validator_that_wants_more_than_its_field(check_model, spec, id):
    found = check_model(country=text(), code=text(validators=[EonValidator(spec)]))
    assert ids(found) == [id]
    assert "eon_decl" in found[0].hint


def test_a_validator_that_no_migration_can_hold(check_model):
    validator = EonValidator({"n": Optional(Integer, default=int)})
    assert ids(check_model(data=models.JSONField(validators=[validator]))) == ["eon.E006"]


@pytest.mark.parametrize(
    ("spec", "options", "id"),
    [
        ("no_such_type", {}, "eon.E001"),
        ({"price": Amount}, {}, "eon.E007"),
        ({"by": SIGNED}, {}, "eon.E008"),
        (Config, {"default": dict}, "eon.W004"),
    ],
)
def test_a_json_column_that_cannot_work(check_model, spec, options, id):
    assert ids(check_model(data=EonJSONField(spec, **options))) == [id]


def test_an_untypable_form_can_be_imported_and_is_reported(check_class):
    for spec in (PostalCode, "no_such_type"):
        meta = SimpleNamespace(decl={"code": spec})
        assert ids(check_class(EonForm, Meta=meta)) == ["eon.E001"]


def test_a_form_s_key_that_names_no_field(check_class):
    attributes = {"country": forms.CharField(), "eon_decl": {"contry": Country}}
    assert ids(check_class(EonFormMixin, forms.Form, **attributes)) == ["eon.E002"]
    found = check_class(EonFormMixin, forms.Form, __init__=lambda self: None, **attributes)
    assert ids(found) == ["eon.W002"]


def test_a_field_that_needs_a_sibling_in_a_stock_form(check_class):
    fields = {"country": forms.CharField(), "code": EonFormField(PostalCode)}
    assert ids(check_class(forms.Form, **fields)) == ["eon.E001"]
    assert check_class(EonForm, **fields) == []


def test_an_untypable_serializer(check_class):
    class Meta:
        decl = {"country": Country, "code": PostalCode}

    cls = type(EonSerializer)("Fine", (EonSerializer,), {"__module__": __name__, "Meta": Meta})
    assert run(f"{__name__}.Fine") == []
    cls.Meta.decl, sound = {"code": PostalCode}, Meta.decl
    try:
        assert ids(run(f"{__name__}.Fine")) == ["eon.E001"]
    finally:
        Meta.decl = sound


def test_an_untypable_registered_type(monkeypatch):
    class Lost(eon.Rec):
        fields = {"code": PostalCode}

    monkeypatch.setattr(eon, "registry", {"lost": Lost})
    assert ids(run("Lost")) == ["eon.E003"]


def test_an_unknown_setting(settings):
    settings.EON = {"MAX_DEPT": 3}
    found = [each for each in checks.run_checks(tags=["eon"]) if each.id == "eon.W001"]
    assert [each.hint for each in found] == ["Did you mean 'MAX_DEPTH'?"]


@pytest.mark.parametrize(
    ("base", "declared", "expected"),
    [
        (forms.ModelForm, {"credit": forms.DecimalField()}, ["eon.W005"]),
        (forms.ModelForm, {"credit": forms.CharField()}, ["eon.W005"]),
        (forms.ModelForm, {"credit": forms.IntegerField(), "phone": forms.CharField()}, []),
        (EonModelForm, {"credit": forms.DecimalField()}, []),
    ],
)
def test_a_stock_model_form_that_would_convert_a_value_again(base, declared, expected, check_class):
    meta = type("Meta", (), {"model": Client, "fields": ["credit", "phone"]})
    assert ids(check_class(base, Meta=meta, **declared)) == expected


def test_a_model_form_may_get_its_model_from_the_admin(check_class):
    attributes = {"code": EonFormField(PostalCode), "eon_decl": {"phone": Phone}}
    assert check_class(EonModelForm, **attributes) == []
    attributes["eon_decl"] = {"phone": "no_such_type"}
    assert ids(check_class(EonModelForm, **attributes)) == ["eon.E001"]


def test_a_base_form_may_leave_a_sibling_to_its_subclasses(monkeypatch):
    base = type("Odd", (EonForm,), {"__module__": __name__, "code": EonFormField(PostalCode)})
    monkeypatch.setitem(globals(), "Odd", base)
    for name, fields in [("OddWhole", {"country": forms.CharField()}), ("OddLacking", {})]:
        monkeypatch.setitem(
            globals(), name, type(name, (base,), {"__module__": __name__, **fields})
        )
    assert [each.obj for each in run(f"{__name__}.Odd")] == [f"{__name__}.OddLacking"]


def test_a_subclass_may_remove_a_field_of_the_decl(check_class):
    class Whole(EonFormMixin, forms.Form):
        country = forms.CharField()
        code = forms.CharField()
        eon_decl = {"country": Country, "code": PostalCode}

    assert check_class(Whole, country=None) == []
    form = globals()["Odd"]({"code": "sw1a 1aa"}, initial={"country": "GB"})
    assert (form.errors, form.cleaned_data) == ({}, {"code": "SW1A 1AA"})
