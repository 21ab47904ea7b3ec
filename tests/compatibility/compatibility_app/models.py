from django.db import models

from eon.types import String
from eon.world import PostalCode, VatNumber
from eon_django.models import EonJSONField, EonModelMixin


class Depot(EonModelMixin, models.Model):
    name = models.CharField(max_length=20)
    country = models.CharField(max_length=2)
    postal_code = models.CharField(max_length=16, unique=True)
    billing = EonJSONField(
        {"to": String, "postal_code": PostalCode(country="GB"), "vat": VatNumber(country="IN")},
        null=True,
        blank=True,
    )

    eon_decl = {"postal_code": PostalCode}

    def __str__(self):
        return self.name
