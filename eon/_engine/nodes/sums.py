"""The node of a sum: the first alternative that accepts the term wins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from eon._engine.batches import Batch
from eon._engine.comparing import equal
from eon._engine.modes import DUMP, READ, WRITE, Mode, Op, Run
from eon._engine.nodes.node import Link, Node
from eon._engine.nodes.record import RecordNode
from eon._engine.rejection import Rejected, reject
from eon._equality import same
from eon._errors import show_key
from eon._host import host
from eon._markers import FAILED
from eon._messages import _
from eon._terms import json_kind

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.source import Expressions, Source
    from eon._engine.needs import Inputs
    from eon._engine.schema import Schemas

_SHADOWED = _(
    "Cannot be written: an earlier alternative would read its dump as another value. "
    "Reorder the sum, or make that alternative stricter."
)
_NO_KEYS = _("Must have one of: {alternatives}.")
_NO_FORM = _("Does not fit any of the allowed forms.")

_Attempts = list[tuple[Node, Rejected]]


class SumNode(Node):
    shape = "sum"

    def __init__(self, type: Declaration, alternatives: Sequence[Declaration]) -> None:
        super().__init__(type)
        self._alternatives = alternatives

    def attach(self, link: Link) -> None:
        self.children = [link(alternative) for alternative in self._alternatives]
        others = [child for child in self.children if not child.is_null]
        #: The ``T`` of ``T | None``.
        self.nullable = others[0] if len(others) == 1 and len(self.children) > 1 else None
        self.varies = self.nullable is None

    def emit(self, out: Source, term: str, result: str, inputs: Expressions) -> None:
        """Write ``T | None`` inline, where ``T`` is known to have no use for null."""
        inner = self.nullable
        kinds = inner and inner.json_kinds(dict.fromkeys(inner.needs, FAILED), Run())
        if inner is None or not kinds or "null" in kinds or out.mode.op is Op.TRUST:
            super().emit(out, term, result, inputs)
            return
        with out.block(f"if {term} is None"):
            out.line(f"{result} = None")
        with out.block("else"):
            inner.emit(out, term, result, inputs)

    def evaluate(self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs) -> Any:
        if mode.op is Op.ADOPT and self.nullable is None:
            with suppress(Rejected):
                self._choose(WRITE, term, run, depth_left, inputs)
                return term
        if mode.op is Op.TRUST and term is not None and self.looks_up:
            return self._trust_looking_up(mode, term, run, depth_left, inputs)
        # Only the rules can tell which alternative wins, so nothing is trusted here.
        mode = mode.doing(Op.READ) if mode.op is Op.TRUST else mode
        return self._choose(mode, term, run, depth_left, inputs)[1]

    def _trust_looking_up(
        self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs
    ) -> Any:
        """Load a term whose row may be gone. Only a real choice is worth asking the database."""
        if self.nullable is not None:
            return self.nullable.apply(mode, term, run, depth_left, inputs)
        read = mode.doing(Op.READ)
        with suppress(Rejected):
            return self.apply(read, term, run, depth_left, inputs)
        afresh = run.but(memo=None)
        return Batch(offline=True).call(self.apply, read, term, afresh, depth_left, inputs)

    def _choose(
        self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs
    ) -> tuple[Node, Any]:
        """Return the winning alternative and its result.

        An alternative may fail late, after doing the sums inside it. The next one finds their
        outcomes remembered, so recursive sums cost linear time, not exponential.
        """
        if self.nullable is not None or json_kind(term) not in ("object", "array", None):
            return self._first(mode, term, run, depth_left, inputs)
        if run.memo is None:
            return self._first(mode, term, run.remembering(), depth_left, inputs)
        given = [inputs.get(need) for need in self.needs]
        key = self, mode, id(term), run.wire, run.storing, run.rereading
        # An entry holds its term, so that no other object takes the id.
        seen = run.memo.setdefault(key, (term, []))[1]
        known = (result for had, used, result in seen if had <= depth_left and same(used, given))
        outcome = next(known, None)
        if outcome is None:
            try:
                outcome = self._first(mode, term, run, depth_left, inputs)
            except Rejected as rejected:
                if rejected.too_deep:
                    raise
                outcome = rejected
            seen.append((depth_left, given, outcome))
        if isinstance(outcome, Rejected):
            raise outcome.with_traceback(None)
        return outcome

    def _first(
        self, mode: Mode, term: Any, run: Run, depth_left: int, inputs: Inputs
    ) -> tuple[Node, Any]:
        if mode.op is Op.DUMP:
            return self._dump(term, run, depth_left, inputs)
        if self.nullable is None and any(value is FAILED for value in map(inputs.get, self.needs)):
            raise Rejected
        attempts: _Attempts = []
        for index, child in enumerate(self.children):
            if child.is_null and term is not None:
                continue
            try:
                result = child.apply(mode, term, run, depth_left, inputs)
                if index and not mode.reading:
                    self._require_unshadowed(mode, index, result, term, run, depth_left, inputs)
            except Rejected as rejected:
                if rejected.too_deep:
                    raise
                attempts.append((child, rejected))
            else:
                return child, result
        raise self._explain(attempts, term, run, inputs)

    def _require_unshadowed(
        self,
        mode: Mode,
        index: int,
        term: Any,
        value: Any,
        run: Run,
        depth_left: int,
        inputs: Inputs,
    ) -> None:
        for earlier in self.children[:index]:
            try:
                back = earlier.apply(mode.doing(Op.READ), term, run, depth_left, inputs)
            except Rejected:
                continue
            if not equal(self.children[index], back, value, inputs, run):
                raise reject(self.type, "no_match", value, _SHADOWED)
            return

    def _explain(self, attempts: _Attempts, term: Any, run: Run, inputs: Inputs) -> Rejected:
        """Report the one alternative that fits the term's shape, or else that none matched."""
        if len(attempts) == 1:
            return attempts[0][1]
        for child, rejected in attempts:
            own = rejected.problems and rejected.problems[0].message is _SHADOWED
            if own or (rejected.only("missing_parameter") and _fits(child, term, inputs, run)):
                return rejected
        if term is None:
            return reject(self.type, "null", term)
        fitting = [rejected for child, rejected in attempts if _fits(child, term, inputs, run)]
        # Text such as "0" has the shape of no number, yet an Integer gets past its form.
        fitting = fitting or [rejected for _, rejected in attempts if not rejected.only("invalid")]
        if len(fitting) == 1:
            return fitting[0]
        if isinstance(term, Mapping):
            objects = [each for each in attempts if _fits(each[0], term, inputs, run)]
            if by_keys := self._explain_by_keys(objects, term):
                return by_keys
        names = dict.fromkeys(_label(child) for child in self.children)
        return reject(self.type, "no_match", term, alternatives=", ".join(names))

    def _explain_by_keys(self, attempts: _Attempts, term: Mapping[Any, Any]) -> Rejected | None:
        """Among records, report the one that has most of the term's keys, or else name the keys."""
        bodies = [_body(child) for child, _ in attempts]
        records = [body.fields for body in bodies if isinstance(body, RecordNode)]
        if not records or len(records) < len(attempts):
            return None
        meant = [each for each in attempts if not _misses_a_constant(*each)]
        if len(meant) == 1 and _body(meant[0][0]).fields.keys() & term.keys():
            return meant[0][1]
        needed = [[key for key, field in each.items() if not field.optional] for each in records]
        ranks = [
            (sum(key in term for key in fields), all(key in term for key in keys))
            for fields, keys in zip(records, needed, strict=True)
        ]
        best = max(ranks)
        if best[0] and ranks.count(best) == 1:
            return attempts[ranks.index(best)][1]
        if best[1]:  # No key is missing, so the values are at fault.
            names = ", ".join(dict.fromkeys(_label(child) for child in self.children))
            return reject(self.type, "no_match", term, _NO_FORM, alternatives=names)
        sets = dict.fromkeys(" + ".join(map(show_key, keys)) for keys in needed)
        return reject(self.type, "no_match", term, _NO_KEYS, alternatives=", ".join(sets))

    def _dump(self, value: Any, run: Run, depth_left: int, inputs: Inputs) -> tuple[Node, Any]:
        """Dump a valid value as it is written, and any other by the alternative most like it."""
        if self.nullable is not None:
            return self.nullable, self.nullable.apply(DUMP, value, run, depth_left, inputs)
        try:
            return self._choose(WRITE, value, run, depth_left, inputs)
        except Rejected as rejected:
            if rejected.too_deep:
                raise
            failure = rejected
        likeness = partial(_likeness, value=value, inputs=inputs, run=run)
        for child in sorted(self.children, key=likeness, reverse=True):
            with suppress(Rejected):
                return child, child.apply(DUMP, value, run, depth_left, inputs)
        raise failure

    # Partial updates

    def update(
        self, stored: Any, changes: Any, old: Inputs, new: Inputs, run: Run, depth_left: int
    ) -> Any:
        """Merge into the stored alternative, unless the changes are a whole other one."""
        current = None if stored is None or changes is None else self.narrow(stored, old, run)
        if current is None or "object" not in (current[0].json_kinds(old, run) or ()):
            return self.apply(READ, changes, run, depth_left, new)
        child = current[0]
        if self.nullable is not None:
            return child.update(stored, changes, old, new, run, depth_left)
        if not isinstance(changes, Mapping) or child.shape in ("map", "value"):
            return self.apply(READ, changes, run, depth_left, new)
        declared = _declared_keys(child, stored, old, run)
        try:
            chosen, replacement = self._choose(READ, changes, run, depth_left, new)
        except Rejected:
            chosen, replacement = child, None
        if chosen is not child and not declared.issuperset(changes):
            return replacement
        try:
            merged = child.update(stored, changes, old, new, run, depth_left)
        except Rejected:
            if chosen is child:
                raise
            return replacement
        # The first alternative that accepts still wins, if the changes have made it fit.
        for earlier in self.children[: self.children.index(child)]:
            with suppress(Rejected):
                return earlier.apply(
                    READ, child.redump(merged, new, run, depth_left), run, depth_left, new
                )
        return merged

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        if self.nullable is None:
            return super().refresh(stored, old, new, run, depth_left)
        return (
            stored if stored is None else self.nullable.refresh(stored, old, new, run, depth_left)
        )

    # Structure

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str] | None:
        kinds = [child.json_kinds(inputs, run) for child in self.children]
        known = [each for each in kinds if each is not None]
        return frozenset().union(*known) if len(known) == len(kinds) else None

    def member(self, key: str) -> Node | bool:
        if self.nullable is not None:
            return self.nullable.member(key)
        return any(child.member(key) for child in self.children)

    def narrow(self, value: Any, inputs: Inputs, run: Run) -> tuple[Node, Inputs] | None:
        if value is None:
            return None
        if self.nullable is not None:
            return self.nullable, inputs
        try:
            return self._choose(DUMP, value, run, host.limits.max_depth, inputs)[0], inputs
        except Rejected:
            return None

    def schema(self, schemas: Schemas, inputs: Inputs) -> dict[str, Any]:
        return {"anyOf": [schemas.of(child, inputs) for child in self.children]}


def _fits(node: Node, term: Any, inputs: Inputs, run: Run) -> bool:
    kind, kinds = json_kind(term), node.json_kinds(inputs, run)
    return kind not in ("object", "array") if kinds is None else kind in kinds


def _body(node: Node) -> Any:
    return getattr(node, "body", node)


def _misses_a_constant(node: Node, rejected: Rejected) -> bool:
    """Return whether a term has another value at a key that names this record, as a tag would."""
    fields = _body(node).fields
    return any(
        key in fields and child.only("invalid_choice") and fields[key].node.type.name == "literal"
        for key, child in rejected.children
    )


def _label(node: Node) -> str:
    face = node.type._known_as
    return "object" if "fields" in face._parts else face.name.removesuffix("_of").replace("_", " ")


def _declared_keys(node: Node, value: Any, inputs: Inputs, run: Run) -> set[Any]:
    while not isinstance(node, RecordNode):
        narrowed = node.narrow(value, inputs, run)
        if narrowed is None:
            return set()
        node, inputs = narrowed
    return set(node.fields)


def _likeness(node: Node, value: Any, inputs: Inputs, run: Run) -> tuple[bool, int]:
    """Rank an alternative for a value that none of them finds valid."""
    if node.shape not in ("record", "tagged") or json_kind(value) not in ("object", None):
        return not node.is_null and (json_kind(value) is None or _fits(node, value, inputs, run)), 0
    keys = _declared_keys(node, value, inputs, run)
    if isinstance(value, Mapping):
        return True, 2 * len(keys & value.keys()) - len(keys - value.keys())
    return bool(keys) and all(hasattr(value, str(key)) for key in keys), len(keys)
