"""What today's types say of a stored row."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import models

import eon
from eon.adapters import FAILED, Binding, Checked, Rules, loading
from eon.rules import Rule
from eon_django import _columns
from eon_django._context import LazyContext, own_context
from eon_django._decls import NO_RECORD, Record, model_plan, password_columns
from eon_django._model_rules import bound_rules
from eon_django._rule_walk import RuleWalk
from eon_django._timezones import from_django
from eon_django.models._json.field import EonJSONField
from eon_django.models._validator import EonValidator

_WHOLE = "eon_decl"


class Audit:
    """The rules of one model. What is stored is a value, so it is its dump that must pass.

    What the ``inherited`` records find too is left to the audits of their own models.
    """

    def __init__(
        self,
        record: Record | None,
        columns: Iterable[_columns.Column],
        inherited: Sequence[Record],
        rules: Sequence[Rule] = (),
    ) -> None:
        is_repeated = record is not None and any(each.type == record.type for each in inherited)
        self.record, self._inherited = None if is_repeated else record, inherited
        #: The decl that the rules see their values through, even if it is a parent's.
        self.whole_record, self.rules = record or NO_RECORD, tuple(rules)
        self._documents: list[EonJSONField] = []
        self._validated: list[tuple[_columns.Column, Binding]] = []
        #: The keys that could not be checked, and the context that they lacked.
        self.skipped: dict[str, str] = {}
        for column in columns:
            if isinstance(column, EonJSONField):
                self._documents.append(column)
            validators = [each for each in column.validators if isinstance(each, EonValidator)]
            self._validated += [(column, Binding(each.type)) for each in validators]

    def __bool__(self) -> bool:
        return bool(self.record or self.rules or self._documents or self._validated)

    def issues(self, row: models.Model) -> list[eon.Issue]:
        with loading():
            return list(self._issues(row))

    def _issues(self, row: models.Model) -> Iterator[eon.Issue]:
        for document in self._documents:
            if getattr(row, document.attname) is not None:
                try:
                    document.type.read("json-doc", document.value_to_string(row))
                except eon.CheckError as error:
                    yield from _at(document.name, error)
        for column, binding in self._validated:
            attribute = getattr(row, column.attname)
            if attribute not in column.empty_values and not isinstance(
                attribute, _columns.Unchecked
            ):
                try:
                    binding.read(binding.dump(from_django(attribute)))
                except eon.CheckError as error:
                    yield from _at(column.name, error)
        record = self.whole_record
        if (self.record or self.rules) and (found := self._record_issues(row, record, self.rules)):
            told = {str(i) for each in self._inherited for i in self._record_issues(row, each, ())}
            yield from (issue for issue in found if str(issue) not in told)

    def _record_issues(
        self, row: models.Model, record: Record, rules: tuple[Rule, ...]
    ) -> list[eon.Issue]:
        walk = _RowAudit(row, record, rules)
        self.skipped |= walk.lacking
        if _WHOLE not in walk.lacking:
            walk.run()
        return walk.issues


class _RowAudit(RuleWalk):
    """As ``full_clean()``, but nothing is stored, and the columns' own validation is left out."""

    judges_change = False

    def __init__(self, row: models.Model, record: Record, rules: tuple[Rule, ...]) -> None:
        context = LazyContext(own_context(row))
        super().__init__(model_plan(type(row), record), type(row), context)
        self.row, self._typed = row, record.fields
        self.issues: list[eon.Issue] = []
        own = (each for each in record.description.sources if each.kind == "context")
        wanted = {key: field.context for key, field in record.fields.items()}
        wanted[_WHOLE] = {each.detail: each.param.required for each in own}
        #: The keys that cannot be checked, and the context that they lack.
        self.lacking = {
            key: name
            for key, names in wanted.items()
            for name, is_required in names.items()
            if is_required and name not in context
        }
        every = bound_rules(type(row), record, rules)
        needy = {
            rule: name
            for rule in every.all
            for name in rule.context
            if name not in context and not rule.is_about_change
        }
        self._rules = every.without(needy) if needy else every
        self.lacking |= {f"eon_rules: {rule.rule!r}": name for rule, name in needy.items()}

    def rules(self) -> Rules:
        return self._rules

    def can_decide(self, key: Any) -> bool:
        return True

    def related_rows(self, key: Any) -> Any:
        return self.relations[key].stored(self.row, trusts_prefetch=True)

    def kept_attribute(self, key: str) -> Any:
        return getattr(self.row, self.columns[key].attname)

    def report_rule(self, key: Any, issues: list[eon.Issue]) -> None:
        self.issues += issues

    def sent(self, key: str) -> Any:
        if key not in self._typed or key in self.lacking:
            return Checked(self.old_value(key))
        if isinstance(getattr(self.row, self.columns[key].attname), _columns.Unchecked):
            return FAILED  # Its column has reported it.
        return self.from_column(self.row, key)

    def report(self, key: Any, issues: list[eon.Issue]) -> None:
        self.issues += issues

    def secrets(self) -> Iterable[str]:
        return password_columns(type(self.row))


def _at(key: str, error: eon.CheckError) -> list[eon.Issue]:
    return [dataclasses.replace(issue, path=(key, *issue.path)) for issue in error.issues]
