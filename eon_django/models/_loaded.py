"""Loaded documents, which remember their stored text so that they can be saved back as they were.

The memory is in the value and not in the row, because ``update()`` and ``bulk_update()`` see
only the value.
"""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder

from eon_django._columns import Unchecked


class Origin(NamedTuple):
    column: Any
    text: str


class _Dict(dict[Any, Any]):
    pass


class _List(list[Any]):
    pass


class _Set(set[Any]):
    def __repr__(self) -> str:
        return repr(set(self))


class _Tuple(tuple[Any, ...]):
    pass


_REMEMBERING: dict[type, type] = {dict: _Dict, list: _List, set: _Set, tuple: _Tuple}
_PLAIN = {remembering: plain for plain, remembering in _REMEMBERING.items()}


def can_remember(value: Any) -> bool:
    return type(value) in _REMEMBERING or isinstance(value, Unchecked)


def remembering(value: Any, origin: Origin) -> Any:
    value = value if isinstance(value, Unchecked) else _REMEMBERING[type(value)](value)
    value._origin = origin
    return value


def origin_of(value: Any) -> Origin | None:
    is_loaded = type(value) in _PLAIN or isinstance(value, Unchecked)
    return getattr(value, "_origin", None) if is_loaded else None


def plain(value: Any) -> Any:
    return _PLAIN[type(value)](value) if type(value) in _PLAIN else value


class FixtureText(str):
    """Text from a fixture: a document that is a string or, in XML, a whole document's JSON."""

    column: Any


class Encoder(DjangoJSONEncoder):
    """Shows a loaded value as its document, wherever Django encodes an attribute itself."""

    def encode(self, o: Any) -> str:
        origin = origin_of(o)
        return super().encode(o if origin is None else origin.column.document(o))


class Decoder(json.JSONDecoder):
    """Loads a document from an XML fixture, for which Django calls the column's decoder last."""

    def decode(self, s: str, *args: Any, **kwargs: Any) -> Any:
        data = super().decode(s, *args, **kwargs)
        return s.column._load(data, str(s)) if isinstance(s, FixtureText) else data
