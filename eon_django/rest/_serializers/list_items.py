"""The items of a nested ``many=True`` serializer in a partial update.

An item with the key of a row of that relation is a patch of that row, and is completed from it.
Any other item is new, and must be complete.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cached_property, partial
from typing import Any

from django.db.models import Model, QuerySet
from django.db.models.manager import BaseManager
from rest_framework.fields import HiddenField, SkipField
from rest_framework.relations import ManyRelatedField, RelatedField
from rest_framework.serializers import ListSerializer, Serializer

from eon.adapters import ABSENT
from eon_django._stored import get_attribute
from eon_django.rest._instance import UNKNOWN, complete, stored_behind


def has_partial_items(field: Any) -> bool:
    """Return whether ``Meta.partial_items`` is set on a serializer, or on the nearest around it."""
    while field is not None:
        if (chosen := getattr(getattr(field, "Meta", None), "partial_items", None)) is not None:
            return bool(chosen)
        field = field.parent
    return False


def checking_items(container: Any) -> AbstractContextManager[Any]:
    """Have a list or a map check its items as this module says, whatever their class."""
    if isinstance(container, ListSerializer) and isinstance(container.child, Serializer):
        run = partial(run_item, container.child, container.run_child_validation)
        return _with_attributes(container, run_child_validation=run)
    return nullcontext() if has_partial_items(container.child) else complete(container.root)


def is_new_record(serializer: Any) -> bool:
    """Return whether a serializer in a partial update has nothing to merge its input into."""
    is_item = getattr(serializer.parent, "child", None) is serializer
    return stored_behind(serializer) is None and not (is_item and has_partial_items(serializer))


def is_unchecked_item(serializer: Any) -> bool:
    """Return whether a serializer is an item of a list in a stock serializer's partial update."""
    return (
        isinstance(serializer.parent, ListSerializer)
        and getattr(serializer.root, "partial", False)
        and stored_behind(serializer) is None
    )


def run_item(item: Any, run_validation: Callable[[Any], Any], data: Any) -> Any:
    """Return what ``run_validation`` makes of the data for one item of a list."""
    row = _named_row(item, data)
    if has_partial_items(item):
        with _with_attributes(item, _eon_stored=UNKNOWN if row is None else row):
            return run_validation(data)
    if row is None:
        with complete(item.root):
            return run_validation(data)
    read = item.to_internal_value

    def to_internal_value(data: Any) -> Any:
        return _completed(item, read(data), row)

    with _with_attributes(item, instance=row, to_internal_value=to_internal_value):
        return run_validation(data)


def stored_row(serializer: Any, data: Any) -> Any:
    """Return what is stored behind a serializer; for an item, the row that its data names."""
    stored = stored_behind(serializer)
    is_item = isinstance(serializer.parent, ListSerializer)
    return _named_row(serializer, data) if stored is None and is_item else stored


def _named_row(item: Any, data: Any) -> Model | None:
    rows, owner = vars(item).get("_eon_rows"), _owner(item)
    if rows is None or rows.owner is not owner:
        rows = item._eon_rows = _Rows(item, owner)
    return rows.named_by(data) if isinstance(data, Mapping) and owner is not None else None


def _owner(item: Any) -> Any:
    """Return what is stored behind the serializer that holds an item's list."""
    holder = item.parent.parent
    return stored_behind(holder) if isinstance(holder, Serializer) else None


class _Rows:
    """The stored rows of one list. They are fetched when the first item has a key."""

    def __init__(self, item: Any, owner: Any) -> None:
        self._item, self.owner = item, owner
        self._indexes: dict[str, dict[str, Model]] = {}

    @cached_property
    def _stored(self) -> Any:
        found = get_attribute(self.owner, self._item.parent.source_attrs, call=False)
        return found.all() if isinstance(found, BaseManager) else found

    @cached_property
    def _key_fields(self) -> dict[str, Any]:
        """The names under which a key may be sent, and the field that shows it, if there is one."""
        stored = self._stored
        if isinstance(stored, QuerySet):
            key = stored.model._meta.pk
        elif isinstance(stored, list) and stored and isinstance(stored[0], Model):
            key = stored[0]._meta.pk
        else:
            return {}
        fields, sources = self._item.fields, ("pk", key.name, key.attname)
        shown = {name: field for name, field in fields.items() if field.source in sources}
        return shown | {name: None for name in ("pk", key.attname) if name not in fields}

    def named_by(self, data: Mapping[str, Any]) -> Model | None:
        for name, field in self._key_fields.items():
            if isinstance(key := data.get(name), str | int):
                if name not in self._indexes:
                    self._indexes[name] = {str(_key(field, row)): row for row in self._stored}
                return self._indexes[name].get(str(key))
        return None


def _key(field: Any, row: Model) -> Any:
    return row.pk if field is None else field.to_representation(field.get_attribute(row))


def _completed(serializer: Any, values: Any, row: Any) -> Any:
    """Add what a row holds for each field that was not sent."""
    if not isinstance(values, dict):
        return values
    for field in serializer._writable_fields:
        source = field.source_attrs
        sent = _at(values, source)
        if isinstance(field, Serializer) and isinstance(sent, dict):
            stored = get_attribute(row, source, call=False)
            if stored is not None and stored is not ABSENT:
                _completed(field, sent, stored)
        elif sent is ABSENT and (kept := _kept(field, row)) is not ABSENT:
            serializer.set_value(values, source, kept)
    return values


def _at(values: Any, source: list[str]) -> Any:
    for name in source:
        values = values.get(name, ABSENT) if isinstance(values, dict) else ABSENT
    return values


def _kept(field: Any, row: Any) -> Any:
    """Return the validated value that leaves a field as it is, or else its default."""
    stored = get_attribute(row, field.source_attrs, call=False)
    if isinstance(stored, BaseManager):
        stored = list(stored.all())
    if stored is ABSENT:
        with complete(field.root), suppress(SkipField):
            return field.get_default()
        return ABSENT
    if field.write_only and not isinstance(field, HiddenField | RelatedField | ManyRelatedField):
        return ABSENT  # It may be a hash, which ``update()`` would hash again.
    if isinstance(field, ListSerializer) and isinstance(field.child, Serializer) and stored:
        return [_completed(field.child, {}, each) for each in stored]
    if isinstance(field, Serializer) and stored is not None:
        return _completed(field, {}, stored)
    return stored


@contextmanager
def _with_attributes(target: Any, **attributes: Any) -> Iterator[None]:
    own = vars(target)
    before = {name: own[name] for name in attributes if name in own}
    own.update(attributes)
    try:
        yield
    finally:
        for name in attributes:
            del own[name]
        own.update(before)
