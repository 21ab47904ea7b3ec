"""The node of a `Prim`: its callbacks, behind its shortcut."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from eon._engine.callbacks import DEFERRED, refuse_result
from eon._engine.codegen.shortcut import inline
from eon._engine.codegen.source import Expressions, Function, Source
from eon._engine.documents import copy_json
from eon._engine.modes import Mode, Op, Run
from eon._engine.needs import Need
from eon._engine.nodes.node import Node
from eon._engine.overrides import override
from eon._engine.rejection import CRASHES, Problem, Rejected, from_callback, reject
from eon._engine.schema import own_schema
from eon._equality import same
from eon._form_text import FormText
from eon._host import host
from eon._markers import FAILED
from eon._messages import _
from eon._spelling import Spelling
from eon._terms import json_kind

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.kinds import PrimType
    from eon._engine.needs import Inputs
    from eon._parameters import Params

_CHANGED = _("Is not a value of this type: checking its dump gives something else.")
_NOT_JSON_READY = _("Cannot be written: {name}.dump() must return JSON data.")
_NOT_IN_BSON = _("Cannot be written: {name}.from_bson() does not undo to_bson().")

_Step = Callable[[Any, "Params", Run, int], Any]


class PrimNode(Node):
    type: PrimType

    def __init__(self, type: Declaration, *, is_null: bool = False) -> None:
        super().__init__(type)
        self.is_null = is_null
        self._normalizes = override(type, "normalize") is not None
        # A type whose `normalize` asks a database has another for loading.
        has_own = hasattr(type, "_normalize_stored")
        self._normalize_stored = "_normalize_stored" if has_own else "normalize"
        self._converts = override(type, "convert") is not None
        self._equals = override(type, "equals") or same
        self._callbacks: dict[Mode, Function] = {}

    def compile(self, mode: Mode) -> Function:
        out = Source(mode, self.type._known_as.name, self.needs)
        self.emit(out, "term", "value", out.inputs)
        out.line("return value")
        return out.compile()

    def emit(self, out: Source, term: str, result: str, inputs: Expressions) -> None:
        if out.mode not in self._callbacks:
            self._callbacks[out.mode] = self._by_callbacks(out.mode)
        slow = out.constant(self._callbacks[out.mode], self.type._known_as.name)
        call = f"{slow}({self.call_arguments(term, inputs)})"
        hook = "shortcut" if out.mode.has_terms else "dump_shortcut"
        short = inline(hook, out, self.arguments, term, inputs)
        if short is None:
            out.line(f"{result} = {call}")
            return
        with out.block("try") if short.may_raise else nullcontext():
            with out.block(f"if {short.condition}"):
                out.line(f"{result} = {term if out.mode.op is Op.ADOPT else short.result}")
            with out.block("else"):
                out.line(f"{result} = {call}")
        if short.may_raise:
            with out.block("except CRASHES"):
                out.line(f"{result} = {call}")

    def _by_callbacks(self, mode: Mode) -> Function:
        step, arguments, needs = self._step(mode), self.arguments, tuple(self.needs)
        fixed, lenient = arguments.fixed, mode.op is Op.DUMP

        def function(term: Any, run: Run, depth_left: int, *values: Any) -> Any:
            if isinstance(term, host.lazy_text):
                term = str(term)
            params = fixed
            if params is None:
                inputs = dict(zip(needs, values, strict=True))
                if lenient:
                    params = arguments.known(inputs, run.context, run.prepared)
                else:
                    params = arguments.resolve(inputs, run, term)
            if run.tracer is not None:
                run.tracer.record(depth_left, self.type, params)
            return step(term, params, run, depth_left)

        return function

    def _step(self, mode: Mode) -> _Step:
        step: _Step = getattr(self, f"_{mode.op.value}")
        if not mode.bson:
            return step
        if not mode.reading:
            return self._write_bson
        return lambda term, params, *rest: step(self._from_bson(term, params), params, *rest)

    # Term to value

    def _read(self, term: Any, params: Params, run: Run, depth_left: int) -> Any:
        type = self.arguments.owner(params) if self.arguments.lifted else self.type
        if isinstance(term, FormText) and not getattr(type, "_reads_form_text", False):
            term = str(term)
        try:
            tidy = type.normalize(term, params) if self._normalizes else term
            if tidy is not term and tidy.__class__ in DEFERRED:
                refuse_result(type, "normalize", tidy)
            verdict = type.validate(tidy, params)
            if verdict is not True and verdict is not tidy and verdict.__class__ in DEFERRED:
                refuse_result(type, "validate", verdict)
            if verdict:
                value = type.convert(tidy, params) if self._converts else tidy
                if value is not tidy and value.__class__ in DEFERRED:
                    refuse_result(type, "convert", value)
                return value
        except Exception as error:
            raise from_callback(error, type, term, params) from None
        raise Rejected(Problem(type, "null" if term is None else "invalid", term, params=params))

    def _trust(self, term: Any, params: Params, run: Run, depth_left: int) -> Any:
        return self._call("convert", self._call(self._normalize_stored, term, params), params)

    def _adopt(self, attribute: Any, params: Params, run: Run, depth_left: int) -> Any:
        try:
            term = self._call("dump", attribute, params)
        except Rejected:
            return self._read(attribute, params, run, depth_left)
        if same(term, attribute):  # As a value and as a term, it is read alike.
            value = self._read(attribute, params, run, depth_left)
            return attribute if self._equal(value, attribute) else value
        try:
            self._write(attribute, params, run, depth_left)
        except Rejected:
            if self._is_converted(term, attribute, params, run, depth_left):
                raise
            return self._read(attribute, params, run, depth_left)
        return attribute

    def _is_converted(
        self, term: Any, attribute: Any, params: Params, run: Run, depth_left: int
    ) -> bool:
        """Return whether something has a value's form, and only breaks a rule.

        Read as a term, 50 cents that are too few would become 50 euros.
        """
        try:
            return self._equal(self._trust(term, params, run, depth_left), attribute)
        except Rejected:
            return False

    def _from_bson(self, term: Any, params: Params) -> Any:
        if isinstance(term, int) and not isinstance(term, bool):
            term = int(term)  # BSON gives a long as a subclass.
        return self._call("from_bson", term, params)

    def _call(self, callback: str, term: Any, params: Params) -> Any:
        try:
            result = getattr(self.arguments.owner(params), callback)(term, params)
        except Exception as error:
            raise from_callback(error, self.type, term, params) from None
        if result is not term and result.__class__ in DEFERRED:
            refuse_result(self.type, callback, result)
        return result

    # Value to term

    def _write(self, value: Any, params: Params, run: Run, depth_left: int) -> Any:
        term = self._call("dump", value, params)
        try:
            back = self._read_back(term, value, params, run, depth_left)
        except Rejected as rejected:
            for problem in rejected.problems:
                problem.blames_dump = self._converts and problem.code == "invalid"
            raise
        if not self._equal(back, value):
            raise Rejected(
                Problem(self.type, "invalid", value, _CHANGED, blames_dump=self._converts)
            )
        return self._json_ready(term, depth_left) if run.storing else term

    def _read_back(self, term: Any, value: Any, params: Params, run: Run, depth_left: int) -> Any:
        """Read a value's term, in the former spelling if that is the one it has."""
        back = self._read(term, params, run, depth_left)
        if type(back) is str and back != value:
            return Spelling.STORED.call(self._read, term, params, run, depth_left)
        return back

    def _write_bson(self, value: Any, params: Params, run: Run, depth_left: int) -> Any:
        self._write(value, params, run, depth_left)
        term = self._call("to_bson", value, params)
        back = self._read_back(self._from_bson(term, params), value, params, run, depth_left)
        if not self._equal(back, value):
            raise reject(self.type, "invalid", value, _NOT_IN_BSON, name=type(self.type).__name__)
        return deepcopy(term) if isinstance(term, dict | list) else term

    def _dump(self, value: Any, params: Params, run: Run, depth_left: int) -> Any:
        """Dump what is stored, which may be a term, or no longer valid."""
        if value is None:
            return None
        try:
            term = self._call("dump", value, params)
        except Rejected:
            try:
                term = self._call("dump", self._read(value, params, run, depth_left), params)
            except Rejected:
                return self._json_ready(value, depth_left)
        else:
            if run.rereading and self._converts:
                self._require_undone(term, value, params, run, depth_left)
        return self._json_ready(term, depth_left) if run.storing else term

    def _require_undone(
        self, term: Any, value: Any, params: Params, run: Run, depth_left: int
    ) -> None:
        """Refuse a dump that reading would convert into another value."""
        try:
            back = Spelling.STORED.call(self._trust, term, params, run, depth_left)
        except Rejected:
            return  # Reading it will say what is wrong.
        if not self._equal(back, value):
            raise Rejected(Problem(self.type, "invalid", value, _CHANGED, blames_dump=True))

    def _json_ready(self, term: Any, depth_left: int) -> Any:
        try:
            return copy_json(self.type, term, depth_left, any_text=True)
        except Rejected as rejected:
            if rejected.too_deep:
                raise
            name = type(self.type).__name__
            raise reject(self.type, "invalid", term, _NOT_JSON_READY, name=name) from None

    def _equal(self, a: Any, b: Any) -> bool:
        try:
            return bool(self._equals(a, b))
        except CRASHES:
            return False

    # Structure

    def refresh(self, stored: Any, old: Inputs, new: Inputs, run: Run, depth_left: int) -> Any:
        params = self.type._params
        for name, need in self.arguments.sources.items():
            is_lacking = isinstance(need, Need) and params[name].required and old.get(need) is None
            if is_lacking and self.affected(old, new, run):  # Then there is no old dump to read.
                return self.adopt(stored, new, run, depth_left)
        return super().refresh(stored, old, new, run, depth_left)

    def affected(self, old: Inputs, new: Inputs, run: Run) -> bool:
        if any(new.get(need) is FAILED for need in self.needs):
            return True
        if all(old.get(need) is new.get(need) for need in self.needs):
            return False
        return not same(*(self.arguments.known(each, run.context) for each in (old, new)))

    def json_kinds(self, inputs: Inputs, run: Run) -> frozenset[str] | None:
        schema = own_schema(self, inputs, run.context)
        if "type" in schema:
            kinds = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
            return frozenset("number" if kind == "integer" else kind for kind in kinds)
        members = [schema["const"]] if "const" in schema else schema.get("enum")
        return None if members is None else frozenset(json_kind(m) or "" for m in members)

    def member(self, key: str) -> Node | bool:
        kinds = self.json_kinds(dict.fromkeys(self.needs, FAILED), Run())
        return self._converts or kinds is None or "object" in kinds


class AnyNode(PrimNode):
    """A `Prim` whose terms are any JSON data, which is copied within the limit on depth."""

    def _read(self, term: Any, params: Params, run: Run, depth_left: int) -> Any:
        return super()._read(copy_json(self.type, term, depth_left), params, run, depth_left)

    def _trust(self, term: Any, params: Params, run: Run, depth_left: int) -> Any:
        return super()._trust(copy_json(self.type, term, depth_left), params, run, depth_left)

    def _write_bson(self, value: Any, params: Params, run: Run, depth_left: int) -> Any:
        return self._write(value, params, run, depth_left)

    def _dump(self, value: Any, params: Params, run: Run, depth_left: int) -> Any:
        return copy_json(self.type, self._call("dump", value, params), depth_left, any_text=True)
