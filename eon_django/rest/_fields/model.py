"""The field that a model serializer builds for a column with a type."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from inspect import signature
from typing import Any

from django.core.validators import DecimalValidator
from rest_framework import serializers
from rest_framework.fields import SkipField, empty

import eon
from eon.adapters import ABSENT
from eon_django._columns import Column, DocumentColumn, is_empty, to_column
from eon_django._wrapped import unwrapped
from eon_django.rest._errors import error_detail
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.formats import Format, format_for
from eon_django.rest._fields.metadata import LIMITS, stand_in

_FIELD_ARGUMENTS = signature(serializers.Field.__init__).parameters.keys() - {"validators"}


def is_a_choice(value: Any, field: Any) -> None:
    field._stock.to_internal_value(value)


vars(is_a_choice)["requires_context"] = True


class ColumnField(EonField):
    """The type goes first. What the ``stock`` field would validate then sees its value."""

    def __init__(self, spec: Any, column: Column, stock: Any, **kwargs: Any) -> None:
        super().__init__(spec, **{name: kwargs[name] for name in kwargs.keys() & _FIELD_ARGUMENTS})
        self._column, self._stock = column, stock(**kwargs)
        self.allow_blank = kwargs.get("allow_blank", False)
        self.validators = list(self._stock.validators)
        if isinstance(self._stock, serializers.ChoiceField):
            self.validators.insert(0, is_a_choice)  # type: ignore[arg-type]
        if isinstance(self._stock, serializers.DecimalField):
            digits = DecimalValidator(self._stock.max_digits, self._stock.decimal_places)
            self.validators.insert(0, digits)

    @cached_property
    def _stand_in(self) -> Any:
        field = stand_in(self._description)
        for name in LIMITS.values():
            if getattr(field, name, None) is None:
                setattr(field, name, getattr(self._stock, name, None))
        return field

    @cached_property
    def _format(self) -> Format | None:
        return format_for(self._given, self._stock, self._column)

    def get_value(self, dictionary: Mapping[Any, Any]) -> Any:
        cleared = self.allow_blank and dictionary.get(self.field_name) == ""
        return "" if cleared else super().get_value(dictionary)

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        if self.read_only:
            return super().validate_empty_values(data)
        if data is empty and self.default is empty and not self.required:
            raise SkipField  # The column keeps what it has, or gets its default.
        if data is None and self.allow_null:
            self._judge_clearing()
            return True, None
        if self.allow_blank and isinstance(data, str) and not data.strip():
            return True, self._blank()
        return super().validate_empty_values(data)

    def to_internal_value(self, data: Any) -> Any:
        value, column = super().to_internal_value(data), self._column
        if not isinstance(column, DocumentColumn) or self.type != column.type:
            return value
        # Saving need not check it again, unless it changes or was read otherwise than there.
        is_alone = not (self._given.context or self._given.needs)
        return column._as_checked(value) if is_alone else value

    def _judge_clearing(self) -> None:
        if getattr(self.parent, "_eon_walk", None) is None:
            try:
                self._judged_alone(None)
            except eon.CheckError as error:
                raise serializers.ValidationError(error_detail(error.issues)) from None

    def _blank(self) -> Any:
        term = self._given.empty_term
        if term is ABSENT and self._given.default is ABSENT:
            return to_column(self._column, ABSENT)
        return self._read(term)

    def run_validators(self, value: Any) -> None:
        value = to_column(self._column, value)
        if isinstance(self._column, DocumentColumn):
            super().run_validators(value)
        elif not is_empty(value):
            super().run_validators(self._column.to_python(value))

    def to_representation(self, value: Any) -> Any:
        if isinstance(self._column, DocumentColumn):
            return self._column.document(value)
        value = unwrapped(self._column, value, self._given)
        return value if is_empty(value) else super().to_representation(value)
