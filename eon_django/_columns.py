"""Between a model's columns and its types, for model cleaning, model forms and serializers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import Enum
from typing import Any, NamedTuple, NoReturn, TypeAlias

from django.core.exceptions import ImproperlyConfigured, ObjectDoesNotExist
from django.db import models

import eon
from eon.adapters import ABSENT, Binding, Description, describe
from eon_django._decls import Record, declared_record
from eon_django._secrets import masked, password_names
from eon_django._timezones import from_django, to_django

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


class Handover(NamedTuple):
    """What a model form has found out, on its instance while that is cleaned."""

    #: By column, the attribute that the form set and its value; or `FAILED` for both.
    checked: Mapping[str, tuple[Any, Any]]
    #: The parameters that the form gave its types, by the sibling's name.
    supplied: Mapping[str, Any]
    #: The values of the record's columns and siblings before the form changed them.
    before: Mapping[str, Any]
    context: Callable[[], Mapping[str, Any]]
    #: The names that the form does not show.
    secret: Callable[[], Iterable[str]]


def handover(instance: models.Model | None) -> Handover | None:
    return getattr(instance, "_eon_handover", None)


def columns(model: type[models.Model]) -> dict[str, Column]:
    """Return the columns by name. A foreign key is there as ``owner`` and as ``owner_id``."""
    fields = model._meta.concrete_fields
    return {name: field for field in fields for name in (field.name, field.attname)}


def model_record(model: type[models.Model]) -> Record | None:
    """Return the record of a model's ``eon_decl``, all of whose keys are names of columns."""
    record = declared_record(model)
    if record is not None:
        names = [field.name for field in model._meta.concrete_fields]
        for key in record.fields:
            if key not in names:
                raise ImproperlyConfigured(
                    f"{model.__name__}.eon_decl has the key {key!r}, which names no column. "
                    f"The columns are: {', '.join(names)}."
                )
    return record


def password_columns(model: type[models.Model], *, related: bool = True) -> Iterator[str]:
    """Yield the dotted names of the passwords in a row, and in the rows that it refers to."""
    record = declared_record(model)
    for name, column in columns(model).items():
        if record and name in record.fields:
            yield from password_names(name, record.fields[name])
        if isinstance(column, DocumentColumn):
            yield from password_names(name, describe(column.type))
        elif related and name != column.attname and isinstance(column.related_model, type):
            inner = password_columns(column.related_model, related=False)
            yield from (f"{name}.{each}" for each in inner)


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


def attribute_of(instance: models.Model, name: str) -> Any:
    """Return what a column holds, or `ABSENT` if only the database will know.

    A foreign key holds the related object.
    """
    column = columns(type(instance))[name]
    if column.generated and instance._state.adding:
        return ABSENT
    attribute = getattr(instance, column.attname)
    if hasattr(attribute, "resolve_expression"):
        if type(attribute).__name__ != "DatabaseDefault":
            return ABSENT
        default = column.db_default
        default = default.value if isinstance(default, models.Value) else default
        return ABSENT if hasattr(default, "resolve_expression") else default
    if name == column.attname:
        return attribute
    try:
        return getattr(instance, name)
    except ObjectDoesNotExist:
        return None


def value_of(instance: models.Model, name: str, description: Description | None = None) -> Any:
    """Return a column's stored or default value, unchecked, or `ABSENT` if it has none.

    With the description of its type, an empty column is null or ``""`` if the type takes that,
    and what `to_column` made of an enum member is that member again.
    """
    attribute = attribute_of(instance, name)
    if attribute is ABSENT or isinstance(attribute, Unchecked):
        return ABSENT
    if is_empty(attribute):
        return ABSENT if description is None else empty_term(attribute, description)
    if description is not None and not description.needs and description.widget == "select":
        try:
            member = Binding(description.declared).read(attribute)
        except (eon.CheckError, eon.DeclError):
            return attribute
        return member if isinstance(member, Enum) else attribute
    return from_django(attribute)


def empty_term(attribute: Any, description: Description) -> Any:
    """Return what an empty column that may be blank means: null, ``""`` or `ABSENT`."""
    term = description.empty_term
    return ABSENT if attribute is None and term is not None else term


def stored_values(instance: models.Model, record: Record) -> dict[str, Any]:
    """Return the values of a record's columns, and of those that it takes parameters from.

    A key with no value is left out, and a sibling with none is ``None``. So the result serves as
    a `Binding`'s ``siblings``, and as the ``stored`` and ``old_siblings`` of its `FieldCheck`.
    """
    values = {key: value_of(instance, key, field) for key, field in record.fields.items()}
    stored = {key: value for key, value in values.items() if value is not ABSENT}
    for name in record.description.takes_from(columns(type(instance))):
        value = value_of(instance, name)
        stored[name] = None if value is ABSENT else value
    return stored


def to_column(column: Column, value: Any) -> Any:
    """Return the attribute for a checked value, or for `ABSENT`."""
    if value is ABSENT or value is None:
        holds_text = column.empty_strings_allowed and not column.is_relation
        return "" if holds_text and not column.null else None
    if isinstance(value, Enum) and not isinstance(column, DocumentColumn):
        return value if isinstance(value, models.Choices) else value.value
    return to_django(value)
