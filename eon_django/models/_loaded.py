"""Loaded documents, which remember their stored text so that they can be saved back as they were.

The memory is in the value and not in the row, because ``update()`` and ``bulk_update()`` see
only the value. Pickled rows name this module's classes, so they cannot move.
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
    plain_class = dict


class _List(list[Any]):
    plain_class = list


class _Set(set[Any]):
    plain_class = set

    def __repr__(self) -> str:
        return repr(set(self))


class _Tuple(tuple[Any, ...]):
    plain_class = tuple


_REMEMBERING: dict[type, type] = {dict: _Dict, list: _List, set: _Set, tuple: _Tuple}
_PLAIN = {remembering: plain for plain, remembering in _REMEMBERING.items()}


def can_remember(value: Any) -> bool:
    return type(value) in _REMEMBERING or isinstance(value, Unchecked)


def remembering(value: Any, origin: Origin) -> Any:
    value = value if isinstance(value, Unchecked) else _REMEMBERING[type(value)](value)
    value._origin = origin
    if isinstance(value, _Dict):
        vars(value)["_parts"] = tuple(value.values())
    return value


def origin_of(value: Any) -> Origin | None:
    is_loaded = type(value) in _PLAIN or isinstance(value, Unchecked)
    return getattr(value, "_origin", None) if is_loaded else None


def plain(value: Any) -> Any:
    return _PLAIN[type(value)](value) if type(value) in _PLAIN else value


def is_json(data: Any) -> bool:
    try:
        json.dumps(data)
    except TypeError:
        return False
    except (ValueError, RecursionError):  # Too long or too deep, as its type will say.
        pass
    return True


def refill(loaded: Any, value: Any) -> bool:
    """Make a loaded dict or list equal to a value in place, since the program may hold on to it.

    The same goes for the dicts and lists that were loaded directly inside a dict. Anything else
    may be the program's own, such as a template for many rows, and is replaced if it differs.
    """
    own = getattr(loaded, "_parts", ())

    def settled(old: Any, new: Any) -> Any:
        is_same = type(old) is type(new) and repr(old) == repr(new)  # 5 is not Decimal("5.00").
        return old if is_same or (any(old is each for each in own) and refill(old, new)) else new

    if isinstance(loaded, dict) and type(value) is dict:
        items = {key: settled(loaded.get(key), new) for key, new in value.items()}
        loaded.clear()
        loaded.update(items)
        return True
    if isinstance(loaded, list) and type(value) is list and len(loaded) == len(value):
        loaded[:] = map(settled, loaded, value)
        return True
    return False


class FixtureText(str):
    """A document's JSON text from an XML fixture, on its way to the `Decoder`."""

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
        return s.column._from_fixture(data) if isinstance(s, FixtureText) else data
