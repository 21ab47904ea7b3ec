"""What the rules see of a serializer's input, and of the rows behind it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db.models import Model
from rest_framework.serializers import HiddenField, ListSerializer

from eon.adapters import ABSENT, FAILED, Partial, Rules
from eon_django._relations import Relation, as_row
from eon_django._rule_walk import RuleWalk
from eon_django._stored import stored_value
from eon_django.rest._instance import UNKNOWN
from eon_django.rest._secrets import is_secret
from eon_django.rest._serializers.list_items import stored_row
from eon_django.rest._serializers.plan import SerializerPlan
from eon_django.rest._serializers.rules import bind_rules


class SerializerRules(RuleWalk):
    """The part of `SerializerWalk` that answers the rules."""

    plan: SerializerPlan
    serializer: Any
    data: Mapping[Any, Any] | None
    instance: Any
    writable: Mapping[str, Any]
    values: dict[str, Any]

    def rules(self) -> Rules:
        plan = self.plan
        if not plan.has_rules_on_added_fields:
            return plan.rules
        return bind_rules(plan, {**self.serializer.fields, **plan.options.declared})

    @cached_property
    def relations(self) -> Mapping[Any, Relation]:
        return self.plan.relations

    def offers(self, key: Any) -> bool:
        is_open = self.data is not None and key in self.writable
        return is_open and not isinstance(self.writable[key], HiddenField)

    def is_write_only(self, key: Any) -> bool:
        return key in self.writable and bool(self.writable[key].write_only)

    def hides(self, key: Any) -> bool:
        return key in self.writable and is_secret(self.writable[key])

    def label(self, key: Any, rest: tuple[str, ...]) -> str | None:
        own = self.field_key(key) or key
        return (
            ".".join((self.plan.infos[own].alias or self.plan.infos[own].name, *rest))
            if own in self.plan.infos
            else None
        )

    # What is stored

    @cached_property
    def _before(self) -> Any:
        """What this input changes. A complete item of a list has the row that its key names."""
        stored = stored_row(self.serializer, self.data) if self.creating else self.instance
        return None if stored is UNKNOWN else stored

    def has_old_values(self) -> bool:
        return self._before is not None

    def before_change(self, key: Any) -> Any:
        if not self.creating:
            return self.old_value(key)
        if key in self.columns and isinstance(self._before, Model):
            return self.stored_in(self._before, key)
        return stored_value(self._before, self.plan.info(key).source, self.description(key))

    def old_row(self) -> Any:
        return self._before if isinstance(self._before, Model) else self.row

    # What will be

    def rule_value(self, key: Any) -> Any:
        is_kept = self.creating and self._before is not None and key in self.columns
        if is_kept and not self.is_touched(key):
            return self.rule_old_value(key)
        value, column = super().rule_value(key), self.columns.get(key)
        if column is not None and column.is_relation and isinstance(value, Mapping):
            stored = getattr(self.old_row(), key, None)
            return as_row(column.related_model, self.values.get(key, value), stored)
        return value

    def related_rows(self, key: Any) -> Any:
        relation, value = self.relations[key], self.remains(key) if self.is_touched(key) else ABSENT
        if value is FAILED or isinstance(value, Partial):
            return FAILED
        given = self.values.get(key, ABSENT)
        if value is ABSENT or given is ABSENT:
            return relation.stored(self.old_row())
        if relation.is_single:
            return as_row(relation.model, given, relation.stored(self.old_row()))
        items = list(given or ())
        stored = self._stored_items(self.writable.get(key), len(items))
        return [as_row(relation.model, *pair) for pair in zip(items, stored, strict=True)]

    def _stored_items(self, field: Any, count: int) -> list[Any]:
        sent = field.get_value(self.data or {}) if isinstance(field, ListSerializer) else None
        if not isinstance(sent, list) or len(sent) != count:
            return [None] * count
        return [stored_row(field.child, each) for each in sent]
