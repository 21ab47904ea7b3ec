from django.db import models

import eon
from eon.types import Duration, Integer, ListOf, Literal, Optional, String
from eon_django.models import EonJSONField, EonModelMixin


class Password(eon.Alias):
    target = String(min_length=4, max_length=40)
    widget = "password"


class Digits(eon.Prim):
    """Crashes with an exception that quotes the term."""

    def validate(self, term, params):
        return int(term) >= 0


class Matches(eon.Prim):
    """Tries to state its parameter, in the way that the term asks for."""

    parameters = [eon.Param("other", implicit=False)]
    messages = {"mismatch": "Must be {other}.", "close": "Must start with {start}."}

    def validate(self, term, params):
        other = params["other"]
        if "detail" in term:
            self.fail("close", start=other[:-1])
        if "text" in term:
            raise eon.Invalid(f"Must be {other}.", "mismatch")
        if "crash" in term:
            return int(other)
        return term == other or self.fail("mismatch")


class Hint(eon.Rec):
    parameters = ["pin"]
    fields = {"words": ListOf(Matches(eon.Ref("pin")))}


class Server(eon.Rec):
    fields = {
        "host": String,
        "token": Password,
        "check": Optional(Matches(eon.Ref("token"))),
        "mirrors": Optional(ListOf({"host": String, "token": Password})),
    }

    def validate(self, value, params):
        if value["host"] == "rule":
            raise eon.Invalid("Not with {token}.", details={"token": value["token"]})


class Account(EonModelMixin, models.Model):
    name = models.CharField(max_length=80, blank=True)
    pin = models.CharField(max_length=80)
    again = models.CharField(max_length=80, blank=True)
    match = models.CharField(max_length=80, blank=True)
    digits = models.CharField(max_length=80, blank=True)
    dotted = models.CharField(max_length=80, blank=True)
    hint = models.JSONField(null=True, blank=True)
    server = EonJSONField(Server, null=True, blank=True)

    eon_decl = {
        "pin": Password,
        "again": Optional(Literal(eon.Ref("pin"))),
        "match": Optional(Matches(eon.Ref("pin"), messages={"close": "Try {other}."})),
        "digits": Optional(Digits),
        "dotted": Optional(Matches(eon.Ref("server.token"))),
        "hint": Optional(Hint),
    }

    def __str__(self):
        return self.name


class Wallet(EonModelMixin, models.Model):
    limit = models.IntegerField()
    spent = models.IntegerField()
    wait = models.DurationField(null=True, blank=True)

    eon_decl = {"spent": Integer(min=0, max=eon.Ref("limit")), "wait": Optional(Duration)}

    def __str__(self):
        return f"Wallet {self.pk}"
