"""Typed JSON columns behind a serializer's fields."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.db.models import Model

from eon_django._columns import DocumentColumn, columns
from eon_django._timezones import from_django
from eon_django.rest._instance import attribute


def document_columns(cls: type) -> dict[str, DocumentColumn]:
    """Return the typed JSON columns of a class, which need not be a model."""
    found = columns(cls) if issubclass(cls, Model) else {}
    return {name: column for name, column in found.items() if isinstance(column, DocumentColumn)}


def document_column(instance: Any, source: Sequence[str]) -> DocumentColumn | None:
    """Return the typed JSON column that a source leads to, if it does."""
    owner: type = type(attribute(instance, source[:-1]))
    return document_columns(owner).get(source[-1]) if source else None


def require_whole(column: DocumentColumn, value: Any) -> None:
    """Raise `CheckError` for a document that saving would refuse, though no change is at fault."""
    if value is not None and (error := column.type.test_error(from_django(value))):
        raise error
