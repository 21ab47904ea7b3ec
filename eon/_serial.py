"""Types as JSON data, and back. Users store this form, so it may grow but never change."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum
from typing import Any, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

from eon._declaration import Declaration
from eon._engine.rejection import CRASHES
from eon._errors import DeclError
from eon._host import host
from eon._parameters import Context, Ref
from eon._registry import look_up, registry


class _Codec(NamedTuple):
    """An argument that JSON lacks, written ``{"$tag": data}``."""

    cls: type
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]


def _fixed_zone(seconds: Any) -> timezone:
    return timezone(timedelta(seconds=seconds)) if seconds else UTC


def _regex(data: Any) -> re.Pattern[str]:
    pattern, flags = data
    return re.compile(pattern, flags & ~re.DEBUG)


# A subclass stands before its parent.
_CODECS = {
    "$ref": _Codec(Ref, lambda ref: ref.name, Ref),
    "$context": _Codec(Context, lambda context: context.name, Context),
    "$decimal": _Codec(Decimal, str, Decimal),
    "$datetime": _Codec(datetime, datetime.isoformat, datetime.fromisoformat),
    "$date": _Codec(date, date.isoformat, date.fromisoformat),
    "$time": _Codec(time, time.isoformat, time.fromisoformat),
    "$duration": _Codec(
        timedelta, lambda d: [d.days, d.seconds, d.microseconds], lambda d: timedelta(*d)
    ),
    "$uuid": _Codec(UUID, str, UUID),
    "$bytes": _Codec(bytes, lambda b: base64.b64encode(b).decode(), base64.b64decode),
    "$zone": _Codec(ZoneInfo, lambda zone: zone.key, ZoneInfo),
    "$offset": _Codec(timezone, lambda zone: zone.utcoffset(None).total_seconds(), _fixed_zone),
    "$regex": _Codec(re.Pattern, lambda p: [p.pattern, p.flags], _regex),
}
_COLLECTIONS: dict[str, Any] = {"$tuple": tuple, "$set": set, "$frozenset": frozenset}


def to_json(type: Declaration) -> dict[str, Any]:
    """Return ``{"type": name, "options": {...}}``."""
    if type._is_annotation:
        try:
            return to_json(type._resolved)
        except RecursionError:
            raise DeclError(
                f"{type} holds itself, and so has no JSON form. Give it a name, with a registered "
                f"eon.Rec[{type}]."
            ) from None
    if type._is_name:
        type = type._direct() if type.name in registry else type
    elif registry.get(type.name, type.__class__) is not type.__class__:
        raise DeclError(
            f"{type.__class__.__name__} would be read back as the registered type {type.name!r}. "
            "Give the class another `name`, and register it."
        )
    options = {} if type._is_name else _structure(type)
    for name, argument in type.args.items():
        try:
            options[name] = _encode(argument)
        except TypeError as error:
            raise DeclError(
                f"{type.__class__.__name__}({name}=...) has no JSON form: {error}. "
                "Give this use a name, with a registered eon.Alias."
            ) from None
    if type._overrides:
        options["messages"] = {code: str(text) for code, text in type._overrides.items()}
    return {"type": type.name, "options": options}


def _structure(type: Declaration) -> dict[str, Any]:
    options = {}
    for name, part in type._parts.items():
        if isinstance(part, dict):
            # Pairs keep their order in stores that sort the keys of an object.
            options[name] = {"$map": [[_encode(k), _encode(v)] for k, v in part.items()]}
        else:
            options[name] = _encode(list(part) if isinstance(part, tuple) else part)
    return options


def _encode(value: Any) -> Any:
    if isinstance(value, Enum):
        return _encode(value.value)
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"$float": repr(value)}
    if isinstance(value, Declaration):
        return to_json(value)
    if hasattr(value, "_as_argument"):
        return _encode(value._as_argument())
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if isinstance(value, Mapping):
        return {"$map": [[_encode(key), _encode(item)] for key, item in value.items()]}
    for tag, cls in _COLLECTIONS.items():
        if isinstance(value, cls):
            items = [_encode(item) for item in value]
            return {tag: items if cls is tuple else sorted(items, key=repr)}
    for tag, codec in _CODECS.items():
        if isinstance(value, codec.cls):
            return {tag: codec.encode(value)}
    raise TypeError(f"it holds a {type(value).__name__}")


def rebuild(data: Any) -> Any:
    """As `from_json`."""
    try:
        # Each level of types takes several levels of data.
        return _type(data, 4 * host.limits.max_depth)
    except DeclError:
        raise
    except (*CRASHES, OSError, RecursionError, re.error) as error:
        raise DeclError(f"This is not a type in JSON form: {error}") from error


def _type(data: Any, depth_left: int) -> Any:
    if not isinstance(data, Mapping) or not isinstance(data.get("type"), str):
        raise TypeError('it must be {"type": name, "options": {...}}.')
    if data.keys() - {"type", "options"} or not isinstance(data.get("options", {}), Mapping):
        raise TypeError('it may only have "type" and "options", which is an object.')
    options = {
        name: _decode(value, depth_left - 1) for name, value in data.get("options", {}).items()
    }
    return look_up(data["type"])(**options)


def _decode(data: Any, depth_left: int) -> Any:
    if depth_left < 1:
        raise ValueError("it is nested too deeply.")
    if isinstance(data, list):
        return [_decode(item, depth_left - 1) for item in data]
    if not isinstance(data, Mapping):
        return data
    if "type" in data:
        return _type(data, depth_left)
    tag = next(iter(data), "")
    if len(data) != 1 or not tag.startswith("$"):
        return {key: _decode(item, depth_left - 1) for key, item in data.items()}
    inner = _decode(data[tag], depth_left - 1)
    decoders = {"$map": dict, "$float": float, **_COLLECTIONS}
    if tag not in decoders and tag not in _CODECS:
        raise ValueError(f"{tag!r} is no known form of argument.")
    return decoders[tag](inner) if tag in decoders else _CODECS[tag].decode(inner)
