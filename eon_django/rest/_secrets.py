"""The values that a serializer's output does not show, and so no message may state."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rest_framework.serializers import Serializer

from eon_django._columns import password_columns
from eon_django._secrets import password_names


def is_secret(field: Any) -> bool:
    """Return whether a field is write-only or a password, or stands inside one that is."""
    while field is not None:
        if field.write_only or field.style.get("input_type") == "password":
            return True
        field = field.parent
    return False


def secret_names(serializer: Any) -> Iterator[str]:
    """Yield the keys of a serializer's record that are write-only, passwords or left out."""
    record = serializer._eon_record()
    fields = {key: serializer.fields[name] for name, key in serializer._eon_keys().items()}
    for key, entry in record.entries.items():
        field = fields.get(entry.same_as or key)
        if field is None or is_secret(field):
            yield key
        else:
            yield from password_names(key, record.descriptions[key])
            yield from _nested_names(key, field)
    if record.whole and is_secret(serializer):
        yield ""
    if model := getattr(getattr(serializer, "Meta", None), "model", None):
        yield from password_columns(model)


def _nested_names(name: str, field: Any) -> Iterator[str]:
    """Yield the dotted names of the secrets in a nested serializer's value."""
    if (child := getattr(field, "child", None)) is not None and not hasattr(field, "_given"):
        if is_secret(child) or any(_nested_names(name, child)):
            yield name
    elif isinstance(field, Serializer):
        for inner in field.fields.values():
            path = ".".join([name, *inner.source_attrs])
            yield from [path] if is_secret(inner) else _nested_names(path, inner)
    elif hasattr(field, "_given"):
        yield from password_names(name, field._given)
