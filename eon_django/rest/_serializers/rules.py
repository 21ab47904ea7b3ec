"""The rules of a serializer, its decl and its model, among the keys of its plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum
from functools import partial
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

import eon
from eon.adapters import Facts, RuleList, Rules, as_rules
from eon_django._columns import columns
from eon_django._model_rules import PK, class_rules, key_facts, meta_rules, model_facts
from eon_django._relations import Relation, relations
from eon_django._timezones import from_django
from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.discovery import may_add_fields

_SCALARS = (
    *(serializers.BooleanField, serializers.CharField, serializers.ChoiceField),
    *(serializers.DateField, serializers.DateTimeField, serializers.TimeField),
    *(serializers.DecimalField, serializers.FloatField, serializers.IntegerField),
    *(serializers.DurationField, serializers.UUIDField),
)


def relation_keys(plan: Any) -> dict[str, Relation]:
    """Return a model's relations by key: that of the field which sets one, if there is one."""
    model, found = plan.options.model, {}
    for name, relation in relations(model).items() if model else ():
        own = [k for k, info in plan.infos.items() if info.source == (name,)]
        writing = [
            key for key in own if not (plan.infos[key].read_only or plan.infos[key].is_removed)
        ]
        for key in [*writing, *(each for each in own if each not in writing)] or [f"{name} (rows)"]:
            found[key] = relation
    return found


def bind_rules(plan: Any, fields: Mapping[str, Any]) -> Rules:
    """``fields`` say what a condition's constants mean where no column or type does."""
    owner, model, lists = plan.options.owner, plan.options.model, []
    names = {key: key for key, info in plan.infos.items() if info.name == key}
    if model is not None:
        of_model = {name: name for name in (*plan.columns, PK)}
        of_model |= {relation.name: key for key, relation in reversed(plan.relations.items())}
        lists.append(RuleList(class_rules(model), f"{model.__name__}.eon_rules", of_model))
        names |= of_model
    own, meta = meta_rules(owner), plan.options.meta
    if meta is not getattr(owner, "Meta", None):  # This one serializer has its own.
        added = as_rules(getattr(meta, "rules", None) or (), "Meta.rules", is_reserved=False)
        own = tuple(dict.fromkeys([*own, *added]))
    lists.append(RuleList(own, f"{owner.__name__}.Meta.rules", names | plan.keys))
    return Rules(plan, lists, partial(_facts, plan, fields))


def _facts(
    plan: Any, fields: Mapping[str, Any], key: str, rest: Sequence[str], of_items: bool
) -> Facts:
    model = plan.options.model
    if key in plan.relations:
        return model_facts(model, plan.relations[key].name, rest, of_items)
    if key in plan.columns or (model is not None and key == PK):
        return model_facts(model, key, rest, of_items)
    is_fixed = not may_add_fields(plan.options.owner)
    return _field_facts(fields.get(plan.info(key).name), rest, of_items, is_fixed=is_fixed)


def _field_facts(field: Any, rest: Sequence[str], of_items: bool, *, is_fixed: bool) -> Facts:
    if field is None or isinstance(field, EonField):
        return Facts()
    if of_items:
        field = getattr(field, "child_relation", None) or getattr(field, "child", field)
    if isinstance(field, serializers.RelatedField):
        return _related_facts(field, rest, of_items)
    if isinstance(field, serializers.Serializer) and rest:
        return _nested_facts(type(field), rest, of_items)
    if rest or not isinstance(field, _SCALARS):
        return Facts(takes_null=None if rest else field.allow_null)
    is_boolean = isinstance(field, serializers.BooleanField)
    return Facts(field.allow_null, is_boolean, partial(_field_constant, field, is_fixed))


def _related_facts(field: Any, rest: Sequence[str], of_items: bool) -> Facts:
    model = getattr(field.queryset, "model", None)
    if model is None:
        return Facts(is_outside=bool(rest))
    if rest:
        return model_facts(model, rest[0], rest[1:], of_items)._replace(is_outside=True)
    return key_facts(columns(model).get(getattr(field, "slug_field", "")) or model._meta.pk)


def _nested_facts(cls: Any, rest: Sequence[str], of_items: bool) -> Facts:
    meta, is_fixed = getattr(cls, "Meta", None), not may_add_fields(cls)
    for name, field in cls._declared_fields.items():
        if (field.source or name) == rest[0]:
            return _field_facts(field, rest[1:], of_items, is_fixed=is_fixed)
    if hasattr(meta, "model"):
        return model_facts(cls.Meta.model, rest[0], rest[1:], of_items)
    has_paths = any(
        "." in (f.source or "") or f.source == "*" for f in cls._declared_fields.values()
    )
    if is_fixed and not (has_paths or hasattr(meta, "decl")):
        raise eon.DeclError(f"{cls.__name__} has no field with the source {rest[0]!r}.")
    return Facts()


def _field_constant(field: Any, is_fixed: bool, constant: Any) -> Any:
    constant = constant.value if isinstance(constant, Enum) else constant
    try:
        return from_django(field.to_internal_value(constant))
    except ValidationError:
        if isinstance(field, serializers.ChoiceField) and not is_fixed:
            return constant  # Its choices may be set for each request.
        raise ValueError("Its field refuses that.") from None
