"""Applying a JSON Patch so that the result tells what the patch left alone.

The objects and lists that the document had are an `Object` or a `List` in the result. Whatever
the patch put there is plain data, and its numbers keep every digit that was sent.
"""

from __future__ import annotations

from typing import Any

from eon_django._json import pointer_keys


class Object(dict[str, Any]):
    #: The keys that an operation set.
    assigned: set[str]


class List(list[Any]):
    #: For each item, the index that it had, or ``None`` if an operation set it.
    origins: list[int | None]


def tracked_result(document: Any, patch: list[Any]) -> Any:
    """Return the result of a patch that `eon.apply_patch` has accepted for this document."""
    root = {"": tracked(document)}
    for operation in patch:
        op, path = operation["op"], operation["path"]
        if op in ("remove", "replace"):
            _take(*_find(root, path))
        if op in ("add", "replace"):
            _put(*_find(root, path), plain(operation["value"]))
        elif op == "copy":
            source, key = _find(root, operation["from"])
            _put(*_find(root, path), plain(source[key]))
        elif op == "move" and operation["from"] != path:
            _move(root, operation["from"], path)
    return root[""]


def plain(value: Any) -> Any:
    """Return a copy of JSON data, without any tracking."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list) else value


def tracked(value: Any) -> Any:
    """Return a copy of JSON data, marked as untouched."""
    if isinstance(value, dict):
        members = Object({key: tracked(item) for key, item in value.items()})
        members.assigned = set()
        return members
    if isinstance(value, list):
        items = List(map(tracked, value))
        items.origins = list(range(len(items)))
        return items
    return value


def _move(root: dict[str, Any], start: str, end: str) -> None:
    """Only within its list does an item stay itself. Elsewhere, what it hides might be shown."""
    source, key = _find(root, start)
    value, origin = _take(source, key)
    target, key = _find(root, end)
    if target is not source or origin is None:
        value, origin = plain(value) if isinstance(value, Object | List) else value, None
    _put(target, key, value, origin)


def _find(root: dict[str, Any], pointer: str) -> tuple[Any, Any]:
    """Return the container that a pointer ends in, and the key or index there."""
    container: Any = root
    key: Any = ""
    for token in pointer_keys(pointer):
        container, key = container[key], token
        if isinstance(container, list):
            key = len(container) if token == "-" else int(token)
    return container, key


def _take(container: Any, key: Any) -> tuple[Any, int | None]:
    return container.pop(key), container.origins.pop(key) if isinstance(container, List) else None


def _put(container: Any, key: Any, value: Any, origin: int | None = None) -> None:
    if isinstance(container, list):
        container.insert(key, value)
    else:
        container[key] = value
    if isinstance(container, List):
        container.origins.insert(key, origin)
    elif isinstance(container, Object):
        container.assigned.add(key)
