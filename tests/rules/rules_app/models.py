import enum

from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.db import models

import eon
from eon.rules import AtLeastOne, BelongsTo, Check, Forbidden, Immutable, NotPast, Required
from eon.types import Choice, Date, Optional, String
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


class Kind(enum.Enum):
    PRIVATE = "private"
    GROUP = "group"


class StayRules(eon.Rec):
    parameters = [("nights", 1)]
    fields = {"kind": Choice(Kind), "guest": Optional(String), "arrival": Optional(Date)}
    rules = [
        Required("guest", when={"kind": "private"}),
        Forbidden("arrival", when=lambda nights: nights == 0),
        Immutable("kind"),
    ]


class Stay(EonModelMixin, models.Model):
    """Its decl is a `Rec` with rules."""

    kind = models.CharField(max_length=9)
    guest = models.CharField(max_length=9, blank=True)
    arrival = models.DateField(null=True, blank=True)
    nights = models.IntegerField(default=1, blank=True)

    eon_decl = StayRules


class Remark(models.Model):
    # This app has no migrations, so its tables are made before that one.
    content_type = models.ForeignKey(ContentType, models.CASCADE, db_constraint=False)
    object_id = models.IntegerField()
    subject = GenericForeignKey()
    text = models.CharField(max_length=9)


class Country(models.Model):
    code = models.CharField(max_length=2, unique=True)


class Parcel(EonModelMixin, models.Model):
    country = models.ForeignKey(Country, models.CASCADE, to_field="code", null=True, blank=True)
    width = models.IntegerField(db_default=2, blank=True)
    area = models.GeneratedField(
        expression=models.F("width") * 2, output_field=models.IntegerField(), db_persist=True
    )
    label = models.FileField(blank=True)
    remarks = GenericRelation(Remark)

    eon_rules = [
        Required("customs", when={"country": "CH"}),
        Required("label", when=lambda area: area > 10),
        Immutable("label", when=eon.Stored("label")),
        Check(lambda remarks: len(remarks) < 2, code="chatty"),
    ]


class Customs(models.Model):
    parcel = models.OneToOneField(Parcel, models.CASCADE)


class WideParcel(Parcel):
    eon_rules = [Check(lambda width: width > 2, at="width")]

    class Meta:
        proxy = True


class Visit(EonModelMixin, models.Model):
    """It has both a decl and rules."""

    arrival = models.DateField()
    departure = models.DateField()
    guest = models.CharField(max_length=9, blank=True)

    eon_decl = {"departure": Date(gt=eon.Ref("arrival"))}
    eon_rules = [Required("guest", unless={"departure": "2026-01-02"}), Immutable("departure")]


class Notice(models.Model):
    text = models.TextField()
    sent = models.DateTimeField()


class FinalNotice(EonModelMixin, Notice):
    eon_rules = [Immutable("text", "sent")]

    class Meta:
        proxy = True
