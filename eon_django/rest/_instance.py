"""What is stored behind a serializer or a field, for partial updates and for output."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db.models import Model
from rest_framework.serializers import Serializer

from eon.adapters import ABSENT
from eon_django._columns import DocumentColumn, columns
from eon_django._stored import get_attribute
from eon_django._timezones import from_django

#: What is stored behind a partial serializer that was given no instance, or whose source is a
#: method.
UNKNOWN: Mapping[str, Any] = {}


def stored_behind(field: Any) -> Any:
    """Return what a bound field or serializer updates: ``None`` if it makes something new."""
    parent, instance = field.parent, getattr(field, "instance", None)
    # With many=True, DRF hands the child the whole list as its instance.
    if instance is not None and instance is not getattr(parent, "instance", None):
        return instance
    if "_eon_stored" in vars(field):  # An item of a list with ``Meta.partial_items``.
        return field._eon_stored
    if getattr(field, "partial", False):
        return UNKNOWN
    if not isinstance(parent, Serializer):
        return None
    around = stored_behind(parent)
    if around is UNKNOWN:
        return UNKNOWN
    found = get_attribute(around, field.source_attrs, call=False, method=UNKNOWN)
    return None if found is ABSENT else found


@contextmanager
def complete(root: Any) -> Iterator[None]:
    """Require every field for a while. DRF's fields ask the root whether they may be left out."""
    before, root.partial = root.partial, False
    try:
        yield
    finally:
        root.partial = before


def document_columns(cls: type) -> dict[str, DocumentColumn]:
    """Return the typed JSON columns of a class, which need not be a model."""
    found = columns(cls) if issubclass(cls, Model) else {}
    return {name: column for name, column in found.items() if isinstance(column, DocumentColumn)}


def require_whole(column: DocumentColumn, value: Any) -> None:
    """Raise `CheckError` for a document that saving would refuse, though no change is at fault."""
    if value is not None and (error := column.type.test_error(from_django(value))):
        raise error


class Lazy(Mapping[str, Any]):
    """Values that are fetched when asked for, since each may cost a query."""

    def __init__(self, keys: Collection[str], fetch: Callable[[str], Any]) -> None:
        self._keys, self._fetch = keys, fetch
        self._found: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        if key not in self._found and key in self._keys:
            self._found[key] = self._fetch(key)
        if self._found[key] is ABSENT:
            raise KeyError(key)
        return self._found[key]

    def __iter__(self) -> Iterator[str]:
        return (key for key in self._keys if key in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def overlay(serializer: Any, stored: Any, changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return what a nested serializer's instance will hold once its changes are saved."""
    inner = {
        field.source_attrs[0]: field for field in serializer.fields.values() if field.source_attrs
    }

    def fetch(key: str) -> Any:
        before = get_attribute(stored, [key], call=False)
        after = changes.get(key, before)
        nested = isinstance(inner.get(key), Serializer) and isinstance(changes.get(key), Mapping)
        return overlay(inner[key], before, after) if nested else after

    return Lazy({**inner, **changes}, fetch)
