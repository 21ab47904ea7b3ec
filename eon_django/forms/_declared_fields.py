"""A stock field that a model form has chosen for a typed column."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from django import forms

import eon
from eon.adapters import ABSENT
from eon_django.forms._base_field import TypedField
from eon_django.forms._form_state import form_state


def show_as_term(form: forms.BaseForm, name: str) -> None:
    """Show the dump of the column's value, if what the field sends back will be read as a term.

    The form's own decl reads everything so. The model's reads what is no value, such as the
    ``Decimal(1250)`` that a ``DecimalField`` makes of 1,250 cents.
    """
    state, field = form_state(form), form.fields[name]
    if isinstance(field, TypedField) or state.columns[name].is_relation or name in state.dumped:
        return
    value = state.initial(name)
    if value is ABSENT or not (
        (state.own and name in state.own.fields) or _shows_in_another_type(form, name)
    ):
        return
    with suppress(eon.CheckError):
        form.initial[name] = term = state.display(name).dump(value)
        state.dumped[name] = value
        with suppress(forms.ValidationError):
            form.initial[name] = field.to_python(term)


def is_typed_in(field: forms.Field) -> bool:
    """Return whether a field takes any text or number, rather than a choice or an object."""
    return isinstance(field, forms.CharField | forms.IntegerField) and not isinstance(
        field, forms.JSONField
    )


def _shows_in_another_type(form: forms.BaseForm, name: str) -> bool:
    """Return whether a field shows the column's attribute, and cleans that to another class."""
    field = form.fields[name]
    shown: Any = form.get_initial_for_field(field, name)
    attribute = getattr(form_state(form).instance, name)
    if not is_typed_in(field) or type(shown) is not type(attribute) or shown != attribute:
        return False
    try:
        return type(field.to_python(shown)) is not type(shown)
    except forms.ValidationError:
        return True
