"""What the name in a rule stands for: a key, the way into its value, and the types there."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

from eon._engine.batches import Batch
from eon._engine.modes import Run
from eon._engine.needs import Inputs, Route
from eon._engine.nodes.node import Node, is_password
from eon._engine.plan import Field
from eon._engine.rejection import Rejected
from eon._errors import DeclError, Path
from eon._host import host
from eon._markers import FAILED
from eon._parameters import Context
from eon._suggestions import nearest
from eon.rules._conditions import is_blank


class Facts(NamedTuple):
    """What an adapter knows of a field, beside its type. Provisional."""

    #: Whether it takes null, which makes ``False`` an answer. ``None`` leaves it to the type.
    takes_null: bool | None = None
    is_boolean: bool = False
    #: Gives the value of a condition's constant where no type does, or raises `ValueError`.
    convert: Callable[[Any], Any] | None = None
    #: For a related object, the attribute that a condition's constants are compared with.
    key_attribute: str | None = None
    #: Whether the name leads into another object, whose fields are no part of this input.
    is_outside: bool = False
    #: Whether its value may cost a query, and so is read only for a rule that applies.
    is_fetched: bool = False


def no_such_name(name: str, names: Iterable[Any]) -> DeclError:
    names = [each for each in names if isinstance(each, str)]
    near = nearest(name.partition(".")[0], names)
    mend = f"Did you mean {near!r}?" if near else f"The names are: {', '.join(names) or 'none'}."
    return DeclError(f"{name!r} names nothing. {mend}")


class Subject:
    """``field`` is the key's type, if it has one. ``path`` is where its issues go, if anywhere."""

    def __init__(
        self, name: str, way: Route, field: Field | None, facts: Facts, *, is_field: bool = True
    ) -> None:
        self.name, self.facts, self._field = name, facts, field
        #: The types that the name may lead to; none where that cannot be told.
        self.nodes = members(name, [field.node] if field else [], way.rest)
        varies = field and any(each.varies for each in field.node.reachable())
        self.way = way._replace(strict=False) if varies else way
        rest = () if facts.is_outside else [int(s) if s.isdecimal() else s for s in way.rest]
        self.path: Path = (way.key, *rest) if is_field else ()
        #: Whether the path leads all the way to it.
        self.is_at_path = is_field and not facts.is_outside

    def takes_null(self) -> bool:
        return self._takes_null if self.facts.takes_null is None else self.facts.takes_null

    @cached_property
    def _takes_null(self) -> bool:
        kinds = (node.json_kinds(dict.fromkeys(node.needs, FAILED), Run()) for node in self.nodes)
        return any(
            "null" in each if each else _adopts(node, None, {}, Run())
            for node, each in zip(self.nodes, kinds, strict=True)
        )

    @property
    def is_password(self) -> bool:
        return any(is_password(each) for node in self.nodes for each in node.reachable())

    @property
    def is_boolean(self) -> bool:
        kinds = [node.json_kinds(dict.fromkeys(node.needs, FAILED), Run()) for node in self.nodes]
        return self.facts.is_boolean or any(
            each and each - {"null"} == {"boolean"} for each in kinds
        )

    # A condition's constants

    def convert(self, constants: Sequence[Any]) -> list[Any] | None:
        """Return their values, or ``None`` if a parameter decides. Raises `DeclError`."""
        if not self.facts.key_attribute and any(map(_converts_by_data, self.nodes)):
            return None
        return [value for each in constants for value in self._converted(each)]

    def _converted(self, constant: Any) -> list[Any]:
        if is_blank(constant):
            return [constant]
        values, reason = [constant], "Its type refuses that."
        try:
            if self.nodes and not self.facts.key_attribute:
                values = [v for node in self.nodes for v in _adopts(node, constant, {}, Run())]
            if self.facts.convert is not None:
                converted = list(map(self.facts.convert, values))
                values = values if self.nodes and not self.facts.key_attribute else converted
        except ValueError as error:
            values, reason = [], str(error)
        if not values:
            raise DeclError(f"{self.name!r} can never be {constant!r}. {reason}")
        return values

    def convert_among(
        self, constants: Sequence[Any], value_of: Callable[[Any], Any], outer: Inputs, run: Run
    ) -> list[Any]:
        """Return the values that they have under the parameters of this record, if any."""
        assert self._field is not None
        inputs: Inputs = self._field.inputs(value_of, outer, strict=False)
        places = [(self._field.node, inputs)]
        value = value_of(self.way.key)
        for step in self.way.rest:
            places = [part for place in places for part in _part(*place, value, step, run)]
            value = Route(None, (step,), strict=False).follow(value)
        converted = (
            value
            for each in constants
            for node, inputs in places
            for value in _adopts(node, each, inputs, run)
        )
        return [*filter(is_blank, constants), *converted]


def _adopts(node: Node, constant: Any, inputs: Inputs, run: Run) -> list[Any]:
    """Return a constant's value in a list, which is empty if the type refuses it."""
    with suppress(Rejected):
        return [Batch(offline=True).call(node.adopt, constant, inputs, run, host.limits.max_depth)]
    return _adopts(node, constant.value, inputs, run) if isinstance(constant, Enum) else []


def _converts_by_data(node: Node) -> bool:
    """Return whether a type has a parameter from elsewhere, other than a bound that it may lack."""
    return any(
        param.required or param.implicit or isinstance(source, Context) or not source.firm
        for each in node.reachable()
        for name, source in each.arguments.sources.items()
        for param in [each.type._params[name]]
    )


def _part(
    node: Node, inputs: Inputs, value: Any, step: str, run: Run
) -> Iterator[tuple[Node, Inputs]]:
    while narrowed := node.narrow(value, inputs, run):
        node, inputs = narrowed
    for key, part in (node.parts(value, inputs, run) or {}).items():
        if str(key) == step:
            yield part


def members(name: str, nodes: Sequence[Node], steps: Iterable[str]) -> list[Node]:
    """Return the types that some steps may lead to. Raises `DeclError` if there can be none."""
    for step in steps:
        found = [each.member(step) for node in nodes for each in alternatives(node)]
        if found and not any(found):
            raise DeclError(f"{name!r} names nothing: there is no field {step!r} there.")
        nodes = [] if True in found else [each for each in found if isinstance(each, Node)]
    return list(nodes)


def alternatives(node: Node) -> list[Node]:
    if node.shape not in ("optional", "sum", "tagged"):
        return [] if node.is_null else [node]
    return [each for child in node.children for each in alternatives(child)]


def require_member(subject: Subject, member: str) -> None:
    """Raise `DeclError` unless a field's value, or each of its items, may have an attribute."""
    nodes = [each for node in subject.nodes for each in alternatives(node)]
    items = [item for node in nodes for item in (node.children if node.shape == "list" else [node])]
    members(f"{subject.name}.{member}", items, member.split("."))
