"""Types and short-hands that several of these test modules use."""

from decimal import Decimal

import eon
from eon.types import String
from eon.world import Country, PostalCode
from eon_django.rest import EonSerializer


class MinorUnits(eon.Prim):
    """Sent in major units and held in minor ones, so converting twice shows."""

    parameters = [("currency", "EUR")]

    def validate(self, term, params):
        return Decimal(term) * self.factor(params) % 1 == 0

    def convert(self, term, params):
        return int(Decimal(term) * self.factor(params))

    def dump(self, value, params):
        return str(Decimal(value) / self.factor(params))

    def factor(self, params):
        return 1 if params["currency"] == "JPY" else 100


class Address(eon.Rec):
    fields = {"city": String, "postal_code": PostalCode, "country": Country}


LONDON = {"city": "London", "postal_code": "SW1A 1AA", "country": "GB"}


def serializer_for(decl, **options):
    class DeclSerializer(EonSerializer):
        Meta = type("Meta", (), {"decl": decl, **options})

    return DeclSerializer


def codes(errors, prefix=""):
    """Return the codes by dotted path, of a 400 response or of a serializer's errors."""
    if hasattr(errors, "status_code"):
        assert errors.status_code == 400, errors.data
        errors = errors.data
    found = {}
    for key, inner in errors.items() if isinstance(errors, dict) else enumerate(errors):
        if isinstance(inner, list) and inner and isinstance(inner[0], str):
            found[f"{prefix}{key}"] = " ".join(message.code for message in inner)
        else:
            found |= codes(inner, f"{prefix}{key}.")
    return found


def checked(serializer):
    assert serializer.is_valid(), serializer.errors
    return serializer.validated_data


def refused(serializer):
    assert not serializer.is_valid(), serializer.validated_data
    return codes(serializer.errors)
