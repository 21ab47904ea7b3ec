"""Who is asking, where Django uses one hook for two purposes and does not say which.

``to_python()`` serves fixtures and untrusted input alike. An expression is compiled in the same
way to be shown and to be sorted by. Short of patching Django, only the call stack tells them apart.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from types import FrameType
from typing import Any

from django.db.models.expressions import BaseExpression
from django.db.models.sql.compiler import SQLAggregateCompiler, SQLCompiler


def _frames() -> Iterator[FrameType]:
    frame = inspect.currentframe()
    frame = frame and frame.f_back
    while frame is not None:
        yield frame
        frame = frame.f_back


def fixture_module() -> str | None:
    """Return the module of ``django.core.serializers`` that is at work, such as ``"python"``."""
    for frame in _frames():
        package, _, module = str(frame.f_globals.get("__name__")).rpartition(".")
        if package == "django.core.serializers":
            return module
    return None


def _methods() -> Iterator[tuple[Any, str]]:
    """Yield the object and the name of each running method, as far as the query's execution."""
    for frame in _frames():
        code = frame.f_code
        if code.co_name == "execute_sql":
            break
        if code.co_varnames[:1] == ("self",):
            yield frame.f_locals.get("self"), code.co_name


def enclosing(expression: Any) -> Iterator[Any]:
    """Yield the expressions that this one is being compiled or examined for, innermost first.

    ``DISTINCT ON`` is no expression, and is yielded as that text.
    """
    for owner, method in _methods():
        if issubclass(type(owner), BaseExpression) and owner is not expression:
            expression = owner
            yield owner
        elif issubclass(type(owner), SQLCompiler) and method == "get_distinct":
            yield "DISTINCT ON"


def outer_aggregates() -> Iterator[Any]:
    """Yield every part of an ``aggregate()`` over the query that is being compiled."""
    for owner, _method in _methods():
        if issubclass(type(owner), SQLAggregateCompiler):
            for annotation in owner.query.annotation_select.values():
                yield from annotation.flatten()
