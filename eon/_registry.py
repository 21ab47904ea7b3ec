"""Types by name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

from eon._errors import DeclError
from eon._host import host
from eon._suggestions import nearest

if TYPE_CHECKING:
    from eon._type import Type

_Class = TypeVar("_Class", bound="type[Type[Any]]")

_types: dict[str, type[Type[Any]]] = {}


class _Registry(Mapping[str, "type[Type[Any]]"]):
    """A read-only mapping from names to the registered classes, the built-ins among them."""

    _loaded = False

    def _all(self) -> dict[str, type[Type[Any]]]:
        if not self._loaded:
            # The built-in types stand on this module, so they are imported on demand.
            import_module("eon.types")
            with suppress(ImportError):
                import_module("eon.world")
            self._loaded = True
        return _types

    def __getitem__(self, name: str) -> type[Type[Any]]:
        return self._all()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._all()))

    def __len__(self) -> int:
        return len(self._all())

    def __repr__(self) -> str:
        return f"<eon.registry: {', '.join(sorted(self))}>"


registry: Mapping[str, type[Type[Any]]] = _Registry()


def register(cls: _Class) -> _Class:
    """Add a type's class to the registry under its ``name``. Use it as a decorator."""
    if not isinstance(cls, type) or not hasattr(cls, "_params"):
        raise DeclError(f"register() takes a subclass of Prim, Rec, List or Alias, not {cls!r}.")
    built_in = cls.__module__.startswith("eon.")
    taken = (None if built_in else registry.get(cls.name)) or _types.setdefault(cls.name, cls)
    if taken is not cls:
        raise DeclError(
            f"{cls.__module__}.{cls.__qualname__} cannot be registered as {cls.name!r}: that is "
            f"{taken.__module__}.{taken.__qualname__}. Give the class another `name`."
        )
    return cls


def look_up(name: str) -> type[Type[Any]]:
    """Return the class registered under a name, or raise `DeclError`."""
    if name not in registry:
        host.discover()
    if name in registry:
        return registry[name]
    near = nearest(name, registry)
    mend = f"Did you mean {near!r}?" if near else "Import its class, marked with @eon.register."
    raise DeclError(f"No type is registered as {name!r}. {mend}")
