import enum
import uuid
from datetime import date
from decimal import Decimal

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone

import eon
from eon import types
from eon.world import Amount, Country, Currency, Iban, Phone, PostalCode
from eon_django.models import EonJSONField, EonModelMixin, EonValidator
from tests.models.models_app.eon_types import (
    Charge,
    Config,
    Dozens,
    Euros,
    Even,
    Minor,
    Percent,
    Signature,
    Stay,
    Surname,
    Version,
)


class Client(EonModelMixin, models.Model):
    name = models.CharField(max_length=20, blank=True)
    phone = models.CharField(max_length=13, unique=True)
    postal_code = models.CharField(max_length=8, blank=True)
    country = models.CharField(max_length=2)
    iban = models.CharField(max_length=42, blank=True, validators=[EonValidator(Iban)])
    credit = models.IntegerField(null=True, blank=True, validators=[MaxValueValidator(10_000)])

    eon_decl = {"phone": Phone, "postal_code": PostalCode, "country": Country, "credit": Euros}


class NamedClient(Client):
    eon_decl = {"name": types.String(pattern="[A-Z].*", max_length=5)}

    class Meta:
        proxy = True


class Colour(enum.Enum):
    RED = "red"
    BLUE = "blue"


class Basket(EonModelMixin, models.Model):
    currency = models.CharField(max_length=3, default="EUR")
    total = models.DecimalField(max_digits=9, decimal_places=3)
    colour = models.CharField(max_length=4, blank=True)
    size = models.IntegerField(blank=True, null=True)
    pairs = models.IntegerField(blank=True, null=True)
    fee = models.IntegerField(choices=[(250, "Low"), (900, "High")], default=250, blank=True)
    due = models.DateTimeField(blank=True, null=True)
    gift = models.BooleanField(default=False)
    note = models.TextField(blank=True)

    eon_decl = {
        "total": Amount,
        "colour": types.Choice(Colour),
        "size": types.Optional(types.Integer(min=1), default=3),
        "pairs": Even,
        "fee": Euros,
        "due": types.DateTime,
        "gift": types.Boolean,
        "note": types.String(max_length=50),
    }


class Item(EonModelMixin, models.Model):
    basket = models.ForeignKey(Basket, models.CASCADE)
    price = models.DecimalField(max_digits=9, decimal_places=3)
    extra = EonJSONField(types.ListOf(types.Integer), default=list, blank=True)

    eon_decl = {"price": Amount(currency=eon.Ref("basket.currency"))}


class Posting(EonModelMixin, models.Model):
    basket = models.ForeignKey(Basket, models.CASCADE)
    price = models.IntegerField(default=500)
    note = models.CharField(max_length=20, blank=True)

    eon_decl = Charge(currency=eon.Ref("basket.currency"))


class Visit(EonModelMixin, models.Model):
    start = models.DateField()
    end = models.DateField(null=True, blank=True)

    eon_decl = Stay


class Memo(EonModelMixin, models.Model):
    currency = models.CharField(max_length=3, db_default="JPY")
    signature = models.CharField(max_length=20)
    fee = models.DecimalField(max_digits=9, decimal_places=3, default=0)

    eon_decl = {
        "currency": Currency,
        "fee": Amount,
        "signature": Signature(user=eon.Context("user")),
    }


class Sample(EonModelMixin, models.Model):
    """One column of each kind, under the type that goes with it."""

    address = models.GenericIPAddressField()
    at = models.TimeField()
    data = models.BinaryField(editable=True)
    email = models.EmailField()
    key = models.UUIDField()
    lasts = models.DurationField()
    ratio = models.FloatField()
    since = models.DateTimeField(default=timezone.now)
    tags = models.JSONField()

    eon_decl = {
        "address": types.IPAddress,
        "at": types.Time,
        "data": types.Bytes,
        "email": types.Email,
        "key": types.UUID,
        "lasts": types.Duration,
        "ratio": types.Float,
        "since": types.DateTime,
        "tags": types.ListOf(types.String),
    }


class Priced(EonModelMixin, models.Model):
    price = models.DecimalField(max_digits=9, decimal_places=3)

    eon_decl = {"price": Amount(currency=eon.Ref("terms.currency"))}

    class Meta:
        abstract = True


class Unsold(eon.Prim):
    def validate(self, term, params):
        return not term.item_set.exists()


class Offer(Priced):
    terms = EonJSONField({"currency": Currency})
    basket = models.ForeignKey(Basket, models.CASCADE, null=True, blank=True)

    eon_decl = {"basket": Unsold}


class PhoneOffer(Offer):
    phone = models.CharField(max_length=13)

    eon_decl = {"phone": Phone(country="GB")}


class Device(models.Model):
    name = models.CharField(max_length=20, blank=True)
    config = EonJSONField(Config)
    spare = EonJSONField(Config, null=True, blank=True)
    parent = models.ForeignKey("self", models.SET_NULL, null=True, blank=True)


def fresh_config():
    return {"n": 1, "day": date.today(), "price": 1250}


class Gadget(models.Model):
    config = EonJSONField(Config, default=fresh_config)
    stock = EonJSONField(Config, db_default={"n": 2, "rate": Decimal("1.50"), "price": 5})
    price = EonJSONField(Euros, null=True, blank=True)
    day = EonJSONField(types.Date | None, default=None, blank=True)
    count = EonJSONField(types.Integer(max=9), null=True, blank=True)
    colours = EonJSONField(types.SetOf(types.Choice(Colour)), default=set, blank=True)
    moments = EonJSONField(types.ListOf(types.DateTime), default=list, blank=True)


SALE = {
    "amount": Amount,
    "at": types.DateTime,
    "colour": types.Choice(Colour),
    "count": types.Integer(min=-1000),
    "currency": Currency,
    "day": types.Date,
    "either": types.Integer | types.Decimal,
    "end": types.DateTime,
    "euros": Euros,
    "even": Even,
    "fee": types.Decimal(places=2),
    "label": types.String,
    "lasts": types.Duration,
    "lines": types.ListOf({"price": types.Decimal}),
    "minor": Minor,
    "opens": types.Time,
    "pair": types.TupleOf(types.String, types.Decimal),
    "payment": types.Tagged("kind", {"card": {"fee": types.Decimal}, "cash": {}}),
    "price": types.Decimal | None,
    "rates": types.MapOf(types.String, types.Decimal),
    "ratio": types.Float,
    "share": Percent,
    "version": Version,
}


class Listing(models.Model):
    """A document with a key of each kind, and columns to compare them with."""

    name = models.CharField(max_length=20, blank=True)
    limit = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    since = models.DateTimeField(null=True, blank=True)
    sale = EonJSONField({key: types.Optional(spec) for key, spec in SALE.items()}, default=dict)
    cost = EonJSONField(types.Decimal, null=True, blank=True)
    share = EonJSONField(Percent, null=True, blank=True)
    dozens = EonJSONField(Dozens, null=True, blank=True)
    seen = EonJSONField(types.DateTime, null=True, blank=True)


class Deal(models.Model):
    terms = EonJSONField(
        {
            "fee": types.Decimal(places=2),
            "days": types.Optional(types.Integer(max=90), default=30),
            "owner": types.Optional(Surname),
            "rate": types.Optional(types.Decimal),
            "price": types.Optional(Euros),
            "window": types.Optional(
                {"at": types.DateTime, "end": types.Optional(types.DateTime(min=eon.Ref("at")))}
            ),
            "lines": types.Optional(
                types.ListOf({"sku": types.String, "n": types.Optional(types.Integer, default=1)})
            ),
        }
    )
    ticket = EonJSONField(
        {
            "id": types.Optional(types.UUID, default=uuid.uuid4),
            "seat": types.Optional(types.Integer(max=9)),
        },
        null=True,
        blank=True,
    )
