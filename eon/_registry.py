"""Types by name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from eon._errors import DeclError
from eon._host import host
from eon._suggestions import nearest

_Class = TypeVar("_Class", bound=type[Any])

_types: dict[str, type[Any]] = {}
#: Functions that import the built-in types, which stand on this module.
loaders: list[Callable[[], object]] = []


class _Registry(Mapping[str, type[Any]]):
    """A read-only mapping from names to the registered classes, the built-ins among them."""

    _loaded_for: object = None

    def _all(self) -> dict[str, type[Any]]:
        if self._loaded_for is not (built_ins := host.built_ins):
            for load in (*loaders, built_ins):
                load()
            self._loaded_for = built_ins
        return _types

    def __getitem__(self, name: str) -> type[Any]:
        return self._all()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._all()))

    def __len__(self) -> int:
        return len(self._all())

    def __repr__(self) -> str:
        return f"<eon.registry: {', '.join(self)}>"


registry: Mapping[str, type[Any]] = _Registry()


def register(cls: _Class) -> _Class:
    """Add a type's class to the registry under its ``name``. Use it as a decorator."""
    if not isinstance(cls, type) or not hasattr(cls, "_params"):
        raise DeclError(f"register() takes a subclass of Prim, Rec, List or Alias, not {cls!r}.")
    built_in = cls.__module__.startswith(("eon.", "eon_django."))
    taken = (None if built_in else registry.get(cls.name)) or _types.setdefault(cls.name, cls)
    if taken is not cls:
        raise DeclError(
            f"{cls.__module__}.{cls.__qualname__} cannot be registered as {cls.name!r}: that is "
            f"{taken.__module__}.{taken.__qualname__}. Give the class another `name`."
        )
    return cls


def look_up(name: str) -> type[Any]:
    """Return the class registered under a name, or raise `DeclError`."""
    if name not in registry:
        host.discover()
    if name in registry:
        return registry[name]
    near = nearest(name, registry)
    mend = f"Did you mean {near!r}?" if near else "Import its class, marked with @eon.register."
    raise DeclError(f"No type is registered as {name!r}. {mend}")
