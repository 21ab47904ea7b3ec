"""Issues in the shape of DRF's errors."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from rest_framework.exceptions import ErrorDetail
from rest_framework.settings import api_settings

import eon


def error_detail(issues: Iterable[eon.Issue], depth: int = 0) -> Any:
    """Return a field's errors: a list of messages, or a dict of errors by key or index.

    Messages about a whole that also has errors in its parts go under DRF's non-field key.
    ``depth`` is how many steps of their paths lead to the field.
    """
    own: list[ErrorDetail] = []
    inner: dict[Hashable, list[eon.Issue]] = {}
    for issue in issues:
        if len(issue.path) > depth:
            inner.setdefault(_key(issue.path[depth]), []).append(issue)
        else:
            own.append(ErrorDetail(issue.message, issue.code))
    if not inner:
        return own
    parts = {key: error_detail(below, depth + 1) for key, below in inner.items()}
    return _with_own(parts, own) if own else parts


def serializer_errors(issues: Iterable[eon.Issue]) -> dict[Any, Any]:
    """Return a serializer's errors, which are always a dict."""
    detail = error_detail(issues)
    return detail if isinstance(detail, dict) else _with_own({}, detail)


def _with_own(parts: dict[Any, Any], own: list[ErrorDetail]) -> dict[Any, Any]:
    key = api_settings.NON_FIELD_ERRORS_KEY
    sent = parts.pop(key, [])  # A sender may have used that very key.
    return {key: own + sent if isinstance(sent, list) else own, **parts}


def _key(key: Hashable) -> Hashable:
    """Return a key that any renderer can write, whatever the sender called it."""
    return key if type(key) is int or key == "" else eon.format_path([key])
