"""`EonSerializer`: a serializer whose fields can take parameters from each other."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from copy import copy, deepcopy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from rest_framework.serializers import ListSerializer, Serializer
from rest_framework.utils import html, representation
from rest_framework.utils.serializer_helpers import BindingDict

import eon
from eon.adapters import ABSENT, Binding
from eon_django._timezones import from_django
from eon_django._uses import finder
from eon_django.rest._context import LazyContext, inherited_context
from eon_django.rest._errors import serializer_errors
from eon_django.rest._fields.browsable import exact
from eon_django.rest._fields.field import EonField
from eon_django.rest._instance import attribute, complete, stored_behind, stored_value
from eon_django.rest._serializers.discovery import serializer_uses
from eon_django.rest._serializers.dynamic_decl import WholeValidation
from eon_django.rest._serializers.fast_path import FastPath
from eon_django.rest._serializers.options import Declared, EonSerializerMetaclass
from eon_django.rest._serializers.plan import Record, record_of
from eon_django.rest._serializers.representation import Presenter, PresentingList
from eon_django.rest._serializers.undeclared import without_leading_dots
from eon_django.rest._serializers.validation import Validation

if TYPE_CHECKING:
    import typing_extensions

    _Instance = typing_extensions.TypeVar("_Instance", default=Any)
else:
    _Instance = TypeVar("_Instance")

finder(serializer_uses)


class EonSerializer(Serializer[_Instance], metaclass=EonSerializerMetaclass):
    """A serializer that takes types as fields, beside DRF's own, or a whole ``Meta.decl``.

    Fields are checked after the siblings that they take parameters from. With ``partial=True``
    the instance supplies what was not sent, and ``validated_data`` holds what was sent or changed.
    """

    _eon_cache: ClassVar[dict[str, Any]]
    _eon_declared_by: ClassVar[type[Declared]] = Declared
    _eon_validation: Validation | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        fast = self._eon_cache.get("fast") or self._eon_fast_path()
        if not fast.start(self, args, kwargs):
            super().__init__(*args, **kwargs)

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return what `eon.Context` reads: the serializer's context, and the request's ``user``."""
        return inherited_context(self)

    def get_fields(self) -> dict[str, Any]:
        return self._eon_declared().copy_fields()

    @classmethod
    def many_init(cls, *args: Any, **kwargs: Any) -> Any:
        many = super().many_init(*args, **kwargs)
        if type(many) is ListSerializer:  # DRF lets only a `Meta` choose the class.
            many.__class__ = PresentingList
        return many

    def __getitem__(self, key: str) -> Any:
        bound = super().__getitem__(key)
        return exact(bound, bound.value)

    def __repr__(self) -> str:
        # DRF would spell out the stand-in of a bound field.
        shown: Any = copy(self)
        shown.validators = self.validators
        shown.fields = {
            name: deepcopy(field) if isinstance(field, EonField) else field
            for name, field in self.fields.items()
        }
        return representation.serializer_repr(shown, indent=1)

    # The record

    @classmethod
    def _eon_declared(cls) -> Declared:
        if "declared" not in cls._eon_cache:
            cls._eon_cache["declared"] = cls._eon_declared_by(cls)
        declared: Declared = cls._eon_cache["declared"]
        return declared

    @classmethod
    def _eon_fast_path(cls) -> FastPath:
        fast = cls._eon_cache["fast"] = FastPath(cls._eon_declared(), EonSerializer)
        return fast

    def _eon_fields(self) -> Mapping[str, Any]:
        """Return ``.fields``, which may be any mapping, without DRF's slow wrapper."""
        fields = self.fields
        return fields.fields if type(fields) is BindingDict else fields

    def _eon_record(self) -> Record:
        declared = self._eon_declared()
        entries = declared.entries_for(self._eon_fields())
        return record_of(declared.owner, declared.decl, entries, declared.unknown)

    def _eon_keys(self) -> dict[str, str]:
        """Return the key that each field has in the record."""
        return self._eon_declared().keys_for(self._eon_fields())

    # Input

    def to_internal_value(self, data: Any) -> Any:
        if type(data) is not dict:
            if not isinstance(data, Mapping):
                return super().to_internal_value(data)
            if self.parent is not None and html.is_html_input(data):
                data = without_leading_dots(data)
        root = self if self.parent is None else self.root
        if getattr(root, "partial", False):
            if stored_behind(self) is not None:
                return self._eon_validate(data)
            with complete(root):  # There is nothing to merge it into.
                return EonSerializer.to_internal_value(self, data)
        fast = self._eon_cache.get("fast") or self._eon_fast_path()
        if type(data) is dict and fast.watched.isdisjoint(self.__dict__):
            value = fast.read(self, data)
            if value is not None:
                return value
        return self._eon_validate(data)

    def _eon_validate(self, data: Mapping[Any, Any]) -> dict[str, Any]:
        return (WholeValidation if self._eon_declared().is_whole else Validation)(self, data).run()

    def run_validators(self, value: Any) -> None:
        if self.validators:  # Or DRF would build the fields, to look for defaults.
            super().run_validators(value)

    def _eon_errors_for(self, issues: Iterable[eon.Issue]) -> dict[Any, Any]:
        if (text := self.error_messages.get("unknown_key")) is not None:
            issues = [
                replace(issue, message=str(text))
                if issue.code == "unknown_key" and len(issue.path) == 1
                else issue
                for issue in issues
            ]
        return serializer_errors(issues)

    # Output

    def to_representation(self, instance: Any) -> dict[str, Any]:
        if "fields" not in self.__dict__ and (presenter := self._eon_presenter) is not None:
            shown: dict[str, Any] | None = presenter.show(instance)
            if shown is not None:
                return shown
        shown = super().to_representation(instance)
        declared = self._eon_declared()
        if declared.is_whole or (declared.unknown == "keep" and isinstance(instance, Mapping)):
            shown |= self._eon_undeclared_output(instance)
        return shown

    @cached_property
    def _eon_presenter(self) -> Presenter | None:
        fast: FastPath = self._eon_cache.get("fast") or self._eon_fast_path()
        return fast.presenter(self) if vars(self).keys().isdisjoint(fast.watched) else None

    def _eon_list_presenter(self) -> Presenter | None:
        """Return the presenter, if a list may call it in place of `to_representation`."""
        is_stock = (
            getattr(self.to_representation, "__func__", None) is EonSerializer.to_representation
        )
        return self._eon_presenter if is_stock and "fields" not in vars(self) else None

    def _eon_undeclared_output(self, instance: Any) -> dict[str, Any]:
        record = self._eon_record()
        taken = {*record.entries, *(e.source[0] for e in record.entries.values() if e.source)}
        siblings = self._eon_siblings(record, (record.whole or record.main).outer, instance)
        value = stored_value(instance, record.description, attribute)
        if isinstance(value, Mapping):
            value = {key: item for key, item in value.items() if key not in taken}
        binding = Binding(record.description.type, siblings=siblings, context=LazyContext(self))
        return eon.omit(binding.dump(value), taken)

    def _eon_dumper(self, field: EonField) -> Callable[[Any], Any]:
        """Return the function that shows a field's values with parameters from its siblings."""
        record, context = self._eon_record(), LazyContext(self)
        key = self._eon_keys()[field.field_name or ""]
        stage = next(stage for stage in record.stages if key in stage.description.fields)
        inner = list(record.descriptions[key].depends_on)
        outer = [source for source in record.sources[key] if source not in inner]
        fixed = None if outer else Binding(stage.type, context=context)

        def dump(value: Any) -> Any:
            instance = self.instance if field._shown is None else field._shown
            binding = fixed or Binding(
                stage.type, siblings=self._eon_siblings(record, outer, instance), context=context
            )
            values = self._eon_siblings(record, inner, instance)
            values[key] = value
            return binding.dump(values)[key]

        return dump

    def _eon_siblings(self, record: Record, keys: Iterable[Any], instance: Any) -> dict[str, Any]:
        found = {}
        for key in keys:
            value = record.entries[key].shown(self, instance)
            found[key] = None if value is ABSENT else value
        values: dict[str, Any] = from_django(found)
        return values
