"""Which types hold on a form, and the context and initial values that they are given."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

from django import forms
from django.db import models
from django.forms.models import BaseModelForm

import eon
from eon.adapters import ABSENT, Binding, Description
from eon_django._columns import columns, is_empty, model_record, value_of
from eon_django._records import Record
from eon_django._timezones import from_django
from eon_django.forms._typed import TypedField


def _record_of(fields: Mapping[str, eon.Type[Any]]) -> Record:
    # The identity is part of the key, since equal types may give members of different enums.
    return _kept_record(tuple((name, id(each), each) for name, each in fields.items()))


@lru_cache(maxsize=512)
def _kept_record(fields: tuple[tuple[str, int, eon.Type[Any]], ...]) -> Record:
    return Record({name: each for name, _id, each in fields}, "A form's fields")


class Rules:
    """``own`` is the form's decl. ``siblings`` says whether its typed fields see one another."""

    def __init__(self, form: forms.BaseForm, own: Record | None, *, siblings: bool) -> None:
        self.form, self.own, self.siblings = form, own, siblings

    @property
    def instance(self) -> models.Model | None:
        return self.form.instance if isinstance(self.form, BaseModelForm) else None

    @cached_property
    def columns(self) -> Mapping[str, Any]:
        return {} if self.instance is None else columns(type(self.instance))

    @cached_property
    def model(self) -> Record | None:
        return None if self.instance is None else model_record(type(self.instance))

    @property
    def class_fields(self) -> Mapping[str, forms.Field]:
        """The fields of the form's class, some of which this form may have removed."""
        return getattr(self.form, "base_fields", {})

    def names(self, record: Record | None = None) -> list[str]:
        """Return the names that can supply parameters. A model's types see only its columns."""
        if record is not None and record is self.model:
            return list(self.columns)
        keys = self.own.fields if self.own else ()
        return [*self.form.fields, *self.class_fields, *keys, *self.columns]

    def records(self, name: str) -> list[Record]:
        """Return the records with a type for a name. The first reads the term; others judge."""
        field = self.form.fields.get(name)
        found = [each for each in (self.own, self.model) if each and name in each.fields]
        if isinstance(field, TypedField) and not (field._generated and found):
            found.insert(0, self._declared(name, field))
        # Of equal types the last is kept, which is the one that has the rest of its decl.
        types = [record.fields[name].declared for record in found]
        return [each for at, each in enumerate(found) if types[at] not in types[at + 1 :]]

    def _declared(self, name: str, field: TypedField) -> Record:
        if field._isolated or not self.siblings:
            return _record_of({name: field.type})
        typed = {
            key: each.type
            for key, each in self.form.fields.items()
            if isinstance(each, TypedField) and not each._isolated
            if key == name or not each._generated
        }
        return _record_of(typed)

    def context(self, description: Description) -> dict[str, Any]:
        """Return the instance's context under the form's, if a type reads any."""
        if not description.context:
            return {}
        return {**getattr(self.instance, "get_eon_context", dict)(), **self.form_context()}

    def form_context(self) -> dict[str, Any]:
        context: dict[str, Any] = {}
        # The admin builds each of its forms with a callback that holds the request.
        callback = getattr(getattr(self.form, "_meta", None), "formfield_callback", None)
        request = getattr(callback, "keywords", {}).get("request")
        if request is not None:
            context |= {"request": request, "user": getattr(request, "user", None)}
        return context | dict(getattr(self.form, "get_eon_context", dict)())

    def initial(self, name: str) -> Any:
        """Return the value that a name has before the form is filled in, or ``None``."""
        form, column, model = self.form, self.columns.get(name), self.model
        given = form.initial.get(name)
        if self.instance is not None and column is not None:
            if column.is_relation or given is None or given is vars(self.instance).get(name):
                value = value_of(self.instance, name, model.fields.get(name) if model else None)
                return None if value is ABSENT else value
        elif name in form.fields:
            given = form.get_initial_for_field(form.fields[name], name)
        given = given() if callable(given) else given
        return None if is_empty(given) else from_django(given)

    def path(self, name: str) -> list[str]:
        """Return the keys that lead to a field: more than one for a part of a nested record."""
        keys = name.split(".")
        if self.own is None or name in self.own.fields or keys[0] not in self.own.fields:
            return [name]
        description = self.own.description
        for key in keys:
            if key not in description.fields:
                return [name]
            description = description.fields[key]
        return keys

    def initial_binding(self, name: str, description: Description) -> Binding:
        """Return a field's type among the initial values, for showing and comparing them."""
        path = self.path(name)
        heads = {need.partition(".")[0] for need in description.needs}
        siblings = {head: self.initial(head) for head in heads if head != name}
        around = self.own if self.own and path[0] in self.own.fields else self.model
        record = around.description if around and path[0] in around.fields else None
        value = None
        for depth, key in enumerate(path):
            if record is None:
                break
            siblings |= {k: v for k, v in dict(record.params).items() if v is not None}
            if depth:
                siblings |= {head: member(value, head) for head in heads & record.fields.keys()}
            value = member(value, key) if depth else self.initial(key)
            record = record.fields[key]
        siblings = dict.fromkeys(heads) | siblings
        return Binding(description.declared, siblings=siblings, context=self.context(description))


def member(record: Any, key: str) -> Any:
    """Return a field of a record's value, which is a mapping or has it as an attribute."""
    return record.get(key) if isinstance(record, Mapping) else getattr(record, key, None)
