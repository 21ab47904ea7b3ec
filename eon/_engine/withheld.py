"""What a message must not state."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time
from typing import Any

from eon._messages import show

# What a sentence may well contain by chance: "2", "paid", "password".
_COMMONPLACE = re.compile(r".{0,3}|[a-z]{4,8}")


@dataclass(slots=True)
class Withheld:
    """What one message must not state."""

    #: The parameters that may hold a secret.
    params: set[str] = field(default_factory=set)
    #: The secrets that the callback could see.
    secrets: list[Any] = field(default_factory=list)
    #: The rest of its input.
    others: list[Any] = field(default_factory=list)
    #: Whether there was too much to look through, so that nothing but fixed templates is safe.
    everything: bool = False

    def add(self, other: Withheld) -> None:
        self.params |= other.params
        self.secrets += other.secrets
        self.others += other.others
        self.everything |= other.everything

    def covers(self, name: str, detail: Any, params: Mapping[str, Any]) -> bool:
        """Return whether a placeholder is a secret, or may have been worked out from one."""
        if name in self.params or (self.params and name not in params):
            return True
        same_kind = (each for each in self.secrets if isinstance(detail, (str, type(each))))
        text = show(detail)
        return text in _texts(same_kind) or self.is_in(text)

    def is_in(self, text: str) -> bool:
        """Return whether text that a callback has put together quotes a secret.

        Where it only repeats other input, that does not count: a sender could test guesses so.
        """
        if self.everything:
            return True
        quoted = [s for s in _texts(self.secrets) if s in text and not _COMMONPLACE.fullmatch(s)]
        echoes = [each for each in _texts(self.others) if each in text] if quoted else []
        return any(text.count(s) > sum(echo.count(s) for echo in echoes) for s in quoted)


def _texts(values: Iterable[Any]) -> set[str]:
    """Return values as a message would spell them. Python refuses to spell a huge integer."""
    spellable = (v for v in values if not isinstance(v, int) or v.bit_length() < 2000)
    return {(show(v) if isinstance(v, date | time) else str(v)).strip() for v in spellable}
