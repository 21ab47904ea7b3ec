"""Output for ``many=True``: set up once for all the rows, and with a constant number of queries."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.db.models import Model, QuerySet, prefetch_related_objects
from django.db.models.manager import BaseManager
from rest_framework.serializers import ListSerializer

from eon_django._columns import columns
from eon_django.rest._serializers.plan import SerializerPlan


class PresentingList(ListSerializer[Any]):
    """What ``many=True`` gives by default.

    It leaves `to_representation` alone, which drf-spectacular would take for another schema.
    """

    def get_attribute(self, instance: Any) -> Any:
        rows = super().get_attribute(instance)
        if isinstance(rows, BaseManager | QuerySet | list) and _lookups(self.child):
            rows = rows.all() if isinstance(rows, BaseManager) else rows
            prefetch_parameters(self.child, rows)
        return rows

    @property
    def data(self) -> Any:
        is_output = vars(self).keys().isdisjoint(["_data", "initial_data", "to_representation"])
        is_ours = hasattr(self.child, "_eon_show_all")
        if is_output and is_ours and isinstance(self.instance, BaseManager | QuerySet | list):
            rows = self.instance.all() if isinstance(self.instance, BaseManager) else self.instance
            self._data = self.child._eon_show_all(list(rows))  # type: ignore[union-attr]
        return super().data


def prefetch_parameters(serializer: Any, rows: Any) -> None:
    """Fetch at once the related rows that the types of a list's items take parameters from."""
    if isinstance(rows, QuerySet | list) and (lookups := _lookups(serializer)):
        model = serializer._eon_options().model
        prefetch_related_objects([row for row in rows if isinstance(row, model)], *lookups)


def _lookups(serializer: Any) -> list[str]:
    if not hasattr(serializer, "_eon_options") or serializer._eon_options().model is None:
        return []
    plan: SerializerPlan = serializer._eon_plan()
    if not any(plan.columns[key].is_relation for key in plan.taken.keys() & plan.columns.keys()):
        return []
    fields = {key: serializer._eon_peek(name) for name, key in plan.keys.items()}
    shown = [key for key, field in fields.items() if field is not None and not field.write_only]
    return sorted(
        "__".join(way)
        for key in {source for each in shown for source in plan.sources(each)}
        for path in plan.taken.get(key, ())
        if (way := list(_foreign_keys(plan.options.model, (key, *path))))
    )


def _foreign_keys(model: type[Model], path: tuple[str, ...]) -> Iterator[str]:
    """Yield the steps of a path for as long as they are foreign keys."""
    for name in path:
        column: Any = columns(model).get(name)
        if column is None or name == column.attname:
            return
        yield name
        model = column.related_model
