"""The code generator for records: one straight-line function for each record and mode."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from eon._engine.modes import Mode, Op
from eon._engine.source import Expressions, Function, Source

if TYPE_CHECKING:
    from eon._engine.record import Field, RecordNode


def compile_record(record: RecordNode, mode: Mode) -> Function:
    return _RecordWriter(record, mode).function()


class _RecordWriter:
    """Each field has two variables: what came in (``sku_1``), and what goes out (``sku_2``)."""

    def __init__(self, record: RecordNode, mode: Mode) -> None:
        self.record, self.mode = record, mode
        self.out = out = Source(mode, record.type._known_as.name, record.needs)
        self.this = out.constant(record, "record")
        fields = list(record.fields.values())
        self.keys = {field: out.key(field.key) for field in fields}
        self.terms = {field: out.name(field.key) for field in fields}
        self.results = {field: out.name(field.key) for field in fields}
        # Dependants take a sibling's value: the result when reading, the input when writing.
        sources = {record.fields[way.key] for field in fields for way in field.routes.values()}
        self.values = {
            field: self.results[field] if mode.reading else out.name(field.key)
            for field in fields
            if field in sources
        }
        self.may_lack = {field: None for field in fields if self._may_lack(field)}

    def _may_lack(self, field: Field) -> bool:
        optional = field.optional
        if self.mode.op is Op.WRITE and optional and optional.always_has_default:
            return False  # Without the key, the value would not read back as itself.
        return optional is not None or self.mode.op is Op.DUMP

    def function(self) -> Function:
        self.open()
        self.fetch()
        for field in self.record.order:
            self.field(field)
        self.unknown_keys()
        self.close()
        return self.out.compile()

    def open(self) -> None:
        out = self.out
        with out.block("if type(term) is not dict or room < 1"):
            opener = out.constant(partial(self.record.open, self.mode), "open")
            out.line(f"term = {opener}(term, run, room)")
        if not self.mode.reading and not all(isinstance(key, str) for key in self.record.fields):
            with out.block("if run.storing"):
                out.line(f"raise {self.this}.refuse_keys(term)")
        out.line("room -= 1")
        out.line("rejected = None")

    def fetch(self) -> None:
        """Take each field's input, and count in ``found`` how many keys that explains."""
        out = self.out
        usual = [field for field in self.keys if not field.optional]
        out.line(f"found = {len(usual)}")
        if usual:
            with out.block("try"):
                for field in usual:
                    out.line(f"{self.terms[field]} = term[{self.keys[field]}]")
            with out.block("except KeyError"):
                for field in usual:
                    self.get(field)
                out.line(f"found = {-len(self.keys) - 1}")
        for field in self.keys:
            if field.optional:
                self.get(field)
                out.line(f"found += {self.terms[field]} is not ABSENT")

    def get(self, field: Field) -> None:
        self.out.line(f"{self.terms[field]} = term.get({self.keys[field]}, ABSENT)")

    def field(self, field: Field) -> None:
        out, term, result = self.out, self.terms[field], self.results[field]
        inputs = self.inputs(field)
        out.trace(self.keys[field])
        with out.block("try"):
            self.default(field, inputs)
            with out.block(f"if {term} is ABSENT"):
                if field in self.may_lack:
                    names = dict.fromkeys([result, self.values.get(field, result)])
                    out.line(f"{' = '.join(names)} = None")
                else:
                    out.line(f"raise {out.constant(field, 'field')}.missing()")
            with out.block("else"):
                field.node.emit(out, term, result, inputs)
                if field in self.values and not self.mode.reading:
                    out.line(f"{self.values[field]} = {term}")
        with out.block("except Rejected as child"):
            out.line(f"rejected = note(rejected, {self.keys[field]}, child)")
            if field in self.values:
                out.line(f"{self.values[field]} = FAILED")

    def inputs(self, field: Field) -> Expressions:
        inputs = {need: self.out.inputs[need] for need in field.passed}
        for need, way in field.routes.items():
            inputs[need] = self.values[self.record.fields[way.key]]
            if way.rest:
                name = self.out.name(way.rest[-1])
                self.out.line(f"{name} = {self.out.constant(way, 'route')}.follow({inputs[need]})")
                inputs[need] = name
        return inputs

    def default(self, field: Field, inputs: Expressions) -> None:
        optional, out = field.optional, self.out
        if optional and optional.has_default and self.mode.reading:
            own = [need for need in optional.arguments.needs if need in inputs]
            given = ", ".join(f"{out.constant(need, 'need')}: {inputs[need]}" for need in own)
            node = out.constant(optional, "optional")
            with out.block(f"if {self.terms[field]} is ABSENT"):
                out.line(f"{self.terms[field]} = {node}.default({{{given}}}, run)")

    def unknown_keys(self) -> None:
        out, policy = self.out, self.record.unknown
        if policy == "keep":
            out.line(f"kept, rejected = {self.this}.keep_unknown(term, room, rejected)")
        elif self.mode.op is Op.WRITE or (policy == "reject" and self.mode.reading):
            with out.block("if len(term) != found"):
                out.line(f"rejected = {self.this}.refuse_unknown(term, rejected)")

    def close(self) -> None:
        out = self.out
        with out.block("if rejected is not None"):
            out.line(f"raise {self.this}.in_order(rejected)")
        items = [f"{key}: {self.results[field]}" for field, key in self.keys.items()]
        items += ["**kept"] if self.record.unknown == "keep" else []
        out.line(f"value = {{{', '.join(items)}}}")
        for field in self.may_lack:
            with out.block(f"if {self.terms[field]} is ABSENT"):
                out.line(f"del value[{self.keys[field]}]")
        out.line("return value")
