"""What mypy and pyright must infer for users. It is checked, never run.

A line that must be an error is ignored for each checker, and both report a needless ignore.
"""

from datetime import date
from typing import Annotated, Any, NotRequired, TypedDict, assert_type

from django.db import models
from django.db.models import F
from django.http import HttpRequest
from rest_framework.request import Request

import eon
from eon.types import Date, Integer, ListOf, MapOf, Optional, SetOf, String, Tagged
from eon.world import Country, Phone
from eon_django.models import EonJSONField
from eon_django.rest import EonModelSerializer, EonSerializer, checked_body, checked_query


class Stay(eon.Rec):
    fields = {"start": Date, "note": Optional(String | None)}

    def validate(self, value: dict[str, Any], params: eon.Params) -> bool:
        return "note" in value


class Anything(eon.Prim):
    pass


class BookingData(TypedDict):
    country: Annotated[str, Country]
    phone: Annotated[str, Phone]
    start: date
    end: Annotated[date, Date(min=eon.Ref("start"))]
    guests: Annotated[int, Optional(Integer(min=1), default=2)]
    note: NotRequired[str | None]


class Booking(eon.Rec[BookingData]):
    def validate(self, value: BookingData, params: eon.Params) -> bool:
        return value["guests"] < 9


class OwnField(EonJSONField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(ListOf(Stay), **kwargs)


class Hotel(models.Model):
    booking = EonJSONField(Booking)
    offer = EonJSONField(Booking(), "offer", null=True, blank=True)
    draft = EonJSONField(BookingData, default=dict)
    history = EonJSONField(ListOf(Booking))
    days = EonJSONField(SetOf(Date))
    tags = EonJSONField(ListOf(String), null=True)
    stay = EonJSONField(Stay, null=True)
    payment = EonJSONField(Tagged("kind", {"cash": {}}))
    own = OwnField(null=True)
    extras = EonJSONField({"cot": Integer})


class BookingSerializer(EonSerializer[Hotel, BookingData]):
    class Meta:
        decl = Booking


class HotelSerializer(EonModelSerializer[Hotel, BookingData]):
    pass


class PlainSerializer(EonSerializer[Hotel]):
    pass


class PlainModelSerializer(EonModelSerializer[Hotel]):
    pass


class BareSerializer(EonSerializer):
    pass


def built_in_types() -> None:
    assert_type(Integer().check("1"), int)
    assert_type(Date(min=eon.Ref("start")).read("json-doc", ""), date)
    assert_type(eon.check_term("1", Integer), int)
    assert_type(eon.check_term("1", Integer(min=1)), int)
    assert_type(eon.as_type(Date).clone(date.min), date)
    assert_type(ListOf(Integer).check([]), list[int])
    assert_type(SetOf(Date()).check([]), set[date])
    assert_type(MapOf(String, ListOf(Date)).check({}), dict[str, list[date]])
    assert_type(Optional(Date).check(""), date)
    assert_type(Anything().check(1), Any)


def plain_records(hotel: Hotel) -> None:
    assert_type(Stay().update({}, {}), dict[str, Any])
    assert_type(eon.check_term({}, Stay), dict[str, Any])
    assert_type(eon.check_obj({}, {"start": Date}), dict[Any, Any])
    assert_type(eon.check_obj({}, Stay), dict[Any, Any])
    assert_type(hotel.stay, Any)
    assert_type(hotel.payment, Any)
    assert_type(hotel.extras, Any)
    assert_type(PlainSerializer().validated_data, Any)
    assert_type(PlainSerializer().save(), Hotel)
    assert_type(PlainModelSerializer().validated_data, Any)
    assert_type(PlainModelSerializer().save(), Hotel)
    assert_type(BareSerializer().validated_data, Any)
    hotel.own.append({})
    hotel.tags.append("quiet")
    hotel.days = ["2027-03-01"]


def typed_records(booking: BookingData) -> None:
    assert_type(Booking().check({})["start"], date)
    assert_type(Booking().read("json-doc", {}).get("note"), str | None)
    assert_type(Booking().update(booking, {}), BookingData)
    assert_type(eon.check_term({}, Booking), BookingData)
    assert_type(eon.check_term({}, BookingData), BookingData)
    assert_type(eon.check_obj({}, Booking), BookingData)
    assert_type(eon.check_obj({}, BookingData), BookingData)
    assert_type(eon.as_type(BookingData).check({}), BookingData)
    assert_type(ListOf(Booking).check([]), list[BookingData])
    assert_type(ListOf(BookingData).check([]), list[BookingData])
    assert_type(MapOf(Date, BookingData).check({}), dict[date, BookingData])
    assert_type(Optional(BookingData).check({}), BookingData)


def columns(hotel: Hotel, booking: BookingData) -> None:
    assert_type(hotel.booking, BookingData)
    assert_type(hotel.offer, BookingData | None)
    assert_type(hotel.draft, BookingData)
    assert_type(hotel.history, list[BookingData])
    assert_type(hotel.days, set[date])
    hotel.booking = booking
    hotel.draft = F("booking")
    hotel.offer = None


def requests(request: Request, plain: HttpRequest) -> None:
    assert_type(BookingSerializer().validated_data, BookingData)
    assert_type(BookingSerializer().save(), Hotel)
    assert_type(HotelSerializer().validated_data, BookingData)
    assert_type(checked_body(request, Booking), BookingData)
    assert_type(checked_body(plain, ListOf(Booking)), list[BookingData])
    assert_type(checked_body(plain, BookingData), BookingData)
    assert_type(checked_query(request, Booking()), BookingData)
    assert_type(checked_query(plain, BookingData), BookingData)
    assert_type(checked_query(plain, {"page": Integer}), Any)


def misspelt_keys(hotel: Hotel, request: Request) -> None:
    Booking().check({})["strat"]  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    eon.check_term({}, BookingData)["strat"]  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    hotel.booking["strat"]  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    BookingSerializer().validated_data["strat"]  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    checked_body(request, Booking)["strat"]  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    checked_query(request, Booking)["strat"]  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]


def wrong_values(hotel: Hotel, booking: BookingData) -> None:
    Booking().check({})["start"] = "2027-03-01"  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    hotel.booking["guests"] = "two"  # type: ignore[typeddict-item]  # pyright: ignore[reportGeneralTypeIssues]
    hotel.offer["guests"]  # type: ignore[index]  # pyright: ignore[reportOptionalSubscript]
    hotel.draft = None  # type: ignore[assignment]  # pyright: ignore[reportAttributeAccessIssue]
    Booking().write("json-doc", [booking])  # type: ignore[arg-type]  # pyright: ignore[reportArgumentType]
