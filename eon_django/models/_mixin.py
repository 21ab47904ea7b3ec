"""`EonModelMixin`, and how Django's forms and the system checks come to know of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from django.db import models
from django.db.models.signals import class_prepared
from django.dispatch import receiver

from eon_django._submit import SUBMIT
from eon_django._uses import Use, finder
from eon_django.models._form_hooks import connect_forms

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
        shortcut = type(self).__dict__.get("_eon_shortcut")  # Asking `row_shortcut` is slower.
        if shortcut is None or not shortcut.is_current():
            shortcut = _declared().row_shortcut(type(self))
        if getattr(self, "eon_rules", None) is None and shortcut.holds(self):
            super().clean_fields(exclude=exclude)
        else:
            _declared().clean_fields(self, super().clean_fields, exclude)

    # Django keeps columns with errors away from the database. A skipped one has no error, and
    # still holds input that nothing has checked.

    def full_clean(self, *args: Any, **kwargs: Any) -> None:
        own = self.__dict__
        own["_eon_skipped"] = ()
        try:
            super().full_clean(*args, **kwargs)
        finally:
            own.pop("_eon_skipped", None)
            own.pop(SUBMIT, None)

    def validate_unique(self, exclude: Collection[str] | None = None) -> None:
        if skipped := self.__dict__.get("_eon_skipped"):
            exclude = {*(exclude or ()), *skipped}
        super().validate_unique(exclude=exclude)

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        if skipped := self.__dict__.get("_eon_skipped"):
            exclude = {*(exclude or ()), *skipped}
        super().validate_constraints(exclude=exclude)


def _declared() -> Any:
    """Return what works on a model's decl and rules. A model without any need not import eon."""
    return import_module("eon_django.models._declared")


@receiver(class_prepared)
def _connect_forms(sender: type[models.Model], **kwargs: Any) -> None:
    connect_forms(sender, issubclass(sender, EonModelMixin))


@finder
def _uses() -> Iterable[Use]:
    return cast("Iterable[Use]", _declared().uses())
