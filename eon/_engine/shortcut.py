"""Inline shortcuts: code for a type's common valid input, which spares it the callbacks."""

from __future__ import annotations

from collections.abc import Mapping
from string import Formatter
from typing import TYPE_CHECKING, Any

from eon._parameters import Context, Slot

if TYPE_CHECKING:
    from eon._engine.arguments import Arguments
    from eon._engine.source import Expressions, Source

_CALLBACKS = ("normalize", "validate", "convert", "dump", "equals")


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

    def constant(self, param: str) -> Any:
        """Return a parameter's value. If the data decides it, the shortcut is dropped."""
        if param not in self._constants:
            raise _Unavailable
        return self._constants[param]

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
        if param in self._constants:
            if self._constants[param] is not None:
                self.rule(condition, **{param: self._constants[param]})
            return
        self._unused.discard(param)
        self._names[param] = self._variables[param]
        condition = f"type({{{param}}}) is {{kind}} and {condition}"
        if self._params[param].default is None:
            condition += f" or {{{param}}} is None"
        self.rule(f"({condition})", kind=kind)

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


def emit_shortcut(
    out: Source, arguments: Arguments, term: str, result: str, inputs: Expressions, otherwise: str
) -> None:
    """Write statements that set ``result`` by the type's shortcut, or else to ``otherwise``."""
    hook = "shortcut" if out.mode.reading else "dump_shortcut"
    expression = None
    if out.mode.shortcuts and _applies(type(arguments.type), hook):
        try:
            code = Shortcut(out, term, arguments, inputs)
            expression = getattr(arguments.type, hook)(code)
        except _Unavailable:
            pass
    # A sibling that the shortcut never looks at might have failed, or be missing.
    if expression is None or code._unused or not code._conditions:
        out.line(f"{result} = {otherwise}")
        return
    condition = " and ".join(
        f"({c})" if " or " in c or " if " in c else c for c in code._conditions
    )
    statement = f"{result} = ({code._fill(expression, {})}) if {condition} else {otherwise}"
    if not code._may_raise:
        out.line(statement)
        return
    with out.block("try"):
        out.line(statement)
    with out.block("except CRASHES"):
        out.line(f"{result} = {otherwise}")


def _applies(cls: type, hook: str) -> bool:
    """Return whether the class that wrote the shortcut knew the callbacks now in force."""
    author = next(base for base in cls.__mro__ if hook in vars(base))
    return all(getattr(cls, name) is getattr(author, name, None) for name in _CALLBACKS)
