"""All that depends only on a serializer's class, worked out once and shared by its instances."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from django.core.validators import BaseValidator
from django.utils.functional import cached_property
from django.utils.translation import get_language
from rest_framework.serializers import ModelSerializer

from eon_django.rest._serializers.lazy_fields import LazyFields
from eon_django.rest._serializers.options import Options
from eon_django.rest._serializers.plan import FieldInfo, SerializerPlan, plan_of
from eon_django.rest._serializers.prototypes import Prototypes
from eon_django.rest._serializers.shortcuts import is_unpatched
from eon_django.rest._serializers.snapshot import Snapshot, is_ours_or_drfs, overrides

#: What decides which fields there are. A serializer that has a say in it builds its own.
BUILDING = frozenset(
    {
        *("Meta", "_declared_fields", "url_field_name", "include_extra_kwargs"),
        *("get_field_names", "get_default_field_names", "get_extra_kwargs", "_get_model_fields"),
        *("get_uniqueness_extra_kwargs", "get_unique_together_constraints"),
        *(name for name in vars(ModelSerializer) if name.startswith(("build_", "serializer_"))),
    }
)
#: What generated code does not call.
_SKIPPED = frozenset({"fields", "set_value", "_readable_fields", "_writable_fields", "__getattr__"})
#: What a list does not call of its items.
VALIDATING = frozenset({"run_validation", "validate_empty_values", "to_internal_value"})
_VALIDATOR_SOURCES = frozenset({"get_unique_together_validators", "get_unique_for_date_validators"})


class Layout(NamedTuple):
    """What is the same for all the serializers of a class whose fields were changed alike."""

    plan: SerializerPlan
    #: The names of the fields in their order, and whether each is in the output.
    names: dict[str, bool]
    #: The fields whose every attribute and method is known, bound, for writing code after.
    stock_fields: dict[str, Any]
    #: As those, for the fields that were handed out: the code must see that they are unchanged.
    templates: dict[str, Any]
    #: The generated functions, by what they are for.
    functions: dict[str, Callable[..., Any]]


class ClassPlan:
    """It holds nothing of any request. A serializer with its own options has one to itself."""

    def __init__(self, options: Options, *, is_shared: bool) -> None:
        self.options = options
        owner = options.owner
        self.snapshot = _snapshot(options) if is_shared else Snapshot()
        self.has_prototypes = is_shared and not overrides(owner, BUILDING - {"Meta"})
        self._prototypes: dict[str | None, Prototypes] = {}
        self._layout_for = lru_cache(maxsize=128)(self._make_layout)

    @cached_property
    def generates(self) -> bool:
        """Whether generated code can stand in for the fields."""
        if not self.has_prototypes or overrides(self.options.owner, _SKIPPED):
            return False
        return not self.options.is_dynamic

    @cached_property
    def is_lazy(self) -> bool:
        """Whether the fields are known without making them."""
        return self.generates and not overrides(self.options.owner, frozenset({"get_fields"}))

    @property
    def is_built(self) -> bool:
        return bool(self._prototypes)

    def prototypes(self) -> Prototypes:
        """Return the fields for the active language: DRF translates some texts as it builds."""
        language = get_language()
        if language not in self._prototypes:
            made = Prototypes(self.options)
            for cls in {type(made.fields[name]) for name in made.constant}:
                self.snapshot.add(vars(cls))
            self._prototypes[language] = made
        return self._prototypes[language]

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.prototypes().fields

    @cached_property
    def _stock_fields(self) -> dict[str, Any]:
        prototypes, parent = self.prototypes(), object.__new__(self.options.owner)
        names = prototypes.constant.difference(prototypes.custom)
        fields = {name: prototypes.make(name) for name in names}
        for name, field in fields.items():
            field.bind(name, parent)
        return {name: field for name, field in fields.items() if is_unpatched(field)}

    @cached_property
    def untouched(self) -> Layout | None:
        """The layout of a serializer that has made no field, unless it has custom ones."""
        return None if self.prototypes().custom else self._make_layout(tuple(self._fields))

    def layout(self, fields: LazyFields) -> Layout:
        owner, handed = self.options.owner, fields.handed
        return self._layout_for(
            tuple(
                [
                    (FieldInfo.of(owner, name, field), field.write_only) if name in handed else name
                    for name, field in fields.made.items()
                ]
            )
        )

    def _make_layout(self, entries: tuple[str | tuple[FieldInfo, bool], ...]) -> Layout:
        owner, fields, stock = self.options.owner, self._fields, self._stock_fields
        described = [
            (FieldInfo.of(owner, each, fields[each]), fields[each].write_only)
            if isinstance(each, str)
            else each
            for each in entries
        ]
        templates = {
            info.name: stock[info.name]
            for info, _ in (each for each in entries if not isinstance(each, str))
            if info.name in stock and FieldInfo.of(owner, info.name, stock[info.name]) == info
        }
        return Layout(
            plan_of(self.options, tuple(info for info, _ in described)),
            {info.name: not write_only for info, write_only in described},
            {name: stock[name] for name in entries if isinstance(name, str) and name in stock},
            templates,
            {},
        )

    @cached_property
    def watched(self) -> frozenset[str]:
        """The attributes that send the one serializer which has them the ordinary way."""
        hooks = (f"validate_{name}" for name in self._fields)
        return _SKIPPED.union(["_eon_parent"], hooks) - {"fields"}

    @cached_property
    def validates_as_stock(self) -> bool:
        cleans_model = getattr(self.options.meta, "clean_model", False)
        return not (cleans_model or overrides(self.options.owner, VALIDATING))

    @cached_property
    def lacks_validators(self) -> bool:
        """Whether a model serializer finds no uniqueness to check, whichever fields it has."""
        owner, model = self.options.owner, self.options.model
        if not self.has_prototypes or model is None or overrides(owner, _VALIDATOR_SOURCES):
            return False
        return not any(object.__new__(owner).get_unique_together_constraints(model)) and not any(
            each.unique_for_date or each.unique_for_month or each.unique_for_year
            for each in model._meta.fields
        )


def _snapshot(options: Options) -> Snapshot:
    """Return a snapshot of all that DRF would read again for each serializer."""
    snapshot, owner = Snapshot(), options.owner
    for base in owner.__mro__:
        if not (is_ours_or_drfs(base) or base.__module__ in ("builtins", "typing")):
            snapshot.add(vars(base))
    for base in options.meta.__mro__[:-1] if options.meta else ():
        snapshot.add(vars(base))
        snapshot.add_nested(tuple(v for k, v in vars(base).items() if not k.startswith("__")))
    snapshot.add(options.declared)
    for field in options.declared.values():
        snapshot.add_nested((field._args, field._kwargs))
    if isinstance(mapping := getattr(owner, "serializer_field_mapping", None), dict):
        snapshot.add(mapping)
    if meta := getattr(options.model, "_meta", None):
        snapshot.add_nested((meta.local_fields, meta.constraints))
        for column in meta.fields:
            snapshot.add_nested((column.validators, vars(column).get("_choices")))
            snapshot.add(vars(column))
            for validator in column._validators:
                if isinstance(validator, BaseValidator):
                    snapshot.add(vars(validator))
    return snapshot
