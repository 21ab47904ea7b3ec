from django.core.validators import RegexValidator
from django.db import models

import eon
from eon.types import Choice, Date, DateTime, Decimal, Integer, Literal, Optional, String
from eon.world import Country, Currency, Iban, Phone, PostalCode
from eon_django.models import EonJSONField, EonModelMixin, EonValidator
from tests.rest.support import MinorUnits


class Stay(eon.Rec):
    fields = {
        "start": Date,
        "end": Date(min=eon.Ref("start")),
        "guests": Integer(min=1),
        "deposit": Optional(Decimal),
    }


class Guest(EonModelMixin, models.Model):
    name = models.CharField(max_length=20)
    country = models.CharField(max_length=2, default="GB")
    phone = models.CharField(max_length=13, unique=True, validators=[RegexValidator(r"^\+")])
    postal_code = models.CharField(max_length=10, blank=True)
    fax = models.CharField(max_length=16, null=True, blank=True)
    iban = models.CharField(max_length=42, blank=True, validators=[EonValidator(Iban)])
    stay = EonJSONField(Stay, null=True, blank=True)

    eon_decl = {"phone": Phone, "country": Country, "postal_code": PostalCode, "fax": Phone}


class Bill(EonModelMixin, models.Model):
    guest = models.ForeignKey(Guest, models.CASCADE, related_name="bills")
    number = models.CharField(max_length=5)
    currency = models.CharField(max_length=3, choices=[("EUR", "Euro"), ("JPY", "Yen")])
    total = models.IntegerField()
    rate = models.DecimalField(max_digits=3, decimal_places=2, default=0)

    eon_decl = {"number": String, "currency": Currency, "total": MinorUnits, "rate": Decimal}

    class Meta:
        unique_together = [("guest", "number")]


class Extra(eon.Rec):
    parameters = ["currency"]
    fields = {"price": MinorUnits, "count": Integer}

    def validate(self, value, params):
        if value["price"] * value["count"] > 10_000:
            raise eon.Invalid("Too much.", "too_much", "count")


class Item(EonModelMixin, models.Model):
    bill = models.ForeignKey(Bill, models.CASCADE, related_name="items")
    price = models.IntegerField()
    count = models.IntegerField(default=1)

    eon_decl = Extra(currency=eon.Ref("bill.currency"))


class Note(EonModelMixin, models.Model):
    class Tone(models.TextChoices):
        WARM = "warm"
        COLD = "cold"

    guest = models.ForeignKey(Guest, models.CASCADE)
    about = models.IntegerField()
    author = models.CharField(max_length=10)
    tone = models.CharField(max_length=4, blank=True)

    eon_decl = {
        "about": Integer(min=eon.Ref("guest_id"), max=eon.Ref("guest_id")),
        "author": Literal(eon.Context("author")),
        "tone": Optional(Choice(Tone), default="warm"),
    }

    def get_eon_context(self):
        return {"author": "desk"}


class Alarm(EonModelMixin, models.Model):
    at = models.DateTimeField()
    ring = EonJSONField({"at": DateTime, "times": Integer})

    eon_decl = {"at": DateTime}
