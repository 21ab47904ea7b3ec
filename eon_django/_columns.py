"""Between a model's columns and its types, for model cleaning, model forms and serializers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import Enum
from typing import Any, NoReturn, TypeAlias

from django.db import models

import eon
from eon.adapters import ABSENT, Description, describe
from eon_django._secrets import masked
from eon_django._timezones import to_django

Column: TypeAlias = "models.Field[Any, Any]"


class Unchecked:
    """A stored document that its type can no longer read.

    ``raw`` is the JSON data, and ``issues`` says what is wrong with it.
    """

    __module__ = "eon_django.models"

    def __init__(self, raw: Any, issues: Iterable[eon.Issue] = ()) -> None:
        self.raw = raw
        self.issues = list(issues)

    def __eq__(self, other: object) -> bool:
        return self.raw == other.raw if isinstance(other, Unchecked) else NotImplemented

    def __getitem__(self, key: Any, *_value: Any) -> NoReturn:
        raise TypeError(self._explanation())

    __setitem__ = __delitem__ = __getitem__
    __iter__ = None

    def __getattr__(self, name: str) -> NoReturn:
        is_asked_of_a_value = not name.startswith("_") and hasattr(dict, name)
        raise AttributeError(self._explanation() if is_asked_of_a_value else name)

    def _explanation(self) -> str:
        faults = ", ".join(str(replace(issue, message=issue.code)) for issue in self.issues)
        return (
            f"This stored document no longer fits its type ({faults}), so it was loaded as "
            "Unchecked. Its JSON data is in .raw, and the reasons are in .issues. Assign a valid "
            "document to repair it; manage.py eon_audit lists all such rows."
        )

    def __repr__(self) -> str:
        origin = vars(self).get("_origin")  # A loaded document knows its column.
        raw = masked(describe(origin.column.type), self.raw) if origin else self.raw
        return f"Unchecked({raw!r})"


class DocumentColumn:
    """What `EonJSONField` is known by in the layers that may not import it."""

    type: eon.Type[Any]

    def document(self, attribute: Any) -> Any:
        """Return the JSON data of an attribute, valid or not, for showing it."""
        raise NotImplementedError

    def _as_checked(self, value: Any) -> Any:
        """Return a value that the type has just read, for saving without another check."""
        raise NotImplementedError


def columns(model: type[models.Model]) -> Mapping[str, Column]:
    """Return the columns by name. A foreign key is there as ``owner`` and as ``owner_id``."""
    options = model._meta
    fields, kept = options.concrete_fields, vars(options).get("_eon_columns")
    if kept is None or kept[0] is not fields:
        named = {name: field for field in fields for name in (field.name, field.attname)}
        kept = vars(options)["_eon_columns"] = fields, named
    found: Mapping[str, Column] = kept[1]
    return found


def is_empty(attribute: Any) -> bool:
    """Return whether there is nothing in a column or field. ``[]`` and ``{}`` are something."""
    return attribute is None or (isinstance(attribute, str) and not attribute)


def same_json(a: Any, b: Any) -> bool:
    """Return whether two documents are equal. ``true`` is not ``1``, but ``1`` is ``1.0``."""
    pairs = [(a, b)]
    for left, right in pairs:
        if isinstance(left, dict) and isinstance(right, dict) and left.keys() == right.keys():
            pairs += [(item, right[key]) for key, item in left.items()]
        elif isinstance(left, list) and isinstance(right, list) and len(left) == len(right):
            pairs += zip(left, right, strict=True)
        elif isinstance(left, bool) != isinstance(right, bool) or left != right:
            return False
    return True


def empty_term(attribute: Any, description: Description) -> Any:
    """Return what an empty column that may be blank means: null, ``""`` or `ABSENT`."""
    term = description.empty_term
    return ABSENT if attribute is None and term is not None else term


def to_column(column: Column, value: Any) -> Any:
    """Return the attribute for a checked value, or for `ABSENT`."""
    if value is ABSENT or value is None:
        holds_text = column.empty_strings_allowed and not column.is_relation
        return "" if holds_text and not column.null else None
    if isinstance(value, Enum) and not isinstance(column, DocumentColumn):
        return value if isinstance(value, models.Choices) else value.value
    return to_django(value)
