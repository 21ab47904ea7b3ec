"""Refusing callbacks whose verdict would be lost, such as those that a call only starts."""

from __future__ import annotations

from inspect import isasyncgenfunction, iscoroutinefunction, isfunction, isgeneratorfunction
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import TYPE_CHECKING, Any, NoReturn

from eon._errors import DeclError, Invalid
from eon._suggestions import nearest
from eon._warnings import warn_once

if TYPE_CHECKING:
    from eon._declaration import Declaration

#: Results that have yet to be awaited, run or raised. Behind a decorator, only they tell.
DEFERRED = frozenset({CoroutineType, GeneratorType, AsyncGeneratorType, Invalid})

_CALLBACKS = frozenset(
    {"normalize", "validate", "convert", "dump", "to_bson", "from_bson", "equals", "clone"}
    | {"decl", "element_type", "rewrite", "schema", "labels", "shortcut", "dump_shortcut"}
)


def require_plain_callbacks(type: Declaration) -> None:
    """Raise `DeclError` if a callback is asynchronous, or yields where it must return."""
    callbacks = {name: getattr(type, name) for name in _CALLBACKS.intersection(type._own_members)}
    callbacks |= {f"{name}.prepare": param.prepare for name, param in type._params.items()}
    for name, callback in callbacks.items():
        if callback is None:
            continue
        if iscoroutinefunction(callback) or isasyncgenfunction(callback):
            raise _error(type, name, is_async=True)
        if name != "labels" and isgeneratorfunction(callback):
            raise _error(type, name, is_async=False)
    _warn_of_near_misses(type)


def _warn_of_near_misses(type: Declaration) -> None:
    """Tell of a method that is named almost like a callback which the type does not define."""
    owner = type.__class__.__name__
    for name, member in type._own_members.items():
        if isfunction(member) and not name.startswith("_") and name not in _CALLBACKS:
            undefined = [
                each for each in _CALLBACKS - type._own_members.keys() if hasattr(type, each)
            ]
            if near := nearest(name, undefined, cutoff=0.85):
                warn_once(
                    f"{owner}.{name}() is not a callback. Did you mean {near}()? If not, start "
                    "its name with an underscore."
                )


def refuse_result(type: Declaration, name: str, result: Any) -> NoReturn:
    """Raise `DeclError` for a callback that has returned one of the `DEFERRED`."""
    if isinstance(result, Invalid):
        raise DeclError(f"{type.__class__.__name__}.{name}() returned Invalid. Raise it.")
    if isinstance(result, CoroutineType):
        result.close()
    raise _error(type, name, is_async=not isinstance(result, GeneratorType))


def _error(type: Declaration, name: str, *, is_async: bool) -> DeclError:
    callback = f"{type.__class__.__name__}.{name}()"
    if is_async:
        return DeclError(f"{callback} is asynchronous, and nothing awaits it. Use a plain def.")
    return DeclError(f"{callback} gives a generator, and nothing runs it. Return the result.")
