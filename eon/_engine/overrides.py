"""Finding the methods that a type's author has replaced."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eon._declaration import Declaration


def override(
    type: Declaration, method: str, asked: Declaration | None = None
) -> Callable[..., Any] | None:
    """Return a method of the type or of its alias, if a subclass has replaced the kind's.

    The search starts behind ``asked``, whose override is what called, through ``super()``.
    """
    chain = [*aliases(type), type]
    classes = [each.__class__ for each in chain]
    for each in (
        chain[classes.index(asked.__class__) + 1 :] if asked.__class__ in classes else chain
    ):
        definitions = sum(method in vars(base) for base in each.__class__.__mro__)
        if definitions > 1:
            return getattr(each, method)  # type: ignore[no-any-return]
    return None


def aliases(type: Declaration) -> Iterator[Declaration]:
    """Yield the aliases that lead to a type, outermost first."""
    face = type._display_type
    while face is not None and face.kind == "alias":
        yield face
        face = face._target._direct()  # type: ignore[attr-defined]
