"""A form's fields as rules know them: who can set them, their labels and their values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.models import InlineForeignKeyField
from django.forms.utils import pretty_name
from django.utils.choices import CallableChoiceIterator, flatten_choices
from django.utils.text import capfirst

from eon.adapters import FAILED, Facts
from eon_django._columns import columns
from eon_django._model_rules import key_facts, model_facts, model_names
from eon_django._relations import relations
from eon_django._timezones import from_django
from eon_django.forms._base_field import TypedField


class RuleFields:
    def __init__(self, form: Any) -> None:
        self.form = form
        self._model = type(form.instance) if isinstance(form, forms.BaseModelForm) else None
        #: By relation, the rows that inline formsets give; `FAILED` until they are cleaned.
        self.inline_rows: dict[str, Any] = {}
        #: The form's walk and the model's, for the rules that wait for those rows.
        self.form_walk: Any = None
        self.model_walk: Any = None

    def has(self, name: str) -> bool:
        """Return whether the sender can fill in a field, or the fields of a nested record."""
        fields = self.form.fields
        own = [fields[each] for each in fields if each == name or each.startswith(f"{name}.")]
        return any(not (each.disabled or isinstance(each, InlineForeignKeyField)) for each in own)

    def saves(self, name: str) -> bool:
        """Return whether a model form's field of this name sets the model's."""
        meta = self.form._meta
        is_listed = meta.fields is None or name in meta.fields
        return self.has(name) and is_listed and name not in (meta.exclude or ())

    def is_password(self, name: str) -> bool:
        widget = getattr(self.form.fields.get(name), "widget", None)
        return getattr(widget, "input_type", None) == "password"

    def rows(self, name: str) -> Any:
        """Return what a field for a relation has given, or `FAILED`."""
        cleaned = self.form.cleaned_data.get(name, FAILED)
        is_many = cleaned is None or hasattr(cleaned, "__iter__")
        return list(cleaned or ()) if is_many else cleaned

    def label(self, key: str, rest: Sequence[str]) -> str:
        name = ".".join((key, *rest))
        if field := self.form.fields.get(name):
            return str(field.label or pretty_name(name))
        column = self._column(key, rest)
        words = getattr(column, "verbose_name", None) or pretty_name(name.rpartition(".")[2])
        return f"{capfirst(words)} ({self.label(key, ())})" if rest else str(capfirst(words))

    def choice_label(self, key: str, rest: Sequence[str], constant: Any) -> str | None:
        field = self.form.fields.get(".".join((key, *rest)))
        choices = getattr(self._column(key, rest), "flatchoices", None) or ()
        if isinstance(field, TypedField):
            choices = choices or field._description.labels() or ()
        elif _lists_choices(field):
            choices = [*flatten_choices(field.choices), *choices]
        text = str(constant.value if isinstance(constant, Enum) else constant)
        return next((str(label) for value, label in choices if str(value) == text), None)

    def _column(self, key: str, rest: Sequence[str]) -> Any:
        model, found = self._model, None
        for name in (key, *rest):
            if model is None:
                return None
            relation = relations(model).get(name)
            found = relation.field if relation else columns(model).get(name)
            model = getattr(found, "related_model", None)
        return found


def _lists_choices(field: Any) -> bool:
    return isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField)


def form_facts(
    cls: Any, fields: Mapping[str, Any], model: Any, key: str, rest: Sequence[str], of_items: bool
) -> Facts:
    if model is not None and key in model_names(model):
        return model_facts(model, key, rest, of_items)
    declared = cls.base_fields.get(key)
    field = fields.get(key, declared)
    if field is None or isinstance(field, TypedField):
        return Facts()
    if isinstance(field, forms.ModelChoiceField):
        return _choice_of_rows(field, rest, of_items)
    if rest or isinstance(field, forms.MultiValueField | forms.FileField | forms.JSONField):
        return Facts(is_outside=bool(rest) and not isinstance(field, forms.JSONField))
    takes_null = (
        isinstance(field, forms.NullBooleanField) or getattr(field, "empty_value", "") is None
    )
    is_boolean = isinstance(field, forms.BooleanField)
    return Facts(takes_null, is_boolean, partial(_field_constant, field, declared))


def _choice_of_rows(field: Any, rest: Sequence[str], of_items: bool) -> Facts:
    if field.queryset is None:
        return Facts(is_outside=bool(rest))
    model = field.queryset.model
    if rest:
        return model_facts(model, rest[0], rest[1:], of_items)._replace(is_outside=True)
    return key_facts(columns(model).get(field.to_field_name) or model._meta.pk)


def _field_constant(field: Any, declared: Any, constant: Any) -> Any:
    constant = constant.value if isinstance(constant, Enum) else constant
    try:
        value = field.to_python(constant)
        # A form may narrow its choices for one user, or find them only when it is made.
        is_fixed = _lists_choices(declared) and declared.choices
        is_fixed = is_fixed and not isinstance(declared.choices, CallableChoiceIterator)
        if is_fixed and not (declared.valid_value(value) or field.valid_value(value)):
            raise ValueError("It is not among the field's choices.")
        return from_django(field.coerce(value) if hasattr(field, "coerce") else value)
    except (ValidationError, TypeError, AttributeError):
        raise ValueError("Its field refuses that.") from None
