from django.core.validators import MaxValueValidator
from django.db import models

import eon
from eon.types import Boolean, Choice, Date, DateTime, Email, Integer, Literal, Optional, String
from eon.world import Amount, Country, Currency, Phone, PostalCode
from eon_django.models import EonJSONField, EonModelMixin
from tests.core.samples import Cents
from tests.models.models_app.eon_types import Minor


class Stay(eon.Rec):
    fields = {
        "phone": Phone,
        "postal_code": PostalCode,
        "country": Country,
        "name": String(max_length=5),
        "email": Email,
        "price": Amount(min=0, max=1000),
        "currency": Currency,
        "deposit": Cents,
        "end": Date(min=eon.Ref("start")),
        "start": Date,
        "arrival": DateTime,
        "children": Integer(min=0, max=eon.Ref("guests")),
        "guests": Integer(min=1, max=9),
        "room": Choice(["single", "double"]),
        "breakfast": Boolean,
        "note": Optional(String(max_length=3) | None),
    }

    def validate(self, value, params):
        if value["room"] == "single" and value["guests"] > 2:
            raise eon.Invalid("Too many for this room.", "crowded", ["guests"])
        return value["name"] != "Root"


class Booking(EonModelMixin, models.Model):
    phone = models.CharField(max_length=16)
    postal_code = models.CharField(max_length=16)
    country = models.CharField(max_length=2)
    name = models.CharField(max_length=5)
    email = models.EmailField()
    price = models.DecimalField(max_digits=8, decimal_places=4)
    currency = models.CharField(max_length=3)
    deposit = models.BigIntegerField()
    end = models.DateField()
    start = models.DateField()
    arrival = models.DateTimeField()
    children = models.PositiveIntegerField()
    guests = models.PositiveIntegerField()
    room = models.CharField(max_length=6)
    breakfast = models.BooleanField()
    note = models.CharField(max_length=3, null=True, blank=True)

    eon_decl = Stay


class Tour(eon.Rec):
    fields = {
        "phone": Phone,
        "postal_code": Optional(PostalCode),
        "country": Country,
        "price": Minor,
        "fee": Minor,
        "currency": Choice(["EUR", "JPY", "KWD"]),
        "end": Optional(Date(min=eon.Ref("start"))),
        "start": Date,
        "seats": Integer(max=eon.Ref("price")),
    }

    def validate(self, value, params):
        if value["fee"] > value["price"]:
            raise eon.Invalid("Must not be more than the price.", "too_much", ["fee"])


class TourColumns(models.Model):
    phone = models.CharField(max_length=16)
    postal_code = models.CharField(max_length=16, blank=True)
    country = models.CharField(max_length=2, default="GB")
    price = models.IntegerField()
    fee = models.IntegerField(default=500)
    currency = models.CharField(max_length=3, default="EUR")
    end = models.DateField(null=True, blank=True)
    start = models.DateField()
    seats = models.IntegerField(default=20)

    class Meta:
        abstract = True


class Trip(EonModelMixin, TourColumns):
    eon_decl = Tour


class UntypedTrip(TourColumns):
    pass


class Stop(EonModelMixin, models.Model):
    trip = models.ForeignKey(Trip, models.CASCADE, related_name="stops")
    day = models.DateField()
    toll = models.IntegerField()

    eon_decl = {
        "day": Date(min=eon.Ref("trip.start")),
        "toll": Minor(currency=eon.Ref("trip.currency")),
    }


class Postal(eon.Rec):
    fields = {"street": String, "leaves": Date, "box": Optional(String)}

    def validate(self, value, params):
        if not value["street"] and "box" not in value:
            raise eon.Invalid("Required without a box.", "required", ["street"])
        return value["leaves"].year > 2000


class Delivery(EonModelMixin, models.Model):
    street = models.CharField(max_length=20, blank=True)
    leaves = models.DateField(null=True, blank=True)
    box = models.CharField(max_length=20, blank=True)

    eon_decl = Postal


class Signup(EonModelMixin, models.Model):
    terms = models.BooleanField(default=False)
    privacy = models.BooleanField(blank=True)

    eon_decl = {"terms": Literal(True), "privacy": Literal(True)}


class Invoice(EonModelMixin, models.Model):
    created = models.DateField(auto_now_add=True)
    count = models.IntegerField()
    each = models.IntegerField(default=10)
    total = models.GeneratedField(
        expression=models.F("count") * models.F("each"),
        output_field=models.IntegerField(),
        db_persist=True,
    )
    paid = models.IntegerField(default=0)
    due = models.DateField(null=True, blank=True)

    eon_decl = {
        "paid": Integer(max=eon.Ref("total")),
        "total": Integer(max=1000),
        "due": Date(min=eon.Ref("created")),
    }


class Payment(EonModelMixin, models.Model):
    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="payments")
    amount = models.IntegerField()
    note = models.CharField(max_length=16, blank=True)

    eon_decl = {"amount": Integer(max=eon.Ref("invoice.total"))}


class Details(eon.Rec):
    parameters = ["kind"]

    def decl(self, term, params):
        return {"day": Date, "fee": Cents} if params["kind"] == "visit" else {"text": String}


class Entry(EonModelMixin, models.Model):
    kind = models.CharField(max_length=5)
    details = models.JSONField()

    eon_decl = {"details": Details}


class Address(eon.Rec):
    fields = {"postal_code": PostalCode, "country": Country}


class Parcel(EonModelMixin, models.Model):
    phone = models.CharField(max_length=16)
    address = EonJSONField(Address)
    note = models.CharField(max_length=16, blank=True)

    eon_decl = {"phone": Phone(country=eon.Ref("address.country"))}


class Fair(models.Model):
    is_free = models.BooleanField()


class Stand(models.Model):
    fair = models.ForeignKey(Fair, models.CASCADE)


class Exhibitor(EonModelMixin, models.Model):
    """Proxies give it random rules."""

    kind = models.CharField(max_length=7, choices={"person": "P", "firm": "F"}, default="person")
    name = models.CharField(max_length=5, blank=True)
    alias = models.CharField(max_length=5, blank=True)
    count = models.IntegerField(null=True, blank=True)
    limit = models.IntegerField(null=True, blank=True, default=2, validators=[MaxValueValidator(9)])
    terms = models.BooleanField(default=False)
    consent = models.BooleanField(null=True, blank=True)
    day = models.DateField(null=True, blank=True)
    address = models.JSONField(null=True, blank=True)
    fair = models.ForeignKey(Fair, models.CASCADE, null=True, blank=True)
    stand = models.ForeignKey(Stand, models.CASCADE, null=True, blank=True, related_name="+")
    extras = models.ManyToManyField(Stand, blank=True, related_name="+")

    def get_eon_context(self):
        return {"is_staff": True, "is_late": False}


class Exhibit(models.Model):
    exhibitor = models.ForeignKey(Exhibitor, models.CASCADE, related_name="lines")
    price = models.IntegerField()
