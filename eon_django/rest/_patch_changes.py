"""From a patched representation to the input of a partial update that has the same effect."""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.fields import empty

import eon
from eon.adapters import ABSENT, Description, Whole
from eon_django._json import pointer_keys
from eon_django.rest._field import EonField
from eon_django.rest._serializer import EonSerializer

_Path = tuple[Hashable, ...]

_CONTAINERS = (serializers.ListSerializer, serializers.ListField, serializers.DictField)


def changes_for(serializer: Any, patch: list[Any], before: Any, after: Any) -> Any:
    """Return the data for a partial serializer, or raise `CheckError`.

    It has the fields that changed, each in full, and something in place of each that was removed.
    """
    changes = _Changes()
    for operation in patch:
        if operation["op"] != "test":
            changes.guard(serializer, operation["path"])
        if operation["op"] == "move":
            changes.guard(serializer, operation["from"])
    data = None if changes.issues else changes.term(serializer, before, after, ())
    if changes.issues:
        raise eon.CheckError(list(changes.issues.values())[: eon.get_limits().max_issues])
    return data


class _Changes:
    def __init__(self) -> None:
        self.issues: dict[_Path, eon.Issue] = {}

    def refuse(self, path: _Path, code: str, message: str) -> None:
        self.issues.setdefault(path, eon.Issue(path, code, str(message)))

    def guard(self, field: Any, pointer: str) -> None:
        """Refuse a pointer that leads to a read-only field, or into one."""
        path: _Path = ()
        for key in pointer_keys(pointer):
            path = (*path, key)
            if isinstance(field, _CONTAINERS):
                field = field.child
            elif isinstance(field, serializers.Serializer) and key in field.fields:
                field = field.fields[key]
                if field.read_only:
                    return self.refuse(path, "read_only", _("This field is read-only."))
            else:
                break
        return None

    def term(self, field: Any, before: Any, after: Any, path: _Path) -> Any:
        """Return what to send for a field. Inside a list, nothing was there ``before``."""
        if isinstance(field, serializers.Serializer) and isinstance(after, dict):
            return self._object(field, before if isinstance(before, dict) else None, after, path)
        if isinstance(field, _CONTAINERS) and isinstance(after, list):
            return [self.term(field.child, None, v, (*path, i)) for i, v in enumerate(after)]
        if isinstance(field, _CONTAINERS) and isinstance(after, dict):
            return {k: self.term(field.child, None, v, (*path, k)) for k, v in after.items()}
        return _whole(after) if isinstance(field, EonField) else after

    def _object(
        self, serializer: Any, before: dict[str, Any] | None, after: dict[str, Any], path: _Path
    ) -> dict[str, Any]:
        fields, old = serializer.fields, before or {}
        loose = _without_fixed_fields(serializer)
        data = {}
        for key, value in after.items():
            field, changed = fields.get(key), _differs(old.get(key, ABSENT), value)
            if field is None:
                if changed or loose:
                    data[key] = _whole(value)
            elif field.read_only:
                if changed and before is not None:
                    self.refuse((*path, key), "read_only", _("This field is read-only."))
            # A nested object goes in full, since `update` may well store it as it comes. A file's
            # address is no input, though.
            elif changed or (path and not isinstance(field, serializers.FileField)):
                data[key] = self.term(field, old.get(key), value, (*path, key))
        replaced = loose and loose.tag and old.get(loose.tag) != after.get(loose.tag)
        for key in fields if before is None else old:
            field = fields.get(key)
            if key in after or (field.read_only if field is not None else replaced):
                continue
            if field is not None and field.required:
                self.refuse((*path, key), "required", field.error_messages["required"])
            elif before is not None:
                data[key] = _in_place_of(field)
                if data[key] is ABSENT:
                    message = _("Cannot be removed, only replaced.")
                    self.refuse((*path, key), "not_removable", message)
        return data


def _without_fixed_fields(serializer: Any) -> Description | None:
    """Return a serializer's decl, if it is one that chooses its fields from the data."""
    if not isinstance(serializer, EonSerializer):
        return None
    description = serializer._eon_record().description
    return description if description.dynamic or description.shape != "record" else None


def _whole(term: Any) -> Any:
    return Whole(term) if isinstance(term, dict) else term


def _differs(a: Any, b: Any) -> bool:
    """Compare as JSON, in which ``true`` is not 1."""
    return a is ABSENT or json.dumps(a, sort_keys=True) != json.dumps(b, sort_keys=True)


def _in_place_of(field: Any) -> Any:
    """Return the term that stands for a removed field, which an instance has no way to lack."""
    if field is None:
        return ABSENT
    if field.default is not empty:
        default = field.get_default()
        return None if default is None else _whole(field.to_representation(default))
    typed = field._description if isinstance(field, EonField) else None
    if typed is not None and typed.default is not ABSENT:
        return _whole(typed.default() if callable(typed.default) else typed.default)
    if field.allow_null:
        return None
    if getattr(field, "allow_blank", False):
        return ""
    if typed is not None:
        return [] if typed.shape == "list" else typed.empty_term
    if isinstance(field, serializers.DictField):
        return {}
    return [] if isinstance(field, (*_CONTAINERS, serializers.ManyRelatedField)) else ABSENT
