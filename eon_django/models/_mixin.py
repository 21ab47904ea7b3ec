"""`EonModelMixin`, and how Django's forms and the system checks come to know of it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.signals import class_prepared
from django.dispatch import receiver

from eon_django._columns import DocumentColumn, columns
from eon_django._decls import NO_RECORD, declared_record, model_record
from eon_django._model_rules import is_declaring, model_rules
from eon_django._row_shortcut import row_shortcut
from eon_django._submit import end_submit
from eon_django._uses import Use, finder
from eon_django.models._form_hooks import connect_columns, disconnect_copy
from eon_django.models._validator import EonValidator

if TYPE_CHECKING:
    _Base = models.Model
else:
    _Base = object


class EonModelMixin(_Base):
    """Makes ``full_clean()`` check ``eon_decl`` and ``eon_rules``, and store the columns' values.

    Model forms, the admin and `EonModelSerializer` follow the same.
    """

    __module__ = "eon_django.models"

    #: A dict of types by column name, or a `Rec`. A subclass's extends its parents'.
    eon_decl: Any
    #: How the columns must go together: a list from `eon.rules`. A subclass's extend its parents'.
    eon_rules: Any

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return what `eon.Context` reads. A form's or a serializer's is laid over it."""
        return {}

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        if getattr(self, "eon_rules", None) is None and row_shortcut(type(self)).holds(self):
            return super().clean_fields(exclude=exclude)
        from eon_django.models._cleaning import RowCleaning  # Not needed at start-up.

        record = model_record(type(self)) or NO_RECORD
        if record is NO_RECORD and not model_rules(type(self)):
            return super().clean_fields(exclude=exclude)
        excluded = set(exclude or ())
        errors: dict[str, list[ValidationError]] = {}
        try:
            super().clean_fields(exclude=excluded | record.fields.keys())
        except ValidationError as error:
            error.update_error_dict(errors)
        cleaning = RowCleaning(self, record, excluded, errors)
        cleaning.run()
        if "_eon_skipped" in vars(self):
            vars(self)["_eon_skipped"] = cleaning.skipped
        if errors:
            raise ValidationError(errors)
        return None

    # Django keeps columns with errors away from the database. A skipped one has no error, and
    # still holds input that nothing has checked.

    def full_clean(self, *args: Any, **kwargs: Any) -> None:
        own = self.__dict__
        own["_eon_skipped"] = ()
        try:
            super().full_clean(*args, **kwargs)
        finally:
            own.pop("_eon_skipped", None)
            end_submit(self)

    def validate_unique(self, exclude: Collection[str] | None = None) -> None:
        if skipped := self.__dict__.get("_eon_skipped"):
            exclude = {*(exclude or ()), *skipped}
        super().validate_unique(exclude=exclude)

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        if skipped := self.__dict__.get("_eon_skipped"):
            exclude = {*(exclude or ()), *skipped}
        super().validate_constraints(exclude=exclude)


@receiver(class_prepared)
def _connect_forms(sender: type[models.Model], **kwargs: Any) -> None:
    for column in sender._meta.local_fields:
        disconnect_copy(column)
    if issubclass(sender, EonModelMixin) and is_declaring(sender):
        connect_columns(sender)


def _model_spec(model: type[models.Model]) -> Any:
    record = declared_record(model)
    return record and record.type


@finder
def _uses() -> Iterator[Use]:
    for model in apps.get_models():
        if getattr(model, "eon_decl", None) is not None:
            yield Use("model", model, "eon_decl", partial(_model_spec, model), list(columns(model)))
        for column in model._meta.local_fields:
            typed = [column, *column.validators]
            for each in typed:
                if isinstance(each, DocumentColumn | EonValidator):
                    yield Use("model", model, column.name, partial(getattr, each, "type"))
