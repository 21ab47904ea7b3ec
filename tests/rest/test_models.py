"""A model serializer keeps to the types of its model, with nothing declared again."""

import datetime
import json
from decimal import Decimal

import pytest
from django.contrib.auth.models import Group, User
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from rest_framework import serializers

import eon
from eon.adapters import Whole
from eon.types import Email, String
from eon.world import Phone
from eon_django.models import Unchecked
from eon_django.rest import EonField, EonModelSerializer
from tests.rest.rest_app.models import Alarm, Bill, Guest, Item, Note, Stay
from tests.rest.support import checked, codes, refused, serializer_for

pytestmark = pytest.mark.django_db

LOCAL, E164 = "020 7946 0018", "+442079460018"
ADA = {"name": "Ada", "country": "gb", "phone": LOCAL}
STAY = {"start": "2027-03-01", "end": "2027-03-05", "guests": 2, "deposit": "10.50"}


def model_serializer(model, fields="__all__", base=EonModelSerializer, **options):
    class Built(base):
        Meta = type("Meta", (), {"model": model, "fields": fields, **options})

    return Built


GuestSerializer = model_serializer(Guest)


@pytest.fixture
def guest():
    return Guest.objects.create(name="Ada", phone=E164, postal_code="SW1A 1AA")


@pytest.fixture
def bill(guest):
    return Bill.objects.create(guest=guest, number="1", currency="EUR", total=1200)


def store(guest, document):
    """Write a document as an older version of the project might have."""
    with connection.cursor() as cursor:
        cursor.execute("UPDATE rest_app_guest SET stay = %s", [json.dumps(document)])
    return Guest.objects.get(pk=guest.pk)


class TestDecl:
    def test_the_api_refuses_what_the_model_refuses_and_says_it_once(self, serve):
        response = serve(GuestSerializer).post({**ADA, "phone": "1", "name": "", "iban": "x"})
        assert codes(response) == {"name": "blank", "phone": "invalid", "iban": "invalid"}

    def test_length_and_validators_see_the_converted_value(self, serve):
        api = serve(GuestSerializer)
        assert api.post({**ADA, "phone": "(020) 7946 - 0018"}).json()["phone"] == E164
        Guest.objects.get().full_clean()
        errors = codes(api.post({**ADA, "country": "DE", "phone": "0151 23456789"}))
        assert errors == {"phone": "max_length"}

    def test_so_does_uniqueness(self, serve, guest, bill):
        assert codes(serve(GuestSerializer).post(ADA)) == {"phone": "unique"}
        assert serve(GuestSerializer, guest).put(ADA).status_code == 200
        again = {"guest": guest.pk, "number": " 1 ", "currency": "eur", "total": "1"}
        assert codes(serve(model_serializer(Bill)).post(again)) == {"non_field_errors": "unique"}

    def test_so_do_choices_and_digits(self, serve, bill):
        api = serve(model_serializer(Bill), bill)
        errors = codes(api.patch({"currency": "USD", "rate": "0.125"}))
        assert errors == {"currency": "invalid_choice", "rate": "max_decimal_places"}
        assert api.patch({"currency": "eur", "rate": "0.25"}).status_code == 200

    def test_terms_are_read_and_dumps_are_shown(self, serve, bill):
        api = serve(model_serializer(Bill), bill)
        shown = api.client.get("/").json()
        assert shown["total"] == "12"
        assert api.put(shown).json() == shown
        assert Bill.objects.get().total == 1200

    def test_a_changed_parameter_converts_the_stored_column(self, serve, bill):
        serve(model_serializer(Bill, ["currency"]), bill).patch({"currency": "JPY"})
        assert Bill.objects.values_list("currency", "total").get() == ("JPY", 12)

    @pytest.mark.parametrize("format", ["json", "multipart"])
    def test_a_blank_column_can_be_cleared(self, serve, guest, format):
        Guest.objects.update(fax=E164)
        api = serve(GuestSerializer, Guest.objects.get())
        shown = api.patch({"postal_code": "", "fax": ""}, format=format).json()
        assert api.saved == eon.pick(shown, api.saved) == {"postal_code": "", "fax": None}

    def test_null_follows_the_column(self, serve, guest):
        api = serve(GuestSerializer, guest)
        assert codes(api.patch({"postal_code": None, "fax": None})) == {"postal_code": "null"}

    def test_a_renamed_column_keeps_its_rules(self, guest):
        extra = {"land": {"source": "country"}, "zip": {"source": "postal_code"}}
        cls = model_serializer(Guest, ["land", "zip"], extra_kwargs=extra)
        assert refused(cls(guest, data={"land": "NO", "zip": "x"}))["zip"] == "invalid"
        assert cls(guest).data == {"land": "GB", "zip": "SW1A 1AA"}

    def test_extra_kwargs_reach_the_column(self, guest):
        extra = {
            "postal_code": {"max_length": 4, "allow_blank": False},
            "fax": {"write_only": True},
        }
        cls = model_serializer(Guest, extra_kwargs=extra)
        for term, code in ("SW1A 1AA", "max_length"), ("", "blank"):
            serializer = cls(guest, data={"postal_code": term}, partial=True)
            assert refused(serializer) == {"postal_code": code}
        assert "fax" not in cls(guest).data

    def test_options_tells_the_length_of_the_column(self, serve, guest):
        phone = serve(GuestSerializer, guest).client.options("/").json()["actions"]["PUT"]["phone"]
        assert (phone["type"], phone["max_length"]) == ("string", 13)

    def test_context_defaults_and_keys_of_relations(self, serve, guest):
        api, note = serve(model_serializer(Note)), {"guest": guest.pk, "about": guest.pk}
        assert api.post({**note, "author": "desk"}).json()["tone"] == "warm"
        errors = codes(api.post({**note, "about": guest.pk + 1, "author": "me"}))
        assert list(errors) == ["about", "author"]
        mine = model_serializer(Note)(data={**note, "author": "me"}, context={"author": "me"})
        assert checked(mine)


class TestColumnsLeftOut:
    @pytest.mark.parametrize("partial", [False, True])
    def test_the_stored_value_supplies_the_parameter(self, guest, partial):
        guest.country = "NO"
        cls = model_serializer(Guest, ["phone"])
        assert checked(cls(guest, data={"phone": "22 12 34 56"}, partial=partial)) == {
            "phone": "+4722123456"
        }

    @pytest.mark.parametrize("fields", [["phone"], ["phone", "country"]])
    def test_on_create_the_default_does(self, fields):
        assert checked(model_serializer(Guest, fields)(data={"phone": LOCAL})) == {"phone": E164}

    @pytest.mark.parametrize("method", ["put", "patch"])
    def test_an_issue_there_is_a_non_field_error(self, serve, guest, method):
        response = serve(model_serializer(Guest, ["country"]), guest).send(
            method, {"country": "NO"}
        )
        assert "invalid" in codes(response)["non_field_errors"]
        assert list(response.json()) == ["non_field_errors"]
        assert response.json()["non_field_errors"][-1].startswith("postal_code: ")

    def test_a_column_that_put_omits_must_still_fit(self, serve, guest):
        response = serve(GuestSerializer, guest).put({**ADA, "country": "NO", "phone": "22123456"})
        assert codes(response) == {"postal_code": "invalid"}

    def test_a_declared_type_takes_from_it_too(self, guest):
        class Callback(model_serializer(Guest, ["number"])):
            number = Phone

        assert checked(Callback(guest, data={"number": LOCAL})) == {"number": E164}


class TestRec:
    def test_it_takes_its_parameter_through_a_relation(self, serve, bill):
        api = serve(model_serializer(Item))
        assert api.post({"bill": bill.pk, "price": "2.50"}).json()["price"] == "2.5"
        assert Item.objects.get().price == 250
        assert codes(api.post({"bill": 0, "price": "2"})) == {"bill": "does_not_exist"}

    def test_its_rule_sees_defaults_and_stored_values(self, serve, bill):
        api = serve(model_serializer(Item))
        assert codes(api.post({"bill": bill.pk, "price": "101"})) == {"count": "too_much"}
        item = Item.objects.create(bill=bill, price=100, count=50)
        response = serve(model_serializer(Item, ["price"]), item).patch({"price": "3"})
        assert codes(response) == {"non_field_errors": "too_much"}

    def test_moving_to_another_relation_checks_again(self, serve, bill):
        yen = Bill.objects.create(guest=bill.guest, number="2", currency="JPY", total=0)
        item = Item.objects.create(bill=bill, price=250)
        assert codes(serve(model_serializer(Item), item).patch({"bill": yen.pk})) == {
            "price": "invalid"
        }


class TestDeclaredFields:
    def test_a_stock_field_is_held_to_the_type_of_its_column(self):
        class Plain(GuestSerializer):
            country = serializers.CharField()
            phone = serializers.CharField()

        assert checked(Plain(data=ADA)) == {"name": "Ada", "country": "GB", "phone": E164}
        assert refused(Plain(data={**ADA, "phone": "1"})) == {"phone": "invalid"}

    def test_so_is_a_field_of_another_type(self, guest):
        class Loose(GuestSerializer):
            phone = String(max_length=13)

        assert checked(Loose(data=ADA))["phone"] == E164
        assert refused(Loose(data={**ADA, "phone": "1"})) == {"phone": "invalid"}
        assert refused(Loose(data={**ADA, "phone": "1" * 14})) == {"phone": "max_length"}

    def test_a_field_may_have_the_name_of_another_column(self, guest):
        class Odd(model_serializer(Guest, ["country", "phone"])):
            country = serializers.CharField(source="name")

        serializer = Odd(guest, data={"country": "Bob", "phone": LOCAL})
        assert checked(serializer) == {"name": "Bob", "phone": E164}

    def test_a_declared_type_knows_a_renamed_column_by_either_name(self, guest):
        extra = {"land": {"source": "country"}}

        class Both(model_serializer(Guest, ["land", "a", "b"], extra_kwargs=extra)):
            a = Phone(country=eon.Ref("land"))
            b = Phone

        data = {"land": "gb", "a": LOCAL, "b": LOCAL}
        assert checked(Both(data=data)) == {"country": "GB", "a": E164, "b": E164}


class TestDocuments:
    def test_a_document_is_checked_by_its_type(self, serve):
        api = serve(GuestSerializer)
        response = api.post({**ADA, "stay": {**STAY, "end": "2027-02-01"}})
        assert codes(response) == {"stay.end": "min_value"}
        assert api.post({**ADA, "stay": STAY}).json()["stay"] == STAY
        assert Guest.objects.get().stay["start"] == datetime.date(2027, 3, 1)
        assert GuestSerializer().fields["stay"].type == Stay()

    def test_patch_merges_into_it(self, serve, guest):
        api = serve(GuestSerializer, store(guest, STAY))
        assert codes(api.patch({"stay": {"start": "2027-04-01"}})) == {"stay.end": "min_value"}
        assert api.patch({"stay": {"guests": 3}}).json()["stay"] == {**STAY, "guests": 3}
        assert api.patch({"stay": None}).json()["stay"] is None

    @pytest.fixture(params=["model", "typed field", "decl"])
    def cls(self, request):
        class Typed(model_serializer(Guest, ["name", "stay"])):
            stay = EonField(Stay)

        if request.param == "decl":
            return serializer_for({"name": String, "stay": Stay})
        return Typed if request.param == "typed field" else GuestSerializer

    def test_a_changed_document_is_checked_whole(self, serve, guest, cls):
        api = serve(cls, store(guest, {**STAY, "guests": 0}))
        assert api.patch({"name": "Bob"}).status_code == 200
        assert codes(api.patch({"stay": {"deposit": "1"}})) == {"stay.guests": "min_value"}

    def test_an_unchecked_document_is_shown_and_can_be_repaired(self, serve, guest, cls):
        raw = eon.omit(STAY, ["guests"])
        guest = store(guest, raw)
        assert isinstance(guest.stay, Unchecked)
        api = serve(cls, guest)
        assert api.patch({"name": "Bob"}).json()["stay"] == raw
        assert codes(api.patch({"stay": {"deposit": "1"}})) == {"stay.guests": "required"}
        assert "stay.start" in refused(cls(guest, data={"stay": Whole(guests=1)}, partial=True))
        assert api.patch({"stay": {"guests": 1}}).status_code == 200
        assert api.saved["stay"]["deposit"] == Decimal("10.50")

    def test_a_stock_field_cannot_store_what_saving_would_refuse(self, serve, guest):
        class Dates(serializers.Serializer):
            start = serializers.DateField()
            end = serializers.DateField()

        class Nested(GuestSerializer):
            stay = Dates()

        class Raw(GuestSerializer):
            stay = serializers.JSONField()

        guest = store(guest, STAY)
        assert "stay.end" in codes(serve(Raw, guest).patch({"stay": {}}))
        api = serve(Nested, guest)
        assert codes(api.patch({"stay": {"end": "2027-01-01"}})) == {"stay.end": "min_value"}
        assert api.patch({"stay": {"end": "2027-04-01"}}).status_code == 200
        assert Guest.objects.get().stay["guests"] == 2

    def test_depth_shows_it_as_json_data(self, guest, bill):
        store(guest, STAY)
        assert model_serializer(Bill, depth=1)(Bill.objects.get()).data["guest"]["stay"] == STAY


class TestModelWithoutTypes:
    @pytest.mark.parametrize("partial", [False, True])
    @pytest.mark.parametrize(
        "data",
        [{}, {"username": "ada", "groups": [0]}, {"username": "bob", "email": "", "other": 1}],
    )
    def test_it_is_as_with_a_stock_serializer(self, data, partial):
        User.objects.create(username="ada")
        user = User.objects.create(username="eve")
        user.groups.add(Group.objects.create(name="staff"))
        fields = ["id", "username", "email", "groups"]
        ours, theirs = (
            model_serializer(User, fields, base)(user, data=data, partial=partial)
            for base in (EonModelSerializer, serializers.ModelSerializer)
        )
        assert ours.is_valid() == theirs.is_valid()
        assert (ours.errors, ours.validated_data) == (theirs.errors, theirs.validated_data)
        assert ours.data == theirs.data

    def test_meta_decl_gives_it_some(self):
        cls = model_serializer(User, ["username"], decl={"username": Email})
        assert refused(cls(data={"username": "ada"})) == {"username": "invalid"}


def test_it_prints_its_fields_and_validators():
    printed = repr(model_serializer(Bill)())
    assert "spec=MinorUnits()" in printed
    assert "UniqueTogetherValidator" in printed


def test_meta_decl_cannot_replace_that_of_the_model():
    with pytest.raises(ImproperlyConfigured, match="Guest has eon_decl"):
        model_serializer(Guest, decl={"name": String})(data={}).is_valid()


def test_related_rows_are_shown_and_checked_again_by_a_decl(bill):
    Item.objects.create(bill=bill, price=250)
    item = {"price": Item.eon_decl.fields["price"]}
    cls = serializer_for({"currency": String, "items": eon.types.ListOf(item)})
    touched = cls(bill)
    assert touched.fields
    assert cls(bill).data == touched.data == {"currency": "EUR", "items": [{"price": "2.5"}]}
    assert checked(cls(bill, data={"currency": "USD"}, partial=True)) == {"currency": "USD"}
    assert refused(cls(bill, data={"currency": "JPY"}, partial=True)) == {
        "items.0.price": "invalid"
    }


def test_an_overridden_field_builder_and_hyperlinks_keep_working(guest):
    class Linked(EonModelSerializer, serializers.HyperlinkedModelSerializer):
        class Meta:
            model = Guest
            fields = ["name", "phone"]
            read_only_fields = ["name"]

        def build_standard_field(self, field_name, model_field):
            cls, arguments = super().build_standard_field(field_name, model_field)
            return cls, {**arguments, "help_text": field_name}

    serializer = Linked(guest, data={"name": "Bob", "phone": LOCAL})
    assert checked(serializer) == {"phone": E164}
    assert serializer.fields["phone"].help_text == "phone"


def test_without_time_zones_a_document_holds_naive_times(settings, serve):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Oslo"
    api = serve(model_serializer(Alarm))
    term = {"at": "2027-01-01T11:00:00Z", "ring": {"at": "2027-01-01T11:00:00Z", "times": 1}}
    assert eon.omit(api.post(term).json(), ["id"]) == term
    alarm = Alarm.objects.get()
    assert alarm.at == alarm.ring["at"] == datetime.datetime(2027, 1, 1, 12)
    shown = serve(model_serializer(Alarm), alarm).patch({"ring": {"times": 2}}).json()
    assert shown["ring"] == {**term["ring"], "times": 2}


def test_a_stock_model_serializer_checks_a_typed_json_column(serve, guest):
    api = serve(model_serializer(Guest, ["stay"], serializers.ModelSerializer), guest)
    assert codes(api.put({"stay": {**STAY, "guests": 0}})) == {"stay.guests": "min_value"}
    assert api.put({"stay": STAY}).json() == {"stay": STAY}
    assert codes(api.patch({"stay": {"start": "2027-04-01"}})) == {"stay.end": "min_value"}
    assert api.patch({"stay": {"guests": 3}}).json() == {"stay": {**STAY, "guests": 3}}
    assert Guest.objects.get().stay["deposit"] == Decimal("10.50")
    assert 'name="stay.guests"' in api.client.get("/", HTTP_ACCEPT="text/html").text
    assert api.put({"stay": None}).json() == {"stay": None}


def test_a_serializer_whose_model_is_set_later_keeps_to_that_model():
    cls = model_serializer(Group, ["name"])
    assert checked(cls(data={"name": "Ada"})) == {"name": "Ada"}
    cls.Meta.model, cls.Meta.fields = Guest, ["phone"]
    assert checked(cls(data={"phone": LOCAL})) == {"phone": E164}
