"""Flat form data to a nested term, for request bodies, serializers and forms alike.

``a.b`` and ``a[b]`` are keys of an object, ``a[0]`` is an item of a list, and a key that is
repeated, or ends in ``[]``, is a list. The type decides what the data cannot say: whether one
value is a list of one, and what an empty one means.
"""

from __future__ import annotations

import json
import re
from bisect import bisect_left
from collections import ChainMap
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

import eon
from eon import types
from eon.adapters import ABSENT, Description, form_text
from eon_django._errors import refusal, too_deep
from eon_django._json import parse_json
from eon_django._settings import setting

_Path = tuple[Hashable, ...]

# DRF's own forms write `a[0]b`, so the dot is optional.
_STEP = re.compile(r"\[([^\[\]]*+)\]|\.?([^.\[\]]++)")
_KEYED = ("record", "tagged", "map")
_INDEXED = ("list", "tuple")
# The types none of whose terms has a comma. A subclass with its own `normalize` may well take one.
_WITHOUT_COMMA = {
    each.normalize
    for each in (types.Boolean, types.Date, types.Integer, types.IPAddress, types.UUID)
}
# In a form, "1,50" is more likely one price with a decimal comma than two prices.
_FRACTIONS = {types.Decimal.normalize, types.Float.normalize}
# In "1,000" and "1,05", the comma is part of a number.
_ONE_NUMBER = re.compile(r",0[0-9]")


@dataclass(slots=True)
class _Branch:
    values: list[Any] = field(default_factory=list)
    children: dict[str, _Branch] = field(default_factory=dict)
    #: Whether the key ended in ``[]``.
    listed: bool = False
    #: Whether it is merged into what is stored. An item of a list never is.
    merges: bool = False
    is_query: bool = False

    def add(self, steps: list[str], values: list[Any]) -> None:
        listed = steps[-1:] == [""]
        branch = self
        for step in steps[:-1] if listed else steps:
            merges = branch.merges and not _is_index(step)
            branch = branch.children.setdefault(
                step, _Branch(merges=merges, is_query=self.is_query)
            )
        branch.values += values
        branch.listed |= listed

    def is_blank(self) -> bool:
        blank = not self.listed and all(value == "" for value in self.values)
        return blank and all(child.is_blank() for child in self.children.values())


def nest(
    data: Mapping[str, Any],
    description: Description,
    *,
    ignore: Collection[str] = (),
    partial: bool = False,
    is_query: bool = False,
) -> dict[str, Any]:
    """Return the term of a record that all the data is for, or raise `CheckError`."""
    root = _Branch(merges=partial, is_query=is_query)
    for key in data:
        if key in ignore:
            continue
        steps = [] if key in description.fields else _steps(key)
        if steps and steps[0]:
            root.add(steps, _values(data, key))
        else:
            root.children.setdefault(key, _Branch(is_query=is_query)).add([], _values(data, key))
    return _object(root, _alternative(root, description), ())


def nest_field(
    data: Mapping[str, Any], name: str, description: Description, *, partial: bool = False
) -> Any:
    """Return the term of one field, or `ABSENT`. Paths in a `CheckError` start inside it."""
    root = _Branch(merges=partial)
    if name in data:
        root.add([], _values(data, name))
    for key in _keys_below(data, name):
        root.add(_steps(key[len(name) :]), _values(data, key))
    return _term(root, description, ()) if root.values or root.children else ABSENT


def _values(data: Mapping[str, Any], key: str) -> list[Any]:
    values = data.getlist(key) if hasattr(data, "getlist") else data[key]
    return list(values) if isinstance(values, list | tuple) else [values]


def _keys_below(data: Any, name: str) -> Iterable[str]:
    starts = (name + ".", name + "[")
    if getattr(data, "_mutable", True):
        return [key for key in data if key.startswith(starts)]
    # Every field of every form in a formset asks, so a request's keys are sorted once. The stamp
    # notices code that unlocks a QueryDict to change it.
    stamp = len(data), next(reversed(data), None)
    if vars(data).get("_eon_keys", [None])[0] != stamp:
        data._eon_keys = stamp, sorted((key, place) for place, key in enumerate(data))
    keys, found = data._eon_keys[1], []
    for start in starts:
        end = start[:-1] + chr(ord(start[-1]) + 1)
        found += keys[bisect_left(keys, (start,)) : bisect_left(keys, (end,))]
    return [key for key, _place in sorted(found, key=lambda each: each[1])]


def _steps(key: str) -> list[str]:
    steps, position = [], 0
    while match := _STEP.match(key, position):
        steps.append(match[2] or match[1])
        position = match.end()
        _limit_depth(len(steps), (steps[0],) if key[0] not in ".[" else ())
    # What is no path is one key, which a record will call unknown.
    return steps if position == len(key) else [key]


def _limit_depth(depth: int, path: _Path) -> None:
    if depth > eon.get_limits().max_depth:
        raise too_deep(path)


def _term(branch: _Branch, description: Description | None, path: _Path) -> Any:
    _limit_depth(len(path), path[:1])  # One value for a list of lists of ... needs no long key.
    if branch.values and branch.children:
        raise refusal(_("Was sent both as a value and as a group of fields."), "invalid", path)
    if description is not None and branch.is_blank() and _is_empty(branch, description):
        return description.empty_term
    if description is not None and _is_json_file(branch, description):
        return _json_file(branch.values[0], path)
    description = _alternative(branch, description)
    if not branch.children:
        return _from_values(branch, description, path)
    keyed = description is not None and description.shape in _KEYED
    if not keyed and all(map(_is_index, branch.children)):
        return _list(_by_index(branch, path), description, path)
    return _object(branch, description, path)


def _is_empty(blank: _Branch, description: Description) -> bool:
    """Return whether blank data counts as one empty value, as an untouched optional group does."""
    if not blank.children:
        return True
    if blank.merges and description.shape not in _INDEXED:
        return False  # It says nothing of the keys that were not sent.
    return description.shape != "value" and (description.optional or description.nullable)


def _is_index(step: str) -> bool:
    return step.isascii() and step.isdigit()


def _alternative(branch: _Branch, description: Description | None) -> Description | None:
    """Return the first alternative of a sum that the data is laid out for, if there is one."""
    if description is None or description.shape != "sum":
        return description
    for shapes in _layouts(branch):
        fitting = [each for each in _alternatives(description) if each.shape in shapes]
        if fitting:
            sent = branch.children.keys()
            covering = (each for each in fitting if sent <= _fields(branch, each).keys())
            return next(covering, fitting[0])
    return None


def _alternatives(description: Description) -> list[Description]:
    """Return the alternatives of a sum, and of the sums among them, but for null."""
    found = {id(description.target): description}
    waiting = [description]
    while waiting:
        for each in waiting.pop().items:
            if found.setdefault(id(each.target), each) is each and each.shape == "sum":
                waiting.append(each)
    return [each for each in found.values() if not isinstance(each.target, types.Null)]


def _layouts(branch: _Branch) -> list[tuple[str, ...]]:
    """Return the shapes that the data could be meant for, the likeliest first."""
    if branch.children:
        return [_INDEXED, _KEYED] if all(map(_is_index, branch.children)) else [_KEYED]
    if branch.listed or len(branch.values) != 1:
        return [_INDEXED]
    return [("value",), _KEYED if _starts(branch.values[0], "{") else _INDEXED]


def _from_values(branch: _Branch, description: Description | None, path: _Path) -> Any:
    values = branch.values
    single = len(values) == 1 and not branch.listed
    if description is None or isinstance(description.target, types.Any):
        return form_text(values[0], urlencoded=True) if single else values
    if single and _is_json(values[0], description):
        return _parsed(values[0], path)
    if description.shape in _INDEXED:
        if not branch.listed:
            values = [item for value in values for item in _split(value, description, branch)]
        return _list([_Branch([value]) for value in values], description, path)
    # The last, as everywhere in Django.
    return values if branch.listed else form_text(values[-1], urlencoded=True)


def _split(value: Any, description: Description, branch: _Branch) -> list[Any]:
    """Return the items in ``1,2``, if no item could hold a comma."""
    if not isinstance(value, str) or "," not in value or not description.items:
        return [value]
    for item in description.items:
        normalize = getattr(type(item.target), "normalize", None)
        keywords = item.keywords()
        is_number = normalize in _FRACTIONS or keywords.get("type") == "integer"
        is_plain = normalize in _WITHOUT_COMMA or (branch.is_query and normalize in _FRACTIONS)
        is_code = not any("," in str(each) for each in keywords.get("enum", [","]))
        if not (is_plain or is_code) or (is_number and _ONE_NUMBER.search(value)):
            return [value]
    return list(value.split(","))


def _parsed(text: str, path: _Path) -> Any:
    try:
        return parse_json(text)
    except eon.CheckError as error:
        raise refusal(error.issues[0].message, error.issues[0].code, path) from None


def _is_json_file(branch: _Branch, description: Description) -> bool:
    """Return whether a file stands for a structure, as a ``Blob`` in a browser's form data does."""
    if len(branch.values) != 1 or branch.listed or not isinstance(branch.values[0], UploadedFile):
        return False
    is_structure = description.shape != "value" or isinstance(description.target, types.Any)
    return is_structure and not _may_take_file(description, set())


def _may_take_file(description: Description, seen: set[int]) -> bool:
    """Return whether a type, or an item of it, is one of a program's own that is not JSON."""
    if description.shape in _KEYED or id(description.target) in seen:
        return False
    if description.shape == "value":
        keywords = description.keywords()
        is_json = keywords.keys() & {"type", "enum"} or isinstance(description.target, types.Any)
        return not is_json or keywords.get("format") == "binary"
    seen.add(id(description.target))
    return description.dynamic or any(_may_take_file(each, seen) for each in description.items)


def _json_file(file: Any, path: _Path) -> Any:
    limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if limit is not None and (file.size or 0) > limit:
        message = _("JSON sent as a file must have at most {limit} bytes.").format(limit=limit)
        raise refusal(message, "too_large", path)
    file.seek(0)
    content = file.read()
    file.seek(0)
    encoding = json.detect_encoding(content)
    try:
        return _parsed(content.decode(encoding), path)
    except UnicodeError:
        message = _("Has bytes that are not valid {charset}.").format(charset=encoding.upper())
        raise refusal(message, "invalid", path) from None


def _is_json(value: Any, description: Description) -> bool:
    """Return whether a value is a whole structure as JSON text, which no plain item could be."""
    if description.shape in _KEYED:
        return _starts(value, "{")
    structured = description.shape == "tuple" or (
        description.element is not None and description.element.shape in _KEYED + _INDEXED
    )
    return structured and _starts(value, "[")


def _starts(value: Any, bracket: str) -> bool:
    return isinstance(value, str) and value.lstrip().startswith(bracket)


def _by_index(branch: _Branch, path: _Path) -> list[_Branch]:
    """Return the items in order. As in DRF, gaps between the indices are closed."""
    limit = setting("MAX_FORM_INDEX")
    items: dict[int, _Branch] = {}
    for step, child in branch.children.items():
        if len(step) > 18 or int(step) > limit:
            message = _("An index must be at most {limit}.").format(limit=limit)
            raise refusal(message, "too_large", path)
        if items.setdefault(int(step), child) is not child:
            raise refusal(_("Was sent twice, under two spellings."), "invalid", (*path, int(step)))
    return [items[index] for index in sorted(items)]


def _list(items: list[_Branch], description: Description | None, path: _Path) -> list[Any]:
    if description is not None and description.shape == "tuple":
        places = dict(enumerate(description.items))
        terms = [_term(item, places.get(i), (*path, i)) for i, item in enumerate(items)]
        return ["" if term is ABSENT else term for term in terms]
    element = description.element if description is not None else None
    terms = [_term(item, element, (*path, index)) for index, item in enumerate(items)]
    return [term for term in terms if term is not ABSENT]


def _object(branch: _Branch, description: Description | None, path: _Path) -> dict[str, Any]:
    fields: Mapping[Any, Description] = {}
    other, ignored = None, False
    if description is not None:
        fields = _fields(branch, description)
        other = description.element if description.shape == "map" else None
        ignored = bool(description.fields) and description.unknown == "ignore"
    terms = {
        key: _term(child, fields.get(key, other), (*path, key))
        for key, child in branch.children.items()
        if not ignored or key in fields
    }
    return {key: term for key, term in terms.items() if term is not ABSENT}


def _fields(branch: _Branch, description: Description) -> Mapping[Any, Description]:
    """Return a record's fields. With no tag sent, as in an update, those of every variant."""
    if description.shape != "tagged":
        return description.fields
    sent = [str(each).strip() for each in branch.children.get(description.tag, _Branch()).values]
    for name, variant in description.variants.items():
        if sent[-1:] == [str(getattr(name, "value", name))]:
            return _fields(branch, variant)
    return ChainMap(*(dict(_fields(branch, each)) for each in description.variants.values()))
