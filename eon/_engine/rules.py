"""A rule among the keys of one record: what its names lead to, and running it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from eon._declaration import Declaration
from eon._engine.merging import Whole
from eon._engine.modes import Run
from eon._engine.needs import Inputs, Route
from eon._engine.rejection import Problem, Rejected, from_callback
from eon._engine.subjects import Subject
from eon._errors import DeclError, describe_crash
from eon._markers import ABSENT, FAILED
from eon._parameters import Context, Stored
from eon.rules._conditions import Clause, IsAmong, IsSet, is_among, lookups
from eon.rules._functions import Function
from eon.rules._rule import Breach, Rule
from eon.rules._values import Lookup, Values, as_lookup, data_behind
from eon.rules._wording import Wording

#: In place of the changes of a partial update, where the whole record was sent.
EVERYTHING = Whole()


class Scene:
    """The record that rules judge. Its values come by key, and may be `ABSENT` or `FAILED`."""

    def __init__(
        self,
        type: Declaration,
        run: Run,
        value: Callable[[Any], Any],
        old_value: Callable[[Any], Any] | None = None,
        outer: Inputs | None = None,
    ) -> None:
        """There is no ``old_value`` on create."""
        self.type, self.run, self.value, self.old_value = type, run, value, old_value
        self.outer = outer or {}

    def can_set(self, key: Any) -> bool:
        return True

    def holds_stored_secret(self, key: Any) -> bool:
        return False

    def is_secret(self, subject: Subject) -> bool:
        return subject.is_password

    def label(self, subject: Subject) -> str:
        return subject.name

    def choice(self, subject: Subject, constant: Any) -> str | None:
        return None


class _Document(Scene):
    """No record, but the words of a schema's description, which is Markdown."""

    def __init__(self, names: Mapping[Any, str], secrets: Collection[Any]) -> None:
        self._names, self._secrets = names, secrets

    def is_secret(self, subject: Subject) -> bool:
        return subject.is_password or subject.way.key in self._secrets

    def label(self, subject: Subject) -> str:
        name = self._names.get(subject.way.key)
        return f"`{'.'.join((name, *subject.way.rest)) if name else subject.name}`"


def follow(way: Route, value: Any) -> Any:
    """Return what a name leads to in its key's value: ``None`` if absent, or `FAILED`."""
    found = way.follow(value)
    return data_behind(found) if way.rest else found


def from_context(context: Mapping[str, Any], name: str) -> Any:
    if name in context or "." not in name:
        return context.get(name)
    key, *rest = name.split(".")
    return follow(Route(key, tuple(rest)), context.get(key))


class BoundRule:
    """``find`` gives the subject of a name, or raises `DeclError`."""

    def __init__(self, rule: Rule, find: Callable[..., Subject], owner: str) -> None:
        self.rule, self.owner, self._find = rule, owner, find
        self.is_about_change = rule._reads_stored
        #: The keys that it reads from the context.
        self.context = [e.name.partition(".")[0] for e in rule._lookups if isinstance(e, Context)]
        try:
            self._bind()
        except DeclError as error:
            raise DeclError(f"{owner}: {rule!r}: {error}") from None

    def _bind(self) -> None:
        rule, at = self.rule, self.rule._options.get("at")
        names = [each.name for each in rule._lookups if not isinstance(each, Context)]
        #: What each name of a field leads to, that of ``at`` too.
        self.subjects = {name: self._find(name) for name in (*names, *([at] if at else ()))}
        #: The fields that it reads.
        self.reads = [self.subjects[name] for name in dict.fromkeys(names)]
        for name, member in rule._member_names():
            if not isinstance(lookup := as_lookup(name), Context):
                self._find(lookup.name, member)
        self.takes_null = {
            each: bool if isinstance(each, Context) else self.subjects[each.name].takes_null
            for each in rule._lookups
        }
        self._fetched = {
            each
            for each in rule._lookups
            if not isinstance(each, Context) and self.subjects[each.name].facts.is_fetched
        }
        #: The values of each condition's constants; ``None`` where only the data will tell.
        self.choices = {
            clause: self._choices(clause)
            for clause in rule._conditions()
            if isinstance(clause, IsAmong)
        }

    def _choices(self, clause: IsAmong) -> list[Any] | None:
        if isinstance(clause.lookup, Context):
            return list(clause.constants)
        return self.subjects[clause.lookup.name].convert(clause.constants)

    def describe(self, scene: Scene) -> str:
        return self.rule._describe(_Words(self, scene))

    def describe_for_sender(self, names: Mapping[Any, str], secrets: Collection[Any]) -> str:
        """Return the rule for an API's description. ``names`` has what the API calls some keys."""
        return self.rule._describe(_Words(self, _Document(names, secrets)), is_for_sender=True)

    # Running

    def judge(self, scene: Scene) -> list[Problem]:
        """Run the rule, unless a field that it reads has failed."""
        if self._fetched and self._is_ruled_out(scene):
            return []
        values = self.gather(scene)
        if any(values[each] is FAILED for each in self.rule._lookups):
            return []
        try:
            holds = partial(self._holds, values, scene)
            if not all(map(holds, self.rule._when)):
                return []
            if self.rule._unless and all(map(holds, self.rule._unless)):
                return []
        except Exception as error:
            return self.raised(error, scene)
        return self.problems(self.rule.check, values, scene)

    def _is_ruled_out(self, scene: Scene) -> bool:
        """Return whether the values at hand show that the rule does not apply."""
        inputs = (
            FAILED if each in self._fetched else self._input(each, scene)
            for each in self.rule._lookups
        )
        values = self._values(inputs, is_new=scene.old_value is None)

        def holds(clause: Clause) -> bool | None:
            if isinstance(clause, Function) or any(values[e] is FAILED for e in lookups(clause)):
                return None
            return self._holds(values, scene, clause)

        is_excepted = bool(self.rule._unless) and all(map(holds, self.rule._unless))
        return is_excepted or False in map(holds, self.rule._when)

    def gather(self, scene: Scene) -> Values:
        inputs = (self._input(each, scene) for each in self.rule._lookups)
        return self._values(inputs, is_new=scene.old_value is None)

    def _values(self, inputs: Iterable[Any], *, is_new: bool) -> Values:
        by_lookup = dict(zip(self.rule._lookups, inputs, strict=True))
        return Values(by_lookup, self.takes_null, is_new=is_new)

    def _input(self, lookup: Lookup, scene: Scene) -> Any:
        if isinstance(lookup, Context):
            return from_context(scene.run.context, lookup.name)
        way = self.subjects[lookup.name].way
        if isinstance(lookup, Stored):
            return None if scene.old_value is None else follow(way, scene.old_value(way.key))
        if self.rule._ignores_stored_secrets and scene.holds_stored_secret(way.key):
            return None
        return follow(way, scene.value(way.key))

    def _holds(self, values: Values, scene: Scene, clause: Clause) -> bool:
        if isinstance(clause, Function):
            return clause(values)
        value = values[clause.lookup]
        if isinstance(clause, IsSet):
            return value is not False and values.is_given(clause.lookup)
        choices = self.choices[clause]
        if choices is None:
            is_old = isinstance(clause.lookup, Stored) and scene.old_value is not None
            value_of: Any = scene.old_value if is_old else scene.value
            subject = self.subjects[clause.lookup.name]
            choices = subject.convert_among(clause.constants, value_of, scene.outer, scene.run)
        if is_among(self.compared(clause, value), choices):
            return True
        return value is not None and is_among(value, [values[each] for each in clause.others])

    def compared(self, clause: IsAmong, value: Any) -> Any:
        """Return what stands for a value among a condition's constants."""
        subject = self.subjects.get(clause.lookup.name)
        key = subject and not isinstance(clause.lookup, Context) and subject.facts.key_attribute
        return getattr(value, key, value) if key else value

    def breaches(self, check: Callable[[Values], Any], values: Values) -> list[Breach]:
        found = check(values)
        if found is not None and (isinstance(found, str) or not isinstance(found, Iterable)):
            name = type(self.rule).__name__
            raise DeclError(f"{name}.check() must yield the names at fault, not return a verdict.")
        return [each if isinstance(each, Breach) else Breach(each) for each in found or ()]

    def problems(
        self, check: Callable[[Values], Any], values: Values, scene: Scene
    ) -> list[Problem]:
        try:
            breaches = self.breaches(check, values)
        except Exception as error:
            return self.raised(error, scene)
        problems = [self._problem(each, scene) for each in breaches]
        return list({(each.path, each.code, each.message): each for each in problems}.values())

    def _problem(self, breach: Breach, scene: Scene) -> Problem:
        rule, at_fault = self.rule, self._subject(breach.name)
        place = self._place(at_fault, scene)
        is_at_field = place is not None and place.is_at_path and place is (at_fault or place)
        message = rule._message(breach, _Words(self, scene), is_at_field=is_at_field)
        code = rule._options.get("code") or breach.code or rule.code
        path = place.path if place else ()
        return Problem(scene.type, code, None, message, None, path=path, is_final=True)

    def _subject(self, name: Any) -> Subject | None:
        lookup = None if name is None else as_lookup(name)
        if lookup is None or isinstance(lookup, Context):
            return None
        return self.subjects.get(lookup.name) or self._find(lookup.name)

    def _place(self, at_fault: Subject | None, scene: Scene) -> Subject | None:
        """Return the field that gets an issue, or ``None`` for the record."""
        at = self.rule._options.get("at")
        place = at_fault if at is None else self.subjects.get(at)
        return place if place and place.path and scene.can_set(place.way.key) else None

    def raised(self, error: Exception, scene: Scene) -> list[Problem]:
        """Return the problems that an exception in a user's code means, or raise it."""
        seen = {each.way.key: scene.value(each.way.key) for each in self.reads}
        problems = from_callback(error, scene.type, seen, {}).problems
        if problems[0].cause is None:
            return [self._placed(each, scene) for each in problems]
        import logging  # Slow to import, and only needed when something is wrong.

        logging.getLogger("eon").warning(
            "%s: %s crashed, so the input was refused: %s",
            *(self.owner, type(self.rule).__name__, describe_crash(error)),
        )
        rule = self.rule
        breach = Breach(code="invalid", message=rule._unexplained(is_at_field=False))
        return [replace(self._problem(breach, scene), cause=error)]

    def _placed(self, problem: Problem, scene: Scene) -> Problem:
        path = problem.path
        if not path:
            path = place.path if (place := self._place(None, scene)) else ()
        elif isinstance(path[0], str):
            with suppress(DeclError):
                path = (*self._find(path[0]).path, *path[1:])
        code = self.rule._options.get("code") if problem.code == "invalid" else None
        return replace(problem, path=path, code=code or problem.code, term=None, is_final=True)

    def passes(self, *inputs: Any, is_new: bool) -> bool:
        """Return whether the rule holds, its condition aside."""
        return not self.breaches(self.rule.check, self._values(inputs, is_new=is_new))

    def is_affected(self, is_touched: Callable[[Subject], bool]) -> bool:
        """Return whether a field that it reads was sent or changed. With none, it always runs."""
        return not self.reads or any(map(is_touched, self.reads))


def with_problems(rejected: Rejected | None, problems: Sequence[Problem]) -> Rejected | None:
    """Add broken rules to a record's failure. Its fields still count as having passed."""
    if problems:
        rejected = rejected or Rejected()
        rejected.broken = (*rejected.broken, *problems)
        rejected.count += len(problems)
    return rejected


def was_sent(term: Any, path: Sequence[Any]) -> bool:
    """Return whether a partial update has something at a path, or replaces what is around it."""
    return part_sent(term, path) is not ABSENT


def part_sent(term: Any, path: Sequence[Any]) -> Any:
    for key in path:
        if isinstance(term, Whole) or not isinstance(term, Mapping):
            return term if term is ABSENT else EVERYTHING
        term = term.get(key, ABSENT)
    return term


class _Words(Wording):
    def __init__(self, bound: BoundRule, scene: Scene) -> None:
        self._bound, self._scene = bound, scene

    def label(self, name: str) -> str:
        subject = self._bound.subjects.get(name)
        return name if subject is None else self._scene.label(subject)

    def choice(self, name: str, constant: Any) -> str:
        subject = self._bound.subjects.get(name)
        label = self._scene.choice(subject, constant) if subject else None
        return label or super().choice(name, constant)

    def is_secret(self, name: str) -> bool:
        return self._scene.is_secret(self._bound.subjects[name])

    def is_boolean(self, name: str) -> bool:
        return self._bound.subjects[name].is_boolean
