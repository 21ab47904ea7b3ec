"""What the types for ISO codes share."""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._markers import ABSENT
from eon._parameters import Param, Params
from eon._pasted import plain_text
from eon._prim import Prim
from eon.types._constraints import filled

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut


def upper(text: str) -> str:
    """Return ASCII text in upper case. Other text stays, or "ß" would become a code."""
    return text.upper() if text.isascii() else text


def code_param(name: str, doc: str, default: Any = ABSENT) -> Param:
    """Return a parameter that takes a code, also from a sibling that is plain text."""
    return Param(name, default, doc=doc, prepare=_code)


def _code(value: Any) -> str:
    # Packages for countries and money have objects that know their code.
    code = value.value if isinstance(value, Enum) else getattr(value, "code", value)
    if not isinstance(code, str):
        raise TypeError("it must be a code, as text.")
    return upper(plain_text(code))


class Code(Prim[str]):
    """One of a list of codes, in any letter case. Its value is in upper case."""

    widget = "select"

    def _codes(self) -> Collection[str]:
        raise NotImplementedError

    def normalize(self, term: Any, params: Params) -> str:
        return upper(filled(self, term))

    def validate(self, term: str, params: Params) -> bool:
        if term in self._codes():
            return True
        if cause := self._cause(term):
            raise Invalid(cause, "invalid_choice", details={})
        return self.fail("invalid_choice")

    def _cause(self, text: str) -> str | None:
        """Return the message for text that has the form of a code, but is none."""
        raise NotImplementedError

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "enum": sorted(self._codes())}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is str and {term} in {codes}", codes=self._codes())
        return "{term}"

    dump_shortcut = shortcut
