"""Tells the system checks and the type browser which serializers use which types."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from rest_framework.serializers import Serializer

import eon
from eon.adapters import describe
from eon_django._uses import Use, subclasses
from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.options import EonSerializerMetaclass


def serializer_uses() -> Iterator[Use]:
    for cls in subclasses(Serializer):
        if "<locals>" in cls.__qualname__:
            continue  # Made by a function, for as long as it is needed.
        fields = cls._declared_fields
        types = {name: each.type for name, each in fields.items() if isinstance(each, EonField)}
        if not isinstance(cls, EonSerializerMetaclass):
            yield from (
                Use("serializer", cls, n, partial(eon.as_type, t)) for n, t in types.items()
            )
            continue
        decl = getattr(getattr(cls, "Meta", None), "decl", None)
        if decl is not None:
            siblings = _siblings(cls, decl, list(fields))
            yield Use("serializer", cls, "Meta.decl", partial(eon.as_type, decl), siblings)
        if types:
            others = [name for name in (*fields, *_keys(decl)) if name not in types]
            siblings = _siblings(cls, types, others)
            yield Use("serializer", cls, "fields", partial(eon.as_type, types), siblings)


def _siblings(cls: Any, spec: Any, names: list[str]) -> list[str]:
    """Return the fields beside a spec. If there may be more than the class shows, assume so."""
    model = getattr(getattr(cls, "Meta", None), "model", None)
    if model is not None:
        names += [field.name for field in model._meta.get_fields()]
    if cls.__subclasses__() or may_add_fields(cls):
        try:
            names += [need.partition(".")[0] for need in describe(spec).needs]
        except eon.DeclError:
            return names  # Whoever asks for the spec is told.
    return names


def may_add_fields(cls: type) -> bool:
    """Return whether a project's own code has a say in which fields a serializer has."""
    return any(
        hook in vars(base)
        for base in cls.__mro__
        if not base.__module__.startswith(("eon_django.", "rest_framework.", "builtins", "typing"))
        for hook in ("__init__", "fields", "get_fields")
    )


def _keys(decl: Any) -> list[str]:
    try:
        return [] if decl is None else list(describe(decl).fields)
    except eon.DeclError:
        return []
