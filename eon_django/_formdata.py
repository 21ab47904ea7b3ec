"""Flat form data to a nested term, for request bodies, serializers and forms alike.

``a.b`` and ``a[b]`` are keys of an object, ``a[0]`` is an item of a list, and a key that is
repeated, or ends in ``[]``, is a list. The type decides what the data cannot say: whether one
value is a list of one, and what an empty one means.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, Description
from eon_django._errors import refusal
from eon_django._json import parse_json
from eon_django._settings import setting

_Path = tuple[Hashable, ...]

# DRF's own forms write `a[0]b`, so the dot is optional.
_STEP = re.compile(r"\[([^\[\]]*+)\]|\.?([^.\[\]]++)")
_KEYED = ("record", "tagged", "map")
_INDEXED = ("list", "tuple")


@dataclass(slots=True)
class _Branch:
    values: list[Any] = field(default_factory=list)
    children: dict[str, _Branch] = field(default_factory=dict)

    def is_blank(self) -> bool:
        blank = all(value == "" for value in self.values)
        return blank and all(child.is_blank() for child in self.children.values())


def nest(
    data: Mapping[str, Any], description: Description, *, ignore: Collection[str] = ()
) -> dict[str, Any]:
    """Return the term of a record that all the data is for, or raise `CheckError`."""
    root = _Branch()
    for key, values in _lists(data):
        if key not in ignore:
            steps = [] if key in description.fields else _steps(key)
            _insert(root, steps or [key], values)
    return _object(root, description, ())


def nest_field(data: Mapping[str, Any], name: str, description: Description) -> Any:
    """Return the term of one field, or `ABSENT`. Paths in a `CheckError` start inside it."""
    root = _Branch()
    for key, values in _lists(data, name):
        rest = key[len(name) :]
        if not rest or rest[0] in ".[":
            _insert(root, _steps(rest) if rest else [], values)
    return _term(root, description, ()) if root.values or root.children else ABSENT


def _lists(data: Mapping[str, Any], start: str = "") -> Iterable[tuple[str, list[Any]]]:
    for key in data:
        if key.startswith(start):
            values = data.getlist(key) if hasattr(data, "getlist") else data[key]
            yield key, list(values) if isinstance(values, list | tuple) else [values]


def _steps(key: str) -> list[str]:
    steps, position, limit = [], 0, eon.get_limits().max_depth
    while match := _STEP.match(key, position):
        steps.append(match[2] or match[1])
        position = match.end()
        if len(steps) > limit:
            message = _("Must not be nested more than {limit} levels deep.")
            raise refusal(message.format(limit=limit), "too_deep", (steps[0],))
    if position < len(key) or not steps:
        return [key]  # No path, so one key, which a record will call unknown.
    return steps[:-1] if steps[-1] == "" else steps


def _insert(branch: _Branch, steps: list[str], values: list[Any]) -> None:
    for step in steps:
        branch = branch.children.setdefault(step, _Branch())
    branch.values += values


def _term(branch: _Branch, description: Description | None, path: _Path) -> Any:
    if branch.values and branch.children:
        raise refusal(_("Was sent both as a value and as a group of fields."), "invalid", path)
    if description is not None and branch.is_blank():
        may_be_left_out = description.optional or description.nullable
        if may_be_left_out or not branch.children:
            return description.empty_term
    description = _alternative(branch, description)
    if not branch.children:
        return _from_values(branch.values, description, path)
    keyed = description is not None and description.shape in _KEYED
    if not keyed and all(map(_is_index, branch.children)):
        return _list(_by_index(branch, path), description, path)
    return _object(branch, description, path)


def _is_index(step: str) -> bool:
    return step.isascii() and step.isdigit()


def _alternative(branch: _Branch, description: Description | None) -> Description | None:
    """Return the alternative of a sum that the data is laid out for, if there is just one."""
    if description is None or description.shape != "sum":
        return description
    shapes: tuple[str, ...]
    if branch.children:
        shapes = _INDEXED if all(map(_is_index, branch.children)) else _KEYED
    else:
        single = len(branch.values) == 1 and any(a.shape == "value" for a in description.items)
        shapes = ("value",) if single else _INDEXED
    fitting = [each for each in description.items if each.shape in shapes]
    if len(fitting) > 1 and branch.children:
        fitting = [each for each in fitting if branch.children.keys() <= each.fields.keys()][:1]
    return fitting[0] if len(fitting) == 1 else description


def _from_values(values: list[Any], description: Description | None, path: _Path) -> Any:
    if description is None or description.shape == "sum":
        return values[0] if len(values) == 1 else values
    if len(values) == 1 and _is_json(values[0], description):
        try:
            return parse_json(values[0])
        except eon.CheckError as error:
            raise refusal(error.issues[0].message, error.issues[0].code, path) from None
    if description.shape in _INDEXED:
        return _list([_Branch([value]) for value in values], description, path)
    return values[-1]  # As everywhere in Django.


def _is_json(value: Any, description: Description) -> bool:
    """Return whether a value is a whole structure as JSON text, which no plain item could be."""
    if not isinstance(value, str):
        return False
    if description.shape in _KEYED:
        return value.lstrip().startswith("{")
    structured = description.shape == "tuple" or (
        description.element is not None and description.element.shape in _KEYED + _INDEXED
    )
    return structured and value.lstrip().startswith("[")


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
    other = None
    if description is not None:
        fields = _variant(branch, description).fields
        other = description.element if description.shape == "map" else None
    terms = {
        key: _term(child, fields.get(key, other), (*path, key))
        for key, child in branch.children.items()
    }
    return {key: term for key, term in terms.items() if term is not ABSENT}


def _variant(branch: _Branch, description: Description) -> Description:
    sent = branch.children.get(description.tag, _Branch()).values[-1:]
    for name, variant in description.variants.items():
        if sent and str(sent[0]).strip() == str(getattr(name, "value", name)):
            return _variant(branch, variant)
    return description
