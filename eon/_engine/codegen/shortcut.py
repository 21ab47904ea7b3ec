"""Inline shortcuts: code for a type's common valid input, which spares it the callbacks."""

from __future__ import annotations

import re
from collections.abc import Mapping
from string import Formatter
from typing import TYPE_CHECKING, Any, NamedTuple

from eon._engine.needs import Slot
from eon._parameters import Context

if TYPE_CHECKING:
    from eon._engine.arguments import Arguments
    from eon._engine.codegen.source import Expressions, Source

_CALLBACKS = ("normalize", "validate", "convert", "dump", "equals", "element_type")
# Operators that bind less tightly than the "and" between conditions.
_LOOSE = re.compile(r"\b(or|if)\b")


class _Unavailable(Exception):
    """The shortcut needs as a constant what only the data will tell."""


class Shortcut:
    """Collects the conditions under which a term may skip the callbacks. Provisional.

    Conditions are Python expressions, as `str.format` templates. ``{term}`` is the input, keyword
    arguments are constants, and any other name is a local variable. They must hold only where the
    callbacks would accept the term and give the same result; whatever misses goes to them.
    """

    def __init__(self, out: Source, term: str, arguments: Arguments, inputs: Expressions) -> None:
        self._out = out
        self._params = arguments.type._params
        self._names = {"term": term}
        self._conditions: list[str] = []
        self._may_raise = False
        self._constants = dict(arguments.constants)
        self._variables: dict[str, str] = {}
        self._unused: set[str] = set()
        for name, source in arguments.sources.items():
            if isinstance(source, Context):
                raise _Unavailable
            if source in inputs:
                self._variables[name] = inputs[source]
                if not isinstance(source.name, Slot):
                    self._unused.add(name)
            elif self._params[name].required:
                raise _Unavailable
            else:
                self._constants[name] = self._params[name].default

    def is_constant(self, param: str) -> bool:
        """Return whether a parameter's value is known already."""
        return param in self._constants

    def constant(self, param: str) -> Any:
        """Return a parameter's value. If the data decides it, the shortcut is dropped."""
        if param not in self._constants:
            raise _Unavailable
        return self._constants[param]

    def use(self, param: str) -> None:
        """Let templates name a parameter. From a sibling, it is unprepared and may be anything."""
        if param in self._constants:
            self.define(**{param: self._constants[param]})
        else:
            self._unused.discard(param)
            self._names[param] = self._variables[param]

    def require(self, condition: str, /, **constants: Any) -> None:
        """Add a condition on the input's form."""
        self._conditions.append(self._fill(condition, constants))

    def attempt(self, condition: str, /, **constants: Any) -> None:
        """Add a condition that may crash, which then counts as a miss."""
        self._may_raise = True
        self.require(condition, **constants)

    def rule(self, condition: str, /, **constants: Any) -> None:
        """Add a condition that operations without validation leave out."""
        if self._out.mode.validating:
            self.require(condition, **constants)

    def limit(self, param: str, condition: str, kind: type) -> None:
        """Add a rule on ``{param}``, unless that is ``None``. It may be a sibling of this class."""
        self.use(param)
        if param in self._constants:
            if self._constants[param] is not None:
                self.rule(condition)
            return
        condition = f"type({{{param}}}) is {{{param}_kind}} and {condition}"
        if self._params[param].default is None:
            condition += f" or {{{param}}} is None"
        self.rule(condition, **{f"{param}_kind": kind})

    def define(self, **constants: Any) -> None:
        """Name constants for the templates that follow, and for the result."""
        for name, value in constants.items():
            self._names[name] = self._out.constant(value, name)

    def _fill(self, template: str, constants: Mapping[str, Any]) -> str:
        self.define(**constants)
        for _text, name, _spec, _conversion in Formatter().parse(template):
            if name and name not in self._names:
                self._names[name] = self._out.name(name)
        return template.format_map(self._names)


class Inlined(NamedTuple):
    condition: str
    result: str
    may_raise: bool


def inline(
    hook: str, out: Source, arguments: Arguments, term: str, inputs: Expressions
) -> Inlined | None:
    """Return the code of a type's shortcut, if it has one that holds here."""
    if not out.mode.shortcuts or not _applies(type(arguments.type), hook):
        return None
    try:
        code = Shortcut(out, term, arguments, inputs)
        result = getattr(arguments.type, hook)(code)
    except _Unavailable:
        return None
    # A sibling that the shortcut never looks at might have failed, or be missing.
    if result is None or code._unused or not code._conditions:
        return None
    conditions = (f"({c})" if _LOOSE.search(c) else c for c in code._conditions)
    return Inlined(" and ".join(conditions), code._fill(result, {}), code._may_raise)


def _applies(cls: type, hook: str) -> bool:
    """Return whether the class that wrote the shortcut knew the callbacks now in force."""
    author = next(base for base in cls.__mro__ if hook in vars(base))
    return all(getattr(cls, name, None) is getattr(author, name, None) for name in _CALLBACKS)
