"""Finding the methods that a type's author has replaced."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eon._declaration import Declaration


def override(
    type: Declaration, method: str, asked: Declaration | None = None
) -> Callable[..., Any] | None:
    """Return a method of the type or of its alias, if a subclass has replaced the kind's.

    The class of ``asked`` is passed over: its override is what called, through ``super()``.
    """
    for each in (type._face, type):
        if each is None or (each is not type and each.kind != "alias"):
            continue
        definitions = sum(method in vars(base) for base in each.__class__.__mro__)
        if definitions > 1 and each.__class__ is not asked.__class__:
            return getattr(each, method)  # type: ignore[no-any-return]
    return None
