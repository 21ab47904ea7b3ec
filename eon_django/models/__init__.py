"""Models whose columns are checked by types."""

from typing import TYPE_CHECKING

from eon_django._imports import on_demand
from eon_django.models._mixin import EonModelMixin

if TYPE_CHECKING:
    from eon_django._columns import Unchecked
    from eon_django.models._json.field import EonJSONField
    from eon_django.models._validator import EonValidator
else:
    __getattr__ = on_demand(
        __name__,
        {"EonJSONField": "._json.field", "EonValidator": "._validator", "Unchecked": ".._columns"},
    )

__all__ = ["EonJSONField", "EonModelMixin", "EonValidator", "Unchecked"]
