"""Checking against a decl or a spec that is written on the spot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, overload

from eon._engine.entry import Entry
from eon._engine.modes import READ, Run
from eon._engine.shapes import shared
from eon._specs import AnonymousRecord, Data, Spec, TypeOf, as_type

_V = TypeVar("_V")


@overload
def check_obj(
    obj: Any, decl: TypeOf[Data], *, context: Mapping[str, Any] | None = None
) -> Data: ...
@overload
def check_obj(obj: Any, decl: type[Data], *, context: Mapping[str, Any] | None = None) -> Data: ...
@overload
def check_obj(
    obj: Any, decl: Any, *, context: Mapping[str, Any] | None = None
) -> dict[Any, Any]: ...
def check_obj(obj: Any, decl: Any, *, context: Mapping[str, Any] | None = None) -> Any:
    """Return an object's converted values, in the decl's order, or raise `CheckError`.

    ``decl`` is an object of specs, or the spec of a record.
    """
    spec = AnonymousRecord(decl) if isinstance(decl, list) else decl
    return check_term(obj, spec, context=context)


@overload
def check_term(term: Any, spec: TypeOf[_V], *, context: Mapping[str, Any] | None = None) -> _V: ...
@overload
def check_term(
    term: Any, spec: type[Data], *, context: Mapping[str, Any] | None = None
) -> Data: ...
@overload
def check_term(term: Any, spec: Spec, *, context: Mapping[str, Any] | None = None) -> Any: ...
def check_term(term: Any, spec: Spec, *, context: Mapping[str, Any] | None = None) -> Any:
    """Return the value of a term, or raise `CheckError`."""
    return Entry(*shared(as_type(spec))).call(READ, term, Run(context, wire=False))
