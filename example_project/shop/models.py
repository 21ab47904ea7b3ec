from collections.abc import Mapping, Sequence
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

import eon
from eon.rules import Immutable, Required
from eon.types import ListOf, Optional
from eon.world import Country, Iban, Phone, VatNumber
from eon_django.models import EonJSONField, EonModelMixin, EonValidator
from shop import eon_types


def no_preferences() -> dict[str, Any]:
    return {"newsletter": False}


class Customer(EonModelMixin, models.Model):
    name = models.CharField(max_length=100)
    country = models.CharField(max_length=2)
    phone = models.CharField(max_length=16, unique=True)
    vat_number = models.CharField("VAT number", max_length=32, blank=True)
    iban = models.CharField("IBAN", max_length=42, blank=True, validators=[EonValidator(Iban)])
    preferences = EonJSONField(eon_types.Preferences, default=no_preferences)

    eon_decl = {"country": Country, "phone": Phone, "vat_number": Optional(VatNumber)}

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class Order(EonModelMixin, models.Model):
    placed = models.DateTimeField(auto_now_add=True)
    name = models.CharField(max_length=100)
    buyer = models.CharField(max_length=7, choices=eon_types.BUYERS, default="person")
    vat_number = models.CharField("VAT number", max_length=32, blank=True)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=16, blank=True)
    address = EonJSONField(eon_types.Address)
    delivery = EonJSONField(eon_types.DeliveryWindow)
    currency = models.CharField(max_length=3)
    terms = models.BooleanField("terms accepted")
    paid = models.BooleanField(default=False)

    eon_decl = eon.omit(eon_types.Purchase.fields, ["address", "delivery"])
    eon_rules = [
        *eon_types.Purchase.rules,
        Immutable(
            "currency",
            when=eon.Stored("paid"),
            message=_("The currency cannot be changed once the order is paid."),
        ),
        Required("lines", message=_("An order needs at least one line.")),
    ]

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Order {self.pk} for {self.name}"

    @transaction.atomic
    def store(self, *, lines: Sequence[Mapping[str, Any]] | None = None, **columns: Any) -> "Order":
        """Save checked values. Lines, if given, replace those that the order had."""
        for name, value in columns.items():
            setattr(self, name, value)
        self.save()
        if lines is not None:
            self.lines.all().delete()
            OrderLine.objects.bulk_create(OrderLine(order=self, **line) for line in lines)
        return self


class OrderLine(EonModelMixin, models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    sku = models.CharField("SKU", max_length=10)
    quantity = models.PositiveSmallIntegerField()
    price = models.DecimalField(max_digits=11, decimal_places=4)

    eon_decl = eon_types.Line(currency=eon.Ref("order.currency"))

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.sku


class Product(EonModelMixin, models.Model):
    sku = models.CharField("SKU", max_length=10, unique=True)
    name = models.CharField(max_length=100)

    eon_decl = {"sku": eon_types.Sku}

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.sku})"


class Newsletter(models.Model):
    subject = models.CharField(max_length=100)
    sections = EonJSONField(ListOf(eon_types.Section, min_length=1, max_length=20))

    def __str__(self) -> str:
        return self.subject
