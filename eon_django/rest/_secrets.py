"""The values that a serializer's output does not show, and so no message may state."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rest_framework.serializers import Serializer

from eon_django._decls import password_columns
from eon_django._secrets import password_names


def is_secret(field: Any) -> bool:
    """Return whether a field is write-only or a password, or stands inside one that is."""
    while field is not None:
        if field.write_only or field.style.get("input_type") == "password":
            return True
        field = field.parent
    return False


def secret_names(serializer: Any) -> Iterator[str]:
    """Yield the keys of a serializer's plan that are write-only, passwords or left out."""
    plan = serializer._eon_plan()
    fields = {key: serializer._eon_peek(name) for name, key in plan.keys.items()}
    for name, column in plan.columns.items():  # A foreign key has two names.
        fields[name] = fields.get(name) or fields.get(column.name) or fields.get(column.attname)
    link, _parent = serializer._eon_parent
    for key in {*plan.infos, *fields}:
        field = fields.get(key)
        if field is None and link and key == link.name:
            yield from _parent_names(key, serializer)
        elif field is None or is_secret(field):
            yield key
        else:
            yield from (name for each in plan.describe(key) for name in password_names(key, each))
            yield from _nested_names(key, field)
    if is_secret(serializer):
        yield ""
    if plan.options.model is not None:
        yield from password_columns(plan.options.model)


def _parent_names(name: str, row: Any) -> Iterator[str]:
    """Yield the dotted names of what a nested row takes from its parent, and that does not show."""
    parent = row.parent if isinstance(row.parent, Serializer) else row.parent.parent
    shown = {(field.source,) for field in parent.fields.values() if not is_secret(field)}
    yield from (".".join([name, *path]) for path in row._eon_plan().read.get(name, set()) - shown)
    yield from (f"{name}.{each}" if each else name for each in secret_names(parent))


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
