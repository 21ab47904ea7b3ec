"""What the types have said during one submit, so that each runs once.

A form asks whether a field changed, cleans it, and has its model clean it again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import partial
from typing import Any

from eon._engine.batches import Batch
from eon._engine.modes import Run
from eon._engine.plan import Field
from eon._engine.rejection import Rejected
from eon._equality import same


class Memo:
    """Give one to several walks over the same input, under the same context."""

    def __init__(self) -> None:
        self._calls: dict[Hashable, list[tuple[str, tuple[Any, ...], Any]]] = defaultdict(list)
        #: By key, what dependants have of a record that was refused.
        self.remains: dict[Any, Any] = {}
        #: What the types have looked up.
        self.batch = Batch()

    def call(
        self, field: Field, method: Any, arguments: tuple[Any, ...], run: Run, depth_left: int
    ) -> Any:
        """Call a node's ``read``, ``adopt`` or ``refresh``, unless the outcome is known.

        The first argument is what is checked, and the last are the inputs.
        """
        calls, name = self._calls[field.key, field.node.type], method.__name__
        if field.node.looks_up:
            method = partial(self.batch.call, method)
        try:
            for called, given, outcome in calls:
                if name == called and same(arguments, given):
                    if isinstance(outcome, Rejected):
                        raise outcome.with_traceback(None)
                    return _copy(outcome)
                if name == "adopt" and same(arguments, (outcome, given[-1])):
                    return arguments[0]
            given = _copy(arguments)
        except RecursionError:
            return method(*arguments, run, depth_left)  # The type will say that it is too deep.
        try:
            value = method(*arguments, run, depth_left)
        except Rejected as rejected:
            calls.append((name, given, rejected))
            raise
        calls.append((name, given, _copy(value)))
        return value


def _copy(value: Any) -> Any:
    """Copy the containers, which a hook may change in place."""
    if isinstance(value, dict):
        return {key: _copy(item) for key, item in value.items()}
    if type(value) in (list, tuple, set):
        return type(value)(map(_copy, value))
    return value
