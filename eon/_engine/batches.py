"""Batches: how a type that asks a database does so once for a whole document."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Set
from contextvars import ContextVar
from typing import Any, TypeVar

_R = TypeVar("_R")


class Batch:
    """What has been looked up during one operation, or during several on the same input."""

    def __init__(self, *, offline: bool = False) -> None:
        #: Whether types take any well-formed term without asking, as they must on import.
        self.offline = offline
        #: Types keep their answers here, under keys of their own.
        self.known: dict[Hashable, Any] = {}
        # The node and the term of each check under way, and who has had its terms.
        self._checks: list[tuple[Any, Any, set[Hashable]]] = []

    @staticmethod
    def current() -> Batch:
        """Return the batch in force, or else a new one."""
        return _current.get() or Batch()

    def call(self, function: Callable[..., _R], /, *args: Any) -> _R:
        """Call a function with this batch in force."""
        token = _current.set(self)
        try:
            return function(*args)
        finally:
            _current.reset(token)

    def terms(self, asker: Hashable) -> Iterator[tuple[Any, Any]]:
        """Yield each type that looks things up in what is being checked, with its unchecked term.

        One asker gets them once. A sum's term is given with each of its alternatives.
        """
        for node, term, served in self._checks:
            if asker not in served:
                served.add(asker)
                yield from _terms(node, term)


_current: ContextVar[Batch | None] = ContextVar("batch", default=None)


def batched(node: Any, function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a node's function, made to tell the batch of its whole term before it starts."""

    def in_batch(term: Any, *arguments: Any) -> Any:
        batch = Batch.current()
        batch._checks.append((node, term, set()))
        try:
            return batch.call(function, term, *arguments)
        finally:
            batch._checks.pop()

    return in_batch


def _terms(node: Any, term: Any) -> Iterator[tuple[Any, Any]]:
    places, seen = [(node, term)], set()
    for node, term in places:
        if not node.looks_up or (node, id(term)) in seen:
            continue
        seen.add((node, id(term)))
        if node.shape == "value":
            yield node.type, term
        else:
            places += _parts(node, term)


def _parts(node: Any, term: Any) -> list[tuple[Any, Any]]:
    is_list, is_map = isinstance(term, list | tuple | Set), isinstance(term, Mapping)
    if node.shape == "list":
        return [(child, item) for child in node.children for item in term] if is_list else []
    if node.shape == "tuple":
        return list(zip(node.children, term, strict=False)) if is_list else []
    if node.shape == "map":
        pairs = term.items() if is_map else ()
        return [part for pair in pairs for part in zip(node.children, pair, strict=True)]
    if hasattr(node, "fields"):
        fields = node.fields.items() if is_map else ()
        return [(field.node, term[key]) for key, field in fields if key in term]
    return [(child, term) for child in node.children]
