"""The nodes of `TupleOf` and `MapOf`."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from eon._engine.documents import TEXT_KEYS
from eon._engine.modes import READ, Mode, Op, Run
from eon._engine.modes import mode as get_mode
from eon._engine.nodes.lists import ListNode
from eon._engine.nodes.node import Link, Node, Parts, note_item, refresh_items
from eon._engine.nodes.record import not_an_object, open_record
from eon._engine.rejection import Rejected, from_callback, reject, too_deep
from eon._equality import same
from eon._errors import DeclError
from eon._markers import FAILED
from eon._messages import NOT_A_LIST, _
from eon._terms import has_colliding_hashes

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.needs import Inputs
    from eon._engine.schema import Schemas

_NOT_A_TUPLE = _("Must be a tuple.")
_LENGTH = _("Must be a list of length {length}.")
_REPEATED_KEY = _("Must not mean the same as an earlier key.")


def require_hashable(node: Node, owner: Declaration, role: str) -> None:
    """Raise `DeclError` if a node's values cannot be in a set, or be keys."""
    if any(each.shape in ("record", "list", "map", "tagged") for each in node.reachable()):
        raise DeclError(f"{owner}: {role} cannot be records, lists or maps. Use ListOf.")


class TupleNode(Node):
    shape = "tuple"

    def __init__(self, type: Declaration, specs: Sequence[Declaration]) -> None:
        super().__init__(type)
        self._specs = specs

    def attach(self, link: Link) -> None:
        self.children = [link(spec) for spec in self._specs]

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        if not isinstance(term, tuple if mode.op is Op.WRITE else (list, tuple)):
            raise reject(self.type, "invalid", term, NOT_A_LIST if mode.reading else _NOT_A_TUPLE)
        if depth_left < 1:
            raise too_deep(self.type, term)
        if len(term) != len(self.children):
            code = "min_length" if len(term) < len(self.children) else "max_length"
            raise reject(self.type, code, term, _LENGTH, length=len(self.children))
        results, rejected = [], None
        for index, (child, item) in enumerate(zip(self.children, term, strict=True)):
            if run.tracer is not None:
                run.tracer.enter(depth_left - 1, index)
            try:
                results.append(child.apply(mode, item, run, depth_left - 1, inputs))
            except Rejected as failure:
                rejected = note_item(rejected, index, failure)
        if rejected is not None:
            raise rejected
        return tuple(results) if mode.reading else results

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        if self.parts(stored, old, run) is None or depth_left < 1:
            return super().refresh(stored, old, new, run, depth_left)
        items = zip(range(len(stored)), self.children, stored, strict=True)
        return tuple(refresh_items(items, old, new, run, depth_left - 1))

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str]:
        return frozenset({"array"})

    def member(self, key: str) -> Node | bool:
        return key.isdecimal() and int(key) < len(self.children) and self.children[int(key)]

    def parts(self, value: Any, inputs: Inputs, run: Run) -> Parts | None:
        if not isinstance(value, tuple) or len(value) != len(self.children):
            return None
        return {index: (child, inputs) for index, child in enumerate(self.children)}

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        return {
            "type": "array",
            "prefixItems": [schemas.of(child, inputs) for child in self.children] or None,
            "minItems": len(self.children),
            "maxItems": len(self.children),
        }


class MapNode(Node):
    """Keys are text on the wire: one whose dump is a number or a boolean is spelled as in JSON."""

    shape = "map"

    def __init__(self, type: Declaration, key: Declaration, value: Declaration) -> None:
        super().__init__(type)
        self._specs = key, value

    def attach(self, link: Link) -> None:
        self.children = self.keys, self.values = [link(spec) for spec in self._specs]

    def settle(self) -> None:
        require_hashable(self.keys, self.type, "keys")

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        if not isinstance(term, Mapping):  # Not pairs, or a list might be taken for a map.
            raise not_an_object(self.type, term)
        entries = open_record(self.type, mode, term, run, depth_left)
        run = run.for_items() if self.needs else run
        rejected = self._measure(entries, run, inputs) if mode.validating else None
        key_mode = get_mode(mode.op, False, mode.traced)
        pairs = []
        for key, item in entries.items():
            if run.tracer is not None:
                run.tracer.enter(depth_left - 1, key)
            name = None
            try:
                name = self._key(key_mode, key, run, depth_left - 1, inputs)
            except Rejected as failure:
                rejected = note_item(rejected, key, failure)
            try:
                pairs.append(
                    (key, name, self.values.apply(mode, item, run, depth_left - 1, inputs))
                )
            except Rejected as failure:
                rejected = note_item(rejected, key, failure)
        if rejected is not None:
            raise rejected
        return self._gather(pairs, term)

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        if not isinstance(stored, Mapping) or depth_left < 1 or not self.affected(old, new, run):
            return super().refresh(stored, old, new, run, depth_left)
        if rejected := self._measure(stored, run, new):
            raise rejected
        items = [
            (k, *part) for k, v in stored.items() for part in ((self.keys, k), (self.values, v))
        ]
        fresh = refresh_items(items, old, new, run, depth_left - 1)
        return self._gather(list(zip(stored, fresh[::2], fresh[1::2], strict=True)), stored)

    def _measure(self, entries: Mapping[Any, Any], run: Run, inputs: Inputs) -> Rejected | None:
        params = self.arguments.resolve(inputs, run, entries)
        try:
            self.type._measure(len(entries), params)  # type: ignore[attr-defined]
        except Exception as error:
            return from_callback(error, self.type, entries, params)
        return None

    def _key(self, mode: Mode, key: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        name = self.keys.apply(mode, key, run, depth_left, inputs)
        if mode.reading or isinstance(name, str):
            return name
        if not isinstance(name, int | float):
            raise reject(self.type, "invalid", str(name), TEXT_KEYS)
        text = json.dumps(name)
        checked = mode.validating and run.storing
        if checked and not same(self.keys.apply(READ, text, run, depth_left, inputs), key):
            raise reject(self.type, "invalid", key, TEXT_KEYS)
        return text

    def _gather(self, pairs: list[tuple[Any, Any, Any]], term: Any) -> dict[Any, Any]:
        try:
            if has_colliding_hashes(name for _, name, _ in pairs if type(name) is not str):
                raise reject(self.type, "too_large", term)
        except TypeError:
            raise reject(self.type, "invalid", term, TEXT_KEYS) from None
        result, rejected = {}, None
        for key, name, item in pairs:
            if name in result:
                rejected = note_item(rejected, key, reject(self.type, "unique", key, _REPEATED_KEY))
            result[name] = item
        if rejected is not None:
            raise rejected
        return result

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str]:
        return frozenset({"object"})

    def member(self, key: str) -> Node | bool:
        kinds = self.keys.json_kinds(dict.fromkeys(self.keys.needs, FAILED), Run())
        return (kinds is None or "string" in kinds) and self.values

    def parts(self, value: Any, inputs: Inputs, run: Run) -> Parts | None:
        return dict.fromkeys(value, (self.values, inputs)) if isinstance(value, dict) else None

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        textual = self.keys.json_kinds(inputs, schemas.run) == frozenset({"string"})
        return {
            "type": "object",
            "propertyNames": schemas.of(self.keys, inputs) if textual else None,
            "additionalProperties": schemas.of(self.values, inputs),
        }


class SetNode(ListNode):
    def settle(self) -> None:
        if self.body is not None:
            require_hashable(self.body, self.type, "the items of a set")
