"""Putting off imports that many processes never need."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def on_demand(package: str, modules: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``. ``modules`` gives each name's relative module.

    eon has such a function too, but a model that declares nothing must not import eon.
    """

    def get(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(modules[name], package), name)

    return get


def import_after(library: str, extension: str) -> None:
    """Import the module ``extension`` as soon as ``library`` is imported, which may be now.

    DRF's serializers and drf-spectacular take longer to import than Django takes to start, and
    neither has a hook that runs before its first use.
    """
    if library in sys.modules:
        import_module(extension)
    else:
        sys.meta_path.insert(0, _Finder(library, extension))


class _Finder:
    """Leaves the search to the other finders, and extends the loader that they give."""

    def __init__(self, library: str, extension: str) -> None:
        self._library, self._extension = library, extension

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != self._library:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if (spec := finder.find_spec(name, path, target)) is not None:
                spec.loader = _Loader(spec.loader, self._extension)  # type: ignore[assignment]
                return spec
        return None


class _Loader:
    def __init__(self, loader: Any, extension: str) -> None:
        self._loader, self._extension = loader, extension

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        import_module(self._extension)
