"""The registry as users get it: it imports the built-in types when it is first asked."""

from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

from eon._registry import loaders
from eon._registry import registry as _registry
from eon._type import Type


def _load() -> None:
    types = import_module("eon.types")
    for name in types.__all__:
        getattr(types, name)
    with suppress(ImportError):  # It needs the extra "world".
        import_module("eon.world")


loaders.append(_load)
registry: Mapping[str, type[Type[Any]]] = _registry
