"""Applying a patch.

The jsonpatch package makes the changes. Each is checked here first, because that package has no
limits, accepts an operation that RFC 6902 lacks, and quotes the document in its errors.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import jsonpatch

from eon._diffs.documents import Subject, copy_doc, equal_docs
from eon._diffs.operations import END, Operation, Pointer, list_index, read_patch, write_pointer
from eon._host import host
from eon._messages import _

#: Towards the limit on copying, this much text counts as one more value.
_CHARACTERS_PER_VALUE = 100

_NO_TARGET = _("the document has nothing there.")
_NO_SOURCE = _('the document has nothing at "from".')
_NO_PARENT = _("the document has nothing to put the value in.")


def apply_patch(doc: Any, patch: object, *, overwrite: bool = True) -> Any:
    """Return a copy of a JSON document with an RFC 6902 patch, or ``None``, applied.

    Raises `PatchError` if the patch is malformed or passes a limit, and its subclass `Conflict`
    if it does not fit the document. The RFC lets ``add``, ``move`` and ``copy`` overwrite an
    object's key; with ``overwrite=False`` that is a `Conflict`.
    """
    operations = read_patch(patch)
    return apply_in_place(copy_doc(doc), operations, overwrite=overwrite)


def apply_in_place(doc: Any, operations: Iterable[Operation], *, overwrite: bool) -> Any:
    """Apply operations to a document that the caller owns, and return its new root."""
    editor = _Editor(doc, overwrite)
    for operation in operations:
        editor.apply(operation)
    return editor.finish()


class _Editor:
    def __init__(self, doc: Any, overwrite: bool) -> None:
        # A value being moved waits beside the document, under "moving".
        self._desk = {"doc": doc}
        self._overwrite = overwrite
        self._copies_left = host.limits.max_patch_copies
        self._last_move_down: Operation | None = None

    def apply(self, operation: Operation) -> None:
        match operation.op:
            case "test":
                if not equal_docs(self._find(operation, operation.path), operation.value):
                    raise operation.conflict(_("the document has another value there."))
            case "remove" | "replace":
                self._find(operation, operation.path)
                self._change(operation.op, _on_desk(operation.path), {"value": operation.value})
            case "add":
                self._add(operation, operation.value)
            case "copy":
                self._copy(operation)
            case "move":
                self._move(operation)

    def finish(self) -> Any:
        # Measuring at each move would let a short patch walk a large value thousands of times.
        if move := self._last_move_down:
            subject = Subject(_("{operation}: after the moves up to here, the document"), move)
            return copy_doc(self._desk["doc"], subject)
        return self._desk["doc"]

    def _add(self, operation: Operation, value: Any) -> None:
        self._check_room(operation)
        self._change("add", _on_desk(operation.path), {"value": value})

    def _copy(self, operation: Operation) -> None:
        original = self._find(operation, operation.source, _NO_SOURCE)
        value = copy_doc(
            original, Subject(_("{operation}: the copy"), operation), len(operation.path)
        )
        self._copies_left -= _count_values(value)
        if self._copies_left < 0:
            most = host.limits.max_patch_copies
            raise operation.error(_("a patch may copy at most {limit} values."), limit=most)
        self._add(operation, value)

    def _move(self, operation: Operation) -> None:
        self._find(operation, operation.source, _NO_SOURCE)
        if operation.source == operation.path:
            return
        # In two halves, since the path means a place in the document after the removal.
        self._change("move", "/moving", {"from": _on_desk(operation.source)})
        self._check_room(operation)
        self._change("move", _on_desk(operation.path), {"from": "/moving"})
        if len(operation.path) > len(operation.source):
            self._last_move_down = operation

    def _find(self, operation: Operation, pointer: Pointer, cause: str = _NO_TARGET) -> Any:
        value = self._desk["doc"]
        for token in pointer:
            if type(value) is dict and token in value:
                value = value[token]
            elif type(value) is list and (i := list_index(token)) is not None and i < len(value):
                value = value[i]
            else:
                raise operation.conflict(cause)
        return value

    def _check_room(self, operation: Operation) -> None:
        if not operation.path:
            return
        parent = self._find(operation, operation.path[:-1], _NO_PARENT)
        token = operation.path[-1]
        if type(parent) is dict:
            if token in parent and not self._overwrite:
                raise operation.conflict(_("the document already has that key."))
        elif type(parent) is not list:
            raise operation.conflict(_("only an object or a list can take a value."))
        elif token != END and ((index := list_index(token)) is None or index > len(parent)):
            raise operation.conflict(_("the list has no such position."))

    def _change(self, op: str, path: str, members: dict[str, Any]) -> None:
        jsonpatch.apply_patch(self._desk, [{"op": op, "path": path, **members}], in_place=True)


def _on_desk(pointer: Pointer) -> str:
    return "/doc" + write_pointer(pointer)


def _count_values(value: Any) -> int:
    if type(value) is dict:
        return 1 + sum(len(k) // _CHARACTERS_PER_VALUE + _count_values(value[k]) for k in value)
    if type(value) is list:
        return 1 + sum(map(_count_values, value))
    if type(value) is str:
        return 1 + len(value) // _CHARACTERS_PER_VALUE
    if type(value) is int:
        digits = value.bit_length() // 3
        return 1 + digits // _CHARACTERS_PER_VALUE
    return 1
