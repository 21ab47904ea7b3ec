"""The node of a record: its fields, who supplies whom, and in what order."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from eon._engine import order
from eon._engine.codegen.records import compile_record
from eon._engine.documents import TEXT_KEYS, copy_json, json_kind
from eon._engine.merging import Steps
from eon._engine.modes import READ, Mode, Op, Run
from eon._engine.needs import Inputs, Need, Origin, Route, place, route
from eon._engine.nodes.node import Link, Node, Parts
from eon._engine.nodes.optional import OptionalNode
from eon._engine.rejection import Problem, Rejected, note, reject, too_deep
from eon._errors import DeclError, show_key
from eon._host import host
from eon._markers import ABSENT, FAILED
from eon._messages import _
from eon._objects import new as as_dict

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.source import Function
    from eon._engine.schema import Schemas

_MOST_CLASSES = 32
NOT_AN_OBJECT = _("Must be an object.")


@dataclass(eq=False)
class Field:
    key: Hashable
    position: int
    node: Node
    #: The needs that a sibling supplies.
    routes: dict[Need, Route] = field(default_factory=dict)
    #: The needs that the record passes on outwards. Those in neither gave way in a cycle.
    passed: list[Need] = field(default_factory=list)

    @property
    def optional(self) -> OptionalNode | None:
        return self.node if isinstance(self.node, OptionalNode) else None

    def inputs(self, siblings: Mapping[Any, Any], outer: Inputs) -> dict[Need, Any]:
        """Return the field's inputs, from its siblings' values and the record's own inputs."""
        inputs = {need: outer.get(need) for need in self.passed}
        for need, way in self.routes.items():
            inputs[need] = way.follow(siblings.get(way.key))
        return inputs

    def missing(self) -> Rejected:
        return reject(self.node.type, "required", None)


class MergingNode(Node):
    """A node whose values are records, which a partial update merges into."""

    shape = "record"

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        if is_record(stored) and self.affected(old, new, run):
            return self.update(stored, {}, old, new, run, depth_left)
        return super().refresh(stored, old, new, run, depth_left)

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str]:
        return frozenset({"object"})


class RecordNode(MergingNode):
    def __init__(self, type: Declaration, decl: Mapping[Any, Declaration], unknown: str) -> None:
        super().__init__(type)
        self._decl = decl
        self.unknown = unknown
        self.fields: dict[Any, Field] = {}
        self.order: list[Field] = []
        #: Classes whose instances have been dumped by their attributes.
        self.object_classes: set[Any] = set()

    # Linking

    def attach(self, link: Link) -> None:
        for position, (key, spec) in enumerate(self._decl.items()):
            try:
                self.fields[key] = Field(key, position, link(spec))
            except DeclError as error:
                raise type(error)(f"{place(self.type, (key,))}: {error}") from error.__cause__
        self.children = [each.node for each in self.fields.values()]

    def passed_needs(self) -> Iterator[tuple[Need, Origin]]:
        for each in self.fields.values():
            for need, origin in each.node.needs.items():
                if route(need, self.fields) is None:
                    yield need, origin._replace(path=(each.key, *origin.path))

    def settle(self) -> None:
        fields = list(self.fields.values())
        for each in fields:
            for need in each.node.needs:
                if way := route(need, self.fields):
                    self._require_members(each, need, way)
                    each.routes[need] = way
                else:
                    each.passed.append(need)
        self._break_cycles()
        try:
            self.order = [fields[position] for position in order.sources_first(self._graph())]
        except order.CycleError as error:
            cycle = " needs ".join(repr(fields[position].key) for position in error.cycle)
            raise DeclError(
                f"{place(self.type, (fields[error.cycle[0]].key,))}: {cycle}, and no default "
                "breaks the cycle. Give one of these parameters an explicit value or a default."
            ) from None

    def _graph(self) -> order.Graph:
        return {
            each.position: {self.fields[way.key].position for way in each.routes.values()}
            for each in self.fields.values()
        }

    def _break_cycles(self) -> None:
        """Let every defaulted parameter whose source is in its own cycle take the default."""
        component = order.components(self._graph())
        for each in self.fields.values():
            each.routes = {
                need: way
                for need, way in each.routes.items()
                if need.firm or component[each.position] != component[self.fields[way.key].position]
            }

    def _require_members(self, asking: Field, need: Need, way: Route) -> None:
        found: Node | bool = self.fields[way.key].node
        for step in way.rest:
            if isinstance(found, Node):
                found = found.member(step)
                if found is False:
                    raise DeclError(
                        f"{place(self.type, (asking.key,))}: Ref({need.name!r}) names nothing: "
                        f"there is no field {step!r} there. Correct the Ref, or declare the field."
                    )

    # What the generated function calls

    def compile(self, mode: Mode) -> Function:
        return compile_record(self, mode)

    def open(self, mode: Mode, term: Any, run: Run, depth_left: int) -> dict[Any, Any]:
        """Return a term or value that is not a plain dict as one."""
        if mode.op is Op.DUMP and json_kind(term) is None and depth_left > 0:
            return self._attributes(term)
        return open_record(self.type, mode, term, run, depth_left)

    def _attributes(self, instance: Any) -> dict[Any, Any]:
        if len(self.object_classes) < _MOST_CLASSES and type(instance) is instance.__class__:
            self.object_classes.add(type(instance))  # Never a lazy proxy, which may hold anything.
        found: dict[Any, Any] = self.stored(instance)
        if len(found) < len(self.fields):
            for key, each in self.fields.items():
                if key not in found and not each.optional:
                    raise note(None, key, each.missing())
        return found

    def stored(self, value: Any) -> Any:
        """Return the fields of a stored value, which is a mapping or has them as attributes."""
        if isinstance(value, Mapping):
            return value
        found = {}
        for key in self.fields:
            attribute = getattr(value, key, ABSENT) if isinstance(key, str) else ABSENT
            if attribute is not ABSENT:
                found[key] = host.unwrap(attribute) if callable(attribute) else attribute
        return found

    def refuse_unknown(self, term: Mapping[Any, Any], rejected: Rejected | None) -> Rejected | None:
        absent = [key for key in self.fields if key not in term]
        for key, item in term.items():
            if key not in self.fields:
                problem = Problem(self.type, "unknown_key", item, candidates=absent)
                rejected = note(rejected, key, Rejected(problem))
        return rejected

    def keep_unknown(
        self, term: Mapping[Any, Any], depth_left: int, rejected: Rejected | None
    ) -> tuple[dict[Any, Any], Rejected | None]:
        kept = {}
        for key, item in term.items():
            if key not in self.fields:
                try:
                    if not isinstance(key, str):
                        raise reject(self.type, "invalid", term, TEXT_KEYS)
                    kept[copy_json(self.type, key, depth_left)] = copy_json(
                        self.type, item, depth_left
                    )
                except Rejected as child:
                    rejected = note(rejected, key, child)
        return kept, rejected

    def refuse_keys(self, term: Any) -> Rejected:
        return reject(self.type, "invalid", term, TEXT_KEYS)

    def in_order(self, rejected: Rejected) -> Rejected:
        """Put issues in the decl's order, and unknown keys last, however they were met."""

        def rank(child: tuple[Hashable, Rejected]) -> tuple[int, str]:
            each = self.fields.get(child[0])
            return (each.position, "") if each else (len(self.fields), show_key(child[0]))

        if len(rejected.children) > 1:
            rejected.children.sort(key=rank)
        return rejected

    # Partial updates

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        if not is_record(stored):
            return self.apply(READ, changes, run, depth_left, new)
        changes = open_record(self.type, READ, changes, run, depth_left)
        return Steps(self, new, run, depth_left - 1, self.stored(stored), old).merge(changes)

    # Structure

    def member(self, key: str) -> Node | bool:
        return self.fields[key].node if key in self.fields else self.unknown == "keep"

    def parts(self, value: Any, inputs: Inputs, run: Run) -> Parts | None:
        if not isinstance(value, dict):
            return None
        present = (each for key, each in self.fields.items() if key in value)
        return {each.key: (each.node, each.inputs(value, inputs)) for each in present}

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        siblings = dict.fromkeys(self.fields, FAILED)
        properties = {}
        for key, each in self.fields.items():
            schema = schemas.of(each.node, each.inputs(siblings, inputs))
            properties[str(key)] = schemas.noting(schema, each.node, each.routes)
        return {
            "type": "object",
            "properties": properties,
            "required": [str(key) for key, each in self.fields.items() if not each.optional]
            or None,
            "additionalProperties": False if self.unknown == "reject" else None,
        }


def is_record(stored: Any) -> bool:
    """Return whether a stored value has fields: as a mapping, or as an object's attributes."""
    return json_kind(stored) in ("object", None)


def open_record(
    type: Declaration, mode: Mode, term: Any, run: Run, depth_left: int
) -> dict[Any, Any]:
    """Return a record's term as a dict, or raise `Rejected`."""
    if isinstance(term, Mapping):
        opened = term if term.__class__ is dict else {key: term[key] for key in term}
    elif isinstance(term, list) and mode.reading and not run.wire:
        try:
            opened = as_dict(term)
        except TypeError:
            raise not_an_object(type, term) from None
    else:
        raise not_an_object(type, term)
    if depth_left < 1:
        raise too_deep(type, term)
    return opened


def not_an_object(type: Declaration, term: Any) -> Rejected:
    return reject(type, "invalid", term, NOT_AN_OBJECT)
