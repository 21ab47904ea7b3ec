"""Makes a stock model serializer check a typed JSON column.

This is imported as DRF's serializers finish their import, so it must need no other part of DRF.
"""

from __future__ import annotations

from typing import Any

from rest_framework.serializers import JSONField, ModelField, ModelSerializer

from eon_django._columns import DocumentColumn


class DocumentField(ModelField):
    """Gives a stock model serializer a `ColumnField` for a typed JSON column.

    With DRF's own field, an invalid document would get as far as ``save()``. Only a `ModelField`
    is told which column it is for.
    """

    def __new__(cls, model_field: Any, **kwargs: Any) -> Any:
        import eon_django.rest  # noqa: F401 - Before a part of it, or threads could deadlock.
        from eon_django.rest._fields.model import ColumnField

        if kwargs.get("style") == {"base_template": "textarea.html"}:
            del kwargs["style"]
        return ColumnField(model_field.type, model_field, JSONField, **kwargs)


_FIELD_CLASSES: dict[Any, Any] = ModelSerializer.serializer_field_mapping
_FIELD_CLASSES[DocumentColumn] = DocumentField
