"""A serializer's fields and its decl, as the one record that eon checks."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import eon
from eon.adapters import Description, describe
from eon.types import Optional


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

    @classmethod
    def alias(cls, key: str, other: Entry) -> Entry:
        return cls(
            key, Optional(_Foreign(same_as=eon.Ref(other.key))), other.source, False, other.key
        )


class Stage(NamedTuple):
    """A part of the record that is checked in one go, after the stages before it."""

    type: eon.Type[Any]
    description: Description


@lru_cache(maxsize=512)
def record_of(
    owner: type, decl: eon.Type[Any] | None, entries: tuple[Entry, ...], unknown: str
) -> Record:
    """Return the record of a serializer class with these fields, which is compiled once."""
    try:
        return Record(owner.__name__, decl, entries, unknown)
    except eon.DeclError as error:
        raise eon.DeclError(f"{owner.__name__}: {error}") from None


def has_fixed_fields(description: Description) -> bool:
    return description.shape == "record" and not description.dynamic


class Record:
    """The entries that a `Rec` needs for its own parameters make a stage before its fields.

    A decl with no fixed fields is `whole`: it is checked in one piece, after all the entries.
    """

    def __init__(
        self, name: str, decl: eon.Type[Any] | None, entries: tuple[Entry, ...], unknown: str
    ) -> None:
        self.entries = {entry.key: entry for entry in entries}
        self.unknown = unknown
        self._name = name
        declared = None if decl is None else describe(decl)
        self.whole = None if declared is None or has_fixed_fields(declared) else declared
        self._rec = None
        if declared and not self.whole and isinstance(declared.target, eon.Rec):
            self._rec = declared
        #: The keys that the decl's own rule looks at.
        self.ruled: Collection[str] = ()
        if self._rec and type(self._rec.target).validate is not eon.Rec.validate:
            self.ruled = self._rec.fields
        specs = {entry.key: entry.spec for entry in entries}
        own = self._rec.fields if self._rec else {}
        others = [key for key in specs if key not in own]
        #: The keys that the decl takes its own parameters from.
        self.outer = declared.takes_from(others) if declared and (own or self.whole) else []
        self.stages = []
        if self.outer and self._rec:
            first = [key for key in others if key in self.outer or specs[key] is FOREIGN]
            self.stages.append(self._plain({key: specs.pop(key) for key in first}))
        self.stages.append(self._stage(specs))
        (self.whole or self.stages[-1].description).require(others)
        self.descriptions = {
            key: field for stage in self.stages for key, field in stage.description.fields.items()
        }

    @property
    def description(self) -> Description:
        return self.whole or self.stages[-1].description

    @cached_property
    def suppliers(self) -> set[Any]:
        """The keys that anything takes a parameter from."""
        return {key for each in self.descriptions.values() for key in each.depends_on} | {
            *self.outer
        }

    def without(self, keys: Collection[str]) -> eon.Type[Any] | None:
        """Return the record as one type with fewer keys, if the others do not need them."""
        own = self._rec.fields if self._rec else ()
        if self.whole or self.outer or any(key in self.suppliers or key in own for key in keys):
            return None
        if not keys:
            return self.stages[0].type
        return self._stage({k: e.spec for k, e in self.entries.items() if k not in keys}).type

    def _stage(self, specs: dict[str, eon.Type[Any]]) -> Stage:
        if self._rec is None:
            return self._plain(specs)
        own = [(key, field.declared) for key, field in self._rec.fields.items()]
        if own == list(specs.items()) and self.unknown == self._rec.unknown:
            return Stage(self._rec.type, describe(self._rec.type))
        extended = _extended(self._rec, specs, self.unknown)
        return Stage(extended, describe(extended))

    def _plain(self, specs: dict[str, eon.Type[Any]]) -> Stage:
        describe(specs).require()  # Whose error does not speak of a class that nobody wrote.
        record = type(self._name, (eon.Rec,), {"fields": specs, "unknown": self.unknown})()
        return Stage(record, describe(record))


def _extended(rec: Description, specs: Mapping[str, Any], unknown: str) -> eon.Type[Any]:
    """Return a `Rec` with these fields, in this order. Its rule still sees only its own."""
    base: Any = type(rec.target)
    added = [key for key in specs if key not in rec.fields]

    def validate(self: eon.Rec, value: dict[str, Any], params: eon.Params) -> Any:
        return base.validate(self, eon.omit(value, added), params)

    body = {"name": base.name, "fields": specs, "unknown": unknown, "__doc__": base.__doc__}
    if base.validate is not eon.Rec.validate:
        body["validate"] = validate
    # Fields are gathered from the last base to the first, and keep the place they got first.
    order = type("Order", (eon.Rec,), {"fields": specs})
    extended: eon.Type[Any] = object.__new__(type(base.__name__, (base, order), body))
    extended.__setstate__(rec.target.__getstate__())
    return extended
