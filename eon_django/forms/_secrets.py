"""The values that a form does not show, and so no message may state."""

from __future__ import annotations

from collections.abc import Iterator

from eon_django._columns import password_columns
from eon_django._secrets import password_names
from eon_django.forms._base_field import TypedField
from eon_django.forms._form_state import Rules


def secret_names(rules: Rules) -> Iterator[str]:
    """Yield the names that are passwords, or that the form leaves out."""
    fields = rules.form.fields
    shown = {*fields, *(rules.path(name)[0] for name in fields)}
    for name in rules.names():
        if (rules.columns[name].name if name in rules.columns else name) not in shown:
            yield name
    for name, field in fields.items():
        if getattr(field.widget, "input_type", None) == "password":
            yield name
        elif isinstance(field, TypedField):
            yield from password_names(name, field._description)
    for name, description in rules.own.fields.items() if rules.own else ():
        yield from password_names(name, description)
    if rules.instance is not None:
        yield from password_columns(type(rules.instance))
