"""Making one diff of two.

A diff does not say whether ``/a/0`` is in a list or in an object, so changes are merged only
where the result is right for both.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from eon._diffs.apply import apply_in_place
from eon._diffs.changes import NOTHING, Change, to_changes, to_operations
from eon._diffs.documents import equal_docs
from eon._diffs.operations import Diff, Pointer, is_inside, may_be_in_list, read_patch, write_patch
from eon._errors import PatchError


def squash(first: object, second: object) -> Diff | None:
    """Return one diff that does what ``first`` and then ``second`` do, or ``None`` if nothing.

    Changes to the same place are merged, and the result can be undone if both diffs can. As in
    `reverse_diff`, an ``add`` is taken to overwrite nothing. Patches that are not in the form of
    a diff are joined as they are. Raises `PatchError` if either is malformed, or if the result
    has more operations than a patch may have.
    """
    operations = read_patch(first) + read_patch(second)
    try:
        steps = to_changes(operations)
    except PatchError:
        return write_patch(operations)
    history = _History()
    for step in steps:
        if not isinstance(step, Change):
            return write_patch(operations)
        history.record(step)
    return write_patch(to_operations(history)) or None


class _History:
    """Changes in order, indexed so that finding the last one that bears on a path is cheap."""

    def __init__(self) -> None:
        self._changes: list[Change | None] = []
        # Positions in the list above, ascending.
        self._at: defaultdict[Pointer, list[int]] = defaultdict(list)
        self._at_or_inside: defaultdict[Pointer, list[int]] = defaultdict(list)
        self._shifting_items_of: defaultdict[Pointer, list[int]] = defaultdict(list)

    def __iter__(self) -> Iterator[Change]:
        return (change for change in self._changes if change and not _does_nothing(change))

    def record(self, change: Change) -> None:
        while (position := self._last_related(change)) is not None:
            earlier = self._changes[position]
            assert earlier is not None
            if is_inside(change.path, earlier.path):
                if _edit_inside(earlier.new, earlier.path, change):
                    return
                break
            if earlier.path == change.path and _follows(earlier, change):
                self._merge_at(position, Change(change.path, earlier.old, change.new))
                return
            if not is_inside(earlier.path, change.path):
                break
            if not _edit_inside(change.old, change.path, earlier.inverse()):
                break
            self._changes[position] = None
        self._append(change)

    def _merge_at(self, position: int, merged: Change) -> None:
        earlier = self._changes[position]
        self._changes[position] = None if _does_nothing(merged) else merged
        if earlier and _may_shift_items(merged) and not _may_shift_items(earlier):
            self._shifting_items_of[merged.path[:-1]].append(position)

    def _append(self, change: Change) -> None:
        position, path = len(self._changes), change.path
        self._changes.append(change)
        self._at[path].append(position)
        for length in range(len(path) + 1):
            self._at_or_inside[path[:length]].append(position)
        if _may_shift_items(change):
            self._shifting_items_of[path[:-1]].append(position)

    def _last_related(self, change: Change) -> int | None:
        """Return the position of the last change that this one could not swap places with."""
        path = change.path
        indexes = [self._at_or_inside.get(path[:-1] if _may_shift_items(change) else path)]
        for length, token in enumerate(path):
            indexes.append(self._at.get(path[:length]))
            if may_be_in_list(token):
                indexes.append(self._shifting_items_of.get(path[:length]))
        found = (self._last(positions) for positions in indexes if positions)
        return max((position for position in found if position is not None), default=None)

    def _last(self, positions: list[int]) -> int | None:
        while positions and self._changes[positions[-1]] is None:
            positions.pop()
        return positions[-1] if positions else None


def _may_shift_items(change: Change) -> bool:
    return (change.old is NOTHING or change.new is NOTHING) and may_be_in_list(change.path[-1])


def _does_nothing(change: Change) -> bool:
    return equal_docs(change.old, change.new, typed=True)


def _follows(earlier: Change, later: Change) -> bool:
    return equal_docs(earlier.new, later.old)


def _edit_inside(value: Any, path: Pointer, change: Change) -> bool:
    """Make a change inside the value that stands at ``path``, and return whether it fitted."""
    relative = Change(change.path[len(path) :], change.old, change.new)
    try:
        apply_in_place(value, to_operations([relative]), overwrite=False)
    except PatchError:
        return False
    return True
