"""`EonModelSerializer`: a model serializer that keeps to the types of its model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.db.models import BooleanField
from rest_framework.fields import empty
from rest_framework.serializers import HyperlinkedModelSerializer, JSONField, ModelSerializer

from eon.adapters import ABSENT, describe
from eon_django._columns import DocumentColumn
from eon_django._stock_serializers import DocumentField
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._instance import stored_behind
from eon_django.rest._serializers.clean_model import clean_model, cleans_model
from eon_django.rest._serializers.options import ModelOptions, Options
from eon_django.rest._serializers.serializer import EonSerializer, _Data, _Instance


class EonModelSerializer(ModelSerializer[_Instance], EonSerializer[_Instance, _Data]):  # type: ignore[type-var]
    """Builds fields as `ModelSerializer` does, with the types of ``eon_decl`` and `EonJSONField`.

    A column's length, validators and uniqueness see the converted value. A column that is left
    out supplies what is stored, or its default.
    """

    _eon_options_class = ModelOptions
    _eon_stands_in_for = ModelSerializer

    def get_fields(self) -> dict[str, Any]:
        return EonSerializer.get_fields(self)

    def _eon_build_fields(self, options: Options) -> dict[str, Any]:
        return super().get_fields()

    def get_validators(self) -> list[Any]:
        # DRF would make all the fields, to find that the model has nothing to check.
        if (
            getattr(self.Meta, "validators", None) is None
            and self._eon_kept_plan().lacks_validators
        ):
            return []
        return super().get_validators()

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return the serializer's context, over that of the model if it has one."""
        model: Any = self.Meta.model
        if not hasattr(model, "get_eon_context"):
            return super().get_eon_context()
        instance = stored_behind(self)
        instance = instance if isinstance(instance, model) else model()
        return {**instance.get_eon_context(), **super().get_eon_context()}

    def run_validation(self, data: Any = empty) -> Any:
        value = super().run_validation(data)
        is_cleaned = cleans_model(self) and isinstance(value, dict)
        return clean_model(self, data, value) if is_cleaned else value

    def build_standard_field(self, field_name: str, model_field: Any) -> tuple[Any, dict[str, Any]]:
        stock, kwargs = super().build_standard_field(field_name, model_field)
        declared, model = self._eon_options().description, self._eon_options().model
        if model_field.is_relation or model_field not in model._meta.fields:
            return stock, kwargs
        if declared is not None and model_field.name in declared.fields:
            description = declared.fields[model_field.name]
            spec = description.declared
        elif isinstance(model_field, DocumentColumn):
            spec = model_field.type
            description = describe(spec)
        else:
            return stock, kwargs
        if stock is DocumentField:
            stock = JSONField
            del kwargs["model_field"]
        if description.shape != "value" or isinstance(model_field, DocumentColumn):
            kwargs.pop("style", None)
        if description.nullable:
            kwargs.setdefault("allow_null", kwargs.get("allow_blank", False))
        if description.optional and description.default is ABSENT and "read_only" not in kwargs:
            kwargs.setdefault("required", True)  # The column cannot do without a value.
        if isinstance(model_field, BooleanField) and not model_field.null:
            has_default = model_field.has_default() or model_field.has_db_default()
            if not (has_default or description.optional or "read_only" in kwargs):
                kwargs["required"] = True  # Left out, it would be saved as null.
        return ColumnField, {"spec": spec, "column": model_field, "stock": stock, **kwargs}

    def include_extra_kwargs(self, kwargs: Any, extra_kwargs: Any) -> Any:
        if "default" in extra_kwargs and "column" in kwargs:
            kwargs.pop("required", None)
        return super().include_extra_kwargs(kwargs, extra_kwargs)

    def build_nested_field(self, field_name: str, relation_info: Any, nested_depth: int) -> Any:
        stock, kwargs = super().build_nested_field(field_name, relation_info, nested_depth)

        class NestedSerializer(EonModelSerializer[Any], stock):  # type: ignore[misc,valid-type]
            pass

        return NestedSerializer, kwargs


class EonHyperlinkedModelSerializer(
    EonModelSerializer[_Instance, _Data],
    HyperlinkedModelSerializer[_Instance],  # type: ignore[type-var]
):
    """An `EonModelSerializer` that has a ``url`` field, and hyperlinks for its relations."""
