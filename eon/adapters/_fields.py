"""A record checked one field at a time, with the adapter's own steps in between."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from eon._engine.merging import Steps
from eon._engine.modes import DUMP, Run
from eon._engine.nodes.rec import RecNode
from eon._engine.nodes.record import RecordNode
from eon._engine.rejection import Rejected, reporting
from eon._engine.secrets import SecretNames, Secrets
from eon._errors import DeclError
from eon._host import host
from eon._markers import ABSENT, FAILED

if TYPE_CHECKING:
    from eon._engine.needs import Inputs
    from eon._engine.nodes.node import Node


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
            with reporting():
                self._params = node.arguments.resolve(inputs, run, None)
            inputs = self._rec.feed(record, self._params, {})
            old = self._rec.feed(record, node.arguments.known(old, run.context), {})
        stored = None if stored is None else record.stored(stored)
        self._fields = record.fields
        self._steps = Steps(record, inputs, run, host.limits.max_depth - 1, stored, old)
        #: The keys, each after those that it takes parameters from.
        self.order: list[Any] = [field.key for field in record.order]

    def check(self, key: Any, term: Any = ABSENT) -> Any:
        """Check what was sent for a key. In an update, an unsent key gives its stored value."""
        with reporting(self._secrets(key)):
            return self._steps.step(self._fields[key], term)

    def adopt(self, key: Any, attribute: Any = ABSENT) -> Any:
        """Leave a valid value as it is, and read anything else as a term."""
        with reporting(self._secrets(key)):
            return self._steps.adopt(self._fields[key], attribute)

    def put(self, key: Any, value: Any) -> None:
        """Settle a key unchecked, or change what it settled to: a value, `ABSENT` or `FAILED`."""
        self._steps.put(self._fields[key], value)

    def dump(self, key: Any, value: Any) -> Any:
        """As `Binding.dump`, with parameters from the keys settled so far."""
        steps, field = self._steps, self._fields[key]
        inputs = field.inputs(steps.values, steps.inputs)
        with reporting(self._secrets(key)):
            return field.node.apply(DUMP, value, steps.run, steps.depth_left, inputs)

    def unknown(self, term: Mapping[Any, Any]) -> dict[Any, Any]:
        """Return the undeclared entries that the record keeps; `CheckError` if it rejects them."""
        with reporting():
            kept, rejected = self._steps.unknown(term, None)
            if rejected is not None:
                raise self._steps.record.in_order(rejected)
        return kept

    def finish(self, kept: Mapping[Any, Any] | None = None) -> dict[Any, Any]:
        """Run the record's own rule, and return the record.

        If a field failed, the rule is not run, and the `CheckError` has no issues.
        """
        value = {**self._steps.result(), **(kept or {})}
        with reporting(self._secrets()):
            if any(each is FAILED for each in value.values()):
                raise Rejected
            if self._rec is not None:
                self._rec.run_rule(value, self._params, value)
        return value
