"""The form field of a typed JSON column."""

from __future__ import annotations

from typing import Any

from eon.adapters import ABSENT, Description, describe
from eon_django._timezones import to_django
from eon_django.forms._field import EonFormField
from eon_django.forms._form_state import form_state
from eon_django.forms._widget_choice import control_for
from eon_django.forms._widget_values import Control


class DocumentField(EonFormField):
    """Checks a changed document whole, and lets the stored one through as it is."""

    _isolated = True

    def __init__(self, column: Any, *, widget: Any = None, **kwargs: Any) -> None:
        self._column = column
        description = describe(column.type)
        can_be_empty = column.null or description.nullable or self._has_default()
        is_needed = kwargs.pop("required", True) or not can_be_empty
        super().__init__(description, widget=widget, required=is_needed, **kwargs)
        if not self._needs_input(self.widget) and not description.nullable:
            self.required = False

    def _make_control(self, description: Description) -> Control:
        return control_for(description, may_be_unset=self._column.null)

    def _has_default(self) -> bool:
        return bool(self._column.has_default() or self._column.has_db_default())

    def _dump(self, value: Any) -> Any:
        return None if hasattr(value, "resolve_expression") else self._column.document(value)

    def _value(self, sent: Any) -> Any:
        instance = None if self._form is None else form_state(self._form).instance
        if instance is not None and not instance._state.adding and self._name == self._column.name:
            stored = getattr(instance, self._column.attname)
            if sent is stored if self.disabled else self._is_stored(sent, stored):
                return stored  # Valid or not, it will be saved as it was.
        term = self._term(sent)
        if not self.required and (term is ABSENT or term is None):
            if self._column.null:
                return None
            if term is ABSENT and self._empty_term() is ABSENT:
                return self._default()
        value = super()._value(sent)
        return self._column._as_checked(to_django(value)) if self._checks_as_saving() else value

    def _checks_as_saving(self) -> bool:
        """Return whether nothing but the column's type, with no context, has had a say."""
        if self._form is None or self._description.context:
            return False
        return len(form_state(self._form).plan.describe(self._name)) == 1

    def _is_stored(self, sent: Any, stored: Any) -> bool:
        term = self._sent_term(sent)
        return stored is not None and self._shows_as(term, self._dump(stored))

    def _default(self) -> Any:
        if not self._has_default():
            raise self._required()
        default = self._column.get_default()
        if hasattr(default, "resolve_expression"):
            return default
        return self._check(default, is_value=True)
