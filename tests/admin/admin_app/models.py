from django.db import models

from eon.types import Decimal, Integer, ListOf, MapOf, Optional, String
from eon_django.models import EonJSONField

LAYOUT = {
    "title": String,
    "price": Optional(Decimal(places=2)),
    "rows": ListOf({"seats": Integer, "aisle": Optional(Integer)}),
    "notes": MapOf(String, String),
}


class Venue(models.Model):
    name = models.CharField(max_length=20)
    layout = EonJSONField(LAYOUT, "floor plan", null=True, blank=True)
    extras = models.JSONField(null=True, blank=True)


class Hall(models.Model):
    venue = models.ForeignKey(Venue, models.CASCADE)
    size = EonJSONField({"width": Integer, "depth": Integer})

    def __str__(self):
        return f"Hall {self.pk}"
