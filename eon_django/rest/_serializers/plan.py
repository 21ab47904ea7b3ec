"""A serializer's fields and its decl, as the one record that eon checks."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import eon
from eon.adapters import ABSENT, Description, describe
from eon.types import Optional
from eon_django._decls import has_fixed_fields
from eon_django.rest._instance import UNKNOWN, attribute


class _Foreign(eon.Prim[Any]):
    """The place of a field that DRF checks and shows, so that it can supply parameters."""

    parameters = [eon.Param("same_as", default=None, implicit=False)]

    def validate(self, term: Any, params: eon.Params) -> bool:
        return True

    def dump(self, value: Any, params: eon.Params) -> None:
        return None


FOREIGN: eon.Type[Any] = Optional(_Foreign)


class Entry(NamedTuple):
    """One key of the record."""

    key: str
    spec: eon.Type[Any]
    #: The attributes that lead from the instance to what is stored.
    source: tuple[str, ...]
    #: Whether what is stored must stay valid when its parameters change.
    guarded: bool = False
    #: The key that this one is only another name for.
    same_as: str | None = None
    #: Whether its field only shows something, and so may have a method as its source.
    read_only: bool = False
    #: The serializer's method that gives its value, for a `SerializerMethodField`.
    method: str | None = None
    #: Set where an equal spec would not do in its place, so that the record is not shared.
    identity: int | None = None

    def shown(self, serializer: Any, instance: Any) -> Any:
        """Return what output finds for this key, or `ABSENT`."""
        if self.method is None:
            return attribute(instance, self.source)
        is_known = instance is not None and instance is not UNKNOWN
        return getattr(serializer, self.method)(instance) if is_known else ABSENT

    @classmethod
    def alias(cls, key: str, other: str, source: tuple[str, ...]) -> Entry:
        return cls(key, Optional(_Foreign(same_as=eon.Ref(other))), source, False, other)


class Stage(NamedTuple):
    """A part of the record that is checked in one go."""

    type: eon.Type[Any]
    description: Description
    #: The keys of earlier stages that it takes parameters from.
    outer: list[str]


@lru_cache(maxsize=512)
def record_of(
    owner: type, decl: eon.Type[Any] | None, entries: tuple[Entry, ...], unknown: str
) -> Record:
    """Return the record of a serializer class with these fields, which is compiled once."""
    try:
        return Record(owner.__name__, decl, entries, unknown)
    except eon.DeclError as error:
        raise eon.DeclError(f"{owner.__name__}: {error}") from None


class Record:
    """As a rule there is one stage, which holds every entry.

    But a `Rec` sees only its own fields and parameters. Where it takes parameters from other
    entries, or would take from them if they were its fields, those have stages around it. A decl
    with no fixed fields is `whole`: it is checked in one piece, after all the entries.
    """

    def __init__(
        self, name: str, decl: eon.Type[Any] | None, entries: tuple[Entry, ...], unknown: str
    ) -> None:
        self.entries = {entry.key: entry for entry in entries}
        self.unknown = unknown
        self._name = name
        declared = None if decl is None else describe(decl)
        fixed = declared if declared and has_fixed_fields(declared) else None
        self._rec = fixed if fixed and isinstance(fixed.target, eon.Rec) else None
        #: The keys that the decl's own rule looks at.
        self.ruled: Mapping[str, Description] = {}
        if self._rec and _has_rule(type(self._rec.target)):
            self.ruled = self._rec.fields
        self.stages: list[Stage] = []
        #: The stage that has the decl's rule, and its policy on unknown keys.
        self.main = self._arrange({entry.key: entry.spec for entry in entries})
        self.whole = None
        if decl is not None and not fixed:
            self.whole = self._stage(decl, self.entries)
        self.descriptions: dict[str, Description] = {}
        #: For each key, the keys that it takes parameters from.
        self.sources: dict[str, list[Any]] = {}
        for stage in self.stages:
            for key, field in stage.description.fields.items():
                self.descriptions[key] = field
                outside = [
                    need for need in field.needs if need.split(".")[0] not in field.depends_on
                ]
                self.sources[key] = [*field.depends_on, *(stage.outer if outside else ())]
        #: The keys that anything takes a parameter from.
        self.suppliers = {key for keys in self.sources.values() for key in keys}
        self.suppliers.update((self.whole or self.main).outer)

    @property
    def description(self) -> Description:
        return (self.whole or self.main).description

    def without(self, keys: Collection[str]) -> eon.Type[Any] | None:
        """Return the record as one type with fewer keys, if the others do not need them."""
        own = self._rec.fields if self._rec else ()
        if self.whole or any(key in self.suppliers or key in own for key in keys):
            return None
        if len(self.stages) > 1 and (self.main.outer or self.entries.keys() - {*own, *keys}):
            return None
        if not keys:
            return self.main.type
        return self._type({key: e.spec for key, e in self.entries.items() if key not in keys})

    def _arrange(self, specs: dict[str, eon.Type[Any]]) -> Stage:
        """Make the stages, and return the main one."""
        rec = self._rec
        others = [key for key in specs if rec and key not in rec.fields]
        outer = rec.takes_from(others) if rec else []
        if not (rec and (outer or any(each.takes_from(others) for each in rec.fields.values()))):
            return self._add(self._type(specs))
        first = [key for key in others if key in outer or specs[key] is FOREIGN]
        self._add(eon.as_type({key: specs.pop(key) for key in first}))
        main = self._add(self._type({key: specs.pop(key) for key in rec.fields}))
        self._add(eon.as_type(specs))
        return main

    def _add(self, type: eon.Type[Any]) -> Stage:
        earlier = [key for stage in self.stages for key in stage.description.fields]
        self.stages.append(self._stage(type, earlier))
        return self.stages[-1]

    @staticmethod
    def _stage(type: eon.Type[Any], earlier: Collection[str]) -> Stage:
        description = describe(type)
        description.require(earlier)
        return Stage(type, description, description.takes_from(earlier))

    def _type(self, specs: dict[str, eon.Type[Any]]) -> eon.Type[Any]:
        if self._rec is None:
            describe(specs).require()  # Whose error does not speak of a class that nobody wrote.
            made: eon.Type[Any] = type(
                self._name, (eon.Rec,), {"fields": specs, "unknown": self.unknown}
            )()
            return made
        own = [(key, field.declared) for key, field in self._rec.fields.items()]
        if own == list(specs.items()) and self.unknown == self._rec.unknown:
            return self._rec.type
        return _extended(self._rec, specs, self.unknown)


def _has_rule(rec: Any) -> bool:
    return rec.validate is not eon.Rec.validate


def _extended(rec: Description, specs: Mapping[str, Any], unknown: str) -> eon.Type[Any]:
    """Return a `Rec` with these fields, in this order. Its rule still sees only its own."""
    base: Any = type(rec.target)
    added = [key for key in specs if key not in rec.fields]

    def validate(self: eon.Rec, value: dict[str, Any], params: eon.Params) -> Any:
        return base.validate(self, eon.omit(value, added), params)

    body = {"name": base.name, "fields": specs, "unknown": unknown, "__doc__": base.__doc__}
    if _has_rule(base):
        body["validate"] = validate
    # Fields are gathered from the last base to the first, and keep the place they got first.
    order = type("Order", (eon.Rec,), {"fields": specs})
    extended: eon.Type[Any] = object.__new__(type(base.__name__, (base, order), body))
    extended.__setstate__(rec.target.__getstate__())
    return extended
