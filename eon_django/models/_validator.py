"""`EonValidator`."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.core.exceptions import ImproperlyConfigured, ValidationError

import eon
from eon.adapters import ABSENT, Binding
from eon_django._errors import validation_error
from eon_django._timezones import from_django


class EonValidator:
    """A validator for any model, form or serializer field. It judges, and never converts.

    It accepts a valid value of the spec, and a term that reads as one. Migrations hold it as
    ``EonValidator(data=...)``, the type's ``to_json``, which is looked up only when it is called.
    """

    __module__ = "eon_django.models"

    def __init__(self, spec: Any = ABSENT, *, data: dict[str, Any] | None = None) -> None:
        if (spec is ABSENT) == (data is None):
            raise TypeError("EonValidator takes one spec, as in EonValidator(Iban).")
        self._data = data
        if data is None:
            self.type = eon.as_type(spec)

    @cached_property
    def type(self) -> eon.Type[Any]:
        return eon.from_json(self._data)

    def __call__(self, value: Any) -> None:
        try:
            Binding(self.type).adopt(from_django(value))
        except eon.CheckError as error:
            errors = [validation_error(issue) for issue in error.issues]
            raise ValidationError(errors) from None
        except eon.DeclError as error:
            raise ImproperlyConfigured(
                f"{self!r} cannot run: {error} A validator sees one field alone; a rule between "
                "fields belongs in eon_decl."
            ) from error

    def deconstruct(self) -> tuple[str, tuple[()], dict[str, Any]]:
        return "eon_django.models.EonValidator", (), {"data": self._data or self.type.to_json()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EonValidator):
            return NotImplemented
        if self._data is None and other._data is None:
            return self.type == other.type
        return self.deconstruct() == other.deconstruct()

    def __hash__(self) -> int:
        return hash(self._data["type"] if self._data else self.type.name)

    def __repr__(self) -> str:
        return f"EonValidator({self.type if self._data is None else f'data={self._data!r}'})"
