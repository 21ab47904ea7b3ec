"""``when=`` and ``unless=``, as clauses that must all hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

from eon._errors import DeclError
from eon.rules._functions import Function
from eon.rules._values import Lookup, as_lookup, equal


@dataclass(frozen=True, eq=False)
class IsSet:
    """A value is given, and not ``False``."""

    lookup: Lookup


@dataclass(frozen=True, eq=False)
class IsAmong:
    """A value equals one of some constants, as they were written, or of some other values."""

    lookup: Lookup
    constants: tuple[Any, ...]
    others: tuple[Lookup, ...]


Clause = IsSet | IsAmong | Function


def clauses(condition: Any, args: Mapping[str, Lookup]) -> list[Clause]:
    if isinstance(condition, str | Lookup):
        return [IsSet(as_lookup(condition))]
    if isinstance(condition, Mapping) and condition:
        return [_is_among(as_lookup(name), wanted) for name, wanted in condition.items()]
    if isinstance(condition, list | tuple) and condition:
        return [clause for each in condition for clause in clauses(each, args)]
    if callable(condition):
        return [Function(condition, args)]
    raise DeclError(
        "A condition is a name, a dict from names to values, a function, or a list of those, "
        f"and not {condition!r}."
    )


def _is_among(lookup: Lookup, wanted: Any) -> IsAmong:
    if isinstance(wanted, Set):
        wanted = sorted(wanted, key=repr)
    choices = wanted if isinstance(wanted, list | tuple) else [wanted]
    if not choices:
        raise DeclError(f"The condition on {lookup.name!r} offers no value, so it never holds.")
    others = tuple(each for each in choices if isinstance(each, Lookup))
    return IsAmong(lookup, tuple(e for e in choices if not isinstance(e, Lookup)), others)


def lookups(clause: Clause) -> Iterable[Lookup]:
    if isinstance(clause, Function):
        return clause.sources.values()
    return (clause.lookup, *clause.others) if isinstance(clause, IsAmong) else (clause.lookup,)


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


def is_among(value: Any, choices: Iterable[Any]) -> bool:
    """``None`` and ``""`` match each other, since a form cannot tell them apart."""
    if is_blank(value):
        return any(map(is_blank, choices))
    return any(equal(value, each) for each in choices)
