"""A user's function, whose parameters are the names of fields."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from eon._engine.callbacks import DEFERRED
from eon._errors import DeclError
from eon._parameters import Ref
from eon.rules._values import Code, Lookup, Values

# What these return is true, whatever they would find.
_NEVER_FALSE = (
    inspect.iscoroutinefunction,
    inspect.isgeneratorfunction,
    inspect.isasyncgenfunction,
)


class Function:
    def __init__(self, function: Callable[..., Any], args: Mapping[str, Lookup]) -> None:
        self.function = function
        self.name = getattr(function, "__name__", type(function).__name__)
        if any(test(function) for test in _NEVER_FALSE):
            raise self._never_run()
        try:
            parameters = inspect.signature(function).parameters
        except (TypeError, ValueError):
            raise DeclError(f"{function!r} is not a function of named fields.") from None
        filled = function.keywords if isinstance(function, partial) else {}
        self._parameters = [each for name, each in parameters.items() if name not in filled]
        if any(each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD) for each in self._parameters):
            raise DeclError(f"{self.name} must name each field that it reads, with no * or **.")
        #: The source of each parameter.
        self.sources = {p.name: args.get(p.name) or Ref(p.name) for p in self._parameters}

    def __call__(self, values: Values) -> bool:
        positional, named = [], {}
        for each in self._parameters:
            value = values[self.sources[each.name]]
            if value is None and each.default is not each.empty:
                value = each.default
            if each.kind is each.KEYWORD_ONLY:
                named[each.name] = value
            else:
                positional.append(value)
        return self._is_true(self.function(*positional, **named))

    def _is_true(self, verdict: Any) -> bool:
        if type(verdict) in DEFERRED:
            getattr(verdict, "close", bool)()
            raise self._never_run()
        return bool(verdict)

    def _never_run(self) -> DeclError:
        return DeclError(f"{self.name} must return its verdict, not yield or await it.")

    def expression(self, code: Code) -> str:
        arguments = []
        for each in self._parameters:
            value = code.value(self.sources[each.name])
            if each.default is not each.empty and each.default is not None:
                value = f"{code.constant(each.default, 'default')} if {value} is None else {value}"
            arguments.append(f"{each.name}={value}" if each.kind is each.KEYWORD_ONLY else value)
        call = f"{code.constant(self.function, 'function')}({', '.join(arguments)})"
        verdict, is_true = code.variable("verdict"), code.constant(self._is_true, "is_true")
        return f"(({verdict} := {call}) is True or {is_true}({verdict}))"
