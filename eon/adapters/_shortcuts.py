"""The shortcuts of a plan's types on their own, for an adapter that walks only if they miss."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from eon._engine.codegen.shortcut import inline
from eon._engine.codegen.source import Source
from eon._engine.modes import ADOPT, READ, Mode
from eon._engine.nodes.prim import PrimNode
from eon._engine.nodes.sums import SumNode
from eon._engine.plan import Field
from eon.adapters._plan import Plan, Scope

_Shortcut = Callable[[Any, Mapping[Any, Any]], Any]


def prim_of(field: Field) -> PrimNode | None:
    """Return the `Prim` that judges whatever a key holds besides null, if there is just one."""
    node = field.optional.inner if field.optional else field.node
    node = node.nullable if isinstance(node, SumNode) and node.nullable else node
    return node if isinstance(node, PrimNode) else None


def compile_shortcut(plan: Plan, key: Any, *, reads: bool) -> _Shortcut | None:
    """Return ``f(given, siblings)`` for a key's type, if it has a shortcut. Provisional.

    With ``reads``, it gives the value of a term. Otherwise it gives back a value that is valid as
    it is. It runs no callback, and gives `ABSENT` wherever it is not sure.
    """
    field, *others = plan._fields[key]
    node, ways = prim_of(field), field.routes.values()
    if others or node is None:
        return None
    if any(way.rest or isinstance(way.key, Scope) for way in ways):
        return None
    out = _Function(READ if reads else ADOPT, key)
    inputs = {need: out.name(way.key) for need, way in field.routes.items()}
    short = inline("shortcut" if reads else "dump_shortcut", out, node.arguments, "given", inputs)
    if short is None:
        return None
    with out.block("try"):
        for need, way in field.routes.items():
            out.line(f"{inputs[need]} = siblings[{out.key(way.key)}]")
        with out.block(f"if {short.condition}"):
            out.line(f"return {short.result if reads else 'given'}")
    with out.block("except CRASHES"):
        out.line("pass")
    out.line("return ABSENT")
    return out.compile()


class _Function(Source):
    def __init__(self, mode: Mode, key: Any) -> None:
        super().__init__(mode, key, ())
        self._lines = [f"def {self._title}(given, siblings):"]
