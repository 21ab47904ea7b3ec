"""The fast path: one compiled function in place of a serializer's fields.

It is open only where the fields would do nothing but what their types say, and it gives up, for
the ordinary path, on anything that the two might treat differently.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty
from rest_framework.relations import PKOnlyObject

import eon
from eon.adapters import ABSENT, Binding
from eon_django._columns import Unchecked
from eon_django._timezones import to_django
from eon_django.rest._context import LazyContext
from eon_django.rest._declaring import Declared
from eon_django.rest._documents import document_columns
from eon_django.rest._field import EonField
from eon_django.rest._record import Record, record_of
from eon_django.rest._undeclared import FORM_KEYS

_SKIPPED_HOOKS = ("fields", "get_fields", "set_value", "_readable_fields", "_writable_fields")


class FastPath:
    """The fast path of one serializer class. `read` and `show` return ``None`` to give up."""

    def __init__(self, declared: Declared, stock: type) -> None:
        self._declared = declared
        owner, self._fields = declared.owner, declared.fields
        self._hooks = [f"validate_{name}" for name in self._fields]
        #: Attributes that close the fast path for the one serializer that has them.
        self.watched = frozenset([*_SKIPPED_HOOKS, *self._hooks])
        self._open = not hasattr(owner, "__getattr__") and all(
            getattr(owner, name) is getattr(stock, name) for name in _SKIPPED_HOOKS
        )

    @cached_property
    def _record(self) -> Record:
        declared = self._declared
        entries = declared.entries_for(self._fields)
        return record_of(declared.owner, declared.decl, entries, declared.unknown)

    def _only(self, fields: Mapping[str, Any]) -> eon.Type[Any] | None:
        """Return the record of some fields, if it can stand in for them."""
        if not self._open or not all(map(_is_plain, fields.values())):
            return None
        return self._record.without([key for key in self._record.entries if key not in fields])

    # Input

    @cached_property
    def _input(self) -> eon.Type[Any] | None:
        writable = {name: field for name, field in self._fields.items() if not field.read_only}
        hooked = any(hasattr(self._declared.owner, hook) for hook in self._hooks)
        if hooked or not all(map(_leaves_it_to_the_type, writable.values())):
            return None
        if self._declared.unknown == "keep" or (record := self._only(writable)) is None:
            return None
        unsent = (entry for key, entry in self._record.entries.items() if key not in writable)
        defaults = (self._record.descriptions[each.key].default for each in unsent if each.guarded)
        return record if all(default is ABSENT for default in defaults) else None

    @cached_property
    def _ignored(self) -> frozenset[str]:
        writable = [name for name, field in self._fields.items() if not field.read_only]
        return FORM_KEYS.union(self._record.entries).difference(writable)

    def read(self, serializer: Any, data: dict[Any, Any]) -> Any:
        if self._input is None:
            return None
        if not self._ignored.isdisjoint(data):
            data = {key: term for key, term in data.items() if key not in self._ignored}
        try:
            return to_django(Binding(self._input, context=LazyContext(serializer)).read(data))
        except eon.CheckError as error:
            if len(error.issues) > eon.get_limits().max_issues:
                return None  # The limit is for each field.
            if any(isinstance(issue.cause, KeyError) for issue in error.issues):
                return None  # The decl's rule may have asked for a key that is not required here.
            raise ValidationError(serializer._errors_for(error.issues)) from None

    # Output

    @cached_property
    def _readable(self) -> dict[str, Any]:
        return {name: field for name, field in self._fields.items() if not field.write_only}

    @cached_property
    def _typed(self) -> dict[str, Any]:
        return {name: each for name, each in self._readable.items() if isinstance(each, EonField)}

    @cached_property
    def _output(self) -> eon.Type[Any] | None:
        return None if self._declared.unknown == "keep" else self._only(self._typed)

    @cached_property
    def _skippable(self) -> frozenset[str]:
        return frozenset(name for name, field in self._typed.items() if field._may_be_left_out)

    def presenter(self, serializer: Any) -> Presenter | None:
        if self._output is None or not self._typed or not settings.USE_TZ:
            return None
        others = {
            name: copy.deepcopy(field)
            for name, field in self._readable.items()
            if name not in self._typed
        }
        for name, field in others.items():
            field.bind(name, serializer)
        binding = Binding(self._output, context=LazyContext(serializer))
        return Presenter(binding, list(self._readable), others, self._skippable)


class Presenter:
    """Shows instances for one serializer: the typed fields in one call, the others as DRF does."""

    def __init__(
        self, binding: Binding, names: list[str], others: dict[str, Any], skippable: frozenset[str]
    ) -> None:
        self._dump, self._names, self._others = binding.dump, names, others
        self._typed = frozenset(names).difference(others)
        self._skippable = skippable
        #: The class of the last instance, and its typed JSON columns.
        self._kind: type | None = None
        self._documents: frozenset[str] = frozenset()

    def show(self, instance: Any) -> Any:
        if type(instance) is not self._kind:
            if type(instance) is not dict and isinstance(instance, Mapping):
                return None
            self._kind = type(instance)
            self._documents = self._typed.intersection(document_columns(type(instance)))
        if type(instance) is dict and any(map(callable, instance.values())):
            return None
        for name in self._documents:
            if isinstance(getattr(instance, name), Unchecked):
                return None
        try:
            shown = self._dump(instance)
        except (eon.CheckError, ObjectDoesNotExist, KeyError):
            return None
        if shown is None:
            return None
        if len(shown) < len(self._typed) and not (
            type(instance) is dict and self._typed.difference(shown) <= self._skippable
        ):
            return None
        if not self._others:
            return shown
        for name, field in self._others.items():
            try:
                value = field.get_attribute(instance)
            except SkipField:
                continue
            is_null = (value.pk if isinstance(value, PKOnlyObject) else value) is None
            shown[name] = None if is_null else field.to_representation(value)
        return {name: shown[name] for name in self._names if name in shown}


def _is_plain(field: Any) -> bool:
    return type(field) is EonField and field.source is None


def _leaves_it_to_the_type(field: Any) -> bool:
    return (
        type(field) is EonField
        and field.default is empty
        and not field.validators
        and field.required == (not field._variant.description.optional)
        and field.allow_null == field._variant.description.nullable
    )
