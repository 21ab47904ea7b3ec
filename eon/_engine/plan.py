"""Which types check each key of a record, and which keys supply their parameters."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from eon._engine import order
from eon._engine.needs import Inputs, Need, Route
from eon._engine.nodes.node import Node
from eon._engine.nodes.optional import OptionalNode
from eon._engine.rejection import Rejected, reject
from eon._errors import DeclError


@dataclass(eq=False)
class Field:
    """One type at one key."""

    key: Hashable
    node: Node
    #: The needs that a sibling supplies.
    routes: dict[Need, Route] = field(default_factory=dict)
    #: The needs that the record passes on outwards. Those in neither take their defaults.
    passed: list[Need] = field(default_factory=list)
    #: Whether a stored value is checked again when its parameters change.
    revalidate_on_change: bool = True

    @property
    def optional(self) -> OptionalNode | None:
        return self.node if isinstance(self.node, OptionalNode) else None

    def inputs(
        self, sibling: Callable[[Any], Any], outer: Inputs, *, strict: bool = True
    ) -> dict[Need, Any]:
        """Return the field's inputs, from its siblings' values and the record's own inputs."""
        inputs = {need: outer.get(need) for need in self.passed}
        for need, way in self.routes.items():
            inputs[need] = way.follow(sibling(way.key), strict)
        return inputs

    def missing(self) -> Rejected:
        return reject(self.node.type, "required", None)

    def connect(self, need: Need, way: Route, source: Node | None, place: str) -> None:
        """Take a need from a sibling. Raises `DeclError` if its type rules out a dotted name."""
        found: Node | bool | None = source
        for step in way.rest:
            if not isinstance(found, Node):
                break
            found = found.member(step)
            if found is False:
                raise DeclError(
                    f"{place}: Ref({need.name!r}) names nothing: there is no field {step!r} "
                    "there. Correct the Ref, or declare the field."
                )
        varies = source and way.rest and any(each.varies for each in source.reachable())
        self.routes[need] = way._replace(strict=False) if varies else way


#: For each key that has a type, its types. The first reads the term; the others judge the value.
Fields = Mapping[Any, Sequence[Field]]


def sources_first(fields: Iterable[Field], place: Callable[[Any], str]) -> list[Any]:
    """Return the keys, each after those that it takes from, or raise `DeclError`.

    A parameter with a default whose source is in its own cycle loses its route.
    """
    fields = list(fields)
    sources = (way.key for each in fields for way in each.routes.values())
    keys = list(dict.fromkeys([*(each.key for each in fields), *sources]))
    position = {key: index for index, key in enumerate(keys)}

    def graph() -> order.Graph:
        edges: dict[int, set[int]] = {index: set() for index in position.values()}
        for each in fields:
            edges[position[each.key]].update(position[way.key] for way in each.routes.values())
        return edges

    component = order.components(graph())
    for each in fields:
        own = component[position[each.key]]
        each.routes = {
            need: way
            for need, way in each.routes.items()
            if need.firm or own != component[position[way.key]]
        }
    try:
        return [keys[index] for index in order.sources_first(graph())]
    except order.CycleError as error:
        cycle = " needs ".join(repr(keys[index]) for index in error.cycle)
        raise DeclError(
            f"{place(keys[error.cycle[0]])}: {cycle}, and no default breaks the cycle. "
            "Give one of these parameters an explicit value or a default."
        ) from None
