"""What rules see of a row, in the walks of serializers, forms, ``full_clean()`` and the audit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.db import models

import eon
from eon.adapters import ABSENT, FAILED
from eon_django._columns import Unchecked, is_empty, to_column
from eon_django._model_rules import PK
from eon_django._relations import Relation, relations
from eon_django._row_walk import RowWalk
from eon_django._stored import column_attribute, is_expression


class RuleWalk(RowWalk):
    """Beside the columns, a model's rules have the keys ``pk`` and those of `relations`."""

    @cached_property
    def relations(self) -> Mapping[Any, Relation]:
        return relations(type(self.row)) if self.columns else {}

    def offers(self, key: Any) -> bool:
        """Return whether the sender has a field for this very key."""
        return self.can_set(key)

    def related_rows(self, key: Any) -> Any:
        """Return the rows of a relation as they would be after saving, or `FAILED`."""
        return self.relations[key].stored(self.old_row())

    def old_row(self) -> Any:
        return self.row

    def refuse(self, key: Any, issues: list[eon.Issue]) -> None:
        """Take a rule's issues, for a key that the sender has a field for, or for the whole."""
        self.report(key, issues)

    # Who can set what

    def _is_pk(self, key: Any) -> bool:
        return key == PK and bool(self.columns)

    def field_key(self, key: Any) -> Any:
        """Return the key by which the sender sets a key, if any: a foreign key has two."""
        column = self.columns.get(key)
        keys = (key,) if column is None else (key, column.name, column.attname)
        return None if self._is_pk(key) else next(filter(self.offers, keys), None)

    def can_decide(self, key: Any) -> bool:
        return self.field_key(key) is not None

    def is_entered(self, key: Any) -> bool:
        return not self._is_pk(key) and self.is_touched(key)

    def report_rule(self, key: Any, issues: list[eon.Issue]) -> None:
        if key is not None and (own := self.field_key(key)) is not None:
            self.refuse(own, [replace(each, path=(own, *each.path[1:])) for each in issues])
        else:
            self.refuse(None, [replace(each, path=(), message=str(each)) for each in issues])

    # Values

    def rule_value(self, key: Any) -> Any:
        if self._is_pk(key):
            return self.rule_old_value(key)
        if key in self.relations:
            return self.related_rows(key)
        value = self.remains(key)
        if isinstance(value, models.QuerySet):
            return list(value)
        if key not in self.columns:
            return self.empty(key) if value is ABSENT and not self.plan.describe(key) else value
        if value is ABSENT or is_empty(value):
            return self._of_empty_column(key, value)
        return value

    def rule_old_value(self, key: Any) -> Any:
        if self._is_pk(key):
            return None if self.old_row()._state.adding else self.old_row().pk
        if key in self.relations:
            return self.relations[key].stored(self.old_row())
        value = self.before_change(key)
        return self._as_in_column(key, value) if key in self.columns else value

    def before_change(self, key: Any) -> Any:
        return self.old_value(key)

    def kept_attribute(self, key: str) -> Any:
        """Return what a column will hold, if the walk has no value for it."""
        return None if self.is_touched(key) else column_attribute(self.row, key)

    def _of_empty_column(self, key: str, value: Any) -> Any:
        column, kept = self.columns[key], self.kept_attribute(key)
        if self.creating and (later := self.set_on_saving(key, kept)) is not ABSENT:
            return later
        if is_expression(kept) or isinstance(kept, Unchecked):
            return FAILED  # What it stands for cannot be told.
        is_supplied = column.blank or column.has_default() or column.has_db_default()
        if self.creating and not (is_supplied or self.is_supplied(key)):
            return self.comes_late(key)
        return self._as_in_column(key, value)

    def is_supplied(self, key: str) -> bool:
        column = self.columns[key]
        return self.can_decide(key) or self.is_touched(key) or self.is_touched(column.name)

    def comes_late(self, key: str) -> Any:
        name = self.columns[key].name
        raise ImproperlyConfigured(
            f"A rule reads {type(self.row).__name__}.{name}, which has no value when a new row is "
            f"checked. Set it before the check, not in save({name}=...): on the form's instance, "
            "or with a serializer's HiddenField. If it may be empty, give it blank=True."
        )

    def _as_in_column(self, key: str, value: Any) -> Any:
        """An empty column with no type is what it would hold: ``""`` or ``None``."""
        is_untyped = (value is ABSENT or is_empty(value)) and not self.plan.describe(key)
        return to_column(self.columns[key], ABSENT) if is_untyped else value
