"""What can go wrong: bad data, a bad declaration, a bad patch."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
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


@dataclass(frozen=True, slots=True)
class Issue:
    """One problem with the data.

    ``message`` is safe to log and to show. ``term`` is the offending input, and ``cause`` the
    exception of a callback that crashed on it: keep both from logs and clients.
    """

    path: Path
    code: str
    message: str
    type: str = ""
    term: Any = field(default=None, repr=False, hash=False)
    cause: BaseException | None = field(default=None, repr=False, compare=False)
    #: The dates and times that the message states, by their text in it, for a form to localize.
    dates: Mapping[str, Any] | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __str__(self) -> str:
        return f"{format_path(self.path)}: {self.message}" if self.path else self.message


class CheckError(ValueError):
    """The data does not fit the type. ``issues`` lists every independent problem."""

    def __init__(self, issues: Iterable[Issue]) -> None:
        # A task queue rebuilds an error from its arguments, which it may have turned into text.
        given: Iterable[Any] = [issues] if isinstance(issues, str) else issues
        self.issues: list[Issue] = [
            each if isinstance(each, Issue) else Issue((), "invalid", str(each)) for each in given
        ]
        super().__init__(self.issues)

    def __str__(self) -> str:
        return "\n".join(map(str, self.issues))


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
for _public in (Issue, CheckError, DeclError, Invalid, PatchError, Conflict):
    _public.__module__ = "eon"
