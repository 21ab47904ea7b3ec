"""A model serializer's input, checked together with the columns that it does not set."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db.models import Model
from rest_framework.serializers import Serializer

import eon
from eon.adapters import ABSENT, FAILED, Binding, describe, merge_terms
from eon_django._columns import (
    DocumentColumn,
    Unchecked,
    columns,
    empty_term,
    is_empty,
    to_column,
    value_of,
)
from eon_django._storable import require_storable
from eon_django._timezones import from_django, to_django
from eon_django.rest._documents import require_whole
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._instance import stored_behind
from eon_django.rest._serializers.validation import Validation


class ModelValidation(Validation):
    """The keys of the record that the model's types are about are the names of columns."""

    keeps_unsent = True

    def __init__(self, serializer: Any, data: Mapping[Any, Any]) -> None:
        super().__init__(serializer, data)
        self.model = serializer.Meta.model
        self.columns = columns(self.model)
        self.decl = serializer._eon_declared().model_record
        self.typed = self.decl.fields if self.decl else {}

    def _column(self, key: str) -> Any:
        source = self.record.entries[key].source
        return self.columns.get(source[0]) if len(source) == 1 else None

    def _value(self, key: str) -> Any:
        value = super()._value(key)
        other = self.record.entries[key].same_as
        same_column = key in self.columns and self.columns.get(other or "") is self.columns[key]
        if same_column and value is not None and value is not FAILED:
            return self._other_side(key, value)
        if key in self.typed and is_empty(value):
            return empty_term(value, self.typed[key])
        return value

    def _other_side(self, key: str, value: Any) -> Any:
        """Return ``owner_id`` given ``owner``, or the reverse."""
        column: Any = self.columns[key]
        target = column.target_field.attname
        if key == column.attname:
            return getattr(value, target)
        return column.related_model._base_manager.filter(**{target: value}).first()

    # What is sent

    def _validate(self, key: str, field: Any) -> Any:
        """Hold a field that was declared by hand to the rules of its column as well."""
        given = value = super()._validate(key, field)
        column = self._column(key)
        require_storable(column, value)
        if is_empty(value):
            return value
        if isinstance(field, EonField):
            if isinstance(column, DocumentColumn) and field.type is not column.type:
                require_whole(column, value)
            return value
        if isinstance(column, DocumentColumn):
            if self.partial and isinstance(field, Serializer):
                stored = stored_behind(field)
                stored = stored.raw if isinstance(stored, Unchecked) else stored
                value = merge_terms(describe(column.type), stored, value)
            value = to_django(Binding(column.type).adopt(from_django(value)))
        if key in self.typed:
            value = to_django(self._fresh.adopt(key, from_django(value)))
        if value != given and not isinstance(field, Serializer):
            field.run_validators(to_column(column, value))
        return value

    def _finish(self) -> dict[str, Any]:
        for key in self.typed:
            field = self.fields.get(key)
            if isinstance(field, EonField) and not isinstance(field, ColumnField):
                try:
                    self._apply_column_type(key)
                except eon.CheckError as error:
                    self._report(key, error.issues)
        for key, value in self.values.items():
            if key in self.typed:
                self.values[key] = to_column(self.columns[key], value)
        return super()._finish()

    def _apply_column_type(self, key: str) -> None:
        """Run the model's type on a column whose place in the record a declared type has taken."""
        value = self.siblings[key]
        touched = self.values.keys() & {key, *self.decl.sources(key, self.columns)}
        if touched and value is not FAILED and not is_empty(value):
            check = self.decl.start(key, self.columns, self.siblings.get, self.context, self.secret)
            if (adopted := check.adopt(key, value)) != value:
                self.values[key] = adopted

    # What is not

    def _is_needed(self, key: str) -> bool:
        return key in self.serializer._eon_declared().decl_columns or super()._is_needed(key)

    def _fetch(self, key: str) -> Any:
        column, entry = self._column(key), self.record.entries[key]
        if column is None or not isinstance(self.instance, Model):
            return super()._fetch(key)
        return value_of(self.instance, entry.source[0], self.typed.get(key))

    @cached_property
    def _defaults(self) -> Model:
        defaults: Model = self.model()
        return defaults

    def _initial(self, key: str) -> Any:
        if self._column(key) is None or not self._is_needed(key):
            return super()._initial(key)
        if (value := self._field_default(key)) is not ABSENT:
            return value
        value = value_of(self._defaults, self.record.entries[key].source[0], self.typed.get(key))
        if value is ABSENT:
            return self._type_default(key)
        if key not in self.typed or not self.record.sources[key]:
            return value
        adopted = self._fresh.adopt(key, value)
        return value if adopted == value else self._changed(key, adopted)
