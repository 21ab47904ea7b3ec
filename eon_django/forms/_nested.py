"""A nested record as a group of fields, each named by its path: ``address.city``."""

from __future__ import annotations

import dataclasses
from collections.abc import Container, Iterator
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

import eon
from eon.adapters import ABSENT, FAILED, Description
from eon_django._columns import is_empty
from eon_django._errors import validation_error
from eon_django._timezones import from_django, to_django
from eon_django.forms._clean_stock_form import FormWalk, clean_field
from eon_django.forms._field import EonFormField
from eon_django.forms._form_state import member
from eon_django.forms._widget_choice import control_for
from eon_django.forms._widget_values import Control


class OptionalPartField(EonFormField):
    """A field of a record that may be left empty, and so must not start out filled in."""

    def __init__(self, description: Description, **kwargs: Any) -> None:
        super().__init__(description, required=False, **kwargs)
        self._default_term = ABSENT

    def _make_control(self, description: Description) -> Control:
        return control_for(description, may_be_unset=description.default not in (ABSENT, False))


def leaves(
    name: str, description: Description, around: tuple[Description, ...] = ()
) -> Iterator[tuple[str, Description, bool]]:
    """Yield the name and type of each field for a key, and whether its record may be left empty."""
    is_group = (
        description.fields
        and description.widget is None
        and all(isinstance(key, str) and key and "." not in key for key in description.fields)
        and all(description.target != outer.target for outer in around)
    )
    if not is_group:
        yield name, description, any(outer.optional or outer.nullable for outer in around)
        return
    for key, field in description.fields.items():
        yield from leaves(f"{name}.{key}", field, (*around, description))


class Group:
    """The cleaning of one key of the decl whose record is spread over several fields."""

    def __init__(self, walk: FormWalk, key: str) -> None:
        self._walk, self._state, self._form, self._key = walk, walk.state, walk.form, key
        self._refused: dict[str, ValidationError] = {}

    def clean(self) -> Any:
        """Return the value or `ABSENT`; or add errors to the form, and return `FAILED`."""
        key, issues = self._key, None
        term, _blank = self._term(key, self._walk.plan.describe(key)[0], self._state.initial(key))
        try:
            value = self._walk.read(key, term)
            self._run_validators(value)
        except eon.CheckError as error:
            issues = error.issues
        for name, refusal in self._refused.items():
            self._form.add_error(name, refusal)
        for issue in issues or ():
            add_issue(
                self._form, dataclasses.replace(issue, path=(key, *issue.path)), self._refused
            )
        return FAILED if issues is not None or self._refused else value

    def _term(self, name: str, description: Description, initial: Any) -> tuple[Any, bool]:
        """Return the term of a field or of a group, and whether it was left empty."""
        if name in self._form.fields:
            return self._field_term(name)
        if not any(each.startswith(f"{name}.") for each in self._form.fields):
            is_absent = initial is None or initial is ABSENT
            return (ABSENT if is_absent else self._state.display(name).dump(initial)), True
        parts = {
            key: self._term(f"{name}.{key}", field, member(initial, key))
            for key, field in description.fields.items()
        }
        blank = all(is_blank for _term, is_blank in parts.values())
        if blank and (description.optional or description.nullable):
            return description.empty_term, True
        return {key: term for key, (term, _) in parts.items() if term is not ABSENT}, blank

    def _field_term(self, name: str) -> tuple[Any, bool]:
        bound = self._form[name]
        field = bound.field
        try:
            if not isinstance(field, EonFormField):
                cleaned = clean_field(self._form, name)
                return (ABSENT, True) if is_empty(cleaned) else (from_django(cleaned), False)
            term = field._term(bound.initial if field.disabled else bound.data)
        except ValidationError as error:
            self._refused[name] = error
            return bound.data, False
        blank = field._is_blank(term)
        if blank and field.required:
            self._refused[name] = field._required()
        return (field._empty_term() if term is ABSENT else term), blank

    def _run_validators(self, value: Any) -> None:
        for name, field in self._form.fields.items():
            if isinstance(field, EonFormField) and name.startswith(f"{self._key}."):
                part = value if value is not ABSENT else None
                for key in name.split(".")[1:]:
                    part = member(part, key)
                try:
                    field.run_validators(to_django(part))
                except ValidationError as error:
                    self._refused[name] = error


def add_issue(form: forms.BaseForm, issue: eon.Issue, told: Container[str] = ()) -> None:
    """Put an issue on the field at its path, or else on the form, with its path in front."""
    for length in range(len(issue.path), 0, -1):
        name = ".".join(map(str, issue.path[:length]))
        field = form.fields.get(name)
        if isinstance(field, EonFormField) and name not in told:
            return form.add_error(name, field._refusal([issue], length))
        if field is not None:
            return None if name in told else form.add_error(name, validation_error(issue, length))
    return form.add_error(None, validation_error(issue))
