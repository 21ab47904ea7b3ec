import uuid

from django.db import models

import eon
from eon import types as t
from eon.rules import Required
from eon.world import Amount, Country
from eon_django.models import EonJSONField, EonModelMixin
from eon_django.types import PrimaryKey


class Item(models.Model):
    name = models.CharField(max_length=40)
    is_sold = models.BooleanField(default=True)

    def __str__(self):
        return self.name


class Coupon(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)


class Token(eon.Alias):
    target = t.String
    widget = "password"


@eon.register
class EditorTree(eon.Rec):
    """A tree of names."""

    fields = {"name": t.String, "child": t.Optional("editor_tree")}


class Sheet(eon.Rec):
    fields = {
        "title": t.String(max_length=30),
        "count": t.Optional(t.Integer),
        "ratio": t.Optional(t.Float),
        "price": t.Optional(t.Decimal(places=2)),
        "exact": t.Optional(t.Decimal),
        "day": t.Optional(t.Date),
        "moment": t.Optional(t.DateTime),
        "done": t.Optional(t.Boolean),
        "size": t.Optional(t.Choice([(1, "Small"), (2, "Large")])),
        "note": t.Optional(t.String(blank=True) | None),
        "colours": t.Optional(t.SetOf(t.Choice(["red", "green", "blue"]), max_length=2)),
        "words": t.Optional(t.ListOf(t.String, min_length=1, max_length=3)),
        "stock": t.Optional(t.MapOf(t.String, t.Integer)),
        "point": t.Optional(t.TupleOf(t.Integer, t.Boolean) | None),
        "contact": t.Optional(t.Integer | t.Email | t.URL),
        "payments": t.Optional(
            t.ListOf(t.Tagged("kind", {"card": {"number": t.String}, "cash": {"sum": t.Integer}}))
        ),
        "tree": t.Optional(EditorTree),
        "anything": t.Optional(t.Any),
        "token": t.Optional(Token),
        "item": t.Optional(PrimaryKey(Item.objects.filter(is_sold=True))),
    }
    rules = [Required("day", when="done")]


class Page(EonModelMixin, models.Model):
    sheet = EonJSONField(Sheet)
    country = models.CharField(max_length=2, default="GB")
    currency = models.CharField(max_length=3, default="EUR")
    fee = models.DecimalField(max_digits=10, decimal_places=4, default=0)

    eon_decl = {"country": Country, "fee": Amount}


class Margin(models.Model):
    page = models.ForeignKey(Page, models.CASCADE)
    box = EonJSONField({"width": t.Integer(min=1), "words": t.ListOf(t.String)})


class Basket(models.Model):
    lines = EonJSONField(
        t.ListOf(
            t.Tagged(
                "kind",
                {
                    "sale": {"item": PrimaryKey(Item.objects.all(), search_fields=["name"])},
                    "gift": {"item": PrimaryKey(Item.objects.all()) | None},
                },
            )
        )
    )


class Mailer(eon.Rec):
    """Its keys depend on the column beside it."""

    parameters = ["kind"]

    def decl(self, term, params):
        return {"key": Token} if params["kind"] == "api" else {"host": t.String}


class Account(EonModelMixin, models.Model):
    page = models.ForeignKey(Page, models.CASCADE, null=True, blank=True)
    kind = models.CharField(max_length=4, default="api")
    pin = models.CharField(max_length=20, blank=True)
    hook = models.URLField(blank=True, editable=False)
    login = EonJSONField({"user": t.String, "token": Token})
    plain = models.JSONField(null=True, blank=True)
    colours = models.JSONField(default=list, blank=True)
    mailer = models.JSONField(null=True, blank=True)

    eon_decl = {
        "pin": Token,
        "hook": Token,
        "plain": {"since": t.Date, "token": Token},
        "colours": t.ListOf(t.Choice(["red", "green"])),
        "mailer": Mailer,
    }
