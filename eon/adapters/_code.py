"""A function that an adapter generates, with the code of a plan's types inside it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from eon._engine.codegen.source import Expressions, Source
from eon._engine.modes import DUMP, READ, Run
from eon._engine.nodes.node import Node
from eon._engine.plan import Field
from eon._host import host
from eon.adapters._plan import Plan, Scope

#: For each key that a type takes from, the expression that gives its value.
_Siblings = Mapping[Any, str]


class Code(Source):
    """The text of one function that reads terms or, with ``dumps``, shows values. Provisional.

    A type's code may raise ``Rejected``. Give that to `Walk.recall`, and the walk reports it
    without running the type again.
    """

    def __init__(self, plan: Plan, title: str, parameters: str, *, dumps: bool = False) -> None:
        super().__init__(DUMP if dumps else READ, title, ())
        self._plan = plan
        self._lines = [f"def {self._title}({parameters}):"]

    def start(self, context: str) -> None:
        """Write what the code of any type needs before it."""
        run, limits = self.constant(Run, "Run"), f"{self.constant(host, 'host')}.limits"
        reading = self.mode.reading
        self.line(f"run = {run}({context}{'' if reading else ', prepared={}'})")
        self.line(f"depth_left = {limits}.max_depth{' - 1' if reading else ''}")

    # Looking at the plan

    def needs_walk(self) -> bool:
        """Return whether `Walk.run` has more to do than to settle each key, and run the rules."""
        recs = [scope.rec for scope in self._plan._scopes if scope.rec is not None]
        return any(rec.has_rule or rec.arguments.sources for rec in recs)

    def typed_keys(self) -> list[Any]:
        return list(self._plan._fields)

    def siblings(self, key: Any) -> list[Any] | None:
        """Return the keys that a key's type takes from; ``None`` if only a walk can check it."""
        field, *others = self._plan._fields[key]
        keys = list(dict.fromkeys(way.key for way in field.routes.values()))
        is_judged_again = self.mode.reading and others
        return None if is_judged_again or any(isinstance(each, Scope) for each in keys) else keys

    def merges(self, key: Any) -> bool:
        """Return whether a partial update may merge a term into what is stored."""
        field = self._field(key)
        node = field.optional.inner if field.optional else field.node
        if node.shape == "sum":
            return any(child.shape != "value" for child in node.children)
        return type(node).update is not Node.update

    def has_default(self, key: Any) -> bool:
        return any(each.optional and each.optional.has_default for each in self._plan._fields[key])

    def is_revalidated(self, key: Any) -> bool:
        """Return whether a key that is not sent is ever checked."""
        return any(each.revalidate_on_change for each in self._plan._fields[key])

    # Writing

    def apply(self, key: Any, given: str, result: str, siblings: _Siblings) -> None:
        """Write statements that set ``result`` to the value of a term, or the dump of a value."""
        field = self._field(key)
        field.node.emit(self, given, result, self._inputs(field, siblings))

    def default(self, key: Any) -> str | None:
        """Return the expression for the term of an absent key, if that is always the same way."""
        optional = self._field(key).optional
        if optional is None or not optional.always_has_default or optional.arguments.sources:
            return None
        return f"{self.constant(optional, 'optional')}.default({{}}, run)"

    def refresh(self, key: Any, stored: str, result: str, old: _Siblings, new: _Siblings) -> None:
        """Write statements that set ``result`` to a stored value under its new parameters."""
        field = self._field(key)
        before, after = (
            ", ".join(f"{self.constant(need, 'need')}: {value}" for need, value in inputs.items())
            for inputs in (self._inputs(field, old), self._inputs(field, new))
        )
        refresh = f"{self.constant(field.node, 'node')}.refresh"
        self.line(f"{result} = {refresh}({stored}, {{{before}}}, {{{after}}}, run, depth_left)")

    def _field(self, key: Any) -> Field:
        return self._plan._fields[key][0]

    def _inputs(self, field: Field, siblings: _Siblings) -> Expressions:
        inputs = {}
        for need, way in field.routes.items():
            inputs[need] = siblings[way.key]
            if way.rest:
                name, route = self.name(way.rest[-1]), self.constant(way, "route")
                self.line(f"{name} = {route}.follow({inputs[need]}, {self.mode.reading})")
                inputs[need] = name
        return inputs
