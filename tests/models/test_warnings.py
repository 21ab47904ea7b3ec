"""System checks for what is declared and would not be checked."""

from typing import TypedDict

import pytest
from django import forms
from django.apps import apps
from django.contrib import admin
from django.core import checks
from django.db import models
from django.db.models import F, Q
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.test.utils import isolate_apps
from rest_framework import serializers

import eon
from eon import Ref
from eon.types import Date, Decimal, Integer, ListOf, Tagged
from eon.world import Phone
from eon_django.forms import EonForm, EonFormField, EonFormMixin, EonModelForm
from eon_django.models import EonJSONField, EonModelMixin
from eon_django.rest import EonModelSerializer, EonSerializer

APP = "tests.models.models_app"
TYPED = (EonModelMixin, models.Model)


class Low(eon.Rec):
    fields = {"a": Integer(max=1)}


class Lower(Low):
    pass


class High(eon.Rec):
    fields = {"a": Integer(min=1)}


@pytest.fixture
def make(monkeypatch):
    """Make classes that the checks see as a module's, for one test."""
    made = []
    with isolate_apps(APP):

        def make(name, *bases, meta=None, **body):
            is_model = issubclass(bases[-1], models.Model)
            body["__module__"] = f"{APP}.models" if is_model else __name__
            if meta is not None:
                body["Meta"] = type("Meta", (), meta)
            cls = type(bases[0])(f"Odd{name}", bases, body)
            holder = apps.get_app_config("models_app").models if is_model else globals()
            monkeypatch.setitem(holder, cls.__name__, cls)
            apps.clear_cache()
            made.append(cls)
            return cls

        yield make
    for cls in made:
        cls.__qualname__ = f"<locals>.{cls.__name__}"
    monkeypatch.undo()
    apps.clear_cache()


def told():
    found = [each for each in checks.run_checks(tags=["eon"]) if "Odd" in str(each.obj)]
    assert all(each.hint for each in found)
    return " ".join(sorted(each.id for each in found)), " ".join(map(str, found))


@pytest.fixture
def trip(make):
    plan = {"days": Integer, "by": Tagged("kind", {"rail": {"seats": Integer}})}
    return make(
        "Trip",
        models.Model,
        start=models.DateField(),
        plan=EonJSONField(plan),
        first_day=property(lambda self: self.start),
    )


def stop_of(make, trip, ref="trip.start"):
    return make(
        "Stop",
        *TYPED,
        trip=models.ForeignKey(trip, models.CASCADE, related_name="stops"),
        day=models.DateField(),
        note=models.TextField(),
        eon_decl={"day": Date(min=Ref(ref))},
    )


@pytest.mark.parametrize(
    ("ref", "hint"),
    [
        ("trip.strat", "'start'?"),
        ("trip.plan.dyas", "'days'?"),
        ("trip.plan.by.saets", "'saets'"),
        ("trip.start", None),
        ("trip.start.year", None),
        ("trip.first_day", None),
        ("trip.plan.by.seats", None),
    ],
)
def test_a_ref_through_a_foreign_key(make, trip, ref, hint):
    stop_of(make, trip, ref)
    ids, text = told()
    assert ids == ("eon.W006" if hint else "")
    assert (hint or "") in text


@pytest.mark.parametrize(
    ("step", "expected"), [("strat", " ".join(["eon.W006"] * 4)), ("start", "")]
)
def test_a_ref_through_a_field(make, trip, step, expected):
    day, rows = Date(min=Ref(f"trip.{step}")), trip.objects.all()
    inner = make("Inner", serializers.Serializer, begins=serializers.DateField(source="start"))
    make("Form", EonForm, trip=forms.ModelChoiceField(rows), day=EonFormField(day))
    make("Key", EonSerializer, trip=serializers.PrimaryKeyRelatedField(queryset=rows), day=day)
    make("Nested", EonSerializer, trip=inner(), meta={"decl": {"day": day}})
    make("Row", EonModelSerializer, late=day, meta={"model": stop_of(make, trip)})
    assert told()[0] == expected


@pytest.mark.parametrize("base", [serializers.Serializer, forms.Form, EonForm, models.Model])
def test_a_bare_type(make, base):
    make("Bare", base, age=Integer(min=18), _limit=Integer())
    ids, text = told()
    assert ids == "eon.W007"
    assert "age is a type" in text


def test_a_bare_type_in_a_plain_mixin_and_one_that_a_field_uses(make):
    age = Integer(min=18)
    make("Used", forms.Form, age=age, ages=EonFormField(ListOf(age)))
    assert told()[0] == ""
    make("Mixed", EonSerializer, make("Mixin", object, age=age))
    assert told()[0] == "eon.W007"


@pytest.mark.parametrize(
    ("base", "meta", "expected"),
    [
        (serializers.ModelSerializer, {"fields": "__all__"}, "eon.W008"),
        (serializers.ModelSerializer, {"exclude": ["day"]}, "eon.W008"),
        (serializers.ModelSerializer, {"fields": ["note"]}, ""),
        (serializers.ModelSerializer, {"fields": ["day"], "read_only_fields": ["day"]}, ""),
        (EonModelSerializer, {"fields": "__all__"}, ""),
    ],
)
def test_a_stock_model_serializer(make, trip, base, meta, expected):
    make("Serializer", base, meta={"model": stop_of(make, trip), **meta})
    assert told()[0] == expected


@pytest.mark.parametrize(
    ("base", "read_only", "expected"),
    [
        (serializers.ModelSerializer, False, "eon.W012"),
        (serializers.ModelSerializer, True, ""),
        (EonModelSerializer, False, ""),
    ],
)
def test_a_stock_parent(make, trip, base, read_only, expected):
    child = make(
        "Child", EonModelSerializer, meta={"model": stop_of(make, trip), "fields": ["day"]}
    )
    stops = child(many=True, read_only=read_only)
    make("Parent", base, stops=stops, meta={"model": trip, "fields": ["start", "stops"]})
    assert told()[0] == expected


@pytest.mark.parametrize(
    ("bases", "body"),
    [
        ([serializers.Serializer], {"meta": {"decl": Low}}),
        ([serializers.Serializer], {"meta": {"unknown": "reject"}}),
        ([EonSerializer], {"eon_decl": Low}),
        ([forms.Form], {"eon_decl": Low}),
        ([forms.Form], {"meta": {"decl": Low}}),
        ([EonModelForm], {"meta": {"decl": Low}}),
        ([forms.Form, EonFormMixin], {}),
        ([admin.ModelAdmin], {"eon_decl": Low}),
        ([admin.TabularInline], {"eon_decl": Low}),
    ],
)
def test_a_decl_that_is_not_read(make, bases, body):
    make("Deaf", *bases, **body)
    assert told()[0] == "eon.W009"


def test_a_base_may_declare_for_its_heirs(make):
    make("Heir", make("Base", forms.Form, a=forms.IntegerField(), eon_decl=Low), EonForm)
    assert told()[0] == ""


@pytest.mark.parametrize(("first", "expected"), [(High, "eon.W010"), (Lower, "")])
def test_a_second_rec(make, first, expected):
    make("Form", EonForm, eon_decl=Low, meta={"decl": first})
    assert told()[0] == expected


def test_a_second_rec_of_a_form_object(make, caplog):
    form = make("Form", EonForm, a=forms.IntegerField(), eon_decl=Low)({"a": "1"})
    form.eon_decl = High
    assert form.is_valid()
    assert "Low is not checked" in caplog.text


def test_a_form_with_meta_decl_keeps_the_eon_decl_of_every_parent(make):
    base = make("Base", EonForm, a=forms.IntegerField(), eon_decl={"a": Integer(max=1)})
    form = make("Form", base, eon_decl={}, meta={"decl": {"b": Integer}})
    assert list(form({"a": "2", "b": "2"}).errors) == ["a"]


@pytest.mark.parametrize(("phone", "expected"), [(Phone, "eon.W011"), (Phone(country="SE"), "")])
def test_a_document_beside_a_column_named_like_its_parameter(make, phone, expected):
    make("Row", models.Model, country=models.TextField(), phones=EonJSONField(ListOf(phone)))
    assert told()[0] == expected


@pytest.mark.parametrize(("key", "expected"), [("price", "eon.W013"), ("paid", "")])
def test_a_generated_column_that_is_computed_from_its_dependant(make, key, expected):
    total = models.GeneratedField(
        expression=models.F("price") * 2, output_field=models.IntegerField(), db_persist=True
    )
    numbers = {name: models.IntegerField() for name in ("price", "paid")}
    make("Row", *TYPED, **numbers, total=total, eon_decl={key: Integer(max=Ref("total"))})
    assert told()[0] == expected


@pytest.mark.parametrize(
    ("base", "body", "meant"),
    [
        (
            EonSerializer,
            {"meta": {"unkown": "reject", "depth": 1, "ref_name": "x"}},
            "Meta.unknown",
        ),
        (EonSerializer, {"meta": {"eon_decl": Low}}, "Meta.decl"),
        (EonForm, {"meta": {"decl": Low, "label": {}}}, "Meta.labels"),
        (models.Model, {"eon_decls": {}}, "eon_decl"),
    ],
)
def test_a_misspelt_option(make, base, body, meant):
    make("Typo", base, **body)
    ids, text = told()
    assert ids == "eon.W014"
    assert f"Did you mean {meant}?" in text


def test_a_typed_dict_makes_no_field_on_a_serializer(make):
    data = TypedDict("Data", {"a": int})  # noqa: UP013
    make("Used", EonSerializer, Data=data, meta={"decl": data})
    assert told()[0] == ""
    make("Serializer", EonSerializer, address=data)
    ids, text = told()
    assert ids == "eon.W007"
    assert "Write address = EonField(...)." in text


def test_an_annotation_with_no_type_is_reported(make):
    data = TypedDict("Data", {"a": complex})  # noqa: UP013
    make("Column", models.Model, data=EonJSONField(data))
    assert "Data.a: No built-in type gives complex" in told()[1]


def checked(condition):
    return {"constraints": [models.CheckConstraint(condition=condition, name="odd")]}


@pytest.mark.parametrize(
    ("meta", "expected"),
    [
        (checked(Q(sale__count=1) | ~Q(sale__price__gte=50)), "eon.W015"),
        (checked(Q(id__lt=F("sale__price"))), "eon.W015"),
        (checked(Q(sale__day__year=2027)), "eon.W015"),
        (checked(Q(sale__count__value__gt=1)), "eon.W015"),
        ({"indexes": [models.Index(F("sale__price").desc(), name="odd")]}, "eon.W015"),
        ({"constraints": [models.UniqueConstraint("sale__price", name="odd")]}, "eon.W015"),
        (checked(Q(sale__count__gte=1, sale__day__gte="2027-01-01")), ""),
        (checked(Q(sale__price__isnull=False, sale__has_key="price")), ""),
        ({"indexes": [models.Index(Cast(KT("sale__price"), models.FloatField()), name="o")]}, ""),
    ],
)
def test_a_json_key_in_the_schema(make, meta, expected):
    sale = EonJSONField({"price": Decimal, "count": Integer, "day": Date})
    make("Row", models.Model, sale=sale, meta=meta)
    assert told()[0] == expected


def test_a_rec_that_is_extended_keeps_the_messages_of_its_use(make):
    class Never(Low):
        def validate(self, value, params):
            return False

    decl = Never(messages={"invalid": "Not today."})
    form = make(
        "Form", EonForm, b=forms.IntegerField(), eon_decl={"b": Integer}, meta={"decl": decl}
    )
    assert form({"a": "1", "b": "1"}).non_field_errors() == ["Not today."]
