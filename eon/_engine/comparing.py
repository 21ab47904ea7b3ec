"""`equals` and `clone`, which honour the overrides of the types inside a value."""

from __future__ import annotations

from copy import deepcopy
from typing import TYPE_CHECKING, Any

from eon._engine.overrides import override
from eon._equality import same

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.modes import Run
    from eon._engine.needs import Inputs
    from eon._engine.nodes.node import Node


def _is_plain(node: Node, method: str) -> bool:
    """Return whether no type at or below a node has its own way of doing something."""
    if method not in node.plain:
        found = (each.dynamic or override(each.type, method) for each in node.reachable())
        node.plain[method] = not any(found)
    return node.plain[method]


def equal(
    node: Node, a: Any, b: Any, inputs: Inputs, run: Run, asked: Declaration | None = None
) -> bool:
    if _is_plain(node, "equals"):
        return same(a, b)
    if a is None or b is None:
        return a is b
    run = run.remembering()
    if own := override(node.type, "equals", asked):
        return bool(own(a, b))
    if narrowed := node.narrow(a, inputs, run):
        other = node.narrow(b, inputs, run)
        return (
            other is not None
            and other[0] is narrowed[0]
            and (equal(narrowed[0], a, b, narrowed[1], run))
        )
    parts = node.parts(a, inputs, run)
    if parts is None or type(a) is not type(b) or len(a) != len(b):
        return same(a, b)
    if isinstance(a, dict) and a.keys() != b.keys():
        return False
    return all(
        equal(parts[key][0], a[key], b[key], parts[key][1], run)
        if key in parts
        else same(a[key], b[key])
        for key in (a if isinstance(a, dict) else parts)
    )


def clone(
    node: Node, value: Any, inputs: Inputs, run: Run, asked: Declaration | None = None
) -> Any:
    if value is None or _is_plain(node, "clone"):
        return deepcopy(value)
    run = run.remembering()
    if own := override(node.type, "clone", asked):
        return own(value)
    if narrowed := node.narrow(value, inputs, run):
        return clone(narrowed[0], value, narrowed[1], run)
    parts = node.parts(value, inputs, run)
    if parts is None:
        return deepcopy(value)
    copies = {key: clone(child, value[key], given, run) for key, (child, given) in parts.items()}
    if isinstance(value, dict):
        return {key: copies[key] if key in copies else deepcopy(v) for key, v in value.items()}
    return list(copies.values()) if isinstance(value, list) else tuple(copies.values())
