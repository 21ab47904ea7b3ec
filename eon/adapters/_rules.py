"""The rules of a form, a serializer or a model, among the keys of its plan."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from eon._engine.change import may_judge_change
from eon._engine.modes import Run
from eon._engine.needs import Need, Route, route
from eon._engine.rules import BoundRule, Scene
from eon._engine.subjects import Facts, Subject, no_such_name, require_member
from eon._specs import as_type
from eon.adapters._plan import Plan, Scope
from eon.rules._rule import Rule

ANY_RECORD = as_type({})

#: Takes a key, the way into its value, and whether that goes through the items of a collection.
#: Raises `DeclError` if there is no such field.
FindFacts = Callable[[Any, tuple[str, ...], bool], Facts]


@dataclass(frozen=True, eq=False)
class RuleList:
    """Rules that stand beside a plan's decls. Provisional."""

    rules: Sequence[Rule]
    #: Where they are declared, for telling a programmer: ``"Order.eon_rules"``.
    owner: str
    #: The names that they can see, and the key behind each.
    names: Mapping[str, Hashable]


class PlannedRule(BoundRule):
    """A rule with the keys that make it run. ``scope`` is set for that of a `Rec`."""

    def __init__(
        self, rule: Rule, find: Callable[..., Subject], owner: str, scope: Scope | None
    ) -> None:
        super().__init__(rule, find, owner)
        self.scope = scope
        #: The keys that it reads, and the way into each. A parameter is traced to its source.
        self.ways = [way for each in self.reads if (way := _source(each.way))]
        self.keys: set[Any] = {way.key for way in self.ways}


def _source(way: Route) -> Route | None:
    if not isinstance(way.key, Scope):
        return way
    need: Any = way.key.node.arguments.sources.get(way.rest[0])
    outer = way.key.parameters.routes.get(need)
    return outer and outer._replace(rest=outer.rest + way.rest[1:])


class Rules:
    """Those of a plan's `Rec`s, and some lists of others. Raises `DeclError`. Provisional."""

    def __init__(
        self, plan: Plan, lists: Iterable[RuleList] = (), facts: FindFacts | None = None
    ) -> None:
        self._plan, self._facts = plan, facts or (lambda key, rest, each: Facts())
        scopes = [scope for scope in plan._scopes if not scope.decl.deferred]
        self.all: list[PlannedRule] = []
        for scope in scopes:
            if (own := scope.record.rules) is not None:
                self._add(RuleList(own.declared.rules, own.declared.owner, scope.keys), scope)
        for each in lists:
            self._add(each, None)
        #: The keys whose values the rules read.
        self.keys: set[Any] = {key for rule in self.all for key in rule.keys}
        self._typed = list(dict.fromkeys(key for scope in scopes for key in scope.keys.values()))

    def _add(self, declared: RuleList, scope: Scope | None) -> None:
        find = partial(self._find, declared.names, scope)
        self.all += [PlannedRule(rule, find, declared.owner, scope) for rule in declared.rules]

    def _find(
        self, names: Mapping[str, Any], scope: Scope | None, name: str, member: str | None = None
    ) -> Subject:
        need = Need(name, firm=False)
        parameters = scope.rec.visible if scope and scope.rec else ()
        if way := route(need, names):
            way = way._replace(key=names[str(way.key)])
            field = next(reversed(self._plan._fields.get(way.key, ())), None)
            subject = Subject(name, way, field, self._facts(way.key, way.rest, False))
            if member is not None:
                require_member(subject, member)
                self._facts(way.key, (*way.rest, *member.split(".")), True)
            return subject
        if way := route(need, parameters):
            way = Route(scope, (str(way.key), *way.rest))
            return Subject(name, way, None, Facts(), is_field=False)
        raise no_such_name(name, [*names, *parameters])

    @cached_property
    def _watched(self) -> list[Any]:
        fields = self._plan._fields
        return [k for k in self._typed if any(f.node.change_watchers for f in fields.get(k, ()))]

    @property
    def changing(self) -> list[Any]:
        """The keys inside whose values there may be a rule about a change."""
        fields = self._plan._fields
        return [k for k in self._watched if any(may_judge_change(f.node) for f in fields[k])]

    def __bool__(self) -> bool:
        """Return whether a walk has any rule to run, beyond what reading each key does."""
        return bool(self.all or self.changing)

    def without(self, left_out: Collection[PlannedRule]) -> Rules:
        fewer = copy(self)
        fewer.all = [rule for rule in self.all if rule not in left_out]
        return fewer

    def sentences(self) -> list[str]:
        scene = Scene(ANY_RECORD, Run(), {}.get)
        return [rule.describe(scene) for rule in self.all]


@lru_cache(maxsize=512)
def own_rules(plan: Plan) -> Rules:
    """Return the rules of a plan's `Rec`s."""
    return Rules(plan)
