"""A record checked one field at a time, in a loop that the caller writes."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from eon._engine.change import Side, joined, judge_change, may_judge_change
from eon._engine.modes import DUMP, Run
from eon._engine.needs import Inputs, Partial
from eon._engine.nodes.node import Node
from eon._engine.nodes.rec import RecNode
from eon._engine.nodes.record import RecordNode
from eon._engine.rejection import Rejected, reporting
from eon._engine.rules import EVERYTHING
from eon._engine.secrets import SecretNames, Secrets
from eon._engine.walk import BaseWalk, Converted, Sent
from eon._errors import DeclError
from eon._host import host
from eon._markers import ABSENT, FAILED


class FieldCheck:
    """Made by `Binding.fields`. Settle each key of `order` in turn, and then `finish`.

    `check` and `adopt` return the value, or `ABSENT`. They raise `CheckError` with paths that
    start inside the field, and with no issues if the field was skipped for a failed sibling.
    """

    def __init__(
        self, node: Node, inputs: Inputs, run: Run, stored: Any, old: Inputs, secret: SecretNames
    ) -> None:
        self._secrets = partial(Secrets, node, secret)
        self._rec = node if isinstance(node, RecNode) else None
        record = node if self._rec is None else self._rec.body
        if not isinstance(record, RecordNode):
            raise DeclError(f"{node.type} is not a record with fixed fields; check it whole.")
        if self._rec is not None:
            with reporting(self._secrets()):
                self._params = node.arguments.resolve(inputs, run, None)
            inputs = self._rec.feed(record, self._params, {})
            old = self._rec.feed(record, node.arguments.known(old, run.context), {})
        self._record = record
        self._walk = _ByHand(record.ordered, run, host.limits.max_depth - 1, inputs, old)
        self._walk.merges = stored is not None
        self._walk.before = {} if stored is None else record.stored(stored)
        #: The keys, each after those that it takes parameters from.
        self.order: list[Any] = list(record.ordered)

    def check(self, key: Any, term: Any = ABSENT) -> Any:
        """Check what was sent for a key. In an update, an unsent key gives its stored value."""
        with reporting(self._secrets(key)):
            return self._walk.take(
                key, term if term is ABSENT and self._walk.merges else Sent(term)
            )

    def adopt(self, key: Any, attribute: Any = ABSENT) -> Any:
        """Leave a valid value as it is, and read anything else as a term."""
        with reporting(self._secrets(key)):
            return self._walk.take(key, (Sent if attribute is ABSENT else Converted)(attribute))

    def put(self, key: Any, value: Any) -> None:
        """Settle a key unchecked, or change what it settled to: a value, `ABSENT` or `FAILED`."""
        self._walk.put(self._record.fields[key].key, value)

    def dump(self, key: Any, value: Any) -> Any:
        """As `Binding.dump`, with parameters from the keys settled so far."""
        with reporting(self._secrets(key)):
            return self._walk.dump(key, value)

    def unknown(self, term: Mapping[Any, Any]) -> dict[Any, Any]:
        """Return the undeclared entries that the record keeps; `CheckError` if it rejects them."""
        with reporting():
            kept, rejected = self._record.unknown_keys.apply(term, host.limits.max_depth - 1, None)
            if rejected is not None:
                raise self._record.refusal(rejected)
        return kept

    def finish(self, kept: Mapping[Any, Any] | None = None) -> dict[Any, Any]:
        """Run the record's rules and its ``validate()``, and return the record.

        If a field failed, the `CheckError` has only the issues of rules that do not read it.
        """
        values = ((key, self._walk.value(key)) for key in self._record.fields)
        value = {key: item for key, item in values if item is not ABSENT} | dict(kept or {})
        with reporting(self._secrets()):
            if rejected := self._broken_rules():
                raise rejected
            if any(each is FAILED for each in value.values()):
                raise Rejected
            if self._rec is not None:
                self._rec.run_rule(value, self._params, value)
        return value

    def _broken_rules(self) -> Rejected | None:
        record, walk, rejected = self._record, self._walk, None
        before = Side(record, walk.before, walk._old_outer) if walk.merges else None
        sent = {key: walk._merged.get(key, EVERYTHING) for key in walk._touched}
        if (rules := record.rules) is not None:
            old = before and (walk.old_value, walk._old_outer)
            scene = rules.scene(walk.remains, walk._outer, walk._run, old)
            rejected = rules.judge_update(rules.of_value, scene, sent, None)
        if may_judge_change(record):
            after = Side(record, Partial(walk.remains, (record, walk._outer)), walk._outer)
            rejected = joined(rejected, judge_change(before, after, sent, walk._run))
        return rejected


class _ByHand(BaseWalk):
    """A walk that settles a key only when it is told to. Until then, the key is absent."""

    before: Mapping[Any, Any]
    _next: Any

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self._values = dict.fromkeys(self._fields, ABSENT)

    def take(self, key: Any, given: Any) -> Any:
        del self._values[key]
        self._next = given
        return self.value(key)

    def dump(self, key: Any, value: Any) -> Any:
        [field] = self._fields[key]
        return field.node.apply(DUMP, value, self._run, self._depth_left, self._inputs(field))

    def given(self, key: Any) -> Any:
        return self._next

    def stored(self, key: Any) -> Any:
        return self.before.get(key, ABSENT)

    def is_touched(self, key: Any) -> bool:
        return True

    def _refuse(self, key: Any, rejected: Rejected) -> None:
        raise rejected
