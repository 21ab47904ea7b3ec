"""From Python's regular expressions to those of JSON Schema, which are ECMA-262's."""

from __future__ import annotations

import re

_TOKEN = re.compile(
    r"""
      (?P<set> \[ \^? \]? (?: \\. | [^\]\\] )*+ \] | \\[dDsSwW] )
    | (?P<repeat> (?: [*+?] | \{ (?: [0-9]+ ,? [0-9]* | , [0-9]* ) \} ) [?+]? )
    | (?P<group> \( (?: \? (?: P<\w+> | <[=!] | . ) )? )
    | (?P<escape> \\ (?: x.. | u.... | . ) )
    | .
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(x..|u....|.)", re.DOTALL)
_CATEGORIES = frozenset("dDsSwW")
_SYNTAX = r"^$\.*+?()[]{}|/"
_SINGLE = {r"\A": "^", r"\Z": "$", r"\z": "$", ".": r"[^\n]", "{": r"\{", "}": r"\}", "]": r"\]"}


class _UntranslatableError(Exception):
    pass


def ecma_pattern(pattern: re.Pattern[str]) -> tuple[str, bool] | None:
    r"""Return a pattern that both languages read alike, and whether it is exact; else ``None``.

    Python's ``\d`` and ``\w`` take any script. What stands for them is exact for ASCII, and
    lets all other characters pass.
    """
    if pattern.flags & ~(re.UNICODE | re.ASCII):
        return None
    tokens = list(_TOKEN.finditer(pattern.pattern))
    is_exact = not any(token["set"] and _has_category(token[0]) for token in tokens)
    if not is_exact and any(token[0] in ("(?!", "(?<!") for token in tokens):
        return None  # There, letting more pass would refuse more.
    try:
        return "".join(_translate(token, pattern.flags) for token in tokens), is_exact
    except _UntranslatableError:
        return None


def _has_category(text: str) -> bool:
    return not _CATEGORIES.isdisjoint(_ESCAPE.findall(text))


def _translate(token: re.Match[str], flags: int) -> str:
    text = token[0]
    if token["set"]:
        return _by_ascii(re.compile(text, flags)) if _has_category(text) else _set(text)
    if token["repeat"]:
        if len(text) > 1 and text.endswith("+"):
            raise _UntranslatableError
        return text.replace("{,", "{0,")
    if token["group"]:
        if text.startswith("(?P<"):
            return "("
        if text not in ("(", "(?:", "(?=", "(?!", "(?<=", "(?<!"):
            raise _UntranslatableError
        return text
    return _SINGLE.get(text) or (_escape(text[1:], _SYNTAX) if token["escape"] else text)


def _escape(escaped: str, special: str) -> str:
    if len(escaped) > 1 or escaped in special or escaped in "fnrtv":
        return "\\" + escaped
    if escaped.isascii() and escaped.isalnum():
        raise _UntranslatableError
    return escaped  # ECMA-262 refuses a backslash that is not needed.


def _set(text: str) -> str:
    text = re.sub(r"^(\[\^?+)\]", r"\1\\]", text)
    return _ESCAPE.sub(lambda match: _escape(match[1], _SYNTAX + "-"), text)


def _by_ascii(chars: re.Pattern[str]) -> str:
    """Return the set of all characters but those of ASCII that this one does not match."""
    others = "".join(" " if chars.fullmatch(chr(code)) else "x" for code in range(128))
    runs = (run.span() for run in re.finditer("x+", others))
    ranges = "".join(rf"\x{start:02x}-\x{end - 1:02x}" for start, end in runs)
    return f"[^{ranges}]" if ranges else r"[\s\S]"
