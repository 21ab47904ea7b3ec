"""Typed models beside what other packages do to columns, with small stand-ins for those."""

import copy
from datetime import date

import pytest
from django import forms
from django.contrib import admin
from django.contrib.admin.templatetags.admin_modify import prepopulated_fields_js
from django.core.exceptions import ValidationError
from django.db import models
from django.test.utils import isolate_apps
from django.utils import timezone
from django.utils.translation import gettext_lazy

import eon
from eon import types
from eon.world import Country, Phone, PostalCode
from eon_django.forms import EonModelForm
from eon_django.models import EonJSONField, EonModelMixin
from eon_django.rest import EonModelSerializer
from tests.models.models_app.models import Client

FORMS = pytest.mark.parametrize("base", [forms.ModelForm, EonModelForm])


@pytest.fixture(autouse=True)
def own_registry():
    with isolate_apps("tests.models.models_app"):
        yield


def model(decl, name="Some", bases=(EonModelMixin, models.Model), meta=None, /, **columns):
    options = type("Meta", (), {"app_label": "models_app", **(meta or {})})
    return type(name, bases, {"__module__": __name__, "Meta": options, "eon_decl": decl, **columns})


def form_for(cls, base=forms.ModelForm, fields="__all__"):
    return forms.modelform_factory(cls, base, fields)


def translate(cls, name):
    """Add a column as django-modeltranslation does."""
    twin = models.CharField()
    vars(twin).update(vars(cls._meta.get_field(name)), blank=True, null=True)
    twin.name, twin.verbose_name = f"{name}_de", f"{name} [de]"
    cls.add_to_class(twin.name, twin)


@FORMS
@pytest.mark.parametrize("name", ["title", "body"])
def test_a_copy_of_a_column_has_its_own_options_and_the_type_of_the_original(base, name):
    decl = {"title": types.String(min_length=2, max_length=eon.Context("longest"))}
    cls = model(decl, title=models.CharField(max_length=9), body=models.CharField(max_length=9))
    translate(cls, name)
    form = form_for(cls, base, [twin := f"{name}_de"])
    assert (form()[twin].label, form().fields[twin].required) == (f"{name.title()} [de]", False)
    assert form({}).is_valid()
    assert form({twin: "x"}).is_valid() is (name == "body")
    assert getattr(form({twin: "xy"}).save(commit=False), twin) == "xy"


def test_a_copy_on_another_model_is_not_typed():
    cls = model({"title": types.String(min_length=2)}, title=models.CharField(max_length=9))
    twin = copy.copy(cls._meta.get_field("title"))
    twin.blank = True
    history = model(None, "History", (models.Model,), title=twin)
    assert form_for(history)({}).is_valid()
    assert form_for(history)({"title": "x"}).is_valid()


def test_a_proxy_leaves_its_parents_forms_alone():
    parent = model(None, "Parent", (models.Model,), title=models.CharField(max_length=9))
    decl = {"title": types.String(min_length=2)}
    proxy = model(decl, "Proxy", (EonModelMixin, parent), {"proxy": True})
    form = form_for(parent)({"title": "x"})
    assert (form.is_valid(), form_for(proxy)({"title": "x"}).is_valid()) == (True, False)
    assert not [name for name in vars(form) if "eon" in name or name == "_post_clean"]


class Wrapper:
    def __init__(self, code):
        self.code = code

    def __eq__(self, other):
        return self.code == getattr(other, "code", other)


class Wrapping:
    def __init__(self, field):
        self.name = field.name

    def __get__(self, row, owner=None):
        return self if row is None else Wrapper(vars(row)[self.name])

    def __set__(self, row, value):
        vars(row)[self.name] = getattr(value, "code", value)


class WrappedField(models.CharField):
    """As the columns of django-countries and django-phonenumber-field."""

    descriptor_class = Wrapping

    def to_python(self, value):
        return getattr(value, "code", value)


def serializer_for(cls):
    meta = type("Meta", (), {"model": cls, "fields": ["country", "phone", "fax"]})
    return type("Some", (EonModelSerializer,), {"Meta": meta})


@pytest.fixture(params=[{}, {"country": Country}])
def contact(request):
    columns = {name: WrappedField(max_length=16, blank=name == "fax") for name in NAMES}
    return model({"phone": Phone, "fax": Phone, **request.param}, **columns)


NAMES = ("country", "phone", "fax")
STORED = {"country": "GB", "phone": "+442079460018", "fax": ""}


@FORMS
def test_a_wrapped_column_is_checked_by_its_text_in_forms(contact, base):
    row = contact(**STORED | {"phone": "020 7946 0018"})
    row.full_clean()
    assert row.phone.code == STORED["phone"]
    row._state.adding = False
    assert form_for(contact, base)(instance=row)["phone"].value() == STORED["phone"]
    form = form_for(contact, base, ["phone"])({"phone": "020 7946 0018"}, instance=row)
    assert (form.errors, form.changed_data) == ({}, [])


def test_a_wrapped_column_is_checked_by_its_text_in_serializers(contact):
    row = contact(**STORED)
    shown = serializer_for(contact)(row).data
    assert [(type(shown[name]), shown[name]) for name in ("phone", "fax")] == [
        (str, STORED["phone"]),
        (str, ""),
    ]
    patch = serializer_for(contact)(row, {"phone": "020 7946 0019"}, partial=True)
    assert patch.is_valid(), patch.errors
    assert patch.validated_data == {"phone": "+442079460019"}


def test_a_parameter_still_reaches_into_the_wrapper():
    decl = {"zip": PostalCode(country=eon.Ref("country.code"))}
    cls = model(decl, country=WrappedField(max_length=2), zip=models.CharField(max_length=9))
    row = cls(country="GB", zip="sw1a 1aa")
    row.full_clean()
    assert row.zip == "SW1A 1AA"


def test_a_typed_column_can_be_prepopulated(rf):
    slug = models.SlugField(max_length=20, allow_unicode=True)
    cls = model({"slug": types.String}, title=models.CharField(max_length=9), slug=slug)
    page = admin.helpers.AdminForm(form_for(cls)(), [], {"slug": ["title"]})
    script = prepopulated_fields_js({"adminform": page})["prepopulated_fields_json"]
    assert '"maxLength": 20, "allowUnicode": true' in script


@pytest.mark.parametrize(
    ("column", "spec", "limits"),
    [
        (models.CharField(max_length=9), types.String, {"maxlength": "9"}),
        (models.CharField(max_length=9), types.String(max_length=5), {"maxlength": "5"}),
        (models.CharField(max_length=9), types.Slug(), {"maxlength": "9"}),
        (models.TextField(max_length=9), types.String(max_length=50), {"maxlength": "9"}),
        (models.CharField(max_length=16), Phone, {"maxlength": None}),
        (models.PositiveIntegerField(), types.Integer(max=5), {"min": "0", "max": "5"}),
        (models.DecimalField(max_digits=5, decimal_places=2), types.Decimal, {"step": "0.01"}),
    ],
)
def test_a_widget_keeps_the_limits_of_its_column_unless_the_type_converts(column, spec, limits):
    attrs = form_for(model({"x": spec}, x=column))().fields["x"].widget.attrs
    assert {name: str(attrs[name]) if name in attrs else None for name in limits} == limits


def test_a_moment_is_a_valid_default_of_a_date():
    cls = model({"day": types.Date}, day=models.DateField(default=timezone.now))
    (row := cls()).full_clean()
    assert type(row.day) is date
    shown = form_for(cls)()["day"].value()
    assert form_for(cls)({"day": shown}).save(commit=False).day == date.fromisoformat(shown)


@pytest.mark.parametrize(("value", "message"), [("", "Name it."), (None, "None is no name.")])
def test_a_columns_error_messages_are_used(value, message):
    messages = {"blank": "Name it.", "null": "%(value)s is no name."}
    cls = model({"name": types.String}, name=models.TextField(error_messages=messages))
    with pytest.raises(ValidationError) as caught:
        cls(name=value).full_clean()
    assert caught.value.message_dict == {"name": [message]}


def test_text_that_is_translated_lazily_is_text():
    text = gettext_lazy("Yes")
    spec = {
        "given": types.String | types.Integer,
        "any": types.Any,
        "default": types.Optional(types.String, default=text),
    }
    cls = model(
        {"name": types.String},
        name=models.TextField(default=text),
        document=EonJSONField(spec),
    )
    (row := cls(document={"given": text, "any": [text]})).full_clean()
    assert row.document == {"given": "Yes", "any": ["Yes"], "default": "Yes"}
    assert type(row.name) is str
    assert cls._meta.get_field("document").get_prep_value({"given": text, "any": text})


@FORMS
@pytest.mark.django_db
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
@pytest.mark.parametrize("is_shown", [False, True])
@pytest.mark.parametrize(("phone", "is_valid"), [("020 7946 0018", True), ("1", False)])
def test_a_copy_of_a_form_is_cleaned_on_its_own(base, duplicate, is_shown, phone, is_valid):
    cls = form_for(Client, base, ["country", "phone"])
    form = cls({"country": "GB", "phone": phone}, renderer=object())
    if is_shown:
        form["phone"].value()
    twin = duplicate(form)
    assert (twin.is_valid(), form.is_valid()) == (is_valid, is_valid)
    assert twin.cleaned_data == form.cleaned_data
    assert twin.errors.as_json() == form.errors.as_json()
