"""``many=True``: set up once for all the items, and with a constant number of queries."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.db.models import Model, QuerySet, prefetch_related_objects
from django.db.models.manager import BaseManager
from rest_framework.serializers import ListSerializer, ValidationError, as_serializer_error

import eon
from eon_django._columns import columns
from eon_django.rest._serializers.plan import SerializerPlan


class ItemList(ListSerializer[Any]):
    """What ``many=True`` gives by default.

    It leaves `to_representation` alone, which drf-spectacular would take for another schema.
    """

    #: The child as it was when `_read` was chosen for it.
    _child_state: tuple[Any, ...] = ()
    _read: Callable[..., Any] | None = None

    def run_child_validation(self, data: Any) -> Any:
        """Do what the child's `run_validation` does, without its search for the way to do it."""
        child: Any = self.child
        if type(data) is not dict or not hasattr(child, "_eon_item_reader"):
            return child.run_validation(data)
        is_partial = getattr(self.root, "partial", False)
        state = (
            id(child),
            id(child.instance),
            len(child.__dict__),
            child._eon_revision(),
            is_partial,
        )
        if state != self._child_state:
            self._child_state, self._read = state, None if is_partial else child._eon_item_reader()
        if self._read is None:
            return child.run_validation(data)
        value = self._read(child, data, None)
        try:
            child.run_validators(value)
            value = child.validate(value)
            assert value is not None, ".validate() should return the validated data"
        except (ValidationError, DjangoValidationError) as error:
            raise ValidationError(detail=as_serializer_error(error)) from error
        return value

    def __getstate__(self) -> dict[str, Any]:
        return eon.omit(vars(self), ["_child_state", "_read"])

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
