"""A serializer's rules without a walk, for values that are plain.

It says only that they surely hold. Otherwise the walk runs them, and says what is wrong.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

from django.db import models

from eon.adapters import ABSENT, Rules
from eon.rules import Same
from eon_django._columns import empty_term, to_column
from eon_django._model_rules import PK
from eon_django._stored import get_attribute
from eon_django._timezones import from_django
from eon_django.rest._serializers.plan import SerializerPlan

_PLAIN = frozenset({bool, int, float, str, Decimal, UUID, date, time, timedelta})

Shortcut = Callable[[Any, dict[str, Any], Any], bool]


def rule_shortcut(plan: SerializerPlan, action: str) -> Shortcut | None:
    """Return ``holds(serializer, values, instance)``, or ``None`` if the rules need the walk."""
    rules = plan.rules
    if plan.has_rules_on_added_fields or rules.changing:
        return None
    if not all(_is_set_by_its_own_field(plan, key) for key in rules.keys):
        return None
    running = [each for each in rules.all if not each.keys or each.keys & plan.writable.keys()]
    # A partial update runs a rule only if it sends one of its keys.
    chosen = [[each] for each in running] if action == "patch" else [running]
    groups = [_Group(plan, rules.without(set(rules.all) - set(each)), action) for each in chosen]
    if not all(each.holds for each in groups):
        return None
    model = plan.options.model

    def holds(serializer: Any, values: dict[str, Any], instance: Any) -> bool:
        if instance is None:
            if serializer.parent is not None and serializer.root.instance is not None:
                return False  # It may be an item that names a stored row.
        elif type(instance) is not model or instance._state.adding:
            return False
        return all(each.surely_holds(serializer, values, instance) for each in groups)

    return holds


def _is_set_by_its_own_field(plan: SerializerPlan, key: str) -> bool:
    column: Any = plan.columns.get(key)
    if column is None:
        return key in plan.writable or key in plan.relations or key == PK
    is_automatic = getattr(column, "auto_now", False) or getattr(column, "auto_now_add", False)
    has_twin = any(each != key and each in plan.writable for each in (column.name, column.attname))
    return not (column.generated or column.has_db_default() or is_automatic or has_twin)


class _Group:
    """Some rules that run together."""

    def __init__(self, plan: SerializerPlan, rules: Rules, action: str) -> None:
        keys = {key for each in rules.all for key in each.keys}
        changing = {key for each in rules.all if each.is_about_change for key in each.keys}
        compared = {key for each in rules.all if isinstance(each.rule, Same) for key in each.keys}
        self.holds = rules.compile(keys, is_new=action == "create")
        self._triggers: Collection[str] = keys if action == "patch" else ()
        self._keys = [_Key(plan, key, is_compared=key in compared) for key in keys]
        self._old_keys = [e for e in self._keys if e.key in changing and action != "create"]
        self._has_context = any(each.context for each in rules.all)

    def surely_holds(self, serializer: Any, values: dict[str, Any], instance: Any) -> bool:
        if self._triggers and values.keys().isdisjoint(self._triggers):
            return True
        seen, old = {}, {}
        for each in self._keys:
            value = values.get(each.key, ABSENT)
            if value is ABSENT:
                value = each.unsent(serializer, instance)
            elif type(value) not in _PLAIN or value == "":
                value = each.as_seen(value)
            if value is ABSENT:
                return False
            seen[each.key] = value
        for each in self._old_keys:
            old[each.key] = value = each.stored(instance)
            if value is ABSENT:
                return False
        context = serializer._eon_context() if self._has_context else None
        return self.holds is not None and self.holds(seen, context, old)


class _Key:
    """What `SerializerRules.rule_value` gives for a key; `ABSENT` where that is not plain."""

    def __init__(self, plan: SerializerPlan, key: str, *, is_compared: bool) -> None:
        self.key, self._info, self._is_relation = key, plan.info(key), key in plan.relations
        self._column: Any = plan.columns.get(key)
        record, types = plan.options.model_record, plan.describe(key)
        self._type = (record and record.fields.get(key)) or next(reversed(types), None)
        self._is_pk = key == PK and plan.options.model is not None
        self._is_many = self._is_relation and not plan.relations[key].is_single
        #: `Same` does not see what is stored behind a write-only field.
        self._may_be_hidden = is_compared and key in plan.writable
        self._is_restored = self._type is not None and (
            self._type.widget == "select" or isinstance(self._column, models.JSONField)
        )
        self._on_create = self._default()

    def as_seen(self, value: Any) -> Any:
        if value is None or (type(value) is str and not value):
            if self._column is None:
                return ABSENT if self._is_relation else value
            if self._type is None:
                return to_column(self._column, ABSENT)
            return None if (term := empty_term(value, self._type)) is ABSENT else term
        if type(value) in _PLAIN or isinstance(value, models.Model | Enum):
            return value
        if self._is_relation and type(value) is list:
            return value if all(isinstance(each, models.Model) for each in value) else ABSENT
        return from_django(value) if type(value) is datetime else ABSENT

    def unsent(self, serializer: Any, instance: Any) -> Any:
        if instance is None:
            return [] if self._is_many else self._on_create
        is_hidden = self._may_be_hidden and serializer._eon_peek(self._info.name).write_only
        return ABSENT if is_hidden else self.stored(instance)

    def stored(self, instance: Any) -> Any:
        if self._column is None:
            return instance.pk if self._is_pk else ABSENT
        if self._column.is_relation:
            return self._held(get_attribute(instance, [self.key], call=False))
        return self._held(getattr(instance, self.key))

    def _held(self, attribute: Any) -> Any:
        """A type may make something else of what a column holds, such as a member of an enum."""
        is_restored = self._is_restored and attribute not in (None, "")
        return ABSENT if is_restored else self.as_seen(attribute)

    def _default(self) -> Any:
        column = self._column
        if self._info.read_only:
            return ABSENT  # Its field may have a default.
        if column is None:
            return None
        if not column.has_default():
            return self.as_seen(column.get_default()) if column.blank else ABSENT
        is_converted = column.is_relation or isinstance(column, models.DateField | models.TimeField)
        return ABSENT if is_converted or callable(column.default) else self._held(column.default)
