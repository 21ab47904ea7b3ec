"""The end of a generated function for input: its rules, for input whose fields have all passed.

A value that only the walk can tell is `FAILED` here, and so sends the rules that are left to it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db.models import Model, QuerySet
from rest_framework.serializers import HiddenField

from eon.adapters import ABSENT, FAILED, Code
from eon_django._columns import empty_term, is_empty, to_column
from eon_django._model_rules import PK
from eon_django._stored import get_attribute
from eon_django.rest._serializers.class_plan import Layout
from eon_django.rest._serializers.column_facts import (
    SIMPLE,
    is_set_on_saving,
    is_stored_plainly,
    new_attribute,
)
from eon_django.rest._serializers.list_items import stored_row


class RuleWriter:
    """``finish`` is the statement that leaves the rest to the walk."""

    def __init__(self, code: Code, layout: Layout, action: str, finish: str) -> None:
        self.code, self.layout, self.plan = code, layout, layout.plan
        self.action, self.finish = action, finish

    def can_write(self) -> bool:
        plan = self.plan
        if not plan.rules.all:
            return True
        if plan.has_rules_on_added_fields or not settings.USE_TZ:
            return False
        return self.code.can_judge(plan.rules) and all(map(self.is_plain, plan.rules.keys))

    def is_plain(self, key: str) -> bool:
        """Return whether a key is set by its own field, if at all."""
        plan, column = self.plan, self.plan.columns.get(key)
        if key in plan.relations:
            return not plan.relations[key].is_single
        if key in plan.writable:
            return True
        is_twin = column and not plan.writable.keys().isdisjoint([column.name, column.attname])
        return key == PK or not (column is None or column.generated or is_twin)

    def write(self) -> None:
        code = self.code
        if self.action == "create" and self.plan.rules.all:
            # An item of a nested list may name a stored row, which is then its old value.
            is_nested = "serializer.parent is not None and serializer.parent.parent is not None"
            named = f"{code.constant(stored_row, 'stored_row')}(serializer, data)"
            self.hand_over_if(f"{is_nested} and {named} is not None")
        elif self.plan.rules.all and self.plan.columns:
            self.hand_over_if("row is None")
        for rule in self.plan.rules.all:
            keys = [key for key in self.plan.writable if key in rule.keys]
            if not rule.keys or (self.action != "patch" and any(map(self.is_offered, keys))):
                self.rule(rule)
            elif keys:
                with code.block(f"if {' or '.join(f'{code.key(k)} in values' for k in keys)}"):
                    self.rule(rule)

    def is_offered(self, key: str) -> bool:
        field = self.layout.stock_fields.get(self.plan.infos[key].name)
        return not isinstance(field, HiddenField)

    def hand_over_if(self, condition: str) -> None:
        with self.code.block(f"if {condition}"):
            self.code.line(self.finish)

    def rule(self, rule: Any) -> None:
        code, row = self.code, "row" if self.action != "create" and self.plan.columns else "None"
        new, old = {key: code.name(key) for key in sorted(rule.keys)}, {}
        simple = code.constant(SIMPLE, "simple")
        for key, name in new.items():
            code.line(f"{name} = values.get({code.key(key)}, ABSENT)")
            with code.block(f"if type({name}) not in {simple} or not {name}"):
                code.line(f"{name} = {code.constant(self.seer(key), 'see')}({name}, {row})")
                self.hand_over_if(f"{name} is FAILED")
        if self.action != "create" and rule.is_about_change:
            old = {key: code.name(key) for key in new}
            for key, name in old.items():
                code.line(f"{name} = {code.constant(self.stored_seer(key), 'see')}({row})")
                self.hand_over_if(f"{name} is FAILED")
        code.judge(rule, "outcome", new, old)
        code.line(f"progress.judged[{code.constant(rule, 'rule')}] = outcome")
        self.hand_over_if("outcome is not None")

    # What a rule sees, where that is not simply what was sent

    def seer(self, key: str) -> Callable[[Any, Any], Any]:
        """Return the function from what a field gave, or `ABSENT`, and the row."""
        plan, as_empty, stored = self.plan, self.empty_seer(key), self.stored_seer(key)
        unsent = self.unsent(key)
        is_dated = self.action == "create" and is_set_on_saving(plan.columns.get(key))

        def see(value: Any, row: Any) -> Any:
            if value is ABSENT and key in plan.relations and self.action == "create":
                return []
            if value is ABSENT:
                return stored(row) if unsent is ABSENT else unsent
            if key in plan.relations:
                is_rows = type(value) is list and all(isinstance(each, Model) for each in value)
                return value if is_rows else FAILED
            if is_empty(value):
                return FAILED if is_dated else as_empty(value)
            is_sure = type(value) in SIMPLE or isinstance(value, Model) or key not in plan.columns
            return value if is_sure and not isinstance(value, QuerySet) else FAILED

        return see

    def unsent(self, key: str) -> Any:
        """Return what a key that is not sent is seen as, or `ABSENT` if that is what is stored."""
        plan, info = self.plan, self.plan.info(key)
        is_shown = self.layout.names.get(info.name, True)
        if key == PK and plan.columns:
            return None if self.action == "create" else ABSENT
        if key in plan.relations:
            return FAILED
        if key in plan.writable and info.name not in self.layout.stock_fields and not is_shown:
            return FAILED  # It may be a hidden field, by which the sender sets nothing.
        if key not in plan.columns:
            return FAILED if self.action == "patch" or plan.columns else None
        if self.action != "create":
            return ABSENT if is_shown else FAILED  # As a hash may be.
        if (info.read_only and not info.is_removed) or (
            attribute := new_attribute(plan, key)
        ) is ABSENT:
            return FAILED
        if not is_empty(attribute):
            return attribute if is_stored_plainly(plan, key) else FAILED
        is_supplied = plan.columns[key].blank or key in plan.writable
        return self.empty_seer(key)(attribute) if is_supplied else FAILED

    def empty_seer(self, key: str) -> Callable[[Any], Any]:
        column, description = self.plan.columns.get(key), self.plan.description(key)
        if column is None:
            return lambda value: value
        if description is None:
            return lambda value: to_column(column, ABSENT)
        return lambda value: None if (term := empty_term(value, description)) is ABSENT else term

    def stored_seer(self, key: str) -> Callable[[Any], Any]:
        column, as_empty = self.plan.columns.get(key), self.empty_seer(key)
        is_plain = is_stored_plainly(self.plan, key)

        def see(row: Any) -> Any:
            if row is None or column is None:
                return row.pk if row is not None and key == PK else FAILED
            attribute = getattr(row, column.attname)
            if is_empty(attribute) and (is_plain or column.is_relation):
                return as_empty(attribute)
            if type(attribute) not in SIMPLE:
                return FAILED
            if column.is_relation and key == column.name:
                return get_attribute(row, [key], call=False)
            return attribute if is_plain or column.is_relation else FAILED

        return see
