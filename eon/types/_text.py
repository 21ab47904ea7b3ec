"""Text."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._messages import _
from eon._pasted import strip_spaces
from eon._prim import Prim
from eon._registry import register
from eon._spelling import spelled
from eon.types._constraints import check_length, fit_text, flag, lengths, option
from eon.types._patterns import ecma_pattern

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut
    from eon._parameters import Params

LENGTH_MESSAGES = {
    "min_length": _("Must have at least {min_length} characters."),
    "max_length": _("Must have at most {max_length} characters."),
}
_PATTERN = _("Must match the pattern {pattern}.")


def _pattern(pattern: Any) -> Any:
    try:
        compiled = re.compile(pattern)
    except (re.error, RecursionError) as error:
        raise ValueError(f"it is no regular expression: {error}.") from None
    if not isinstance(compiled.pattern, str):
        raise TypeError("it must be a pattern for text, not for bytes.")
    return pattern


@register
class String(Prim[str]):
    """Text. It is trimmed and must not be blank, unless told otherwise."""

    parameters = [
        *lengths("characters"),
        option("pattern", None, "A regular expression that the whole text must match.", _pattern),
        flag("blank", False, "Accept empty text, whatever the other rules say."),
        flag("trim", True, "Remove the spaces around the text."),
    ]
    messages = {"invalid": _("Must be text."), **LENGTH_MESSAGES}
    examples = ["Ada Lovelace"]
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        text = str.__str__(fit_text(self, term))
        if not params["trim"]:
            return text
        return text.strip() if text.isascii() else spelled(text, strip_spaces(text), text.strip)

    def validate(self, term: str, params: Params) -> bool:
        if not term or (params["trim"] and not term.isascii() and not strip_spaces(term)):
            return bool(params["blank"]) or self.fail("blank")
        check_length(self, len(term), params)
        pattern = params["pattern"]
        if pattern is not None and not re.fullmatch(pattern, term):
            raise Invalid(_PATTERN, details={"pattern": re.compile(pattern).pattern})
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        schema = {"type": "string", "maxLength": params["max_length"]}
        if params["blank"] is False:
            schema["minLength"] = max(params["min_length"] or 0, 1)
        if params["pattern"] is not None and (ecma := ecma_pattern(re.compile(params["pattern"]))):
            optional = "" if params["blank"] is False else "?"
            schema["pattern"] = f"^(?:{ecma[0]}){optional}$"  # JSON Schema does not anchor one.
        return schema

    def _schema_notes(self, params: Params) -> list[str]:
        if params["pattern"] is None:
            return []
        compiled = re.compile(params["pattern"])
        if (ecma := ecma_pattern(compiled)) and ecma[1]:
            return []
        flags = re.RegexFlag(compiled.flags & ~re.UNICODE)
        note = f"Must match the Python pattern `{compiled.pattern}`"
        return [f"{note}, with {flags!r}." if flags else f"{note}."]

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is str")
        code.require(
            "({text} := {term}.strip())" if code.constant("trim") else "({text} := {term})"
        )
        return self._rules(code, "{text}")

    def dump_shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is str")
        code.rule("{term} and {term}.strip() == {term}" if code.constant("trim") else "{term}")
        return self._rules(code, "{term}")

    def _rules(self, code: Shortcut, text: str) -> str:
        code.rule(f"{text}.isprintable()")  # So neither NUL nor a surrogate.
        code.limit("min_length", f"len({text}) >= {{min_length}}", int)
        code.limit("max_length", f"len({text}) <= {{max_length}}", int)
        if code.constant("pattern") is not None:
            code.rule(
                f"{{matches}}({text})", matches=re.compile(code.constant("pattern")).fullmatch
            )
        return text
