"""What is stored behind a serializer or a field, for partial updates and for output."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from inspect import isroutine
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.db.models.manager import BaseManager
from rest_framework.fields import get_attribute
from rest_framework.serializers import Serializer

import eon
from eon.adapters import ABSENT, Description
from eon_django._columns import Unchecked
from eon_django._timezones import from_django

#: What is stored behind a partial serializer that was given no instance, or whose source is a
#: method.
UNKNOWN: Mapping[str, Any] = {}

_PLAIN = (str, bytes, int, float, list, tuple)

_Getter = Callable[[Any, Sequence[str]], Any]


def attribute(instance: Any, source: Sequence[str]) -> Any:
    """Return what a source leads to, or `ABSENT`."""
    if instance is None:
        return ABSENT
    try:
        return get_attribute(instance, list(source))
    except (KeyError, AttributeError):
        return ABSENT


def held(instance: Any, source: Sequence[str], method: Any = ABSENT) -> Any:
    """Like `attribute`, but a source that ends in a method gives ``method``, and nothing is called.

    Input may well have a field named ``delete`` or ``publish``.
    """
    if not source:
        return attribute(instance, source)
    owner = attribute(instance, source[:-1])
    if owner is None or owner is ABSENT:
        return ABSENT
    try:
        found = owner[source[-1]] if isinstance(owner, Mapping) else getattr(owner, source[-1])
    except ObjectDoesNotExist:
        return None
    except (KeyError, AttributeError):
        return ABSENT
    return method if isroutine(found) or isinstance(found, partial) else found


def stored_behind(field: Any) -> Any:
    """Return what a bound field or serializer updates: ``None`` if it makes something new."""
    parent, instance = field.parent, getattr(field, "instance", None)
    # With many=True, DRF hands the child the whole list as its instance.
    if instance is not None and instance is not getattr(parent, "instance", None):
        return instance
    if getattr(field, "partial", False):
        return UNKNOWN
    if not isinstance(parent, Serializer):
        return None
    around = stored_behind(parent)
    found = around if around is UNKNOWN else held(around, field.source_attrs, UNKNOWN)
    return None if found is ABSENT else found


@contextmanager
def complete(root: Any) -> Iterator[None]:
    """Require every field for a while. DRF's fields ask the root whether they may be left out."""
    before, root.partial = root.partial, False
    try:
        yield
    finally:
        root.partial = before


def stored_value(stored: Any, description: Description, get: _Getter) -> Any:
    """Return what is stored as a type's value; `ABSENT` for a blank that the type does not take.

    ``get`` finds a record's fields: `attribute` for what is shown, and `held` for what is updated.
    """
    return from_django(_value(stored, description, get, eon.get_limits().max_depth))


def _value(stored: Any, description: Description, get: _Getter, depth_left: int) -> Any:
    """Turn rows into dicts, and related managers into lists, which is what callbacks expect."""
    if isinstance(stored, Unchecked):
        return ABSENT
    if stored is None:
        return None if description.nullable else ABSENT
    if isinstance(stored, str) and not stored:
        return ABSENT if description.empty_term is ABSENT else stored
    if stored is ABSENT or isinstance(stored, Mapping) or depth_left < 1:
        return stored
    if description.shape == "list":
        return _items(stored, description.element, get, depth_left)
    if isinstance(stored, _PLAIN):
        return stored
    if description.tag is not None:
        tag = get(stored, [description.tag])
        description = next((v for k, v in description.variants.items() if k == tag), description)
    if not description.fields:
        return stored
    values = {
        key: _value(get(stored, [key]), part, get, depth_left - 1)
        for key, part in description.fields.items()
    }
    return {key: value for key, value in values.items() if value is not ABSENT}


def _items(stored: Any, element: Description | None, get: _Getter, depth_left: int) -> Any:
    if isinstance(stored, BaseManager):
        stored = stored.all()
    if not isinstance(stored, QuerySet | list):
        return stored
    if element is None or element.shape == "value":
        return list(stored)
    return [_value(item, element, get, depth_left - 1) if item else item for item in stored]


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
        before = held(stored, [key])
        after = changes.get(key, before)
        nested = isinstance(inner.get(key), Serializer) and isinstance(changes.get(key), Mapping)
        return overlay(inner[key], before, after) if nested else after

    return Lazy({**inner, **changes}, fetch)
