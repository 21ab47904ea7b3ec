"""``Meta.clean_model``: the model's ``clean()`` and constraints, as a model form runs them."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.settings import api_settings

from eon_django._columns import columns
from eon_django._relations import as_row
from eon_django.rest._serializers.list_items import stored_row


def cleans_model(serializer: Any) -> bool:
    return bool(getattr(serializer.Meta, "clean_model", False))


def clean_model(serializer: Any, data: Any, validated: dict[str, Any]) -> dict[str, Any]:
    """Return the validated data with what ``clean()`` has set, or raise `ValidationError`."""
    model = serializer.Meta.model
    row, named = as_row(model, validated, stored_row(serializer, data)), columns(model)
    link, parent = serializer._eon_parent
    if link is not None and isinstance(parent, link.related_model):
        setattr(row, link.name, parent)
    before = _detach(row)
    field_names = {
        named[field.source].name: field.field_name
        for field in serializer._writable_fields
        if field.source in named
    }
    if errors := _errors(row, {column.name for column in named.values()} - field_names.keys()):
        raise ValidationError(_by_field(errors, field_names))
    cleaned = dict(validated)
    for column in model._meta.concrete_fields:
        now = vars(row).get(column.attname)
        if column.attname in before:
            is_set = now != before[column.attname] or type(now) is not type(before[column.attname])
        else:  # It was deferred, and may only have been loaded.
            is_set = column.attname in vars(row) and not column.generated
        if is_set:
            key = column.attname if column.attname in validated else column.name
            cleaned[key] = getattr(row, key)
    return cleaned


def _detach(row: Any) -> dict[str, Any]:
    """Give a copy containers of its own, and return its attributes for comparing them later."""
    before = {}
    for name in (column.attname for column in row._meta.concrete_fields):
        if name in vars(row):
            before[name] = value = getattr(row, name)
            if isinstance(value, dict | list | set):
                vars(row)[name] = deepcopy(value)
    return before


def _errors(row: Any, excluded: set[str]) -> dict[str, list[DjangoValidationError]]:
    errors: dict[str, list[DjangoValidationError]] = {}
    steps = (lambda exclude: row.clean(), row.validate_unique, row.validate_constraints)
    for step in steps:
        try:
            step(exclude=excluded | errors.keys())
        except DjangoValidationError as error:
            error.update_error_dict(errors)
    return errors


def _by_field(
    errors: dict[str, list[DjangoValidationError]], field_names: dict[str, str]
) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, each in errors.items():
        start = "" if name in field_names or name == NON_FIELD_ERRORS else f"{name}: "
        details = [
            ErrorDetail(start + error.messages[0], error.code or "invalid") for error in each
        ]
        found.setdefault(field_names.get(name, api_settings.NON_FIELD_ERRORS_KEY), []).extend(
            details
        )
    return found
