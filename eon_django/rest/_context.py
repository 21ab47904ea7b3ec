"""What `eon.Context` reads in a serializer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from eon_django._context import request_context


def inherited_context(field: Any) -> Mapping[str, Any]:
    """Return the context of the nearest serializer around a field that has its own say."""
    parent = field.parent
    while parent is not None:
        if hasattr(parent, "get_eon_context"):
            context: Mapping[str, Any] = parent.get_eon_context()
            return context
        parent = parent.parent
    return {**request_context(field.context.get("request")), **field.context}
