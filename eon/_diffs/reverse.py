"""Undoing a diff."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from eon._diffs.apply import apply_in_place
from eon._diffs.changes import Change, to_changes, to_operations
from eon._diffs.documents import copy_doc
from eon._diffs.operations import Diff, Operation, read_patch, write_patch


def reverse_diff(diff: object) -> Diff | None:
    """Return the diff that undoes ``diff``, or ``None`` if that has no operations.

    Raises `PatchError` for a patch that does not record enough to be undone, such as a ``remove``
    with no ``test`` before it. An ``add`` is taken to have overwritten nothing, as in every diff.
    """
    return write_patch(_undoing(diff)) or None


def revert_patch(doc: Any, diff: object) -> Any:
    """Return a copy of a document with a diff undone.

    A key that the diff removed, and that has come back since, is a `Conflict`. Errors give the
    index of the operation in ``diff``.
    """
    operations = _undoing(diff)
    return apply_in_place(copy_doc(doc), operations, overwrite=False)


def _undoing(diff: object) -> list[Operation]:
    return list(to_operations(map(_inverse, reversed(to_changes(read_patch(diff))))))


def _inverse(step: Change | Operation) -> Change | Operation:
    if isinstance(step, Change):
        return step.inverse()
    if step.op == "move":
        return replace(step, path=step.source, source=step.path)
    return step
