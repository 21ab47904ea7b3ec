"""Types in Django REST framework: serializers, request bodies and JSON Patch."""

from eon_django.rest._decorators import validate_body, validate_query
from eon_django.rest._field import EonField
from eon_django.rest._json_patch import JSONPatchMixin
from eon_django.rest._model_serializer import EonModelSerializer
from eon_django.rest._parsers import EonJSONParser, JSONPatchParser
from eon_django.rest._serializer import EonSerializer

__all__ = [
    "EonField",
    "EonJSONParser",
    "EonModelSerializer",
    "EonSerializer",
    "JSONPatchMixin",
    "JSONPatchParser",
    "validate_body",
    "validate_query",
]
