"""What the walks of serializers, forms and ``full_clean()`` share: keys that are columns."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from typing import Any

from django.core.exceptions import ValidationError
from django.db import DatabaseError, models
from django.utils.translation import gettext as _

import eon
from eon.adapters import (
    ABSENT,
    FAILED,
    Checked,
    Converted,
    Description,
    Memo,
    Plan,
    Walk,
    warn_once,
)
from eon_django._columns import (
    Column,
    DocumentColumn,
    Unchecked,
    columns,
    empty_term,
    is_empty,
    to_column,
)
from eon_django._errors import rejections
from eon_django._expressions import compute_generated, evaluate, input_columns
from eon_django._row_copy import copy_row
from eon_django._storable import require_storable
from eon_django._stored import as_saved, column_attribute, column_value, is_expression
from eon_django._timezones import from_django
from eon_django._wrapped import unwrapped


class RowWalk(Walk):
    """A subclass says what was `sent`. Where there is a model, a column's key is its name."""

    #: The row as it was before this input; for a new one, with its defaults.
    row: Any

    def __init__(
        self,
        plan: Plan,
        model: type[models.Model] | None,
        context: Mapping[str, Any],
        memo: Memo | None = None,
    ) -> None:
        super().__init__(plan, context, memo)
        self.columns = {} if model is None else columns(model)

    def sent(self, key: Any) -> Any:
        """As `given`, for what the adapter itself knows."""
        raise NotImplementedError

    def description(self, key: Any) -> Description | None:
        """Return a key's last type, which is the model's if that has one."""
        return next(reversed(self.plan.describe(key)), None)

    def converted(self, key: Any, attribute: Any) -> Converted:
        """Return the answer for an attribute, which may be empty whatever its type."""
        if not is_empty(attribute):
            return Converted(from_django(attribute))
        types = self.plan.describe(key)
        return Converted(empty_term(attribute, types[0]) if types else ABSENT)

    def from_column(self, row: models.Model, key: str) -> Any:
        """Return the answer for what a row holds. Only a ``blank`` column may be empty."""
        attribute = unwrapped(self.columns[key], column_attribute(row, key), self.description(key))
        if isinstance(attribute, Unchecked) or is_expression(attribute):
            return Checked(ABSENT)  # Its column reports the one, and the database judges the other.
        if is_empty(attribute) and not self.columns[key].blank:
            return Converted(attribute)
        return self.converted(key, as_saved(self.columns[key], attribute))

    # Columns that follow from others

    def given(self, key: Any) -> Any:
        given, column = self.sent(key), self.columns.get(key)
        if given is not ABSENT or column is None:
            return given
        if column.generated:
            return self._generated(column)
        other = column.attname if key == column.name else column.name
        if other != key and self.can_set(other) and self.is_touched(other):
            return self._other_side(key, column, self.value(other))
        return ABSENT

    def _other_side(self, key: str, column: Any, value: Any) -> Any:
        """Return ``owner_id`` given ``owner``, or the reverse."""
        target = column.target_field.attname
        if value is FAILED or value is ABSENT or value is None:
            return FAILED if value is FAILED else Checked(ABSENT)
        if key == column.attname:
            return Checked(getattr(value, target, value))
        related = column.related_model._base_manager.filter(**{target: value}).first()
        return self.converted(key, related)

    def _generated(self, column: Any) -> Any:
        names = [each.attname for each in input_columns(column)]
        if not (self.creating or any(map(self.is_touched, names))):
            return ABSENT
        values = {name: self.value(name) for name in names}
        if any(value is FAILED for value in values.values()):
            return FAILED
        attributes = {name: self.attribute(name, value) for name, value in values.items()}
        try:
            result = evaluate(column.expression, column.output_field, self.row, attributes)
        except (DatabaseError, OverflowError):
            message = _("Cannot be computed from these values.")
            self.report(column.name, [eon.Issue((column.name,), "invalid", message)])
            return FAILED
        return self.converted(column.name, result)

    def update_parent(self, key: str, parent: models.Model) -> None:
        """Compute what is taken from the generated columns of a row that may not be saved yet."""
        compute_generated(parent, {path[0] for path in self.plan.taken.get(key, ()) if path})

    def is_derived(self, key: Any) -> bool:
        """Return whether a key's value follows from other keys, and so is not saved itself."""
        column = self.columns.get(key)
        return column is not None and (column.generated or column.is_relation)

    # From columns to values

    def stored(self, key: Any) -> Any:
        return self.stored_in(self.row, key)

    def stored_in(self, row: models.Model, key: str) -> Any:
        column, description = self.columns[key], self.description(key)
        value = column_value(row, key, description)
        if value is ABSENT and row._state.adding and self.creating and key in self.plan.taken:
            return self._on_saving(key, column)
        if description is None or value is ABSENT or is_empty(value):
            return value
        if _holds_plain_json(column):
            return self.restore(key, value)
        member = self.restore(key, value) if description.widget == "select" else None
        return member if isinstance(member, Enum) else value

    def set_on_saving(self, key: str, attribute: Any) -> Any:
        """Return what a new row's column will get in place of an attribute, or `ABSENT`."""
        column = self.columns[key]
        if getattr(column, "auto_now", False) or getattr(column, "auto_now_add", False):
            return from_django(column.pre_save(copy_row(self.row), add=True))
        if is_expression(attribute) and column.has_db_default():
            return from_django(evaluate(column.db_default, column, self.row, {}))
        return ABSENT

    def _on_saving(self, key: str, column: Column) -> Any:
        """Return what a new row's empty column will get, for the types that take from it."""
        if (value := self.set_on_saving(key, column_attribute(self.row, key))) is not ABSENT:
            return value
        if not (column.blank or any(map(self.can_set, (column.name, column.attname)))):
            warn_once(
                f"{type(self.row).__name__}.{column.name} supplies a parameter, but has no value "
                "when a new row is checked, so the parameter takes its default. Set it before the "
                "check, not in save(): on the form's instance, or with a serializer's HiddenField."
            )
        return ABSENT

    def holds_default(self, key: Any) -> bool:
        column = self.columns.get(key)
        if not self.creating or column is None:
            return self.creating
        attribute = getattr(self.row, column.attname, None)
        if is_empty(attribute) or is_expression(attribute):
            return True
        return column.has_default() and (callable(column.default) or attribute == column.default)

    def empty(self, key: Any) -> Any:
        column = self.columns.get(key)
        is_supplied = column is not None and (column.blank or self.is_touched(key))
        return to_column(column, ABSENT) if column is not None and is_supplied else ABSENT

    # From values to columns

    def attribute(self, key: str, value: Any) -> Any:
        """Return what a column is to hold for a value, or for `ABSENT`."""
        column = self.columns[key]
        if _holds_plain_json(column) and value is not ABSENT and self.plan.describe(key):
            with suppress(eon.CheckError):  # A hook may have put anything there.
                return _json_data(value, self.dump(key, value))
        return to_column(column, value)

    def fits_column(self, key: str, attribute: Any) -> bool:
        """Hold an attribute that changed without being sent to its column's validators."""
        try:
            require_storable(self.columns[key], attribute)
            self.columns[key].run_validators(attribute)
        except ValidationError as error:
            issues = [eon.Issue((key,), each.code, each.message) for each in rejections(error)]
            self.report(key, issues)
            return False
        return True


def _holds_plain_json(column: Column) -> bool:
    is_json = isinstance(column, models.JSONField) and column.encoder is None
    return is_json and not isinstance(column, DocumentColumn)


def _json_data(value: Any, dump: Any) -> Any:
    """Return a value with its dump in place of each part that is not JSON data as it stands.

    So every part is either a value or no value at all, and is never converted twice.
    """
    if isinstance(value, dict) and isinstance(dump, dict) and len(value) == len(dump):
        keys = dump if value.keys() == dump.keys() else value
        return {
            name: _json_data(value[key], dump[name]) for key, name in zip(keys, dump, strict=True)
        }
    if isinstance(value, list | tuple) and isinstance(dump, list) and len(value) == len(dump):
        return list(map(_json_data, value, dump))
    return value if value is None or type(value) in (bool, int, float, str) else dump
