"""What a serializer class declares: types as attributes, ``Meta.decl`` and ``Meta.unknown``."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from rest_framework.fields import Field, SerializerMethodField
from rest_framework.serializers import ALL_FIELDS, Serializer, SerializerMetaclass

import eon
from eon.adapters import Description, describe
from eon_django._decls import has_fixed_fields
from eon_django._uses import subclasses
from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.plan import FOREIGN, Entry

_POLICIES = ("reject", "ignore", "keep")


def is_type(attribute: Any) -> bool:
    return isinstance(attribute, eon.Type) or (
        isinstance(attribute, type) and issubclass(attribute, eon.Type)
    )


class EonSerializerMetaclass(SerializerMetaclass):
    """Makes a field of each type in the class body, in the place where it was written."""

    def __new__(cls, name: str, bases: tuple[type, ...], attrs: dict[str, Any]) -> Any:
        typed = {key: EonField(spec) for key, spec in attrs.items() if is_type(spec)}
        written = [key for key, item in attrs.items() if key in typed or isinstance(item, Field)]
        made: Any = super().__new__(cls, name, bases, {**attrs, **typed, "_eon_cache": {}})
        if typed:
            # DRF sorts by the time that each field was made, which is too late for these.
            made._declared_fields.update({key: made._declared_fields.pop(key) for key in written})
        return made

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        self._forget()

    def __delattr__(self, name: str) -> None:
        super().__delattr__(name)
        self._forget()

    def _forget(self: Any) -> None:
        """Notice a hook that is added to the class later, as tests do."""
        for each in (self, *subclasses(self)):
            vars(each)["_eon_cache"].clear()


class Declared:
    """The declarations of one serializer class. Types are not looked at before the first use."""

    def __init__(self, owner: Any) -> None:
        self.owner = owner
        self._meta = getattr(owner, "Meta", None)

    @cached_property
    def decl(self) -> eon.Type[Any] | None:
        return self.description.type if self.description else None

    @cached_property
    def description(self) -> Description | None:
        spec = getattr(self._meta, "decl", None)
        if spec is None:
            return None
        try:
            description = describe(spec)
        except eon.DeclError as error:
            raise eon.DeclError(f"{self.owner.__name__}.Meta.decl: {error}") from None
        if not _is_record(description):
            raise ImproperlyConfigured(
                f"{self.owner.__name__}.Meta.decl must be a dict of fields, a Rec, or a Tagged or "
                f"sum of them, not {description.type}. For a list of records, pass many=True."
            )
        return description

    @cached_property
    def is_whole(self) -> bool:
        """Whether the decl has no fixed fields, and so is checked in one piece."""
        return self.description is not None and not has_fixed_fields(self.description)

    @cached_property
    def unknown(self) -> str:
        policy: str | None = getattr(self._meta, "unknown", None)
        if policy is None:
            return self._default_policy
        if policy not in _POLICIES:
            raise ImproperlyConfigured(
                f"{self.owner.__name__}.Meta.unknown must be 'reject', 'ignore' or 'keep'."
            )
        if self.is_whole and policy not in (
            "ignore",
            self.description and self.description.unknown,
        ):
            raise ImproperlyConfigured(
                f"{self.owner.__name__}.Meta.unknown can only be 'ignore' for a decl without fixed "
                f"fields. Set unknown = {policy!r} on the Rec itself."
            )
        return policy

    @property
    def _default_policy(self) -> str:
        return self.description.unknown if self.description else "ignore"

    @cached_property
    def _types(self) -> dict[str, eon.Type[Any]]:
        fields = self.description.fields if self.description else {}
        if odd := [key for key in fields if not isinstance(key, str) or not key]:
            raise ImproperlyConfigured(
                f"{self.owner.__name__}.Meta.decl has the key {odd[0]!r}; a field's name is text."
            )
        return {key: field.declared for key, field in fields.items()}

    @cached_property
    def fields(self) -> dict[str, Any]:
        """The fields, not bound: those that are only declared, and then the decl's."""
        declared = self.owner._declared_fields
        if self.description is None:
            return dict(declared)
        arguments = {name: dict(each) for name, each in self._option("extra_kwargs", {}).items()}
        for name in self._option("read_only_fields", ()):
            arguments.setdefault(name, {})["read_only"] = True
        fields = {name: field for name, field in declared.items() if name not in self._types}
        for name, spec in self._types.items():
            if name in declared:
                fields[name] = declared[name]
            elif not self._is_removed(name):
                fields[name] = EonField(spec, **arguments.get(name, {}))
        chosen = getattr(self._meta, "fields", ALL_FIELDS)
        names = fields if chosen == ALL_FIELDS else self._option("fields", ())
        excluded = self._option("exclude", ())
        return {name: fields[name] for name in names if name in fields and name not in excluded}

    def _is_removed(self, name: str) -> bool:
        """Return whether the class says ``name = None``, as DRF itself does of ``initial``."""
        return getattr(self.owner, name, True) is None and not hasattr(Serializer, name)

    def _option(self, option: str, default: Any) -> Any:
        given = getattr(self._meta, option, None) or default
        for name in [given] if isinstance(given, str) else given:
            if isinstance(given, str) or name not in {**self._types, **self.owner._declared_fields}:
                raise ImproperlyConfigured(
                    f"{self.owner.__name__}.Meta.{option} must list fields of the serializer, "
                    f"and has {name!r}."
                )
        return given

    def copy_fields(self) -> dict[str, Any]:
        return copy.deepcopy(self.fields)

    @cached_property
    def entries(self) -> dict[str, Entry]:
        """Every key. One whose field is taken away later still supplies what is stored."""
        entries = {key: Entry(key, spec, (key,), True) for key, spec in self._types.items()}
        everything = {**self.owner._declared_fields, **self.fields}
        return entries | {name: self.entry(name, field) for name, field in everything.items()}

    def entry(self, name: str, field: Any) -> Entry:
        source, read_only = source_of(name, field), field.read_only
        if not isinstance(field, EonField):
            is_method = isinstance(field, SerializerMethodField)
            method = (field.method_name or f"get_{name}") if is_method else None
            return Entry(name, FOREIGN, source, read_only=read_only, method=method)
        try:
            variant = field._variant
        except eon.DeclError as error:
            raise eon.DeclError(f"{self.owner.__name__}.{name}: {error}") from None
        guarded = not read_only or name in self._types
        return Entry(
            name, variant.spec, source, guarded, read_only=read_only, identity=variant.identity
        )

    def keys_for(self, fields: Mapping[str, Any]) -> dict[str, str]:
        """Return the key that each field has in the record."""
        return {name: name for name in fields}

    def entries_for(self, fields: Mapping[str, Any]) -> tuple[Entry, ...]:
        present = [self.entry(name, field) for name, field in fields.items()]
        return (*present, *(entry for key, entry in self.entries.items() if key not in fields))


def source_of(name: str, field: Any) -> tuple[str, ...]:
    """Return a field's ``source_attrs``, which it has only once it is bound."""
    return () if field.source == "*" else tuple((field.source or name).split("."))


def _is_record(description: Description) -> bool:
    if description.shape == "sum":
        return all(map(_is_record, description.items))
    return description.shape in ("record", "tagged")
