"""Copying and comparing documents, within the limit on nesting."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from eon._errors import PatchError
from eon._host import host
from eon._messages import _, render


class Subject(NamedTuple):
    """What an error is about. It is put into words only if there is one."""

    template: str
    operation: object = None

    def error(self, message: str, **details: Any) -> PatchError:
        subject = render(self.template, {"operation": self.operation})
        return PatchError(render(message, {"subject": subject, **details}))


_DOCUMENT = Subject(_("The document"))


def copy_doc(value: Any, subject: Subject = _DOCUMENT, depth: int = 0) -> Any:
    """Return a copy, of plain types, of a value that lies inside ``depth`` containers.

    Raises `PatchError`, starting with ``subject``, if it is not JSON or is too deep (as a cyclic
    value is). The rest of this package can therefore recurse on the copy.
    """
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            raise subject.error(_("{subject} holds NaN or infinity, which JSON does not have."))
        return float(value)
    if isinstance(value, str):
        # str() would ask a subclass, and an Enum answers with the member's name.
        return str.__str__(value)
    if isinstance(value, int):
        return int(value)
    if not isinstance(value, Mapping | list | tuple):
        message = _("{subject} holds a Python {name}, which is not JSON.")
        raise subject.error(message, name=type(value).__name__)
    if depth >= host.limits.max_depth:
        message = _("{subject} would be nested more than {limit} levels deep.")
        raise subject.error(message, limit=host.limits.max_depth)
    if not isinstance(value, Mapping):
        return [copy_doc(item, subject, depth + 1) for item in value]
    if not all(isinstance(key, str) for key in value):
        raise subject.error(_("{subject} has a key that is not a string."))
    return {str.__str__(key): copy_doc(item, subject, depth + 1) for key, item in value.items()}


def equal_docs(a: Any, b: Any, *, typed: bool = False) -> bool:
    """Compare as the ``test`` operation does: ``true`` is not 1. If ``typed``, nor is 1.0."""
    if type(a) is not type(b):
        return not typed and {type(a), type(b)} == {int, float} and bool(a == b)
    if type(a) is dict:
        return a.keys() == b.keys() and all(equal_docs(a[k], b[k], typed=typed) for k in a)
    if type(a) is list:
        pairs = zip(a, b, strict=True)
        return len(a) == len(b) and all(equal_docs(x, y, typed=typed) for x, y in pairs)
    return bool(a == b)
