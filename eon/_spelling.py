"""Text values that version 0.1 spelled in another way, such as the postal code "SW1A1AA".

Input gets the current spelling. What is stored keeps its own, so that it still equals its row, its
diffs and the lookups for it.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from enum import Enum, auto
from typing import Any, TypeVar

_R = TypeVar("_R")


class Spelling(Enum):
    #: As for input.
    CURRENT = auto()
    #: Text that is a value in the former spelling stays as it is.
    STORED = auto()
    #: What version 0.1 would have stored for the input.
    FORMER = auto()

    def call(self, function: Callable[..., _R], /, *args: Any) -> _R:
        """Call a function with this spelling in force, unless a caller has chosen one."""
        if chosen_spelling.get() is not None:
            return function(*args)
        token = chosen_spelling.set(self)
        try:
            return function(*args)
        finally:
            chosen_spelling.reset(token)


#: Quicker to look up than the member.
STORED_SPELLING = Spelling.STORED
chosen_spelling: ContextVar[Spelling | None] = ContextVar("spelling", default=None)


def spelled(term: Any, current: str, former: Callable[[], str | None]) -> str:
    """Return the ``current`` result of normalizing a term or, where it is wanted, the former."""
    spelling = chosen_spelling.get()
    if spelling is None or spelling is Spelling.CURRENT:
        return current
    if spelling is Spelling.FORMER:
        return former() or current
    return str(term) if term != current and term == former() else current
