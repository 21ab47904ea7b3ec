"""The values that a form does not show, and so no message may state."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eon_django._decls import password_columns
from eon_django._secrets import password_names
from eon_django.forms._base_field import TypedField

if TYPE_CHECKING:
    from eon_django.forms._form_state import FormState


def secret_names(state: FormState) -> Iterator[str]:
    """Yield the names that are passwords, or that the form leaves out."""
    fields = state.form.fields
    shown = {*fields, *(state.path(name)[0] for name in fields)}
    for name in state.names():
        if (state.columns[name].name if name in state.columns else name) not in shown:
            yield name
    for name, field in fields.items():
        if getattr(field.widget, "input_type", None) == "password":
            yield name
        elif isinstance(field, TypedField):
            yield from password_names(name, field._description)
    for name, description in state.own.fields.items() if state.own else ():
        yield from password_names(name, description)
    if state.instance is not None:
        yield from password_columns(type(state.instance))
