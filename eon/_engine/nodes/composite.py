"""What `Rec` and `List` share: parameters of their own, a body they may choose, and a rule."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from eon._engine.callbacks import DEFERRED, refuse_result
from eon._engine.documents import sketch
from eon._engine.modes import Mode, Op, Run
from eon._engine.needs import Inputs, Need, Origin, require_sources, route, supply
from eon._engine.nodes.node import Link, Node
from eon._engine.rejection import Problem, Rejected, from_callback, reject
from eon._engine.shapes import shared
from eon._equality import same
from eon._markers import FAILED
from eon._messages import SHARED_MESSAGES, _
from eon._warnings import warn_once

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.kinds import CompositeType
    from eon._parameters import Params

_CHOSE_OTHERWISE = _(
    "Cannot be written: {name} chooses other types for the dump of this value than for the value."
)
_RULE_CRASHED = _("These values cannot be accepted together.")

#: The node for the record's fields or the list's items, and its inputs.
Body = tuple[Node, Inputs]


class CompositeNode(Node):
    type: CompositeType
    #: Whether the body may take parameters from around this node.
    transparent = False
    #: The callback that chooses a dynamic body.
    chooser: Callable[[Any, Params], Any]

    def __init__(self, type: Declaration, *, body: Declaration | None, has_rule: bool) -> None:
        super().__init__(type)
        self._body_type = body
        self.body: Node | None = None
        self.dynamic = self.varies = body is None
        self.has_rule = has_rule
        # A list's constraints, such as max_length, must not hide siblings from its items.
        params = type._params.values()
        hides = self.transparent and not self.dynamic
        #: The parameters that the body can take.
        self.visible: Collection[str] = {p.name for p in params if p.implicit or not hides}

    def attach(self, link: Link) -> None:
        if self._body_type is not None:
            self.body = link(self._body_type)
            self.children = [self.body]

    def passed_needs(self) -> Iterator[tuple[Need, Origin]]:
        if self.transparent:
            for need, origin in super().passed_needs():
                if route(need, self.visible) is None:
                    yield need, origin

    def settle(self) -> None:
        if self.body is not None and not self.transparent:
            self._require_sources(self.body)

    def _require_sources(self, body: Node) -> None:
        supplied = {need for need in body.needs if route(need, self.visible)}
        keys = [*getattr(body, "fields", ()), *self.visible]
        require_sources(body.needs, supplied, self.type, keys)

    def params(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Params:
        if mode.op is Op.DUMP:
            return self.arguments.known(inputs, run.context)
        params = self.arguments.resolve(inputs, run, term)
        if run.tracer is not None and params:
            run.tracer.record(depth_left, self.type, params)
        return params

    def feed(self, body: Node, params: Params, inputs: Inputs) -> Inputs:
        """Return a body's inputs: from this node's parameters, else from around it."""
        outer = inputs if self.transparent and not self.dynamic else {}
        if not (self.visible and body.needs):
            return outer
        return {**outer, **supply(body.needs, {name: params[name] for name in self.visible})}

    def feed_known(self, body: Node, inputs: Inputs, context: Mapping[str, Any]) -> Inputs:
        """Like `feed`, before there is data: what only the data will tell is `FAILED`."""
        params = self.arguments.known(inputs, context)
        unknown = {
            name
            for name, source in self.arguments.sources.items()
            if params[name] is None
            and (not isinstance(source, Need) or inputs.get(source) is FAILED)
        }
        marked = {name: FAILED if name in unknown else value for name, value in params.items()}
        return self.feed(body, marked, inputs)

    def body_for_term(self, term: Any, params: Params, inputs: Inputs) -> Body:
        if self.body is not None:
            return self.body, self.feed(self.body, params, inputs)
        try:
            chosen = self.type._body(self.chooser(term, params))
        except Exception as error:
            raise from_callback(error, self.type, term, params) from None
        body, constants = shared(chosen)
        if body.change_watchers:
            self.has_change_rules = True
        if any(need.firm for need in body.needs):
            self._require_sources(body)
        return body, {**self.feed(body, params, inputs), **constants}

    def body_for_value(
        self, value: Any, params: Params, inputs: Inputs, run: Run, depth_left: int
    ) -> Body:
        """Choose the body for a value, whose term is not there to ask about yet."""
        if self.body is not None:
            return self.body_for_term(value, params, inputs)
        try:
            return self.body_for_term(sketch(self.type, value, depth_left), params, inputs)
        except Rejected as rejected:
            if rejected.too_deep:
                raise
        return self.body_for_term(value, params, inputs)

    def confirm_choice(
        self,
        mode: Mode,
        body: Body,
        term: Any,
        value: Any,
        run: Run,
        depth_left: int,
        inputs: Inputs,
    ) -> None:
        """Refuse a written term that a dynamic type would read back as another value."""
        params = self.arguments.known(inputs, run.context)
        try:
            node, given = self.body_for_term(term, params, inputs)
            if node is body[0] and same(given, body[1]):
                return
            if same(self.apply(mode.doing(Op.READ), term, run, depth_left, inputs), value):
                return
        except Rejected:
            pass
        raise reject(self.type, "invalid", value, _CHOSE_OTHERWISE, name=type(self.type).__name__)

    def note_choice(self, rejected: Rejected, body: Node, term: Any) -> None:
        """Leave on a rejection what a dynamic node chose, so that its secrets can be traced."""
        if self.dynamic:
            rejected.choices = {**rejected.choices, self: (body, term)}

    def run_rule(self, value: Any, params: Params, term: Any) -> None:
        if not self.has_rule:
            return
        try:
            verdict = self.arguments.owner(params).validate(value, params)
        except Exception as error:
            rejected = from_callback(error, self.type, term, params)
            for problem in rejected.problems:
                problem.subject = value
                problem.is_bug = problem.cause is not None
                if problem.is_bug and self.type._template("invalid") is SHARED_MESSAGES["invalid"]:
                    problem.message = _RULE_CRASHED
            raise rejected from None
        if verdict.__class__ in DEFERRED:
            refuse_result(self.type, "validate", verdict)
        if verdict is False:
            raise Rejected(Problem(self.type, "invalid", term, params=params))
        if verdict is not None and verdict is not True and _looks_like_refusal(verdict):
            warn_once(
                f"{type(self.type).__name__}.validate() returned {type(verdict).__name__}, which "
                "counts as passing. To reject, return False or raise eon.Invalid."
            )


def _looks_like_refusal(verdict: Any) -> bool:
    return isinstance(verdict, str | int | float | list | tuple | set | dict) and (
        isinstance(verdict, str) or not verdict
    )
