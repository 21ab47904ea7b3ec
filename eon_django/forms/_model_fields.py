"""The form fields of a model's typed columns, in any model form, stock or not."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any, cast

from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.db import models
from django.forms.widgets import ChoiceWidget
from django.utils.choices import flatten_choices, normalize_choices

import eon
from eon.adapters import ABSENT, Binding, Description
from eon_django._columns import Column, DocumentColumn, is_empty, to_column
from eon_django._decls import model_plan, model_record
from eon_django._storable import require_storable
from eon_django._stored import as_saved
from eon_django._uses import is_declaring
from eon_django._wrapped import unwrapped
from eon_django.forms._base_field import TypedField
from eon_django.forms._copying import copy_field
from eon_django.forms._declared_fields import show_as_term
from eon_django.forms._editor.control import Document, with_editor
from eon_django.forms._field import EonFormField
from eon_django.forms._form_state import FormState, form_state
from eon_django.forms._widget_choice import control_for
from eon_django.forms._widget_values import Choice, Choices, Control, Moment, Number, Password
from eon_django.forms._widgets import TypedInput

_KEPT = ("label", "label_suffix", "initial", "show_hidden_initial", "disabled", "localize")
_TEXT_LIMITS = {"minlength": max, "maxlength": min}
_NUMBER_LIMITS = {"min": max, "max": min}
_KINDS = {
    "BooleanField": "checkbox",
    "DateField": "date",
    "DateTimeField": "datetime-local",
    "TimeField": "time",
    "DecimalField": "number",
    "FloatField": "number",
    "IntegerField": "number",
}


class ColumnField(EonFormField):
    """Stands in for a stock field, so that the type sees the input before the column does."""

    _generated = True

    def __init__(
        self, column: Column, description: Description, stock: forms.Field, *, keep_widget: bool
    ) -> None:
        self._column, self._stock, self._keeps_widget = column, stock, keep_widget
        keep_widget = keep_widget or _suits(stock.widget, description)
        defaults = [vars(cls).get("default_error_messages", {}) for cls in type(stock).__mro__]
        super().__init__(
            description,
            widget=stock.widget if keep_widget else None,
            required=stock.required and description.default is ABSENT,
            help_text=stock.help_text or None,
            error_messages={
                code: message
                for code, message in stock.error_messages.items()
                if not any(message is each.get(code) for each in defaults)
            },
            **{name: getattr(stock, name) for name in _KEPT},
        )
        self.max_length = self.max_length or getattr(stock, "max_length", None)
        for name, option in vars(stock).items():  # Such as allow_unicode, which the admin reads.
            if not name.startswith("_") and not hasattr(type(self), name):
                vars(self).setdefault(name, option)
        if keep_widget:
            # The column's limits are on the value, and must not keep a term from being typed.
            for name in stock.widget_attrs(stock.widget):
                self.widget.attrs.pop(name, None)
            self.widget.attrs |= self.widget_attrs(self.widget)
        elif "class" in stock.widget.attrs and isinstance(self.widget, TypedInput):
            self.widget.attrs["class"] = stock.widget.attrs["class"]
        if not _converts(description):
            self._keep_limits()
        if isinstance(self.widget, forms.CheckboxInput):
            self.required = self._needs_input(self.widget)
        if isinstance(self.widget, forms.MultiWidget):
            self.hidden_widget = stock.hidden_widget

    def __deepcopy__(self, memo: dict[int, Any]) -> ColumnField:
        twin: ColumnField = copy_field(self, memo)
        return twin

    def _value(self, sent: Any) -> Any:
        value = ABSENT if self._form is None or self.disabled else self._by_shortcut(sent)
        return super()._value(sent) if value is ABSENT else value

    def _by_shortcut(self, sent: Any) -> Any:
        """Return the value of usual input whose siblings are already cleaned, or else `ABSENT`."""
        form: Any = self._form
        state, name = form_state(form), self._name
        shortcut, cleaning = state.shortcut, state.cleaning
        read = shortcut.readers.get(name) if shortcut and state.own is None else None
        if shortcut is None or read is None or cleaning.walk is not None or not self._is_plain():
            return ABSENT
        siblings, done = {}, getattr(form, "cleaned_data", {})
        for source in shortcut.sources.get(name, ()):
            cleaned = siblings[source] = done.get(source)
            if source in shortcut.typed or source in cleaning.checked:
                known, siblings[source] = cleaning.checked.get(source, (None, None))
                cleaned = cleaned if known is cleaned else None
            if is_empty(cleaned):
                return ABSENT
        term = cleaning.terms[name] = self._sent_term(sent)
        return read(term, siblings)

    def _is_plain(self) -> bool:
        """Return whether the widget shows all of the initial value, so that it need not be kept."""
        control = self._control
        if type(control) is Control:
            initial = cast("forms.BaseForm", self._form)[self._name].initial
            return initial is None or (type(initial) is str and initial.isprintable())
        return type(control) is Number or (type(control) is Moment and control.kind == "date")

    def _keep_limits(self) -> None:
        """Give the widget the column's limits, where the type has no narrower ones."""
        own, limits = self.widget.attrs, self._stock.widget.attrs
        is_number = getattr(self.widget, "input_type", None) == "number"
        if is_number and own.get("step", "any") == "any" and "min" not in own and "step" in limits:
            own["step"] = limits["step"]
        if is_number or (type(self._control) in (Control, Password) and not self.widget.is_hidden):
            for name, narrower in (_NUMBER_LIMITS if is_number else _TEXT_LIMITS).items():
                if given := [each[name] for each in (own, limits) if name in each]:
                    own[name] = narrower(given, key=lambda limit: Decimal(str(limit)))

    def _dump(self, value: Any) -> Any:
        value = as_saved(self._column, value)
        return super()._dump(unwrapped(self._column, value, self._description))

    def _kept(self, value: Any) -> Any:
        return super()._kept(unwrapped(self._column, value, self._description))

    def _make_control(self, description: Description) -> Control:
        kinds = (_KINDS.get(cls.__name__) for cls in type(self._column).__mro__)
        otherwise = next(filter(None, kinds), "text")
        return control_for(description, otherwise=otherwise, may_be_unset=self._column.null)

    def get_bound_field(self, form: forms.BaseForm, field_name: str) -> forms.BoundField:
        state = form_state(form)
        if (other := self._overridden(state, field_name)) is not None:
            form.fields[field_name] = other
            return other.get_bound_field(form, field_name)
        if _shows_default_by_relation(state, field_name):
            # The related row may change before the page comes back, so the page keeps what it had.
            sent = form.add_initial_prefix(field_name) in form.data
            self.show_hidden_initial |= sent or not form.is_bound
        return super().get_bound_field(form, field_name)

    def _overridden(self, state: FormState, name: str) -> forms.Field | None:
        """Return the field for a proxy or a child that gives the column another type, or none."""
        description = state.model.fields.get(name) if state.model else None
        if description is self._description:
            return None
        if state.columns.get(name) is not self._column or (state.own and name in state.own.fields):
            return None
        if description and description.declared == self.type:
            return None
        stock = self._as_stock()
        if description is None:
            return stock
        return _column_field(self._column, description, stock, keep_widget=self._keeps_widget)

    def _as_stock(self) -> forms.Field:
        """Return the field that this stands in for, with the options that the form has set."""
        stock = copy.deepcopy(self._stock)
        vars(stock).update({option: getattr(self, option) for option in _KEPT})
        return stock

    def _cleaned(self, value: Any) -> Any:
        require_storable(self._column, value)
        return to_column(self._column, value)


class ChoiceColumnField(ColumnField):
    """For a column with ``choices``. They are values, and a form may narrow them as usual."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.choices = cast("forms.ChoiceField", self._stock).choices

    @property
    def choices(self) -> Any:
        return self._choices

    @choices.setter
    def choices(self, choices: Any) -> None:
        self._choices = normalize_choices(choices)
        options = partial(_options, self._choices, self._description)
        self._control = control = Choice(self._description, options)
        if isinstance(self.widget, ChoiceWidget):
            self.widget.choices = cast("Any", partial(control.choices, blank=False))

    def _make_control(self, description: Description) -> Control:
        return Choice(description, tuple)

    def _cleaned(self, value: Any) -> Any:
        attribute = super()._cleaned(value)
        offered: dict[Any, Any] = dict(flatten_choices(self._choices))
        if not is_empty(attribute) and attribute not in offered:
            message = forms.ChoiceField.default_error_messages["invalid_choice"]
            message = self.error_messages.get("invalid_choice", message)
            raise forms.ValidationError(message, "invalid_choice", {"value": self._dump(value)})
        return attribute


def _shows_default_by_relation(state: FormState, name: str) -> bool:
    """Return whether a field shows a new row's default with a parameter from a related row."""
    instance, record, columns = state.instance, state.model, state.columns
    if instance is None or record is None or name not in record.fields:
        return False
    if not columns[name].has_default():
        return False
    sources = model_plan(type(instance), record).sources(name) if instance._state.adding else []
    return any(columns[each].is_relation for each in sources)


def _column_field(
    column: Column, description: Description, stock: forms.Field, *, keep_widget: bool
) -> ColumnField:
    cls = ChoiceColumnField if isinstance(stock, forms.ChoiceField) else ColumnField
    return cls(column, description, stock, keep_widget=keep_widget)


def _options(choices: Any, description: Description) -> Iterator[tuple[Any, Any]]:
    """Yield a column's choices, which are values, as terms."""
    binding = Binding(description.declared, siblings=dict.fromkeys(description.needs))
    for value, label in choices:
        if isinstance(label, list | tuple):
            yield value, [(binding.dump(each), text) for each, text in label]
        else:
            yield None if is_empty(value) else binding.dump(value), label


def _converts(description: Description) -> bool:
    """Return whether a value may differ in size from what was typed, as a phone number does."""
    cls: Any = type(description.target)
    if description.shape != "value":
        return True
    authors = (getattr(cls, name).__module__ for name in ("normalize", "convert"))
    return not all(author.startswith(("eon.types.", "eon._")) for author in authors)


def _suits(widget: forms.Widget, description: Description) -> bool:
    """Return whether a column's usual widget is as good for a type as the type's own."""
    if isinstance(widget, forms.Textarea):
        if isinstance(with_editor(control_for(description)), Document | Choices):
            return False
        return description.widget in (None, "text", "textarea") and description.labels() is None
    return _is_from_admin(widget) and (
        isinstance(widget, forms.RadioSelect)
        or (
            isinstance(widget, forms.DateInput | forms.TimeInput | forms.MultiWidget)
            and (description.widget is None or isinstance(control_for(description), Moment))
        )
    )


def _is_from_admin(widget: Any) -> bool:
    """Return whether a widget, or its class, is what the admin gives to every such column."""
    cls = widget if isinstance(widget, type) else type(widget)
    return cls.__module__ == "django.contrib.admin.widgets"


def _offers_values(stock: forms.Field, description: Description) -> bool:
    """Return whether a column's choices stay values, as their terms would vary with a sibling."""
    if isinstance(stock, forms.MultipleChoiceField):
        return True
    has_sources = any(description.needs.values()) or bool(description.depends_on)
    return isinstance(stock, forms.ChoiceField) and has_sources


def _can_retype(column: Column) -> bool:
    """Return whether a column's input is text. The others' types judge the cleaned object."""
    return not column.is_relation and not isinstance(column, models.FileField | DocumentColumn)


def retype(form: forms.BaseForm, name: str, column: Column, description: Description) -> None:
    """Replace a field that a model form has made from a column that the form has a type for."""
    meta = form._meta  # type: ignore[attr-defined]
    if _can_retype(column) and name not in (meta.field_classes or ()):
        field = form.fields[name]
        stock = field._as_stock() if isinstance(field, ColumnField) else field
        keep_widget = name in (meta.widgets or ())
        form.fields[name] = _column_field(column, description, stock, keep_widget=keep_widget)
    else:
        show_as_term(form, name)


def column_formfield(column: Column, formfield: Callable[..., Any], **kwargs: Any) -> Any:
    """Take the place of ``formfield`` on a column that a type reads."""
    stock = formfield(**kwargs)
    if stock is None:
        return None
    widget = kwargs.get("widget")
    is_chosen = kwargs.get("form_class") not in (None, forms.SplitDateTimeField)
    # A decl that is wrong must not stop the import of a form: the system checks report it.
    with suppress(eon.DeclError, ImproperlyConfigured):
        record = model_record(column.model)
        description = record.fields.get(column.name) if record else None
        if (
            description
            and _can_retype(column)
            and not (is_chosen or _offers_values(stock, description))
        ):
            keep_widget = widget is not None and not _is_from_admin(widget)
            field = _column_field(column, description, stock, keep_widget=keep_widget)
            field.validators += kwargs.get("validators", ())
            return field
    stock.bound_field_class = partial(_bind_stock, column, stock.bound_field_class, is_chosen)
    return stock


def is_hooked(field: Any) -> bool:
    """Return whether a field ties any form that has it to its model's decl and rules."""
    binds = getattr(getattr(field, "bound_field_class", None), "func", None)
    return isinstance(field, TypedField) or binds is _bind_stock


def _bind_stock(
    column: Column, cls: Any, is_chosen: bool, form: Any, field: forms.Field, name: str
) -> Any:
    """Tie a form to its model's decl and rules, through a column that keeps its stock field."""
    # A proxy's decl hooks its parent's columns too, and the parent's forms are left alone.
    is_typed = isinstance(form, forms.BaseModelForm) and is_declaring(form.instance)
    if is_typed and name == column.name:
        record = form_state(form).model
        is_declared = is_chosen or name in getattr(form, "declared_fields", ())
        if record and name in record.fields and is_declared:
            show_as_term(form, name)
        elif record and name in record.fields and not _offers_values(field, record.fields[name]):
            # A proxy or a child shares its columns with a parent that may know nothing of its decl.
            retype(form, name, column, record.fields[name])
            if form.fields[name] is not field:
                return form.fields[name].get_bound_field(form, name)
    return (cls or form.bound_field_class or forms.BoundField)(form, field, name)
