"""`EonJSONField`."""

from __future__ import annotations

import json
import logging
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.fields.json import KeyTransform, KeyTransformFactory
from django.utils.encoding import is_protected_type
from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, Binding
from eon_django._columns import DocumentColumn, Unchecked, handover, same_json
from eon_django._errors import validation_error
from eon_django._timezones import from_django, to_django
from eon_django.forms._document_field import DocumentField
from eon_django.models import _loaded
from eon_django.models._defaults import DefaultDocument

if TYPE_CHECKING:
    _Base = models.JSONField[Any, Any]
else:
    _Base = models.JSONField

logger = logging.getLogger("eon_django")

#: What a key of a document is. Its encoder lets a lookup take a date or a decimal.
_PART = models.JSONField(encoder=_loaded.Encoder)


class EonJSONField(DocumentColumn, _Base):
    """A JSON column that stores the json-doc form of a spec, and whose attribute is the value.

    Writing an invalid document raises ``ValidationError``, unless it is unchanged since it was
    loaded. Loading never raises: what no longer fits arrives as `Unchecked`.
    """

    __module__ = "eon_django.models"

    empty_values = [None]

    def __init__(self, spec: Any, verbose_name: Any = None, **kwargs: Any) -> None:
        if taken := kwargs.keys() & {"encoder", "decoder"}:
            raise TypeError(f"EonJSONField takes no {min(taken)}: its type writes and reads it.")
        self.type = eon.as_type(spec)
        super().__init__(verbose_name, encoder=_loaded.Encoder, decoder=_loaded.Decoder, **kwargs)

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
            self.type.read("json-doc", document)
        except eon.CheckError as error:
            return self._unchecked(document, text, error.issues)
        except Exception:
            logger.exception("The type of %s failed to read a stored document.", self)
            return self._unchecked(document, text, [])
        return value

    def _unchecked(self, document: Any, text: str, issues: list[eon.Issue]) -> Any:
        issues = issues or [eon.Issue((), "invalid", _("The stored document cannot be read."))]
        return _loaded.remembering(Unchecked(document, issues), _loaded.Origin(self, text))

    def get_transform(self, name: str) -> Any:
        transform = super().get_transform(name)
        # A part of a document is not of the document's type, in any expression built on it.
        is_key = isinstance(transform, KeyTransformFactory)
        return partial(transform, output_field=_PART) if is_key else transform

    def document(self, attribute: Any) -> Any:
        if isinstance(attribute, Unchecked):
            return attribute.raw
        if attribute is None:
            return None
        try:
            return Binding(self.type).dump(from_django(_loaded.plain(attribute)))
        except (eon.CheckError, eon.DeclError):
            return _loaded.plain(attribute)

    # Writing

    def _as_stored(self, attribute: Any) -> Any:
        """Return the stored document of what is unchanged since it was loaded, or `ABSENT`."""
        if isinstance(attribute, _loaded.FixtureText):
            return str(attribute)
        origin = _loaded.origin_of(attribute)
        if origin is None or origin.column.type != self.type:
            return ABSENT
        if isinstance(attribute, Unchecked):
            return attribute.raw if same_json(attribute.raw, json.loads(origin.text)) else ABSENT
        try:
            loaded = to_django(self.type.read_trusted("json-doc", json.loads(origin.text)))
            is_unchanged = self.type.equals(loaded, _loaded.plain(attribute))
        except eon.CheckError:
            return ABSENT
        return json.loads(origin.text) if is_unchanged else ABSENT

    def _value(self, attribute: Any) -> Any:
        """Return a valid value as it is and read anything else as a term, or raise `CheckError`."""
        if isinstance(attribute, Unchecked):
            return self.type.read("json-doc", attribute.raw)
        return Binding(self.type).adopt(from_django(_loaded.plain(attribute)))

    def _write(self, attribute: Any) -> Any:
        try:
            return self.type.write("json-doc", from_django(_loaded.plain(attribute)))
        except eon.CheckError:
            return self.type.write("json-doc", self._value(attribute))

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        if hasattr(value, "resolve_expression"):
            return _PART.get_db_prep_save(value, connection)
        if value is None and self.null:
            return None
        document = self._as_stored(value)
        if document is ABSENT:
            try:
                document = self._write(value)
            except eon.CheckError as error:
                errors = [validation_error(issue) for issue in error.issues]
                raise ValidationError({self.name: errors} if self.name else errors) from None
        return connection.ops.adapt_json_value(document, None)

    def get_prep_value(self, value: Any) -> Any:
        """Return the document of a value in a lookup. A part of one is JSON data already."""
        value = super().get_prep_value(value)
        if value is None or hasattr(value, "resolve_expression"):
            return value
        document = self._as_stored(value)
        try:
            if document is ABSENT and not isinstance(value, Unchecked):
                return self.type.write("json-doc", from_django(_loaded.plain(value)))
        except eon.CheckError:
            return _loaded.plain(value)
        return value.raw if document is ABSENT else document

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
        form = handover(model_instance)
        is_from_form = form is not None and form.checked.get(self.name, (ABSENT,))[0] is value
        if not is_from_form or self._as_stored(value) is ABSENT:
            value = self._cleaned(value)
        if not isinstance(value, Unchecked):
            if value is not None or self.null:
                models.Field.validate(self, value, model_instance)
            self.run_validators(value)
        return value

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

    def value_to_string(self, obj: models.Model) -> Any:
        return self._lenient_document(self.value_from_object(obj))

    def to_python(self, value: Any) -> Any:
        """Load a document from a fixture, as from the database."""
        if isinstance(value, str):
            marked = _loaded.FixtureText(value)
            marked.column = self
            return marked
        if value is None:
            return None if self.null else self._load(None, "null")
        if _loaded.origin_of(value) or isinstance(value, Unchecked):
            return value
        # Django writes an attribute that is a number or a date into a fixture as it is.
        if is_protected_type(value) and self.type.test(from_django(value)):
            return value
        try:
            return self._load(json.loads(text := json.dumps(value)), text)
        except TypeError:  # No JSON data, so meant as a value.
            return self._cleaned(value)

    # Migrations

    def deconstruct(self) -> Any:
        name, _path, args, kwargs = super().deconstruct()
        del kwargs["encoder"], kwargs["decoder"]
        for option in kwargs.keys() & {"default", "db_default"}:
            default = kwargs[option]
            if default is dict or default is list or hasattr(default, "resolve_expression"):
                continue
            if callable(default):
                kwargs[option] = DefaultDocument(lambda: self._lenient_document(self.get_default()))
            else:
                kwargs[option] = self._lenient_document(default)
        return name, "django.db.models.JSONField", args, kwargs

    def clone(self) -> Any:
        """Return the plain field that migrations see."""
        _name, _path, args, kwargs = self.deconstruct()
        return models.JSONField(*args, **kwargs)
