"""`EonJSONField`."""

from __future__ import annotations

import json
import logging
import operator
from contextlib import suppress
from functools import lru_cache, partial
from typing import (
    TYPE_CHECKING,
    Any,
    Generic,
    Literal,
    Never,
    Self,
    TypeAlias,
    TypeVar,
    Union,
    overload,
)

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.fields.json import KeyTransform
from django.utils.encoding import is_protected_type
from django.utils.translation import gettext as _

import eon
from eon import types
from eon.adapters import (
    ABSENT,
    Batch,
    Binding,
    Data,
    Spelling,
    TypeOf,
    describe,
    describe_crash,
    loading,
)
from eon.types import Tagged
from eon_django._columns import DocumentColumn, Unchecked, same_json
from eon_django._errors import validation_error
from eon_django._submit import current_submit
from eon_django._timezones import from_django, to_django
from eon_django.forms._document_field import DocumentField
from eon_django.models import _loaded
from eon_django.models._json import lookups  # noqa: F401 - The lookups register themselves.
from eon_django.models._json.callers import fixture_module
from eon_django.models._json.defaults import DefaultDocument, with_defaults
from eon_django.models._json.keys import Part, ScalarColumn, TypedJSONField
from eon_django.models._json.places import Place
from eon_django.models._mixin import EonModelMixin

if TYPE_CHECKING:
    import typing_extensions
    from django.db.models.expressions import Combinable
    from django.db.models.fields import _FieldDescriptor

    _Value = typing_extensions.TypeVar("_Value", default=Any)
    _Assigned = typing_extensions.TypeVar("_Assigned", default=Any)
    # With only two variables, mypy's Django plugin would put its own in their place.
    _Null = typing_extensions.TypeVar("_Null", default=Any)
else:
    _Value, _Assigned, _Null = TypeVar("_Value"), TypeVar("_Assigned"), TypeVar("_Null")
_V = TypeVar("_V")
_PlainRecord: TypeAlias = Union[eon.Rec, type[eon.Rec], Tagged]  # noqa: UP007 - See `TypeOf`.

logger = logging.getLogger("eon_django")

#: JSON data that the column's type has no say in.
_PART = models.JSONField(encoder=_loaded.Encoder)
_ANY = types.Any()
#: In a fixture, the only key of an object around a document that would else be misread.
_WRAPPER = "eon:document"


class EonJSONField(DocumentColumn, TypedJSONField, Generic[_Value, _Assigned, _Null]):
    """A JSON column that stores the json-doc form of a spec, and whose attribute is the value.

    Writing an invalid document raises ``ValidationError``, unless it is unchanged since it was
    loaded. Loading never raises: what no longer fits arrives as `Unchecked`.
    """

    __module__ = "eon_django.models"

    empty_values = [None]

    # Only a TypedDict's column is strict about what is assigned, and about null.
    @overload
    def __init__(
        self: EonJSONField[Data, Data, Never],
        spec: TypeOf[Data] | type[Data],
        verbose_name: Any = None,
        *,
        null: Literal[False] = False,
        **kwargs: Any,
    ) -> None: ...
    @overload
    def __init__(
        self: EonJSONField[Data, Data, None],
        spec: TypeOf[Data] | type[Data],
        verbose_name: Any = None,
        *,
        null: bool,
        **kwargs: Any,
    ) -> None: ...
    @overload
    def __init__(
        self: EonJSONField[Any, Any, Any],
        spec: _PlainRecord,
        verbose_name: Any = None,
        **kwargs: Any,
    ) -> None: ...
    @overload
    def __init__(
        self: EonJSONField[_V, object, Never],
        spec: TypeOf[_V],
        verbose_name: Any = None,
        *,
        null: Literal[False] = False,
        **kwargs: Any,
    ) -> None: ...
    @overload
    def __init__(
        self: EonJSONField[_V, object, Any],
        spec: TypeOf[_V],
        verbose_name: Any = None,
        *,
        null: bool,
        **kwargs: Any,
    ) -> None: ...
    @overload
    def __init__(
        self: EonJSONField[Any, Any, Any], spec: Any, verbose_name: Any = None, **kwargs: Any
    ) -> None: ...
    def __init__(self, spec: Any, verbose_name: Any = None, **kwargs: Any) -> None:
        if taken := kwargs.keys() & {"encoder", "decoder"}:
            raise TypeError(f"EonJSONField takes no {min(taken)}: its type writes and reads it.")
        self.type = eon.as_type(spec)
        super().__init__(verbose_name, encoder=_loaded.Encoder, decoder=_loaded.Decoder, **kwargs)

    def __class_getitem__(cls, arguments: Any) -> Any:
        return cls

    if TYPE_CHECKING:

        @overload  # type: ignore[no-overload-impl]
        def __get__(self, instance: None, owner: Any) -> _FieldDescriptor[Self]: ...
        @overload
        def __get__(self, instance: models.Model, owner: Any) -> _Value | _Null: ...
        @overload
        def __get__(self, instance: Any, owner: Any) -> Self: ...

        def __set__(self, instance: Any, value: _Assigned | _Null | Combinable) -> None: ...

    # Reading

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        if value is None or isinstance(expression, KeyTransform):
            return _PART.from_db_value(value, expression, connection)
        if not isinstance(value, str):  # SQLite gives a number in its own type.
            return self._load(value, json.dumps(value))
        try:
            document = json.loads(value)
        except (ValueError, RecursionError):
            return self._unchecked(value, json.dumps(value), [])
        return self._load(document, value)

    def _load(self, document: Any, text: str) -> Any:
        try:
            value = to_django(self.type.read_trusted("json-doc", document))
            if _loaded.can_remember(value):
                return _loaded.remembering(value, _loaded.Origin(self, text))
            # It has nowhere to keep its text, so it must be fit to be written afresh.
            self._read(document)
        except eon.CheckError as error:
            return self._unchecked(document, text, error.issues)
        except Exception as error:
            crash = describe_crash(error)
            logger.error("The type of %s failed to read a stored document: %s", self, crash)
            return self._unchecked(document, text, [])
        return value

    def _read(self, document: Any) -> Any:
        with loading():  # Rules about a change are for `clean`, which knows the row.
            return self.type.read("json-doc", document)

    def _unchecked(self, document: Any, text: str, issues: list[eon.Issue]) -> Any:
        issues = issues or [eon.Issue((), "invalid", _("The stored document cannot be read."))]
        return _loaded.remembering(Unchecked(document, issues), _loaded.Origin(self, text))

    def document(self, attribute: Any) -> Any:
        if isinstance(attribute, Unchecked):
            return attribute.raw
        if attribute is None:
            return None
        try:
            return Binding(self.type).dump(from_django(_loaded.plain(attribute)))
        except (eon.CheckError, eon.DeclError):
            return _loaded.plain(attribute)

    # Queries

    @property
    def _place(self) -> Place:  # type: ignore[override]
        try:
            return _root_place(self, self.type)
        except eon.DeclError:  # A system check reports it, and the rows still load.
            return Place([], is_dynamic=True)

    def _part(self, key: str) -> Part:
        return Part(self, (key,), self._place.child(key))

    def _label(self) -> str:
        return self.name or "the document"

    def get_col(self, alias: Any, output_field: Any = None) -> Any:
        if output_field in (None, self) and self._place.is_scalar:
            return ScalarColumn(alias, self)
        return super().get_col(alias, output_field)

    def _stored_forms(self, attribute: Any) -> list[Any]:
        stored = self._as_stored(attribute)
        if stored is ABSENT:
            return [attribute.raw] if isinstance(attribute, Unchecked) else []
        return [stored, with_defaults(stored, self.document(attribute), self._place)]

    def get_prep_value(self, value: Any) -> Any:
        """Return the document of a value in an expression. A part of one is JSON data already."""
        value = super().get_prep_value(value)
        if value is None or hasattr(value, "resolve_expression"):
            return value
        if stored := self._stored_forms(value):
            return stored[0]
        try:
            return self.type.write("json-doc", from_django(_loaded.plain(value)))
        except eon.CheckError:
            return _loaded.plain(value)

    # Writing

    def _as_stored(self, attribute: Any) -> Any:
        """Return the stored document of what is unchanged since it was loaded, or `ABSENT`."""
        if isinstance(attribute, _loaded.FixtureText):
            return str(attribute)
        origin = _loaded.origin_of(attribute)
        if origin is None or origin.column.type != self.type:
            return ABSENT
        stored = json.loads(origin.text)
        if isinstance(attribute, Unchecked):
            return attribute.raw if same_json(attribute.raw, stored) else ABSENT
        try:
            loaded = to_django(self.type.read_trusted("json-doc", json.loads(origin.text)))
            if not self.type.equals(loaded, _loaded.plain(attribute)):
                return ABSENT
        except eon.CheckError:
            return ABSENT
        # Values can be equal and yet be written differently, as 1.5 and 1.500 are.
        before, now = (json.dumps(self.document(each), default=str) for each in (loaded, attribute))
        return stored if before == now else ABSENT

    def _value(self, attribute: Any) -> Any:
        """Return a valid value as it is and read anything else as a term, or raise `CheckError`."""
        if isinstance(attribute, Unchecked):
            return self._read(attribute.raw)
        return Binding(self.type).adopt(from_django(_loaded.plain(attribute)))

    def _write(self, attribute: Any) -> Any:
        try:
            return self.type.write("json-doc", from_django(_loaded.plain(attribute)))
        except eon.CheckError:
            return self.type.write("json-doc", self._value(attribute))

    def _settle(self, attribute: Any) -> tuple[Any, Any]:
        """Return the document to save and the attribute that it stands for, or refuse it."""
        stored = self._as_stored(attribute)
        if stored is not ABSENT:
            return with_defaults(stored, self.document(attribute), self._place), attribute
        with suppress(eon.CheckError):
            return self.type.write("json-doc", from_django(_loaded.plain(attribute))), attribute
        try:
            value = self._value(attribute)
            document = self.type.write("json-doc", value)
        except eon.CheckError as error:
            if (stored := self._with_own_defaults(attribute, error)) is not ABSENT:
                return stored, attribute
            errors = [validation_error(issue) for issue in error.issues]
            raise ValidationError({self.name: errors} if self.name else errors) from None
        # Terms were read or defaults filled in, and the next save must not do that differently.
        value, origin = to_django(value), _loaded.origin_of(attribute)
        if origin and origin.column.type == self.type and _loaded.refill(attribute, value):
            return document, attribute
        return document, self._remembering(value, document)

    def _with_own_defaults(self, attribute: Any, error: eon.CheckError) -> Any:
        """Return an old invalid document in which only a fresh default is new, or `ABSENT`.

        A default such as an id is different each time, so `_as_stored` takes it for an edit.
        """
        origin = _loaded.origin_of(attribute)
        if origin is None or origin.column.type != self.type or isinstance(attribute, Unchecked):
            return ABSENT
        stored, dumped = json.loads(origin.text), self.document(attribute)
        try:
            self._read(stored)
        except eon.CheckError as old:
            if {(i.path, i.code) for i in error.issues} <= {(i.path, i.code) for i in old.issues}:
                filled = with_defaults(stored, dumped, self._place)
                if _loaded.is_json(filled):
                    return self._as_stored(self._remembering(_loaded.plain(attribute), filled))
        return ABSENT

    def _remembering(self, value: Any, document: Any) -> Any:
        if not _loaded.can_remember(value):
            return value
        return _loaded.remembering(value, _loaded.Origin(self, json.dumps(document)))

    def _as_checked(self, value: Any) -> Any:
        """Return a value that the type has just read, as one that is saved without another check.

        Like a loaded document, it is checked if it changes.
        """
        if _loaded.origin_of(value) or not _loaded.can_remember(value):
            return value
        try:
            document = _ANY.write("json-doc", self.document(value))
        except eon.CheckError:
            return value
        return self._remembering(value, document)

    def pre_save(self, model_instance: models.Model, add: bool) -> Any:
        attribute = super().pre_save(model_instance, add)
        spelling = _spelling(model_instance, attribute)
        return Batch().call(spelling, self._pre_save, model_instance, attribute)

    def _pre_save(self, model_instance: models.Model, attribute: Any) -> Any:
        if hasattr(attribute, "resolve_expression") or (attribute is None and self.null):
            return attribute
        _document, attribute = self._settle(attribute)
        setattr(model_instance, self.attname, attribute)
        return attribute

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        if hasattr(value, "resolve_expression"):
            return _PART.get_db_prep_save(value, connection)
        if value is None and self.null:
            return None
        return connection.ops.adapt_json_value(self._settle(value)[0], None)

    def _lenient_document(self, attribute: Any) -> Any:
        """Return what would be saved; for what would be refused, the nearest JSON data."""
        document = self._as_stored(attribute)
        if document is not ABSENT or attribute is None:
            return None if attribute is None else document
        try:
            return self._write(attribute)
        except (eon.CheckError, eon.DeclError):
            return json.loads(json.dumps(self.document(attribute), default=str))

    # Cleaning

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        submit = current_submit(model_instance)
        is_from_form = submit and submit.checked.get(self.name, (ABSENT,))[0] is value
        if not is_from_form or self._as_stored(value) is ABSENT:
            batch = submit.form.memo.batch if submit and submit.form else Batch()
            value = batch.call(_spelling(model_instance, value), self._cleaned, value)
        if not isinstance(value, Unchecked):
            if value is not None or self.null:
                models.Field.validate(self, value, model_instance)
            self.run_validators(value)
            # A model with the mixin does this with its other rules, in one query.
            if model_instance is not None and not isinstance(model_instance, EonModelMixin):
                self._judge_change(value, model_instance)
        return value

    def _judge_change(self, value: Any, row: models.Model) -> None:
        def stored() -> Any:
            rows = type(row)._base_manager.db_manager(hints={"instance": row}).filter(pk=row.pk)
            found = None if row._state.adding else rows.values_list(self.attname, flat=True).first()
            return None if isinstance(found, Unchecked) else from_django(found)

        try:
            Binding(self.type).judge_change(stored, from_django(_loaded.plain(value)))
        except eon.CheckError as error:
            raise ValidationError([validation_error(issue) for issue in error.issues]) from None

    def _cleaned(self, attribute: Any) -> Any:
        if attribute is None and self.null:
            return None
        try:
            value = self._value(attribute)
            self.type.write("json-doc", value)
        except eon.CheckError as error:
            raise ValidationError([validation_error(issue) for issue in error.issues]) from None
        # What was valid already keeps the memory of its stored text.
        return (
            attribute if self.type.test(from_django(_loaded.plain(attribute))) else to_django(value)
        )

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        self._cleaned(value)
        if value is not None or self.null:
            models.Field.validate(self, value, model_instance)

    def formfield(self, **kwargs: Any) -> Any:
        if kwargs.get("form_class") is not None:
            return super().formfield(**kwargs)
        kwargs["form_class"] = partial(DocumentField, self)
        return models.Field.formfield(self, **{"help_text": self.help_text or None, **kwargs})

    # Fixtures

    def value_from_object(self, obj: models.Model) -> Any:
        attribute = super().value_from_object(obj)
        # Django would write a number or a date into a fixture as it is, and not its document.
        is_bare = attribute is not None and is_protected_type(attribute)
        return self.value_to_string(obj) if is_bare and fixture_module() else attribute

    def value_to_string(self, obj: models.Model) -> Any:
        document = self._lenient_document(getattr(obj, self.attname))
        is_misread = _is_wrapped(document) or (
            self._is_bare_value(document) and not same_json(self._write(document), document)
        )
        return {_WRAPPER: document} if is_misread and fixture_module() else document

    def _is_bare_value(self, data: Any) -> bool:
        """Return whether this is a number or a date that is a value, as a fixture may hold."""
        return data is not None and is_protected_type(data) and self.type.test(from_django(data))

    def to_python(self, value: Any) -> Any:
        """Return the value of a document. Only one from a fixture may be invalid."""
        fixture = fixture_module()
        if fixture == "xml_serializer" and isinstance(value, str):
            marked = _loaded.FixtureText(value)
            marked.column = self
            return marked
        if (value is None and self.null) or self._is_bare_value(value):
            return value
        if _loaded.origin_of(value) or isinstance(value, Unchecked):
            return value
        if not _loaded.is_json(value):  # So it is meant as a value.
            return self._cleaned(value)
        if fixture:
            return self._from_fixture(json.loads(json.dumps(value)))
        try:
            value = self._read(value)
            return self._remembering(to_django(value), self.type.write("json-doc", value))
        except eon.CheckError as error:
            raise ValidationError([validation_error(issue) for issue in error.issues]) from None

    def _from_fixture(self, data: Any) -> Any:
        document = data[_WRAPPER] if _is_wrapped(data) else data
        return self._load(document, json.dumps(document))

    # Migrations

    def deconstruct(self) -> Any:
        name, _path, args, kwargs = super().deconstruct()
        del kwargs["encoder"], kwargs["decoder"]
        # The tables that a default's keys refer to may be still to be made.
        document = partial(Batch(offline=True).call, self._lenient_document)
        for option in kwargs.keys() & {"default", "db_default"}:
            default = kwargs[option]
            if default is dict or default is list or hasattr(default, "resolve_expression"):
                continue
            if callable(default):
                kwargs[option] = DefaultDocument(lambda: document(self.get_default()))
            else:
                kwargs[option] = document(default)
        return name, "django.db.models.JSONField", args, kwargs

    def clone(self) -> Any:
        """Return the plain field that migrations see."""
        _name, _path, args, kwargs = self.deconstruct()
        return models.JSONField(*args, **kwargs)


@lru_cache(maxsize=1024)
def _root_place(column: EonJSONField, type: eon.Type[Any]) -> Place:
    """Equal types may differ in the order of their keys, so columns do not share one."""
    return Place([describe(type)])


def _spelling(row: models.Model | None, attribute: Any) -> Any:
    """Return the caller for a document: one that was never stored has no former spelling."""
    is_new = row is not None and row._state.adding and _loaded.origin_of(attribute) is None
    return Spelling.CURRENT.call if is_new else operator.call


def _is_wrapped(data: Any) -> bool:
    return isinstance(data, dict) and list(data) == [_WRAPPER]
