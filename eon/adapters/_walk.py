"""The walk as an adapter uses it: over a `Plan`, with issues in place of rejections."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from eon._engine.memo import Memo
from eon._engine.modes import DUMP, TRUST, Run
from eon._engine.nodes.unknown_keys import UnknownKeys
from eon._engine.plan import Field
from eon._engine.rejection import Rejected
from eon._engine.secrets import KeySecrets
from eon._engine.walk import BaseWalk
from eon._host import host
from eon._issues import CheckError, Issue
from eon._markers import ABSENT, FAILED
from eon._spelling import Spelling
from eon._warnings import warn_once
from eon.adapters._plan import Plan, Scope, known_inputs
from eon.adapters._rule_run import RuleRun
from eon.adapters._rules import ANY_RECORD, Rules, own_rules


class Walk(BaseWalk):
    """One piece of input on its way through a plan. Provisional.

    Subclass it, with `given` and `report` at least, and call `run`.
    """

    #: Whether this is input. For what is only stored, rules about a change are left out.
    judges_change = True

    def __init__(
        self, plan: Plan, context: Mapping[str, Any] | None = None, memo: Memo | None = None
    ) -> None:
        super().__init__(plan._fields, Run(context), host.limits.max_depth - 1, memo=memo)
        self.plan = plan
        self._remains: dict[Any, Any] = {} if memo is None else memo.remains
        self._distrusted: set[Any] = set()
        self._outcomes: dict[Any, Any] = {}
        self._kept: dict[Any, Any] | None = {}

    # What a subclass says, beside what `BaseWalk` asks

    def report(self, key: Any, issues: list[Issue]) -> None:
        """Take a key's issues, with paths that start at it. With none, the key was skipped.

        The key is ``None`` for those of the whole.
        """

    def empty(self, key: Any) -> Any:
        """Return what a key that has no value is left as, such as ``""``; or `ABSENT`."""
        return ABSENT

    def secrets(self) -> Iterable[str]:
        """Return the keys, which may be dotted, whose values no message may state."""
        return ()

    # What a subclass says for the rules

    def rules(self) -> Rules:
        """Return the rules to run. Keep them: they are worked out for a plan, not for a walk."""
        return own_rules(self.plan)

    def rule_value(self, key: Any) -> Any:
        """Return what a rule that runs sees of a key."""
        return self.remains(key)

    def has_old_values(self) -> bool:
        return not self.creating

    def rule_old_value(self, key: Any) -> Any:
        """Return what a key was before this change."""
        return self.old_value(key)

    def can_decide(self, key: Any) -> bool:
        """Return whether the sender can set a key, so that rules which read it are theirs."""
        return self.can_set(key)

    def is_entered(self, key: Any) -> bool:
        """Return whether this input has sent or changed a key."""
        return self.is_touched(key)

    def is_write_only(self, key: Any) -> bool:
        return False

    def hides(self, key: Any) -> bool:
        """Return whether a key takes a secret, so that no message says what it should be."""
        return self.is_write_only(key)

    def has_field(self, key: Any) -> bool:
        """Return whether a rule's issue can be shown at a key. If not, its message names it."""
        return self.can_decide(key)

    def label(self, key: Any, rest: tuple[str, ...]) -> str | None:
        """Return what messages call a key or a field inside it, if not its name."""
        return None

    def choice_label(self, key: Any, rest: tuple[str, ...], constant: Any) -> str | None:
        return None

    def report_rule(self, key: Any, issues: list[Issue]) -> None:
        """As `report`, for a key that still counts as having passed."""
        self.report(key, issues)

    # The whole

    def run(self, keys: Iterable[Any] = ()) -> None:
        """Settle these keys and the others that have a type. Run the rules, then ``validate()``."""
        for key in keys:
            self._settle(key)
        scopes = [scope for scope in self.plan._scopes if not scope.decl.deferred]
        for key in (key for scope in scopes for key in scope.keys.values()):
            self._settle(key)
        broken = self.run_rules()
        for scope in scopes:
            is_ready = scope.rec is not None and self.value(scope) is not FAILED
            if is_ready and scope.rec and scope.rec.has_rule and scope not in broken:
                self._run_rule(scope)

    def run_rules(self, reading: Collection[Any] | None = None) -> set[Any]:
        """Run the rules, or those ``reading`` some keys. Return the decls whose own are broken."""
        rules = self.rules()
        return RuleRun(self).run_all(rules, reading) if rules else set()

    def settle(self, key: Any) -> None:
        """Settle one key ahead of `run`."""
        self._settle(key)

    def recall(self, key: Any, outcome: Any) -> None:
        """Take what a key's type, or a rule, came to in a `Code`, in place of running it again."""
        self._outcomes[key] = outcome

    def replan(self, plan: Plan) -> None:
        """Follow another plan for the keys that are still to come."""
        self.plan, self._fields = plan, plan._fields

    def undeclared(
        self, terms: Mapping[Any, Any], policy: str, candidates: Iterable[str] = ()
    ) -> dict[Any, Any]:
        """Apply a policy to the terms that no key is for, before `run`. Return those kept."""
        recs = [scope.record.type for scope in self.plan._scopes if scope.rec is not None]
        unknown = UnknownKeys(recs[0] if recs else ANY_RECORD, policy, list(candidates))
        kept, rejected = unknown.apply(terms, self._depth_left, None)
        self._kept = kept if rejected is None else None
        if rejected is not None:
            self.report(None, rejected.error().issues)
        return kept

    def _run_rule(self, scope: Scope) -> None:
        assert scope.rec is not None
        values = {name: self.value(key) for name, key in scope.keys.items()}
        if self._kept is None or any(value is FAILED for value in values.values()):
            return
        record = _WithEmpties({k: v for k, v in values.items() if v is not ABSENT} | self._kept)
        required = {name for name, each in scope.record.fields.items() if not each.optional}
        record.empty = lambda name: self.empty(scope.keys[name])
        record.lacking, record.asked = required - record.keys(), []
        try:
            scope.rec.run_rule(record, self.value(scope), record)
        except Rejected as rejected:
            if record.asked and any(each.cause is not None for each in rejected.problems):
                _warn_of_skipped_rule(scope, record.asked[-1], record.empty(record.asked[-1]))
                return
            for issue in self._error(scope, rejected).issues:
                if issue.path and issue.path[0] in scope.keys:
                    key = scope.keys[issue.path[0]]
                    self.report(key, [replace(issue, path=(key, *issue.path[1:]))])
                else:
                    self.report(None, [issue])

    # One key, for an adapter whose own field calls the type

    def read(self, key: Any, term: Any) -> Any:
        """Return the value of a term, as for `Sent`, or raise `CheckError`.

        Its paths start inside the key. It has no issues if the key was skipped.
        """
        with self._reporting(key):
            return self._read(key, term)

    def adopt(self, key: Any, value: Any) -> Any:
        """Return a valid value, as for `Converted`. Raises as `read` does."""
        with self._reporting(key):
            return self._as_stored(key, value, self._adopt(self._fields.get(key, ()), value))

    def refresh(self, key: Any, stored: Any) -> Any:
        """Return a stored value under the new parameters. Raises as `read` does."""
        with self._reporting(key):
            return self._refresh(self._fields.get(key, ()), stored)

    def distrust(self, key: Any) -> None:
        """Have whatever takes from a key checked again, even if the key's value seems the same."""
        self._distrusted.add(key)

    def dump(self, key: Any, value: Any) -> Any:
        """Return the json-doc form of a value, by the key's last type."""
        field = self._fields[key][-1]
        with self._reporting(key):
            return field.node.apply(DUMP, value, self._run, self._depth_left, self._inputs(field))

    def restore(self, key: Any, stored: Any) -> Any:
        """Return the value of what is stored partly as terms, unchecked; or else that itself."""
        field, run, depth_left = self._fields[key][-1], self._run, self._depth_left
        inputs = known_inputs(field, {}, self.old_value, {}, run)
        try:
            term = field.node.apply(DUMP, stored, run.but(rereading=True), depth_left, inputs)
            return Spelling.STORED.call(field.node.apply, TRUST, term, run, depth_left, inputs)
        except Rejected:
            return stored

    @contextmanager
    def _reporting(self, key: Any) -> Iterator[None]:
        try:
            yield
        except Rejected as rejected:
            self._remains[key] = rejected.remains
            raise self._error(key, rejected) from None

    def _error(self, key: Any, rejected: Rejected) -> CheckError:
        is_scope = isinstance(key, Scope)
        fields = [key.parameters] if is_scope else self._fields.get(key, ())
        asking = [replace(each, routes=self.plan._routes_to_keys(each)) for each in fields]
        return rejected.error(
            KeySecrets(asking, self._fields, self.secrets, ABSENT if is_scope else key)
        )

    # The steps of `BaseWalk`

    def old_value(self, key: Any) -> Any:
        if isinstance(key, Scope):
            return key.node.arguments.known(self._old_inputs(key.parameters), self._run.context)
        return super().old_value(key)

    def _step(self, key: Any) -> Any:
        if isinstance(key, Scope):
            self._touched.add(key)
            return key.node.arguments.resolve(self._inputs(key.parameters), self._run, None)
        value = super()._step(key)
        return self._remains.get(key, FAILED) if value is FAILED else value

    def _read(self, key: Any, term: Any) -> Any:
        if key in self._outcomes:
            return self._as_stored(key, term, self._recalled(key))
        return super()._read(key, term)

    def _refresh(self, fields: Sequence[Field], stored: Any) -> Any:
        if fields and fields[0].key in self._outcomes:
            return self._recalled(fields[0].key)
        return super()._refresh(fields, stored)

    def _recalled(self, key: Any) -> Any:
        if isinstance(outcome := self._outcomes.pop(key), Rejected):
            raise outcome
        return outcome

    def _unsent(self, key: Any) -> Any:
        value = super()._unsent(key)
        if self._distrusted and self._distrusted & self.plan.sources(key):
            return self._judge(self._fields[key], self._stored_if_kept(key, value))
        return value

    def _refuse(self, key: Any, rejected: Rejected) -> None:
        issues = self._error(key, rejected).issues
        if isinstance(key, Scope):
            self.report(None, issues)
        else:
            self.report(key, [replace(issue, path=(key, *issue.path)) for issue in issues])


class _WithEmpties(dict[Any, Any]):
    """A record for a rule, which reads a required key that has no value as its empty one."""

    lacking: set[Any]
    asked: list[Any]
    empty: Callable[[Any], Any]

    def __missing__(self, name: Any) -> Any:
        if name in self.lacking:
            self.asked.append(name)
            if (empty := self.empty(name)) is not ABSENT:
                return empty
        raise KeyError(name)


def _warn_of_skipped_rule(scope: Scope, name: Any, empty: Any) -> None:
    cause = "nothing supplies" if empty is ABSENT else "was empty"
    mend = "Supply that key" if empty is ABSENT else f"Let it handle {empty!r} there"
    warn_once(
        f"{type(scope.node.type).__name__}.validate() was skipped: it crashed on {name!r}, which "
        f"{cause}. {mend}, or read it with value.get({name!r})."
    )
