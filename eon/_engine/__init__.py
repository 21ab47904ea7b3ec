"""The checker. `linker` turns a type into nodes, and each node compiles its functions.

Types reach it as ``engine``, which imports it at first use, so that declaring them costs little.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["engine"]

if TYPE_CHECKING:
    from eon._engine import interface as engine
else:

    class _Engine:
        def __getattr__(self, name):
            found = vars(self)[name] = getattr(import_module("eon._engine.interface"), name)
            return found

    engine = _Engine()
