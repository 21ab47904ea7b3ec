"""The fast path for output."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db.models.manager import BaseManager
from rest_framework.fields import SkipField
from rest_framework.relations import PKOnlyObject
from rest_framework.serializers import ListSerializer

import eon
from eon.adapters import ABSENT, Binding
from eon.types import ListOf
from eon_django._columns import DocumentColumn, Unchecked, is_empty
from eon_django._decls import model_plan
from eon_django._stored import get_attribute
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._instance import document_columns


def show_field(shown: dict[str, Any], name: str, field: Any, instance: Any) -> None:
    """Add one field's output, by DRF's rules."""
    try:
        value = field.get_attribute(instance)
    except SkipField:
        return
    is_null = (value.pk if isinstance(value, PKOnlyObject) else value) is None
    shown[name] = None if is_null else field.to_representation(value)


class Presenter:
    """Shows instances for one serializer: the typed fields in one call, the others as DRF does."""

    def __init__(
        self,
        records: ListOf[Any],
        context: Mapping[str, Any],
        names: list[str],
        others: dict[str, Any],
        skippable: frozenset[str],
    ) -> None:
        self._dump = Binding(records, context=context).dump
        self._names, self._others = names, others
        self._typed = [name for name in names if name not in others]
        self._skippable = skippable
        #: The class of the last instance, whether that is a mapping, and its typed JSON columns.
        self._kind: type | None = None
        self._is_mapping = False
        self._documents: list[str] = []

    def show(self, instance: Any) -> Any:
        """Return the representation, or ``None`` where only the fields can tell what it is."""
        if type(instance) is not self._kind:
            self._meet(type(instance))
        row = {}
        for name in self._typed:
            try:
                value = instance[name] if self._is_mapping else getattr(instance, name)
            except ObjectDoesNotExist:
                value = None
            except (KeyError, AttributeError):
                if name in self._skippable:
                    continue
                return None
            if callable(value):
                value = get_attribute({"": value}, [""], call=True)
                value = value.all() if isinstance(value, BaseManager) else value
            row[name] = value
        if self._documents and any(isinstance(row[name], Unchecked) for name in self._documents):
            return None
        try:
            [shown] = self._dump([row])
        except eon.CheckError:
            return None
        return self._with_others(shown, instance) if self._others else shown

    def show_all(self, instances: list[Any]) -> list[Any] | None:
        """Like `show`, for objects of one class that have every typed field as an attribute."""
        if len(set(map(type, instances))) != 1:
            return None
        self._meet(type(instances[0]))
        if self._is_mapping or self._documents or instances[0] is None:
            return None
        try:
            shown: list[Any] = self._dump(instances)
        except (eon.CheckError, ObjectDoesNotExist, KeyError):
            return None
        if min(map(len, shown)) < len(self._typed):
            return None
        return list(map(self._with_others, shown, instances)) if self._others else shown

    def _meet(self, kind: type) -> None:
        self._kind, self._is_mapping = kind, issubclass(kind, Mapping)
        self._documents = [name for name in document_columns(kind) if name in self._typed]

    def _with_others(self, shown: dict[str, Any], instance: Any) -> dict[str, Any]:
        for name, field in self._others.items():
            show_field(shown, name, field, instance)
        return {name: shown[name] for name in self._names if name in shown}


def model_presenter(serializer: Any) -> ModelPresenter | None:
    """Return a presenter, if one can do. It has fields of its own, and leaves ``.fields`` alone."""
    options = serializer._eon_options()
    if not settings.USE_TZ or options.model_record is None or options.unknown == "keep":
        return None
    fields = serializer.get_fields()
    for name, field in fields.items():
        field.bind(name, serializer)
    return ModelPresenter(
        serializer, {n: each for n, each in fields.items() if not each.write_only}
    )


class ModelPresenter:
    """Shows a row's typed columns in one call, and its other fields as DRF does."""

    def __init__(self, serializer: Any, fields: Mapping[str, Any]) -> None:
        model, record = serializer.Meta.model, serializer._eon_options().model_record
        self._model, self._fields = model, fields
        self._columns = {name: each.source for name, each in fields.items() if _is_column(each)}
        plan = model_plan(model, record)
        self._suppliers = {key for name in self._columns.values() for key in plan.sources(name)}
        self._suppliers.difference_update(self._columns.values())
        self._bind = partial(Binding, record.type, context=serializer._eon_context())
        self._fixed = None if self._suppliers - record.fields.keys() else self._bind()

    def show(self, instance: Any) -> dict[str, Any] | None:
        """Return the representation, or ``None`` where only the fields can tell what it is."""
        if not isinstance(instance, self._model):
            return None
        row = {name: getattr(instance, name) for name in self._columns.values()}
        for name in self._suppliers:
            value = get_attribute(instance, [name], call=True)
            row[name] = None if value is ABSENT else value
        try:
            dumped = (self._fixed or self._bind(siblings=row)).dump(row)
        except (eon.CheckError, eon.DeclError):
            return None
        shown: dict[str, Any] = {}
        for name, field in self._fields.items():
            if (column := self._columns.get(name)) is None:
                show_field(shown, name, field, instance)
            else:
                shown[name] = row[column] if is_empty(row[column]) else dumped[column]
        return shown


def _is_column(field: Any) -> bool:
    return (
        type(field) is ColumnField
        and not isinstance(field._column, DocumentColumn)
        and not (field._format and field._format.writes)
        and field.source_attrs == [field._column.attname]
    )


class PresentingList(ListSerializer[Any]):
    """What ``many=True`` gives by default. It shows all the instances at once, if it can."""

    @property
    def data(self) -> Any:
        child: Any = self.child
        is_output = vars(self).keys().isdisjoint(["_data", "initial_data", "to_representation"])
        if is_output and self.instance is not None and (presenter := child._eon_list_presenter()):
            rows = self.instance.all() if isinstance(self.instance, BaseManager) else self.instance
            rows = list(rows)
            self._data = presenter.show_all(rows) or self.to_representation(rows)
        return super().data
