"""Checks of stock serializers that keep a model's types from being checked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.core import checks
from rest_framework.serializers import ALL_FIELDS, ModelSerializer

from eon.adapters import Plan
from eon_django._columns import columns
from eon_django._uses import all_uses
from eon_django.checks._classes import Apps, label, meta_option, model_of, project_classes
from eon_django.checks._sources import plan_of
from eon_django.rest import EonModelSerializer

_Plans = dict[Any, list[Plan]]


def check_stock_serializers(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    stock = [
        cls
        for cls in project_classes(app_configs)
        if issubclass(cls, ModelSerializer) and not issubclass(cls, EonModelSerializer)
        if model_of(cls) is not None
    ]
    plans: _Plans = {}
    for use in all_uses() if stock else ():
        if plan := plan_of(use):
            plans.setdefault(use.owner, []).append(plan)
    return [each for cls in stock for each in (*_unchecked(cls, plans), *_orphans(cls, plans))]


def writable_sources(cls: Any) -> dict[str, Any]:
    """Return the sources that a serializer writes, each with its declared field or ``None``.

    They are read from the class, because an instance may need a request.
    """
    named = columns(model_of(cls))
    names, extra = meta_option(cls, "fields"), meta_option(cls, "extra_kwargs") or {}
    if names == ALL_FIELDS or (names is None and meta_option(cls, "exclude") is not None):
        every = [*(column.name for column in named.values()), *cls._declared_fields]
        names = [name for name in every if name not in (meta_option(cls, "exclude") or ())]
    found: dict[str, Any] = {}
    for name in names or ():
        options = extra.get(name, {})
        source = options.get("source", name)
        if (field := cls._declared_fields.get(name)) is not None:
            found |= {} if field.read_only else {field.source or name: field}
        elif source in named and named[source].editable and not named[source].auto_created:
            is_read_only = name in (meta_option(cls, "read_only_fields") or ())
            found |= {} if is_read_only or options.get("read_only") else {source: None}
    return found


def _unchecked(cls: Any, plans: _Plans) -> Iterator[checks.CheckMessage]:
    model = model_of(cls)
    for plan in plans.get(model, ()):
        if names := [
            name for name in writable_sources(cls) if plan.describe(name) or name in plan.taken
        ]:
            yield checks.Warning(
                f"It writes {', '.join(names)} without checking {model.__name__}.eon_decl.",
                f"Make {cls.__name__} inherit from EonModelSerializer. If it only shows rows, "
                "list those fields in Meta.read_only_fields.",
                label(cls),
                "eon.W008",
            )


def _orphans(cls: Any, plans: _Plans) -> Iterator[checks.CheckMessage]:
    writable = writable_sources(cls)
    for relation in model_of(cls)._meta.related_objects:
        source, link = relation.get_accessor_name(), relation.field
        field = writable.get(source)
        child = type(getattr(field, "child", field))
        if relation.many_to_many or not issubclass(child, EonModelSerializer):
            continue
        inner = [*plans.get(child, ()), *plans.get(model_of(child), ())]
        if any(plan.taken.keys() & {link.name, link.attname} for plan in inner):
            yield checks.Warning(
                f"The types of {child.__name__} take parameters from {link.name}, but a stock "
                f"serializer does not hand itself to {source}.",
                f"Make {cls.__name__} inherit from EonModelSerializer.",
                label(cls),
                "eon.W012",
            )
