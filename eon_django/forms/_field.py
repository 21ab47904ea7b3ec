"""`EonFormField`."""

from __future__ import annotations

import copy
from contextlib import suppress
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ImproperlyConfigured

import eon
from eon.adapters import ABSENT, Binding, Description, Display, describe
from eon_django._columns import Unchecked, is_empty, same_json
from eon_django._timezones import from_django, to_django
from eon_django.forms._base_field import TypedField
from eon_django.forms._clean_stock_form import current_walk
from eon_django.forms._editor.control import with_editor
from eon_django.forms._form_state import form_state
from eon_django.forms._widget_choice import control_for
from eon_django.forms._widget_values import JSON, Control, spelled_number
from eon_django.forms._widgets import Placed


class _Sent(NamedTuple):
    """What a widget sent, on its way to be shown again as it was typed."""

    data: Any
    initial: Any


class EonFormField(TypedField):
    """A form field for a spec. It reads terms, shows dumps, and cleans to the value.

    It takes the arguments of any form field. The type gives the defaults of ``required``,
    ``widget`` and ``help_text``.
    """

    _form: forms.BaseForm | None = None
    _name = ""

    def __init__(self, spec: Any, **kwargs: Any) -> None:
        description = spec if isinstance(spec, Description) else describe(spec)
        super().__init__(description, with_editor(self._make_control(description)), **kwargs)

    def _make_control(self, description: Description) -> Control:
        return control_for(description)

    def get_bound_field(self, form: forms.BaseForm, field_name: str) -> forms.BoundField:
        form_state(form).require_no_siblings(field_name, self)
        self._form, self._name = form, field_name
        if isinstance(self._control, JSON) and self._description.needs:
            self._control = copy.copy(self._control)
            self._control.description = self._description.among(
                lambda: form_state(form).display(field_name)
            )
        bound = super().get_bound_field(form, field_name)
        if isinstance(self.widget, Placed):
            self.widget.bound_field, self.widget.context = bound, form_state(form).context
        return bound

    # Showing

    def bound_data(self, data: Any, initial: Any) -> Any:
        return initial if self.disabled else _Sent(data, initial)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, _Sent):
            again = self._control.show_again(value.data, self.widget)
            if again is not ABSENT:
                return again
            value = value.initial
        return self._control.show(self._dump(value), self.widget)

    def _binding(self) -> Binding | Display:
        """Return the type among the form's initial values."""
        return (
            Binding(self.type) if self._form is None else form_state(self._form).display(self._name)
        )

    def _dump(self, value: Any) -> Any:
        if isinstance(value, Unchecked):
            return value.raw
        if value is None and self._default_term is not ABSENT and self._is_new():
            try:
                value = self._binding().read(self._default_term)
            except (eon.CheckError, eon.DeclError):
                return self._default_term
        if is_empty(value) or hasattr(value, "resolve_expression"):
            return None
        try:
            binding = self._binding()
            is_value = self._is_stored_value(value)
            return binding.dump(from_django(value) if is_value else _initial_value(binding, value))
        except eon.CheckError:
            return value

    def _is_stored_value(self, initial: Any) -> bool:
        return self._form is not None and form_state(self._form).is_stored(self._name, initial)

    def _is_new(self) -> bool:
        """Return whether an initial ``None`` means that there is no value yet, rather than null."""
        if self._form is None:
            return True
        state = form_state(self._form)
        if state.instance is not None and self._name in state.columns:
            return state.instance._state.adding
        return not self._description.nullable or state.path(self._name)[0] not in self._form.initial

    def has_changed(self, initial: Any, data: Any) -> bool:
        if self.disabled or (initial is None and self._control.is_untouched(data)):
            return False
        # Django passes a hidden initial value through `to_python`, so that one is a term.
        is_term = self.show_hidden_initial and self._form is not None
        shown = initial if is_term else self._dump(initial)
        try:
            term = self._control.read(data, self.widget)
            if self._shows_as(term, shown):
                return False
            term = self._empty_term() if term is ABSENT else term
            if term is ABSENT:
                return shown is not None and (is_term or initial is not None)
            if shown is None:
                return term is not None
            return not self._is_same_value(term, shown, None if is_term else initial)
        except (eon.CheckError, eon.DeclError):
            return True

    def _is_same_value(self, term: Any, shown: Any, initial: Any) -> bool:
        """Compare by value. What the cleaning has read, and what a row holds, is not read again."""
        binding, known = self._binding(), None
        if self._form is not None:
            state = form_state(self._form)
            if state.cleaning.terms.get(self._name, ABSENT) == term:
                known = state.cleaning.checked.get(self._name)
        value = binding.read(term) if known is None else known[1]
        if value is ABSENT or same_json(binding.dump(value), shown):
            return value is not ABSENT
        is_value = initial is not None and self._is_stored_value(initial)
        return self.type.equals(from_django(initial) if is_value else binding.read(shown), value)

    # Cleaning

    def clean(self, value: Any) -> Any:
        if self._form is None and (sibling := self._sibling_among(())):
            raise ImproperlyConfigured(
                f"EonFormField: {self.type} takes a parameter from the sibling {sibling!r}. Put it "
                "in an EonForm or a form with EonFormMixin, or pass the parameter explicitly."
            )
        try:
            checked = self._value(value)
        except eon.CheckError as error:
            raise self._refusal(error.issues) from None
        cleaned = self._cleaned(checked)
        self.run_validators(cleaned)
        if self._form is not None:
            checked = ABSENT if isinstance(checked, Unchecked) else from_django(checked)
            form_state(self._form).cleaning.checked[self._name] = cleaned, checked
        return cleaned

    def _cleaned(self, value: Any) -> Any:
        return None if value is ABSENT else to_django(value)

    def _value(self, sent: Any) -> Any:
        if self.disabled and not is_empty(sent):
            return self._kept(from_django(sent))
        term = self._term(sent)
        if self.required and self._is_blank(term):
            raise self._required()
        if self._form is not None:
            form_state(self._form).cleaning.terms[self._name] = term
        try:
            return self._check(self._empty_term() if term is ABSENT else term)
        except eon.CheckError as error:
            return self._check_as_number(term, error)

    def _kept(self, value: Any) -> Any:
        """Check a disabled field's value, which follows its parameters as a stored one does."""
        if self._form is not None:
            value = current_walk(form_state(self._form)).refresh(self._name, value)
        return self._check(value, is_value=True)

    def _term(self, sent: Any) -> Any:
        """Return the term for what the widget sent; if disabled, for the initial value."""
        if self.disabled:
            return ABSENT if is_empty(sent) else self._dump(sent)
        term = self._sent_term(sent)
        if self._form is None:
            return term
        if term is not ABSENT:
            # A widget cannot show everything: microseconds, or which of two 02:30s is meant.
            shown = self._initial_term()
            if shown is not None and self._shows_as(term, shown):
                return shown
        try:
            return self._control.with_secrets(term, self._initial_term, self.widget)
        except eon.CheckError as error:
            raise self._refusal(error.issues) from None

    def _initial_term(self) -> Any:
        return None if self._form is None else self._dump(self._form[self._name].initial)

    def _check(self, given: Any, *, is_value: bool = False) -> Any:
        if self._form is not None:
            walk = current_walk(form_state(self._form))
            value = (walk.adopt if is_value or given is ABSENT else walk.read)(self._name, given)
            # An Eon form's walk does this itself, and a model does it for its columns.
            if not (walk.state.sees_siblings or self._name in walk.columns):
                Binding(self.type, context=walk.state.context()).judge_change(lambda: None, value)
            return value
        if given is ABSENT and not self._description.optional:
            return ABSENT
        check = Binding({"": self.type}).fields()
        return check.adopt("", given) if is_value else check.check("", given)

    def _check_as_number(self, term: Any, error: eon.CheckError) -> Any:
        """A page sends only text, so offer the number that it spells to a type that may want it."""
        untold = self._control.json_kind is None and not isinstance(self._control, JSON)
        # What `form_text` has marked is no plain str, and as a number a sum would not refuse it.
        is_doubtful = type(term) is not str and self._description.shape == "sum"
        is_offered = untold and isinstance(term, str) and not is_doubtful
        number = spelled_number(term) if is_offered else term
        if (
            number is term
            or not error.issues
            or error.issues[0].code not in ("invalid", "no_match")
        ):
            raise error
        return self._check(number)

    def _required(self) -> forms.ValidationError:
        """Return the error for an empty field, with the type's own message if it requires input."""
        if not self._description.optional:
            siblings = dict.fromkeys(self._description.needs)
            try:
                Binding({"": self.type}, siblings=siblings).fields().check("")
            except eon.CheckError as error:
                return self._refusal(error.issues)
        return forms.ValidationError(self.error_messages["required"], "required")


def _initial_value(binding: Binding | Display, initial: Any) -> Any:
    """Read text as a term if values are not text: the admin takes initial text from its URL."""
    if isinstance(initial, str):
        with suppress(eon.CheckError, eon.DeclError):
            if not isinstance(value := binding.adopt(initial), str):
                return value
    return from_django(initial)
