"""The node of a record: its fields, who supplies whom, and in what order."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from eon._engine.codegen.records import compile_record
from eon._engine.documents import TEXT_KEYS
from eon._engine.modes import READ, Mode, Op, Run
from eon._engine.needs import Inputs, Need, Origin, Partial, place, route
from eon._engine.nodes.node import Link, Node, Parts
from eon._engine.nodes.unknown_keys import UnknownKeys
from eon._engine.plan import Field, sources_first
from eon._engine.record_rules import DeclaredRules, RecordRules
from eon._engine.rejection import Rejected, note, reject, too_deep
from eon._engine.rule_schema import with_rules
from eon._engine.walk import Update
from eon._errors import DeclError, show_key
from eon._host import host
from eon._markers import ABSENT, FAILED
from eon._messages import NOT_AN_OBJECT
from eon._objects import new as as_dict
from eon._terms import json_kind

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.source import Function
    from eon._engine.schema import Schemas
    from eon._engine.subjects import Subject

_MOST_CLASSES = 32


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
    def __init__(
        self,
        type: Declaration,
        decl: Mapping[Any, Declaration],
        unknown: str,
        rules: DeclaredRules | None = None,
    ) -> None:
        super().__init__(type)
        self._decl, self._declared_rules = decl, rules
        self.rules: RecordRules | None = None
        self.has_change_rules = rules is not None and rules.is_about_change
        self.unknown = unknown
        self.fields: dict[Any, Field] = {}
        #: The fields as a walk takes them, each after those that it takes parameters from.
        self.ordered: dict[Any, list[Field]] = {}
        self.unknown_keys = UnknownKeys(type, unknown, self.fields)
        #: Classes whose instances have been dumped by their attributes.
        self.object_classes: set[Any] = set()

    # Linking

    def attach(self, link: Link) -> None:
        for key, spec in self._decl.items():
            try:
                self.fields[key] = Field(key, link(spec))
            except DeclError as error:
                raise type(error)(f"{place(self.type, (key,))}: {error}") from error.__cause__
        self.children = [each.node for each in self.fields.values()]

    def passed_needs(self) -> Iterator[tuple[Need, Origin]]:
        for each in self.fields.values():
            for need, origin in each.node.needs.items():
                if route(need, self.fields) is None:
                    yield need, origin._replace(path=(each.key, *origin.path))
        if self._declared_rules is not None:
            yield from self._declared_rules.needs(self.type, self.fields)

    def settle(self) -> None:
        for key, each in self.fields.items():
            for need in each.node.needs:
                if way := route(need, self.fields):
                    each.connect(need, way, self.fields[way.key].node, place(self.type, (key,)))
                else:
                    each.passed.append(need)
        order = sources_first(self.fields.values(), lambda key: place(self.type, (key,)))
        self.ordered = {key: [self.fields[key]] for key in order}
        self._positions = {key: position for position, key in enumerate(self.fields)}

    def bind_rules(self) -> None:
        if self._declared_rules is not None:
            self.rules = RecordRules(self._declared_rules, self.type, self.fields)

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

    def refuse_keys(self, term: Any) -> Rejected:
        return reject(self.type, "invalid", term, TEXT_KEYS)

    def refusal(
        self,
        rejected: Rejected,
        values: Mapping[Any, Any] | None = None,
        inputs: Inputs | None = None,
    ) -> Rejected:
        """Put issues in the decl's order, and unknown keys last, however they were met.

        ``values`` has what each field gave, for the dotted names that reach into this record.
        """

        def rank(child: tuple[Hashable, Rejected]) -> tuple[int, str]:
            position = self._positions.get(child[0])
            return (len(self.fields), show_key(child[0])) if position is None else (position, "")

        if len(rejected.children) > 1:
            rejected.children.sort(key=rank)
        if values is not None:
            failed = {key: child.remains for key, child in rejected.children}
            rejected.remains = Partial({**values, **failed}.get, (self, inputs or {}))
        return rejected

    # Partial updates

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        if not is_record(stored):
            return self.apply(READ, changes, run, depth_left, new)
        changes = open_record(self.type, READ, changes, run, depth_left)
        stored = self.stored(stored)
        walk = Update(self.ordered, run, depth_left - 1, new, old)
        values = walk.run(stored, changes)
        kept, rejected = self.unknown_keys.apply(changes, depth_left - 1, walk.rejected)
        if (rules := self.rules) is not None:
            scene = rules.scene(walk.remains, new, run, (stored.get, old))
            rejected = rules.judge_update(rules.of_value, scene, changes, rejected)
        if rejected is not None:
            raise self.refusal(rejected, values, new)
        declared = {key: values[key] for key in self.fields if values[key] is not ABSENT}
        return declared | {key: item for key, item in stored.items() if key not in values} | kept

    # Structure

    def member(self, key: str) -> Node | bool:
        return self.fields[key].node if key in self.fields else self.unknown == "keep"

    def parts(self, value: Any, inputs: Inputs, run: Run) -> Parts | None:
        if not isinstance(value, dict):
            return None
        present = (each for key, each in self.fields.items() if key in value)
        return {
            each.key: (each.node, each.inputs(value.get, inputs, strict=False)) for each in present
        }

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        properties = {}
        for key, each in self.fields.items():
            schema = schemas.of(each.node, each.inputs(lambda key: FAILED, inputs))
            properties[str(key)] = schemas.noting(schema, each.node, each.routes)
        schema = {
            "type": "object",
            "properties": properties,
            "required": [str(key) for key, each in self.fields.items() if not each.optional]
            or None,
            "additionalProperties": False if self.unknown == "reject" else None,
        }
        if self.rules is None:
            return schema

        def kinds(subject: Subject) -> frozenset[str] | None:
            each = self.fields[subject.way.key]
            return each.node.json_kinds(each.inputs(lambda key: FAILED, inputs), schemas.run)

        return with_rules(schema, self.rules.of_value, kinds)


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
