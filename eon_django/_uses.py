"""Where a project uses types, for the system checks and the type browser.

Each adapter offers a finder, so this module needs to know none of them.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, Literal, NamedTuple, TypeVar

from django.conf import settings
from django.urls import get_resolver

_T = TypeVar("_T")


class Use(NamedTuple):
    kind: Literal["model", "serializer", "form", "view"]
    #: The class or function.
    owner: Any
    #: The field or attribute that holds the spec, such as "eon_decl".
    part: str
    #: Returns the spec, which may raise `DeclError`.
    spec: Callable[[], Any]
    #: The ordinary fields beside it, which can supply parameters.
    siblings: Collection[str] = ()

    @property
    def label(self) -> str:
        return f"{self.owner.__module__}.{self.owner.__qualname__}"


_Finder = Callable[[], Iterable[Use]]
_finders: list[_Finder] = []


def finder(find: _Finder) -> _Finder:
    """Register a function that lists uses."""
    _finders.append(find)
    return find


def import_views() -> None:
    """Import the views, and with them the forms and serializers."""
    if getattr(settings, "ROOT_URLCONF", None):
        get_resolver().url_patterns  # noqa: B018


def all_uses() -> list[Use]:
    """Return the uses in all the code that the project's apps and URLs import."""
    import_views()
    return [use for find in _finders for use in find()]


def is_declaring(model: Any) -> bool:
    """Return whether a model, or a row, has a decl or rules."""
    has_decl = getattr(model, "eon_decl", None) is not None
    return has_decl or getattr(model, "eon_rules", None) is not None


def is_lasting(cls: type) -> bool:
    """Return whether a module holds a class, which a function or the admin makes only to use."""
    found: Any = sys.modules.get(cls.__module__)
    for name in cls.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is cls


def subclasses(cls: type[_T]) -> Iterator[type[_T]]:
    """Yield every class that inherits from one, once."""
    found = [cls]
    for each in found:
        fresh = [child for child in each.__subclasses__() if child not in found]
        found += fresh
        yield from fresh
