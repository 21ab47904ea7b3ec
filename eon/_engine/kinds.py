"""What the engine asks of `Prim`, `Rec` and `List`, which themselves stand on the engine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from eon._declaration import Declaration
from eon._parameters import Params

_Callback = Callable[[Any, Params], Any]


class PrimType(Declaration):
    normalize: _Callback
    validate: _Callback
    convert: _Callback
    dump: _Callback
    to_bson: _Callback
    from_bson: _Callback


class CompositeType(Declaration):
    validate: _Callback
    _body: Callable[[Any], Declaration]


class RecType(CompositeType):
    _declared_rules: Callable[[], Any]
    decl: Callable[[Mapping[Any, Any], Params], Any]


class ListType(CompositeType):
    element_type: _Callback
    _wrong_value: str
    _measure: Callable[[int, Params], None]
    _constrain: Callable[[list[Any], Params], None]
    _gather: _Callback
    _scatter: Callable[[Any], Iterable[Any] | None]
    _arrange: Callable[[list[Any]], list[Any]]
