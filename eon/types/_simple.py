"""Booleans, bytes and free-form JSON."""

from __future__ import annotations

import base64
import typing

from eon._engine import engine
from eon._messages import _
from eon._prim import Prim
from eon._registry import register
from eon.types._constraints import check_length, flag, lengths, trimmed

if typing.TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut
    from eon._engine.nodes.node import Node
    from eon._parameters import Params

_SPELLINGS = {
    **dict.fromkeys(["true", "t", "yes", "y", "on", "1"], True),
    **dict.fromkeys(["false", "f", "no", "n", "off", "0"], False),
}


@register
class Any(Prim[typing.Any]):
    """Any JSON data, copied as it is."""

    examples = [{"tags": ["a", 1, None]}, "text", 1.5]

    def validate(self, term: typing.Any, params: Params) -> bool:
        return True

    def _make_node(self) -> Node:
        return engine.AnyNode(self)


@register
class Boolean(Prim[bool]):
    """True or false. Also 1 and 0, and text such as "true", "yes" and "on", in any case."""

    parameters = [flag("strict", False, "Accept only true and false themselves.")]
    messages = {"invalid": _("Must be true or false.")}
    examples = [True, False]
    widget = "checkbox"

    def normalize(self, term: typing.Any, params: Params) -> bool:
        if isinstance(term, bool):
            return term
        if params["strict"]:
            self.fail()
        if type(term) is int and term in (0, 1):
            return bool(term)
        value = _SPELLINGS.get(trimmed(self, term).lower())
        return self.fail() if value is None else value

    def validate(self, term: bool, params: Params) -> bool:
        return True

    def schema(self, params: Params) -> dict[str, typing.Any]:
        return {"type": "boolean"}

    def shortcut(self, code: Shortcut) -> str:
        code.require("{term} is True or {term} is False")
        return "{term}"

    dump_shortcut = shortcut


@register
class Bytes(Prim[bytes]):
    """Binary data, written as Base64."""

    parameters = lengths("bytes")
    messages = {
        "invalid": _("Must be Base64 text."),
        "min_length": _("Must have at least {min_length} bytes."),
        "max_length": _("Must have at most {max_length} bytes."),
    }
    examples = ["aGVsbG8="]
    widget = "textarea"

    def normalize(self, term: typing.Any, params: Params) -> bytes:
        if isinstance(term, bytes | bytearray | memoryview):
            return bytes(term)
        # Base64 is often wrapped into lines, and often sent without its padding.
        text = "".join(trimmed(self, term).split())
        return base64.b64decode(text + "=" * (-len(text) % 4), validate=True)

    def validate(self, term: bytes, params: Params) -> bool:
        return check_length(self, len(term), params)

    def dump(self, value: bytes, params: Params) -> str:
        return base64.b64encode(value).decode()

    def to_bson(self, value: bytes, params: Params) -> bytes:
        return bytes(value)

    def schema(self, params: Params) -> dict[str, typing.Any]:
        return {"type": "string", "contentEncoding": "base64"}
