from django.db import models

import eon
from eon.types import Boolean, Choice, Date, DateTime, Email, Integer, Optional, String
from eon.world import Amount, Country, Currency, Phone, PostalCode
from eon_django.models import EonModelMixin
from tests.core.samples import Cents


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
