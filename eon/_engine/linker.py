"""From a type to its graph of nodes. Untypable decls are found here, whatever the data."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, cast

from eon._engine.callbacks import require_plain_callbacks
from eon._errors import DeclError

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.nodes.node import Node


def link(type: Declaration) -> Node:
    """Return the node of a type. Its needs are left for the caller to supply."""
    node: Node | None = type._node
    if node is not None:
        return node
    linker = _Linker()
    try:
        node = linker.visit(type)
    except RecursionError:
        raise DeclError(
            f"{type.name} refers to itself without end. A type may only recur inside a record "
            "or a list."
        ) from None
    linker.finish()
    return node


class _Linker:
    """Links one graph. Nothing is shared until it is whole, so threads need no lock."""

    def __init__(self) -> None:
        self.nodes: dict[Hashable, Node] = {}
        self.types: list[tuple[Declaration, Node]] = []

    def visit(self, type: Declaration) -> Node:
        node: Node | None = type._node
        if node is not None:
            return node
        resolved = type._resolved
        node = resolved._node
        if node is None:
            # An alias makes a new target at each use, so it is known again by its arguments.
            face = resolved._display_type
            aliased = resolved is not type and face is not None and face.kind == "alias"
            key = (face, resolved.name) if aliased else id(resolved)
            node = self.nodes.get(key)
            if node is None:
                require_plain_callbacks(resolved)
                self.nodes[key] = node = cast("Node", resolved._make_node())
                node.attach(self.visit)
        self.types += [(type, node), (resolved, node)]
        return node

    def finish(self) -> None:
        nodes = list(reversed(self.nodes.values()))
        # Needs only grow, so going round until none does settles recursive types too.
        while any([self._collect(node) for node in nodes]):  # noqa: C419
            pass
        for node in nodes:
            node.settle()
        for node in nodes:
            node.bind_rules()
        for type, node in self.types:
            vars(type)["_node"] = node

    @staticmethod
    def _collect(node: Node) -> bool:
        before = len(node.needs)
        for need, origin in list(node.passed_needs()):
            node.needs.setdefault(need, origin)
        return len(node.needs) > before
