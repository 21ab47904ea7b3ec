"""Partial updates of stored JSON data that its type can no longer read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from eon._engine.merging import overlay
from eon._errors import Path
from eon._host import host
from eon._issues import CheckError, Issue
from eon._markers import ABSENT
from eon._messages import _, render
from eon.adapters._description import Description

_OBSOLETE = _("This key is stored, but no longer known. Send null to remove it.")


def merge_terms(description: Description, stored: Any, changes: Any) -> Any:
    """Return the term that a partial update amounts to, by the rules of `Type.update`."""
    return overlay(stored, changes, host.limits.max_depth, description)


def repair(
    description: Description,
    stored: Any,
    changes: Any,
    read: Callable[[Any], Any],
    sent: Any = None,
) -> Any:
    """Return what ``read`` makes of a stored term with changes merged in, or raise `CheckError`.

    Null removes a stored key that the type does not know, and the issue at such a key says so.
    If ``changes`` have lost their unknown keys, the nulls are looked for in what was ``sent``.
    """

    def is_obsolete(issue: Issue) -> bool:
        return issue.code == "unknown_key" and _at(stored, issue.path) is not ABSENT

    term = merge_terms(description, stored, changes)
    while True:
        try:
            return read(term)
        except CheckError as error:
            issues = error.issues
        removed = [
            i.path for i in issues if is_obsolete(i) and _at(sent or changes, i.path) is None
        ]
        before = term
        for path in removed:
            term = term if _at(term, path) is ABSENT else _without(term, path)
        if term is before:
            message = render(_OBSOLETE, {})
            raise CheckError(replace(i, message=message) if is_obsolete(i) else i for i in issues)


def _at(term: Any, path: Path) -> Any:
    for key in path:
        term = term.get(key, ABSENT) if isinstance(term, Mapping) else ABSENT
    return term if path else ABSENT


def _without(term: Any, path: Path) -> dict[Any, Any]:
    key, rest = path[0], path[1:]
    if rest:
        return {**term, key: _without(term[key], rest)}
    return {name: item for name, item in term.items() if name != key}
