"""The node of `Optional`, which only a record takes notice of."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from eon._engine.nodes.node import Link, Node
from eon._errors import DeclError
from eon._markers import ABSENT
from eon._parameters import Context, Ref

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.source import Expressions, Source
    from eon._engine.modes import Mode, Run
    from eon._engine.needs import Inputs
    from eon._engine.schema import Schemas


class OptionalNode(Node):
    shape = "optional"

    def __init__(self, type: Declaration, spec: Declaration) -> None:
        super().__init__(type)
        self._spec = spec
        self.has_default = "default" in type.args
        default = type.args.get("default")
        if isinstance(default, Ref):
            raise DeclError(
                f"{type}: a default is a term, and a Ref gives a value, which would be converted "
                "twice. Fill the key in after checking."
            )
        self.always_has_default = self.has_default and not isinstance(default, Context)

    def attach(self, link: Link) -> None:
        self.inner = link(self._spec)
        self.children = [self.inner]

    def default(self, inputs: Inputs, run: Run) -> Any:
        """Return the term that stands in for an absent key, or `ABSENT`."""
        if not self.has_default:
            return ABSENT
        default = self.arguments.resolve(inputs, run, ABSENT)["default"]
        if default is None and not self.always_has_default:
            return ABSENT
        return default() if callable(default) else default

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        return self.inner.apply(mode, term, run, depth_left, inputs)

    def emit(self, out: Source, term: str, result: str, inputs: Expressions) -> None:
        self.inner.emit(out, term, result, inputs)

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        return self.inner.update(stored, changes, old, new, run, depth_left)

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        return self.inner.refresh(stored, old, new, run, depth_left)

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str] | None:
        return self.inner.json_kinds(inputs, run)

    def member(self, key: str) -> Node | bool:
        return self.inner.member(key)

    def narrow(self, value: Any, inputs: Inputs, run: Run) -> tuple[Node, Inputs]:
        return self.inner, inputs

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        default = self.arguments.constants.get("default", ABSENT) if self.has_default else ABSENT
        return schemas.of(self.inner, inputs) | schemas.default(self.inner, default)
