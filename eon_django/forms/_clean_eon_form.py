"""The cleaning of a form that has `EonFormMixin`."""

from __future__ import annotations

from functools import partial
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ImproperlyConfigured, ValidationError

import eon
from eon.adapters import ABSENT, FAILED, Binding
from eon_django._columns import empty_term, is_empty, to_column
from eon_django._decls import Record
from eon_django._errors import validation_error
from eon_django._timezones import from_django, to_django
from eon_django.forms._base_field import TypedField
from eon_django.forms._clean_stock_form import Cleaning, clean_field
from eon_django.forms._form_state import Rules, class_fields
from eon_django.forms._nested import Group, report
from eon_django.forms._secrets import secret_names


class OrderedCleaning(Cleaning):
    """Cleans the fields in the form's order, except that a sibling comes before its dependants."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        #: The form's fields, with one name for each nested record.
        self._names = dict.fromkeys(rules.path(name)[0] for name in self.form.fields)
        self._started: set[str] = set()
        self._failed: set[str] = set()

    def run(self) -> None:
        own = self.rules.own
        if own is not None:
            self._require_fields(own)
        for name in self._names:
            self.cleaned(name)
        if own is not None:
            self._finish(own)
        _sort(self.form.cleaned_data, self._names)
        _sort(self.errors, self.form.fields)

    def _require_fields(self, own: Record) -> None:
        form = self.form
        known = {*self._names, *self.rules.columns, *class_fields(type(form)), *form.initial}
        for key in own.fields:
            if key not in known and not hasattr(form, "_eon_fields"):
                raise ImproperlyConfigured(
                    f"{type(form).__name__}.eon_decl has the key {key!r}, which names no field. "
                    f"The fields are: {', '.join(form.fields)}."
                )

    def cleaned(self, name: str) -> Any:
        if name not in self._names:
            return ABSENT
        if name not in self._started:
            self._started.add(name)
            self._clean(name)
        if name in self._failed or name in self.errors:
            return FAILED
        return self.form.cleaned_data.get(name)

    def _clean(self, name: str) -> None:
        form = self.form
        try:
            cleaned = self._clean_field(name) if name in form.fields else self._clean_group(name)
            if cleaned is not ABSENT:
                form.cleaned_data[name] = cleaned
                if hook := getattr(form, f"clean_{name}", None):
                    form.cleaned_data[name] = hook()
        except eon.CheckError as error:
            self._failed.add(name)
            if name in form.fields:
                form.add_error(name, ValidationError([validation_error(i) for i in error.issues]))
            elif not form.errors:
                part = next(each for each in form.fields if each.startswith(f"{name}."))
                form.add_error(part, ValidationError([]))
        except ValidationError as error:
            self._failed.add(name)
            form.cleaned_data.pop(name, None)
            form.add_error(name if name in form.fields else None, error)

    def _clean_group(self, name: str) -> Any:
        assert self.rules.own is not None
        value = Group(self, name, self.rules.own.fields[name]).clean()
        self.checked[name] = to_django(value), value
        return self.checked[name][0]

    def _clean_field(self, name: str) -> Any:
        field, records = self.form.fields[name], self.rules.records(name)
        cleaned = clean_field(self.form, name)
        if isinstance(field, TypedField):
            # As in `check_obj`, a key of the decl that is absent is not in the result.
            absent = self.value(name, cleaned) is ABSENT and cleaned is None
            return (
                ABSENT
                if absent and field._generated and name not in self.rules.columns
                else cleaned
            )
        if not records or self._keeps_attribute(name, cleaned):
            return cleaned
        given = from_django(cleaned)
        if is_empty(cleaned):
            given = empty_term("", records[0].fields[name])
        # A column's own form field shows its value, and so gives a value.
        own = self.rules.own
        is_value = own is None or name not in own.fields
        value = self.check(name, given, is_value=is_value, may_lack=True)
        if name in self.rules.columns:
            cleaned = cleaned if value is ABSENT else to_column(self.rules.columns[name], value)
        elif value is not ABSENT:
            cleaned = to_django(value)
        self.checked[name] = cleaned, value
        return cleaned

    def _finish(self, own: Record) -> None:
        """Run the rule of the decl's record, and check left-out keys whose parameters changed."""
        outside = own.description.takes_from(self.rules.names())
        old = {name: self.rules.initial(name) for name in (*own.fields, *outside)}
        siblings = {name: self.sibling(name) for name in outside}
        stored = {key: old[key] for key in own.fields if old[key] is not None}
        try:
            binding = Binding(
                own.type,
                siblings=siblings,
                context=self.rules.context(own.description),
                secret=partial(secret_names, self.rules),
            )
            check = binding.fields(stored=stored, old_siblings=old)
        except eon.CheckError as error:
            for issue in error.issues:
                report(self.form, issue)
            return
        lacking = []
        for key in check.order:
            cleaned = self.cleaned(key)
            try:
                value = check.check(key) if cleaned is ABSENT else self.value(key, cleaned)
            except eon.CheckError as error:
                for issue in error.issues:
                    report(self.form, issue, (key,))
            else:
                check.put(key, value)
                if value is ABSENT:
                    lacking.append(key)
        if own.description.declared != getattr(self.rules.model, "type", None):
            for issue in own.rule_issues(check, lacking):
                report(self.form, issue)


def _sort(entries: dict[str, Any], order: Any) -> None:
    for name in (*order, NON_FIELD_ERRORS):
        if name in entries:
            entries[name] = entries.pop(name)
