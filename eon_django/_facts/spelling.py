"""Types and values as text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pprint import pformat
from textwrap import shorten
from typing import Any, NamedTuple

import eon

TypeClass = type[eon.Type[Any]]

# Quoted text is matched whole, so that no word inside it is taken for a class.
_WORD = re.compile(r"""(?P<quote>['"])(?P<text>(?:\\.|[^\\])*?)(?P=quote)(?P<key>:)?|\w+""")
_LONGEST_VALUE = 120


class Span(NamedTuple):
    """A stretch of a type's spelling, and the registered type that it names, if any."""

    text: str
    name: str | None = None


def is_registered(cls: TypeClass) -> bool:
    return eon.registry.get(cls.name) is cls


def is_built_in(cls: type) -> bool:
    return cls.__module__.startswith(("eon.", "eon_django."))


def spell(spec: Any, classes: Iterable[TypeClass] | None = None) -> list[Span]:
    """Return a spec as it is written in a decl.

    ``classes`` are the types in it. Where they cannot be had, any registered one may be.
    """
    try:
        text = printable(str(eon.as_type(spec)))
    except eon.DeclError:
        return [Span(brief(spec))]
    known = list(eon.registry.values() if classes is None else classes)
    by_class = {cls.__name__: cls for cls in reversed(known)}
    by_name = {cls.name: cls for cls in known}
    spans, done = [], 0
    for word in _WORD.finditer(text):
        if word["key"] or text.endswith(("=", "Ref(", "Context("), 0, word.start()):
            continue
        cls = by_name.get(word["text"]) if word["quote"] else by_class.get(word[0])
        if cls is not None and is_registered(cls):
            spans += [Span(text[done : word.start()]), Span(word[0], cls.name)]
            done = word.end()
    return [span for span in (*spans, Span(text[done:])) if span.text]


def outline(spelling: Iterable[Span]) -> str:
    """Return a spelling without its arguments and fields: ``Integer | ListOf``."""
    text, removed = "".join(span.text for span in spelling), 1
    while removed:
        text, removed = re.subn(r"\([^()]*\)", "", text)
    return re.sub(r"\{.*\}", "{…}", text)


def brief(value: Any) -> str:
    """Return a value on one short line."""
    named = callable(value) and hasattr(value, "__qualname__")
    text = printable(value.__qualname__ if named else repr(value))
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"


def as_json(term: Any) -> str:
    return printable(json.dumps(term, indent=2, ensure_ascii=False, default=str))


def as_python(value: Any) -> str:
    return printable(pformat(value, width=60, sort_dicts=False))


def printable(text: str) -> str:
    """Return text that can be encoded: JSON can spell a lone surrogate, and UTF-8 cannot."""
    return text.encode(errors="backslashreplace").decode()


def failure(error: Exception) -> str:
    """Return what went wrong in a type's own code."""
    if isinstance(error, eon.DeclError):
        return printable(str(error))
    return printable(shorten(f"{type(error).__name__}: {error}", 1000).removesuffix(":"))
