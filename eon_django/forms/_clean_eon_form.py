"""The cleaning of a form that has `EonFormMixin`."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ImproperlyConfigured, ValidationError

import eon
from eon.adapters import ABSENT, FAILED, Checked, Rules
from eon_django._columns import is_empty
from eon_django._timezones import from_django, to_django
from eon_django.forms._base_field import TypedField
from eon_django.forms._clean_stock_form import FormWalk, clean_field
from eon_django.forms._form_rules import bind_rules, instance_rules
from eon_django.forms._form_state import FormState, class_fields
from eon_django.forms._nested import Group, add_issue
from eon_django.forms._untouched import restore_untouched, watched_columns


class EonFormWalk(FormWalk):
    """Cleans the fields in the form's order, except that a sibling comes before its dependants.

    With ``is_cleaned``, the fields and their hooks have run, and only the types are left.
    """

    def __init__(self, state: FormState, *, is_cleaned: bool = False) -> None:
        self._is_cleaned = is_cleaned
        for name in list(state.form.fields):
            state.form[name]  # Binding a column's field may put another in its place.
        super().__init__(state)
        #: The form's fields, with one name for each nested record.
        self._names = dict.fromkeys(state.path(name)[0] for name in self.form.fields)
        #: What each field returned, until its ``clean_<name>()`` has run.
        self._cleaned: dict[str, Any] = {}
        #: What ``cleaned_data`` held after the last hook, and the values that this stands for.
        self._seen: dict[str, tuple[Any, Any]] = {}

    def clean(self) -> None:
        self._require_fields()
        self.cleaning.walk, self.cleaning.is_walked = self, True
        self.state.rule_fields.form_walk = self
        try:
            self.run(self._names)
        finally:
            self.cleaning.walk = None
        _sort(self.form.cleaned_data, self._names)
        _sort(self.cleaning.errors, self.form.fields)

    def _require_fields(self) -> None:
        form, own = self.form, self.state.own
        known = {*self._names, *self.columns, *class_fields(type(form)), *form.initial}
        for key in own.fields if own and not hasattr(form, "_eon_fields") else ():
            if key not in known:
                raise ImproperlyConfigured(
                    f"{type(form).__name__}.eon_decl has the key {key!r}, which names no field. "
                    f"The fields are: {', '.join(form.fields)}."
                )

    def can_set(self, key: Any) -> bool:
        return key in self._names

    def sent(self, key: Any) -> Any:
        form = self.form
        if key not in self._names:
            return ABSENT
        if key not in form.fields:
            value = Group(self, key).clean()
            if value is FAILED:
                self.report(key, [])
            return value if value is FAILED else Checked(self._hooked(key, to_django(value), value))
        if self._is_cleaned and key not in form.cleaned_data:
            return FAILED if key in form.errors else ABSENT
        try:
            cleaned = form.cleaned_data[key] if self._is_cleaned else clean_field(form, key)
        except ValidationError as error:
            form.add_error(key, error)
            return FAILED
        if key in self._watched:
            cleaned = restore_untouched(self.state, key, cleaned)
        self._cleaned[key] = cleaned
        answer, field = self.answer(key, cleaned), form.fields[key]
        if answer is ABSENT:
            value = self._hooked(key, cleaned, ABSENT)
            return ABSENT if value is ABSENT else Checked(value)
        if isinstance(field, TypedField) and not self._is_cleaned:
            value = self.cleaning.checked[key][1]
            # As in `check_obj`, a key of the decl that is absent is not in the result.
            is_absent = value is ABSENT and cleaned is None and field._generated
            keep = not is_absent or key in self.columns
            return Checked(self._hooked(key, cleaned, value) if keep else ABSENT)
        return answer

    def accept(self, key: Any, value: Any) -> Any:
        cleaned = self._cleaned.get(key, ABSENT)
        if value is not ABSENT and self.plan.describe(key):
            cleaned = self.attribute(key, value) if key in self.columns else to_django(value)
        if key in self._cleaned:
            return self._hooked(key, cleaned, value)
        if key in self.columns and value is not ABSENT and not self.is_derived(key):
            if not self.fits_column(key, cleaned):
                return FAILED
            self.cleaning.changed[key] = cleaned, value
        return value

    def _hooked(self, name: str, cleaned: Any, value: Any) -> Any:
        """Put a field into ``cleaned_data``, and return the value of what its hook leaves there."""
        form = self.form
        self._cleaned.pop(name, None)
        if cleaned is ABSENT:
            return value
        form.cleaned_data[name] = cleaned
        self._seen[name] = self.cleaning.checked[name] = cleaned, value
        if not self._is_cleaned and (hook := getattr(form, f"clean_{name}", None)):
            try:
                form.cleaned_data[name] = hook()
            except ValidationError as error:
                form.cleaned_data.pop(name, None)
                form.add_error(name if name in form.fields else None, error)
                self._seen[name] = None, FAILED
            self._follow_hook()
        return self._seen[name][1]

    def _follow_hook(self) -> None:
        """A hook may change any field that has been cleaned, or add an error to it."""
        for name, (before, _value) in self._seen.items():
            now = self.form.cleaned_data.get(name)
            if name in self.form.errors or now is not before:
                value = ABSENT if is_empty(now) else from_django(now)
                self._seen[name] = now, FAILED if name in self.form.errors else value
                self.put(name, self._seen[name][1])

    def empty(self, key: Any) -> Any:
        if key in self.columns or key not in self._names:
            return super().empty(key)
        return self.form.cleaned_data.get(key)

    def report(self, key: Any, issues: list[eon.Issue]) -> None:
        form = self.form
        for issue in issues:
            add_issue(form, issue)
        if key in self._names and not (issues or (form.errors and key not in form.fields)):
            first = next(name for name in form.fields if self.state.path(name)[0] == key)
            form.add_error(first, ValidationError([]))
        elif key in self.columns and key not in self._names:
            self.cleaning.failed.add(key)

    # Rules

    @cached_property
    def _watched(self) -> set[str]:
        return watched_columns(self.state, self.rules()) if self.has_old_values() else set()

    def rules(self) -> Rules:
        state, form = self.state, self.form
        declared = instance_rules(form)
        if not (declared or (state.own and state.own.description.rules)):
            return super().rules()
        keys = [state.path(name)[0] for name in state.names()]
        model = None if self.row is None else type(self.row)
        return bind_rules(type(form), self.plan, declared, keys, form.fields, model)

    def offers(self, key: Any) -> bool:
        return self.state.rule_fields.has(key)

    def can_decide(self, key: Any) -> bool:
        return super().can_decide(key) or key in self.state.rule_fields.inline_rows

    def is_entered(self, key: Any) -> bool:
        return key in self.cleaning.changed

    def related_rows(self, key: Any) -> Any:
        if key in (inline_rows := self.state.rule_fields.inline_rows):
            return inline_rows[key]
        if key not in self._names:
            return super().related_rows(key)
        rows = self.value(key)
        if rows is FAILED or self.relations[key].is_single:
            return rows
        return [] if rows is ABSENT else list(rows)

    def refuse(self, key: Any, issues: list[eon.Issue]) -> None:
        for issue in issues:
            add_issue(self.form, issue)


def _sort(entries: dict[str, Any], order: Any) -> None:
    for name in (*order, NON_FIELD_ERRORS):
        if name in entries:
            entries[name] = entries.pop(name)
