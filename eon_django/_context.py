"""What `eon.Context` reads, in views, serializers, forms and models."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

Layer = Callable[[], Mapping[str, Any]]


def own_context(owner: Any) -> Layer:
    """Return the layer of a row or a form, which need not have one."""
    return getattr(owner, "get_eon_context", dict)


def request_context(request: Any) -> dict[str, Any]:
    """Return ``request`` and ``user``, as far as there are any."""
    if request is None:
        return {}
    return {"request": request} | ({"user": request.user} if hasattr(request, "user") else {})


class LazyContext(Mapping[str, Any]):
    """Layers of context, of which later ones win. They are asked only if a type reads a key."""

    __slots__ = ("_found", "_layers")

    def __init__(self, *layers: Layer) -> None:
        self._layers = layers
        self._found: dict[str, Any] | None = None

    def _merged(self) -> dict[str, Any]:
        if self._found is None:
            self._found = {key: item for layer in self._layers for key, item in layer().items()}
        return self._found

    def __getitem__(self, name: str) -> Any:
        return self._merged()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._merged())

    def __len__(self) -> int:
        return len(self._merged())
