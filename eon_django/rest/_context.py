"""What `eon.Context` reads in a serializer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any


def inherited_context(field: Any) -> Mapping[str, Any]:
    """Return the context of the nearest serializer around a field that has its own say."""
    parent = field.parent
    while parent is not None:
        if hasattr(parent, "get_eon_context"):
            context: Mapping[str, Any] = parent.get_eon_context()
            return context
        parent = parent.parent
    request = field.context.get("request")
    user = {"user": request.user} if hasattr(request, "user") else {}
    return {**user, **field.context}


class LazyContext(Mapping[str, Any]):
    """The context of a serializer or field, which is asked for only if a type reads it."""

    __slots__ = ("_found", "_owner")

    def __init__(self, owner: Any) -> None:
        self._owner = owner
        self._found: Mapping[str, Any] | None = None

    def _context(self) -> Mapping[str, Any]:
        if self._found is None:
            ask = getattr(self._owner, "get_eon_context", None)
            self._found = ask() if ask else inherited_context(self._owner)
        return self._found

    def __getitem__(self, name: str) -> Any:
        return self._context()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._context())

    def __len__(self) -> int:
        return len(self._context())
