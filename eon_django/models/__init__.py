"""Models whose columns are checked by types."""

from eon_django._columns import Unchecked
from eon_django.models._json.field import EonJSONField
from eon_django.models._mixin import EonModelMixin
from eon_django.models._validator import EonValidator

__all__ = ["EonJSONField", "EonModelMixin", "EonValidator", "Unchecked"]
