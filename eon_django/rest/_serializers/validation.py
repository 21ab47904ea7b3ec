"""Checking a serializer's input field by field, through all of DRF's hooks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.db.models import Model
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty, get_error_detail
from rest_framework.serializers import Serializer

import eon
from eon.adapters import ABSENT, FAILED, Checked, Description, merge_terms, repair
from eon_django._columns import DocumentColumn, Unchecked, empty_term, is_empty, to_column
from eon_django._storable import require_storable
from eon_django._stored import as_value, stored_value
from eon_django._timezones import from_django, to_django
from eon_django.rest._errors import error_detail
from eon_django.rest._fields.field import EonField, Skipped
from eon_django.rest._instance import complete, overlay, require_whole, stored_behind
from eon_django.rest._secrets import secret_names
from eon_django.rest._serializers.good_keys import good_keys
from eon_django.rest._serializers.list_items import checking_items, is_new_record
from eon_django.rest._serializers.nested_rows import NestedRows
from eon_django.rest._serializers.plan import FieldInfo, SerializerPlan, plan_for
from eon_django.rest._serializers.rule_walk import SerializerRules
from eon_django.rest._serializers.undeclared import undeclared, without_removals


class SerializerWalk(SerializerRules):
    """``data`` is ``None`` for a stored row that is checked only because its parent changed."""

    plan: SerializerPlan
    #: Whether some fields have not had their turn, in generated code.
    has_fields_left = True

    def __init__(
        self,
        serializer: Any,
        data: Mapping[Any, Any] | None,
        instance: Any,
        writable: Mapping[str, Any] | None = None,
    ) -> None:
        plan = serializer._eon_plan()
        super().__init__(plan, plan.options.model, serializer._eon_context())
        self.serializer, self.data, self.instance = serializer, data, instance
        self.creating = instance is None
        self.merges = getattr(serializer.root, "partial", False)
        self.writable = self._writable_now() if writable is None else writable
        #: The keys that have had their turn outside the walk.
        self._done: set[str] = set()
        #: What goes into ``validated_data``, by key.
        self.values: dict[str, Any] = {}
        self.errors: dict[str, Any] = {}
        self._issues: dict[Any, list[eon.Issue]] = {}
        self._is_incomplete = False
        #: What a field gave, for the types that have yet to see it.
        self._given: dict[str, Any] = {}
        self._was_read: set[str] = set()

    @cached_property
    def row(self) -> Any:
        model: Any = self.plan.options.model
        return self.instance if isinstance(self.instance, Model) else model()

    def validate(self) -> dict[str, Any]:
        """Return the validated data, or raise DRF's `ValidationError`."""
        outer, self.serializer._eon_walk = self.serializer._eon_walk, self
        try:
            rest = self._run_with_undeclared()
        finally:
            self.serializer._eon_walk = outer
        if self.errors or self._issues or self._is_incomplete:
            raise ValidationError(self._all_errors())
        validated: dict[str, Any] = {}
        for key in dict.fromkeys([*self.plan.infos, *self.values]):
            if (value := self.values.get(key, ABSENT)) is ABSENT:
                continue
            if (source := self.plan.info(key).source) or value is not None:
                if self._is_typed_column(key):
                    value = self.attribute(key, from_django(value))
                self.serializer.set_value(validated, list(source), value)
        validated.update(to_django(rest))
        return validated

    def _run_with_undeclared(self) -> dict[str, Any]:
        """Settle every key, and return what is kept of the input that none of them is for."""
        data, kept = self.data, {}
        if data is not None and self.plan.options.unknown != "ignore":
            # Only what the sender can set, and has left out, is suggested for a misspelt key.
            unsent = [name for name in map(self._name, self.writable) if name not in data]
            try:
                terms = undeclared(data, self.serializer)
                terms = without_removals(terms, self.instance)
                kept = self.undeclared(terms, self.plan.options.unknown, unsent)
            except eon.CheckError as error:
                self.report(None, error.issues)
        self._run_fields()
        return kept

    def _run_fields(self) -> None:
        """Give each field its turn. As in DRF, a hook may change the fields that come later."""
        serializer = self.serializer
        for field in serializer._writable_fields if self.has_fields_left else ():
            key = self._key(field)
            if key in self._done or self.is_settled(key):
                continue
            if self.data is not None and self.plan.is_plain(key, field):
                run_plain_field(serializer, field, self.data, key, self.values, self.errors)
                self._done.add(key)
            else:
                self.settle(key)
        self.run()

    def skip(self, keys: Collection[str]) -> None:
        """Take some keys as generated code has left them in `values` and `errors`, or unsent."""
        self._done.update(keys)
        if self.merges or self.columns:
            for key in keys:
                if self.plan.describe(key) and key not in self.values and key not in self.errors:
                    self.keep(key)

    def _writable_now(self) -> dict[str, Any]:
        keys, fields = self.plan.keys, self.serializer._writable_fields
        return {keys.get(each.field_name, each.field_name): each for each in fields}

    def _key(self, field: Any) -> str:
        """Return a field's key, in a new plan if the field is not what it was."""
        key = self.plan.keys.get(field.field_name, field.field_name)
        is_planned = self.writable.get(key) is field
        if is_planned:
            info = self.plan.info(key)
            if not isinstance(field, EonField) and info.source == tuple(field.source_attrs):
                return key
            if FieldInfo.of(self.plan.options.owner, info.name, field) == info:
                return key
        self.replan(plan_for(self.plan.options, self.serializer.fields))
        self.writable = self._writable_now()
        return self.plan.keys.get(field.field_name, field.field_name)

    def _name(self, key: str) -> str:
        info = self.plan.info(key)
        return info.alias or info.name

    def _is_typed_column(self, key: str) -> bool:
        return key in self.columns and key in self.plan.options.types

    def description(self, key: Any) -> Description | None:
        return self.plan.description(key)

    # What is sent

    def can_set(self, key: Any) -> bool:
        return key in self.writable

    def sent(self, key: Any) -> Any:
        answer: Any = FAILED
        if key in self.errors:
            pass
        elif self.values.get(key, ABSENT) is not ABSENT:
            answer = Checked(self._seen(key, self.values[key]))
        elif key in self.values or (key in self._done and key in self.writable):
            answer = self._not_sent()
        else:
            field = self.writable.get(key)
            with self._catching(key):
                answer = self._spread(key) if field is None else self._from_field(key, field)
        link, parent = self.serializer._eon_parent
        if link is not None and key == link.name and answer is not FAILED:
            if () in self.plan.taken.get(key, ()):
                self.distrust(key)  # The parent equals its copy, whatever has changed.
            return Checked(parent)
        return answer

    def given(self, key: Any) -> Any:
        given = super().given(key)
        passed = good_keys(self, key) if given is FAILED else None
        return given if passed is None else Checked(passed)

    def inside(self, nested: Any, data: Mapping[Any, Any]) -> SerializerWalk:
        """Return a new walk of a nested serializer."""
        return SerializerWalk(nested, data, stored_behind(nested))

    @contextmanager
    def _catching(self, key: str) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self.errors[key] = error.detail
        except DjangoValidationError as error:
            self.errors[key] = get_error_detail(error)
        except eon.CheckError as error:
            self.report(key, [replace(each, path=(key, *each.path)) for each in error.issues])
        except Skipped:
            self.report(key, [])

    def _from_field(self, key: str, field: Any) -> Any:
        rows = NestedRows.behind(self, key, field)
        try:
            with rows.given_the_parent() if rows else nullcontext():
                value = self._run_field(field)
            if self._needs_types(key, field, value):
                self._given[key] = value = self._completed(key, field, value)
                return self.converted(key, value)
            return Checked(self._keep(key, field, value))
        except Skipped:
            raise
        except SkipField:
            if rows and not self.creating:
                rows.revalidate(SerializerWalk)
            return self._not_sent()

    def _not_sent(self) -> Any:
        # A full update of a row leaves a column as it is. Anything else then lacks the key.
        return ABSENT if self.merges or self.columns else Checked(ABSENT)

    def _run_field(self, field: Any) -> Any:
        if self.data is None:
            raise SkipField
        term = field.get_value(self.data)
        if isinstance(field, EonField) or not self.merges or term is empty:
            return field.run_validation(term)
        if hasattr(field, "child"):
            with checking_items(field):
                return field.run_validation(term)
        is_new = isinstance(field, Serializer) and is_new_record(field)
        with complete(field.root) if is_new else nullcontext():
            return field.run_validation(term)

    def read(self, key: Any, term: Any) -> Any:
        self._was_read.add(key)
        return super().read(key, term)

    def _needs_types(self, key: str, field: Any, value: Any) -> bool:
        """Return whether a field gave a column's value without its types having seen it."""
        if key in self._was_read or key not in self.columns or not self.plan.describe(key):
            return False
        return not is_empty(value) if isinstance(field, EonField) else value is not None

    def _completed(self, key: str, field: Any, value: Any) -> Any:
        """Return the whole document, of which a nested serializer's PATCH gives a part."""
        column, description = self.columns[key], self.description(key)
        if (
            not (description and self.merges and isinstance(field, Serializer))
            or column.is_relation
        ):
            return value
        stored = stored_behind(field)
        if not isinstance(stored, Unchecked):
            return merge_terms(description, stored, value)
        sent = field.get_value(self.data or {})
        return repair(description, stored.raw, value, partial(self.adopt, key), sent=sent)

    def _spread(self, key: str) -> Any:
        """Return what a field with ``source="*"`` gives for a column that has no field."""
        spreading = [each for each in self.writable if not self.plan.infos[each].source]
        for other in spreading if key in self.columns else ():
            if self.value(other) is FAILED:
                return FAILED
            if key in (self.values.get(other) or ()):
                return self.converted(key, self.values[other][key])
        return ABSENT

    # What is kept

    def accept(self, key: Any, value: Any) -> Any:
        """Take a value that a field did not give as it is, once it passes what a sent one must."""
        field, given = self.writable.get(key), self._given.get(key, ABSENT)
        if field is None:
            if value is ABSENT or self.is_derived(key):
                return value
            self.values[key] = to_django(value)
            is_fit = key not in self.columns or self.fits_column(key, self.attribute(key, value))
            return value if is_fit else FAILED
        result: Any = FAILED
        with self._catching(key):
            kept = given if value is ABSENT else to_django(value)
            if kept is not None and kept != given and not isinstance(field, Serializer):
                field.run_validators(
                    to_column(self.columns[key], kept) if given is not ABSENT else kept
                )
            try:
                result = value if kept is ABSENT else self._keep(key, field, kept)
            except SkipField:
                self.values[key], result = ABSENT if given is not ABSENT else kept, value
        return result

    def _keep(self, key: str, field: Any, value: Any) -> Any:
        """Run a field's hook and keep the value. Return what dependants see of it."""
        source = field.source_attrs
        column = self.columns.get(source[0]) if len(source) == 1 else None
        if column is not None and key != source[0] and not is_empty(value):
            value = to_django(self.adopt(source[0], from_django(value)))  # Its second field.
        require_storable(column, value)
        if isinstance(column, DocumentColumn) and self._is_typed_column(column.name):
            require_whole(column, value)
        if hook := getattr(self.serializer, f"validate_{field.field_name}", None):
            value = hook(value)
        self.values[key] = value
        if self.merges and isinstance(value, Mapping):
            if isinstance(field, Serializer):
                return overlay(field, stored_behind(field), from_django(value))
            if isinstance(field, EonField) and not source:
                old = self.old_value(key)
                sent = field.get_value(self.data or {})
                self.values[key] = changes(value, sent, {} if old is ABSENT else to_django(old))
        return self._seen(key, value)

    def _seen(self, key: str, value: Any) -> Any:
        source = self.plan.info(key).source
        if is_empty(value) and len(source) == 1 and source[0] in self.columns:
            description = self.description(key)
            return ABSENT if description is None else empty_term(value, description)
        return from_django(value)

    # What is stored

    def stored(self, key: Any) -> Any:
        info, description = self.plan.info(key), self.description(key)
        if self.creating and not info.is_removed:
            with suppress(SkipField):
                return from_django(self.serializer._eon_field(info.name).get_default())
        if key in self.columns and (self.creating or isinstance(self.instance, Model)):
            return super().stored(key)
        if info.read_only:
            return as_value(info.shown(self.serializer, self.instance), description, call=True)
        return stored_value(self.instance, info.source, description)

    def empty(self, key: Any) -> Any:
        if key in self.columns:
            return super().empty(key)
        return self.values.get(key, ABSENT)

    # Errors

    def secrets(self) -> Iterable[str]:
        return secret_names(self.serializer)

    def report(self, key: Any, issues: list[eon.Issue]) -> None:
        self._is_incomplete = True
        if key in self.writable:
            issues = [replace(issue, path=issue.path[1:]) for issue in issues]
        elif key is not None:  # The sender cannot set it, so it is no field's.
            key, issues = None, [replace(each, path=(), message=str(each)) for each in issues]
        if issues:
            self._issues.setdefault(key, []).extend(issues)

    def _all_errors(self) -> dict[Any, Any]:
        errors = {}
        for key in self.writable:
            if key in self._issues:
                # A rule may put its issue at a field that has failed by itself.
                detail, own = error_detail(self._issues[key]), self.errors.get(key, [])
                are_lists = isinstance(detail, list) and isinstance(own, list)
                errors[self._name(key)] = own + detail if are_lists else own or detail
            elif key in self.errors:
                errors[self._name(key)] = self.errors[key]
        if None in self._issues:
            errors |= self.serializer._eon_errors_for(self._issues[None])
        return errors | {key: each for key, each in self.errors.items() if key not in self.writable}


def run_plain_field(
    serializer: Any, field: Any, data: Any, key: str, values: dict[str, Any], errors: dict[str, Any]
) -> None:
    """Take DRF's steps for a field that no type has a say in."""
    hook = getattr(serializer, f"validate_{field.field_name}", None)
    term = field.get_value(data)
    try:
        value = field.run_validation(term)
        values[key] = value if hook is None else hook(value)
    except Exception as error:
        note_error(error, key, errors)


def note_error(error: Exception, key: str, errors: dict[str, Any]) -> None:
    """Keep what a field or its hook raised, if that refuses or skips it. Raise anything else."""
    if isinstance(error, ValidationError):
        errors[key] = error.detail
    elif isinstance(error, DjangoValidationError):
        errors[key] = get_error_detail(error)
    elif isinstance(error, eon.CheckError):
        errors[key] = error_detail(error.issues)
    elif not isinstance(error, SkipField):
        raise error


def changes(value: Mapping[Any, Any], sent: Any, stored: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return the part of a merged record that was sent, or that differs from what is stored."""
    return {
        key: item
        for key, item in value.items()
        if (isinstance(sent, Mapping) and key in sent) or stored.get(key, ABSENT) != item
    }
