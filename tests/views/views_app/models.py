from django.db import models

import eon
from eon import types as t
from eon.world import Country, Phone
from eon_django.models import EonJSONField, EonModelMixin


class Mooring(eon.Rec):
    fields = {"quay": t.String, "since": t.Optional(t.Date)}


class Skipper(EonModelMixin, models.Model):
    country = models.CharField(max_length=2, blank=True)
    phone = models.CharField(max_length=16, blank=True)
    mooring = EonJSONField(Mooring, null=True, blank=True)

    eon_decl = {"country": t.Optional(Country), "phone": t.Optional(Phone)}


class Member(models.Model):
    name = models.CharField(max_length=20)
    nickname = models.CharField(max_length=20, blank=True)
    age = models.IntegerField(null=True)
    score = models.IntegerField(default=0)
    lo = models.IntegerField(default=5)
    hi = models.IntegerField(default=9)
    secret = models.CharField(max_length=20, default="hunter2")
    prefs = models.JSONField(default=dict)
    card = models.JSONField(default=dict)
    pets = models.JSONField(default=list)


class Ticket(models.Model):
    title = models.CharField(max_length=50, default="Leak")
    owner = models.CharField(max_length=20, default="ada")
    password = models.CharField(max_length=20, default="pbkdf2$secret")
    visits = models.IntegerField(default=0)
    config = models.JSONField(default=dict)
    hooks = models.JSONField(default=list)


class Note(models.Model):
    ticket = models.ForeignKey(Ticket, models.CASCADE, null=True, related_name="notes")
    text = models.CharField(max_length=20)
    internal = models.BooleanField(default=False)
