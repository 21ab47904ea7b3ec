"""The node of `Tagged`: records told apart by the value of one key."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from eon._engine.modes import DUMP, READ, Mode, Op, Run
from eon._engine.nodes.node import Link, Node
from eon._engine.nodes.record import is_record, open_record
from eon._engine.rejection import Rejected, note, reject
from eon._host import host
from eon._markers import ABSENT

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.needs import Inputs
    from eon._engine.schema import Schemas


class TaggedNode(Node):
    shape = "tagged"
    varies = True

    def __init__(
        self, type: Declaration, tag: Hashable, tags: Declaration, variants: Mapping[Any, Any]
    ) -> None:
        """``tags`` is the type of the tag; each of the ``variants`` declares the tag's key."""
        super().__init__(type)
        self.tag, self._tags, self._variants = tag, tags, variants

    def attach(self, link: Link) -> None:
        self.tags = link(self._tags)
        self.variants = {name: link(variant) for name, variant in self._variants.items()}
        self.children = list(self.variants.values())

    def _variant(self, record: Any, run: Run) -> Node:
        if isinstance(record, Mapping):
            name = record.get(self.tag, ABSENT)
        else:
            name = getattr(record, str(self.tag), ABSENT)
        try:
            if name is ABSENT:
                raise reject(self.type, "required", None)
            return self.variants[self.tags.apply(READ, name, run.but(tracer=None), 1, {})]
        except Rejected as child:
            raise note(None, self.tag, child) from None

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        if not (mode.op is Op.DUMP and is_record(term)):
            term = open_record(self.type, mode, term, run, depth_left)
        return self._variant(term, run).apply(mode, term, run, depth_left, inputs)

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        changes = open_record(self.type, READ, changes, run, depth_left)
        current = self.narrow(stored, old, run)
        if current is None or (
            self.tag in changes and self._variant(changes, run) is not current[0]
        ):
            return self.apply(READ, changes, run, depth_left, new)
        return current[0].update(stored, changes, old, new, run, depth_left)

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        current = self.narrow(stored, old, run)
        return stored if current is None else current[0].refresh(stored, old, new, run, depth_left)

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str]:
        return frozenset({"object"})

    def member(self, key: str) -> Node | bool:
        return any(variant.member(key) for variant in self.children)

    def narrow(self, value: Any, inputs: Inputs, run: Run) -> tuple[Node, Inputs] | None:
        try:
            return self._variant(value, run), inputs
        except Rejected:
            return None

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        variants = []
        for name, variant in self.variants.items():
            schema = schemas.of(variant, inputs)
            tag = self.tags.apply(DUMP, name, Run(), host.limits.max_depth, {})
            # A variant may declare its tag loosely, or choose its fields at run time.
            if schemas.resolve(schema).get("properties", {}).get(self.tag, {}).get("const") != tag:
                pinned = {"properties": {self.tag: {"const": tag}}, "required": [self.tag]}
                schema = {"allOf": [schema, pinned]}
            variants.append(schema)
        return {"oneOf": variants}
