"""`EonField`: a type as a serializer field."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db.models.manager import BaseManager
from django.utils.functional import lazy
from rest_framework.exceptions import ValidationError
from rest_framework.fields import Field, SkipField, empty
from rest_framework.serializers import Serializer
from rest_framework.utils import html

import eon
from eon.adapters import ABSENT, Binding, Description, describe, repair
from eon.types import Optional
from eon_django._columns import Unchecked
from eon_django._context import LazyContext
from eon_django._formdata import nest_field
from eon_django._stored import as_value, get_attribute, stored_value
from eon_django._timezones import to_django
from eon_django.rest._context import inherited_context
from eon_django.rest._errors import error_detail
from eon_django.rest._fields.browsable import Unreadable, form_style, with_json_parsed
from eon_django.rest._fields.formats import Format, shared_format
from eon_django.rest._fields.metadata import StandsIn, outline
from eon_django.rest._instance import document_columns, require_whole, stored_behind
from eon_django.rest._secrets import is_secret

# What DRF's messages call a limit, and what the built-in types call it.
_PLACEHOLDERS = {"{min_value}": "{min}", "{max_value}": "{max}", "{max_decimal_places}": "{places}"}


class Skipped(SkipField):
    """A field was not checked, because a sibling that it depends on failed."""


class _Variant(NamedTuple):
    """A type with a field's arguments worked in."""

    spec: eon.Type[Any]
    description: Description
    #: Tells equal types apart if they hold objects, such as two requests' copies of one user.
    identity: int | None


@lru_cache(maxsize=2048)
def _variant(
    identity: int,  # Equal types may still differ in the order of their keys.
    spec: eon.Type[Any],
    optional: bool = False,
    nullable: bool = False,
    messages: tuple[tuple[str, Any], ...] = (),
) -> _Variant:
    given = describe(spec)
    if nullable and not given.nullable:
        spec = spec | None
    if optional and not given.optional:
        spec = Optional(spec)
    if messages:
        spec = spec.using(messages={code: lazy(_respelled, str)(text) for code, text in messages})
    return _Variant(spec, describe(spec), None if _is_data(given.declared) else id(spec))


@lru_cache(maxsize=2048)
def _alone(identity: int, spec: eon.Type[Any]) -> eon.Type[Any]:
    """Return a record that holds nothing but a type, under the key ``""``."""
    return eon.as_type({"": spec})


def _is_data(spec: eon.Type[Any]) -> bool:
    try:
        spec.to_json()
    except eon.DeclError:
        return False
    return True


def _respelled(message: Any) -> str:
    text = str(message)
    for theirs, ours in _PLACEHOLDERS.items():
        text = text.replace(theirs, ours)
    return text


class EonField(StandsIn, Field):  # type: ignore[type-arg]
    """A field that reads and shows values of a type. It takes the arguments of any DRF field.

    ``required`` and ``allow_null`` follow the type unless they are given. ``default`` is a value,
    as everywhere in DRF. In a stock serializer the type must do without siblings.
    """

    #: The type of the field's values.
    type: eon.Type[Any]

    def __init__(self, spec: Any, **kwargs: Any) -> None:
        self.type = eon.as_type(spec)
        # DRF copies a field by its arguments. With the type among them, it is compiled once.
        self._args: tuple[Any, ...] = tuple(self.type if a is spec else a for a in self._args)
        if self._kwargs.get("spec") is spec:
            self._kwargs["spec"] = self.type
        super().__init__(**kwargs)
        # A type given by name cannot be asked yet: it may not be registered.
        self._required = None if self.required and not kwargs.get("required") else self.required
        self._allow_null: bool | None = kwargs.get("allow_null")
        self._shown: Any = None
        self.style = form_style(self.style)

    @property
    def required(self) -> bool:
        return not self._given.optional if self._required is None else self._required

    @required.setter
    def required(self, required: bool) -> None:
        self._required = required

    @property
    def allow_null(self) -> bool:
        return self._given.nullable if self._allow_null is None else self._allow_null

    @allow_null.setter
    def allow_null(self, allow_null: bool) -> None:
        self._allow_null = allow_null

    # The type

    @cached_property
    def _given(self) -> Description:
        return _variant(id(self.type), self.type).description

    @property
    def _variant(self) -> _Variant:
        """The type as the field's attributes have it now; they may be changed at any time."""
        stock = Field.default_error_messages
        messages = tuple(
            each for each in self.error_messages.items() if each[1] is not stock.get(each[0])
        )
        optional = not self._given.optional and self._required is False
        return _variant(id(self.type), self.type, optional, bool(self._allow_null), messages)

    @property
    def _description(self) -> Description:
        """The type where it stands."""
        if self._among_siblings:
            parent: Any = self.parent
            plan = parent._eon_plan()
            described: Description = plan.describe(plan.keys[self.field_name])[0]
            return described
        return self._variant.description

    @property
    def _format(self) -> Format | None:
        """How DRF's settings change the type's notation, under ``EON["DRF_FORMATS"]``."""
        return shared_format(self._given)

    @property
    def _among_siblings(self) -> bool:
        return hasattr(self.parent, "_eon_plan")

    @property
    def _place(self) -> str:
        serializer, name = self._holder()
        return f"{type(serializer).__name__}.{name}" if serializer is not None else repr(self)

    def _holder(self) -> tuple[Any, str | None]:
        """Return the nearest serializer, and the name of its field that is or holds this one."""
        field: Any = self
        while field.parent is not None and not isinstance(field.parent, Serializer):
            field = field.parent
        return field.parent, field.field_name

    def _refuse_siblings(self) -> None:
        if not self._given.needs or self._among_siblings:
            return
        serializer, name = self._holder()
        siblings = () if serializer is None else set(serializer.fields) - {name}
        wanted = self._given.takes_from(siblings)
        wanted += [need for need, required in self._given.needs.items() if required]
        if wanted:
            base = "EonModelSerializer" if hasattr(serializer, "build_field") else "EonSerializer"
            mend = f"Make the serializer an {base}"
            if self.parent is not serializer:
                mend = f"Declare the whole field as a type, such as ListOf(...), in an {base}"
            raise ImproperlyConfigured(
                f"{self._place}: {self.type} takes a parameter from the sibling {wanted[0]!r}, "
                f"which it cannot see here. {mend}, or pass the parameter explicitly."
            )

    # Input

    def get_value(self, dictionary: Mapping[Any, Any]) -> Any:
        name = self.field_name or ""
        if not html.is_html_input(dictionary):
            return dictionary.get(name, empty)
        typed = None
        try:
            merges = getattr(self.root, "partial", False)
            typed = nest_field(dictionary, name, self._variant.description, partial=merges)
            term = with_json_parsed(typed)
        except eon.CheckError as error:
            term = Unreadable(dictionary.get(name, ""))
            term.error, term.typed = error, typed
        return empty if term is ABSENT else term

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        """As in DRF, but the type has its say: it may have a default, or its own messages."""
        if self.read_only:
            return super().validate_empty_values(data)
        if data is None:
            if self._allow_null is False and self._given.nullable:
                self.fail("null")
            return True, self._read(None)
        if data is not empty:
            return False, data
        if getattr(self.root, "partial", False) or self.default is not empty:
            return True, self.get_default()
        if self._required and self._given.optional:
            self.fail("required")
        if (value := self._read(ABSENT)) is ABSENT:
            raise SkipField
        return True, value

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Unreadable):
            raise ValidationError(error_detail(data.error.issues))
        try:
            term = self._format.read(data) if self._format else data
        except eon.CheckError as error:
            raise ValidationError(error_detail(error.issues)) from None
        return self._read(term)

    def _read(self, term: Any) -> Any:
        walk, key = getattr(self.parent, "_eon_walk", None), self.field_name
        try:
            read = partial(walk.read, walk.plan.keys[key]) if walk else self._reader_alone()
            is_update = term is not ABSENT and getattr(self.root, "partial", False)
            return to_django(self._merge(read, term) if is_update else read(term))
        except eon.CheckError as error:
            if not error.issues:
                raise Skipped from None
            raise ValidationError(error_detail(error.issues)) from None

    def _reader_alone(self) -> Callable[[Any], Any]:
        self._refuse_siblings()
        if wanted := [need for need, required in self._given.needs.items() if required]:
            raise ImproperlyConfigured(
                f"{self._place}: {self.type} takes a parameter from the sibling {wanted[0]!r}, so "
                "it cannot be checked on its own. Call the serializer's to_internal_value()."
            )
        spec, description, _identity = self._variant
        secret = [""] if is_secret(self) else []
        binding = Binding(_alone(id(spec), spec), context=self._eon_context(), secret=secret)
        if not getattr(self.root, "partial", False):
            return lambda term: self._judged_alone(binding.fields().check("", term))
        stored = stored_value(self._instance(), self.source_attrs, description)
        check = binding.fields(stored={"": stored}).check
        return lambda term: self._judged_alone(check("", term), term)

    def _judged_alone(self, value: Any, *changes: Any) -> Any:
        """Run the rules about a change, as the walk of an `EonSerializer` would."""
        spec, description, _identity = self._variant
        binding = Binding(spec, context=self._eon_context(), secret=[""] if is_secret(self) else [])
        binding.judge_change(
            lambda: stored_value(self._instance(), self.source_attrs, description), value, *changes
        )
        return value

    def _eon_context(self) -> Mapping[str, Any]:
        return LazyContext(partial(inherited_context, self))

    def _instance(self) -> Any:
        return stored_behind(self.parent) if isinstance(self.parent, Serializer) else None

    def _merge(self, read: Callable[[Any], Any], term: Any) -> Any:
        """Return the value after a partial update. A document must then be valid as a whole."""
        *way, name = self.source_attrs or [""]
        owner = get_attribute(self._instance(), way, call=True)
        if (column := document_columns(type(owner)).get(name)) is None:
            return read(term)
        stored = getattr(owner, name)
        is_raw = isinstance(stored, Unchecked)
        value = repair(self._given, stored.raw, term, read) if is_raw else read(term)
        require_whole(column, value)
        return value

    # Output

    def get_initial(self) -> Any:
        """Return ``initial``, or else an outline of the term, for the browsable API to fill in."""
        return outline(self._description) if self.initial is None else super().get_initial()

    def get_attribute(self, instance: Any) -> Any:
        self._shown = instance  # `to_representation` is not told, and may need its siblings.
        value = super().get_attribute(instance)
        if (
            value is None
            and self._may_be_left_out
            and get_attribute(instance, self.source_attrs, call=True) is ABSENT
        ):
            raise SkipField
        return value

    @property
    def _may_be_left_out(self) -> bool:
        """Whether an absent key stays absent. DRF makes it null for a field with ``allow_null``."""
        return not (self.required or self._allow_null) and self.default is empty

    def to_representation(self, value: Any) -> Any:
        if isinstance(value, Unchecked):
            return value.raw
        if self._is_naive and (aware := as_value(value, self._given, call=True)) is not ABSENT:
            value = aware
        if isinstance(value, BaseManager):
            value = value.all()
        try:
            dump = self._dump(value)
        except eon.CheckError as error:
            raise ValueError(f"{self._place} cannot show this as {self.type}. {error}") from error
        return self._format.write(dump) if self._format else dump

    @cached_property
    def _is_naive(self) -> bool:
        return not settings.USE_TZ  # Reading a setting takes longer than showing most values.

    @cached_property
    def _dump(self) -> Any:
        self._refuse_siblings()
        if self._among_siblings and self._given.needs:
            parent: Any = self.parent
            return parent._eon_dumper(self)
        return Binding(self.type, context=self._eon_context()).dump
