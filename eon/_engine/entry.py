"""The way into the engine: from a node and its inputs to a result or a `CheckError`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from eon._diffs import Diff, diff_docs
from eon._engine.change import STORED, Side, may_judge_change, reading, with_change_rules
from eon._engine.documents import require_bson
from eon._engine.merging import Whole
from eon._engine.modes import DUMP, Op
from eon._engine.needs import Inputs, require_sources
from eon._engine.rejection import Rejected, reporting
from eon._engine.secrets import SecretNames, Secrets
from eon._host import host
from eon._markers import ABSENT

if TYPE_CHECKING:
    from eon._engine.codegen.source import Function
    from eon._engine.modes import Mode, Run
    from eon._engine.nodes.node import Node


class Entry:
    """A node at the top of a check."""

    __slots__ = ("_arguments", "inputs", "node", "secret")

    def __init__(self, node: Node, inputs: Inputs, secret: SecretNames = ()) -> None:
        self.node = node
        self.inputs = inputs
        self.secret = secret
        self._arguments: tuple[Any, ...] | None = None

    def secrets(self) -> Secrets:
        return Secrets(self.node, self.secret)

    def close(self) -> tuple[Any, ...]:
        """Return the inputs in order, or raise `DeclError` if a required one has no source."""
        if self._arguments is None:
            node = self.node
            if node.needs:
                require_sources(node.needs, self.inputs, node.type, getattr(node, "fields", ()))
            self._arguments = tuple(map(self.inputs.get, node.needs))
        return self._arguments

    def function(self, mode: Mode) -> Callable[[Any, Run, int], Any]:
        """Return the node's function with the inputs filled in. It raises `Rejected`."""
        arguments, function = self.close(), self.node.function(mode)
        if mode.op is Op.READ and self.node.change_watchers:
            return partial(self._read_input, function)
        return (
            (lambda term, run, depth_left: function(term, run, depth_left, *arguments))
            if arguments
            else function
        )

    def _read_input(self, function: Function, term: Any, run: Run, depth_left: int) -> Any:
        """Read a term, and then run the rules about a change, unless it is stored data."""
        node, what = self.node, reading.get()
        if what is STORED or not may_judge_change(node):
            return function(term, run, depth_left, *self.close())
        before = what if what is not None and what.node is node else None
        read = partial(function, term, run, depth_left, *self.close())
        return with_change_rules(read, node, self.inputs, run, before, ABSENT)

    def call(self, mode: Mode, term: Any, run: Run) -> Any:
        arguments = self._arguments
        if arguments is None:
            arguments = self.close()
        function = self.node.functions.get(mode) or self.node.function(mode)
        try:
            if self.node.change_watchers and mode.op is Op.READ:
                return self._read_input(function, term, run, host.limits.max_depth)
            if arguments:
                return function(term, run, host.limits.max_depth, *arguments)
            return function(term, run, host.limits.max_depth)
        except Rejected as rejected:
            raise rejected.error(self.secrets()) from None

    def write(self, mode: Mode, value: Any, run: Run) -> Any:
        term = self.call(mode, value, run)
        if mode.bson:
            with reporting(self.secrets()):
                require_bson(self.node.type, term)
        return term

    def show(self, value: Any, run: Run) -> Any:
        """Dump a value, with whichever parameters there are."""
        if value is None:
            return None
        arguments = map(self.inputs.get, self.node.needs) if self.node.needs else ()
        function = self.node.functions.get(DUMP) or self.node.function(DUMP)
        try:
            return function(value, run, host.limits.max_depth, *arguments)
        except Rejected as rejected:
            raise rejected.error(self.secrets()) from None

    def document(self, value: Any, run: Run) -> Any:
        """Return the json-doc form of a value, which need not be valid any more."""
        self.close()
        return self.show(value, run.but(storing=True, rereading=True))

    def diff(self, old: Any, new: Any, run: Run, equal: Callable[[Any, Any], bool]) -> Diff | None:
        before, after = self.document(old, run), self.document(new, run)
        return None if equal(old, new) else diff_docs(before, after) or None

    def update(self, stored: Any, changes: Any, old: Inputs, run: Run) -> Any:
        self.close()
        run = run.remembering()
        node, inputs, depth = self.node, self.inputs, host.limits.max_depth
        produce = partial(node.update, stored, changes, old, inputs, run, depth)
        if isinstance(changes, Whole):
            produce = partial(node.read, changes, inputs, run, depth)
        with reporting(self.secrets()):
            return with_change_rules(produce, node, inputs, run, Side(node, stored, old), changes)

    def adopt(self, attribute: Any, run: Run) -> Any:
        self.close()
        with reporting(self.secrets()):
            return self.node.adopt(attribute, self.inputs, run, host.limits.max_depth)
