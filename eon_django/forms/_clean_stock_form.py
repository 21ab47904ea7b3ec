"""The look-up in a stock form. Django owns the loop, so each typed field asks for its siblings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.models import InlineForeignKeyField

from eon.adapters import ABSENT, FAILED, Checked, Sent
from eon_django._columns import is_empty
from eon_django._rule_walk import RuleWalk
from eon_django._timezones import from_django
from eon_django.forms._form_state import FormState


def current_walk(state: FormState) -> FormWalk:
    """Return the walk that is cleaning a form, or else a new look-up in it."""
    walk: FormWalk = state.cleaning.walk or FormWalk(state)
    return walk


def clean_field(form: forms.BaseForm, name: str) -> Any:
    bound = form[name]
    return bound.field._clean_bound_field(bound)  # type: ignore[attr-defined]


class FormWalk(RuleWalk):
    """It reports nothing: Django will come to each field, and the model to each column."""

    def __init__(self, state: FormState) -> None:
        self.state, self.form, self.cleaning = state, state.form, state.cleaning
        self.row = row = state.instance
        model = None if row is None else type(row)
        super().__init__(state.plan, model, state.context(), state.memo)
        self.creating = row is not None and row._state.adding

    def can_set(self, key: Any) -> bool:
        return key in self.form.fields

    def stored(self, key: Any) -> Any:
        return super().stored(key) if key in self.columns else self.state.initial(key)

    def secrets(self) -> Iterable[str]:
        return self.state.secret_names()

    def has_old_values(self) -> bool:
        return self.row is not None and not self.creating

    def before_change(self, key: Any) -> Any:
        before = self.state.before  # An earlier cleaning has changed the instance.
        return (
            self.stored_in(before, key) if before and key in self.columns else self.old_value(key)
        )

    def hides(self, key: Any) -> bool:
        return self.state.rule_fields.is_password(key)

    def label(self, key: Any, rest: tuple[str, ...]) -> str:
        return self.state.rule_fields.label(key, rest)

    def choice_label(self, key: Any, rest: tuple[str, ...], constant: Any) -> str | None:
        return self.state.rule_fields.choice_label(key, rest, constant)

    def sent(self, key: Any) -> Any:
        if key not in self.form.fields:
            return ABSENT
        if key in (self.cleaning.errors or ()):
            return FAILED
        done = getattr(self.form, "cleaned_data", {})
        cleaned = done[key] if key in done else self._clean_ahead(key)
        return FAILED if cleaned is FAILED else self.answer(key, cleaned)

    def _clean_ahead(self, name: str) -> Any:
        ahead = self.cleaning.ahead
        if name not in ahead:
            ahead[name] = None  # For a field that comes to ask for itself.
            try:
                ahead[name] = clean_field(self.form, name)
            except ValidationError:
                ahead[name] = FAILED
        return ahead[name]

    def answer(self, name: str, cleaned: Any) -> Any:
        """Return what a field's cleaned data is to the walk."""
        known, own = self.cleaning.checked.get(name), self.state.own
        if isinstance(self.form.fields[name], InlineForeignKeyField):
            self.update_parent(name, cleaned)
        if self._keeps_attribute(name, cleaned):
            return ABSENT
        if known is not None and known[0] is cleaned:
            return Checked(known[1])
        if own is not None and name in own.fields and not is_empty(cleaned):
            return Sent(from_django(cleaned))  # Only a column's own field shows and gives a value.
        return self.converted(name, "" if is_empty(cleaned) else cleaned)

    def _keeps_attribute(self, name: str, cleaned: Any) -> bool:
        """Return whether Django will leave a column with a default as it is, as not sent."""
        column, form = self.columns.get(name), self.form
        if column is None or not column.has_default() or not is_empty(cleaned):
            return False
        widget = form.fields[name].widget
        return bool(widget.value_omitted_from_data(form.data, form.files, form.add_prefix(name)))
