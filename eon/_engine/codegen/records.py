"""The code generator for records: one straight-line function for each record and mode."""

from __future__ import annotations

from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from eon._engine.codegen.rules import RuleWriter, can_inline
from eon._engine.codegen.source import Expressions, Function, Source
from eon._engine.modes import Mode, Op
from eon._host import host

if TYPE_CHECKING:
    from eon._engine.nodes.record import RecordNode
    from eon._engine.plan import Field
    from eon._engine.rules import BoundRule


def compile_record(record: RecordNode, mode: Mode) -> Function:
    return _RecordWriter(record, mode, complete=True).function()


def _for_incomplete(record: RecordNode, mode: Mode) -> Function:
    return _RecordWriter(record, mode, complete=False).function()


class _RecordWriter:
    """Each field has two variables: what came in (``sku_1``), and what goes out (``sku_2``).

    The usual function is for a ``complete`` term, which has every required key. For any other it
    calls a second one, which looks for each key.
    """

    def __init__(self, record: RecordNode, mode: Mode, *, complete: bool) -> None:
        self.record, self.mode, self.complete = record, mode, complete
        self.out = out = Source(mode, record.type._known_as.name, record.needs)
        self.this = out.constant(record, "record")
        fields = list(record.fields.values())
        self.keys = {field: out.key(field.key) for field in fields}
        self.terms = {field: out.name(field.key) for field in fields}
        self.results = {field: out.name(field.key) for field in fields}
        # Dependants take a sibling's value: the result when reading, the input when writing.
        sources = {record.fields[way.key] for field in fields for way in field.routes.values()}
        self.rules = record.rules.of_value if record.rules and mode.validating else []
        self.values = {
            field: self.results[field] if mode.reading else out.name(field.key)
            for field in fields
            if field in sources or self.rules
        }
        reached = (way.key for field in fields for way in field.routes.values() if way.rest)
        #: For a field that dotted names reach into, the variable for what remains if it fails.
        self.remains = {record.fields[key]: out.name(key) for key in reached if mode.reading}
        self.certain = {field: None for field in fields if complete and not field.optional}
        self.may_lack = {f: None for f in fields if f not in self.certain and self._may_lack(f)}

    def _may_lack(self, field: Field) -> bool:
        optional = field.optional
        if self.mode.op is Op.WRITE and optional and optional.always_has_default:
            return False  # Without the key, the value would not read back as itself.
        return optional is not None or self.mode.op is Op.DUMP

    def function(self) -> Function:
        if self.reads_attributes():
            classes = self.out.constant(self.record.object_classes, "classes")
            with self.out.block(f"if type(term) in {classes} and depth_left > 0"):
                self.open_object()
            with self.out.block("else"):
                self.open()
        else:
            self.open()
        self.count_keys()
        self.out.line("depth_left -= 1")
        self.out.line("rejected = None")
        for [field] in self.record.ordered.values():
            self.field(field)
        self.unknown_keys()
        if self.rules:
            self.run_rules()
        self.close()
        return self.out.compile()

    def open(self) -> None:
        """Make sure of a dict, and take each field's input from it."""
        out = self.out
        with out.block("if type(term) is not dict or depth_left < 1"):
            opener = out.constant(partial(self.record.open, self.mode), "open")
            out.line(f"term = {opener}(term, run, depth_left)")
        if not self.mode.reading and not all(isinstance(key, str) for key in self.record.fields):
            with out.block("if run.storing"):
                out.line(f"raise {self.this}.refuse_keys(term)")
        if self.certain:
            with out.block("try"):
                for field in self.certain:
                    out.line(f"{self.terms[field]} = term[{self.keys[field]}]")
            with out.block("except KeyError"):
                self.hand_over()
        for field in self.keys:
            if field not in self.certain:
                out.line(f"{self.terms[field]} = term.get({self.keys[field]}, ABSENT)")

    def reads_attributes(self) -> bool:
        named = all(isinstance(key, str) and "." not in key for key in self.record.fields)
        showing = self.mode.op is Op.DUMP and self.record.unknown != "keep"
        return showing and named and bool(self.certain)

    def open_object(self) -> None:
        """Take each field's input from an object of a class that `open` has met before."""
        out = self.out
        getter = attrgetter(*(str(field.key) for field in self.certain))
        with out.block("try"):
            names = ", ".join(self.terms[field] for field in self.certain)
            out.line(f"{names} = {out.constant(getter, 'attributes')}(term)")
        with out.block("except AttributeError"):
            self.hand_over()
        for field, term in self.terms.items():
            if field not in self.certain:
                out.line(f"{term} = getattr(term, {self.keys[field]}, ABSENT)")
            with out.block(f"if callable({term})"):
                out.line(f"{term} = {out.constant(host, 'host')}.unwrap({term})")

    def hand_over(self) -> None:
        out = self.out
        other = out.later(partial(_for_incomplete, self.record, self.mode), "incomplete")
        out.line(f"return {other}({self.record.call_arguments('term', out.inputs)})")

    def count_keys(self) -> None:
        """Count the keys that the fields explain, before defaults stand in for any."""
        self.found = str(len(self.certain))
        others = [self.terms[field] for field in self.keys if field not in self.certain]
        if others and self.refuses_unknown():
            self.out.line(f"found = {self.found}")
            for term in others:
                self.out.line(f"found += {term} is not ABSENT")
            self.found = "found"

    def refuses_unknown(self) -> bool:
        if self.mode.reading:
            return self.record.unknown == "reject"
        return self.mode.op is Op.WRITE and self.record.unknown != "keep"

    def field(self, field: Field) -> None:
        out, inputs = self.out, self.inputs(field)
        out.trace(self.keys[field])
        with out.block("try"):
            if field in self.certain:
                self.present(field, inputs)
            else:
                self.default(field, inputs)
                with out.block(f"if {self.terms[field]} is ABSENT"):
                    self.absent(field)
                with out.block("else"):
                    self.present(field, inputs)
        with out.block("except Rejected as child"):
            out.line(f"rejected = note(rejected, {self.keys[field]}, child)")
            if self.mode.reading or field in self.values:
                out.line(f"{self.values.get(field, self.results[field])} = FAILED")
            if field in self.remains:
                out.line(f"{self.remains[field]} = child.remains")

    def present(self, field: Field, inputs: Expressions) -> None:
        field.node.emit(self.out, self.terms[field], self.results[field], inputs)
        if field in self.values and not self.mode.reading:
            self.out.line(f"{self.values[field]} = {self.terms[field]}")

    def absent(self, field: Field) -> None:
        if field in self.may_lack:
            if self.mode.op is Op.WRITE and field.optional and field.optional.has_default:
                # Its default comes from the context, which may or may not have one.
                optional = self.out.constant(field.optional, "optional")
                with self.out.block(f"if {optional}.default({{}}, run) is not ABSENT"):
                    self.out.line(f"raise {self.out.constant(field, 'field')}.missing()")
            result = self.results[field]
            names = dict.fromkeys([result, self.values.get(field, result)])
            self.out.line(f"{' = '.join(names)} = None")
        else:
            self.out.line(f"raise {self.out.constant(field, 'field')}.missing()")

    def inputs(self, field: Field) -> Expressions:
        inputs = {need: self.out.inputs[need] for need in field.passed}
        for need, way in field.routes.items():
            source = self.record.fields[way.key]
            inputs[need] = value = self.values[source]
            if way.rest:
                name = self.out.name(way.rest[-1])
                if source in self.remains:
                    value = f"{self.remains[source]} if {value} is FAILED else {value}"
                lenient = ", False" if self.mode.op is Op.DUMP else ""
                self.out.line(
                    f"{name} = {self.out.constant(way, 'route')}.follow({value}{lenient})"
                )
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
        out = self.out
        if self.record.unknown == "keep":
            out.line(f"kept, rejected = {self.this}.unknown_keys.keep(term, depth_left, rejected)")
        elif self.refuses_unknown():
            with out.block(f"if len(term) != {self.found}"):
                out.line(f"rejected = {self.this}.unknown_keys.refuse(term, rejected)")

    def run_rules(self) -> None:
        """Write each rule inline, for fields that all passed. Beside a failure, they are called."""
        out = self.out
        items = ", ".join(f"{self.keys[field]}: {name}" for field, name in self.values.items())
        self.scene = f"{{{items}}}, {self.inputs_by_need()}, run, rejected"
        with out.block("if rejected is not None"):
            self.call_rules(self.rules)
        with out.block("else"):
            for bound in self.rules:
                if can_inline(bound):
                    self.inline_rule(bound)
                else:
                    self.call_rules([bound])

    def call_rules(self, rules: list[BoundRule]) -> None:
        owner, listed = (self.out.constant(each, "rules") for each in (self.record.rules, rules))
        self.out.line(f"rejected = {owner}.judge_values({listed}, {self.scene})")

    def inline_rule(self, bound: BoundRule) -> None:
        out, rule = self.out, bound.rule
        writer = RuleWriter(out, bound, self.variable, "run.context")
        holds = writer.shortcut()
        finish = f"{out.constant(self.record.rules, 'rules')}.after_miss"
        name = out.constant(bound, type(rule).__name__.lower())
        check = out.constant(rule._after_miss if holds else rule.check, "check")
        with out.block("try"):
            out.line(f"outcome = {check} if {writer.in_doubt(holds)} else None")
        with out.block("except Exception as error"):
            out.line("outcome = error")
        with out.block("if outcome is not None"):
            out.line(f"rejected = {finish}({name}, outcome, {self.scene})")

    def variable(self, key: Any) -> str:
        """Return the expression for a field's value, or for a parameter of the `Rec`."""
        if key in self.record.fields:
            return self.values[self.record.fields[key]]
        return self.out.inputs.get(key) or self.out.constant(None, "nothing")

    def inputs_by_need(self) -> str:
        items = (f"{self.out.constant(need, 'need')}: {v}" for need, v in self.out.inputs.items())
        return f"{{{', '.join(items)}}}"

    def close(self) -> None:
        out = self.out
        items = [f"{key}: {self.results[field]}" for field, key in self.keys.items()]
        with out.block("if rejected is not None"):
            values = f", {{{', '.join(items)}}}" if self.mode.reading else ""
            if self.mode.reading and out.inputs and self.record.change_watchers:
                values += f", {self.inputs_by_need()}"
            out.line(f"raise {self.this}.refusal(rejected{values})")
        items += ["**kept"] if self.record.unknown == "keep" else []
        value = f"{{{', '.join(items)}}}"
        drops_keys = self.mode.op is Op.DUMP and self.record.unknown == "reject"
        if not (self.may_lack or drops_keys):
            out.line(f"return {value}")
            return
        out.line(f"value = {value}")
        for field in self.may_lack:
            with out.block(f"if {self.terms[field]} is ABSENT"):
                out.line(f"del value[{self.keys[field]}]")
        if drops_keys:
            with out.block("if run.rereading and type(term) is dict"):
                out.line(f"value.update({self.this}.unknown_keys.keep(term, depth_left, None)[0])")
        out.line("return value")
