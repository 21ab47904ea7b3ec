"""Stock fields that look like a type, for OPTIONS and for the browsable API's forms.

DRF chooses both by a field's class. A stand-in only ever describes and shows: it checks nothing.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.utils.serializer_helpers import BoundField, NestedBoundField

from eon.adapters import ABSENT, Description

_BY_FORMAT: dict[Any, type[serializers.Field[Any, Any, Any, Any]]] = {
    "date": serializers.DateField,
    "date-time": serializers.DateTimeField,
    "duration": serializers.DurationField,
    "email": serializers.EmailField,
    "time": serializers.TimeField,
    "uri": serializers.URLField,
    "uuid": serializers.UUIDField,
}
_BY_JSON_TYPE: dict[Any, type[serializers.Field[Any, Any, Any, Any]]] = {
    "boolean": serializers.BooleanField,
    "integer": serializers.IntegerField,
    "number": serializers.FloatField,
    "string": serializers.CharField,
}
_LIMITS = {
    "minLength": "min_length",
    "maxLength": "max_length",
    "minItems": "min_length",
    "maxItems": "max_length",
    "minimum": "min_value",
    "maximum": "max_value",
}
# The other inputs would cut what they are given, as DRF renders them: offsets, fractions.
_INPUT_TYPES = ("color", "date", "email", "password", "tel", "url")
_BORROWED = frozenset(
    {"child", "choices", "fields", "max_digits", "decimal_places", *_LIMITS.values()}
)


class StandsIn:
    """Lends a typed field the looks of its stand-in."""

    _description: Description
    field_name: str | None
    label: Any
    style: dict[str, Any]

    @cached_property
    def _stand_in(self) -> Any:
        return stand_in(self._description)

    @property
    def _proxy_class(self) -> type:
        """The class under which DRF's tables find the field."""
        return type(self._stand_in)

    def __getattr__(self, name: str) -> Any:
        # An unbound field has no looks yet, and DRF asks for these whenever it prints one.
        if name in _BORROWED and vars(self).get("parent") is not None:
            return getattr(self._stand_in, name)
        return super().__getattribute__(name)

    def form_rows(self, bound: Any, style: Mapping[str, Any]) -> Iterator[Any]:
        """Yield the stock bound fields that a form shows in place of this one."""
        yield from _rows(self._description, bound, bound.value, bound.errors, bound.name)


def stand_in(description: Description, around: tuple[Any, ...] = ()) -> Any:
    """Return the stock field that is most like a type. A recursive type ends in plain JSON."""
    common: dict[str, Any] = {
        "required": not description.optional,
        "allow_null": description.nullable,
    }
    inside = (*around, description.type)
    field: Any
    if description.fields and description.type not in around:
        field = serializers.Serializer(**common)
        for key, part in description.fields.items():
            field.fields[str(key)] = stand_in(part, inside)
    elif description.shape == "list" and description.element and description.type not in around:
        field = serializers.ListField(child=stand_in(description.element, inside), **common)
    elif description.shape in ("record", "tagged", "map"):
        field = serializers.DictField(**common)
    elif description.shape in ("list", "tuple"):
        field = serializers.ListField(**common)
    else:
        field = _plain(description, common)
    keywords = description.keywords()
    for keyword, name in _LIMITS.items():
        if keyword in keywords:
            setattr(field, name, keywords[keyword])
    if description.default is not ABSENT and isinstance(description.default, str | int | float):
        field.initial = description.default
    return field


def _plain(description: Description, common: dict[str, Any]) -> Any:
    if (labels := description.labels()) is not None:
        return serializers.ChoiceField([(term, label) for term, label in labels], **common)
    keywords = description.keywords()
    json_type = keywords.get("type")
    if description.widget == "number" and json_type not in ("integer", "number"):
        return serializers.DecimalField(None, None, **common)
    by_type = _BY_JSON_TYPE.get(json_type) if isinstance(json_type, str) else None
    return (_BY_FORMAT.get(keywords.get("format")) or by_type or serializers.Field)(**common)
