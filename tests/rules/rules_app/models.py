from django.core.exceptions import ValidationError
from django.db import models

import eon
from eon.rules import AtLeastOne, BelongsTo, Check, Forbidden, Immutable, NotPast, Required
from eon.types import Date, Optional, String
from eon_django.models import EonJSONField, EonModelMixin


class Event(models.Model):
    name = models.CharField(max_length=20)
    has_tickets = models.BooleanField(default=False)


class Ticket(models.Model):
    event = models.ForeignKey(Event, models.CASCADE)


class Registration(EonModelMixin, models.Model):
    """It has nothing but rules."""

    kind = models.CharField(
        "kind of customer",
        max_length=9,
        choices=[("person", "a person"), ("company", "a company")],
        default="person",
    )
    vat_number = models.CharField("VAT number", max_length=14, blank=True)
    phone = models.CharField(max_length=20, blank=True)
    email = models.EmailField(blank=True)
    terms = models.BooleanField(default=False)
    event = models.ForeignKey(Event, models.CASCADE)
    ticket = models.ForeignKey(Ticket, models.CASCADE, null=True, blank=True)
    extras = models.ManyToManyField(Ticket, blank=True, related_name="+")
    total = models.IntegerField(default=100)
    discount = models.IntegerField(null=True, blank=True)
    note = models.CharField(max_length=5, blank=True)

    eon_rules = [
        Required("vat_number", when={"kind": "company"}),
        Forbidden("vat_number", unless={"kind": "company"}),
        AtLeastOne("phone", "email"),
        Required("terms"),
        Required("ticket", when="event.has_tickets"),
        BelongsTo("ticket", "event"),
        BelongsTo("extras", "event"),
        Immutable("event"),
        Check(lambda discount, total: discount * 2 <= total, when="discount", at="discount"),
    ]


class Order(EonModelMixin, models.Model):
    total = models.IntegerField()
    status = models.CharField(max_length=5, default="open", blank=True)
    currency = models.CharField(max_length=3, default="EUR", blank=True)

    eon_rules = [
        Required("lines"),
        Check(
            lambda total, lines: total == sum(line.price for line in lines),
            when="lines",
            at="total",
            code="sum",
        ),
        Immutable("currency", when={eon.Stored("status"): "paid"}),
    ]


class Line(EonModelMixin, models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    sku = models.CharField(max_length=5)
    price = models.IntegerField()
    gift = models.BooleanField(default=False)

    eon_rules = [Immutable("sku"), Forbidden("gift", unless={"order.currency": "EUR"})]


class Terms(eon.Rec):
    fields = {"plan": String, "start": Optional(Date)}
    rules = [Immutable("plan"), NotPast("start")]


class Contract(EonModelMixin, models.Model):
    terms = EonJSONField(Terms, null=True, blank=True)


class BareContract(models.Model):
    terms = EonJSONField(Terms, null=True)


class Post(EonModelMixin, models.Model):
    reason = models.CharField(max_length=9, blank=True)
    pinned = models.BooleanField(default=False)
    reviewed = models.BooleanField(null=True, blank=True)
    created = models.DateField(auto_now_add=True)
    due = models.DateField(null=True, blank=True)

    eon_rules = [
        Required("reason", "reviewed", when="pk"),
        Forbidden("pinned", unless=eon.Context("user.is_staff")),
        Check(lambda created, due: created <= due, when="due", at="due"),
    ]


class Room(models.Model):
    name = models.CharField(max_length=9)
    slug = models.CharField(max_length=9, blank=True)
    beds = models.IntegerField(default=1)
    log = models.JSONField(default=list, blank=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(beds__gt=0), name="has_beds")]

    def clean(self):
        self.slug = self.name.lower()
        self.log.append("cleaned")
        if self.name == "Attic":
            raise ValidationError({"name": ValidationError("No.", "attic"), "slug": "Taken."})
