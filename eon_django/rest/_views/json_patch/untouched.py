"""Keeping the stored values that a JSON Patch did not touch, where GET masks, rounds or hides them.

A list or a nested object is sent whole, and what GET shows of such a value would overwrite it.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.db.models.manager import BaseManager
from rest_framework import serializers
from rest_framework.fields import empty
from rest_framework.utils.encoders import JSONEncoder

from eon.adapters import ABSENT
from eon_django.rest._fields.field import EonField
from eon_django.rest._views.parsers import as_json

CONTAINERS = (serializers.ListSerializer, serializers.ListField, serializers.DictField)


class Stored:
    """Stands in ``request.data`` for a stored value, which is neither shown nor converted again."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __repr__(self) -> str:
        return "<unchanged>"


def accept_stored(field: Any) -> Any:
    """Make one serializer's fields, at any depth, take a `Stored` for its value. Returns it."""
    run_validation = field.run_validation
    was_stored = is_prepared = False

    def run(data: Any = empty) -> Any:
        nonlocal was_stored, is_prepared
        was_stored = isinstance(data, Stored)
        if was_stored:
            return data._value
        if not is_prepared:  # Only now, since a serializer that nests itself has no end of fields.
            is_prepared = True
            for inner in _inner_fields(field):
                accept_stored(inner)
        return run_validation(data)

    field.run_validation = run
    name = f"validate_{field.field_name}"
    if hook := getattr(field.parent, name, None):  # It may hash the value, for one.
        setattr(field.parent, name, lambda value: value if was_stored else hook(value))
    return field


def stored_attribute(field: Any, owner: Any) -> Any:
    """Return what is stored for a serializer's field, or `ABSENT`. No method is called."""
    found = owner
    for name in field.source_attrs:
        if found is ABSENT or found is None:
            return ABSENT
        try:
            found = found[name] if isinstance(found, Mapping) else getattr(found, name)
        except (AttributeError, KeyError):
            return ABSENT
    if isinstance(found, BaseManager):
        found = found.all()
    if found is ABSENT or callable(found):
        return ABSENT
    if isinstance(field, EonField):
        field.get_attribute(owner)  # Its output may depend on the owner's other fields.
    return list(found) if isinstance(found, QuerySet) else found


def is_shown_as_stored(field: Any, shown: Any, stored: Any) -> bool:
    """Return whether sending what GET shows would store the same value again."""
    try:
        if isinstance(field, EonField):
            return not differs(shown, stored_document(field, stored))
        value = field.run_validation(shown)
    except Exception:  # A mask is input that the field's author never had in mind.
        return False
    # A JSON column holds a date, say, as the text that is shown.
    return bool(value == stored or (shown == stored and type(value) is not type(stored)))


def stored_document(field: Any, stored: Any) -> Any:
    """Return a typed or JSON field's value as JSON data, past any override that masks it."""
    if stored is ABSENT or stored is None:
        return stored
    if isinstance(field, serializers.JSONField):
        return stored
    for cls in type(field).__mro__:
        if cls.__module__.startswith("eon_django.") and "to_representation" in vars(cls):
            return as_json(vars(cls)["to_representation"](field, stored))
    return ABSENT


def stored_items(child: Any, shown: list[Any], stored: Any) -> list[Any] | None:
    """Return the stored item behind each shown one, or ``None`` if there is no telling.

    GET may sort or filter a list, so items are matched by the parts that it shows unaltered.
    ``child`` is the field that shows an item, if the stored items are not JSON data.
    """
    if not isinstance(stored, list | tuple):
        return [ABSENT] * len(shown)
    own = [
        item if child is None or item is None else as_json(child.to_representation(item))
        for item in stored
    ]
    ours, theirs = [*map(_parts, own)], [*map(_parts, shown)]
    unmatched = Counter(pair for parts in theirs for pair in parts.items())
    unmatched -= Counter(pair for parts in ours for pair in parts.items())
    keys = {key for parts in theirs for key in parts} - {key for key, _text in unmatched}

    def signature(parts: dict[Any, str]) -> frozenset[Any]:
        return frozenset(pair for pair in parts.items() if pair[0] in keys)

    candidates = defaultdict(list)
    for index in reversed(range(len(own))):
        candidates[signature(ours[index])].append(index)
    for wanted, count in Counter(map(signature, theirs)).items():
        found = [stored[index] for index in candidates[wanted]]
        if len(found) < count or (len(found) > count and any(i != found[0] for i in found)):
            return None
    return [stored[candidates[signature(parts)].pop()] for parts in theirs]


def differs(a: Any, b: Any) -> bool:
    """Compare as JSON, in which ``true`` is not 1, and every digit that was sent counts."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() != b.keys() or any(differs(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) != len(b) or any(map(differs, a, b))
    return repr(a) != repr(b)


def _inner_fields(field: Any) -> list[Any]:
    if isinstance(field, serializers.Serializer):
        return list(field.fields.values())
    return [field.child] if isinstance(field, CONTAINERS) else []


def _parts(item: Any) -> dict[Any, str]:
    members = item if isinstance(item, dict) else {None: item}
    return {key: json.dumps(part, sort_keys=True, cls=JSONEncoder) for key, part in members.items()}
