"""Checks of what types take their parameters from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from rest_framework.serializers import Serializer

import eon
from eon.adapters import Decl, Description, Plan, describe
from eon_django._columns import DocumentColumn, columns
from eon_django._decls import has_fixed_fields
from eon_django._expressions import input_columns
from eon_django._uses import Use, all_uses
from eon_django.checks._classes import Apps, is_in, label, meta_option, model_of
from eon_django.checks._settings import suggestion
from eon_django.forms._base_field import TypedField
from eon_django.rest import EonField
from eon_django.rest._serializers.discovery import may_add_fields


def check_sources(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    found: list[checks.CheckMessage] = []
    for use in all_uses():
        if is_in(app_configs, use.owner) and (plan := plan_of(use)):
            found += [*_dangling_refs(use, plan), *_circles(use, plan)]
    return found


def plan_of(use: Use) -> Plan | None:
    """Return a use among its siblings, or ``None`` if it has none or `eon.E001` reports it."""
    if not use.siblings:
        return None
    try:
        spec = use.spec()
        is_decl = use.part in ("eon_decl", "Meta.decl", "fields")
        record = spec if is_decl and has_fixed_fields(describe(spec)) else {use.part: spec}
        return Plan([Decl(record, {name: name for name in use.siblings})])
    except (eon.DeclError, ImproperlyConfigured):
        return None


def _dangling_refs(use: Use, plan: Plan) -> Iterator[checks.CheckMessage]:
    for key, paths in plan.taken.items():
        if plan.describe(key):
            continue  # Its value is what its type makes of it, and the plan has looked at that.
        for path in sorted(paths):
            if miss := _first_miss(_sibling(use.owner, key), path):
                owner, step, names = miss
                yield checks.Warning(
                    f"{use.part}: Ref({'.'.join((key, *path))!r}) names nothing: "
                    f"{owner} has no {step!r}.",
                    suggestion(step, names, "It has")
                    + " If it is added at run time, as an annotation is, silence this warning.",
                    label(use.owner),
                    "eon.W006",
                )


def _sibling(cls: Any, name: str) -> Any:
    """Return what is known of a sibling's values: a model, a serializer class or a type."""
    fields = getattr(cls, "_declared_fields", None) or getattr(cls, "declared_fields", {})
    if name in fields:
        return _behind_field(fields[name])
    model = model_of(cls)
    return None if model is None else _members(model).get(name)


def _behind_field(field: Any) -> Any:
    if isinstance(field, EonField | TypedField):
        return _described(field.type)
    if isinstance(field, Serializer):
        return None if may_add_fields(type(field)) else type(field)
    return getattr(getattr(field, "queryset", None), "model", None)


def _described(spec: Any) -> Description | None:
    try:
        return describe(spec)
    except eon.DeclError:
        return None  # That is `eon.E001`.


def _members(holder: Any) -> Mapping[str, Any]:
    """Return the fields of a model, a serializer class or a record, and what is known of each."""
    if isinstance(holder, Description):
        return {str(key): part for key, part in holder.fields.items()}
    members: dict[str, Any] = {}
    for name, column in columns(model).items() if (model := model_of(holder)) else ():
        if isinstance(column, DocumentColumn):
            members[name] = _described(column.type)
        else:
            members[name] = column.related_model if name != column.attname else None
    if issubclass(holder, Serializer):
        if (decl := meta_option(holder, "decl")) and (record := _described(decl)):
            members |= _members(record)
        for name, field in holder._declared_fields.items():
            head, _dot, rest = (field.source or name).partition(".")
            members[head] = None if rest else _behind_field(field)
    return members


def _is_open(holder: Any, step: str) -> bool:
    """Return whether values may have a member that `_members` does not list."""
    if isinstance(holder, Description):
        if holder.shape in ("sum", "tagged"):
            return any(_first_miss(each, [step]) is None for each in holder.items)
        return not has_fixed_fields(holder) or holder.unknown == "keep"
    if not isinstance(holder, type):
        return True
    decl = meta_option(holder, "decl")
    if decl is not None and _is_open(_described(decl), step):
        return True
    if (model := model_of(holder)) and hasattr(model, step):
        return True
    fields = getattr(holder, "_declared_fields", {}).values()
    return meta_option(holder, "unknown") == "keep" or any(each.source == "*" for each in fields)


def _first_miss(holder: Any, path: Sequence[str]) -> tuple[str, str, list[str]] | None:
    """Return who lacks which step of a path, and what it has instead."""
    for step in path:
        if not isinstance(holder, Description | type):
            break
        members = _members(holder)
        if step not in members and not _is_open(holder, step):
            name = str(holder.type) if isinstance(holder, Description) else holder.__name__
            return name, step, list(members)
        holder = members.get(step)
    return None


def _circles(use: Use, plan: Plan) -> Iterator[checks.CheckMessage]:
    model = model_of(use.owner)
    named = {} if model is None else columns(model)
    for name, column in named.items():
        if not (column.generated and name in plan.taken):
            continue
        needed = [name]
        for key in needed:
            is_generated = key in named and named[key].generated
            inputs = [each.name for each in input_columns(named[key])] if is_generated else []
            needed += sorted({*inputs, *plan.sources(key)}.difference(needed))
        if asking := next((key for key in needed if name in plan.sources(key)), None):
            yield checks.Warning(
                f"{use.part}: {asking} takes a parameter from {name}, which is computed from "
                f"{asking}, so it is checked against the old {name}.",
                f"Give {name} a type of its own, or state the rule in a CheckConstraint.",
                label(use.owner),
                "eon.W013",
            )
