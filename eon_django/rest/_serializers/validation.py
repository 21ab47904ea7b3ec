"""The ordinary way to check a serializer's input: field by field, through all of DRF's hooks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty, get_error_detail
from rest_framework.serializers import Serializer

import eon
from eon.adapters import ABSENT, FAILED, Binding, FieldCheck
from eon_django._timezones import from_django, to_django
from eon_django.rest._context import LazyContext
from eon_django.rest._errors import error_detail
from eon_django.rest._fields.field import EonField, Skipped
from eon_django.rest._instance import (
    Lazy,
    attribute,
    complete,
    held,
    overlay,
    stored_behind,
    stored_value,
)
from eon_django.rest._secrets import secret_names
from eon_django.rest._serializers.plan import FOREIGN, Record, Stage
from eon_django.rest._serializers.undeclared import undeclared


class Validation:
    """One piece of input on its way through a serializer's fields, in the order that eon asks."""

    #: Whether a field that a full update leaves out keeps what is stored.
    keeps_unsent = False

    _fresh: FieldCheck
    _update: FieldCheck
    _main: FieldCheck

    def __init__(self, serializer: Any, data: Mapping[Any, Any]) -> None:
        self.serializer, self.data = serializer, data
        self.record: Record = serializer._eon_record()
        self.keys: dict[str, str] = serializer._eon_keys()
        fields = serializer._eon_fields()
        #: The serializer's fields, by key.
        self.fields = {key: fields[name] for name, key in self.keys.items()}
        #: The keys that the sender may set.
        self.writable = {self.keys[field.field_name] for field in serializer._writable_fields}
        self.partial = getattr(serializer.root, "partial", False)
        self.instance = stored_behind(serializer)
        self.stored = Lazy(self.record.entries, self._fetch)
        self.context = LazyContext(serializer)
        self.secret = partial(secret_names, serializer)
        #: What each key supplies to its dependants: a value, ``None`` or `FAILED`.
        self.siblings: dict[str, Any] = {}
        #: What goes into ``validated_data``, by key.
        self.values: dict[str, Any] = {}
        self.errors: dict[str, Any] = {}
        #: Issues that no field has reported, with paths that start at the record.
        self.issues: list[eon.Issue] = []

    def run(self) -> dict[str, Any]:
        """Return the validated data, or raise DRF's `ValidationError`."""
        self.serializer._eon_validation = self
        try:
            for stage in self.record.stages:
                self._settle(stage)
            rest = self._finish()
        except eon.CheckError as error:
            self.issues += error.issues
        finally:
            self.serializer._eon_validation = None
        if self.errors or self.issues:
            raise ValidationError(self._all_errors())
        validated: dict[str, Any] = {}
        for key, entry in self.record.entries.items():
            if key in self.values and (entry.source or self.values[key] is not None):
                self.serializer.set_value(validated, list(entry.source), self.values[key])
        validated.update(to_django(rest))
        return validated

    def read(self, field: EonField, term: Any) -> Any:
        """Return the value of what was sent for a field, or raise `CheckError`."""
        key = self.keys[field.field_name or ""]
        if not self.partial or term is ABSENT:
            return self._fresh.check(key, term)
        return field._merge(self._update, key, self.instance, term)

    # One key at a time

    def _settle(self, stage: Stage) -> None:
        binding = Binding(
            stage.type, siblings=self.siblings, context=self.context, secret=self.secret
        )
        self._fresh = self._update = binding.fields()
        if self.partial or self.instance is not None:
            self._update = binding.fields(
                stored=self.stored, old_siblings=self._old_siblings(stage)
            )
        if stage is self.record.main:
            self._main = self._fresh
        for key in self._fresh.order:
            try:
                value = self._value(key)
            except ValidationError as error:
                self.errors[key], value = error.detail, FAILED
            except DjangoValidationError as error:
                self.errors[key], value = get_error_detail(error), FAILED
            except eon.CheckError as error:
                self._report(key, error.issues)
                value = FAILED
            except Skipped:
                value = FAILED
            self._fresh.put(key, value)
            self._update.put(key, value)
            self.siblings[key] = None if value is ABSENT else value

    def _report(self, key: str, issues: list[eon.Issue]) -> None:
        if issues and key in self.writable:
            self.errors[key] = error_detail(issues)
        else:
            self.issues += [replace(issue, path=(key, *issue.path)) for issue in issues]

    def _old_siblings(self, stage: Stage) -> dict[str, Any]:
        return {key: self.stored.get(key) for key in stage.outer}

    def _value(self, key: str) -> Any:
        """Return what a key settles to, for its dependants and for the record's own rule."""
        if (other := self.record.entries[key].same_as) is not None:
            return self.siblings[other]
        if key not in self.writable:
            return self._unsent(key)
        field = self.fields[key]
        try:
            value = self._hooked(field, self._validate(key, field))
        except Skipped:
            raise
        except SkipField:
            return self._unsent(key) if self.partial or self.keeps_unsent else ABSENT
        self.values[key] = value
        if self.partial and isinstance(value, Mapping):
            if isinstance(field, Serializer):
                return overlay(field, stored_behind(field), from_django(value))
            if isinstance(field, EonField) and field.source == "*":
                sent = field.get_value(self.data)
                self.values[key] = changes(value, sent, to_django(self.stored.get(key, {})))
        return from_django(value)

    def _validate(self, key: str, field: Any) -> Any:
        term = field.get_value(self.data)
        if isinstance(field, EonField) or not self.partial or term is empty:
            return field.run_validation(term)
        is_new = isinstance(field, Serializer) and stored_behind(field) is None
        with complete(field.root) if is_new or hasattr(field, "child") else nullcontext():
            return field.run_validation(term)

    def _hooked(self, field: Any, value: Any) -> Any:
        hook = getattr(self.serializer, f"validate_{field.field_name}", None)
        return value if hook is None else hook(value)

    def _unsent(self, key: str) -> Any:
        """Return the value of a key that the sender did not set, or may not."""
        if self.instance is None:
            return self._initial(key)
        if self.record.entries[key].guarded and self.record.sources[key]:
            value = self._update.check(key)
            return value if value == self.stored.get(key, ABSENT) else self._changed(key, value)
        return self.stored.get(key, ABSENT) if self._is_needed(key) else ABSENT

    def _is_needed(self, key: str) -> bool:
        return key in self.record.suppliers or key in self.record.ruled

    def _initial(self, key: str) -> Any:
        """Return what such a key starts out as."""
        value = self._field_default(key) if self._is_needed(key) else ABSENT
        return self._type_default(key) if value is ABSENT else value

    def _field_default(self, key: str) -> Any:
        if key in self.fields:
            with suppress(SkipField):
                return from_django(self.fields[key].get_default())
        return ABSENT

    def _type_default(self, key: str) -> Any:
        if not self.record.entries[key].guarded or self.record.descriptions[key].default is ABSENT:
            return ABSENT
        return self._changed(key, self._fresh.check(key))

    def _changed(self, key: str, value: Any) -> Any:
        """Have a value saved that nobody sent, once it passes what a sent one must pass."""
        if value is ABSENT:
            return value
        value = to_django(value)
        if key in self.writable:
            field = self.fields[key]
            if value is not None:
                field.run_validators(value)
            with suppress(SkipField):
                value = self._hooked(field, value)
        self.values[key] = value
        return from_django(value)

    def _fetch(self, key: str) -> Any:
        entry = self.record.entries[key]
        if entry.read_only:
            found, get = entry.shown(self.serializer, self.instance), attribute
        else:
            found, get = held(self.instance, entry.source), held
        if entry.spec is FOREIGN or entry.same_as or found is ABSENT:
            return from_django(found)
        return stored_value(found, self.record.descriptions[key], get)

    # The record as a whole

    def _finish(self) -> dict[str, Any]:
        """Deal with the keys that no entry declares, run the decl's rule, and return those kept."""
        rest = undeclared(self.data, self.serializer, self.record)
        # Only what the sender can set, and has left out, is suggested for a misspelt key.
        taken = [
            key
            for key in self.record.main.description.fields
            if key in self.data or key not in self.writable or key != self.fields[key].field_name
        ]
        kept = self._main.unknown({**dict.fromkeys(taken), **rest})
        if self.record.ruled and not (self.errors or self.issues):
            try:
                self._main.finish(kept)
            except eon.CheckError as error:
                self.issues += [issue for issue in error.issues if not self._lacked_a_key(issue)]
        return kept

    def _lacked_a_key(self, issue: eon.Issue) -> bool:
        """Return whether the rule tripped over a required key that nothing here could supply."""
        key = issue.cause.args[0] if isinstance(issue.cause, KeyError) and issue.cause.args else ""
        field = self.record.ruled.get(key)
        return field is not None and not field.optional and self.siblings[key] is None

    def _all_errors(self) -> dict[Any, Any]:
        named = {
            field.field_name: self.errors[key]
            for key, field in self.fields.items()
            if key in self.errors
        }
        others = self.serializer._eon_errors_for(self._placed(self.issues)) if self.issues else {}
        return named | others

    def _placed(self, issues: Iterable[eon.Issue]) -> Iterable[eon.Issue]:
        """Put each issue at its field. One at a key that the sender cannot set has none."""
        for issue in issues:
            key: Any = issue.path[0] if issue.path else None
            if key in self.writable:
                yield replace(issue, path=(self.fields[key].field_name, *issue.path[1:]))
            elif key in self.record.entries:
                yield replace(issue, path=(), message=str(issue))
            else:
                yield issue


def changes(value: Mapping[Any, Any], sent: Any, stored: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return the part of a merged record that was sent, or that differs from what is stored."""
    return {
        key: item
        for key, item in value.items()
        if (isinstance(sent, Mapping) and key in sent) or stored.get(key, ABSENT) != item
    }
