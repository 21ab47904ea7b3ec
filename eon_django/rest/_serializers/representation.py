"""The fast path for output."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models.manager import BaseManager
from rest_framework.fields import SkipField
from rest_framework.relations import PKOnlyObject
from rest_framework.serializers import ListSerializer

import eon
from eon.adapters import Binding
from eon.types import ListOf
from eon_django._columns import Unchecked
from eon_django.rest._documents import document_columns
from eon_django.rest._instance import attribute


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
                value = value if isinstance(value, BaseManager) else attribute({"": value}, [""])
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
