"""What today's types say of a stored row."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from django.db import models

import eon
from eon.adapters import ABSENT, FAILED, Binding, FieldCheck
from eon_django import _columns
from eon_django._decls import Record
from eon_django._timezones import from_django
from eon_django.models._json.field import EonJSONField
from eon_django.models._validator import EonValidator


class Audit:
    """The rules of one model. What is stored is a value, so it is its dump that must pass.

    What the ``inherited`` records find too is left to the audits of their own models.
    """

    def __init__(
        self,
        record: Record | None,
        columns: Iterable[_columns.Column],
        inherited: Sequence[Record],
    ) -> None:
        is_repeated = record is not None and any(each.type == record.type for each in inherited)
        self.record, self._inherited = None if is_repeated else record, inherited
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
        return bool(self.record or self._documents or self._validated)

    def issues(self, row: models.Model) -> Iterator[eon.Issue]:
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
        if self.record is not None and (found := list(self._record_issues(row, self.record))):
            told = {str(i) for each in self._inherited for i in self._record_issues(row, each)}
            yield from (issue for issue in found if str(issue) not in told)

    def _record_issues(self, row: models.Model, record: Record) -> Iterator[eon.Issue]:
        context: Any = getattr(row, "get_eon_context", dict)()
        stored = _columns.stored_values(row, record)
        try:
            secret = partial(_columns.password_columns, type(row))
            check = Binding(record.type, siblings=stored, context=context, secret=secret).fields()
        except eon.CheckError as error:
            yield from error.issues
            return
        lacking = []
        for key in check.order:
            wanted = record.fields[key].context
            if missing := [
                name for name, needed in wanted.items() if needed and name not in context
            ]:
                self.skipped[key] = missing[0]
                check.put(key, stored.get(key, FAILED))
                continue
            try:
                if _check_column(check, record, row, key, stored.get(key, ABSENT)) is ABSENT:
                    lacking.append(key)
            except eon.CheckError as error:
                check.put(key, FAILED)
                yield from _at(key, error)
        yield from record.rule_issues(check, lacking)


def _check_column(
    check: FieldCheck, record: Record, row: models.Model, key: str, value: Any
) -> Any:
    column, attribute = _columns.columns(type(row))[key], _columns.attribute_of(row, key)
    if isinstance(attribute, _columns.Unchecked):
        raise eon.CheckError([])  # Its column has reported it.
    if _columns.is_empty(attribute) and not column.blank:
        return check.check(key, attribute)
    if value is ABSENT:
        return check.check(key) if record.fields[key].optional else ABSENT
    if column.is_relation or isinstance(column, models.FileField):
        return check.adopt(key, value)
    return check.check(key, check.dump(key, value))


def _at(key: str, error: eon.CheckError) -> list[eon.Issue]:
    return [dataclasses.replace(issue, path=(key, *issue.path)) for issue in error.issues]
