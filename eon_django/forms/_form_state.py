"""Which types hold on one form, and the context and initial values that they are given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import lru_cache, partial
from typing import Any, cast

from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.db import models
from django.forms.models import BaseModelForm, InlineForeignKeyField
from django.utils.functional import cached_property

import eon
from eon.adapters import ABSENT, Decl, Display, Memo, Plan
from eon_django._columns import columns, is_empty
from eon_django._context import LazyContext, own_context, request_context
from eon_django._decls import NO_RECORD, Record, model_decls, password_columns
from eon_django._row_shortcut import RowShortcut, row_shortcut
from eon_django._secrets import password_names
from eon_django._stored import column_value
from eon_django._timezones import from_django
from eon_django.forms._base_field import TypedField
from eon_django.forms._form_rules import instance_rules
from eon_django.forms._post_clean import post_clean
from eon_django.forms._rule_fields import RuleFields

#: A typed field's name, the identity of its type, the type, and whether it sees no siblings.
#: Equal types may still give members of different enums.
_Typed = tuple[str, int, eon.Type[Any], bool]


def form_state(form: forms.BaseForm) -> FormState:
    """Return a form's state. A stock form has no hook after its cleaning, so it is given one."""
    state: FormState | None = getattr(form, "_eon_state", None)
    if state is None or state.form is not form:
        own: Any = form
        state = own._eon_state = FormState(form) if state is None else state.for_copy(form)
        if not state.sees_siblings:
            own._post_clean = partial(post_clean, state, own._post_clean)
            own.__reduce_ex__ = partial(reduce_form, form, form.__reduce_ex__)
    return state


def reduce_form(form: forms.BaseForm, stock: Callable[[int], Any], protocol: int) -> Any:
    """Describe a form for `copy`, without what ties it and its typed fields to each other."""
    make, arguments, attributes, *rest = stock(protocol)
    attributes = eon.omit(attributes, ["_post_clean", "__reduce_ex__"])
    if "fields" in attributes:
        fields = {n: copy(f) if isinstance(f, TypedField) else f for n, f in form.fields.items()}
        attributes |= {"fields": fields, "_bound_fields_cache": {}}
    return make, arguments, attributes, *rest


def class_fields(cls: type) -> list[str]:
    """Return the names of a form class's fields, and of those that it removes from its parents'."""
    declared = (name for base in cls.__mro__ for name in vars(base).get("declared_fields", ()))
    return [*getattr(cls, "base_fields", ()), *declared]


def member(record: Any, key: str) -> Any:
    """Return a field of a record's value, which is a mapping or has it as an attribute."""
    return record.get(key) if isinstance(record, Mapping) else getattr(record, key, None)


class Cleaning:
    """What one cleaning of a form has found so far."""

    def __init__(self, errors: Any) -> None:
        #: The errors that the form is gathering, which tell this cleaning from the next.
        self.errors = errors
        #: By name, what a field returned and the value that this stands for.
        self.checked: dict[str, tuple[Any, Any]] = {}
        #: By name, the term that a typed field read.
        self.terms: dict[str, Any] = {}
        #: In a stock form, what later fields gave when a dependant had them cleaned ahead.
        self.ahead: dict[str, Any] = {}
        #: The attributes and values of columns that changed although the form leaves them out.
        self.changed: dict[str, tuple[Any, Any]] = {}
        #: The columns that failed although the form leaves them out.
        self.failed: set[str] = set()
        #: The row's attributes before and after this cleaning.
        self.assigned: tuple[Mapping[str, Any], Mapping[str, Any]] = {}, {}
        #: The walk that is cleaning the fields of a form with `EonFormMixin`.
        self.walk: Any = None
        #: Whether the fields' types have run, in that walk or in Django's loop.
        self.is_walked = False


class FormState:
    """``own`` is the form's decl. ``sees_siblings`` is true for a form with `EonFormMixin`."""

    def __init__(
        self, form: forms.BaseForm, own: Record | None = None, *, sees_siblings: bool = False
    ) -> None:
        self.form, self.own, self.sees_siblings = form, own, sees_siblings
        #: The initial values of the stock fields whose ``initial`` has been replaced by the dump.
        self.dumped: dict[str, Any] = {}
        #: A copy of the instance from before the form changed it, once it has.
        self.before: models.Model | None = None
        self._planned: tuple[list[Any], Plan] | None = None
        self._cleaning: Cleaning | None = None

    def __deepcopy__(self, memo: Any) -> FormState:
        return self  # `form_state` gives a copy of the form its own.

    def for_copy(self, form: forms.BaseForm) -> FormState:
        state = FormState(form, self.own, sees_siblings=self.sees_siblings)
        state.dumped, state.before = self.dumped, self.before
        return state

    def needs_walk(self) -> bool:
        """Return whether Django's own loop over the fields would not do for a form with the mixin.

        It does if the only types are the model's, each in a field that comes after its siblings.
        """
        fields = self.form.fields
        if self.own or instance_rules(self.form):
            return True
        typed = [name for name, field in fields.items() if isinstance(field, TypedField)]
        if self.model is None or self.shortcut is None:
            return bool(typed)
        if set(typed) != self.model.fields.keys() & fields.keys():
            return True
        order, sources = list(fields), self.shortcut.sources
        for name in typed:
            is_in_order = name not in sources or sources[name].issubset(order[: order.index(name)])
            if not (is_in_order and cast("TypedField", fields[name])._generated):
                return True
        return False

    @cached_property
    def shortcut(self) -> RowShortcut | None:
        return None if (row := self.instance) is None else row_shortcut(type(row))

    @property
    def instance(self) -> models.Model | None:
        return self.form.instance if isinstance(self.form, BaseModelForm) else None

    @cached_property
    def columns(self) -> Mapping[str, Any]:
        return {} if self.instance is None else columns(type(self.instance))

    @cached_property
    def model(self) -> Record | None:
        return self.shortcut.record if self.shortcut else None

    @cached_property
    def rule_fields(self) -> RuleFields:
        return RuleFields(self.form)

    @property
    def parents(self) -> dict[str, models.Model]:
        """The row that this form is an inline of, by the name of the foreign key."""
        fields = self.form.fields.items()
        return {n: f.parent_instance for n, f in fields if isinstance(f, InlineForeignKeyField)}

    @property
    def cleaning(self) -> Cleaning:
        """The cleaning under way, or the last one."""
        errors, last = self.form._errors, self._cleaning  # type: ignore[attr-defined]
        if last is not None and last.errors is errors:
            return last
        cleaning = self._cleaning = Cleaning(errors)
        if last is not None and last.errors is not None:
            vars(self).pop("memo", None)
            self._undo(*last.assigned)
        return cleaning

    @cached_property
    def memo(self) -> Memo:
        """Each cleaning has its own, and the first knows what `has_changed` has read."""
        return Memo()

    def _undo(self, before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
        """Take back what the last cleaning assigned to the columns that the types read.

        Or what is stored would be taken to have passed under its new parameters.
        """
        for key, column in self.columns.items() if before else ():
            name, row = column.attname, vars(self.instance)
            is_assigned = name in before and row.get(name, ABSENT) is after.get(name)
            is_changed = is_assigned and after[name] is not before[name]
            if is_changed and (key in self.plan.taken or self.plan.sources(key)):
                setattr(self.instance, name, before[name])

    # The types

    def names(self) -> list[str]:
        """Return the names that can supply parameters. A model's types see only its columns."""
        keys = self.own.fields if self.own else ()
        return [*self.form.fields, *class_fields(type(self.form)), *keys, *self.columns]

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

    @property
    def plan(self) -> Plan:
        """The plan for the fields as they are now. Forms that are alike share one."""
        parts = [self.own, *self.form.fields, *self.form.fields.values()]
        if self._planned is None or self._planned[0] != parts:
            declared = {*(self.own.fields if self.own else ()), *(self.model or NO_RECORD).fields}
            typed = []
            for name, field in self.form.fields.items():
                if isinstance(field, TypedField):
                    self.require_no_siblings(name, field)
                    if not (field._generated and self.path(name)[0] in declared):
                        typed.append((name, id(field.type), field.type, field._isolated))
            model = None if self.instance is None else type(self.instance)
            names = frozenset(self.names())
            self._planned = parts, _plan(tuple(typed), self.own, model, self.model, names)
        return self._planned[1]

    def require_no_siblings(self, name: str, field: TypedField) -> None:
        """Refuse a field that would take a parameter from a sibling, which a stock form hides."""
        if self.sees_siblings or field._generated or field._isolated:
            return
        if sibling := field._sibling_among(each for each in self.names() if each != name):
            owner = type(self.form).__name__
            base = "EonForm" if self.instance is None else "EonModelForm"
            raise ImproperlyConfigured(
                f"{owner}.{name}: {field.type} takes a parameter from the sibling {sibling!r}. "
                f"Make {owner} inherit from {base} or EonFormMixin, or pass the parameter "
                "explicitly."
            )

    def context(self) -> Mapping[str, Any]:
        return LazyContext(own_context(self.instance), self.form_context)

    def form_context(self) -> dict[str, Any]:
        # The admin builds each of its forms with a callback that holds the request.
        callback = getattr(getattr(self.form, "_meta", None), "formfield_callback", None)
        request = getattr(callback, "keywords", {}).get("request")
        return {**request_context(request), **own_context(self.form)()}

    def secret_names(self) -> Iterator[str]:
        """Yield the names that are passwords, or that the form leaves out."""
        fields = self.form.fields
        shown = {*fields, *(self.path(name)[0] for name in fields)}
        for name in self.names():
            if (self.columns[name].name if name in self.columns else name) not in shown:
                yield name
        for name, field in fields.items():
            if getattr(field.widget, "input_type", None) == "password":
                yield name
            elif isinstance(field, TypedField):
                yield from password_names(name, field._description)
        for name, description in self.own.fields.items() if self.own else ():
            yield from password_names(name, description)
        if self.instance is not None:
            yield from password_columns(type(self.instance))

    # Initial values

    def initial(self, name: str) -> Any:
        """Return the value that a name has before the form is filled in, or `ABSENT`."""
        form, column = self.form, self.columns.get(name)
        if name in self.dumped:
            return self.dumped[name]
        given = form.initial.get(name)
        if self.instance is not None and column is not None:
            if column.is_relation or given is None or _is_attribute(given, self.instance, name):
                description = (self.model or NO_RECORD).fields.get(name)
                value = column_value(self.instance, name, description)
                # The row that an inline offers for adding is not tied to its parent yet.
                return self.parents.get(name, ABSENT) if value is ABSENT else value
        elif name in form.fields:
            given = form.get_initial_for_field(form.fields[name], name)
        given = given() if callable(given) else given
        return ABSENT if is_empty(given) else from_django(given)

    def is_stored(self, name: str, initial: Any) -> bool:
        """Return whether an initial value is what a saved row holds, and so is no term."""
        row = self.instance if self.before is None else self.before
        return row is not None and not row._state.adding and vars(row).get(name, ABSENT) is initial

    def display(self, name: str) -> Display:
        """Return the type that reads a field, among the initial values.

        What is shown comes back as a term, so both must get their parameters in the same way.
        """
        return self.plan.display(self.path(name), self._with_parts, self.context(), self.memo)

    def _with_parts(self, name: str) -> Any:
        """Return an initial value; that of a nested record is put together from its fields'."""
        value, start = self.initial(name), f"{name}."
        inside = [each.removeprefix(start) for each in self.form.fields if each.startswith(start)]
        if name in self.form.fields or not inside:
            return value
        keys = {each.partition(".")[0] for each in inside}
        parts = {key: part for key in keys if (part := self._with_parts(start + key)) is not ABSENT}
        return {**(value if isinstance(value, Mapping) else {}), **parts} or value


def _is_attribute(given: Any, row: models.Model, name: str) -> bool:
    """Return whether something is what a row holds. A descriptor may wrap that anew each time."""
    held = vars(row).get(name)
    return given is held or (isinstance(held, str) and not isinstance(given, str) and given == held)


@lru_cache(maxsize=512)
def _plan(
    typed: tuple[_Typed, ...],
    own: Record | None,
    model: type[models.Model] | None,
    record: Record | None,
    names: frozenset[str],
) -> Plan:
    """A field's own type reads the term. The form's decl and then the model's judge the value."""
    seen = {name: name for name in sorted(names)}
    decls = [Decl({name: type_}, {}) for name, _id, type_, is_isolated in typed if is_isolated]
    decls.append(Decl({name: type_ for name, _id, type_, alone in typed if not alone}, seen))
    if own is not None:
        is_the_model_s = record is not None and own.type == record.type
        decls.append(Decl(own.type, seen, deferred=is_the_model_s))
    return Plan([*decls, *(model_decls(model, record, deferred=True) if model else ())])
