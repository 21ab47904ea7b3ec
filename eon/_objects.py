"""Functions on objects: mappings, lists of pairs and flat ``[key, value, ...]`` literals.

Every function takes all three forms, returns plain new dicts, and never changes its input.
Values are shared with the input, not copied.
"""

from __future__ import annotations

import builtins
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from eon._errors import format_path

__all__ = [
    "all",
    "any",
    "ddelete",
    "delete",
    "dget",
    "difference",
    "done",
    "dset",
    "equal",
    "filter",
    "fold",
    "get",
    "has",
    "intersection",
    "is_empty",
    "keys",
    "make",
    "map",
    "new",
    "next",
    "omit",
    "pick",
    "rename",
    "set",
    "size",
    "union",
    "values",
    "zip",
]

T = TypeVar("T")
Object = Mapping[Any, Any] | list[Any] | tuple[()]
DeepKey = str | Sequence[Hashable]

_ABSENT: Any = object()


# Basics


def new(obj: Object = ()) -> dict[Any, Any]:
    """Return an object as a new dict, or raise `TypeError` if it is no object.

    A list of 2-tuples is pairs; any other list is a literal. The last of repeated keys wins.
    """
    if type(obj) is dict:
        return obj.copy()
    if isinstance(obj, Mapping):
        # dict(obj) would read the storage of a dict subclass such as Django's QueryDict.
        return dict(obj.items())
    if isinstance(obj, list):
        return _from_list(obj)
    if isinstance(obj, tuple) and not obj:
        return {}
    raise TypeError(
        "An object is a mapping, a list of (key, value) tuples or a flat list "
        f"[key, value, ...], not {type(obj).__name__}."
    )


def _from_list(items: list[Any]) -> dict[Any, Any]:
    pairs: Iterable[tuple[Any, Any]]
    if builtins.all(isinstance(item, tuple) and len(item) == 2 for item in items):
        pairs = items
    elif len(items) % 2:
        raise TypeError(
            f"A list of odd length ({len(items)}) is no object: give a value for each key, "
            "or make every item a (key, value) tuple."
        )
    else:
        pairs = builtins.zip(items[::2], items[1::2], strict=True)
    try:
        return dict(pairs)
    except TypeError as error:
        raise TypeError(f"The keys of an object must be hashable ({error}).") from None


def _view(obj: Object) -> Mapping[Any, Any]:
    """Return a mapping to read from, without the cost of copying one."""
    return obj if isinstance(obj, Mapping) else new(obj)


def get(obj: Object, key: Hashable, default: Any = _ABSENT) -> Any:
    """Return the value at ``key``, else ``default``; without a default, raise `KeyError`."""
    mapping = _view(obj)
    # Asking first keeps a defaultdict from growing.
    if key in mapping:
        return mapping[key]
    if default is _ABSENT:
        raise KeyError(key)
    return default


def set(obj: Object, key: Hashable, value: Any) -> dict[Any, Any]:
    """Return the object with ``value`` at ``key``."""
    result = new(obj)
    result[key] = value
    return result


def delete(obj: Object, key: Hashable) -> dict[Any, Any]:
    """Return the object without ``key``, which may be absent."""
    return omit(obj, [key])


def has(obj: Object, key: Hashable) -> bool:
    """Return whether the object has ``key``."""
    return key in _view(obj)


def keys(obj: Object) -> list[Any]:
    """Return the keys, in order."""
    return list(_view(obj))


def values(obj: Object) -> list[Any]:
    """Return the values, in the order of their keys."""
    return list(_view(obj).values())


def size(obj: Object) -> int:
    """Return the number of keys."""
    return len(_view(obj))


def is_empty(obj: Object) -> bool:
    """Return whether the object has no keys."""
    return size(obj) == 0


def equal(a: Object, b: Object) -> bool:
    """Return whether two objects have the same keys, in any order, with ``==`` values."""
    return new(a) == new(b)


def rename(obj: Object, old: Hashable, new: Hashable) -> dict[Any, Any]:
    """Return the object with the key ``old`` called ``new``, in the same position.

    A value already at ``new`` is dropped. Raises `KeyError` if ``old`` is absent.
    """
    mapping = _view(obj)
    if old not in mapping:
        raise KeyError(old)
    return {
        new if key == old else key: value
        for key, value in mapping.items()
        if key == old or key != new
    }


def pick(obj: Object, keys: Iterable[Hashable]) -> dict[Any, Any]:
    """Return the entries whose keys are among ``keys``, in the object's order."""
    wanted = _key_set(keys)
    return filter(lambda key, _: key in wanted, obj)


def omit(obj: Object, keys: Iterable[Hashable]) -> dict[Any, Any]:
    """Return the entries whose keys are not among ``keys``."""
    unwanted = _key_set(keys)
    return filter(lambda key, _: key not in unwanted, obj)


def _key_set(keys: Iterable[Hashable]) -> frozenset[Hashable]:
    if isinstance(keys, str | bytes):
        raise TypeError(f"Give a list of keys, such as [{keys!r}], not one string.")
    return frozenset(keys)


def zip(a: Object, b: Object) -> dict[Any, tuple[Any, Any]]:
    """Return each key with its value in ``a`` and in ``b``; `ValueError` if the keys differ."""
    left, right = new(a), new(b)
    if unpaired := [*difference(left, right), *difference(right, left)]:
        raise ValueError(
            f"The objects must have the same keys, but only one has {format_path(unpaired[:1])}."
        )
    return {key: (value, right[key]) for key, value in left.items()}


# Deep access


def dget(obj: Object, path: DeepKey, default: Any = _ABSENT) -> Any:
    """Return the value at ``"a.b"`` or ``["a", "b"]``, else ``default``, else raise `KeyError`.

    A path that leads through something that is no object is absent.
    """
    steps = _split(path)
    value: Any = _view(obj)
    try:
        for key in steps:
            value = get(_view_or_empty(value), key)
    except KeyError:
        if default is _ABSENT:
            raise KeyError(path) from None
        return default
    return value


def dset(obj: Object, path: DeepKey, value: Any) -> dict[Any, Any]:
    """Return the object with ``value`` at ``path``, making the objects on the way if absent.

    Raises `TypeError` rather than overwrite something on the way that is no object.
    """
    *parents, last = _split(path)
    result = inner = new(obj)
    for depth, key in enumerate(parents, 1):
        try:
            inner[key] = new(inner.get(key, ()))
        except TypeError as error:
            raise TypeError(
                f"Cannot set a key in {format_path(parents[:depth])}. {error}"
            ) from None
        inner = inner[key]
    inner[last] = value
    return result


def ddelete(obj: Object, path: DeepKey) -> dict[Any, Any]:
    """Return the object without the value at ``path``, which may be absent."""
    *parents, last = _split(path)
    if not parents:
        return delete(obj, last)
    parent = _view_or_empty(dget(obj, parents, ()))
    return dset(obj, parents, delete(parent, last)) if last in parent else new(obj)


def _split(path: DeepKey) -> list[Hashable]:
    steps: list[Hashable] = [*(path.split(".") if isinstance(path, str) else path)]
    if not steps:
        raise ValueError("A path needs at least one key.")
    return steps


def _view_or_empty(value: Any) -> Mapping[Any, Any]:
    try:
        return _view(value)
    except TypeError:
        return {}


# Higher order


def map(f: Callable[[Any, Any], T], obj: Object) -> dict[Any, T]:
    """Return the object with each value replaced by ``f(key, value)``."""
    return {key: f(key, value) for key, value in _view(obj).items()}


def filter(f: Callable[[Any, Any], object], obj: Object) -> dict[Any, Any]:
    """Return the entries for which ``f(key, value)`` is true."""
    return {key: value for key, value in _view(obj).items() if f(key, value)}


def all(f: Callable[[Any, Any], object], obj: Object) -> bool:
    """Return whether ``f(key, value)`` is true for every entry."""
    return builtins.all(f(key, value) for key, value in _view(obj).items())


def any(f: Callable[[Any, Any], object], obj: Object) -> bool:
    """Return whether ``f(key, value)`` is true for some entry."""
    return builtins.any(f(key, value) for key, value in _view(obj).items())


def fold(f: Callable[[Any, Any, T], T], initial: T, obj: Object) -> T:
    """Return the result of ``acc = f(key, value, acc)`` over the entries, from ``initial``."""
    accumulated = initial
    for key, value in _view(obj).items():
        accumulated = f(key, value, accumulated)
    return accumulated


# Sets of keys


def union(a: Object, b: Object) -> dict[Any, Any]:
    """Return the entries of ``a``, then those of ``b`` whose keys ``a`` lacks."""
    left = new(a)
    return left | difference(b, left)


def intersection(a: Object, b: Object) -> dict[Any, Any]:
    """Return the entries of ``a`` whose keys ``b`` has."""
    return pick(a, _view(b))


def difference(a: Object, b: Object) -> dict[Any, Any]:
    """Return the entries of ``a`` whose keys ``b`` lacks."""
    return omit(a, _view(b))


# Iterators


@dataclass(frozen=True, slots=True)
class ObjectIterator:
    """A position among an object's entries. It never changes, so it can be used again."""

    _entries: tuple[tuple[Any, Any], ...] = field(repr=False)
    _position: int


def make(obj: Object) -> ObjectIterator:
    """Return an immutable iterator over the entries that the object has now."""
    return ObjectIterator(tuple(_view(obj).items()), 0)


def next(it: ObjectIterator) -> tuple[tuple[Any, Any], ObjectIterator]:
    """Return ``((key, value), rest)`` in constant time; `ValueError` if the iterator is done."""
    if done(it):
        raise ValueError("The iterator has no more entries: ask eon.done() first.")
    return it._entries[it._position], ObjectIterator(it._entries, it._position + 1)


def done(it: ObjectIterator) -> bool:
    """Return whether the iterator has no more entries."""
    if not isinstance(it, ObjectIterator):
        raise TypeError(f"Expected an iterator from eon.make(), not {type(it).__name__}.")
    return it._position == len(it._entries)
