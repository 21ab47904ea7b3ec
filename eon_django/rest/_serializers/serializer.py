"""`EonSerializer`: a serializer whose fields can take parameters from each other."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from django.utils.functional import cached_property
from rest_framework.fields import empty
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer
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
from eon_django.rest._instance import complete, document_columns, stored_behind
from eon_django.rest._serializers.class_plan import BUILDING, VALIDATING, ClassPlan, Layout
from eon_django.rest._serializers.discovery import serializer_uses
from eon_django.rest._serializers.dynamic_decl import DynamicDeclWalk
from eon_django.rest._serializers.input_code import Action, input_function
from eon_django.rest._serializers.lazy_fields import LazyFields
from eon_django.rest._serializers.list_items import is_new_record, is_unchecked_item, run_item
from eon_django.rest._serializers.lists import ItemList, prefetch_parameters
from eon_django.rest._serializers.nested_rows import save_with_rows
from eon_django.rest._serializers.options import EonSerializerMetaclass, Options
from eon_django.rest._serializers.output_code import compile_output, row_kind
from eon_django.rest._serializers.plan import REST, SerializerPlan, plan_for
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
_USUAL_ARGUMENTS = frozenset({"data", "context", "partial"})


class EonSerializer(_Serializer[_Instance, _Data], metaclass=EonSerializerMetaclass):
    """A serializer that takes types as fields, beside DRF's own, or a whole ``Meta.decl``.

    Fields are checked after the siblings that they take parameters from. With ``partial=True``
    the instance supplies what was not sent, and ``validated_data`` holds what was sent or changed.
    """

    _eon_cache: ClassVar[dict[str, Any]]
    _eon_options_class: ClassVar[type[Options]] = Options
    _eon_stands_in_for: ClassVar[type] = Serializer
    _eon_class_plan: ClassPlan | None = None
    #: While it checks input: the walk, or the `Progress` of generated code.
    _eon_walk: Any = None
    #: While it checks a row of the serializer around it: their foreign key, and that parent.
    _eon_parent: tuple[Any, Any] = (None, None)
    #: The stored rows of nested serializers that the input has converted anew, and their changes.
    _eon_changed_rows: Sequence[tuple[Any, Mapping[str, Any]]] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # DRF's constructor counts in a class attribute, which makes Python forget where it found
        # every method of every field. That costs more than checking a small document.
        instance, data = args[0] if args else None, kwargs.get("data", empty)
        is_usual = len(args) < 2 and _USUAL_ARGUMENTS.issuperset(kwargs)
        is_field = instance is None and data is empty
        if is_field or not is_usual or (blank := self._eon_blank()) is None:
            super().__init__(*args, **kwargs)
            return
        own = self.__dict__
        own.update(blank)
        own["instance"], own["partial"] = instance, kwargs.get("partial", False)
        own["_context"] = kwargs.get("context", {})
        own["style"], own["error_messages"] = {}, blank["error_messages"].copy()
        if data is not empty:
            own["initial_data"] = data

    @classmethod
    def _eon_blank(cls) -> dict[str, Any] | None:
        """Return the attributes that DRF's constructor sets, unless a mixin has more to do."""
        messages, blank = cls._eon_cache.get("blank", (None, None))
        if messages != cls.default_error_messages:
            later = cls.__mro__[cls.__mro__.index(EonSerializer) + 1 : -2]
            if [base for base in later if "__init__" in vars(base)] == [BaseSerializer]:
                BaseSerializer.__init__(made := object.__new__(cls))
                blank = dict(vars(made))
            cls._eon_cache["blank"] = dict(cls.default_error_messages), blank
        return blank  # type: ignore[no-any-return]

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return what `eon.Context` reads: the serializer's context, and the request's ``user``."""
        return inherited_context(self)

    def get_fields(self) -> dict[str, Any]:
        class_plan = self._eon_find_plan()
        if self.__dict__.keys().isdisjoint(["fields", "_eon_fields"]):
            self._eon_class_plan = class_plan
        if class_plan.has_prototypes:
            made = class_plan.prototypes()
            return {name: made.hand_out(name, made.make(name)) for name in made.fields}
        return self._eon_build_fields(class_plan.options)

    def _eon_build_fields(self, options: Options) -> dict[str, Any]:
        return deepcopy(options.fields)

    @cached_property
    def fields(self) -> Any:
        if "_eon_fields" not in self.__dict__:
            self._eon_class_plan = self._eon_find_plan()
            if not self._eon_is_lazy():
                return self._eon_bind(self.get_fields())
        fields = self._eon_lazy_fields()
        del self._eon_fields
        for name in fields.made.keys() - fields.prototypes.constant:
            fields.prototypes.hand_out(name, fields.get_own(name))  # It may depend on the moment.
        return fields

    def _eon_bind(self, given: Mapping[str, Any]) -> BindingDict:
        class_plan = self._eon_kept_plan()
        if class_plan.generates and class_plan.is_built:
            return LazyFields(self, class_plan.prototypes(), given)
        fields = BindingDict(self)
        for name, field in given.items():
            fields[name] = field
        return fields

    def __getstate__(self) -> dict[str, Any]:
        return eon.omit(vars(self), ["_eon_class_plan", "_eon_fields"])

    @classmethod
    def many_init(cls, *args: Any, **kwargs: Any) -> Any:
        many = super().many_init(*args, **kwargs)
        if type(many) is ListSerializer:  # DRF lets only a `Meta` choose the class.
            many.__class__ = ItemList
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

    def _eon_find_plan(self) -> ClassPlan:
        """Return the class's plan, made anew if it is outdated; or one for this serializer."""
        cls, meta, declared = type(self), getattr(self, "Meta", None), self._declared_fields
        is_plain = BUILDING.isdisjoint(self.__dict__)
        kept: ClassPlan | None = cls._eon_cache.get("plan") if is_plain else None
        if (
            kept is not None
            and meta is kept.options.meta
            and declared is kept.options.declared
            and kept.snapshot.is_current()
        ):
            return kept
        is_shared = (
            is_plain
            and meta is getattr(cls, "Meta", None)
            and declared is cls._declared_fields
            and (meta is None or isinstance(meta, type))
        )
        class_plan = ClassPlan(cls._eon_options_class(cls, meta, declared), is_shared=is_shared)
        if is_shared:
            cls._eon_cache["plan"] = class_plan
        return class_plan

    def _eon_kept_plan(self) -> ClassPlan:
        """Return the class's plan as it was when this serializer first needed it."""
        if (class_plan := self._eon_class_plan) is None:
            class_plan = self._eon_class_plan = self._eon_find_plan()
        return class_plan

    def _eon_options(self) -> Options:
        return self._eon_kept_plan().options

    def _eon_layout(self) -> Layout | None:
        """Return the layout of the fields as they are now, if code can be generated for them."""
        own, class_plan = self.__dict__, self._eon_kept_plan()
        if class_plan.is_lazy and "fields" not in own and "get_fields" not in own:
            layout = class_plan.untouched or class_plan.layout(self._eon_lazy_fields())
        else:
            fields, class_plan = self.fields, self._eon_kept_plan()
            is_known = type(fields) is LazyFields and fields.serializer is self
            if not (is_known and class_plan.generates) or fields.is_exposed:
                return None
            layout = class_plan.layout(fields)
        return layout if class_plan.watched.isdisjoint(own) else None

    def _eon_is_lazy(self) -> bool:
        """Return whether the fields are known without making them."""
        return self._eon_kept_plan().is_lazy and "get_fields" not in self.__dict__

    def _eon_revision(self) -> int:
        """Return a number that changes whenever a project's code may have changed a field."""
        fields = self.__dict__.get("fields")
        return 0 if fields is None else getattr(fields, "revision", -1)

    def _eon_lazy_fields(self) -> LazyFields:
        """Return the fields that are used before anyone asks for ``.fields``."""
        if "_eon_fields" not in self.__dict__:
            self._eon_fields = LazyFields(self, self._eon_kept_plan().prototypes())
        return self._eon_fields

    def _eon_own_fields(self) -> Any:
        if "fields" in self.__dict__ or not self._eon_is_lazy():
            return self.fields
        return self._eon_lazy_fields()

    def _eon_field(self, name: str) -> Any:
        """Return one bound field, without making the others."""
        fields = self._eon_own_fields()
        return fields.get_own(name) if type(fields) is LazyFields else fields[name]

    def _eon_peek(self, name: str) -> Any:
        """Return one field only to look at, or ``None``."""
        fields = self._eon_own_fields()
        return fields.peek(name) if type(fields) is LazyFields else fields.get(name)

    def _eon_plan(self) -> SerializerPlan:
        """Return the plan for ``.fields`` as they are now."""
        if self._eon_walk is not None:
            return self._eon_walk.plan  # type: ignore[no-any-return]
        if (layout := self._eon_layout()) is not None:
            return layout.plan
        fields = self.fields  # It may be any mapping, and DRF's own is slow.
        fields = fields.fields if type(fields) is BindingDict else fields
        return plan_for(self._eon_options(), fields)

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
        instance = stored_behind(self)
        action: Action = "create" if instance is None else "update"
        if getattr(root, "partial", False):
            if instance is None and is_new_record(self):
                with complete(root):  # There is nothing to merge it into.
                    return EonSerializer.to_internal_value(self, data)
            action = "patch"
        layout = self._eon_layout() if type(data) is dict else None
        if layout is None or (action == "patch" and self._eon_patch_needs_walk(instance)):
            _ = self.fields  # First, since making them may replace the options.
            walk = DynamicDeclWalk if self._eon_options().is_dynamic else SerializerWalk
            return walk(self, data, instance).validate()
        return input_function(layout, action)(self, data, instance)

    def _eon_item_reader(self) -> Callable[..., Any] | None:
        """Return the generated function, if a list may call it in place of `run_validation`."""
        is_stock = VALIDATING.isdisjoint(self.__dict__) and self._eon_kept_plan().validates_as_stock
        if not is_stock or self.read_only or stored_behind(self) is not None:
            return None
        layout = self._eon_layout()
        return layout and input_function(layout, "create")

    def _eon_patch_needs_walk(self, instance: Any) -> bool:
        """Return whether nothing is stored, or a document that the plan knows nothing of."""
        cls = type(instance)
        if instance is None:
            return True
        return cls is not self._eon_options().model and bool(document_columns(cls))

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
        if isinstance(self.parent, ListSerializer) and "_eon_has_prefetched" not in self.__dict__:
            self._eon_has_prefetched = True
            prefetch_parameters(self, self.parent.instance)
        return self._eon_show(instance)

    def _eon_show(self, instance: Any) -> dict[str, Any]:
        if (show := self._eon_presenter(instance)) is not None:
            return show(self, (instance,))[0]  # type: ignore[no-any-return]
        shown = super().to_representation(instance)
        options = self._eon_options()
        if options.is_dynamic or (options.unknown == "keep" and isinstance(instance, Mapping)):
            shown |= self._eon_undeclared_output(instance)
        return shown

    def _eon_show_all(self, rows: list[Any]) -> list[Any]:
        prefetch_parameters(self, rows)
        method = getattr(self.to_representation, "__func__", None)
        if rows and method is _TO_REPRESENTATION and (show := self._eon_presenter(rows[0])):
            return show(self, rows)  # type: ignore[no-any-return]
        return [self.to_representation(row) for row in rows]

    def _eon_presenter(self, row: Any) -> Callable[..., Any] | None:
        """Return the generated function for rows like this one, if there can be one."""
        layout = self._eon_layout()
        if layout is None or row is None or (options := layout.plan.options).unknown == "keep":
            return None
        kind = row_kind(row, options.model)
        if (show := layout.functions.get(kind)) is None:
            show = layout.functions[kind] = compile_output(layout, kind)
        return show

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


_TO_REPRESENTATION = EonSerializer.to_representation
