"""Types in Django REST framework: serializers, request bodies and JSON Patch."""

from typing import TYPE_CHECKING

from eon_django._imports import on_demand
from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.model_serializer import (
    EonHyperlinkedModelSerializer,
    EonModelSerializer,
)
from eon_django.rest._serializers.serializer import EonSerializer

if TYPE_CHECKING:
    from eon_django.rest._views.decorators import (
        checked_body,
        checked_query,
        validate_body,
        validate_query,
    )
    from eon_django.rest._views.json_patch.mixin import JSONPatchMixin
    from eon_django.rest._views.parsers import EonJSONParser, JSONPatchParser

__all__ = [
    "EonField",
    "EonHyperlinkedModelSerializer",
    "EonJSONParser",
    "EonModelSerializer",
    "EonSerializer",
    "JSONPatchMixin",
    "JSONPatchParser",
    "checked_body",
    "checked_query",
    "validate_body",
    "validate_query",
]

if not TYPE_CHECKING:
    # These need DRF's parsers, which read the settings on import.
    __getattr__ = on_demand(
        __name__,
        {
            "EonJSONParser": "._views.parsers",
            "JSONPatchMixin": "._views.json_patch.mixin",
            "JSONPatchParser": "._views.parsers",
            "checked_body": "._views.decorators",
            "checked_query": "._views.decorators",
            "validate_body": "._views.decorators",
            "validate_query": "._views.decorators",
        },
    )
