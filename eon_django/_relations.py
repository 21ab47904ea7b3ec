"""The rows that are related to a row without being in one of its columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import models

from eon_django._columns import columns
from eon_django._row_copy import copy_row


class Relation:
    """A many-to-many field, a generic relation or a reverse one, under its attribute's name."""

    def __init__(self, name: str, field: Any) -> None:
        self.name, self.field = name, field
        self.model: Any = field.related_model
        #: Whether there is one row or none, in place of a list.
        self.is_single = bool(field.one_to_one)

    def stored(self, row: Any, *, trusts_prefetch: bool = False) -> Any:
        """Return what the database has. A view may have prefetched only some of the rows."""
        if row._state.adding:
            return None if self.is_single else []
        if not trusts_prefetch:
            row = copy_row(row)
            vars(row).pop("_prefetched_objects_cache", None)
        try:
            found = getattr(row, self.name)
        except ObjectDoesNotExist:
            return None
        return found if self.is_single else list(found.all())

    def is_edited_by(self, model: Any, link: Any) -> bool:
        """Return whether an inline, with this foreign key or none if generic, changes the rows."""
        if self.field.many_to_many:
            return link is not None and link == self.through_keys[0]
        if self.field.auto_created:
            return bool(link == self.field.field)
        return link is None and issubclass(model, self.model)

    @property
    def through_keys(self) -> tuple[Any, Any]:
        """The foreign keys of a many-to-many table: to this side, and to the other."""
        field = self.field.field if self.field.auto_created else self.field
        names = field.m2m_field_name(), field.m2m_reverse_field_name()
        near, far = map(field.remote_field.through._meta.get_field, names)
        return (far, near) if self.field.auto_created else (near, far)


def relations(model: type[models.Model]) -> dict[str, Relation]:
    found: dict[Any, Any] = {}
    for field in model._meta.get_fields():
        if isinstance(field, models.ForeignObjectRel):
            found[field.get_accessor_name()] = field
        elif field.many_to_many or field.one_to_many:
            found[field.name] = field
    return {name: Relation(name, field) for name, field in found.items() if name}


def as_row(model: Any, data: Any, stored: Any = None) -> Any:
    """Return the unsaved row that a nested serializer's data stands for: a copy, if it has one."""
    if not isinstance(data, Mapping):
        return data
    row, named = copy_row(stored) if isinstance(stored, model) else model(), columns(model)
    for name in filter(named.__contains__, data):
        column, value = named[name], data[name]
        if column.is_relation and name == column.name and isinstance(value, Mapping):
            value = as_row(column.related_model, value, getattr(row, name, None))
        setattr(row, name, value)
    return row
