"""The rules of a `Rec`, among the fields of the record that is its body."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from eon._declaration import Declaration
from eon._engine.modes import Run
from eon._engine.needs import Inputs, Need, Origin, Route, route
from eon._engine.plan import Field
from eon._engine.rejection import Rejected
from eon._engine.rules import BoundRule, Scene, follow, was_sent, with_problems
from eon._engine.subjects import Facts, Subject, no_such_name, require_member
from eon._equality import same
from eon._parameters import Context
from eon.rules._rule import Rule


@dataclass(frozen=True, eq=False)
class DeclaredRules:
    """The rules of one `Rec` class."""

    rules: Sequence[Rule]
    owner: str
    parameters: Collection[str]
    #: Whether the fields are chosen from the term, so that a name may be of one that is not there.
    is_dynamic: bool

    @property
    def is_about_change(self) -> bool:
        return any(rule._reads_stored for rule in self.rules)

    def needs(self, type: Declaration, keys: Collection[Any]) -> Iterator[tuple[Need, Origin]]:
        """Yield the parameters that the rules read. They reach the body as its fields' do."""
        for lookup in (each for rule in self.rules for each in rule._lookups):
            named = Need(lookup.name, firm=False)
            is_elsewhere = isinstance(lookup, Context) or route(named, keys)
            if not is_elsewhere and (way := route(named, self.parameters)):
                yield Need(str(way.key), firm=False), Origin((), type, str(way.key), by_ref=False)


class RecordRules:
    def __init__(
        self, declared: DeclaredRules, type: Declaration, fields: Mapping[Any, Field]
    ) -> None:
        self.declared, self._type, self._fields = declared, type, fields
        bound = [BoundRule(rule, self._find, declared.owner) for rule in declared.rules]
        self.all = bound
        self.of_value = [each for each in bound if not each.is_about_change]
        self.of_change = [each for each in bound if each.is_about_change]

    def _find(self, name: str, member: str | None = None) -> Subject:
        need, parameters = Need(name, firm=False), self.declared.parameters
        if way := route(need, self._fields):
            subject = Subject(name, way, self._fields[way.key], Facts())
        elif way := route(need, parameters):
            way = way._replace(key=Need(str(way.key), firm=False))
            subject = Subject(name, way, None, Facts(), is_field=False)
        elif self.declared.is_dynamic:
            key, *rest = name.split(".")
            subject = Subject(name, Route(key, tuple(rest)), None, Facts())
        else:
            raise no_such_name(name, [*self._fields, *parameters])
        if member is not None:
            require_member(subject, member)
        return subject

    def scene(
        self,
        value_of: Callable[[Any], Any],
        inputs: Inputs,
        run: Run,
        old: tuple[Callable[[Any], Any], Inputs] | None = None,
    ) -> Scene:
        old_value = old and partial(_field_or_parameter, *old)
        value = partial(_field_or_parameter, value_of, inputs)
        return Scene(self._type, run, value, old_value, inputs)

    def judge(
        self, rules: Iterable[BoundRule], scene: Scene, rejected: Rejected | None
    ) -> Rejected | None:
        return with_problems(rejected, [each for rule in rules for each in rule.judge(scene)])

    def judge_values(
        self,
        rules: Iterable[BoundRule],
        values: Mapping[Any, Any],
        inputs: Inputs,
        run: Run,
        rejected: Rejected | None,
    ) -> Rejected | None:
        """Run rules for a generated function, which gives `FAILED` for a field that failed."""
        remains = {key: child.remains for key, child in (rejected.children if rejected else ())}
        return self.judge(rules, self.scene({**values, **remains}.get, inputs, run), rejected)

    def after_miss(
        self,
        bound: BoundRule,
        outcome: Any,
        values: Mapping[Any, Any],
        inputs: Inputs,
        run: Run,
        rejected: Rejected | None,
    ) -> Rejected | None:
        """Finish a rule that generated code has begun: with an exception, or the check to make."""
        scene = self.scene(values.get, inputs, run)
        if isinstance(outcome, Exception):
            return with_problems(rejected, bound.raised(outcome, scene))
        return with_problems(rejected, bound.problems(outcome, bound.gather(scene), scene))

    def judge_update(
        self, rules: Iterable[BoundRule], scene: Scene, sent: Any, rejected: Rejected | None
    ) -> Rejected | None:
        """Run those rules that read something that was sent, or has changed."""

        def is_touched(subject: Subject) -> bool:
            way, old_value = subject.way, scene.old_value
            if old_value is None or (subject.path and was_sent(sent, (way.key, *way.rest))):
                return True
            return not same(follow(way, scene.value(way.key)), follow(way, old_value(way.key)))

        return self.judge([each for each in rules if each.is_affected(is_touched)], scene, rejected)


def _field_or_parameter(value_of: Callable[[Any], Any], inputs: Inputs, key: Any) -> Any:
    return inputs.get(key) if type(key) is Need else value_of(key)
