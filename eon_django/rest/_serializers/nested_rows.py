"""The rows of a nested model serializer take parameters from their parent, as in an inline."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from django.db import router, transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.settings import api_settings

from eon.adapters import ABSENT, FAILED, Partial
from eon_django._row_copy import copy_row
from eon_django._stored import get_attribute
from eon_django.rest._fields.field import EonField, Skipped
from eon_django.rest._serializers.clean_model import cleans_model

_T = TypeVar("_T")


def link_to_parent(model: Any, field: Any, source: str) -> Any:
    """Return the foreign key through which a nested serializer's types take from ``model``."""
    child = field if isinstance(field, EonField) else getattr(field, "child", field)
    if model is None or not hasattr(child, "_eon_plan") or child._eon_options().model is None:
        return None
    for relation in model._meta.related_objects:
        if relation.get_accessor_name() == source and not relation.many_to_many:
            plan, link = child._eon_plan(), relation.field
            is_taken = plan.read.keys() & {link.name, link.attname} or cleans_model(child)
            return link if is_taken and plan.columns.get(link.name) is link else None
    return None


class NestedRows:
    """One nested field of a serializer that is being checked. ``walk`` is that serializer's."""

    def __init__(self, walk: Any, key: str, field: Any, link: Any) -> None:
        self._walk, self._key, self._field, self._link = walk, key, field, link
        self._child = getattr(field, "child", field)

    @classmethod
    def behind(cls, walk: Any, key: str, field: Any) -> NestedRows | None:
        link = link_to_parent(walk.plan.options.model, field, field.source)
        return None if link is None else cls(walk, key, field, link)

    @cached_property
    def _entered(self) -> dict[str, Any]:
        """The parent's columns that this input sets, less those that wait for the rows."""
        walk = self._walk
        names = [name for name, each in walk.columns.items() if name == each.name]
        taken = {path[0] for path in self._paths if path}
        return {
            name: walk.value(name)
            for name in names
            if name in taken or not walk.columns[name].generated
            if self._key not in walk.plan.sources(name) and walk.is_touched(name)
        }

    @cached_property
    def _paths(self) -> set[tuple[str, ...]]:
        paths: set[tuple[str, ...]] = self._child._eon_plan().read.get(self._link.name, set())
        return paths

    @cached_property
    def _parent(self) -> Any:
        """A copy of the parent as it was just entered."""
        walk = self._walk
        row = copy_row(walk.row)
        for name, value in self._entered.items():
            if walk.columns[name].is_relation and isinstance(value, Mapping):
                walk.columns[name].set_cached_value(row, value)  # What a nested serializer gave.
            elif value is not FAILED:
                setattr(row, name, walk.attribute(name, value))
        failed = {walk.columns[name] for name, value in self._entered.items() if value is FAILED}
        if not failed:
            return row
        passed = {name for name, column in walk.columns.items() if column not in failed}
        return Partial(lambda name: getattr(row, name, None) if name in passed else FAILED)

    @contextmanager
    def given_the_parent(self) -> Iterator[None]:
        self._child._eon_parent = self._link, self._parent
        try:
            yield
        except ValidationError as error:
            if _has_messages(error.detail):
                raise ValidationError(_without_skipped(error.detail)) from None
            raise Skipped from None
        finally:
            del self._child._eon_parent
        if isinstance(self._parent, Partial):
            raise Skipped  # A list leaves out the items that were skipped.

    def revalidate(self, walk_class: Any) -> None:
        """Check the stored rows again, if the input changes what they take from their parent."""
        walk = self._walk
        changed = {name for name, value in self._entered.items() if value != walk.old_value(name)}
        columns = {path[0] if path and path[0] in walk.columns else None for path in self._paths}
        if not (changed if None in columns else changed & columns):
            return
        found = get_attribute(walk.instance, self._field.source_attrs, call=False)
        if found is None or found is ABSENT:
            return
        rows = [found] if isinstance(found, Model) else list(found.all())
        with self.given_the_parent():
            errors = {i: e for i, row in enumerate(rows) if (e := self._errors(walk_class, row))}
            if errors and self._child is self._field:
                raise ValidationError(errors[0])
            if errors:
                as_list = [errors.get(index, {}) for index in range(len(rows))]
                as_dict = getattr(api_settings, "LIST_SERIALIZER_ERRORS_AS_DICT", False)
                raise ValidationError(errors if as_dict else as_list)

    def _errors(self, walk_class: Any, row: Model) -> Any:
        """Return a stored row's errors. If its values change, the root serializer saves it."""
        walk, root = walk_class(self._child, None, row), self._child.root
        try:
            changes = walk.validate()
        except ValidationError as error:
            return error.detail
        if changes and not hasattr(root, "_eon_changed_rows"):
            message = _("Must be sent too, because its values depend on what was changed.")
            raise ValidationError(message, "required")
        if changes:
            root._eon_changed_rows = [*root._eon_changed_rows, (row, changes)]
        return None


def save_with_rows(save: Callable[[], _T], changed: Sequence[tuple[Any, Mapping[str, Any]]]) -> _T:
    """Save a parent, and in the same transaction the stored rows whose values follow from it."""
    if not changed:
        return save()
    with transaction.atomic(using=router.db_for_write(type(changed[0][0]))):
        saved = save()
        for row, changes in changed:
            for name, value in changes.items():
                setattr(row, name, value)
            row.save(update_fields=list(changes))
    return saved


def _has_messages(detail: Any) -> bool:
    if isinstance(detail, str):
        return True
    return any(map(_has_messages, detail.values() if isinstance(detail, Mapping) else detail))


def _without_skipped(detail: Any) -> Any:
    """Return errors without the empty ones of items that were skipped for the parent's fault."""
    return {k: v for k, v in detail.items() if v} if isinstance(detail, Mapping) else detail
