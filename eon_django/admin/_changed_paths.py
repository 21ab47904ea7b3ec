"""The paths that a form has changed inside an `EonJSONField`."""

from __future__ import annotations

from collections.abc import Container, Hashable
from typing import Any

import eon
from eon.adapters import describe
from eon.types import Any as AnyDocument
from eon_django._columns import DocumentColumn, columns
from eon_django._json import pointer_keys

_MOST_PATHS = 20


def changed_paths(form: Any, name: str) -> list[str]:
    """Return the changed paths in a form's field; none if there is no more to say than its name."""
    instance = getattr(form, "instance", None)
    column = None if instance is None else columns(type(instance)).get(name)
    if not isinstance(column, DocumentColumn) or name not in form.initial:
        return []
    old, new = column.document(form.initial[name]), column.document(getattr(instance, name))
    try:
        diff = eon.as_type(AnyDocument).diff(old, new)
    except eon.CheckError:
        return []
    changed = [_keys(operation["path"], new) for operation in diff or ()]
    # The keys inside a secret are part of it.
    secrets = {path for each in (old, new) for path in describe(column.type).secret_paths(each)}
    paths = list(dict.fromkeys(_outside(path, secrets) for path in changed))
    while len(paths) > _MOST_PATHS:
        shorter = max(map(len, paths)) - 1
        paths = list(dict.fromkeys(path[:shorter] for path in paths))
    return [] if () in paths else [eon.format_path((name, *path)) for path in paths]


def _outside(path: tuple[Hashable, ...], secrets: Container[Any]) -> tuple[Hashable, ...]:
    return next((path[:end] for end in range(len(path)) if path[:end] in secrets), path)


def _keys(pointer: str, document: Any) -> tuple[Hashable, ...]:
    """Return a JSON Pointer as a path. Only the document can tell an index from a key."""
    path: list[Hashable] = []
    for key in pointer_keys(pointer):
        if isinstance(document, list) and key.isdecimal():
            path.append(index := int(key))
            document = document[index] if index < len(document) else None
        else:
            path.append(key)
            document = document.get(key) if isinstance(document, dict) else None
    return tuple(path)
