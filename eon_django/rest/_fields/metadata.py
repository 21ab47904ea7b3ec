"""Stock fields that look like a type, for OPTIONS and whatever else goes by a field's class.

A stand-in only describes: it never checks anything.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from rest_framework import serializers

from eon.adapters import Description

_BY_FORMAT: dict[Any, type[serializers.Field[Any, Any, Any, Any]]] = {
    "date": serializers.DateField,
    "date-time": serializers.DateTimeField,
    "email": serializers.EmailField,
    "idn-email": serializers.EmailField,
    "uri": serializers.URLField,
    "uuid": serializers.UUIDField,
}
_BY_JSON_TYPE: dict[Any, type[serializers.Field[Any, Any, Any, Any]]] = {
    "boolean": serializers.BooleanField,
    "integer": serializers.IntegerField,
    "number": serializers.FloatField,
    "string": serializers.CharField,
}
LIMITS = {
    "minLength": "min_length",
    "maxLength": "max_length",
    "minItems": "min_length",
    "maxItems": "max_length",
    "minimum": "min_value",
    "maximum": "max_value",
}
_BORROWED = frozenset({"child", "choices", "fields", *LIMITS.values()})


class StandsIn:
    """Lends a typed field the looks of its stand-in."""

    @property
    def _description(self) -> Description:
        raise NotImplementedError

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
    for keyword, name in LIMITS.items():
        if keyword in keywords:
            setattr(field, name, keywords[keyword])
    return field


def outline(description: Description, around: tuple[Any, ...] = ()) -> Any:
    """Return a term to be filled in. What may be left out is null, which a form leaves blank."""
    if isinstance(description.default, str | int | float):
        return description.default
    if description.optional or description.nullable or description.type in around:
        return None
    inside = (*around, description.type)
    if description.fields:
        return {key: outline(part, inside) for key, part in description.fields.items()}
    return stand_in(description, inside).get_initial()


def _plain(description: Description, common: dict[str, Any]) -> Any:
    if (labels := description.labels()) is not None:
        return serializers.ChoiceField([(term, label) for term, label in labels], **common)
    keywords = description.keywords()
    json_type = keywords.get("type")
    if keywords.get("format") == "decimal":
        return serializers.DecimalField(None, None, **common)
    if description.widget == "url":
        return serializers.URLField(**common)
    if description.widget == "time":
        return serializers.TimeField(**common)
    by_type = _BY_JSON_TYPE.get(json_type) if isinstance(json_type, str) else None
    return (_BY_FORMAT.get(keywords.get("format")) or by_type or serializers.Field)(**common)
