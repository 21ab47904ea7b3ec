"""Generates the function that checks a serializer's input: one step for each key.

A step does inline what it is sure of, and leaves all else to the field or to the walk.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

from django.conf import settings
from rest_framework import serializers
from rest_framework.fields import empty

from eon.adapters import ABSENT, Code
from eon_django._columns import empty_term, is_empty
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.model import ColumnField, is_a_choice
from eon_django.rest._serializers.class_plan import Layout
from eon_django.rest._serializers.column_facts import is_stored_plainly, native_class, new_attribute
from eon_django.rest._serializers.progress import Progress
from eon_django.rest._serializers.rule_code import RuleWriter
from eon_django.rest._serializers.shortcuts import read_shortcut, validator_conditions
from eon_django.rest._serializers.unchanged import likeness
from eon_django.rest._serializers.undeclared import known_keys

Action = Literal["create", "update", "patch"]


def input_function(layout: Layout, action: Action) -> Callable[..., dict[str, Any]]:
    """Return ``f(serializer, data, instance)``, which does what ``to_internal_value`` does."""
    if (function := layout.functions.get(action)) is None:
        function = layout.functions[action] = _InputWriter(layout, action).function()
    return function


class _InputWriter:
    def __init__(self, layout: Layout, action: Action) -> None:
        self.layout, self.plan, self.action = layout, layout.plan, action
        self.options, self.stock_fields = layout.plan.options, layout.stock_fields
        self.code = Code(self.plan, self.options.owner.__name__, "serializer, data, instance")
        self.code.namespace["empty"] = empty
        self.typed = self.code.typed_keys()
        #: The keys that have a step, each after those that it takes parameters from.
        self.order: list[str] = []
        for key in (*self.plan.writable, *self.typed):
            self.place(key)
        #: Whether a field with ``source="*"`` may set any column.
        self.spreads = any(not self.plan.infos[key].source for key in self.plan.writable)

    def place(self, key: str) -> None:
        if key not in self.order:
            sources = self.plan.sources(key)
            for other in (*self.plan.writable, *self.typed):
                if other in sources:
                    self.place(other)
            self.order.append(key)

    def function(self) -> Callable[..., dict[str, Any]]:
        code = self.code
        plan, order = code.constant(self.plan, "plan"), code.constant(self.order, "order")
        code.line(
            f"progress = {code.constant(Progress, 'Progress')}(serializer, {plan}, {order}, data)"
        )
        code.line("values, zone = progress.values, None")
        if self.layout.templates:
            code.line("fields = serializer._eon_own_fields().made")
        is_declared = bool(self.typed or self.plan.rules.all)
        if is_declared:
            code.start("serializer._eon_context()", self.plan.rules.all)
        if is_declared and self.options.model and self.action != "create":
            is_row = f"type(instance) is {code.constant(self.options.model, 'model')}"
            code.line(f"row = instance if {is_row} and not instance._state.adding else None")
        code.line("outer, serializer._eon_walk = serializer._eon_walk, progress")
        with code.block("try"):
            if self.options.unknown != "ignore":
                known = code.constant(frozenset(known_keys(self.plan)), "known")
                with code.block(f"if not {known}.issuperset(data)"):
                    code.line("return progress.finish(0)")
            for key in self.order:
                self.step(key)
            self.close()
        with code.block("finally"):
            code.line("serializer._eon_walk = outer")
        return code.compile()

    def close(self) -> None:
        code, keys = self.code, [key for key in self.order if key in self.plan.writable]
        sources = {key: self.plan.infos[key].source for key in self.plan.writable}
        finish = f"return progress.finish({len(self.order)})"
        rules = RuleWriter(code, self.layout, self.action, finish)
        is_flat = all(len(source) == 1 for source in sources.values())
        if is_flat and not code.needs_walk() and rules.can_write():
            with code.block("if progress.walk is None and not progress.errors"):
                code.leave_change_rules(self.plan.rules, finish)
                rules.write()
                if list(sources.items()) == [(key, (key,)) for key in keys]:
                    code.line("return values")
                else:
                    names = code.constant([(k, each[0]) for k, each in sources.items()], "sources")
                    code.line(f"return {{name: values[k] for k, name in {names} if k in values}}")
        code.line(finish)

    def step(self, key: str) -> None:
        name, code = self.plan.info(key).name, self.code
        if key not in self.plan.writable:
            self.unsent_typed(key)
        elif (template := self.layout.templates.get(name)) is None:
            self.field(key, self.stock_fields.get(name))
        else:
            is_like = code.constant(likeness(template, reading=True), "is_unchanged")
            with code.block(f"if {is_like}(fields[{code.key(name)}])"):
                self.field(key, template)
            with code.block("else"):
                self.field(key, None)

    def field(self, key: str, field: Any) -> None:
        if key not in self.typed:
            self.stock(key, field)
        elif type(field) in (EonField, ColumnField) and self.can_inline(key):
            self.typed_field(key, field)
        else:
            self.leave(key, "settle")

    def leave(self, key: str, method: str, *arguments: str) -> None:
        """Write a call of one of the steps of `Progress`. It may run a project's code."""
        code = self.code
        with code.block(f"if progress.{method}({', '.join([code.key(key), *arguments])})"):
            code.line(f"return progress.finish({self.order.index(key) + 1})")
        code.line("zone = None")

    def keep(self, key: str) -> None:
        hook = f"validate_{self.plan.infos[key].name}"
        if getattr(self.options.owner, hook, None) is None:
            self.code.line(f"values[{self.code.key(key)}] = value")
        else:
            self.leave(key, "run_hook", f"getattr(serializer, {self.code.key(hook)})", "value")

    def attempt(self, name: str, expression: str) -> None:
        with self.code.block("try"):
            self.code.line(f"{name} = {expression}")
        with self.code.block("except Exception"):
            self.code.line(f"{name} = ABSENT")

    def fetch(self, field: Any) -> None:
        self.code.line(f"term = data.get({self.code.key(field.field_name)}, empty)")

    def is_skipped_if_absent(self, field: Any) -> bool:
        return self.action == "patch" or (not field.required and field.default is empty)

    # Stock fields

    def stock(self, key: str, field: Any) -> None:
        code = self.code
        is_known = field is not None and self.plan.is_plain(key, field)
        if not is_known or isinstance(field, serializers.HiddenField):
            self.leave(key, "run_field")
            return
        shortcut = read_shortcut(code, field)
        cases = [f"{shortcut.result} if {shortcut.condition}"] if shortcut else []
        if field.allow_null and field.source != "*":
            cases.append("None if term is None")
        if isinstance(field, serializers.CharField) and field.allow_blank:
            cases.append("'' if type(term) is str and not term")
        self.fetch(field)
        self.attempt("value", " else ".join([*cases, "ABSENT"]))
        with code.block("if value is not ABSENT"):
            self.keep(key)
        with code.block("elif term is not empty" if self.is_skipped_if_absent(field) else "else"):
            self.leave(key, "run_field")

    # Typed keys

    def can_inline(self, key: str) -> bool:
        """Return whether a key's type can run without a walk, given plain values."""
        siblings = self.code.siblings(key)
        if siblings is None or self.spreads or not settings.USE_TZ:
            return False
        if self.action == "patch" and not all(map(self.is_sent_whole, siblings)):
            return False
        source = self.plan.info(key).source
        if not self.plan.columns.keys().isdisjoint([key, source[0]]):
            return source == (key,) and native_class(self.plan, key) is not None
        return len(source) == 1

    def is_sent_whole(self, key: str) -> bool:
        """Return whether what a PATCH sends for a key is all of its value."""
        field = self.stock_fields.get(self.plan.info(key).name)
        return field is not None or key not in self.plan.writable

    def is_stored_plainly(self, key: str) -> bool:
        return self.action != "create" and is_stored_plainly(self.plan, key)

    def take(self, siblings: list[str], method: str) -> dict[str, str]:
        """Write the look-up of some siblings, and return the variable of each."""
        names = {key: self.code.name(key) for key in siblings}
        for key, name in names.items():
            if self.is_stored_plainly(key):
                self.code.line(f"{name} = progress.{method}(row, {self.code.key(key)})")
            elif method == "stored":
                self.code.line(f"{name} = ABSENT")
            else:
                self.code.line(f"{name} = values.get({self.code.key(key)}, ABSENT)")
                with self.code.block(f"if isinstance({name}, str) and not {name}"):
                    self.code.line(f"{name} = ABSENT")
        return names

    @contextmanager
    def running_the_type(self, key: str) -> Iterator[None]:
        with self.code.block("try"):
            yield
        with self.code.block("except Rejected as rejected"):
            self.code.line("value = rejected")

    def typed_field(self, key: str, field: Any) -> None:
        code, is_column = self.code, isinstance(field, ColumnField)
        self.fetch(field)
        may_be_absent = not field.required and field.default is empty
        takes_default = may_be_absent and self.action != "patch" and not self.plan.columns
        if takes_default and not field.validators and (default := code.default(key)):
            self.sent_typed(key, field, default)
            return
        with code.block("if term is not empty"):
            self.sent_typed(key, field)
        with code.block("else"):
            if self.action == "patch" or (is_column and may_be_absent):
                self.unsent_typed(key)
            elif may_be_absent and not self.plan.columns and not code.has_default(key):
                code.line("pass")
            else:
                self.leave(key, "settle")

    def sent_typed(self, key: str, field: Any, default: str | None = None) -> None:
        code = self.code
        if (self.action == "patch" and code.merges(key)) or (field._format and field._format.reads):
            self.leave(key, "settle")
            return
        siblings = self.take(code.siblings(key) or [], "current")
        conditions = [f"{name} is not ABSENT" for name in siblings.values()]
        if isinstance(field, ColumnField) or field.validators or not field.allow_null:
            conditions.append("term is not None")
        if getattr(field, "allow_blank", False):
            conditions.append("(not isinstance(term, str) or term.strip())")
        code.line("value = ABSENT")
        with code.block(f"if {' and '.join(conditions) or True}"), self.running_the_type(key):
            if default:
                code.line(f"term = {default} if term is empty else term")
            code.apply(key, "term", "value", siblings)
        self.attempt("passes", self.passes(key, field))
        column = self.plan.columns.get(key)
        if isinstance(field, ColumnField) and field.allow_null and column and column.null:
            with code.block("if term is None"):
                code.line("value, passes = None, True")
        with code.block("if passes is True"):
            self.keep(key)
        with code.block("else"):
            self.leave(key, "settle", "value")

    def passes(self, key: str, field: Any) -> str:
        """Return the condition under which a type's ``value`` passes the field's validators."""
        validators = [each for each in field.validators if each is not is_a_choice]
        conditions = validator_conditions(self.code, validators, "value")
        if conditions is None:
            return "False"
        if (native := native_class(self.plan, key)) is not None:
            conditions.insert(0, f"type(value) is {self.code.constant(native, native.__name__)}")
        else:
            conditions.insert(0, "value is not ABSENT and type(value) is not Rejected")
        if self.action != "create":  # Text that is stored in a former spelling keeps it.
            conditions.append("(type(value) is not str or value == term)")
        if len(validators) < len(field.validators):
            choices = self.code.constant(field._stock.choice_strings_to_values, "choices")
            conditions.append(f"type({choices}[str(value)]) is type(value)")
        return " and ".join(conditions)

    def unsent_typed(self, key: str) -> None:
        """Write the step of a key that was not sent, and keeps what it has unless that is unfit."""
        code, siblings = self.code, self.code.siblings(key)
        is_writable = key in self.plan.writable
        has_default = self.action == "create" and (is_writable or code.has_default(key))
        if has_default and self.stays_empty(key):
            code.line("pass")
            return
        if not (is_writable or self.spreads or code.is_revalidated(key)):
            return
        if siblings is None or has_default or self.spreads or not self.are_independent(key):
            self.leave(key, "settle")
            return
        kept = " and ".join(f"progress.is_kept({code.key(each)})" for each in siblings)
        with code.block(f"if not ({kept or True})"):
            code.line("value = ABSENT")
            if not (self.can_inline(key) and self.is_stored_plainly(key)):
                self.leave(key, "settle")
                return
            old, new = self.take([*siblings, key], "stored"), self.take(siblings, "current")
            stored = old[key]
            known = " and ".join(f"{name} is not ABSENT" for name in (*old.values(), *new.values()))
            with code.block(f"if {known} and {stored} is not None"), self.running_the_type(key):
                code.refresh(key, stored, "value", old, new)
            with code.block(
                f"if value is ABSENT or type(value) is not type({stored}) or value != {stored}"
            ):
                self.leave(key, "settle", "value")

    def stays_empty(self, key: str) -> bool:
        """Return whether a new row's column is left empty, with nothing for its type to check."""
        column, description = self.plan.columns.get(key), self.plan.description(key)
        if column is None or description is None or self.code.has_default(key) or self.spreads:
            return False
        attribute = new_attribute(self.plan, key)
        is_blank = column.blank and is_empty(attribute) and not column.is_relation
        return is_blank and empty_term(attribute, description) is ABSENT

    def are_independent(self, key: str) -> bool:
        """Return whether a key and its siblings change only by their own steps."""
        sources = self.plan.sources(key)
        if sources and self.action != "patch" and not self.plan.columns:
            return False  # A sibling that is not sent is gone.
        columns = [self.plan.columns.get(each) for each in (key, *sources)]
        is_derived = any(column and (column.generated or column.is_relation) for column in columns)
        return not is_derived and all(map(self.is_sent_whole, sources))
