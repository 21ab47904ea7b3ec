"""The types of a form, a serializer or a model, from however many decls, worked out once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, cast

from eon._engine.linker import link
from eon._engine.memo import Memo
from eon._engine.modes import DUMP, Run
from eon._engine.needs import Inputs, Need, Route, require_sources, route
from eon._engine.nodes.node import Node
from eon._engine.nodes.rec import RecNode
from eon._engine.nodes.record import RecordNode
from eon._engine.plan import Field, sources_first
from eon._engine.rejection import Rejected, reporting
from eon._errors import DeclError
from eon._host import host
from eon._markers import ABSENT
from eon._specs import Spec, as_type
from eon._type import Type
from eon.adapters._description import Description

_Lookup = Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Decl:
    """A dict of types, or a `Rec` with fixed fields, as one part of a `Plan`."""

    record: Spec
    #: The names that it can see, its own among them, and the key behind each.
    names: Mapping[str, Hashable]
    #: Types that take the place of its own. ``None`` leaves the key to the adapter.
    replaced: Mapping[str, Type[Any] | None] = field(default_factory=dict)
    #: The names whose stored values are not checked again.
    read_only: Collection[str] = ()
    #: Whether its unsent keys and its rule are left to a later walk.
    deferred: bool = False


class Scope:
    """A decl among a plan's keys. It is a key itself, whose value is a `Rec`'s parameters."""

    def __init__(self, decl: Decl) -> None:
        self.decl = decl
        self.node = link(as_type(decl.record))
        self.rec = self.node if isinstance(self.node, RecNode) else None
        record = self.node if self.rec is None else self.rec.body
        if not isinstance(record, RecordNode):
            raise DeclError(f"{self.node.type} is not a record with fixed fields; check it whole.")
        self.record = record
        self.keys = {name: decl.names.get(name, name) for name in record.fields}
        self.parameters = Field(self, self.node)

    def __repr__(self) -> str:
        return f"the parameters of {self.node.type}"

    def route(self, need: Need, *, is_own: bool) -> Route | None:
        """Return where a field takes a need from. A `Rec`'s own look no further than the `Rec`."""
        if way := route(need, self.keys):
            return way._replace(key=self.keys[way.key])
        if self.rec is not None and (way := route(need, self.rec.visible)):
            return way._replace(key=self, rest=(str(way.key), *way.rest))
        return None if self.rec is not None and is_own else self.route_outside(need)

    def route_outside(self, need: Need) -> Route | None:
        way = route(need, self.decl.names.keys() - self.keys.keys())
        return way and way._replace(key=self.decl.names[str(way.key)])


class Plan:
    """Where several decls have a type for a key, the first reads and the others judge the value.

    Raises `DeclError` if they are untypable together. Provisional.
    """

    def __init__(self, decls: Iterable[Decl]) -> None:
        self._scopes = [Scope(decl) for decl in decls]
        self._fields: dict[Any, list[Field]] = {}
        self._places: dict[Field, tuple[Scope, str]] = {}
        nodes = [self._nodes(scope) for scope in self._scopes]
        self._readers: dict[Any, Node] = {}
        for scope, by_name in reversed(list(zip(self._scopes, nodes, strict=True))):
            self._readers |= {scope.keys[name]: node for name, node in by_name.items()}
        for scope, by_name in zip(self._scopes, nodes, strict=True):
            if scope.rec is not None:
                self._connect(scope.parameters, scope.route_outside, scope, None)
            for name, node in by_name.items():
                self._add(scope, name, node)
        self._every = [*(scope.parameters for scope in self._scopes), *self._places]
        sources_first(self._every, str)

    @staticmethod
    def _nodes(scope: Scope) -> dict[str, Node]:
        own = {name: each.node for name, each in scope.record.fields.items()}
        replaced = {
            k: None if each is None else link(each) for k, each in scope.decl.replaced.items()
        }
        return {name: node for name, node in (own | replaced).items() if node is not None}

    def _add(self, scope: Scope, name: str, node: Node) -> None:
        made = Field(scope.keys[name], node, revalidate_on_change=name not in scope.decl.read_only)
        is_own = node.needs.keys() == scope.record.fields[name].node.needs.keys()
        self._connect(made, partial(scope.route, is_own=is_own), scope, name)
        fields = self._fields.setdefault(made.key, [])
        for each in fields:
            if each.node.type == node.type and each.routes == made.routes:
                each.revalidate_on_change |= made.revalidate_on_change
                return
        fields.append(made)
        self._places[made] = scope, name

    def _connect(
        self, asking: Field, find: Callable[[Need], Route | None], scope: Scope, name: str | None
    ) -> None:
        needs = asking.node.needs
        for need in needs:
            if way := find(need):
                asking.connect(need, way, self._readers.get(way.key), name or str(scope.node.type))
        if name is not None:
            needs = {n: origin._replace(path=(name, *origin.path)) for n, origin in needs.items()}
        require_sources(needs, asking.routes, scope.node.type, [*scope.keys, *scope.decl.names])

    @staticmethod
    def _routes_to_keys(asking: Field) -> dict[Need, Route]:
        """Return a field's routes, with those to a `Rec`'s parameter followed to its source."""
        routes = {}
        for need, way in asking.routes.items():
            if not isinstance(way.key, Scope):
                routes[need] = way
                continue
            source: Any = way.key.node.arguments.sources.get(way.rest[0])
            if outer := way.key.parameters.routes.get(source):
                routes[need] = outer._replace(rest=outer.rest + way.rest[1:])
        return routes

    # Looking at it

    def describe(self, key: Hashable) -> list[Description]:
        """Return the types of a key where they stand. A key may have none."""
        return self._descriptions.get(key, [])

    @cached_property
    def _descriptions(self) -> dict[Any, list[Description]]:
        records = {scope: Description(scope.node) for scope in self._scopes}

        def describe(each: Field) -> Description:
            scope, name = self._places[each]
            routes = {need: way for need, way in each.routes.items() if way.key is not scope}
            passed = [need for need in each.routes if need not in routes]
            return Description(each.node, records[scope], Field(name, each.node, routes, passed))

        return {key: list(map(describe, fields)) for key, fields in self._fields.items()}

    @cached_property
    def taken(self) -> dict[Any, set[tuple[str, ...]]]:
        """The keys that supply a parameter, each with the paths into it that are taken."""
        taken: dict[Any, set[tuple[str, ...]]] = {}
        for way in (way for each in self._every for way in self._routes_to_keys(each).values()):
            taken.setdefault(way.key, set()).add(way.rest)
        return taken

    def sources(self, key: Hashable) -> set[Any]:
        """Return the keys that a key takes parameters from, however indirectly."""
        found = [key]
        for each in found:
            fields = [each.parameters] if isinstance(each, Scope) else self._fields.get(each, ())
            fresh = {way.key for asking in fields for way in asking.routes.values()}
            found += fresh.difference(found)
        return {each for each in found[1:] if not isinstance(each, Scope)}

    # Showing

    def display(
        self,
        path: Sequence[Any],
        value_of: _Lookup,
        context: Mapping[str, Any] | None = None,
        memo: Memo | None = None,
    ) -> Display:
        """Return the type that reads a key, or a field inside it, among unchecked siblings.

        ``value_of`` gives a key's value, or `ABSENT` for one that would take its default.
        """
        run, asking = Run(context), self._fields[path[0]][0]
        inputs = known_inputs(asking, self._fields, value_of, {}, run) if asking.routes else {}
        value = value_of(path[0]) if path[1:] else None
        for step in path[1:]:
            node, parts = asking.node, value if isinstance(value, Mapping) else {}
            while not isinstance(node, RecordNode):
                node, inputs = cast("tuple[Node, Inputs]", node.narrow(parts, inputs, run))
            asking, value = node.fields[step], parts.get(step)
            inputs = known_inputs(asking, node.ordered, _lookup(parts), inputs, run)
        return Display(asking, inputs, run, None if path[1:] else memo)


class Display:
    """A type with its parameters, for showing a value and for reading back what was shown."""

    __slots__ = ("_field", "_inputs", "_memo", "_run")

    def __init__(self, field: Field, inputs: Inputs, run: Run, memo: Memo | None) -> None:
        self._field, self._inputs, self._run, self._memo = field, inputs, run, memo

    def dump(self, value: Any) -> Any:
        """As `Binding.dump`."""
        with reporting():
            node, depth = self._field.node, host.limits.max_depth
            return node.apply(DUMP, value, self._run, depth, self._inputs)

    def read(self, term: Any) -> Any:
        """As `Binding.read`, but the error may state a secret: do not show it."""
        return self._call(self._field.node.read, term)

    def adopt(self, attribute: Any) -> Any:
        """As `Binding.adopt`, with the same proviso."""
        return self._call(self._field.node.adopt, attribute)

    def _outside(self) -> tuple[Inputs, Mapping[str, Any]]:
        return self._inputs, self._run.context

    def _call(self, method: Any, given: Any) -> Any:
        arguments, depth = (given, self._inputs), host.limits.max_depth - 1
        with reporting():
            return (self._memo or Memo()).call(self._field, method, arguments, self._run, depth)


def _lookup(values: Mapping[Any, Any]) -> _Lookup:
    return lambda key: values.get(key, ABSENT)


def known_inputs(
    asking: Field, fields: Mapping[Any, Sequence[Field]], value_of: _Lookup, outer: Inputs, run: Run
) -> Inputs:
    """Return a field's inputs, as far as they can be had without checking anything."""

    def sibling(key: Any) -> Any:
        if isinstance(key, Scope):
            return key.node.arguments.known(inputs_of(key.parameters), run.context)
        value = value_of(key)
        for each in fields.get(key, ()) if value is ABSENT else ():
            with suppress(Rejected, DeclError):
                inputs = inputs_of(each)
                if each.optional and (term := each.optional.default(inputs, run)) is not ABSENT:
                    return each.node.read(term, inputs, run, host.limits.max_depth)
        return value

    def inputs_of(each: Field) -> Inputs:
        return each.inputs(sibling, outer, strict=False)

    return inputs_of(asking)
