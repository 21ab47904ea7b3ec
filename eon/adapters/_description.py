"""The structure of a type, for building fields and pages from it."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

from eon._engine.entry import Entry
from eon._engine.linker import link
from eon._engine.modes import READ, Run
from eon._engine.needs import Need, route, supply
from eon._engine.nodes.composite import CompositeNode
from eon._engine.nodes.containers import MapNode
from eon._engine.nodes.optional import OptionalNode
from eon._engine.nodes.rec import RecNode
from eon._engine.nodes.record import RecordNode
from eon._engine.nodes.sums import SumNode
from eon._engine.nodes.tagged import TaggedNode
from eon._engine.overrides import aliases, override
from eon._engine.plan import Field
from eon._engine.rejection import Rejected
from eon._engine.schema import json_schema, own_schema, summary
from eon._engine.secrets import has_password, secret_paths
from eon._errors import DeclError, Path
from eon._host import host
from eon._kinds import Rec
from eon._markers import ABSENT, FAILED
from eon._parameters import Context, Param, Params, Ref
from eon._specs import Spec, as_type

if TYPE_CHECKING:
    from eon._engine.needs import Inputs
    from eon._engine.nodes.node import Node
    from eon._type import Type
    from eon.adapters._plan import Display
    from eon.rules import Rule


class Source(NamedTuple):
    """Where a parameter's value comes from.

    ``detail`` is the constant for "explicit" and "default", the key for "context", and else the
    name asked for. "parameter" is one of an enclosing `Rec` or `List`. "open" is left to whatever
    record the whole described type is put in.
    """

    param: Param
    kind: Literal["explicit", "sibling", "parameter", "context", "default", "open"]
    detail: Any


def describe(spec: Spec) -> Description:
    """Return the description of a type. Raises `DeclError` if no siblings could make it typable."""
    return Description(link(as_type(spec)))


class Description:
    """A type where it stands. Parts are described on demand, and those of a recursive type loop.

    Aliases, `Optional` and ``| None`` are looked through: ``Optional(Date | None)`` is described
    as a `Date` that is `optional` and `nullable`.
    """

    def __init__(
        self, node: Node, parent: Description | None = None, field: Field | None = None
    ) -> None:
        self._whole, self._parent, self._field = node, parent, field
        self._recurring: dict[Hashable, Description] = parent._recurring if parent else {}
        self._outside: Callable[[], Any] | None = None
        self._layers = [node]
        while True:
            if isinstance(node, OptionalNode):
                node = node.inner
            elif isinstance(node, SumNode) and node.nullable is not None:
                node = node.nullable
            else:
                break
            self._layers.append(node)
        self._node = node
        body = node.body if isinstance(node, RecNode) else node
        self._record = body if isinstance(body, RecordNode) else None
        #: The whole type as it was declared, with any `Optional` and ``| None``.
        self.declared = cast("Type[Any]", self._whole.type._known_as)
        #: The type without those; an alias goes by its own name.
        self.type = cast("Type[Any]", node.type._known_as)
        #: The type that does the work, behind any alias.
        self.target = cast("Type[Any]", node.type)
        #: "value", "record", "list", "tuple", "map", "sum" or "tagged".
        self.shape = node.shape
        #: Whether a callback chooses the fields or the element, which are then not described.
        self.dynamic = node.dynamic
        #: Whether the key may be absent.
        self.optional = isinstance(self._whole, OptionalNode)
        #: The default of an `Optional` as it was given, or `ABSENT`.
        self.default: Any = (
            self._whole.type.args.get("default", ABSENT) if self.optional else ABSENT
        )

    # Parts

    def _part(self, node: Node, field: Field | None = None) -> Description:
        """Describe a part. The levels of a recursive type share theirs, to keep them finite."""
        part = Description(node, self, field)
        if self._node not in node.reachable():
            return part
        return self._recurring.setdefault((self._node, node, field), part)

    @cached_property
    def fields(self) -> dict[Any, Description]:
        """A record's fields, in the decl's order."""
        fields = self._record.fields if self._record else {}
        return {key: self._part(field.node, field) for key, field in fields.items()}

    @property
    def order(self) -> list[Any]:
        """A record's keys, in the order that they are checked."""
        return list(self._record.ordered) if self._record else []

    @property
    def unknown(self) -> str:
        """What a record does with a key that it does not declare."""
        return self._record.unknown if self._record else getattr(self.target, "unknown", "reject")

    @property
    def rules(self) -> Sequence[Rule]:
        """The rules of a `Rec`."""
        declared = self.target._declared_rules() if isinstance(self.target, Rec) else None
        return declared.rules if declared else ()

    def rule_sentences(self) -> list[str]:
        """Return the `rules` as a schema's description has them, for whoever sends the data."""
        return self._node.schema_notes()

    @property
    def has_change_rules(self) -> bool:
        """Whether this type, or one that is declared in it, has a rule about a change."""
        return any(each.has_change_rules and not each.dynamic for each in self._whole.reachable())

    @property
    def depends_on(self) -> dict[Hashable, list[str]]:
        """For a field: the siblings that it or its parts take from, and the parameters taken."""
        found: dict[Hashable, list[str]] = {}
        for need, way in self._field.routes.items() if self._field else ():
            names = found.setdefault(way.key, [])
            if (param := self._whole.needs[need].param) not in names:
                names.append(param)
        return found

    @cached_property
    def items(self) -> list[Description]:
        """A list's element, a tuple's items, a map's key and value, or the alternatives."""
        children = () if self.shape == "record" else self._node.children
        return [self._part(child) for child in children]

    @property
    def element(self) -> Description | None:
        """The element of a list, or the value of a map."""
        has_one = isinstance(self._node, MapNode) or (self.shape == "list" and not self.dynamic)
        return self.items[-1] if has_one else None

    @property
    def tag(self) -> Any:
        """The key that tells the `variants` apart, or ``None``."""
        return self._node.tag if isinstance(self._node, TaggedNode) else None

    @property
    def variants(self) -> dict[Any, Description]:
        """The records of a `Tagged` by tag. Each has the tag among its fields."""
        names = self._node.variants if isinstance(self._node, TaggedNode) else ()
        return dict(zip(names, self.items, strict=False))

    def types(self) -> list[type[Type[Any]]]:
        """Return the class of this type and of every type in it, aliases included."""
        found: dict[Any, None] = {}
        for node in self._whole.reachable():
            found |= dict.fromkeys(map(type, aliases(node.type)))
            found[type(node.type)] = None
        return list(found)

    # Parameters

    @cached_property
    def sources(self) -> list[Source]:
        """Where each of the type's own parameters comes from."""
        return [self._source(param) for param in self.target._params.values()]

    def _source(self, param: Param) -> Source:
        given = self.target.args.get(param.name, ABSENT)
        if isinstance(given, Context):
            return Source(param, "context", given.name)
        if given is not ABSENT and not isinstance(given, Ref):
            return Source(param, "explicit", given)
        need = self._node.arguments.sources.get(param.name)
        kind = self._supplier(need) if isinstance(need, Need) else "default"
        detail = need.name if need and kind != "default" else param.default
        return Source(param, kind, detail)

    def _supplier(self, need: Need) -> Literal["sibling", "parameter", "default", "open"]:
        if self._parent is None:
            return "open"
        if self._field is not None and need not in self._field.passed:
            return "sibling" if need in self._field.routes else "default"
        around = self._parent._node
        if isinstance(around, CompositeNode):
            if route(need, around.visible):
                return "parameter"
            if not around.transparent:
                return "default"
        return self._parent._supplier(need)

    @cached_property
    def _inputs(self) -> Inputs:
        """The inputs that are known without data; the others are `FAILED`."""
        parent = self._parent
        if parent is None:
            return {need: FAILED for need in self._whole.needs if need.firm}
        outer, around = parent._inputs, parent._node
        if isinstance(around, CompositeNode) and around.body is not None:
            outer = around.feed_known(around.body, outer, {})
        if self._field is None:
            return outer
        return self._field.inputs(lambda key: FAILED, outer)

    @property
    def params(self) -> Params:
        """The type's own parameters, with ``None`` for those that only the data will tell."""
        return self._node.arguments.known(self._inputs, {})

    @property
    def needs(self) -> dict[str, bool]:
        """The names that this type and its parts ask of siblings, and whether each is required.

        A name with dots reaches into the sibling that its first part names.
        """
        found: dict[str, bool] = {}
        for need in self._whole.needs:
            found[str(need.name)] = need.firm or found.get(str(need.name), False)
        return found

    def takes_from(self, siblings: Iterable[str]) -> list[str]:
        """Return those of these siblings that the type would take a parameter from."""
        names = set(siblings)
        routes = (route(need, names) for need in self._whole.needs)
        return list(dict.fromkeys(str(way.key) for way in routes if way))

    def require(self, siblings: Iterable[str] = ()) -> None:
        """Raise `DeclError` if the type is untypable among these siblings."""
        Entry(self._whole, supply(self._whole.needs, dict.fromkeys(siblings))).close()

    @cached_property
    def context(self) -> dict[str, bool]:
        """The context keys that this type and its parts read, and whether each is required."""
        found: dict[str, bool] = {}
        for node in self._whole.reachable():
            for name, source in node.arguments.sources.items():
                if isinstance(source, Context):
                    required = node.type._params[name].required
                    found[source.name] = required or found.get(source.name, False)
            rules = node.rules.all if isinstance(node, RecordNode) and node.rules else ()
            for name in (name for each in rules for name in each.context):
                found.setdefault(name, False)
        return found

    # Empty input

    @cached_property
    def nullable(self) -> bool:
        """Whether the type takes null."""
        sums = [layer for layer in self._layers if layer.shape == "sum"]
        declared = any(child.is_null for each in sums for child in each.children)
        return declared or self._takes(None, "null")

    @cached_property
    def empty_term(self) -> Any:
        """What ``""`` means in form data: null if the type takes it, else ``""``, else `ABSENT`."""
        if self.nullable:
            return None
        return "" if self.takes_empty_text else ABSENT

    @cached_property
    def takes_empty_text(self) -> bool:
        """Whether the type takes ``""``."""
        return self._takes("", "string")

    def _takes(self, term: Any, kind: str) -> bool:
        kinds = self._node.json_kinds(self._inputs, Run())
        if kinds is not None and kind not in kinds:
            return False
        inputs = {need: value for need, value in self._inputs.items() if value is not FAILED}
        try:
            self._node.apply(READ, term, Run(), host.limits.max_depth, inputs)
        except (Rejected, DeclError):
            return False
        return True

    # Presentation

    @property
    def doc(self) -> str:
        """The docstring of the type's own class."""
        return summary(self.type)

    @property
    def widget(self) -> Any:
        """The ``widget`` of the type or of its alias."""
        layers = [each for layer in self._layers for each in (*aliases(layer.type), layer.type)]
        return next((each.widget for each in layers if each.widget is not None), None)

    @property
    def has_secrets(self) -> bool:
        """Whether the type, or one that is declared inside it, has a password widget."""
        return has_password(self._whole)

    def secret_paths(self, term: Any) -> list[Path]:
        """Return the places in a term, valid or not, that a page must not show."""
        return list(dict.fromkeys(secret_paths(self._whole, term, self._outside)))

    def among(self, display: Callable[[], Display]) -> Description:
        """Return a copy whose `secret_paths` finds the passwords that siblings choose."""
        placed = copy.copy(self)
        placed._outside = lambda: display()._outside()
        return placed

    def labels(self) -> Sequence[tuple[Any, Any]] | None:
        """Return ``(term, label)`` pairs, if a person picks the value from a list."""
        return (override(self.target, "labels") or self.target.labels)(self.params)

    def keywords(self) -> dict[str, Any]:
        """Return the JSON Schema keywords that the type itself gives, without those of parts."""
        return own_schema(self._node, self._inputs, {})

    def json_schema(self) -> dict[str, Any]:
        """Return the JSON Schema of the whole type, with the parameters known where it stands."""
        return json_schema(self._whole, None, inputs=self._inputs)
