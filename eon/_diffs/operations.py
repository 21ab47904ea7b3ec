"""The syntax of a JSON Patch (RFC 6902) and of its pointers (RFC 6901)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from eon._diffs.documents import Subject, copy_doc
from eon._errors import Conflict, PatchError, show_key
from eon._host import host
from eon._messages import _, render

Diff = list[dict[str, Any]]
Pointer = tuple[str, ...]

#: Stands for the place after a list's last item. In an object it is a key like any other.
END = "-"

_WITH_VALUE = ("add", "replace", "test")
_WITH_SOURCE = ("copy", "move")
_OPS = ("add", "remove", "replace", "move", "copy", "test")
_BAD_ESCAPE = re.compile("~(?![01])")
# No list is long enough for more digits, and int() is slow on very many.
_INDEX = re.compile("0|[1-9][0-9]{0,17}")


@dataclass(slots=True)
class Operation:
    """A well-formed operation, which owns its value. ``index`` is its place in the patch."""

    index: int
    op: str
    path: Pointer
    value: Any = None
    source: Pointer = ()

    def __str__(self) -> str:
        details = {"index": self.index, "op": self.op, "path": show_key(write_pointer(self.path))}
        return render(_('Operation {index} ({op} at "{path}")'), details)

    def conflict(self, cause: str) -> Conflict:
        return Conflict(f"{self}: {render(cause, {})}")

    def error(self, cause: str, **details: Any) -> PatchError:
        return PatchError(f"{self}: {render(cause, details)}")


def list_index(token: str) -> int | None:
    """Return the index that a pointer's token spells, if it spells one."""
    return int(token) if _INDEX.fullmatch(token) else None


def may_be_in_list(token: str) -> bool:
    return token == END or list_index(token) is not None


def is_inside(inner: Pointer, outer: Pointer) -> bool:
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def write_pointer(pointer: Pointer) -> str:
    return "".join("/" + token.replace("~", "~0").replace("/", "~1") for token in pointer)


def write_patch(operations: Iterable[Operation]) -> Diff:
    """Return operations as JSON, or raise `PatchError` if they are too many to be applied."""
    patch: Diff = []
    for operation in operations:
        entry: dict[str, Any] = {"op": operation.op, "path": write_pointer(operation.path)}
        if operation.op in _WITH_VALUE:
            entry["value"] = operation.value
        elif operation.op in _WITH_SOURCE:
            entry["from"] = write_pointer(operation.source)
        patch.append(entry)
    _check_length(len(patch))
    return patch


def read_patch(patch: object) -> list[Operation]:
    """Return the operations of a patch or of ``None``, or raise `PatchError` if malformed."""
    if patch is None:
        return []
    if not isinstance(patch, list | tuple):
        raise PatchError(render(_("A patch must be a list of operations."), {}))
    _check_length(len(patch))
    return [_read_operation(index, entry) for index, entry in enumerate(patch)]


def _check_length(length: int) -> None:
    most = host.limits.max_patch_operations
    if length > most:
        message = _("A patch may have at most {limit} operations; this one has {length}.")
        raise PatchError(render(message, {"limit": most, "length": length}))


def _malformed(index: int, cause: str, **details: Any) -> PatchError:
    place = render(_("Operation {index}"), {"index": index})
    return PatchError(f"{place}: {render(cause, details)}")


def _read_operation(index: int, entry: object) -> Operation:
    if not isinstance(entry, Mapping):
        raise _malformed(index, _("it must be an object."))
    op = entry.get("op")
    if not isinstance(op, str) or op not in _OPS:
        raise _malformed(index, _('"op" must be one of {names}.'), names=", ".join(_OPS))
    path = _read_pointer(entry, "path", partial(_malformed, index))
    operation = Operation(index, _OPS[_OPS.index(op)], path)
    if op in _WITH_VALUE:
        if "value" not in entry:
            raise operation.error(_('"value" is required.'))
        subject = Subject(_("{operation}: the value"), operation)
        operation.value = copy_doc(entry["value"], subject, len(path))
    elif op in _WITH_SOURCE:
        operation.source = _read_pointer(entry, "from", operation.error)
        if op == "move" and is_inside(path, operation.source):
            raise operation.error(_("a value cannot be moved into itself."))
    elif not path:
        raise operation.error(_("the whole document cannot be removed."))
    return operation


def _read_pointer(entry: Mapping[Any, Any], key: str, error: Callable[..., PatchError]) -> Pointer:
    text, limit = entry.get(key), host.limits.max_depth
    if not isinstance(text, str) or text[:1] not in ("", "/"):
        raise error(_('"{key}" must be a JSON Pointer, such as "/lines/0".'), key=key)
    if _BAD_ESCAPE.search(text):
        raise error(_('"{key}" must spell "~" as "~0", and "/" in a key as "~1".'), key=key)
    if text.count("/") > limit:
        raise error(_('"{key}" is more than {limit} levels deep.'), key=key, limit=limit)
    return tuple(token.replace("~1", "/").replace("~0", "~") for token in text.split("/")[1:])
