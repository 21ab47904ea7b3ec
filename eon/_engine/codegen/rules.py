"""Rules as inline conditions. Only a rule that may be broken costs a call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import Any

from eon._engine.codegen.source import Source
from eon._engine.rules import BoundRule, follow, from_context
from eon._parameters import Context, Stored
from eon.rules._conditions import Clause, IsAmong, IsSet, is_among, is_blank
from eon.rules._functions import Function
from eon.rules._values import Lookup, Name, as_lookup, is_given


def can_inline(bound: BoundRule) -> bool:
    """Return whether a rule's conditions are known before there is data."""
    return all(each is not None and not c.others for c, each in bound.choices.items())


class RuleWriter:
    """The expressions of one rule. ``variable`` gives the one for a key's value.

    ``old`` is that for a mapping of the stored values, unless the record is new.
    """

    def __init__(
        self,
        out: Source,
        bound: BoundRule,
        variable: Callable[[Any], str],
        context: str,
        old: str | None = None,
    ) -> None:
        self._out, self._bound, self._old = out, bound, old
        self.is_new = old is None
        self._values = {each: self._fetch(each, variable, context) for each in bound.rule._lookups}
        #: All that the rule reads, as arguments.
        self.inputs = "".join(f"{each}, " for each in self._values.values())

    def _fetch(self, lookup: Lookup, variable: Callable[[Any], str], context: str) -> str:
        if isinstance(lookup, Stored):
            if self.is_new:
                return self.constant(None, "nothing")
            variable = self._stored
        if isinstance(lookup, Context):
            call = (
                f"{self.constant(from_context, 'lookup')}({context}, {self._out.key(lookup.name)})"
            )
        elif (way := self._bound.subjects[lookup.name].way).rest:
            call = f"{self.constant(partial(follow, way), 'follow')}({variable(way.key)})"
        else:
            return variable(way.key)
        name = self._out.name(lookup.name)
        self._out.line(f"{name} = {call}")
        return name

    def _stored(self, key: Any) -> str:
        return f"{self._old}[{self._out.key(key)}]"

    # What a rule's shortcut asks

    def constant(self, value: Any, hint: str) -> str:
        return self._out.constant(value, hint)

    def variable(self, hint: str) -> str:
        return self._out.name(hint)

    def value(self, name: Name) -> str:
        return self._values[as_lookup(name)]

    def given(self, name: Name) -> str:
        return self._given(name, self._bound.takes_null[as_lookup(name)])

    def _given(self, name: Name, takes_null: Callable[[], bool]) -> str:
        value, test = self.value(name), self.constant(is_given, "is_given")
        nullable = self.constant(takes_null, "takes_null")
        return f"({value} or {value} is not None and {test}({value}, {nullable}))"

    # The whole rule

    def shortcut(self) -> str | None:
        """Return an expression that is true only if the rule holds, its condition aside."""
        rule = self._bound.rule
        author: Any = next(base for base in type(rule).__mro__ if "_shortcut" in vars(base))
        return rule._shortcut(self) if type(rule).check is author.check else None

    def in_doubt(self, holds: str | None) -> str:
        """Return an expression for: the rule applies, and is not known to hold."""
        rule = self._bound.rule
        tests = [self._all(rule._when)] if rule._when else []
        tests += [f"not ({self._all(rule._unless)})"] if rule._unless else []
        tests += [f"not ({holds})"] if holds else []
        return " and ".join(tests) or "True"

    def _all(self, clauses: Sequence[Clause]) -> str:
        return " and ".join(map(self._clause, clauses))

    def _clause(self, clause: Clause) -> str:
        if isinstance(clause, Function):
            return clause.expression(self)
        if isinstance(clause, IsSet):
            return self._given(clause.lookup, bool)
        return self._is_among(clause)

    def _is_among(self, clause: IsAmong) -> str:
        bound, value = self._bound, self.value(clause.lookup)
        choices = bound.choices[clause] or []
        test = self.constant(lambda it: is_among(bound.compared(clause, it), choices), "is_among")
        plain = ["" if is_blank(e) else e.value if isinstance(e, Enum) else e for e in choices]
        if not all(type(each) is str for each in plain):
            return f"{test}({value})"
        texts = self.constant(frozenset(plain), "texts")
        other = f"{is_among(None, choices)} if {value} is None else {test}({value})"
        return f"({value} in {texts} if type({value}) is str else {other})"
