"""A class's fields, built once. Each serializer gets copies that share nothing it could change."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Container
from copy import deepcopy
from decimal import Decimal
from enum import Enum
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType, NoneType
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.functional import Promise
from rest_framework import serializers
from rest_framework.settings import api_settings
from rest_framework.utils.formatting import lazy_format

import eon
from eon.adapters import Description
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._serializers.options import Options
from eon_django.rest._serializers.snapshot import is_ours_or_drfs, overrides

_Copier = Callable[[], Any]

_IMMUTABLE = (
    *(NoneType, int, float, str, bytes, Decimal, UUID, Enum, range, re.Pattern, Promise),
    *(datetime.date, datetime.time, datetime.timedelta, datetime.tzinfo),
    *(type, FunctionType, BuiltinFunctionType, models.Field, models.Manager, eon.Type, Description),
)
#: Attributes that nothing changes in place.
_FIXED = ("_constructor_args", "regex", "_stock", "_format")
#: What DRF reads of a column, and a project's own column class may compute anew each time.
_COLUMN_ATTRIBUTES = {*vars(models.Field()), "choices", "validators", "get_limit_choices_to"}
_MAKING = frozenset({"__init__", "__deepcopy__", "bind"})


class _NotCopyable(Exception):
    """Part of a field may come out differently each time that it is built."""


class Prototypes:
    """The fields of a serializer class, in the language that is active.

    A field is copied if all its parts are known. Any other is built anew, as DRF builds it.
    """

    def __init__(self, options: Options) -> None:
        serializer_class, declared = options.owner, options.declared
        builder = object.__new__(serializer_class)
        recipes = _record_recipes(builder)
        #: Not bound, and never handed out.
        self.fields: dict[str, Any] = builder._eon_build_fields(options)
        built = dict(zip([n for n in self.fields if n not in declared], recipes, strict=False))
        self._makers: dict[str, _Copier] = {}
        #: The names of the fields that come out the same each time.
        self.constant: set[str] = set()
        #: The names of the serializers that ``Meta.depth`` nests.
        self._nested = {n for n in built if isinstance(self.fields[n], serializers.BaseSerializer)}
        for name, field in self.fields.items():
            try:
                self._makers[name] = _field_copier(field, built.get(name))
                self.constant.add(name)
            except _NotCopyable:
                if name in built and name not in self._nested:
                    self._makers[name] = partial(_rebuild, serializer_class, *built[name])
                else:
                    self._makers[name] = partial(deepcopy, declared.get(name, field))
        #: The names of the fields that run a project's code when they are made or bound.
        self.custom = [name for name, field in self.fields.items() if _is_custom(name, field)]

    def make(self, name: str) -> Any:
        return self._makers[name]()

    def hand_out(self, name: str, field: Any) -> Any:
        """Return a field that was made, ready for a project's code."""
        if name in self._nested:  # DRF makes their class anew, so its `Meta` may be changed.
            nested = getattr(field, "child", field)
            nested.Meta = type("Meta", (nested.Meta,), {})
        return field


def _is_custom(name: str, field: Any) -> bool:
    if field.source == name:
        return True  # Binding it fails, and must do so at once.
    cls = type(field)
    is_nested = isinstance(field, serializers.BaseSerializer)
    return is_nested or not is_ours_or_drfs(cls) or overrides(cls, _MAKING)


def _record_recipes(builder: Any) -> list[list[Any]]:
    """Return a list that will get the arguments and extra arguments of each field that is built."""
    recipes: list[list[Any]] = []

    def build_field(*arguments: Any) -> Any:
        recipes.append([arguments])
        return type(builder).build_field(builder, *arguments)

    def include_extra_kwargs(kwargs: Any, extra_kwargs: Any) -> Any:
        recipes[-1].append(dict(extra_kwargs))
        return type(builder).include_extra_kwargs(builder, kwargs, extra_kwargs)

    builder.build_field, builder.include_extra_kwargs = build_field, include_extra_kwargs
    return recipes


def _rebuild(serializer_class: Any, arguments: Any, extra_kwargs: Any) -> Any:
    builder = object.__new__(serializer_class)
    builder.url_field_name = builder.url_field_name or api_settings.URL_FIELD_NAME
    field_class, kwargs = builder.build_field(*arguments)
    return field_class(**builder.include_extra_kwargs(kwargs, deepcopy(extra_kwargs)))


def _field_copier(field: Any, recipe: list[Any] | None) -> _Copier:
    if isinstance(field, ColumnField):
        _ = field._format  # It is kept, so that no copy has to work it out.
    if recipe is None:
        shared = [*field.default_validators, *(field._kwargs.get("validators") or ())]
        return _object_copier(field, set(map(id, shared)), is_declared=True)
    source, info = recipe[0][:2]
    relation = info.relations.get(source)
    column = relation.model_field if relation else info.fields_and_pk.get(source)
    choices = field._kwargs.get("choices", ())
    if (column is not None and _varies(column)) or not isinstance(choices, list | tuple):
        raise _NotCopyable
    shared = [*field.default_validators, *(column.validators if column else ())]
    return _object_copier(field, set(map(id, shared)), is_declared=False)


def _varies(column: Any) -> bool:
    if callable(getattr(column.remote_field, "limit_choices_to", None)):
        return True
    own = [base for base in type(column).__mro__ if not base.__module__.startswith("django.")]
    return any(
        isinstance(vars(base)[name], property | FunctionType)
        for base in own
        for name in _COLUMN_ATTRIBUTES & vars(base).keys()
    )


def _copier(value: Any, shared: Container[int], is_declared: bool) -> _Copier | None:
    """Return a function that copies a value, or ``None`` for a value that needs no copy."""
    cls = type(value)
    if issubclass(cls, _IMMUTABLE) or id(value) in shared:
        return None
    if cls is MethodType and isinstance(value.__self__, type):
        return None
    if cls is dict:
        return _dict_copier(value, shared, is_declared)
    if cls in (list, tuple, set):
        parts = [(item, _copier(item, shared, is_declared)) for item in value]
        if any(copy for _, copy in parts):
            return lambda: cls([copy() if copy else item for item, copy in parts])
        return None if cls is tuple else cls(value).copy
    if cls is lazy_format:  # It keeps the first text that it is asked for.
        return partial(lazy_format, value.format_string, *value.args, **value.kwargs)
    if issubclass(cls, models.QuerySet) and is_declared:
        return value.all  # type: ignore[no-any-return]
    return _object_copier(value, shared, is_declared)


def _dict_copier(
    items: dict[Any, Any], shared: Container[int], is_declared: bool, fixed: Container[Any] = ()
) -> _Copier:
    items = dict(items)
    copiers = [
        (key, copy)
        for key, item in items.items()
        if key not in fixed and (copy := _copier(item, shared, is_declared))
    ]

    def copy_dict() -> dict[Any, Any]:
        made = items.copy()
        for key, copy in copiers:
            made[key] = copy()
        return made

    return copy_dict if copiers else items.copy


def _object_copier(value: Any, shared: Container[int], is_declared: bool) -> _Copier:
    """Return a copier for a stock field, validator or default."""
    cls, new = type(value), object.__new__
    is_stock = is_ours_or_drfs(cls) or cls.__module__ == "django.core.validators"
    if (
        not (is_stock and hasattr(value, "__dict__"))
        or isinstance(value, serializers.BaseSerializer | serializers.FilePathField)
        or vars(value).get("parent") is not None
    ):
        raise _NotCopyable
    copy_attributes = _dict_copier(vars(value), shared, is_declared, _FIXED)

    def copy_object() -> Any:
        made = new(cls)
        made.__dict__ = copy_attributes()
        return made

    return copy_object
