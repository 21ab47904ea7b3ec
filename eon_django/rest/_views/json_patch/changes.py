"""From a patched representation to the input of a partial update that has the same effect."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.fields import empty

import eon
from eon.adapters import ABSENT, Description, Whole
from eon_django._json import pointer_keys
from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.serializer import EonSerializer
from eon_django.rest._views.json_patch.tracking import List, Object, plain, tracked
from eon_django.rest._views.json_patch.untouched import (
    CONTAINERS,
    Stored,
    differs,
    is_shown_as_stored,
    stored_attribute,
    stored_document,
    stored_items,
)

_Path = tuple[Hashable, ...]


def changes_for(serializer: Any, patch: list[Any], before: Any, after: Any) -> tuple[Any, bool]:
    """Return the data for a partial serializer and whether it holds a `Stored`.

    It has the fields that the patch touched, each in full, and something in place of each that
    was removed. ``after`` comes from `tracked_result`. Raises `CheckError`.
    """
    changes = _Changes()
    for operation in patch:
        if operation["op"] != "test":
            changes.guard(serializer, operation["path"])
        if operation["op"] == "move":
            changes.guard(serializer, operation["from"])
    if isinstance(serializer, serializers.Serializer) and not isinstance(after, dict):
        message = serializer.error_messages["invalid"].format(datatype=type(after).__name__)
        changes.refuse((), "invalid", message)
    root = _Place((), before, after, serializer.instance)
    data = None if changes.issues else changes.term(serializer, root)
    if changes.issues:
        raise eon.CheckError(list(changes.issues.values())[: eon.get_limits().max_issues])
    return data, changes.has_stored_values


@dataclass
class _Place:
    """A place in the document: what GET shows, what the patch leaves, and what is stored."""

    path: _Path
    before: Any
    after: Any
    stored: Any = ABSENT
    #: Whether an operation set it, be it to what was there.
    assigned: bool = False
    #: Whether it lies in a list or a map, which a partial update replaces.
    in_container: bool = False

    @property
    def touched(self) -> bool:
        return self.assigned or _has_edits(self.after) or differs(self.before, self.after)

    def member(self, key: str, stored: Any) -> _Place:
        before = self.before.get(key, ABSENT) if isinstance(self.before, dict) else ABSENT
        assigned = isinstance(self.after, Object) and key in self.after.assigned
        after = self.after.get(key, ABSENT)
        if not isinstance(self.after, Object) and not differs(before, after):
            after = tracked(before)  # A new object gives this part just as GET shows it.
        return _Place((*self.path, key), before, after, stored, assigned, self.in_container)


class _Changes:
    def __init__(self) -> None:
        self.issues: dict[_Path, eon.Issue] = {}
        self.has_stored_values = False

    def refuse(self, path: _Path, code: str, message: str) -> None:
        self.issues.setdefault(path, eon.Issue(path, code, str(message)))

    def guard(self, field: Any, pointer: str) -> None:
        """Refuse a pointer that leads to a read-only field, or into one."""
        path: _Path = ()
        for key in pointer_keys(pointer):
            path = (*path, key)
            if isinstance(field, CONTAINERS):
                field = field.child
            elif isinstance(field, serializers.Serializer) and key in field.fields:
                field = field.fields[key]
                if field.read_only:
                    return self.refuse(path, "read_only", _("This field is read-only."))
            else:
                break
        return None

    def term(self, field: Any, place: _Place) -> Any:
        """Return what to send for a field, or `ABSENT` to leave it out."""
        after = place.after
        if isinstance(field, serializers.Serializer) and isinstance(after, dict):
            return self._object(field, place)
        if isinstance(field, CONTAINERS) and isinstance(after, list):
            return [self.term(field.child, item) for item in self._items(field.child, place)]
        if isinstance(field, CONTAINERS) and isinstance(after, dict):
            return {
                key: self.term(field.child, entry) if key in after else self._keep(entry)
                for key, entry in _entries(place)
            }
        if not (place.touched or place.stored is ABSENT or field.source == "*"):
            if not is_shown_as_stored(field, after, place.stored):
                return self._keep(place)
        elif isinstance(after, Object | List):
            place.stored = stored_document(field, place.stored)
            after = self._document(place)
        return _whole(plain(after)) if isinstance(field, EonField) else plain(after)

    def _keep(self, place: _Place) -> Stored:
        self.has_stored_values = True
        return Stored(place.stored)

    def _refuse_partial_change(self, place: _Place) -> None:
        self.refuse(place.path, "not_editable", _("Cannot be changed in part, only replaced."))

    def _items(self, child: Any, place: _Place) -> Iterator[_Place]:
        """Yield the items of a list, each with what it was before the patch."""
        origins = place.after.origins if isinstance(place.after, List) else []
        has_old_items = any(origin is not None for origin in origins)
        stored = stored_items(child, place.before, place.stored) if has_old_items else []
        if stored is None:
            self._refuse_partial_change(place)
            return
        for index, item in enumerate(place.after):
            path, origin = (*place.path, index), origins[index] if has_old_items else None
            if origin is None:
                yield _Place(path, ABSENT, item, in_container=True)
            else:
                yield _Place(path, place.before[origin], item, stored[origin], in_container=True)

    def _document(self, place: _Place) -> Any:
        """Return JSON data that one field takes whole: the stored data, with the patch's edits."""
        if place.stored is ABSENT:
            return place.after
        if not place.touched:
            return place.stored
        if isinstance(place.after, Object):
            return {
                key: self._document(entry) if key in place.after else entry.stored
                for key, entry in _entries(place)
            }
        if not isinstance(place.after, List):
            return place.after
        items = list(self._items(None, place))
        # GET may mask by position, as in a pair of name and password, and a shift would reveal it.
        for index, item in enumerate(items):
            is_shifted = place.after.origins[index] != index and item.stored is not ABSENT
            is_scalar = not isinstance(item.after, dict | list)
            if is_shifted and is_scalar and differs(item.before, item.stored):
                self._refuse_partial_change(place)
        return [self._document(item) for item in items]

    def _object(self, serializer: Any, place: _Place) -> dict[str, Any]:
        fields, is_new = serializer.fields, not isinstance(place.before, dict)
        owner = ABSENT if is_new else place.stored
        # One that GET does not show may be there, and the serializer knows what it needs then.
        must_be_complete = is_new and (place.in_container or place.before is None)
        data = self._undeclared(serializer, place)
        for key, field in fields.items():
            member = place.member(key, ABSENT)
            if field.read_only:
                if not is_new and member.after is not ABSENT and member.touched:
                    self.refuse(member.path, "read_only", _("This field is read-only."))
            elif member.after is ABSENT and (must_be_complete or member.before is not ABSENT):
                data[key] = self._missing(field, member)
            # A nested object goes in full, since `update` may well store it as it comes.
            elif member.touched or place.path:
                member.stored = stored_attribute(field, owner)
                data[key] = self._member(field, member, owner)
        return {key: term for key, term in data.items() if term is not ABSENT}

    def _member(self, field: Any, place: _Place, owner: Any) -> Any:
        if place.touched:
            return self.term(field, place)
        is_row = isinstance(owner, Model)
        if place.after is ABSENT:  # GET does not show it.
            is_kept = not (is_row or place.stored is ABSENT or field.source == "*")
            return self._keep(place) if is_kept else ABSENT
        if isinstance(owner, Mapping) and place.stored is ABSENT:
            return ABSENT
        term = self.term(field, place)
        # A row keeps a column that is left out, unless it is made anew with its list.
        return ABSENT if isinstance(term, Stored) and is_row and not place.in_container else term

    def _missing(self, field: Any, place: _Place) -> Any:
        """Return what to send for a field that was removed, or that a new object lacks."""
        if field is not None and field.required:
            self.refuse(place.path, "required", field.error_messages["required"])
        elif place.before is not ABSENT:
            if (term := _in_place_of(field)) is not ABSENT:
                return term
            self.refuse(place.path, "not_removable", _("Cannot be removed, only replaced."))
        return ABSENT

    def _undeclared(self, serializer: Any, place: _Place) -> dict[str, Any]:
        """Return what to send for the keys that the serializer has no field for."""
        before = place.before if isinstance(place.before, dict) else {}
        loose = _without_fixed_fields(serializer)
        is_replaced = loose and loose.tag and before.get(loose.tag) != place.after.get(loose.tag)
        stored = stored_document(serializer, place.stored) if loose and before else ABSENT
        data = {}
        for key in {**before, **place.after}:
            if key in serializer.fields:
                continue
            member = place.member(key, _entry(stored, key))
            if member.after is ABSENT:
                if not is_replaced:
                    self._missing(None, member)
            elif key in before and member.touched and not isinstance(serializer, EonSerializer):
                # Only GET has this field, and a stock serializer would ignore it.
                self.refuse(member.path, "read_only", _("This field is read-only."))
            elif member.touched or loose:
                data[key] = _whole(plain(self._document(member)))
        return data


def _entries(place: _Place) -> Iterator[tuple[str, _Place]]:
    """Yield the members of a map, with those that GET hides, unless the patch replaced it."""
    if isinstance(place.after, Object) and isinstance(place.stored, Mapping):
        before, stored = place.before, place.stored
    else:
        before, stored = {}, {}
    hidden = [key for key in stored if str(key) not in before and str(key) not in place.after]
    outer = _Place(place.path, before, place.after, in_container=True)
    for key in [*hidden, *place.after]:
        yield key, outer.member(key, _entry(stored, key))


def _entry(stored: Any, key: str) -> Any:
    return stored.get(key, ABSENT) if isinstance(stored, Mapping) else ABSENT


def _has_edits(value: Any) -> bool:
    """Return whether an operation set or moved something inside, even if it looks as it did."""
    if isinstance(value, Object):
        return bool(value.assigned) or any(map(_has_edits, value.values()))
    if isinstance(value, List):
        return value.origins != list(range(len(value))) or any(map(_has_edits, value))
    return False


def _without_fixed_fields(serializer: Any) -> Description | None:
    """Return a serializer's decl, if it is one that chooses its fields from the data."""
    if not isinstance(serializer, EonSerializer):
        return None
    options = serializer._eon_options()
    return options.description if options.is_dynamic else None


def _whole(term: Any) -> Any:
    return Whole(term) if isinstance(term, dict) else term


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
    return [] if isinstance(field, (*CONTAINERS, serializers.ManyRelatedField)) else ABSENT
