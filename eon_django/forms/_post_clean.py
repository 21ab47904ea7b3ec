"""The end of a form's cleaning, when a model form hands over to its model."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.forms import BaseForm
from django.utils.translation import gettext as _

from eon_django._model_rules import model_rules
from eon_django._submit import Submit, begin_submit, end_submit
from eon_django._uses import is_declaring
from eon_django.forms._untouched import restore_untouched, watched_columns

if TYPE_CHECKING:
    from eon_django.forms._form_state import FormState


def post_clean(state: FormState, stock: Callable[[], None]) -> None:
    form, instance = state.form, state.instance
    if instance is None or not (is_declaring(instance) or _has_other_types(state)):
        stock()
    else:
        is_stored = not instance._state.adding
        if is_stored and getattr(instance, "eon_rules", None):
            _restore_untouched(state, instance)
        submit = _hand_over(state, instance)
        try:
            stock()
        finally:
            end_submit(instance)
        if is_stored:
            _note_changes_by_parent(state, instance, submit.before)
        state.cleaning.assigned = vars(submit.before), vars(instance).copy()
    if form.errors:
        _remove_empty_errors(form)


def _remove_empty_errors(form: BaseForm) -> None:
    """Remove the empty lists that have kept skipped fields away from the model's validation.

    If there was no other error, the form gets one, since it must not pass.
    """
    skipped = [name for name, errors in form.errors.items() if not errors]
    for name in skipped:
        del form.errors[name]
    if skipped and not form.errors:
        message = _("Cannot be checked, because a field that it depends on is not valid.")
        form.add_error(skipped[0], ValidationError(message, "missing_parameter"))


def _has_other_types(state: FormState) -> bool:
    has_documents = state.shortcut is not None and state.shortcut.has_documents
    return has_documents or state.own is not None


def _restore_untouched(state: FormState, instance: models.Model) -> None:
    cleaned = state.form.cleaned_data
    for name in watched_columns(state, model_rules(type(instance))) & cleaned.keys():
        cleaned[name] = restore_untouched(state, name, cleaned[name])


def _hand_over(state: FormState, instance: models.Model) -> Submit:
    submit, cleaning = begin_submit(instance), state.cleaning
    submit.form, state.before = state, state.before or submit.before
    submit.checked = cleaning.checked | cleaning.changed
    submit.failed = {*state.form.errors, *cleaning.failed}
    for name, (attribute, _value) in cleaning.changed.items():
        setattr(instance, name, attribute)
    return submit


def _note_changes_by_parent(state: FormState, row: Any, before: models.Model) -> None:
    """Count as changed what an inline's parent gave another value, or the row is not saved."""
    form = state.form
    for parent in state.parents:
        for name, column in state.columns.items():
            if not column.generated and parent in state.plan.sources(name):
                changed = name if name in form.fields else parent
                is_same = getattr(row, name) == getattr(before, name)
                if not is_same and changed not in form.changed_data:
                    form.changed_data.append(changed)
