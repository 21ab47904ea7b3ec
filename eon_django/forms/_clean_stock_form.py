"""One cleaning of a form: each type runs once the fields that it takes parameters from have."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, FAILED, FieldCheck
from eon_django._columns import Handover, is_empty, stored_values, value_of
from eon_django._decls import Record
from eon_django._timezones import from_django
from eon_django.forms._base_field import TypedField
from eon_django.forms._form_state import Rules
from eon_django.forms._secrets import secret_names


class Cleaning:
    """In a stock form, which keeps its own order, a later sibling is cleaned ahead, unseen."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self.form = rules, rules.form
        #: The errors that the form is gathering, which tell this cleaning from the next.
        self.errors = self.form._errors  # type: ignore[attr-defined]
        #: By name, what a field returned and the value that this stands for.
        self.checked: dict[str, tuple[Any, Any]] = {}
        self._supplied: dict[str, Any] = {}
        self._ahead: dict[str, Any] = {}

    def check(self, name: str, given: Any, *, is_value: bool = False, may_lack: bool) -> Any:
        """Return the value of a name or `ABSENT`; or raise `CheckError`, empty if skipped."""
        for record in self.rules.records(name):
            if given is ABSENT and may_lack and not record.fields[name].optional:
                continue
            check = self._start(record, name)
            given = check.adopt(name, given) if is_value else check.check(name, given)
            is_value = True
        return given

    def _start(self, record: Record, name: str) -> FieldCheck:
        field = self.form.fields.get(name)
        isolated = isinstance(field, TypedField) and field._isolated
        alone = isolated and record not in (self.rules.own, self.rules.model)
        outside = [] if alone else self.rules.names(record)
        try:
            context = self.rules.context(record.description)
            return record.start(
                name, outside, self.sibling, context, partial(secret_names, self.rules)
            )
        except eon.CheckError:
            # The record lacks a parameter of its own, which is said once, of the whole.
            raise eon.CheckError([]) from None

    def sibling(self, name: str) -> Any:
        """Return the value that a name supplies: ``None`` if it has none, or `FAILED`."""
        self._supplied[name] = value = self._sibling(name)
        return value

    def _sibling(self, name: str) -> Any:
        column = self.rules.columns.get(name)
        if column is not None and column.name != name and column.name in self.form.fields:
            related = self.sibling(column.name)
            key = column.target_field.attname
            return (
                related if related is None or related is FAILED else getattr(related, key, related)
            )
        cleaned = self.cleaned(name)
        if cleaned is ABSENT or self._keeps_attribute(name, cleaned):
            return self.rules.initial(name)
        value = self.value(name, cleaned)
        return None if value is ABSENT else value

    def value(self, name: str, cleaned: Any) -> Any:
        """Return the value that a field's cleaned data stands for."""
        if name in self.checked and self.checked[name][0] is cleaned:
            return self.checked[name][1]
        return ABSENT if is_empty(cleaned) else from_django(cleaned)

    def cleaned(self, name: str) -> Any:
        """Return a field's cleaned data, `FAILED`, or `ABSENT` if the form leaves it out."""
        if name not in self.form.fields:
            return ABSENT
        if name in (self.errors or ()):
            return FAILED
        done = getattr(self.form, "cleaned_data", {})
        if name not in self._ahead or done.get(name, self._ahead[name]) is not self._ahead[name]:
            self._ahead[name] = None  # For a field that comes to ask for itself.
            try:
                cleaned = done[name] if name in done else clean_field(self.form, name)
                self._ahead[name] = self._adopted(name, cleaned)
            except (ValidationError, eon.CheckError):
                self._ahead[name] = FAILED
        return self._ahead[name]

    def _adopted(self, name: str, cleaned: Any) -> Any:
        """Find an ordinary field's value now, for its dependants. The model will store it later."""
        if not isinstance(self.form.fields[name], TypedField) and not is_empty(cleaned):
            self._ahead[name] = cleaned
            value = self.check(name, from_django(cleaned), is_value=True, may_lack=True)
            self.checked[name] = cleaned, value
        return cleaned

    def _keeps_attribute(self, name: str, cleaned: Any) -> bool:
        """Return whether Django will leave a column with a default as it is, as not sent."""
        column, form = self.rules.columns.get(name), self.form
        if column is None or not column.has_default() or not is_empty(cleaned):
            return False
        widget = form.fields[name].widget
        return bool(widget.value_omitted_from_data(form.data, form.files, form.add_prefix(name)))

    def handover(self) -> Handover:
        """Return what the model needs, so as to say nothing twice and convert nothing twice."""
        instance, record = self.rules.instance, self.rules.model
        checked = {
            name: pair
            for name, pair in self.checked.items()
            if isinstance(self.form.fields.get(name), TypedField) or self.rules.siblings
        }
        checked |= dict.fromkeys(self.errors or (), (FAILED, FAILED))
        before = stored_values(instance, record) if instance is not None and record else {}
        return Handover(
            checked,
            self._supplied,
            before,
            self.rules.form_context,
            partial(secret_names, self.rules),
        )


def clean_field(form: forms.BaseForm, name: str) -> Any:
    bound = form[name]
    return bound.field._clean_bound_field(bound)  # type: ignore[attr-defined]


def attach(form: forms.BaseForm, rules: Rules | None = None) -> Rules:
    """Return a form's rules. The first call makes the form hand over to its model.

    A stock form has no hook for that, so the method is wrapped on the one form object.
    """
    own = vars(form)
    if "_eon_rules" not in own:
        own["_post_clean"] = partial(_post_clean, form, cast("Any", form)._post_clean)
    if rules is not None or "_eon_rules" not in own:
        own["_eon_rules"] = rules or Rules(form, None, siblings=False)
    return cast("Rules", own["_eon_rules"])


def current_cleaning(form: forms.BaseForm) -> Cleaning:
    cleaning: Cleaning | None = vars(form).get("_eon_cleaning")
    if cleaning is None or cleaning.errors is not vars(form)["_errors"]:
        cleaning = vars(form)["_eon_cleaning"] = Cleaning(attach(form))
    return cleaning


def _post_clean(form: forms.BaseForm, post_clean: Callable[[], None]) -> None:
    cleaning = current_cleaning(form)
    instance = cleaning.rules.instance
    if instance is None:
        post_clean()
    else:
        handover = vars(instance)["_eon_handover"] = cleaning.handover()
        try:
            post_clean()
        finally:
            del vars(instance)["_eon_handover"]
        _note_changes_by_parent(cleaning.rules, handover.before)
    # Until now an empty list has kept each skipped field away from the model's validation.
    skipped = [name for name, errors in form.errors.items() if not errors]
    for name in skipped:
        del form.errors[name]
    if skipped and not form.errors:
        message = _("Cannot be checked, because a field that it depends on is not valid.")
        form.add_error(skipped[0], ValidationError(message, "missing_parameter"))


def _note_changes_by_parent(rules: Rules, before: Mapping[str, Any]) -> None:
    """Count as changed what an inline's parent gave another value, or the row is not saved."""
    form, instance, record = rules.form, rules.instance, rules.model
    if instance is None or instance._state.adding or record is None:
        return
    for parent in rules.parents:
        sources = {parent}
        for key in record.description.order:
            if sources.isdisjoint(record.sources(key, rules.columns)):
                continue
            sources.add(key)
            if value_of(instance, key, record.fields[key]) != before.get(key, ABSENT):
                name = key if key in form.fields else parent
                if name not in form.changed_data:
                    form.changed_data.append(name)
