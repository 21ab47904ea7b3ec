"""With ``EON["DRF_FORMATS"]``, a typed field reads and writes as a stock one."""

import decimal
from datetime import UTC, date, datetime, time, timedelta

import pytest
from rest_framework import serializers

from eon.types import Date, DateTime, Decimal, Duration, ListOf, MapOf, String, Tagged, Time
from eon_django.rest import EonField, EonModelSerializer, EonSerializer
from tests.rest.rest_app.models import Alarm, Bill

MOMENT = datetime(2027, 3, 1, 9, 30, tzinfo=UTC)
ROW = {
    "at": MOMENT,
    "day": date(2027, 3, 1),
    "clock": time(9, 30),
    "length": timedelta(days=1, minutes=90),
    "price": decimal.Decimal("5.50"),
    "days": [date(2027, 3, 2)],
    "inner": {"at": MOMENT},
    "by_name": {"a": time(8)},
}
GERMAN = {
    "DATE_FORMAT": "%d.%m.%Y",
    "DATE_INPUT_FORMATS": ["%d.%m.%Y"],
    "DATETIME_FORMAT": "%d.%m.%Y %H:%M",
    "DATETIME_INPUT_FORMATS": ["iso-8601", "%d.%m.%Y %H:%M"],
    "TIME_FORMAT": "%H.%M",
    "TIME_INPUT_FORMATS": ["%H.%M"],
    "COERCE_DECIMAL_TO_STRING": False,
}


class Inner(serializers.Serializer):
    at = serializers.DateTimeField()


class Stock(serializers.Serializer):
    at = serializers.DateTimeField()
    day = serializers.DateField()
    clock = serializers.TimeField()
    length = serializers.DurationField()
    price = serializers.DecimalField(8, 2)
    days = serializers.ListField(child=serializers.DateField())
    inner = Inner()
    by_name = serializers.DictField(child=serializers.TimeField())


class Typed(EonSerializer):
    at = DateTime
    day = EonField(Date | None)
    clock = Time
    length = Duration
    price = Decimal(places=2)
    days = ListOf(Date)
    inner = EonField({"at": DateTime})
    by_name = MapOf(String, Time)


class AlarmSerializer(EonModelSerializer):
    class Meta:
        model = Alarm
        fields = ["at", "ring"]


@pytest.fixture(autouse=True)
def formats(settings):
    settings.EON, settings.TIME_ZONE = {"DRF_FORMATS": True}, "Europe/Stockholm"


@pytest.mark.parametrize("options", [{}, GERMAN, {"DATE_FORMAT": None, "DATETIME_FORMAT": None}])
def test_typed_fields_write_and_read_as_stock_ones(settings, options):
    settings.REST_FRAMEWORK = options
    shown = Stock(ROW).data
    assert Typed(ROW).data == shown
    assert Typed([ROW], many=True).data == [shown]
    back = Typed(data=dict(shown))
    assert back.is_valid(), back.errors
    assert back.validated_data == ROW


def test_a_notation_that_the_settings_leave_out_is_refused_in_its_place(settings):
    settings.REST_FRAMEWORK = GERMAN
    data = {**Stock(ROW).data, "day": "2027-03-01", "days": ["01.03.2027", "30.02.2027"]}
    typed, stock = Typed(data=data), Stock(data=data)
    assert (typed.is_valid(), stock.is_valid()) == (False, False)
    assert typed.errors == stock.errors


def test_it_is_off_by_default(settings):
    assert Typed(ROW).data["at"] == "2027-03-01T10:30:00+01:00"
    settings.EON, settings.REST_FRAMEWORK = {}, GERMAN
    assert [Typed(ROW).data[name] for name in ("at", "day", "price")] == [
        "2027-03-01T09:30:00Z",
        "2027-03-01",
        "5.50",
    ]


def test_a_column_follows_and_a_json_column_does_not():
    shown = AlarmSerializer(Alarm(at=MOMENT, ring={"at": MOMENT, "times": 1})).data
    assert shown["at"] == "2027-03-01T10:30:00+01:00"
    assert shown["ring"]["at"] == "2027-03-01T09:30:00Z"


def test_a_column_has_its_places_and_its_extra_kwargs():
    class Rate(EonModelSerializer):
        class Meta:
            model = Bill
            fields = ["rate"]

    class Year(EonModelSerializer):
        class Meta:
            model = Alarm
            fields = ["at"]
            extra_kwargs = {"at": {"format": "%Y"}}

    assert Rate(Bill(rate=decimal.Decimal(5))).data == {"rate": "5.00"}
    assert Year(Alarm(at=MOMENT)).data == {"at": "2027"}


def test_a_tagged_decl_follows(settings):
    class Entry(EonSerializer):
        class Meta:
            decl = Tagged("kind", {"day": {"on": Date}, "other": {}})

    settings.REST_FRAMEWORK = GERMAN
    entry = Entry(data={"kind": "day", "on": "01.03.2027"})
    assert entry.is_valid(), entry.errors
    assert (entry.validated_data["on"], entry.data["on"]) == (date(2027, 3, 1), "01.03.2027")
