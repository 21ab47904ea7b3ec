"""With no types, a changed base class changes nothing but speed."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from random import Random
from threading import Barrier
from types import SimpleNamespace
from unittest import mock

import pytest
from django.contrib.auth.models import Group
from django.db import models
from django.http import QueryDict
from django.test import RequestFactory, override_settings
from django.urls import path
from django.utils import timezone, translation
from rest_framework import serializers
from rest_framework.metadata import SimpleMetadata

from eon_django.rest import EonHyperlinkedModelSerializer, EonModelSerializer, EonSerializer
from tests.rest.random_serializers import SEEDS, SETTINGS, Case, model_with, not_three
from tests.rest.rest_app.models import Bill, Guest
from tests.rest.support import checked, refused


def outcome(cls, edit, *args, **kwargs):
    """Return all that can be told apart: values and their classes, order, messages and codes."""
    try:
        serializer = cls(*args, **kwargs)
        if edit.__code__.co_names:  # Any other leaves `.fields` untouched.
            edit(getattr(serializer, "child", serializer).fields)
        if "data" not in kwargs:
            return repr(serializer.data)
        return serializer.is_valid(), repr(serializer.errors), repr(serializer.validated_data)
    except Exception as error:
        return type(error)


def form_data(document):
    data = QueryDict(mutable=True)
    data.update({name: str(term) for name, term in document.items()})
    return data


@pytest.mark.django_db
@pytest.mark.filterwarnings("ignore:m.._value should be an integer or Decimal")
@pytest.mark.parametrize("seed", SEEDS)
def test_random_serializers_do_what_stock_ones_do(seed):
    Guest.objects.create(pk=1, name="Ada")
    case = Case(random := Random(seed))
    classes = [case.serializer_class(b) for b in (EonModelSerializer, serializers.ModelSerializer)]
    for settings in random.sample(SETTINGS, 2):
        with override_settings(**settings):
            for number in range(25):
                row, document, edit = case.row(), case.document(), case.edit()
                args, kwargs = random.choice(
                    [
                        ((), {"data": document}),
                        ((row,), {"data": document}),
                        ((row,), {"data": document, "partial": True}),
                        ((), {"data": form_data(document)}),
                        ((), {"data": [document, case.document(), None], "many": True}),
                        ((row,), {}),
                        ((vars(row),), {}),
                        (([row, case.row(), SimpleNamespace(**vars(row))],), {"many": True}),
                    ]
                )
                kwargs["context"] = {"label": number}
                zone, language = (
                    random.choice(["UTC", "Europe/Berlin"]),
                    random.choice(["en", "de"]),
                )
                with timezone.override(zone), translation.override(language):
                    ours, stock = (outcome(cls, edit, *args, **kwargs) for cls in classes)
                assert ours == stock, (repr(classes[1]()), args, kwargs)
    ours, stock = (SimpleMetadata().get_serializer_info(cls()) for cls in classes)
    assert ours == stock
    assert repr(classes[0]()).count("\n") == repr(classes[1]()).count("\n")


def serializer_for(model, base=EonModelSerializer, **options):
    meta = type("Meta", (), {"model": model, "fields": "__all__", **options})
    return type("RowSerializer", (base,), {"Meta": meta})


# Nothing is carried from one request to another


def ticket_model(**columns):
    return model_with(
        {
            "kind": models.CharField(max_length=5, choices=[("a", "A"), ("b", "B")]),
            "note": models.CharField(max_length=5),
            "guest": models.ForeignKey(Guest, models.CASCADE, null=True, related_name="+"),
        }
        | columns
    )


TICKET = {"kind": "a", "note": "abc", "guest": 1}
CHANGES = {
    "guest": lambda fields: setattr(fields["guest"], "queryset", Guest.objects.none()),
    "kind": lambda fields: setattr(fields["kind"], "choices", ["b"]),
    "kind, in place": lambda fields: fields["kind"].choice_strings_to_values.clear(),
    "note": lambda fields: fields["note"].validators.append(not_three),
    "note, by its limit": lambda fields: setattr(fields["note"].validators[0], "limit_value", 1),
}


@pytest.mark.django_db
@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_field_belongs_to_one_serializer(change):
    Guest.objects.create(pk=1, name="Ada")
    cls = serializer_for(ticket_model())
    assert cls(data=TICKET).is_valid()
    changed = cls(data=TICKET)
    CHANGES[change](changed.fields)
    assert list(refused(changed)) == [change.partition(",")[0]]
    later = cls(data=TICKET)
    assert cls(data=TICKET).is_valid()
    assert list(later.fields.values())
    assert later.is_valid()


def test_messages_styles_and_defaults_belong_to_one_serializer():
    class Tags(EonSerializer):
        name = serializers.CharField(style={"rows": 1})
        tags = serializers.JSONField(default=[])

    first = Tags(data={"name": "x"})
    first.fields["name"].error_messages["required"] = first.fields["name"].style["rows"] = "leak"
    checked(first)["tags"].append("leak")
    checked(Tags(data={"name": "x"}))["tags"].append("leak")
    assert checked(Tags(data={"name": "x"}))["tags"] == []
    assert "leak" not in repr(vars(Tags().fields["name"]))


@pytest.mark.django_db
def test_callable_choices_limits_and_defaults_are_asked_each_time():
    now = {"kind": "a", "name": "Ada"}
    guest = models.ForeignKey(
        Guest, models.CASCADE, related_name="+", limit_choices_to=lambda: {"name": now["name"]}
    )
    kind = models.CharField(max_length=5, choices=lambda: [(now["kind"], "Kind")])
    note = {"note": {"default": lambda: now["name"]}}
    cls = serializer_for(ticket_model(kind=kind, guest=guest), extra_kwargs=note)
    Guest.objects.create(pk=1, name="Ada")
    assert checked(cls(data={"kind": "a", "guest": 1}))["note"] == "Ada"
    now.update(kind="b", name="Bob")
    assert refused(cls(data=TICKET)) == {"kind": "invalid_choice", "guest": "does_not_exist"}
    assert checked(cls(Guest(), data={"kind": "b"}, partial=True)) == {"kind": "b"}


def test_a_field_may_depend_on_the_user():
    class StaffOnly(serializers.CharField):
        def bind(self, field_name, parent):
            super().bind(field_name, parent)
            self.read_only = self.write_only = not self.context["is_staff"]

    class Note(EonSerializer):
        text = StaffOnly()

    for is_staff in (True, False, True):
        context, text = {"is_staff": is_staff}, {"text": "x"}
        assert checked(Note(data=text, context=context)) == (text if is_staff else {})
        assert Note(text, context=context).data == (text if is_staff else {})


def test_building_hooks_run_for_each_serializer():
    class Chosen(serializer_for(ticket_model())):
        def get_field_names(self, declared_fields, info):
            return self.context["names"]

    row = Chosen.Meta.model(kind="a", note="n")
    assert Chosen(row, context={"names": ["kind"]}).data == {"kind": "a"}
    assert Chosen(row, context={"names": ["note"]}).data == {"note": "n"}


def test_what_is_changed_on_the_class_is_noticed():
    choices = ["a"]

    class Row(serializer_for(ticket_model(), fields=["kind", "size"])):
        size = serializers.ChoiceField(choices)

    data = {"kind": "c", "size": "b", "note": ""}
    assert list(refused(Row(data=data))) == ["kind", "size"]
    choices.append("b")
    assert list(refused(Row(data=data))) == ["kind"]
    Row.Meta.model._meta.get_field("kind").choices = [("c", "C")]
    assert Row(data=data).is_valid()
    Row.Meta.fields.append("note")
    assert list(refused(Row(data=data))) == ["note"]
    Row.Meta.read_only_fields = ["note"]
    assert Row(data=data).is_valid()
    with mock.patch.object(serializers.ChoiceField, "to_internal_value", return_value="patched"):
        assert checked(Row(data=data))["size"] == "patched"
    assert checked(Row(data=data))["size"] == "b"


@pytest.mark.django_db
def test_messages_are_in_the_language_of_the_request():
    model = model_with({"name": models.CharField(max_length=3)})
    Group.objects.create(name="long")
    data = {"name": "long"}
    for ours in (serializer_for(model), serializer_for(Group, fields=["name"])):
        stock = serializer_for(
            ours.Meta.model, serializers.ModelSerializer, fields=ours.Meta.fields
        )
        seen = set()
        for language in ("de", "en", "de"):
            with translation.override(language):
                one, other = ours(data=data), stock(data=data)
                assert one.is_valid() is other.is_valid() is False
                assert one.errors == other.errors
                seen.add(repr(one.errors))
        assert len(seen) == 2


def test_a_message_is_not_kept_in_the_language_that_first_asked_for_it():
    cls = serializer_for(model_with({"name": models.CharField(max_length=3)}))
    assert all(cls(data={"name": "Ada"}).is_valid() for _ in range(3))
    first, second = cls(data={"name": "long"}), cls(data={"name": "long"})
    assert first.fields["name"]
    with translation.override("de"):
        assert not first.is_valid()
    assert not second.is_valid()
    assert "Zeichen" in first.errors["name"][0]
    assert "characters" in second.errors["name"][0]


def test_threads_share_a_plan_and_nothing_else():
    class Visit(EonSerializer):
        seat = serializers.ChoiceField(range(8))
        at = serializers.DateTimeField()
        day = serializers.DateField()

        def validate_seat(self, seat):
            barrier.wait(timeout=60)  # All are in the middle of the same function.
            return seat

    def request(number):
        with timezone.override(timezone.get_fixed_timezone(60 * number)):
            data = {"seat": number, "at": "2027-03-01T00:00Z", "day": f"2027-03-0{number + 1}"}
            serializer = Visit(data=data)
            if number % 2:
                serializer.fields["seat"].choices = [number]
            return checked(serializer) and serializer.data

    barrier = Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(request, range(1, 5))) == [
            {"seat": n, "at": f"2027-03-01T0{n}:00:00+0{n}:00", "day": f"2027-03-0{n + 1}"}
            for n in range(1, 5)
        ]


def test_a_method_field_may_switch_the_time_zone():
    class Local(EonSerializer):
        before = serializers.DateTimeField(source="at")
        zone = serializers.SerializerMethodField()
        at = serializers.DateTimeField()

        def get_zone(self, row):
            timezone.activate(row["zone"])

    noon = datetime(2027, 1, 1, 12, tzinfo=UTC)
    with timezone.override("UTC"):
        rows = Local([{"at": noon, "zone": z} for z in ("Asia/Tokyo", "UTC")], many=True).data
    assert [row["at"][11:] for row in rows] == ["21:00:00+09:00", "12:00:00Z"]


# Whatever is overridden, and wherever it stands


def test_the_overrides_of_a_later_mixin_run():
    class Guarded(serializers.ModelSerializer):
        def get_fields(self):
            return {name: each for name, each in super().get_fields().items() if name != "note"}

        def to_internal_value(self, data):
            if "is_staff" in data:
                raise serializers.ValidationError({"is_staff": ["No."]})
            return super().to_internal_value(data)

    class Stamped(serializers.Serializer):
        def to_representation(self, instance):
            return super().to_representation(instance) | {"stamp": 1}

    class Row(serializer_for(ticket_model(), fields=["kind", "note"]), Guarded, Stamped):
        pass

    row = Row.Meta.model(kind="a", note="secret")
    assert refused(Row(data={"kind": "a", "is_staff": True})) == {"is_staff": "invalid"}
    assert Row(row).data == {"kind": "a", "stamp": 1}
    assert Row([row], many=True).data == [{"kind": "a", "stamp": 1}]


def test_options_and_declared_fields_may_be_set_on_one_serializer():
    cls = serializer_for(ticket_model(), fields=["kind"])
    row = cls.Meta.model(kind="a", note="n")
    one, other = cls(row), cls(row)
    one.Meta = type("Meta", (cls.Meta,), {"fields": ["note"]})
    other._declared_fields = {"kind": serializers.CharField(source="note")}
    assert (cls(row).data, one.data, other.data) == ({"kind": "a"}, {"note": "n"}, {"kind": "n"})
    assert cls(row).data == {"kind": "a"}

    plain = EonSerializer(data={"n": "x"})
    plain._declared_fields = {"n": serializers.IntegerField()}
    assert refused(plain) == {"n": "invalid"}


@pytest.mark.parametrize("data", [dict, form_data])
def test_a_hook_may_replace_a_later_field(data):
    class Answer(EonSerializer):
        kind = serializers.CharField()
        value = serializers.CharField()

        def validate_kind(self, kind):
            if kind == "date":
                self.fields["value"] = serializers.DateField()
            return kind

    assert refused(Answer(data=data({"kind": "date", "value": "x"}))) == {"value": "invalid"}
    dated = Answer(data=data({"kind": "date", "value": "2027-03-01"}))
    assert checked(dated)["value"] == date(2027, 3, 1)
    assert checked(Answer(data=data({"kind": "text", "value": "x"})))["value"] == "x"


def test_a_hook_may_change_a_field_that_it_was_handed_earlier():
    class Answer(EonSerializer):
        kind = serializers.CharField()
        value = serializers.ChoiceField(["a", "b"])

        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.later = self.fields["value"]

        def validate_kind(self, kind):
            self.later.choices = list(kind)
            return kind

    answers = Answer(data=[{"kind": kind, "value": "b"} for kind in ("ab", "a", "ab")], many=True)
    assert refused(answers) == {"1.value": "invalid_choice"}


def test_a_method_field_may_change_a_later_field():
    class Masked(EonSerializer):
        hidden = serializers.SerializerMethodField()
        text = serializers.CharField()

        def get_hidden(self, row):
            self.fields["text"].write_only = row["hidden"]

    rows = [{"hidden": hidden, "text": "x"} for hidden in (True, False, True)]
    assert ["text" in row for row in Masked(rows, many=True).data] == [False, True, False]


def test_a_property_is_asked_once():
    class Row:
        calls = 0

        @property
        def price(self):
            self.calls += 1
            return 1.5

    class Priced(EonSerializer):
        price = serializers.DecimalField(5, 2)

    assert (Priced(row := Row()).data, row.calls) == ({"price": "1.50"}, 1)


def test_a_redundant_source_is_refused_with_the_fields():
    class Redundant(EonSerializer):
        name = serializers.CharField(source="name")

    with pytest.raises(AssertionError, match="redundant"):
        _ = Redundant().fields


class Named(EonSerializer):
    name = serializers.CharField(max_length=3)


@pytest.mark.parametrize("duplicate", [copy.copy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_used_serializer_can_be_copied_and_pickled(duplicate):
    serializer = Named(data={"name": "Ada"})
    assert serializer.is_valid()
    assert duplicate(serializer).data == {"name": "Ada"}
    serializer.fields["name"].write_only = True
    assert duplicate(serializer).data == {}


@pytest.mark.django_db
def test_a_hyperlinked_serializer_has_links_and_types(settings):
    settings.ROOT_URLCONF = tuple(
        path(f"{name}/<int:pk>/", print, name=f"{name}-detail") for name in ("bill", "guest")
    )
    bill = Bill(pk=2, guest=Guest.objects.create(pk=1), number="1", currency="EUR", total=1250)
    context = {"request": RequestFactory().get("/")}
    cls = serializer_for(Bill, EonHyperlinkedModelSerializer)
    data = cls(bill, context=context).data
    assert next(iter(data.items())) == ("url", "http://testserver/bill/2/")
    assert (data["guest"], data["total"]) == ("http://testserver/guest/1/", "12.5")
    assert checked(cls(data=data, context=context))["total"] == 1250
    nested = serializer_for(Bill, EonHyperlinkedModelSerializer, depth=1)
    assert nested(bill, context=context).data["guest"]["url"] == "http://testserver/guest/1/"
