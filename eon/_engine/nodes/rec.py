"""The node of a `Rec`: a record behind its own parameters, and its rule."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

from eon._engine.merging import Whole
from eon._engine.modes import DUMP, READ, Mode, Op, Run
from eon._engine.needs import Inputs, Need, Partial, route
from eon._engine.nodes.composite import Body, CompositeNode
from eon._engine.nodes.node import Node
from eon._engine.nodes.record import MergingNode, RecordNode, is_record, open_record
from eon._engine.nodes.tagged import TaggedNode
from eon._engine.record_rules import RecordRules
from eon._engine.rejection import Rejected, note
from eon._engine.shapes import restored
from eon._equality import same
from eon._host import host
from eon._markers import FAILED

if TYPE_CHECKING:
    from eon._engine.codegen.source import Expressions, Function, Source
    from eon._engine.kinds import RecType
    from eon._engine.schema import Schemas
    from eon._parameters import Params


class RecNode(CompositeNode, MergingNode):
    type: RecType

    def chooser(self, term: Any, params: Params) -> Any:
        return self.arguments.owner(params).decl(term, params)

    def compile(self, mode: Mode) -> Function:
        if self.body and self._only_passes_on(mode) and not (self.visible or self.body.needs):
            return self.body.function(mode)
        return super().compile(mode)

    def _only_passes_on(self, mode: Mode) -> bool:
        return not (self.has_rule and mode.validating) and not mode.traced

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        params = self.params(mode, term, run, depth_left, inputs)
        if self.dynamic and not (mode.op is Op.DUMP and is_record(term)):
            term = open_record(self.type, mode, term, run, depth_left)
        if mode.has_terms:
            body = self.body_for_term(term, params, inputs)
        else:
            body = self.body_for_value(term, params, inputs, run, depth_left)
        try:
            result = body[0].apply(mode, term, run, depth_left, body[1])
        except Rejected as rejected:
            self.note_choice(rejected, body[0], term)
            raise
        if mode.validating:
            if self.dynamic and not mode.reading:
                self.confirm_choice(mode, body, result, term, run, depth_left, inputs)
            self.run_rule(result if mode.reading else dict(term), params, term)
        return result

    def body_for_value(
        self, value: Any, params: Params, inputs: Inputs, run: Run, depth_left: int
    ) -> Body:
        """Choose from a guess at the dump, and then again from what the plain fields dump to."""
        if not self.dynamic:
            return self.body_for_term(value, params, inputs)
        if not isinstance(value, Mapping):
            value = {k: v for k, v in getattr(value, "__dict__", {}).items() if k[:1] != "_"}
        guess = super().body_for_value(value, params, inputs, run, depth_left)
        better = dict(value)
        for key, (node, given) in (guess[0].parts(better, guess[1], run) or {}).items():
            if node.shape == "value":
                with suppress(Rejected):
                    better[key] = node.apply(DUMP, value[key], run, depth_left, given)
        if same(better, value):
            return guess
        return super().body_for_value(better, params, inputs, run, depth_left)

    def emit(self, out: Source, term: str, result: str, inputs: Expressions) -> None:
        """Call the body directly where this node would only hand its parameters on."""
        values = self._plain_parameters(out, inputs)
        if self.body is None or values is None or not self._only_passes_on(out.mode):
            return super().emit(out, term, result, inputs)
        routes = {need: route(need, self.visible) for need in self.body.needs}
        if any(way and way.rest for way in routes.values()):
            return super().emit(out, term, result, inputs)
        passed = {need: values[str(way.key)] for need, way in routes.items() if way}
        siblings = [inputs[need] for need in self.arguments.needs]
        if not siblings:
            return self.body.emit(out, term, result, passed)
        with out.block("if " + " or ".join(f"{s} is None or {s} is FAILED" for s in siblings)):
            super().emit(out, term, result, inputs)
        with out.block("else"):
            return self.body.emit(out, term, result, passed)

    def _plain_parameters(self, out: Source, inputs: Expressions) -> dict[str, str] | None:
        """Return an expression for each parameter, if they need no work when they are there."""
        values = {name: out.constant(v, name) for name, v in self.arguments.constants.items()}
        for name, source in self.arguments.sources.items():
            if not isinstance(source, Need) or source not in inputs:
                return None
            if self.type._params[name].prepare is not None:
                return None
            values[name] = inputs[source]
        return values

    def run_rule(self, value: Any, params: Params, term: Any) -> None:
        try:
            super().run_rule(value, params, term)
        except Rejected as rejected:
            blamed = {problem.path[0]: FAILED for problem in rejected.problems if problem.path}
            rejected.remains = Partial({**value, **blamed}.get, refused=value)
            raise

    # Partial updates

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        if not is_record(stored):
            return self.apply(READ, changes, run, depth_left, new)
        params = self.arguments.resolve(new, run, changes)
        old_params = self.arguments.known(old, run.context)
        if self.body is None:
            changes = open_record(self.type, READ, changes, run, depth_left)
            value = self._update_dynamic(stored, changes, old_params, params, run, depth_left)
        else:
            before, after = (self.feed(self.body, each, {}) for each in (old_params, params))
            value = self.body.update(stored, changes, before, after, run, depth_left)
        self.run_rule(value, params, changes)
        return value

    def _update_dynamic(
        self,
        stored: Any,
        changes: dict[Any, Any],
        old_params: Params,
        params: Params,
        run: Run,
        depth_left: int,
    ) -> Any:
        try:
            was, before = self.body_for_value(stored, old_params, {}, run, depth_left)
            dumped = was.apply(DUMP, stored, run, depth_left, before)
        except Rejected:
            old, term = None, changes
        else:
            old = was, before
            term = _overlaid([old], stored, dumped, changes, run, depth_left)
        now, after = new = self.body_for_term(term, params, {})
        try:
            if old is None:
                return now.apply(READ, changes, run, depth_left, after)
            return self._update_body(stored, dumped, changes, old, new, run, depth_left)
        except Rejected as rejected:
            self.note_choice(rejected, now, term)
            raise

    def _update_body(
        self,
        stored: Any,
        dumped: Any,
        changes: Any,
        old: Body,
        new: Body,
        run: Run,
        depth_left: int,
    ) -> Any:
        (was, before), (now, after) = old, new
        if now is was:
            return now.update(stored, changes, before, after, run, depth_left)
        old_fields, new_fields = (cast("RecordNode", node).fields for node in (was, now))
        if old_fields.keys() != new_fields.keys():
            # Another alternative: what was sent replaces the record, and must be complete.
            return now.apply(
                READ, changes or was.redump(stored, before, run, depth_left), run, depth_left, after
            )
        # The same keys under other types: stored fields whose type changed are read again.
        retyped = [
            key
            for key, each in new_fields.items()
            if key in dumped and not _same_use(old_fields[key].node, before, each.node, after)
        ]
        values = cast("RecordNode", was).stored(stored)
        for key in retyped:
            if key in changes and not isinstance(changes[key], Mapping):
                continue  # What was sent replaces it.
            field = old_fields[key]
            try:
                dumped[key] = field.node.redump(
                    values[key], field.inputs(values.get, before), run, depth_left - 1
                )
            except Rejected as child:
                raise note(None, key, child) from None
        kept = {key: value for key, value in values.items() if key not in retyped}
        again = {key: dumped[key] for key in retyped}
        sent = _overlaid([old, new], values, again, changes, run, depth_left)
        return now.update(kept, sent, {**after, **_by_name(before)}, after, run, depth_left)

    # Structure

    def member(self, key: str) -> Node | bool:
        return True if self.body is None else self.body.member(key)

    def narrow(self, value: Any, inputs: Inputs, run: Run) -> tuple[Node, Inputs] | None:
        params = self.arguments.known(inputs, run.context)
        try:
            return self.body_for_value(value, params, inputs, run, host.limits.max_depth)
        except Rejected:
            return None

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        if self.body is None:
            return {"type": "object"}
        return self.body.schema(schemas, self.feed_known(self.body, inputs, schemas.run.context))

    def schema_notes(self) -> list[str]:
        if (declared := self.type._declared_rules()) is None:
            return []
        if isinstance(self.body, RecordNode) and self.body.rules is not None:
            return [each.describe_for_sender({}, ()) for each in self.body.rules.all]
        # No field's type is known yet, so any of them may be a secret.
        bound = RecordRules(declared, self.type, {}).all
        keys = [subject.way.key for each in bound for subject in each.reads]
        return [each.describe_for_sender({}, keys) for each in bound]


def _overlaid(
    types: list[Body], value: Any, dumped: Any, changes: Any, run: Run, depth_left: int
) -> Any:
    """Return a value's dump with changes. They merge only where each type has a record."""
    merges = isinstance(changes, Mapping) and not isinstance(changes, Whole)
    if depth_left < 1 or not (types and merges and isinstance(dumped, Mapping)):
        return changes
    fields: dict[Any, list[Body]] = {}
    for node, inputs in types:
        if (record := _merging_record(node, inputs, value, changes, run)) is None:
            return changes
        value = dict(record[0].stored(value))
        for key, part in (record[0].parts(value, record[1], run) or {}).items():
            fields.setdefault(key, []).append(part)
    return dict(dumped) | {
        key: _overlaid(
            fields.get(key, []), value.get(key), dumped.get(key), item, run, depth_left - 1
        )
        for key, item in changes.items()
    }


def _merging_record(
    node: Node, inputs: Inputs, value: Any, changes: Mapping[Any, Any], run: Run
) -> tuple[RecordNode, Inputs] | None:
    """Return the record that a type has for a value, unless the changes replace it."""
    while not isinstance(node, RecordNode):
        narrowed = node.narrow(value, inputs, run)
        if narrowed is None:
            return None
        is_retagged = isinstance(node, TaggedNode) and node.tag in changes
        if is_retagged and (node.narrow(changes, inputs, run) or [None])[0] is not narrowed[0]:
            return None
        node, inputs = narrowed
    return (node, inputs) if is_record(value) else None


def _by_name(inputs: Inputs) -> Inputs:
    """Return the inputs other than slots, which each plan numbers in its own way."""
    return {need: value for need, value in inputs.items() if isinstance(need.name, str)}


def _same_use(was: Node, before: Inputs, now: Node, after: Inputs) -> bool:
    """Return whether two nodes of different plans stand for one type with the same arguments."""
    return was is now or same(restored(was.type, before), restored(now.type, after))
