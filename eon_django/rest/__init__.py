"""Types in Django REST framework: serializers, request bodies and JSON Patch."""

from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.model_serializer import EonModelSerializer
from eon_django.rest._serializers.serializer import EonSerializer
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
