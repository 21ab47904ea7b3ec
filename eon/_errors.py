"""What can go wrong: a bad declaration, a refused term, a bad patch."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

Path = tuple[Hashable, ...]

_LONGEST_KEY_SHOWN = 100


def show_key(key: Hashable) -> str:
    """Return a key as short text that is safe to log and to encode."""
    if isinstance(key, int) and key.bit_length() > 256:
        return "…"
    text = str(key)
    if len(text) > _LONGEST_KEY_SHOWN:
        text = text[:_LONGEST_KEY_SHOWN] + "…"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def format_path(path: Iterable[Hashable]) -> str:
    """Return a path as people write it: ``lines[2].quantity``."""
    text = ""
    for key in path:
        if type(key) is int:
            text += f"[{show_key(key)}]"
        else:
            text += ("." if text else "") + (show_key(key) or '""')
    return text


def describe_crash(error: BaseException) -> str:
    """Return an exception's class and where it was raised, for a log.

    Its text is left out, since that often quotes the input.
    """
    from traceback import walk_tb  # Slow to import, and only needed when something is wrong.

    frames = [
        f'\n  File "{frame.f_code.co_filename}", line {line}, in {frame.f_code.co_qualname}'
        for frame, line in walk_tb(error.__traceback__)
    ]
    return type(error).__name__ + "".join(frames)


class DeclError(Exception):
    """A declaration is wrong, whatever the data: the programmer's error."""


class Invalid(Exception):
    """Raised by a callback to reject a term; ``path`` leads to a place inside it.

    With ``details``, the message is a template: it is translated, and then filled in.
    """

    def __init__(
        self,
        message: str,
        code: str = "invalid",
        path: Iterable[Hashable] = (),
        *,
        details: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.path: Path = (path,) if isinstance(path, str | int) else tuple(path)
        self.details = details


class PatchError(ValueError):
    """A patch is malformed."""


class Conflict(PatchError):
    """A well-formed patch does not fit this value."""


# Tracebacks and pickles name these where users import them from.
for _public in (DeclError, Invalid, PatchError, Conflict):
    _public.__module__ = "eon"
