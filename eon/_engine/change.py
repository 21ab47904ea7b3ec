"""Rules about a change. They run once a value is complete, beside the one that it replaces.

So they choose no alternative of a sum, and see a record that is cleared or replaced.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

from eon._engine.modes import Run
from eon._engine.needs import Inputs, Partial, Route
from eon._engine.nodes.node import Node
from eon._engine.nodes.record import RecordNode, is_record
from eon._engine.rejection import Rejected, note
from eon._engine.rules import part_sent
from eon._host import host
from eon._markers import ABSENT, FAILED
from eon.rules._rule import Rule

#: What `Type.read` is reading, where that is not new input: `STORED`, or a patched `Side`.
reading: ContextVar[Any] = ContextVar("reading", default=None)
STORED = object()


class Side(NamedTuple):
    """A value before or after a change, and its type. After, it may have failed."""

    node: Node
    value: Any
    inputs: Inputs


@contextmanager
def reading_as(what: Any) -> Iterator[None]:
    token = reading.set(what)
    try:
        yield
    finally:
        reading.reset(token)


def loading() -> AbstractContextManager[None]:
    """Return a context in which terms are stored data, so that rules about a change are left out.

    Provisional.
    """
    return reading_as(STORED)


def may_judge_change(node: Node, *, is_new: bool = False) -> bool:
    """Return whether there may be such a rule in a type. For a new value, ask after reading it."""
    if not (Rule._any_reads_stored and node.change_watchers):
        return False
    return not is_new or any(each.has_change_rules for each in node.change_watchers)


def with_change_rules(
    produce: Callable[[], Any], node: Node, inputs: Inputs, run: Run, before: Side | None, sent: Any
) -> Any:
    """Return the value that a function produces, or raise `Rejected` with all that is wrong."""
    rejected = None
    try:
        value = produce()
    except Rejected as failure:
        rejected, value = failure, failure.remains
    if may_judge_change(node, is_new=before is None):
        found = judge_change(before, Side(node, value, inputs), sent, run)
        # A record's own validate() comes after its rules, and only if they hold.
        if found and (rejected is None or getattr(value, "refused", None) is not None):
            raise found
        rejected = joined(rejected, found)
    if rejected is not None:
        raise rejected
    return value


def judge_change(before: Side | None, after: Side, sent: Any, run: Run) -> Rejected | None:
    """Run the rules about a change in a value. ``sent`` is what a partial update has for it."""
    return _Comparison(run).visit(before, after, sent, host.limits.max_depth)


class _Comparison:
    def __init__(self, run: Run, container: Node | None = None) -> None:
        self._run, self._container = run, container

    def visit(
        self, before: Side | None, after: Side | None, sent: Any, depth_left: int
    ) -> Rejected | None:
        after = self._narrowed(after)
        if depth_left < 1 or (after and (after.value is FAILED or _is_opaque(after.value))):
            return None
        before = None if before and before.value is FAILED else self._narrowed(before)
        if before and after and not _is_same_type(before.node, after.node):
            cleared = self._inside(before, None, sent, depth_left)
            return joined(cleared, self._inside(None, after, sent, depth_left))
        return self._inside(before, after, sent, depth_left)

    def _narrowed(self, side: Side | None) -> Side | None:
        """Return a value with the record or container that holds it, if that may have rules."""
        while side is not None and side.value is not FAILED:
            node, value, inputs = side
            if type(value) is Partial and value.refused is None:
                return Side(value.record[0], value, value.record[1]) if value.record else side
            value = value.refused if type(value) is Partial else value
            if value is None or value is ABSENT or not node.change_watchers:
                return None
            if node.shape in ("record", "tagged") and not is_record(value):
                return None
            if isinstance(node, RecordNode) or node.shape in ("list", "map", "tuple"):
                return Side(node, value, inputs)
            narrowed = node.narrow(value, inputs, self._run)
            side = narrowed and Side(narrowed[0], value, narrowed[1])
        return side

    def _inside(
        self, before: Side | None, after: Side | None, sent: Any, depth_left: int
    ) -> Rejected | None:
        side = after or before
        if side is None:
            return None
        inner, rejected = self, None
        if side.node.shape in ("list", "map"):
            inner, before = _Comparison(self._run, side.node), None
        old, new = self._parts(before), self._parts(after)
        for key in new | old:
            part = part_sent(sent, [key])
            if found := inner.visit(old.get(key), new.get(key), part, depth_left - 1):
                rejected = note(rejected, key, found)
        rules = side.node.rules if isinstance(side.node, RecordNode) else None
        if rules is None or not rules.of_change:
            return rejected
        if self._container is not None:
            self._container.refuse_change_rules(side.node)
        was = before and (partial(_member, before.value), before.inputs)
        scene = rules.scene(partial(_member, after and after.value), side.inputs, self._run, was)
        if after is None:
            return rules.judge(rules.of_change, scene, rejected)
        return rules.judge_update(rules.of_change, scene, sent, rejected)

    def _parts(self, side: Side | None) -> dict[Any, Side]:
        if side is None:
            return {}
        node, value, inputs = side
        if not isinstance(node, RecordNode):
            parts = node.parts(value, inputs, self._run) or {}
            return {key: Side(part, value[key], given) for key, (part, given) in parts.items()}
        member = partial(_member, value)
        return {
            key: Side(each.node, member(key), each.inputs(member, inputs, strict=False))
            for key, each in node.fields.items()
            if each.node.change_watchers
        }


def _member(record: Any, key: Any) -> Any:
    if isinstance(record, Mapping | Partial):
        return record.get(key)
    return Route(None, (str(key),), strict=False).follow(record)


def _is_opaque(value: Any) -> bool:
    return type(value) is Partial and value.record is None


def _is_same_type(a: Node, b: Node) -> bool:
    """Return whether two nodes are one, or bodies that one dynamic `Rec` has chosen."""
    faces = [each.type._display_type for each in (a, b)]
    if a is b or a.type == b.type:
        return True
    return a.shape == b.shape and faces[0] is not None and type(faces[0]) is type(faces[1])


def joined(a: Rejected | None, b: Rejected | None) -> Rejected | None:
    if a is None or b is None:
        return a or b
    a.children += b.children
    a.broken = (*a.broken, *b.broken)
    a.count += b.count
    return a
