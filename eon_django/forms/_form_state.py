"""Which types hold on a form, and the context and initial values that they are given."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from itertools import accumulate, pairwise
from typing import Any

from django import forms
from django.db import models
from django.forms.models import BaseModelForm, InlineForeignKeyField

import eon
from eon.adapters import ABSENT, Binding, Description
from eon_django._columns import columns, is_empty, model_record, value_of
from eon_django._decls import Record
from eon_django._timezones import from_django
from eon_django.forms._base_field import TypedField
from eon_django.forms._widget_choice import fixed_default


def _record_of(fields: Mapping[str, eon.Type[Any]]) -> Record:
    # The identity is part of the key, since equal types may give members of different enums.
    return _kept_record(tuple((name, id(each), each) for name, each in fields.items()))


@lru_cache(maxsize=512)
def _kept_record(fields: tuple[tuple[str, int, eon.Type[Any]], ...]) -> Record:
    return Record({name: each for name, _id, each in fields}, "A form's fields")


def class_fields(cls: type) -> list[str]:
    """Return the names of a form class's fields, and of those that it removes from its parents'."""
    declared = (name for base in cls.__mro__ for name in vars(base).get("declared_fields", ()))
    return [*getattr(cls, "base_fields", ()), *declared]


class Rules:
    """``own`` is the form's decl. ``siblings`` says whether its typed fields see one another."""

    def __init__(self, form: forms.BaseForm, own: Record | None, *, siblings: bool) -> None:
        self.form, self.own, self.siblings = form, own, siblings
        #: The initial values of the stock fields whose ``initial`` has been replaced by the dump.
        self.dumped: dict[str, Any] = {}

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
    def parents(self) -> dict[str, models.Model]:
        """The row that this form is an inline of, by the name of the foreign key."""
        return {
            name: field.parent_instance
            for name, field in self.form.fields.items()
            if isinstance(field, InlineForeignKeyField)
        }

    def names(self, record: Record | None = None) -> list[str]:
        """Return the names that can supply parameters. A model's types see only its columns."""
        if record is not None and record is self.model:
            return list(self.columns)
        keys = self.own.fields if self.own else ()
        return [*self.form.fields, *class_fields(type(self.form)), *keys, *self.columns]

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
        if name in self.dumped:
            return self.dumped[name]
        given = form.initial.get(name)
        if self.instance is not None and column is not None:
            if column.is_relation or given is None or given is vars(self.instance).get(name):
                value = value_of(self.instance, name, model.fields.get(name) if model else None)
                # The row that an inline offers for adding is not tied to its parent yet.
                return self.parents.get(name) if value is ABSENT else value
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

    def initial_binding(self, name: str) -> Binding:
        """Return the type that reads a field, among the initial values, for showing them.

        What is shown comes back as a term, so both must get their parameters in the same way.
        """
        path = self.path(name)
        record = self.records(path[0])[0]
        way = list(accumulate(path, lambda d, key: d.fields[key], initial=record.description))
        description = way[-1]
        if not (description.needs or description.context):
            return Binding(description.declared)
        context = self.context(record.description)
        outside = record.description.takes_from(self.names(record))
        siblings = {each: self.initial(each) for each in outside}
        for depth, (around, field) in enumerate(pairwise(way)):
            if isinstance(around.target, eon.Rec):
                siblings = _parameters(around, siblings, context)
            for key in map(str, field.depends_on):
                value = self._initial_at([*path[:depth], key])
                siblings[key] = _default(around.fields[key]) if value is None else value
        siblings = _unknown(description) | siblings
        return Binding(description.declared, siblings=siblings, context=context)

    def _initial_at(self, path: list[str]) -> Any:
        if (name := ".".join(path)) in self.form.fields:
            return self.initial(name)
        return reduce(member, path[1:], self.initial(path[0]))


def _unknown(description: Description) -> dict[str, Any]:
    """Return the siblings that a type asks for, all absent."""
    return dict.fromkeys(need.partition(".")[0] for need in description.needs)


def _parameters(
    rec: Description, siblings: Mapping[str, Any], context: Mapping[str, Any]
) -> dict[str, Any]:
    """Return a Rec's parameters, which are all that its fields see of what is around it."""
    return dict(Binding(rec.target, siblings=siblings, context=context).params())


def _default(description: Description) -> Any:
    """Return the value that a sibling supplies when it is left empty, if that is always one."""
    term = fixed_default(description)
    if term is not ABSENT and description.empty_term is ABSENT:
        with suppress(eon.CheckError, eon.DeclError):
            return Binding(description.declared, siblings=_unknown(description)).read(term)
    return None


def member(record: Any, key: str) -> Any:
    """Return a field of a record's value, which is a mapping or has it as an attribute."""
    return record.get(key) if isinstance(record, Mapping) else getattr(record, key, None)
