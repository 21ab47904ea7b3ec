"""The step of a walk that runs its rules: which of them run, and where their issues go."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from eon._engine.change import Side, judge_change
from eon._engine.linker import link
from eon._engine.needs import Route
from eon._engine.rejection import Problem, Rejected
from eon._engine.rules import EVERYTHING, Scene, follow, was_sent, with_problems
from eon._engine.secrets import Secrets, has_password
from eon._engine.subjects import Subject
from eon._equality import same
from eon._markers import ABSENT
from eon.adapters._plan import Scope
from eon.adapters._rules import ANY_RECORD, PlannedRule, Rules

if TYPE_CHECKING:
    from eon.adapters._walk import Walk


class RuleRun(Scene):
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        old_value = self._old_value if walk.has_old_values() else None
        super().__init__(ANY_RECORD, walk._run, self._value, old_value)

    def run_all(self, rules: Rules, reading: Collection[Any] | None) -> set[Scope | None]:
        walk, broken = self._walk, set[Scope | None]()
        for key in rules.changing if walk.judges_change and reading is None else ():
            if self._is_refused_inside(key):
                broken.update(each for each in walk.plan._scopes if key in each.keys.values())
        for rule in rules.all:
            is_wanted = reading is None or not rule.keys.isdisjoint(reading)
            if is_wanted and self._runs(rule):
                self.type = ANY_RECORD if rule.scope is None else rule.scope.record.type
                if rejected := with_problems(None, self._problems(rule)):
                    broken.add(rule.scope)
                    self._report(rule, rejected)
        return broken

    def _problems(self, rule: PlannedRule) -> list[Problem]:
        """Run a rule, or finish it if generated code has begun it."""
        outcome = self._walk._outcomes.pop(rule, ABSENT)
        if outcome is ABSENT:
            return rule.judge(self)
        if isinstance(outcome, Exception):
            return rule.raised(outcome, self)
        return [] if outcome is None else rule.problems(outcome, rule.gather(self), self)

    # Which rules run

    def _runs(self, rule: PlannedRule) -> bool:
        if rule.is_about_change and not self._walk.judges_change:
            return False
        return not rule.ways or any(map(self._is_open, rule.ways))

    def _is_open(self, way: Route) -> bool:
        """Return whether the sender has a say in a field: on a partial update, has sent it."""
        walk = self._walk
        if not walk.merges and walk.can_decide(way.key):
            return True
        if not walk.is_entered(way.key):
            return False
        if was_sent(walk._merged.get(way.key, EVERYTHING), way.rest):
            return True
        return not same(follow(way, walk.remains(way.key)), follow(way, walk.old_value(way.key)))

    def _is_refused_inside(self, key: Any) -> bool:
        """Run the rules about a change that the types of a key have."""
        walk = self._walk
        for field in walk._fields[key] if self._is_open(Route(key)) else ():
            node, old = field.node, self.old_value
            before = old and Side(node, old(key), field.inputs(old, {}, strict=False))
            after = Side(node, walk.remains(key), walk._inputs(field))
            if rejected := judge_change(before, after, walk._merged.get(key, EVERYTHING), self.run):
                issues = walk._error(key, rejected).issues
                walk.report_rule(key, [replace(each, path=(key, *each.path)) for each in issues])
                return True
        return False

    def _report(self, rule: PlannedRule, rejected: Rejected) -> None:
        node = link(ANY_RECORD) if rule.scope is None else rule.scope.record
        for issue in rejected.error(Secrets(node, self._secrets)).issues:
            self._walk.report_rule(issue.path[0] if issue.path else None, [issue])

    def _secrets(self) -> Iterator[str]:
        yield from self._walk.secrets()
        for key, fields in self._walk._fields.items():
            if any(has_password(each.node) for each in fields):
                yield str(key)

    # What the rules see

    def _value(self, key: Any) -> Any:
        return self._walk.value(key) if isinstance(key, Scope) else self._walk.rule_value(key)

    def _old_value(self, key: Any) -> Any:
        walk = self._walk
        return walk.old_value(key) if isinstance(key, Scope) else walk.rule_old_value(key)

    def can_set(self, key: Any) -> bool:
        return self._walk.has_field(key)

    def holds_stored_secret(self, key: Any) -> bool:
        walk = self._walk
        if isinstance(key, Scope) or not walk.is_write_only(key):
            return False
        return not walk.is_entered(key) or walk.value(key) is ABSENT

    def is_secret(self, subject: Subject) -> bool:
        return subject.is_password or bool(subject.path and self._walk.hides(subject.way.key))

    def label(self, subject: Subject) -> str:
        label = self._walk.label(subject.way.key, subject.way.rest) if subject.path else None
        return label or subject.name

    def choice(self, subject: Subject, constant: Any) -> str | None:
        way = subject.way
        return self._walk.choice_label(way.key, way.rest, constant) if subject.path else None
