"""Partial updates of raw terms. Those of values go through the walk."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol


class Whole(dict[Any, Any]):
    """A record in a partial update that replaces the stored one, rather than merging into it."""


class Layout(Protocol):
    """What `overlay` asks of a type. An adapter's `Description` is one."""

    @property
    def shape(self) -> str: ...
    @property
    def dynamic(self) -> bool: ...
    @property
    def tag(self) -> Any: ...
    @property
    def fields(self) -> Mapping[Any, Layout]: ...
    @property
    def variants(self) -> Mapping[Any, Layout]: ...


def overlay(stored: Any, changes: Any, depth_left: int, layout: Layout | None = None) -> Any:
    """Return the term that a partial update of a term amounts to, checking nothing.

    Records merge, unless their tag changes. Without a layout, every object counts as a record.
    """
    merges = isinstance(changes, Mapping) and not isinstance(changes, Whole)
    if depth_left < 1 or not (merges and isinstance(stored, Mapping)):
        return changes
    if layout is not None and (tag := layout.tag) is not None:
        if changes.get(tag, stored.get(tag)) != stored.get(tag):
            return changes
        layout = next((v for name, v in layout.variants.items() if name == stored.get(tag)), None)
    elif layout is not None and layout.shape != "record":
        return changes
    fields = None if layout is None or layout.dynamic else layout.fields
    merged = dict(stored)
    for key, item in changes.items():
        if fields is None or key in fields:
            item = overlay(
                stored.get(key), item, depth_left - 1, None if fields is None else fields[key]
            )
        merged[key] = item
    return merged
