"""Packages that import a module when one of its names is first asked for.

Types are declared as a program starts, and many processes never check anything.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any


def on_demand(namespace: dict[str, Any], modules: Mapping[str, Iterable[str]]) -> None:
    """Offer the names of these modules in a package, of which ``namespace`` is the globals."""
    homes = {name: module for module, names in modules.items() for name in names}

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        found = namespace[name] = getattr(import_module(homes[name]), name)
        return found

    def names() -> set[str]:
        return {*namespace, *homes} - {"TYPE_CHECKING", "on_demand"}

    namespace.update(__getattr__=get, __dir__=names)
