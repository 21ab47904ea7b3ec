"""Finding the diff between two documents."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import Any

from eon._diffs.align import unmatched
from eon._diffs.changes import NOTHING, Change, to_operations
from eon._diffs.documents import copy_doc
from eon._diffs.operations import END, Diff, Pointer, write_patch
from eon._host import host

#: Each operation repeats its path, so a value whose path is longer is replaced whole.
_LONGEST_PATH = 1_000


def diff_docs(old: Any, new: Any) -> Diff:
    """Return the JSON Patch from ``old`` to ``new``, which is empty if they are equal.

    A ``test`` comes before each ``replace`` and ``remove``. ``True``, ``1`` and ``1.0`` all
    differ. Raises `PatchError` if a document is not JSON or is nested too deeply.
    """
    old, new = copy_doc(old), copy_doc(new)
    edit = _Comparer().compare((), old, new)
    # A change takes two operations, if not in the diff then in its reverse.
    budget = host.limits.max_patch_operations // 2
    return write_patch(to_operations(_choose_changes(edit, budget))) if edit else []


@dataclass(slots=True)
class _Edit:
    """A change, and the smaller edits that do the same; ``count`` is how many at the finest."""

    whole: Change
    parts: list[_Edit]
    count: int


def _edit(path: Pointer, old: Any, new: Any, parts: list[_Edit] | None = None) -> _Edit:
    parts = parts or []
    return _Edit(Change(path, old, new), parts, sum(part.count for part in parts) or 1)


def _choose_changes(edit: _Edit, budget: int) -> Iterator[Change]:
    """Yield at most ``budget`` changes, replacing whole the values that would need the most."""
    if not edit.parts or len(edit.parts) > budget:
        yield edit.whole
        return
    spare = budget - len(edit.parts)
    shares = [1] * len(edit.parts)
    for position, part in sorted(enumerate(edit.parts), key=lambda entry: entry[1].count):
        shares[position] = min(part.count, spare + 1)
        spare -= shares[position] - 1
    for part, share in zip(edit.parts, shares, strict=True):
        yield from _choose_changes(part, share)


class _Comparer:
    def __init__(self) -> None:
        self._labels_by_content: dict[str, str] = {}
        self._labels_by_id: dict[int, str] = {}

    def compare(self, path: Pointer, old: Any, new: Any) -> _Edit | None:
        if old is NOTHING or new is NOTHING:
            return _edit(path, old, new)
        if self._label(old) == self._label(new):
            return None
        if sum(map(len, path)) <= _LONGEST_PATH:
            if type(old) is type(new) is dict:
                return _edit(path, old, new, self._compare_objects(path, old, new))
            if type(old) is type(new) is list:
                return _edit(path, old, new, self._compare_lists(path, old, new))
        return _edit(path, old, new)

    def _compare_objects(
        self, path: Pointer, old: dict[str, Any], new: dict[str, Any]
    ) -> list[_Edit]:
        # Adding this key would read as appending to a list, which cannot be undone.
        if (END in old) != (END in new):
            return []
        return [
            edit
            for key in old | new
            if (edit := self.compare((*path, key), old.get(key, NOTHING), new.get(key, NOTHING)))
        ]

    def _compare_lists(self, path: Pointer, old: list[Any], new: list[Any]) -> list[_Edit]:
        edits = []
        kept = len(old)
        for xs, ys in unmatched([*map(self._label, old)], [*map(self._label, new)]):
            # Edits run left to right, so all before this stretch is already as in the new list.
            index = ys.start
            for before, after in self._pair(old[xs.start : xs.stop], new[ys.start : ys.stop]):
                if edit := self.compare((*path, str(index)), before, after):
                    edits.append(edit)
                    kept -= before is not NOTHING and not edit.parts
                index += after is not NOTHING
        return edits if kept or len(edits) == 1 else []

    def _pair(self, old: list[Any], new: list[Any]) -> list[tuple[Any, Any]]:
        """Pair changed items, with those left over in the place that keeps alike ones together."""
        count = min(len(old), len(new))
        if len(old) == len(new) or not count:
            return list(zip_longest(old, new, fillvalue=NOTHING))
        ends = list(zip(old[-count:], new[-count:], strict=True))
        gains = (self._likeness(old[i], new[i]) - self._likeness(*ends[i]) for i in range(count))
        _, split = max((gain, i) for i, gain in enumerate(accumulate(gains, initial=0)))
        rest = count - split
        starts = zip_longest(old[: len(old) - rest], new[: len(new) - rest], fillvalue=NOTHING)
        return [*starts, *ends[split:]]

    def _likeness(self, old: Any, new: Any) -> int:
        if type(old) is type(new) is dict:
            return sum(self._label(old[key]) == self._label(new[key]) for key in old.keys() & new)
        if type(old) is type(new) is list:
            return len({*map(self._label, old)} & {*map(self._label, new)})
        return 0

    def _label(self, value: Any) -> str:
        """Return text that is the same for two values exactly when they are equal.

        A container is read once, however deep it lies. Labels are text because Python salts the
        hash of text, while a sender can choose numbers whose hashes collide.
        """
        if type(value) is str:
            return "s" + value
        if type(value) is int:
            return f"i{value:x}"
        if type(value) is float:
            return f"f{value or 0.0}"
        if value is None or type(value) is bool:
            return str(value)
        if id(value) not in self._labels_by_id:
            if type(value) is dict:
                content = repr({key: self._label(value[key]) for key in sorted(value)})
            else:
                content = repr([*map(self._label, value)])
            unused = f"#{len(self._labels_by_content)}"
            self._labels_by_id[id(value)] = self._labels_by_content.setdefault(content, unused)
        return self._labels_by_id[id(value)]
