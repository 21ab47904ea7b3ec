"""The node of a `List`, and the generated loop over its items."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from eon._engine.codegen.shortcut import inline
from eon._engine.codegen.source import Expressions, Function, Source
from eon._engine.modes import DUMP, Mode, Op, Run
from eon._engine.nodes.composite import CompositeNode
from eon._engine.nodes.node import Node, Parts, note_item, refresh_items
from eon._engine.rejection import Rejected, from_callback, reject, too_deep
from eon._host import host
from eon._messages import NOT_A_LIST
from eon._parameters import Context

if TYPE_CHECKING:
    from eon._engine.kinds import ListType
    from eon._engine.needs import Inputs
    from eon._engine.schema import Schemas
    from eon._parameters import Params


class ListNode(CompositeNode):
    shape = "list"
    transparent = True
    type: ListType

    def chooser(self, term: Any, params: Params) -> Any:
        return self.arguments.owner(params).element_type(term, params)

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        params = self.params(mode, term, run, depth_left, inputs)
        items = term if type(term) is list and mode.reading else self._items(mode, term)
        if depth_left < 1:
            raise too_deep(self.type, term)
        if mode.has_terms:
            body = element, given = self.body_for_term(items, params, inputs)
        else:
            body = element, given = self.body_for_value(items, params, inputs, run, depth_left)
        rejected = self._measure(items, params) if mode.validating else None
        try:
            results = _loop(element, mode)(
                items, run, depth_left - 1, rejected, *map(given.get, element.needs)
            )
        except Rejected as failure:
            self.note_choice(failure, element, items)
            raise
        if mode.validating:
            self.run_rule(results if mode.reading else items, params, term)
        if not mode.reading:
            results = self.type._arrange(results)
            if self.dynamic and mode.validating:
                self.confirm_choice(mode, body, results, term, run, depth_left, inputs)
            return results
        return self._gather(results, params, term)

    def emit(self, out: Source, term: str, result: str, inputs: Expressions) -> None:
        """Go straight to the loop for a list that has nothing left to check but its items."""
        plain = self.body is not None and not self.visible
        short = inline("_shortcut", out, self.arguments, term, inputs) if plain else None
        if short is None or self.body is None:
            super().emit(out, term, result, inputs)
            return
        loop = out.later(partial(_loop, self.body, out.mode), "each")
        passed = "".join(f", {inputs.get(need, 'None')}" for need in self.body.needs)
        with out.block(f"if {short.condition} and depth_left > 0"):
            out.line(f"{result} = {loop}({term}, run, depth_left - 1, None{passed})")
        with out.block("else"):
            super().emit(out, term, result, inputs)

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        if (
            self.body is None
            or stored is None
            or depth_left < 1
            or not self.affected(old, new, run)
        ):
            return super().refresh(stored, old, new, run, depth_left)
        params = self.arguments.resolve(new, run, stored)
        before = self.feed(self.body, self.arguments.known(old, run.context), old)
        items = [(index, self.body, item) for index, item in enumerate(self._items(DUMP, stored))]
        values = refresh_items(
            items, before, self.feed(self.body, params, new), run, depth_left - 1
        )
        if rejected := self._measure(values, params):
            raise rejected
        self.run_rule(values, params, stored)
        return self._gather(values, params, stored)

    def run_rule(self, value: Any, params: Params, term: Any) -> None:
        try:
            self.type._constrain(value, params)
        except Exception as error:
            raise from_callback(error, self.type, term, params) from None
        super().run_rule(value, params, term)

    def _gather(self, values: list[Any], params: Params, term: Any) -> Any:
        try:
            return self.type._gather(values, params)
        except Exception as error:
            raise from_callback(error, self.type, term, params) from None

    def _items(self, mode: Mode, term: Any) -> list[Any]:
        items: Iterable[Any] | None = self.type._scatter(term)
        if items is None and mode.reading and isinstance(term, list | tuple):
            items = term
        if items is None and mode.op is Op.DUMP:
            found = host.unwrap(term)
            if isinstance(found, Iterable) and not isinstance(found, str | bytes | Mapping):
                items = found
        if items is None:
            raise reject(
                self.type, "invalid", term, NOT_A_LIST if mode.reading else self.type._wrong_value
            )
        return list(items)

    def _measure(self, items: list[Any], params: Params) -> Rejected | None:
        try:
            self.type._measure(len(items), params)
        except Exception as error:
            return from_callback(error, self.type, items, params)
        return None

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str]:
        return frozenset({"array"})

    def member(self, key: str) -> Node | bool:
        return key.isdecimal() and (self.body or True)

    def parts(self, value: Any, inputs: Inputs, run: Run) -> Parts | None:
        if not isinstance(value, list):
            return None
        params = self.arguments.known(inputs, run.context)
        try:
            body = self.body_for_value(value, params, inputs, run, host.limits.max_depth)
        except Rejected:
            return None
        return dict.fromkeys(range(len(value)), body)

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        if self.body is None:
            return {"type": "array"}
        given = self.feed_known(self.body, inputs, schemas.run.context)
        return {"type": "array", "items": schemas.of(self.body, given)}


def _shares_arguments(element: Node) -> bool:
    """Return whether the items of a container may all take an argument from one source."""
    sources = (s for node in element.reachable() for s in node.arguments.sources.values())
    named = any(isinstance(need.name, str) for need in element.needs)
    return named or any(isinstance(source, Context) for source in sources)


def _loop(element: Node, mode: Mode) -> Function:
    """Return ``f(items, run, depth_left, rejected, *inputs)``, which does every item of a list."""
    if mode not in element.loops:
        out = Source(mode, f"each_{element.type._known_as.name}", element.needs, "rejected")
        if _shares_arguments(element):
            out.line("run = run.for_items()")
        out.line("results = []")
        with out.block("for item in term"):
            out.trace("len(results)")
            with out.block("try"):
                element.emit(out, "item", "result", out.inputs)
            with out.block("except Rejected as child"):
                out.line(
                    f"rejected = {out.constant(note_item, 'note')}(rejected, len(results), child)"
                )
                out.line("result = FAILED")
            out.line("results.append(result)")
        with out.block("if rejected is not None"):
            out.line("raise rejected")
        out.line("return results")
        element.loops[mode] = out.compile()
    return element.loops[mode]
