"""The keys that passed in a nested serializer that failed. They still supply parameters."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField
from rest_framework.serializers import Serializer

from eon.adapters import FAILED, Partial
from eon_django._stored import stored_value
from eon_django._timezones import from_django
from eon_django.rest._instance import stored_behind


def good_keys(walk: Any, key: str) -> Partial | None:
    """DRF drops the values with the errors, so a key that is asked for is checked once more."""
    nested, errors = walk.writable.get(key), walk.errors.get(key)
    if not (isinstance(nested, Serializer) and isinstance(errors, Mapping) and walk.data):
        return None
    data = nested.get_value(walk.data)
    if not isinstance(data, Mapping) or _reads_in_its_own_way(nested):
        return None
    return Partial(cache(partial(_value, walk, nested, data, errors)))


def _reads_in_its_own_way(nested: Any) -> bool:
    return any(
        vars(base).keys() & {"run_validation", "to_internal_value"}
        for base in type(nested).__mro__
        if not base.__module__.startswith(("rest_framework.", "eon_django."))
    )


def _value(walk: Any, nested: Any, data: Any, errors: Mapping[str, Any], source: str) -> Any:
    field = next((each for each in nested._writable_fields if each.source == source), None)
    if field is None or field.field_name in errors:
        return FAILED
    if hasattr(nested, "_eon_plan"):
        nested._eon_walk = inner = walk.inside(nested, data)
        try:
            return inner.remains(inner.plan.keys[field.field_name])
        finally:
            nested._eon_walk = None
    try:
        value = field.run_validation(field.get_value(data))
        hook = getattr(nested, f"validate_{field.field_name}", None)
        return from_django(hook(value) if hook else value)
    except SkipField:
        stored = stored_behind(nested) if walk.merges else None
        return FAILED if stored is None else stored_value(stored, [source], None)
    except (ValidationError, DjangoValidationError):
        return FAILED
