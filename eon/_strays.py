"""Fields that are written in the body of a `Rec`, as on a model, where nothing reads them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from inspect import get_annotations
from typing import Any

from eon._declaration import Declaration
from eon._errors import DeclError
from eon._warnings import warn_once


def report_stray_fields(cls: type[Declaration], fields: Mapping[Any, Declaration]) -> None:
    """Raise `DeclError` if they are all that a record has. Beside real fields, warn of them."""
    annotations: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        with suppress(NameError):  # Since Python 3.14, asking for annotations evaluates them.
            annotations |= get_annotations(base)
    annotations.pop("rules", None)  # Every `Rec` may have them.
    bare = {
        name: each for name, each in annotations.items() if _is_type(each) or not hasattr(cls, name)
    }
    used = [each for inner in _within(fields.values()) for each in (inner, type(inner))]
    strays = {
        name: each
        for name, each in {**cls._own_members, **bare}.items()
        if not name.startswith("_") and name not in fields and not _is_defined_in(cls, name, each)
        if (_is_type(each) and not any(each is u for u in used)) or (name in bare and not fields)
    }
    if not strays:
        return
    entries = ", ".join(f"{name!r}: {_spell(each)}" for name, each in strays.items())
    problem = f"{cls.__name__}.{next(iter(strays))} is not a field: a Rec reads only `fields`."
    if not fields and "fields" not in cls._own_members:
        other = "For annotations, subclass Rec[Data] with a TypedDict."
        raise DeclError(f"{problem} Write fields = {{{entries}}}. {other}")
    warn_once(f"{problem} Add {entries} there, or start the name with an underscore.")


def _is_type(member: Any) -> bool:
    return issubclass(member if isinstance(member, type) else type(member), Declaration)


def _is_defined_in(cls: type, name: str, member: Any) -> bool:
    homes = (f"{base.__qualname__}.{name}" for base in cls.__mro__)
    return isinstance(member, type) and member.__qualname__ in homes


def _within(types: Iterable[Declaration]) -> Iterator[Declaration]:
    for each in types:
        parts: list[Declaration] = []
        each._map_parts(parts.append)
        yield each
        yield from _within(parts)


def _spell(member: Any) -> str:
    if not _is_type(member):
        return "..."
    return member.__name__ if isinstance(member, type) else str(member)
