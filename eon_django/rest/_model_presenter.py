"""The fast path for a model serializer's output."""

from __future__ import annotations

from functools import partial
from typing import Any

from django.conf import settings

import eon
from eon.adapters import ABSENT, Binding
from eon_django._columns import DocumentColumn, is_empty
from eon_django.rest._context import LazyContext
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._instance import attribute
from eon_django.rest._serializers.plan import Record, record_of
from eon_django.rest._serializers.representation import show_field


def model_presenter(serializer: Any) -> ModelPresenter | None:
    """Return a presenter, if one can do. It has fields of its own, and leaves ``.fields`` alone."""
    declared = serializer._eon_declared()
    if not settings.USE_TZ or declared.description is None or declared.unknown == "keep":
        return None
    fields = serializer.get_fields()
    record = record_of(
        declared.owner, declared.decl, declared.entries_for(fields), declared.unknown
    )
    if record.whole:
        return None
    keys = {
        n: key for n, key in declared.keys_for(fields).items() if key in record.description.fields
    }
    for name, field in fields.items():
        field.bind(name, serializer)
    readable = [(name, field) for name, field in fields.items() if not field.write_only]
    plan = [
        (name, field, keys.get(name) if _is_column(field) else None) for name, field in readable
    ]
    return ModelPresenter(serializer, record, plan)


def _is_column(field: Any) -> bool:
    return (
        type(field) is ColumnField
        and not isinstance(field._column, DocumentColumn)
        and field.source_attrs == [field._column.attname]
    )


class ModelPresenter:
    """Shows a row's typed columns in one call, and its other fields as DRF does."""

    def __init__(
        self, serializer: Any, record: Record, plan: list[tuple[str, Any, str | None]]
    ) -> None:
        """``plan`` has each field's name, the field, and its key if it is a typed column."""
        self._model, self._plan = serializer.Meta.model, plan
        self._bind = partial(Binding, record.main.type, context=LazyContext(serializer))
        self._fixed = None if record.main.outer else self._bind()
        self._columns = {key: field.source for _, field, key in plan if key is not None}
        self._suppliers = {
            source: record.entries[source].source
            for key in self._columns
            for source in (*record.sources[key], *record.main.outer)
            if source not in self._columns
        }

    def show(self, instance: Any) -> dict[str, Any] | None:
        """Return the representation, or ``None`` where only the fields can tell what it is."""
        if not isinstance(instance, self._model):
            return None
        row = {key: getattr(instance, name) for key, name in self._columns.items()}
        for key, source in self._suppliers.items():
            row[key] = None if (value := attribute(instance, source)) is ABSENT else value
        try:
            dumped = (self._fixed or self._bind(siblings=row)).dump(row)
        except eon.CheckError:
            return None
        shown: dict[str, Any] = {}
        for name, field, column in self._plan:
            if column is None:
                show_field(shown, name, field, instance)
            else:
                shown[name] = row[column] if is_empty(row[column]) else dumped[column]
        return shown
