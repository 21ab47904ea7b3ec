"""``full_clean()`` of the columns in a model's ``eon_decl``, and of its rules."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

import eon
from eon.adapters import ABSENT, FAILED, Checked, Converted, Rules
from eon_django._columns import DocumentColumn
from eon_django._context import LazyContext, own_context
from eon_django._decls import Record, model_plan, password_columns
from eon_django._errors import validation_error, worded_error
from eon_django._model_rules import model_rules
from eon_django._rule_walk import RuleWalk
from eon_django._storable import require_storable
from eon_django._stored import column_attribute, column_value, is_expression
from eon_django._submit import current_submit


class RowCleaning(RuleWalk):
    """Runs each type and then its column's own validation, adding to ``errors``.

    The other columns have been cleaned already, and their errors are in ``errors``.
    """

    def __init__(
        self,
        instance: models.Model,
        record: Record,
        excluded: Collection[str],
        errors: dict[str, list[ValidationError]],
    ) -> None:
        self._submit = submit = current_submit(instance)
        self._state = state = submit.form if submit else None
        context = LazyContext(own_context(instance), state.form_context if state else dict)
        model = type(instance)
        super().__init__(model_plan(model, record), model, context, state.memo if state else None)
        self._instance, self._typed = instance, record.fields
        self._excluded, self._errors = excluded, errors
        self.row = submit.before if submit else instance
        self.creating = instance._state.adding
        #: The columns that were left as they are, because a sibling failed.
        self.skipped: set[str] = set()
        self._form = state.rule_fields if state else None
        if self._form is not None:
            self._form.model_walk = self

    def can_set(self, key: Any) -> bool:
        column = self.columns[key]
        return key == column.name and key not in self._excluded and not column.generated

    def sent(self, key: str) -> Any:
        column, submit = self.columns[key], self._submit
        if column.name in self._errors and isinstance(column, DocumentColumn):
            return self.from_column(
                self._instance, key
            )  # Some of its keys may still supply parameters.
        if column.name in self._errors or (submit and column.name in submit.failed):
            return FAILED
        if column.generated or self._is_left_out(column):
            return ABSENT
        is_at_hand = column.is_relation and column.is_cached(self._instance)  # type: ignore[attr-defined]
        attribute = column_attribute(self._instance, key)
        if is_at_hand and isinstance(attribute, models.Model):
            self.update_parent(key, attribute)
        if submit and key in self._typed and submit.checked.get(key, [ABSENT])[0] is attribute:
            return Converted(submit.checked[key][1])
        if key not in self._typed or column.name in self._excluded:
            return Checked(self._current_value(key))
        if submit and self._is_unsent(column) and not self.holds_default(key):
            return self._revalidated(key)
        return self.from_column(self._instance, key)

    def _is_unsent(self, column: Any) -> bool:
        """Return whether a form has left a column as it was."""
        if self._submit is None or column.name in self._submit.assigned:
            return False
        return vars(self._instance).get(column.attname) is vars(self.row).get(column.attname)

    def _is_left_out(self, column: Any) -> bool:
        return column.name in self._excluded and self._is_unsent(column)

    def _current_value(self, key: str) -> Any:
        if self.row is self._instance or self._is_unsent(self.columns[key]):
            return self.old_value(key)
        return column_value(self._instance, key, self.description(key))

    def _revalidated(self, key: str) -> Any:
        """Django keeps a column with a default if its field was not sent, and then cleans it."""
        if (stored := self.old_value(key)) is ABSENT:
            return self.from_column(self._instance, key)
        try:
            return Converted(self.refresh(key, stored))
        except eon.CheckError as error:
            self._add(key, [validation_error(issue) for issue in error.issues])
            return FAILED

    def accept(self, key: str, value: Any) -> Any:
        column, instance = self.columns[key], self._instance
        if key not in self._typed or column.generated:
            return value
        current = getattr(instance, column.attname)
        if is_expression(current) and (value is ABSENT or value == self.old_value(key)):
            return value
        keeps_empty = current is None or column.empty_strings_allowed or column.is_relation
        if value is not ABSENT or not keeps_empty:
            setattr(instance, key, self.attribute(key, value))
        attribute = getattr(instance, column.attname)
        if key in self._excluded:
            return value if self.fits_column(key, attribute) else FAILED
        try:
            require_storable(column, attribute)
            if not (column.blank and attribute in column.empty_values):
                setattr(instance, column.attname, column.clean(attribute, instance))
        except ValidationError as error:
            self._add(key, error.error_list)
            return FAILED
        return value

    def report(self, key: Any, issues: list[eon.Issue]) -> None:
        if key is not None and key not in self._typed and key in self._errors:
            return  # A document, whose column has said it.
        if key is not None and (self.can_set(key) or not issues):
            messages = getattr(self.columns.get(key), "_error_messages", None) or {}
            self._add(key, [worded_error(issue, messages, 1) for issue in issues])
        elif issues:
            self._add(NON_FIELD_ERRORS, [validation_error(issue) for issue in issues])

    def _add(self, key: str, errors: list[ValidationError]) -> None:
        if errors:
            self._errors.setdefault(key, []).extend(errors)
        else:
            self.skipped.add(key)

    def secrets(self) -> Iterable[str]:
        if self._state is not None:
            return [*self._state.secret_names()]
        excluded = [name for name, each in self.columns.items() if each.name in self._excluded]
        return [*excluded, *password_columns(type(self._instance))]

    # Rules

    def rules(self) -> Rules:
        return self._rules

    @cached_property
    def _rules(self) -> Rules:
        return model_rules(type(self._instance))

    def judge_rows(self, names: Collection[str]) -> Mapping[str, list[ValidationError]]:
        """Run the rules that waited for the rows of a form's inlines, and return their errors."""
        earlier = {key: len(errors) for key, errors in self._errors.items()}
        self._errors = {key: list(errors) for key, errors in self._errors.items()}
        self.run_rules(names)
        added = {key: errors[earlier.get(key, 0) :] for key, errors in self._errors.items()}
        return {key: errors for key, errors in added.items() if errors}

    def offers(self, key: Any) -> bool:
        if self._form is not None:
            return bool(self._form.saves(key))
        if key in self.columns:
            return self.can_set(key)
        # A form that is not known may have no field for a relation, and could not take its error.
        has_columns = any(map(self.can_set, self.columns))
        return self._submit is None and has_columns and key not in self._excluded

    def can_decide(self, key: Any) -> bool:
        return super().can_decide(key) or bool(self._form and key in self._form.inline_rows)

    def has_field(self, key: Any) -> bool:
        return self.field_key(key) is not None if self._form else self.can_decide(key)

    def is_entered(self, key: Any) -> bool:
        if key not in self.columns or not self.is_touched(key):
            return False
        return self.columns[key].generated or bool(self.value(key) != self.old_value(key))

    def related_rows(self, key: Any) -> Any:
        if self._form is None:
            is_unknown = self.creating or (self._submit and self.relations[key].field.many_to_many)
            return FAILED if is_unknown else super().related_rows(key)
        if key in self._form.inline_rows:
            return self._form.inline_rows[key]
        return self._form.rows(key) if self._form.saves(key) else super().related_rows(key)

    def kept_attribute(self, key: str) -> Any:
        return column_attribute(self._instance, key)

    def is_supplied(self, key: str) -> bool:
        column: Any = self.columns[key]
        has_parent = column.is_relation and column.get_cached_value(self._instance, None)
        return self.can_decide(key) or column.generated or bool(has_parent)

    def comes_late(self, key: str) -> Any:
        # In a form that is not known, it may be a field that has failed.
        return FAILED if self._submit and self._form is None else super().comes_late(key)

    def before_change(self, key: Any) -> Any:
        return self.stored_in(self._before, key)

    @cached_property
    def _before(self) -> models.Model:
        row, named = self._instance, self.columns
        if self._submit is not None:
            return self._state.before if self._state else self._submit.before
        read = (key for rule in self._rules.all if rule.is_about_change for key in rule.keys)
        joined = [k for k in read if k in named and named[k].is_relation and named[k].name == k]
        rows = type(row)._base_manager.db_manager(hints={"instance": row}).filter(pk=row.pk)
        return (rows.select_related(*joined) if joined else rows).first() or row

    def refuse(self, key: Any, issues: list[eon.Issue]) -> None:
        self._add(key or NON_FIELD_ERRORS, [validation_error(issue, 1) for issue in issues])

    def hides(self, key: Any) -> bool:
        return bool(self._form and self._form.is_password(key))

    def label(self, key: Any, rest: tuple[str, ...]) -> str | None:
        return self._form.label(key, rest) if self._form else None

    def choice_label(self, key: Any, rest: tuple[str, ...], constant: Any) -> str | None:
        return self._form.choice_label(key, rest, constant) if self._form else None
