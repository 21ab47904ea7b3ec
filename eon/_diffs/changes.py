"""A patch seen as changes, each of which knows the value before it and the value after it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from eon._diffs.operations import END, Operation, Pointer, is_inside, may_be_in_list
from eon._errors import PatchError
from eon._messages import _, render

#: The old value of an addition, and the new value of a removal.
NOTHING: Any = object()


@dataclass(slots=True)
class Change:
    """An addition, removal or replacement. ``index`` is its operation's place in a patch."""

    path: Pointer
    old: Any
    new: Any
    index: int = 0

    def inverse(self) -> Change:
        return Change(self.path, self.new, self.old, self.index)


def to_operations(steps: Iterable[Change | Operation]) -> Iterator[Operation]:
    for step in steps:
        if isinstance(step, Operation):
            yield step
        elif step.old is NOTHING:
            yield Operation(step.index, "add", step.path, step.new)
        else:
            yield Operation(step.index, "test", step.path, step.old)
            if step.new is NOTHING:
                yield Operation(step.index, "remove", step.path)
            else:
                yield Operation(step.index, "replace", step.path, step.new)


def to_changes(operations: Iterable[Operation]) -> list[Change | Operation]:
    """Join each operation with the test before it; moves and other tests stay as they are.

    Raises `PatchError` if an operation does not record enough to be undone.
    """
    steps: list[Change | Operation] = []
    for operation in operations:
        if operation.op == "test":
            steps.append(operation)
        elif operation.op == "copy":
            raise _irreversible(operation, _("it does not record the value copied"))
        elif operation.op == "move":
            if operation.path[-1:] == (END,) or is_inside(operation.source, operation.path):
                raise _irreversible(operation, _("the value cannot be moved back from there"))
            steps.append(operation)
        else:
            steps.append(_to_change(operation, steps))
    return steps


def _to_change(operation: Operation, earlier: list[Change | Operation]) -> Change:
    """Return an operation's change, taking the test that it uses off ``earlier``."""
    path, adds = operation.path, operation.op == "add"
    new = NOTHING if operation.op == "remove" else operation.value
    last = earlier[-1] if earlier else None
    may_insert = adds and bool(path) and may_be_in_list(path[-1])
    if isinstance(last, Operation) and last.op == "test" and last.path == path and not may_insert:
        earlier.pop()
        return Change(path, last.value, new, operation.index)
    if not adds or not path:
        raise _irreversible(operation, _("no test just before it records the old value"))
    if path[-1] == END:
        raise _irreversible(operation, _('"-" does not record the index'))
    return Change(path, NOTHING, new, operation.index)


def _irreversible(operation: Operation, cause: str) -> PatchError:
    details = {"operation": operation, "cause": render(cause, {})}
    return PatchError(render(_("{operation} cannot be undone: {cause}."), details))
