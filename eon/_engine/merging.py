"""A record checked one field at a time, over a stored value if there is one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

from eon._engine.modes import ADOPT, READ, WRITE, Run
from eon._engine.rejection import Rejected, note
from eon._markers import ABSENT, FAILED

if TYPE_CHECKING:
    from eon._engine.needs import Inputs
    from eon._engine.nodes.node import Node
    from eon._engine.nodes.record import Field, RecordNode


class Whole(dict[Any, Any]):
    """A record in a partial update that replaces the stored one, rather than merging into it."""


class Layout(Protocol):
    """What `overlay` asks of a type. An adapter's `Description` is one."""

    @property
    def shape(self) -> str: ...
    @property
    def dynamic(self) -> bool: ...
    @property
    def tag(self) -> Any: ...
    @property
    def fields(self) -> Mapping[Any, Layout]: ...
    @property
    def variants(self) -> Mapping[Any, Layout]: ...


def overlay(stored: Any, changes: Any, depth_left: int, layout: Layout | None = None) -> Any:
    """Return the term that a partial update of a term amounts to, checking nothing.

    Records merge, unless their tag changes. Without a layout, every object counts as a record.
    """
    merges = isinstance(changes, Mapping) and not isinstance(changes, Whole)
    if depth_left < 1 or not (merges and isinstance(stored, Mapping)):
        return changes
    if layout is not None and (tag := layout.tag) is not None:
        if changes.get(tag, stored.get(tag)) != stored.get(tag):
            return changes
        layout = next((v for name, v in layout.variants.items() if name == stored.get(tag)), None)
    elif layout is not None and layout.shape != "record":
        return changes
    fields = None if layout is None or layout.dynamic else layout.fields
    merged = dict(stored)
    for key, item in changes.items():
        if fields is None or key in fields:
            item = overlay(
                stored.get(key), item, depth_left - 1, None if fields is None else fields[key]
            )
        merged[key] = item
    return merged


def adopt(node: Node, attribute: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
    """Return a valid value as it is. Of anything else, read the parts that are not values."""
    try:
        node.apply(WRITE, attribute, run, depth_left, inputs)
    except Rejected:
        return node.apply(ADOPT, attribute, run, depth_left, inputs)
    return attribute


class Steps:
    """The values found so far. Fields must be taken in the record's order."""

    def __init__(
        self,
        record: RecordNode,
        inputs: Inputs,
        run: Run,
        depth_left: int,
        stored: Mapping[Any, Any] | None = None,
        old_inputs: Inputs | None = None,
    ) -> None:
        self.record, self.inputs, self.run, self.depth_left = record, inputs, run, depth_left
        self.stored, self.old_inputs = stored, old_inputs or {}
        #: Each field's value or `FAILED`; an absent field has no entry.
        self.values: dict[Any, Any] = {}

    def step(self, field: Field, term: Any) -> Any:
        """Return a field's value or `ABSENT`, given what was sent or `ABSENT`."""
        self.values[field.key] = FAILED
        inputs = field.inputs(self.values, self.inputs)
        if self.stored is None:
            return self.put(field, self._fresh(field, term, inputs))
        stored = self.stored.get(field.key, ABSENT)
        if stored is ABSENT or isinstance(term, Whole):
            value = ABSENT if term is ABSENT else self._fresh(field, term, inputs)
            return self.put(field, value)
        old = field.inputs(self.stored, self.old_inputs)
        if term is ABSENT:
            return self.put(
                field, field.node.refresh(stored, old, inputs, self.run, self.depth_left)
            )
        return self.put(
            field, field.node.update(stored, term, old, inputs, self.run, self.depth_left)
        )

    def adopt(self, field: Field, attribute: Any) -> Any:
        """Like `step`, for what may be a value already: a valid one is left alone."""
        self.values[field.key] = FAILED
        inputs = field.inputs(self.values, self.inputs)
        if attribute is ABSENT:
            return self.put(field, self._fresh(field, attribute, inputs))
        return self.put(field, adopt(field.node, attribute, self.run, self.depth_left, inputs))

    def put(self, field: Field, value: Any) -> Any:
        if value is ABSENT:
            self.values.pop(field.key, None)
        else:
            self.values[field.key] = value
        return value

    def _fresh(self, field: Field, term: Any, inputs: Inputs) -> Any:
        if term is ABSENT:
            if field.optional is None:
                raise field.missing()
            term = field.optional.default(inputs, self.run)
        if term is ABSENT:
            return ABSENT
        return field.node.apply(READ, term, self.run, self.depth_left, inputs)

    def result(self) -> dict[Any, Any]:
        return {key: self.values[key] for key in self.record.fields if key in self.values}

    def unknown(
        self, term: Mapping[Any, Any], rejected: Rejected | None
    ) -> tuple[dict[Any, Any], Rejected | None]:
        """Apply the record's policy on unknown keys: return those kept, and the rejection."""
        if self.record.unknown == "keep":
            return self.record.keep_unknown(term, self.depth_left, rejected)
        if self.record.unknown == "reject":
            return {}, self.record.refuse_unknown(term, rejected)
        return {}, rejected

    def merge(self, changes: Mapping[Any, Any]) -> dict[Any, Any]:
        """Take every field, and return the whole record."""
        rejected = None
        for field in self.record.order:
            try:
                self.step(field, changes.get(field.key, ABSENT))
            except Rejected as child:
                rejected = note(rejected, field.key, child)
        kept, rejected = self.unknown(changes, rejected)
        if rejected is not None:
            raise self.record.in_order(rejected)
        undeclared = {k: v for k, v in (self.stored or {}).items() if k not in self.record.fields}
        return self.result() | undeclared | kept
