"""`EonSerializer`: a serializer whose fields can take parameters from each other."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from rest_framework.serializers import Serializer
from rest_framework.utils import html

import eon
from eon.adapters import ABSENT, Binding, Description
from eon_django._timezones import from_django
from eon_django._uses import finder
from eon_django.rest._context import LazyContext, inherited_context
from eon_django.rest._controls import exact
from eon_django.rest._declaring import Declared, EonSerializerMetaclass
from eon_django.rest._errors import serializer_errors
from eon_django.rest._fast import FastPath
from eon_django.rest._field import EonField
from eon_django.rest._finder import serializer_uses
from eon_django.rest._record import Record, record_of
from eon_django.rest._stored import attribute, complete, stored_behind, stored_value
from eon_django.rest._undeclared import without_leading_dots
from eon_django.rest._validation import Validation
from eon_django.rest._whole import WholeValidation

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

    _cache: ClassVar[dict[str, Any]]
    _declared_by: ClassVar[type[Declared]] = Declared
    _validation: Validation | None = None

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return what `eon.Context` reads: the serializer's context, and the request's ``user``."""
        return inherited_context(self)

    def get_fields(self) -> dict[str, Any]:
        return self._declared().copy_fields()

    def __getitem__(self, key: str) -> Any:
        bound = super().__getitem__(key)
        return exact(bound, bound.value)

    # The record

    @classmethod
    def _declared(cls) -> Declared:
        if "declared" not in cls._cache:
            cls._cache["declared"] = cls._declared_by(cls)
        declared: Declared = cls._cache["declared"]
        return declared

    @classmethod
    def _fast_path(cls) -> FastPath:
        fast = cls._cache["fast"] = FastPath(cls._declared(), EonSerializer)
        return fast

    def _record(self) -> Record:
        declared = self._declared()
        entries = declared.entries_for(self.fields.fields)
        return record_of(declared.owner, declared.decl, entries, declared.unknown)

    def _keys(self) -> dict[str, str]:
        """Return the key that each field has in the record."""
        return self._declared().keys_for(self.fields.fields)

    def _record_description(self) -> Description:
        return self._record().description

    def _unknown_policy(self) -> str:
        return self._declared().unknown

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
                return self._validate(data)
            with complete(root):  # There is nothing to merge it into.
                return EonSerializer.to_internal_value(self, data)
        fast = self._cache.get("fast") or self._fast_path()
        if type(data) is dict and vars(self).keys().isdisjoint(fast.watched):
            value = fast.read(self, data)
            if value is not None:
                return value
        return self._validate(data)

    def _validate(self, data: Mapping[Any, Any]) -> dict[str, Any]:
        return (WholeValidation if self._declared().is_whole else Validation)(self, data).run()

    def run_validators(self, value: Any) -> None:
        if self.validators:  # Or DRF would build the fields, to look for defaults.
            super().run_validators(value)

    def _errors_for(self, issues: Iterable[eon.Issue]) -> dict[Any, Any]:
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
        own = vars(self)
        if "fields" not in own:
            if "_presenter" not in own:
                fast = self._cache.get("fast") or self._fast_path()
                own["_presenter"] = own.keys().isdisjoint(fast.watched) and fast.presenter(self)
            shown = own["_presenter"] and own["_presenter"].show(instance)
            if shown:
                return shown  # type: ignore[no-any-return]
        shown = super().to_representation(instance)
        declared = self._declared()
        if declared.is_whole or (declared.unknown == "keep" and isinstance(instance, Mapping)):
            shown |= self._undeclared_output(instance)
        return shown

    def _undeclared_output(self, instance: Any) -> dict[str, Any]:
        record = self._record()
        taken = {*record.entries, *(e.source[0] for e in record.entries.values() if e.source)}
        siblings = _attributes(record, (record.whole or record.main).outer, instance)
        value = stored_value(instance, record.description)
        if isinstance(value, Mapping):
            value = {key: item for key, item in value.items() if key not in taken}
        binding = Binding(record.description.type, siblings=siblings, context=LazyContext(self))
        return eon.omit(binding.dump(value), taken)

    def _dumper(self, field: EonField) -> Callable[[Any], Any]:
        """Return the function that shows a field's values with parameters from its siblings."""
        record, context = self._record(), LazyContext(self)
        key = self._keys()[field.field_name or ""]
        stage = next(stage for stage in record.stages if key in stage.description.fields)
        inner = list(record.descriptions[key].depends_on)
        outer = [source for source in record.sources[key] if source not in inner]
        fixed = None if outer else Binding(stage.type, context=context)

        def dump(value: Any) -> Any:
            instance = self.instance if field._shown is None else field._shown
            binding = fixed or Binding(
                stage.type, siblings=_attributes(record, outer, instance), context=context
            )
            return binding.dump({**_attributes(record, inner, instance), key: value})[key]

        return dump


def _attributes(record: Record, keys: Iterable[Any], instance: Any) -> dict[str, Any]:
    found = {key: attribute(instance, record.entries[key].source) for key in keys}
    return {key: None if value is ABSENT else from_django(value) for key, value in found.items()}
