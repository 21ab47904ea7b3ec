"""What a serializer class declares: types as attributes, ``Meta.decl`` and ``Meta.unknown``."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from rest_framework.fields import Field
from rest_framework.serializers import ALL_FIELDS, Serializer, SerializerMetaclass

import eon
from eon.adapters import Description, describe
from eon_django._columns import columns
from eon_django._decls import Record, has_fixed_fields, model_record
from eon_django.rest._fields.field import EonField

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

    def mro(self) -> list[type]:
        """Put each of our classes right before the one of DRF's that it stands in for.

        Then an override runs wherever its class stands among the bases, as it does with DRF's.
        """
        order = super().mro()
        for ours in order[1:]:
            if (stock := vars(ours).get("_eon_stands_in_for")) is not None:
                order.remove(ours)
                order.insert(order.index(stock), ours)
        return order


class Options:
    """The declarations of one serializer class. Types are not looked at before the first use."""

    model: Any = None
    model_record: Record | None = None

    def __init__(self, owner: Any, meta: Any, declared: Mapping[str, Any]) -> None:
        self.owner, self.meta, self.declared = owner, meta, declared

    @cached_property
    def decl(self) -> eon.Type[Any] | None:
        return self.description.type if self.description else None

    @cached_property
    def description(self) -> Description | None:
        spec = getattr(self.meta, "decl", None)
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
    def is_dynamic(self) -> bool:
        """Whether the decl has no fixed fields, and so is checked in one piece."""
        return self.description is not None and not has_fixed_fields(self.description)

    @cached_property
    def unknown(self) -> str:
        policy: str | None = getattr(self.meta, "unknown", None)
        if policy is None:
            return self._default_policy
        if policy not in _POLICIES:
            raise ImproperlyConfigured(
                f"{self.owner.__name__}.Meta.unknown must be 'reject', 'ignore' or 'keep'."
            )
        if self.is_dynamic and policy not in (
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
    def types(self) -> dict[str, eon.Type[Any]]:
        fields = self.description.fields if self.description else {}
        if odd := [key for key in fields if not isinstance(key, str) or not key]:
            raise ImproperlyConfigured(
                f"{self.owner.__name__}.Meta.decl has the key {odd[0]!r}; a field's name is text."
            )
        return {key: field.declared for key, field in fields.items()}

    @cached_property
    def fields(self) -> dict[str, Any]:
        """The fields, not bound: those that are only declared, and then the decl's."""
        declared = self.declared
        if self.description is None:
            return dict(declared)
        arguments = {name: dict(each) for name, each in self._option("extra_kwargs", {}).items()}
        for name in self._option("read_only_fields", ()):
            arguments.setdefault(name, {})["read_only"] = True
        fields = {name: field for name, field in declared.items() if name not in self.types}
        for name, spec in self.types.items():
            if name in declared:
                fields[name] = declared[name]
            elif not self._is_removed(name):
                fields[name] = EonField(spec, **arguments.get(name, {}))
        chosen = getattr(self.meta, "fields", ALL_FIELDS)
        names = fields if chosen == ALL_FIELDS else self._option("fields", ())
        excluded = self._option("exclude", ())
        return {name: fields[name] for name in names if name in fields and name not in excluded}

    def _is_removed(self, name: str) -> bool:
        """Return whether the class says ``name = None``, as DRF itself does of ``initial``."""
        return getattr(self.owner, name, True) is None and not hasattr(Serializer, name)

    def _option(self, option: str, default: Any) -> Any:
        given = getattr(self.meta, option, None) or default
        for name in [given] if isinstance(given, str) else given:
            if isinstance(given, str) or name not in {**self.types, **self.declared}:
                raise ImproperlyConfigured(
                    f"{self.owner.__name__}.Meta.{option} must list fields of the serializer, "
                    f"and has {name!r}."
                )
        return given


class ModelOptions(Options):
    """The decl is the model's. It knows columns by their own names, whatever a field is called."""

    def __init__(self, owner: Any, meta: Any, declared: Mapping[str, Any]) -> None:
        super().__init__(owner, meta, declared)
        self.model = getattr(meta, "model", None)

    @cached_property
    def model_record(self) -> Record | None:  # type: ignore[override]
        model, name = self.model, self.owner.__name__
        if model is None:
            return None  # DRF says what is missing.
        record, own = model_record(model), getattr(self.meta, "decl", None)
        if own is None:
            return record
        if record is not None:
            raise ImproperlyConfigured(
                f"{name} has Meta.decl, and {model.__name__} has eon_decl, which always holds. "
                "Declare what the serializer adds as fields."
            )
        record = Record(own, f"{name}.Meta.decl")
        if odd := [key for key in record.fields if key not in columns(model)]:
            raise ImproperlyConfigured(
                f"{name}.Meta.decl has the key {odd[0]!r}, which names no column of "
                f"{model.__name__}. Declare it as a field."
            )
        return record

    @cached_property
    def description(self) -> Description | None:
        return self.model_record.description if self.model_record else None

    @property
    def _default_policy(self) -> str:
        return super()._default_policy if hasattr(self.meta, "decl") else "ignore"

    @cached_property
    def fields(self) -> dict[str, Any]:
        return dict(self.declared)


def _is_record(description: Description) -> bool:
    if description.shape == "sum":
        return all(map(_is_record, description.items))
    return description.shape in ("record", "tagged")
