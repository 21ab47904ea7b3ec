"""A nested serializer's rows get their parent as just entered, as an inline's do."""

from datetime import date

import pytest
from django import forms
from rest_framework import serializers

from eon_django.rest import EonModelSerializer
from tests.agreement import edits
from tests.agreement.agreement_app.models import Stop, Trip
from tests.agreement.test_edits import BLANK
from tests.forms.page import untouched

pytestmark = pytest.mark.django_db

NEW = {"phone": "020 7946 0018", "price": "900", "start": "2027-03-01", "currency": "EUR"}
Stops = forms.inlineformset_factory(Trip, Stop, fields=["day", "toll"], extra=0)
StopSerializer = edits.serializer_for(Stop, ["day", "toll"])


class TripSerializer(EonModelSerializer):
    stops = StopSerializer(many=True)

    class Meta:
        model = Trip
        fields = ["stops", *NEW]  # The rows come before what they take from.

    def create(self, validated_data):
        stops = validated_data.pop("stops")
        trip = super().create(validated_data)
        Stop.objects.bulk_create(Stop(trip=trip, **each) for each in stops)
        return trip


def stored(trip):
    return "value", list(trip.stops.order_by("pk").values_list("day", "toll"))


def by_serializer(trip, data, stops=None):
    data = data if stops is None else data | {"stops": stops}
    serializer = TripSerializer(trip, data=data, partial=trip is not None)
    if not serializer.is_valid():
        return edits.codes(edits.flat(serializer.errors))
    return stored(serializer.save())


def by_inline(trip, data, stops=None):
    form = forms.modelform_factory(Trip, fields=list(data))(data, instance=trip)
    page = untouched(Stops(instance=trip))
    for index, stop in enumerate(stops or ()):
        page |= {f"stops-{index}-{key}": term for key, term in stop.items()}
        page["stops-TOTAL_FORMS"] = index + 1
    assert form.is_valid()
    formset = Stops(page, instance=form.instance)
    if not formset.is_valid():
        rows = enumerate(each.errors.as_data() for each in formset)
        return edits.django_codes({f"stops.{i}.{k}": e for i, row in rows for k, e in row.items()})
    form.save()
    formset.save()
    return stored(form.instance)


def a_trip(*tolls):
    trip = Trip.objects.create(**BLANK)
    for toll in tolls:
        trip.stops.create(day=date(2027, 3, 2), toll=toll)
    return Trip.objects.get(pk=trip.pk)


both = pytest.mark.parametrize("entrance", [by_serializer, by_inline])


@both
@pytest.mark.parametrize(
    ("currency", "stop", "expected"),
    [
        ("EUR", {"day": "2027-03-02", "toll": "1.5"}, ("value", [(date(2027, 3, 2), 150)])),
        ("KWD", {"day": "2027-03-01", "toll": "1.5"}, ("value", [(date(2027, 3, 1), 1500)])),
        ("JPY", {"day": "2027-03-02", "toll": "1.5"}, ("codes", {"stops.0.toll": ["invalid"]})),
        ("EUR", {"day": "2027-02-28", "toll": "1"}, ("codes", {"stops.0.day": ["min_value"]})),
    ],
)
def test_new_rows_take_from_a_new_parent(entrance, currency, stop, expected):
    assert entrance(None, NEW | {"currency": currency}, [stop]) == expected


@both
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"start": "2027-03-02"}, ("value", [(date(2027, 3, 2), 200), (date(2027, 3, 2), 150)])),
        ({"currency": "KWD"}, ("value", [(date(2027, 3, 2), 2000), (date(2027, 3, 2), 1500)])),
        ({"currency": "JPY"}, ("codes", {"stops.1.toll": ["invalid"]})),
        (
            {"start": "2027-03-03"},
            ("codes", {"stops.0.day": ["min_value"], "stops.1.day": ["min_value"]}),
        ),
    ],
)
def test_stored_rows_are_checked_again_when_the_parent_changes(entrance, changes, expected):
    assert entrance(a_trip(200, 150), changes) == expected


def test_rows_that_a_patch_sends_take_from_the_parent_as_it_will_be():
    trip = a_trip()
    data = {"currency": "JPY", "stops": [{"day": "2027-03-02", "toll": "3"}]}
    serializer = TripSerializer(trip, data=data, partial=True)
    assert serializer.is_valid(), serializer.errors
    assert serializer.validated_data["stops"] == [{"day": date(2027, 3, 2), "toll": 3}]
    assert trip.currency == "EUR"


def test_a_failed_column_of_the_parent_skips_only_what_takes_from_it():
    stops = [{"day": "2027-03-02", "toll": "1"}, {"day": "2027-02-01", "toll": "junk"}]
    serializer = TripSerializer(data=NEW | {"currency": "?", "stops": stops})
    assert not serializer.is_valid()
    assert edits.codes(edits.flat(serializer.errors))[1] == {
        "stops.1.day": ["min_value"],
        "currency": ["invalid_choice"],
    }
    serializer = TripSerializer(data=NEW | {"currency": "?", "stops": stops[:1]})
    assert (serializer.is_valid(), list(serializer.errors)) == (False, ["currency"])


def test_a_change_that_the_rows_do_not_take_from_does_not_fetch_them(django_assert_num_queries):
    serializer = TripSerializer(a_trip(150), data={"price": "20"}, partial=True)
    with django_assert_num_queries(0):
        assert serializer.is_valid()


def test_rows_that_nothing_would_save_must_be_sent():
    class Wrapper(serializers.Serializer):
        trip = TripSerializer()

    serializer = Wrapper({"trip": a_trip(150)}, data={"trip": {"currency": "KWD"}}, partial=True)
    assert not serializer.is_valid()
    assert edits.codes(edits.flat(serializer.errors))[1] == {"trip.stops": ["required"]}


def test_a_parent_that_comes_only_in_save_is_reported_to_the_programmer(caplog):
    StopSerializer(data={"day": "2027-03-02", "toll": "1"}).is_valid()
    [warning] = [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]
    assert "Stop.trip supplies a parameter" in warning
