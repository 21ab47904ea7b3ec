"""History entries that name the paths that changed inside an `EonJSONField`."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator
from functools import wraps
from typing import Any

from django.contrib.admin import ModelAdmin

import eon
from eon.adapters import describe
from eon_django._columns import DocumentColumn, columns
from eon_django._json import pointer_keys

_MOST_PATHS = 20


def name_changed_paths() -> None:
    """Extend every ``ModelAdmin``, since a field has no say in how its change is recorded."""
    stock = ModelAdmin.construct_change_message

    @wraps(stock)
    def construct_change_message(
        self: Any, request: Any, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        message = stock(self, request, form, formsets, add)
        entries = [entry["changed"] for entry in message if "changed" in entry]
        for entry, changed in zip(entries, _changed_forms(form, formsets, add), strict=False):
            if changed is not None and len(entry["fields"]) == len(changed.changed_data):
                pairs = zip(changed.changed_data, entry["fields"], strict=True)
                entry["fields"] = [
                    each for name, label in pairs for each in _paths(changed, name) or [label]
                ]
        return message

    ModelAdmin.construct_change_message = construct_change_message  # type: ignore[method-assign]


def _changed_forms(form: Any, formsets: Any, add: bool) -> Iterator[Any]:
    """Yield the form behind each "changed" entry of Django's message, in its order."""
    if not add and form.changed_data:
        yield form
    for formset in formsets or ():
        by_instance = {id(each.instance): each for each in formset.forms}
        for instance, _names in formset.changed_objects:
            yield by_instance.get(id(instance))


def _paths(form: Any, name: str) -> list[str]:
    """Return the changed paths in a form's field; none if there is no more to say than its name."""
    instance = getattr(form, "instance", None)
    column = None if instance is None else columns(type(instance)).get(name)
    if not isinstance(column, DocumentColumn) or name not in form.initial:
        return []
    from eon.types import Any as AnyDocument  # Not needed at start-up.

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
