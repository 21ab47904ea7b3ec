"""A function that an adapter generates, with the code of a plan's types inside it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from eon._engine.codegen.rules import RuleWriter, can_inline
from eon._engine.codegen.shortcut import inline
from eon._engine.codegen.source import Expressions, Source
from eon._engine.modes import DUMP, READ, Run
from eon._engine.nodes.node import Node
from eon._engine.plan import Field
from eon._host import host
from eon.adapters._description import Description
from eon.adapters._plan import Plan, Scope
from eon.adapters._rules import PlannedRule, Rules
from eon.adapters._shortcuts import prim_of

#: For each key that a type takes from, the expression that gives its value.
_Siblings = Mapping[Any, str]


class Code(Source):
    """The text of one function that reads terms or, with ``dumps``, shows values. Provisional.

    A type's code may raise ``Rejected``. Give that to `Walk.recall`, and the walk reports it
    without running the type again.
    """

    def __init__(self, plan: Plan, title: str, parameters: str, *, dumps: bool = False) -> None:
        super().__init__(DUMP if dumps else READ, title, ())
        self._plan = plan
        self._lines = [f"def {self._title}({parameters}):"]

    def start(self, context: str, rules: Iterable[PlannedRule] = ()) -> None:
        """Write what the code of any type or rule needs before it."""
        run, limits = self.constant(Run, "Run"), f"{self.constant(host, 'host')}.limits"
        if not self.mode.reading:
            self.line(f"run, depth_left = {run}({context}, prepared={{}}), {limits}.max_depth")
            return
        nodes = [each.node for fields in self._plan._fields.values() for each in fields]
        may_ask = any(rule.context for rule in rules) or any(
            Description(node).context or any(each.dynamic for each in node.reachable())
            for node in nodes
        )
        run = f"{run}({context})" if may_ask else self.constant(Run(), "run")
        self.line(f"run, depth_left = {run}, {limits}.max_depth - 1")

    # Looking at the plan

    def needs_walk(self) -> bool:
        """Return whether `Walk.run` has more to do than to settle each key, and run the rules."""
        recs = [scope.rec for scope in self._plan._scopes if scope.rec is not None]
        return any(rec.has_rule or rec.arguments.sources for rec in recs)

    def can_judge(self, rules: Rules) -> bool:
        """Return whether `judge` can write each of some rules."""
        keys = [subject.way.key for rule in rules.all for subject in rule.reads]
        return all(map(can_inline, rules.all)) and not any(isinstance(key, Scope) for key in keys)

    def typed_keys(self) -> list[Any]:
        return list(self._plan._fields)

    def siblings(self, key: Any) -> list[Any] | None:
        """Return the keys that a key's type takes from; ``None`` if only a walk can check it."""
        field, *others = self._plan._fields[key]
        keys = list(dict.fromkeys(way.key for way in field.routes.values()))
        is_judged_again = self.mode.reading and others
        return None if is_judged_again or any(isinstance(each, Scope) for each in keys) else keys

    def merges(self, key: Any) -> bool:
        """Return whether a partial update may merge a term into what is stored."""
        field = self._field(key)
        node = field.optional.inner if field.optional else field.node
        if node.shape == "sum":
            return any(child.shape != "value" for child in node.children)
        return type(node).update is not Node.update

    def has_default(self, key: Any) -> bool:
        return any(each.optional and each.optional.has_default for each in self._plan._fields[key])

    def is_revalidated(self, key: Any) -> bool:
        """Return whether a key that is not sent is ever checked."""
        return any(each.revalidate_on_change for each in self._plan._fields[key])

    # Writing

    def apply(self, key: Any, given: str, result: str, siblings: _Siblings) -> None:
        """Write statements that set ``result`` to the value of a term, or the dump of a value."""
        field = self._field(key)
        field.node.emit(self, given, result, self._inputs(field, siblings))

    def default(self, key: Any) -> str | None:
        """Return the expression for the term of an absent key, if that is always the same way."""
        optional = self._field(key).optional
        if optional is None or not optional.always_has_default or optional.arguments.sources:
            return None
        return f"{self.constant(optional, 'optional')}.default({{}}, run)"

    def refresh(self, key: Any, stored: str, result: str, old: _Siblings, new: _Siblings) -> None:
        """Write statements that set ``result`` to a stored value under its new parameters."""
        field = self._field(key)
        inputs = self._inputs(field, old), self._inputs(field, new)
        before, after = (
            ", ".join(f"{self.constant(need, 'need')}: {value}" for need, value in each.items())
            for each in inputs
        )
        refresh = f"{self.constant(field.node, 'node')}.refresh"
        with self.block("try"):
            self.line(f"stays = {self._reads_back(field, stored, *inputs)}")
        with self.block("except CRASHES"):
            self.line("stays = False")
        call = f"{refresh}({stored}, {{{before}}}, {{{after}}}, run, depth_left)"
        self.line(f"{result} = {stored} if stays else {call}")

    def _reads_back(self, field: Field, stored: str, old: Expressions, new: Expressions) -> str:
        """Return the condition under which the shortcuts read a value's old dump as that value."""
        node, term, back = prim_of(field), self.name("term"), self.name("back")
        dump = node and inline("dump_shortcut", self, node.arguments, stored, old)
        read = node and inline("shortcut", self, node.arguments, term, new)
        if not (dump and read):
            return "False"
        return (
            f"{dump.condition} and ({term} := {dump.result}) is not None and {read.condition} "
            f"and type({back} := {read.result}) is type({stored}) and {back} == {stored}"
        )

    def judge(self, rule: PlannedRule, result: str, new: _Siblings, old: _Siblings) -> None:
        """Write statements that set ``result`` to ``None`` if a rule holds.

        Give anything else to `Walk.recall`. ``old`` is for a rule about a change, on an update.
        """
        if old:
            self.line(f"old = {{{', '.join(f'{self.key(k)}: {name}' for k, name in old.items())}}}")
        writer = RuleWriter(self, rule, new.__getitem__, "run.context", "old" if old else None)
        shortcut = writer.shortcut()
        passes = self.constant(partial(rule.passes, is_new=not old), "passes")
        doubt = writer.in_doubt(shortcut or f"{passes}({writer.inputs})")
        check = self.constant(rule.rule._after_miss if shortcut else rule.rule.check, "check")
        with self.block("try"):
            self.line(f"{result} = {check} if {doubt} else None")
        with self.block("except Exception as error"):
            self.line(f"{result} = error")

    def leave_change_rules(self, rules: Rules, statement: str) -> None:
        """Write a statement for where a type has rules about a change, which only a walk runs."""
        if rules._watched:
            with self.block(f"if {self.constant(rules, 'rules')}.changing"):
                self.line(statement)

    def _field(self, key: Any) -> Field:
        return self._plan._fields[key][0]

    def _inputs(self, field: Field, siblings: _Siblings) -> Expressions:
        inputs = {}
        for need, way in field.routes.items():
            inputs[need] = siblings[way.key]
            if way.rest:
                name, route = self.name(way.rest[-1]), self.constant(way, "route")
                self.line(f"{name} = {route}.follow({inputs[need]}, {self.mode.reading})")
                inputs[need] = name
        return inputs
