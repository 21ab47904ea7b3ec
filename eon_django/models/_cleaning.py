"""The cleaning of the columns in a model's ``eon_decl``."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

import eon
from eon.adapters import ABSENT, FAILED, Binding, FieldCheck
from eon_django import _columns
from eon_django._decls import Record
from eon_django._errors import validation_error
from eon_django._storable import require_storable
from eon_django._timezones import from_django


class RowCleaning:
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
        self._instance, self._record = instance, record
        self._excluded, self._errors = excluded, errors
        self._columns = _columns.columns(type(instance))
        self._form = _columns.handover(instance)
        self._checked = self._form.checked if self._form else {}
        #: The columns that were left as they are, because a sibling failed.
        self.skipped: set[str] = set()
        #: The columns that no longer hold what the form checked.
        self._disturbed: set[str] = set()

    def run(self) -> None:
        record = self._record
        siblings = {
            name: self._sibling(name) for name in record.description.takes_from(self._columns)
        }
        binding = Binding(
            record.type, siblings=siblings, context=self._context(), secret=self._secret
        )
        before = self._form.before if self._form else None
        try:
            check = binding.fields(stored=before, old_siblings=before)
        except eon.CheckError as error:
            self._report(error.issues)
            return
        lacking = []
        for key in check.order:
            try:
                value = self._settle(check, key)
            except eon.CheckError as error:
                value = FAILED
                if not error.issues:
                    self.skipped.add(key)
                self._report(dataclasses.replace(i, path=(key, *i.path)) for i in error.issues)
            except ValidationError as error:
                value = FAILED
                self._errors[key] = error.error_list
            check.put(key, value)
            if value is ABSENT:
                lacking.append(key)
        self._report(record.rule_issues(check, lacking))

    def _context(self) -> dict[str, Any]:
        if not self._record.description.context:
            return {}
        own: Any = getattr(self._instance, "get_eon_context", dict)()
        return {**own, **(self._form.context() if self._form else {})}

    def _secret(self) -> list[str]:
        if self._form:
            return list(self._form.secret())
        excluded = [name for name, each in self._columns.items() if each.name in self._excluded]
        return [*excluded, *_columns.password_columns(type(self._instance))]

    def _has_failed(self, name: str) -> bool:
        name = self._columns[name].name
        return name in self._errors or (name in self._checked and self._checked[name][0] is FAILED)

    def _sibling(self, name: str) -> Any:
        if self._has_failed(name):
            return FAILED
        value = _columns.value_of(self._instance, name)
        return None if value is ABSENT else value

    def _settle(self, check: FieldCheck, key: str) -> Any:
        column, description = self._columns[key], self._record.fields[key]
        attribute = _columns.attribute_of(self._instance, key)
        if self._has_failed(key):
            return FAILED
        if attribute is ABSENT or column.generated or self._awaits_default(column):
            return _columns.value_of(self._instance, key, description)
        if key in self._excluded:
            return self._left_out(check, key)
        if self._is_as_checked(key, attribute):
            value = self._checked[key][1]
        else:
            self._disturbed.add(key)
            value = self._adopt(check, key, attribute)
            self._store(key, value)
        attribute = getattr(self._instance, column.attname)
        require_storable(column, attribute)
        if not (column.blank and attribute in column.empty_values):
            setattr(self._instance, column.attname, column.clean(attribute, self._instance))
        return value

    def _awaits_default(self, column: _columns.Column) -> bool:
        return hasattr(getattr(self._instance, column.attname), "resolve_expression")

    def _is_as_checked(self, key: str, attribute: Any) -> bool:
        """Return whether the form has run the type on what the column and its sources now hold."""
        if key not in self._checked or self._checked[key][0] is not attribute:
            return False
        return not any(map(self._is_disturbed, self._record.sources(key, self._columns)))

    def _is_disturbed(self, name: str) -> bool:
        if name in self._disturbed or self._has_failed(name):
            return True
        if name in self._record.fields or self._form is None:
            return False
        return bool(self._sibling(name) != self._form.supplied.get(name))

    def _adopt(self, check: FieldCheck, key: str, attribute: Any) -> Any:
        description = self._record.fields[key]
        if isinstance(attribute, _columns.Unchecked):
            return ABSENT  # Its column reports it.
        if _columns.is_empty(attribute) and self._columns[key].blank:
            attribute = _columns.empty_term(attribute, description)
            if attribute is ABSENT and not description.optional:
                return ABSENT
        return check.adopt(key, from_django(attribute))

    def _left_out(self, check: FieldCheck, key: str) -> Any:
        """Return an excluded column's value; in a form, checked again if its parameters changed."""
        stored = _columns.value_of(self._instance, key, self._record.fields[key])
        if self._form is None or stored is ABSENT or stored != self._form.before.get(key):
            return stored
        value = check.check(key)
        if value != stored:
            self._disturbed.add(key)
            self._store(key, value)
        return value

    def _store(self, key: str, value: Any) -> None:
        column = self._columns[key]
        current = getattr(self._instance, column.attname)
        keeps_empty = value is ABSENT and (current is None or column.empty_strings_allowed)
        is_unchecked = isinstance(current, _columns.Unchecked)
        if not (keeps_empty or is_unchecked or (value is ABSENT and column.is_relation)):
            setattr(self._instance, key, _columns.to_column(column, value))

    def _report(self, issues: Iterable[eon.Issue]) -> None:
        for issue in issues:
            key = issue.path[0] if issue.path else None
            if isinstance(key, str) and key in self._record.fields and key not in self._excluded:
                self._errors.setdefault(key, []).append(validation_error(issue, 1))
            else:
                self._errors.setdefault(NON_FIELD_ERRORS, []).append(validation_error(issue))
