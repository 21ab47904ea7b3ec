"""The side of a typed form field that faces the page: its widget, and terms to and from it."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from functools import partial
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.forms.widgets import ChoiceWidget
from django.utils.html import escape

import eon
from eon.adapters import ABSENT, Description
from eon_django._errors import validation_error
from eon_django.forms._widget_choice import fixed_default, help_of, must_be_ticked
from eon_django.forms._widget_values import Choice, Choices, Control


class TypedField(forms.Field):
    #: Whether a decl made this field, and so checks it.
    _generated = False
    #: Whether the type takes no parameters from siblings, whatever they are called.
    _isolated = False

    def __init__(
        self,
        description: Description,
        control: Control,
        *,
        required: bool | None = None,
        widget: Any = None,
        help_text: Any = None,
        **kwargs: Any,
    ) -> None:
        self.type: eon.Type[Any] = description.declared
        self._description, self._control = description, control
        self.max_length: int | None = control.keywords.get("maxLength")  # The admin reads it.
        self._default_term = fixed_default(description)
        self.hidden_widget = control.hidden_widget()
        named = None if isinstance(description.widget, str) else description.widget
        widget = widget or named or control.widget()
        widget = widget() if isinstance(widget, type) else copy.deepcopy(widget)
        if required is None:
            required = not description.optional and self._needs_input(widget)
        if help_text is None:
            help_text = escape(help_of(description))
        super().__init__(required=required, widget=widget, help_text=help_text, **kwargs)
        if not getattr(self.widget, "choices", None):
            self._offer_choices()

    def _sibling_among(self, names: Iterable[str]) -> str | None:
        """Return a sibling that the type takes a parameter from, or cannot do without."""
        needs = self._description.needs
        wanted = needs and (self._description.takes_from(names) or [n for n in needs if needs[n]])
        return next(iter(wanted), None)

    def _offer_choices(self) -> None:
        if isinstance(self.widget, ChoiceWidget) and isinstance(self._control, Choice):
            blank = isinstance(self.widget, forms.Select) or not self.required
            # A callable, since labels follow the language of each request.
            self.widget.choices = cast("Any", partial(self._control.choices, blank=blank))

    def _needs_input(self, widget: forms.Widget) -> bool:
        """Return whether the type refuses what an untouched widget sends."""
        if isinstance(widget, forms.CheckboxInput):
            return must_be_ticked(self._description)
        if self._description.empty_term is not ABSENT:
            return False
        return not isinstance(self._control, Choices) or bool(
            self._control.keywords.get("minItems")
        )

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        attrs = {} if widget.is_hidden else self._control.attrs(widget)
        return {k: v for k, v in attrs.items() if v is not None and k not in widget.attrs}

    def to_python(self, value: Any) -> Any:
        """Return the term that was sent, or ``None``."""
        term = self._sent_term(value)
        return None if term is ABSENT else term

    def _sent_term(self, sent: Any) -> Any:
        try:
            return self._control.read(sent, self.widget)
        except eon.CheckError as error:
            raise self._refusal(error.issues) from None

    def _is_blank(self, term: Any) -> bool:
        return term is ABSENT or (term is False and isinstance(self.widget, forms.CheckboxInput))

    def _empty_term(self) -> Any:
        """Return what an empty widget means."""
        description = self._description
        if isinstance(self._control, Choices) and not description.nullable:
            left_out = description.optional and self._default_term is ABSENT
            return ABSENT if left_out else []
        return description.empty_term

    def _shows_as(self, term: Any, shown: Any) -> bool:
        """Return whether a term is what the widget sends back, untouched, for the term shown."""
        control, widget = self._control, self.widget
        try:
            return control.same(term, control.read(control.show(shown, widget), widget), widget)
        except eon.CheckError:
            return False

    def _refusal(self, issues: list[eon.Issue], skip: int = 0) -> ValidationError:
        """Return the error for some issues. With none, it only keeps the field from passing."""
        errors = []
        for issue in issues:
            message = self.error_messages.get(issue.code)
            is_stock = message is forms.Field.default_error_messages.get(issue.code)
            if message is None or is_stock or issue.path[skip:]:
                errors.append(validation_error(issue, skip))
            else:
                errors.append(ValidationError(message, issue.code))
        return ValidationError(errors)
