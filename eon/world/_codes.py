"""What the types for ISO codes share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import TYPE_CHECKING, Any

from eon._markers import ABSENT
from eon._parameters import Param, Params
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
    return upper(code.strip())


class Code(Prim[str]):
    """One of a list of codes, in any letter case. Its value is in upper case."""

    widget = "select"

    def _names(self) -> Mapping[str, str]:
        raise NotImplementedError

    def normalize(self, term: Any, params: Params) -> str:
        return upper(filled(self, term))

    def validate(self, term: str, params: Params) -> bool:
        return term in self._names() or self.fail("invalid_choice")

    def labels(self, params: Params) -> Sequence[tuple[str, str]]:
        return list(self._names().items())

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "enum": sorted(self._names())}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is str and {term} in {codes}", codes=self._names())
        return "{term}"

    dump_shortcut = shortcut
