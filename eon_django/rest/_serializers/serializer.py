"""`EonSerializer`: a serializer whose fields can take parameters from each other."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from django.core.signals import setting_changed
from django.dispatch import receiver
from rest_framework.fields import empty
from rest_framework.serializers import ListSerializer, Serializer
from rest_framework.utils import html, representation
from rest_framework.utils.serializer_helpers import BindingDict

import eon
from eon import types
from eon.adapters import ABSENT, Binding
from eon_django._context import LazyContext
from eon_django._stored import as_value
from eon_django._timezones import from_django
from eon_django._uses import finder
from eon_django.rest._context import inherited_context
from eon_django.rest._errors import serializer_errors
from eon_django.rest._fields.browsable import exact
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.formats import shared_format
from eon_django.rest._instance import complete, stored_behind
from eon_django.rest._serializers.discovery import serializer_uses
from eon_django.rest._serializers.dynamic_decl import DynamicDeclWalk
from eon_django.rest._serializers.fast_path import FastPath
from eon_django.rest._serializers.list_items import is_new_record, is_unchecked_item, run_item
from eon_django.rest._serializers.nested_rows import save_with_rows
from eon_django.rest._serializers.options import EonSerializerMetaclass, Options
from eon_django.rest._serializers.plan import REST, SerializerPlan, plan_for
from eon_django.rest._serializers.representation import Presenter, PresentingList
from eon_django.rest._serializers.undeclared import without_leading_dots
from eon_django.rest._serializers.validation import SerializerWalk

if TYPE_CHECKING:
    import typing_extensions

    _Instance = typing_extensions.TypeVar("_Instance", default=Any)
    _Data = typing_extensions.TypeVar("_Data", default=Any)

    class _Serializer(Serializer[_Instance], Generic[_Instance, _Data]):
        @property
        def validated_data(self) -> _Data: ...

else:
    _Instance, _Data, _Serializer = TypeVar("_Instance"), TypeVar("_Data"), Serializer

finder(serializer_uses)

_ANY = Binding(eon.as_type(types.Any))


class EonSerializer(_Serializer[_Instance, _Data], metaclass=EonSerializerMetaclass):
    """A serializer that takes types as fields, beside DRF's own, or a whole ``Meta.decl``.

    Fields are checked after the siblings that they take parameters from. With ``partial=True``
    the instance supplies what was not sent, and ``validated_data`` holds what was sent or changed.
    """

    _eon_cache: ClassVar[dict[str, Any]]
    _eon_options_class: ClassVar[type[Options]] = Options
    _eon_walk: SerializerWalk | None = None
    #: While it checks a row of the serializer around it: their foreign key, and that parent.
    _eon_parent: tuple[Any, Any] = (None, None)
    #: The stored rows of nested serializers that the input has converted anew, and their changes.
    _eon_changed_rows: Sequence[tuple[Any, Mapping[str, Any]]] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        fast = self._eon_cache.get("fast") or self._eon_fast_path()
        if not fast.start(self, args, kwargs):
            super().__init__(*args, **kwargs)

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return what `eon.Context` reads: the serializer's context, and the request's ``user``."""
        return inherited_context(self)

    def get_fields(self) -> dict[str, Any]:
        return self._eon_options().copy_fields()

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

    # The plan

    @classmethod
    def _eon_options(cls) -> Options:
        options: Options | None = cls._eon_cache.get("options")
        if options is None or options.is_outdated():
            cls._eon_cache.clear()
            options = cls._eon_cache["options"] = cls._eon_options_class(cls)
        return options

    @classmethod
    def _eon_fast_path(cls) -> FastPath:
        fast = cls._eon_cache["fast"] = FastPath(cls._eon_options(), EonSerializer)
        return fast

    def _eon_plan(self) -> SerializerPlan:
        """Return the plan for ``.fields`` as they are now."""
        if self._eon_walk is not None:
            return self._eon_walk.plan
        fields = self.fields  # It may be any mapping, and DRF's own is slow.
        return plan_for(
            self._eon_options(), fields.fields if type(fields) is BindingDict else fields
        )

    def _eon_context(self) -> Mapping[str, Any]:
        return LazyContext(self.get_eon_context)

    # Input

    def run_validation(self, data: Any = empty) -> Any:
        if self.parent is not None and is_unchecked_item(self):
            return run_item(self, super().run_validation, data)
        return super().run_validation(data)

    def to_internal_value(self, data: Any) -> Any:
        if type(data) is not dict:
            if not isinstance(data, Mapping):
                return super().to_internal_value(data)
            if self.parent is not None and html.is_html_input(data):
                data = without_leading_dots(data)
        root = self if self.parent is None else self.root
        if getattr(root, "partial", False):
            if not is_new_record(self):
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
        walk = DynamicDeclWalk if self._eon_options().is_dynamic else SerializerWalk
        return walk(self, data, stored_behind(self)).validate()

    def save(self, **kwargs: Any) -> _Instance:
        return save_with_rows(partial(super().save, **kwargs), self._eon_changed_rows)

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
        options = self._eon_options()
        if options.is_dynamic or (options.unknown == "keep" and isinstance(instance, Mapping)):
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
        plan = self._eon_plan()
        taken = {*plan.infos, *(info.source[0] for info in plan.infos.values() if info.source)}
        if not plan.options.is_dynamic:
            return _ANY.dump(eon.omit(instance, taken))  # type: ignore[no-any-return]
        value = as_value(instance, plan.options.description, call=True)
        if isinstance(value, Mapping):
            value = eon.omit(value, taken)
        display = plan.display(
            [REST], partial(self._eon_shown, plan, instance), self._eon_context()
        )
        shown, format = display.dump(value), shared_format(plan.options.description)
        return eon.omit(format.write(shown) if format else shown, taken)

    def _eon_dumper(self, field: EonField) -> Callable[[Any], Any]:
        """Return the function that shows a field's values with parameters from its siblings."""
        plan, context = self._eon_plan(), self._eon_context()
        path = [plan.keys[field.field_name or ""]]

        def dump(value: Any) -> Any:
            instance = self.instance if field._shown is None else field._shown
            return plan.display(path, partial(self._eon_shown, plan, instance), context).dump(value)

        return dump

    def _eon_shown(self, plan: SerializerPlan, instance: Any, key: str) -> Any:
        value = plan.info(key).shown(self, instance)
        return None if value is ABSENT else from_django(value)


@receiver(setting_changed)
def _follow_formats(setting: str, **kwargs: Any) -> None:
    if setting in ("EON", "REST_FRAMEWORK"):
        shared_format.cache_clear()
        EonSerializer._forget()
