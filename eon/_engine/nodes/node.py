"""`Node`: one use of a type, linked to its parts and ready to compile."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

from eon._engine.arguments import Arguments
from eon._engine.batches import batched
from eon._engine.modes import ADOPT, DUMP, READ, Mode, Op, Run
from eon._engine.needs import Inputs, Need, Origin
from eon._engine.overrides import aliases
from eon._engine.rejection import Rejected, note
from eon._equality import same
from eon._errors import DeclError

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.source import Expressions, Function, Source
    from eon._engine.schema import Schemas

Link = Callable[["Declaration"], "Node"]
Parts = dict[Hashable, tuple["Node", Inputs]]


class Node:
    """A node does not know where it stands: what it takes from there, it lists in `needs`.

    So one node serves every record that holds its type, and recursive types are plain cycles.
    """

    #: "value", "record", "list", "tuple", "map", "sum", "tagged" or "optional".
    shape = "value"
    #: Whether a callback chooses the parts from the term.
    dynamic = False
    #: Whether this is the ``None`` of a sum.
    is_null = False
    #: Whether the term decides what kind of value there is.
    varies = False
    #: Whether it has a rule about a change; if dynamic, whether it may have met one.
    has_change_rules = False

    def __init__(self, type: Declaration) -> None:
        self.type = type
        self.arguments = Arguments(type)
        self.children: list[Node] = []
        self.needs: dict[Need, Origin] = dict(self.arguments.needs)
        self.functions: dict[Mode, Function] = {}
        #: The functions that do a whole list of this node's terms.
        self.loops: dict[Mode, Function] = {}
        #: By feature, such as an overridden method, whether no type at or below this node has it.
        self.plain: dict[str, bool] = {}

    # Linking, in the order that the linker calls these.

    def attach(self, link: Link) -> None:
        """Find the nodes of the parts."""

    def passed_needs(self) -> Iterator[tuple[Need, Origin]]:
        """Yield the needs of the parts that this node does not supply itself."""
        for child in self.children:
            yield from child.needs.items()

    def settle(self) -> None:
        """Finish, now that all needs are known, or raise `DeclError`."""

    def bind_rules(self) -> None:
        """Find what rules name, now that every node can be run, or raise `DeclError`."""
        for each in self.change_watchers if self.shape in ("list", "map") else ():
            if each.has_change_rules and not each.dynamic:
                self.refuse_change_rules(each)

    def refuse_change_rules(self, inner: Node) -> NoReturn:
        raise DeclError(
            f"{type(inner.type._known_as).__name__} has a rule about a change, but stands inside "
            f"{self.type}, where an item has no old value. Put the rule on the whole collection."
        )

    @cached_property
    def change_watchers(self) -> list[Node]:
        """The nodes at or below this one that have a rule about a change, or may choose one."""
        return [each for each in self.reachable() if each.has_change_rules or each.dynamic]

    @cached_property
    def looks_up(self) -> bool:
        """Whether a type at or below this node asks a database, and so gains by a `Batch`."""
        return any(getattr(each.type, "_looks_up", False) for each in self.reachable())

    # Running

    def function(self, mode: Mode) -> Function:
        """Return ``f(term, run, depth_left, *inputs)``, which may raise `Rejected`."""
        try:
            return self.functions[mode]
        except KeyError:
            function = self.compile(mode)
            if mode.validating and self.looks_up:
                function = batched(self, function)
            return self.functions.setdefault(mode, function)

    def compile(self, mode: Mode) -> Function:
        needs, evaluate = tuple(self.needs), self.evaluate

        def function(term: Any, run: Run, depth_left: int, *inputs: Any) -> Any:
            return evaluate(mode, term, run, depth_left, dict(zip(needs, inputs)) if inputs else {})  # noqa: B905

        return function

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        """Do the work of a node that generates no code of its own."""
        raise NotImplementedError

    def apply(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        """Call the node's function with inputs by name."""
        if term is None and mode.op is Op.DUMP:
            return None
        return self.function(mode)(term, run, depth_left, *map(inputs.get, self.needs))

    def emit(self, out: Source, term: str, result: str, inputs: Expressions) -> None:
        """Write statements that set ``result`` from ``term``, or raise `Rejected`."""
        hint = f"{out.mode.op.value}_{self.type._known_as.name}"
        function = out.later(partial(self.function, out.mode), hint)
        call = f"{function}({self.call_arguments(term, inputs)})"
        guard = f"None if {term} is None else " if out.mode.op is Op.DUMP else ""
        out.line(f"{result} = {guard}{call}")

    def call_arguments(self, term: str, inputs: Expressions) -> str:
        return ", ".join(
            [term, "run", "depth_left", *(inputs.get(need, "None") for need in self.needs)]
        )

    def read(self, term: Any, inputs: Inputs, run: Run, depth_left: int) -> Any:
        return self.apply(READ, term, run, depth_left, inputs)

    def adopt(self, attribute: Any, inputs: Inputs, run: Run, depth_left: int) -> Any:
        """Return a valid value as it is. Of anything else, read the parts that are not values."""
        value = self.apply(ADOPT, attribute, run, depth_left, inputs)
        return attribute if same(value, attribute) else value

    # Partial updates

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        """Return a stored value with changes merged in. Only records merge."""
        return self.apply(READ, changes, run, depth_left, new)

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        """Return a stored value, checked again if one of its parameters has changed."""
        if not self.affected(old, new, run):
            return stored
        return self.apply(READ, self.redump(stored, old, run, depth_left), run, depth_left, new)

    def redump(self, stored: Any, inputs: Inputs, run: Run, depth_left: int) -> Any:
        """Return the dump of a stored value, for reading it again."""
        return self.apply(DUMP, stored, run.but(rereading=True), depth_left, inputs)

    def affected(self, old: Inputs, new: Inputs, run: Run) -> bool:
        return not all(same(old.get(need), new.get(need)) for need in self.needs)

    # Looking at structure

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str] | None:
        """Return the JSON types of this node's terms, or ``None`` if they are not known."""
        return None

    def member(self, key: str) -> Node | bool:
        """Return the node of a key in this node's values; else whether there may be such a key."""
        return True

    def narrow(self, value: Any, inputs: Inputs, run: Run) -> tuple[Node, Inputs] | None:
        """Return the node that this one hands the whole of a value to, if any."""
        return None

    def parts(self, value: Any, inputs: Inputs, run: Run) -> Parts | None:
        """Return the node for each key or index of a value."""
        return None

    def schema_notes(self) -> list[str]:
        """Return sentences for the description of the schema."""
        return []

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        """Return the JSON Schema keywords for the node's structure."""
        return {}

    def reachable(self) -> list[Node]:
        """Return this node and all below it."""
        found = [self]
        seen = {self}
        for node in found:
            fresh = [child for child in dict.fromkeys(node.children) if child not in seen]
            seen.update(fresh)
            found += fresh
        return found


def is_password(node: Node) -> bool:
    widgets = (each.widget for each in (*aliases(node.type), node.type))
    return any(getattr(widget, "input_type", widget) == "password" for widget in widgets)


def refresh_items(
    items: Iterable[tuple[Hashable, Node, Any]], old: Inputs, new: Inputs, run: Run, depth_left: int
) -> list[Any]:
    """Refresh the items of a container one by one, so that only what is affected is touched."""
    results, rejected = [], None
    run = run.for_items()
    for key, node, item in items:
        try:
            results.append(node.refresh(item, old, new, run, depth_left))
        except Rejected as child:
            rejected = note_item(rejected, key, child)
    if rejected is not None:
        raise rejected
    return results


def note_item(rejected: Rejected | None, key: Hashable, child: Rejected) -> Rejected:
    """Like `note`, but a parameter that every item lacks is reported once, at the container."""
    if child.only("missing_parameter"):
        raise child
    return note(rejected, key, child)
