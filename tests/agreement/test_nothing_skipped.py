"""Places where a declared rule could be passed over, at every entrance."""

import json
from datetime import date, timedelta
from types import SimpleNamespace

import pytest
from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import path
from rest_framework import serializers

import eon
from eon.types import Any, Date, String
from eon.world import Country, Phone, PostalCode
from eon_django.forms import EonForm, EonModelForm
from eon_django.rest import EonField, EonSerializer
from tests.agreement import edits
from tests.agreement.agreement_app.models import (
    Address,
    Delivery,
    Entry,
    Invoice,
    Parcel,
    Payment,
    Postal,
    Signup,
    Stop,
    Trip,
)
from tests.agreement.test_edits import STORED
from tests.agreement.test_nested import a_trip
from tests.forms.page import tag

pytestmark = pytest.mark.django_db


def everywhere(model, data, stored=None):
    found = edits.verdicts(model, stored, data)
    if stored is None:
        found["full_clean"] = edits.by_full_clean(model(**data))
    return found


def warnings(caplog):
    return [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]


class TestMisspeltRef:
    @pytest.mark.parametrize("entrance", edits.ENTRANCES.values(), ids=edits.ENTRANCES)
    def test_through_a_foreign_key_it_is_the_programmer_s_error(self, entrance, monkeypatch):
        monkeypatch.setattr(Stop, "eon_decl", {"day": Date(min=eon.Ref("trip.strat"))})
        with pytest.raises(eon.DeclError, match=r"Trip has no 'strat'.*'start'"):
            entrance(Stop, a_trip(1).stops.get(), {"day": "2027-03-03"})

    def test_so_it_is_through_any_object(self):
        decl = {"end": Date(min=eon.Ref("start.yaer")), "start": Date}
        with pytest.raises(eon.DeclError, match="yaer"):
            eon.check_obj({"start": "2027-03-01", "end": "2027-03-02"}, decl)

    @pytest.mark.parametrize("spec", [Any, Date | {"from": Date}])
    def test_a_sender_cannot_cause_it(self, spec):
        decl = {"end": Date(min=eon.Ref("start.from")), "start": spec}
        assert eon.check_obj({"start": "2027-03-05", "end": "2027-03-02"}, decl)

    def test_rows_are_still_shown(self, monkeypatch):
        monkeypatch.setattr(Stop, "eon_decl", {"day": Date(min=eon.Ref("trip.strat"))})
        assert edits.serializer_for(Stop, ["day"])(a_trip(1).stops.get()).data == {
            "day": "2027-03-02"
        }


class TestRuleOverBlankColumns:
    def test_it_reads_the_empty_value_and_keeps_its_message(self):
        data = {"street": "", "leaves": "2027-03-01"}
        edits.assert_all(everywhere(Delivery, data), ("codes", {"street": ["required"]}))
        assert edits.by_audit(Delivery.objects.create(**data))[1] == {"street": ["required"]}
        for base in (forms.ModelForm, EonModelForm):
            form = forms.modelform_factory(Delivery, base, list(data))(data)
            assert form.errors == {"street": ["Required without a box."]}

    def test_it_runs_to_its_end(self):
        data = {"street": "", "box": "7", "leaves": "1999-03-01"}
        edits.assert_all(everywhere(Delivery, data), ("codes", {"(whole)": ["invalid"]}))

    def test_a_crash_on_the_empty_value_is_logged_once(self, caplog):
        expected = "value", {"street": "Mill Lane"}
        edits.assert_all(everywhere(Delivery, {"street": "Mill Lane"}), expected)
        assert edits.by_api(Delivery, None, {"street": "Mill Lane", "leaves": None}) == expected
        [warning] = warnings(caplog)
        assert "Postal.validate()" in warning
        assert "value.get('leaves')" in warning

    def test_so_is_a_key_that_nothing_supplies(self, caplog):
        meta = type("Meta", (), {"decl": Postal, "exclude": ["street"]})
        cls = type("Short", (EonSerializer,), {"Meta": meta})
        assert all(cls(data={"leaves": "2027-03-01"}).is_valid() for _ in range(2))
        [warning] = warnings(caplog)
        assert "'street', which nothing supplies" in warning


class TestBoxToTick:
    @pytest.mark.parametrize("name", ["terms", "privacy"])
    def test_left_out_or_untouched_it_is_required(self, name):
        data = eon.omit({"terms": "true", "privacy": "true"}, [name])
        for format in ("json", "multipart"):
            assert edits.by_api(Signup, None, data, format=format)[1] == {name: ["required"]}
        for base in (forms.ModelForm, EonModelForm):
            form = forms.modelform_factory(Signup, base, "__all__")(data)
            assert edits.django_codes(form.errors.as_data())[1] == {name: ["required"]}
            assert {"type": "checkbox", "required": None}.items() <= tag(form[name]).items()

    def test_ticked_it_is_saved(self):
        found = edits.verdicts(Signup, None, {"terms": "true", "privacy": "true"})
        found["browser"] = edits.by_form(Signup, None, {"terms": "on", "privacy": "on"})
        edits.assert_all(found, ("value", {"terms": True, "privacy": True}))


class TestColumnsThatTheDatabaseFills:
    STORED = {"count": 5, "paid": 40}

    @pytest.mark.parametrize(
        ("changes", "expected"),
        [
            ({"count": "3"}, {"paid": ["max_value"]}),
            ({"count": "3", "paid": "31"}, {"paid": ["max_value"]}),
            ({"count": "101"}, {"total": ["max_value"]}),
            ({"count": "many", "paid": "99"}, {"count": ["invalid"]}),
        ],
    )
    def test_a_generated_column_follows_its_inputs(self, changes, expected):
        found = everywhere(Invoice, changes, self.STORED)
        row = Invoice.objects.create(**self.STORED)
        vars(row).update(changes)
        edits.assert_all(found | {"full_clean": edits.by_full_clean(row)}, ("codes", expected))

    def test_its_new_value_may_allow_more(self):
        found = everywhere(Invoice, {"count": "9", "paid": "90"}, self.STORED)
        assert {verdict[1].get("total") for verdict in found.values()} == {90}

    def test_a_new_row_has_one_too(self):
        found = everywhere(Invoice, {"count": "2", "paid": "21"})
        edits.assert_all(found, ("codes", {"paid": ["max_value"]}))

    def test_a_new_row_has_its_date_of_creation(self):
        found = everywhere(Invoice, {"count": "2", "due": str(date.today() - timedelta(days=2))})
        edits.assert_all(found, ("codes", {"due": ["min_value"]}))


class TestPlainJSONColumn:
    DETAILS = {"day": "2027-03-01", "fee": 1250}

    def test_it_is_given_json_data(self):
        expected = "value", {"kind": "visit", "details": self.DETAILS}
        sent = {"day": " 2027-03-01", "fee": "12.50"}
        text = '{"day": " 2027-03-01", "fee": "12.50"}'
        assert edits.by_api(Entry, None, {"kind": "visit", "details": sent}) == expected
        for base in (forms.ModelForm, EonModelForm):
            assert edits.by_form(Entry, None, {"kind": "visit", "details": text}, base) == expected
        row = Entry(kind="visit", details=sent)
        assert edits.by_full_clean(row) == edits.by_full_clean(row) == expected
        row.save()
        assert edits.by_audit(row) == expected

    def test_it_is_shown_and_merged_into(self):
        row = Entry.objects.create(kind="visit", details=self.DETAILS)
        shown = edits.serializer_for(Entry, ["details"])(row).data
        assert shown == {"details": {"day": "2027-03-01", "fee": "12.50"}}
        verdict = edits.by_api(Entry, row, {"details": {"day": "2027-03-02"}})
        assert verdict[1]["details"] == {"day": "2027-03-02", "fee": 1250}

    def test_its_shape_follows_the_other_column(self):
        stored = {"kind": "visit", "details": self.DETAILS}
        assert {kind for kind, _ in everywhere(Entry, {"kind": "note"}, stored).values()} == {
            "codes"
        }


class TestGoodKeyOfABadRecord:
    DECL = {"phone": Phone(country=eon.Ref("address.country")), "address": Address}
    BAD = {"phone": "1", "address": {"postal_code": "?", "country": "GB"}}

    def paths(self, check, *arguments):
        with pytest.raises(eon.CheckError) as caught:
            check(*arguments)
        return [eon.format_path(issue.path) for issue in caught.value.issues]

    def test_it_still_supplies_its_parameter(self):
        record, both = eon.as_type(self.DECL), ["phone", "address.postal_code"]
        assert self.paths(record.check, self.BAD) == both
        good = {"phone": "+442079460018", "address": {"postal_code": "SW1A 1AA", "country": "GB"}}
        assert self.paths(record.update, good, self.BAD) == both

    def test_a_bad_key_does_not(self):
        bad = self.BAD | {"address": {"postal_code": "?", "country": "ZZ"}}
        assert self.paths(eon.as_type(self.DECL).check, bad) == ["address.country"]

    def test_so_it_is_at_every_entrance(self):
        text = self.BAD | {"address": '{"postal_code": "?", "country": "GB"}'}
        found = edits.verdicts(
            Parcel, None, text, eon.omit(edits.ENTRANCES, ["JSON", "PUT of those fields"])
        )
        found["JSON"] = edits.by_api(Parcel, None, self.BAD)
        found["full_clean"] = edits.by_full_clean(Parcel(**self.BAD))
        assert {name: len(codes) for name, (_, codes) in found.items()} == dict.fromkeys(found, 2)
        form = type("Form", (EonForm,), {"Meta": type("Meta", (), {"decl": self.DECL})})
        data = {"phone": "1", "address.postal_code": "?", "address.country": "GB"}
        assert list(form(data).errors) == ["phone", "address.postal_code"]


def test_columns_that_a_nested_serializer_spreads_are_checked():
    class Place(serializers.Serializer):
        country = serializers.CharField()

    class Grouped(edits.serializer_for(Trip, ["place"])):
        place = Place(source="*")

    row = Trip.objects.create(**STORED)
    assert edits.by_api(Trip, row, {"place": {"country": "de"}}, cls=Grouped)[1] == {
        "postal_code": ["invalid"]
    }
    assert edits.by_api(Trip, row, {"place": {"country": "gb"}}, cls=Grouped)[1]["country"] == "GB"


def test_a_column_that_no_type_reads_is_left_as_django_made_it():
    assert forms.fields_for_model(Parcel, ["note"])["note"].bound_field_class is None
    changed = [each.name for each in Parcel._meta.fields if {"formfield"} & vars(each).keys()]
    assert changed == ["phone", "address"]


site = admin.AdminSite(name="counted")
site.register(Trip, inlines=[type("Stops", (admin.TabularInline,), {"model": Stop, "extra": 0})])
urlpatterns = [path("admin/", site.urls)]


class TestEachTypeRunsOnce:
    @pytest.fixture
    def runs(self, monkeypatch):
        runs = []

        class Counted(String):
            parameters = [eon.Param("beside", implicit=False)]

            def validate(self, term, params):
                runs.append(term)
                return super().validate(term, params)

        class CountedDay(Date):
            def validate(self, term, params):
                runs.append(str(term))
                return super().validate(term, params)

        decl = {"phone": Counted(beside=eon.Ref("country")), "country": Counted(beside=1)}
        monkeypatch.setattr(Trip, "eon_decl", decl)
        monkeypatch.setattr(Stop, "eon_decl", {"day": CountedDay(min=eon.Ref("trip.start"))})
        return runs

    @pytest.mark.parametrize("entrance", edits.ENTRANCES.values(), ids=edits.ENTRANCES)
    def test_in_an_edit(self, entrance, runs):
        row = Trip.objects.create(**STORED)
        assert entrance(Trip, row, {"phone": " 1 ", "country": "SE"})[0] == "value"
        assert runs == ["SE", "1"]

    def test_in_full_clean(self, runs):
        Trip(**STORED | {"phone": " 1 "}).full_clean()
        assert runs == ["GB", "1"]

    @pytest.mark.urls(__name__)
    def test_in_the_admin_with_its_inlines_and_history(self, runs, admin_client):
        trip = a_trip(1)
        data = STORED | {"phone": " 1 ", "country": "SE"}
        data |= {"stops-TOTAL_FORMS": 1, "stops-INITIAL_FORMS": 1, "stops-0-toll": 1}
        data |= {"stops-0-id": trip.stops.get().pk, "stops-0-day": "2027-03-03"}
        response = admin_client.post(f"/admin/agreement_app/trip/{trip.pk}/change/", data)
        assert response.status_code == 302
        assert runs == ["SE", "1", "2027-03-03"]


def test_an_object_that_lacks_a_related_row_supplies_nothing():
    class Absent(AttributeError):
        pass

    class Row(SimpleNamespace):
        @property
        def profile(self):
            raise Absent

    class Thing(eon.Prim):
        def validate(self, term, params):
            return True

    decl = {"end": Date(min=eon.Ref("row.profile.start")), "row": Thing}
    assert eon.check_obj({"row": Row(), "end": "2027-03-02"}, decl)["end"] == date(2027, 3, 2)


class TestCleaningTwice:
    @pytest.mark.parametrize("base", [forms.ModelForm, EonModelForm])
    @pytest.mark.parametrize("fields", [["currency"], ["currency", "price"]])
    @pytest.mark.parametrize(("currency", "price"), [("KWD", 12500), ("JPY", None)])
    def test_a_price_that_is_not_sent_follows_its_currency(self, base, fields, currency, price):
        row = Trip.objects.create(**STORED | {"price": 1250, "currency": "EUR", "seats": 1})
        form = forms.modelform_factory(Trip, base, fields)({"currency": currency}, instance=row)
        if "price" in fields:
            form.fields["price"].disabled = True
        for _ in range(3):
            form.full_clean()
            assert (None if form.errors else form.instance.price) == price


class StockAddress(serializers.Serializer):
    postal_code = serializers.CharField(min_length=2)
    land = serializers.CharField(source="country")

    def validate_land(self, value):
        return value.upper()


class TypedAddress(EonSerializer):
    postal_code = EonField(PostalCode(country=eon.Ref("land")))
    land = EonField(Country, source="country")

    class Meta:
        unknown = "reject"


@pytest.mark.parametrize("nested", [StockAddress, TypedAddress])
class TestNestedSerializerForADocument:
    GOOD = {"postal_code": "SW1A 1AA", "country": "GB"}

    def bound(self, nested, row, data):
        class WithAddress(edits.serializer_for(Parcel, ["phone", "address"])):
            address = nested()

        serializer = WithAddress(row, data=data, partial=row is not None)
        serializer.is_valid()
        return serializer

    def test_its_good_keys_still_supply_parameters(self, nested):
        def failed(row, phone, **address):
            data = {"phone": phone, "address": {"postal_code": "?", **address}}
            return list(self.bound(nested, row, data).errors)

        assert failed(None, "1", land="gb") == ["phone", "address"]
        assert failed(None, "020 7946 0018", land="gb") == ["address"]
        assert failed(None, "1", land="") == ["address"]
        row = Parcel.objects.create(phone="+442079460018", address=self.GOOD)
        assert failed(row, "1") == ["phone", "address"]
        assert failed(row, "020 7946 0019") == ["address"]

    def test_null_removes_a_key_that_is_no_longer_known(self, nested):
        old = models.Value(self.GOOD | {"floor": 3}, models.JSONField())
        Parcel.objects.create(phone="+442079460018", address=old)
        sent = {"postal_code": "EC1A 1BB", "land": "GB"}
        errors = self.bound(nested, Parcel.objects.get(), {"address": sent}).errors
        assert "Send null" in errors["address"]["floor"][0]
        self.bound(nested, Parcel.objects.get(), {"address": sent | {"floor": None}}).save()
        assert Parcel.objects.get().address == {"postal_code": "EC1A 1BB", "country": "GB"}


@pytest.mark.parametrize("base", [forms.ModelForm, EonModelForm])
class TestDocumentFromAForm:
    def form(self, base, monkeypatch):
        self.runs = []
        counted = type("Counted", (Address,), {"validate": lambda *args: self.runs.append(1)})
        monkeypatch.setattr(Parcel._meta.get_field("address"), "type", counted())
        monkeypatch.setattr(Parcel, "eon_decl", dict(Parcel.eon_decl))
        data = {"address": '{"postal_code": "sw1a 1aa", "country": "GB"}'}
        return forms.modelform_factory(Parcel, base, ["address"])(data)

    def test_its_type_runs_once(self, base, monkeypatch):
        self.form(base, monkeypatch).save()
        assert len(self.runs) == 1
        assert Parcel.objects.get().address == {"postal_code": "SW1A 1AA", "country": "GB"}

    def test_it_is_checked_again_if_it_is_changed(self, base, monkeypatch):
        row = self.form(base, monkeypatch).save(commit=False)
        row.address["country"] = "DE"
        with pytest.raises(ValidationError, match="postal_code"):
            row.save()

    def test_one_that_the_program_has_set_is_not_taken_for_checked(self, base):
        row = Parcel.objects.create(address={"postal_code": "10115", "country": "DE"})
        row.address = {"postal_code": "?", "country": "DE"}
        cls = forms.modelform_factory(Parcel, base, ["address"])
        assert cls({"address": json.dumps(row.address)}, instance=row).has_error("address")

    def test_it_is_checked_again_if_a_hook_changes_it(self, base, monkeypatch):
        form = self.form(base, monkeypatch)
        form.clean = lambda: form.cleaned_data["address"].update(country="DE")
        assert list(form.errors) == ["address"]


class TestGeneratedColumnOfAParent:
    CASES = (("count", "is_valid"), [("9", True), ("3", False)])

    def invoice(self):
        invoice = Invoice.objects.create(count=5)
        invoice.payments.create(amount=40)
        return Invoice.objects.get()

    @pytest.mark.parametrize(*CASES)
    @pytest.mark.parametrize("is_new", [True, False])
    @pytest.mark.parametrize("base", [forms.ModelForm, EonModelForm])
    def test_in_an_inline(self, base, is_new, count, is_valid):
        parent = forms.modelform_factory(Invoice, fields=["count"])
        form = parent({"count": count}, instance=None if is_new else self.invoice())
        assert form.is_valid()
        inline = forms.inlineformset_factory(Invoice, Payment, base, fields=["amount"])
        data = {"payments-TOTAL_FORMS": 1, "payments-INITIAL_FORMS": 0}
        data["payments-0-amount"] = 90 if is_valid else 31
        assert inline(data, instance=form.instance).is_valid() == is_valid

    @pytest.mark.parametrize(*CASES)
    def test_in_an_inline_that_leaves_the_column_out(self, count, is_valid):
        invoice = self.invoice()
        invoice.count = int(count)
        data = {"payments-TOTAL_FORMS": 1, "payments-INITIAL_FORMS": 1}
        data["payments-0-id"] = invoice.payments.get().pk
        inline = forms.inlineformset_factory(Invoice, Payment, fields=["note"])
        assert inline(data, instance=invoice).is_valid() == is_valid

    @pytest.mark.parametrize(*CASES)
    def test_in_a_nested_serializer(self, count, is_valid):
        class WithPayments(edits.serializer_for(Invoice, ["count", "payments"])):
            payments = edits.serializer_for(Payment, ["amount"])(many=True)

        data = {"count": count, "payments": [{"amount": 40}]}
        assert WithPayments(data=data).is_valid() == is_valid
        patch = WithPayments(self.invoice(), data={"count": count}, partial=True)
        assert patch.is_valid() == is_valid


def test_a_foreign_key_that_is_left_out_is_not_unknown_by_either_name():
    class Strict(edits.serializer_for(Stop, ["day"])):
        class Meta:
            model, fields, unknown = Stop, ["day"], "reject"

    serializer = Strict(a_trip(1).stops.get(), {"trip": 1, "trip_id": 1, "tip": 1}, partial=True)
    assert (serializer.is_valid(), list(serializer.errors)) == (False, ["tip"])
