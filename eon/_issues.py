"""What a failed check tells its caller."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from eon._errors import Path, format_path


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


# Tracebacks and pickles name these where users import them from.
Issue.__module__ = CheckError.__module__ = "eon"
