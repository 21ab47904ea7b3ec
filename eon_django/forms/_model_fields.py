"""The form fields of a model's typed columns, in any model form, stock or not."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.db import models

import eon
from eon.adapters import ABSENT, Binding, Description, describe
from eon_django._columns import Column, DocumentColumn, model_record, to_column
from eon_django.forms._cleaning import attach
from eon_django.forms._controls import JSON, Choice, Control, Moment, control_for
from eon_django.forms._field import EonFormField
from eon_django.forms._widgets import TypedInput

_KEPT = ("label", "label_suffix", "initial", "show_hidden_initial", "disabled", "localize")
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
        self._column = column
        self._stock = stock
        keep_widget = keep_widget or _suits(stock.widget, description)
        has_default = description.default is not ABSENT
        defaults = [vars(cls).get("default_error_messages", {}) for cls in type(stock).__mro__]
        super().__init__(
            description,
            widget=stock.widget if keep_widget else None,
            required=stock.required and not has_default,
            help_text=stock.help_text or None,
            error_messages={
                code: message
                for code, message in stock.error_messages.items()
                if not any(message is each.get(code) for each in defaults)
            },
            **{name: getattr(stock, name) for name in _KEPT},
        )
        if keep_widget:
            self._drop_column_limits(stock)
        elif "class" in stock.widget.attrs and isinstance(self.widget, TypedInput):
            self.widget.attrs["class"] = stock.widget.attrs["class"]
        if isinstance(self.widget, forms.CheckboxInput):
            self.required = False
        if isinstance(self._control, Choice) and column.choices and hasattr(self.widget, "choices"):
            blank = isinstance(self.widget, forms.Select) or not self.required
            self.widget.choices = partial(self._control.choices, blank=blank)
        if isinstance(self.widget, forms.MultiWidget):
            self.hidden_widget = stock.hidden_widget

    def _drop_column_limits(self, stock: forms.Field) -> None:
        """The column's limits are on the value, and must not keep a term from being typed."""
        bare = type(stock.widget).__new__(type(stock.widget))
        bare.attrs = {}
        for name, limit in stock.widget_attrs(bare).items():
            if self.widget.attrs.get(name) == limit:
                del self.widget.attrs[name]
        self.widget.attrs |= self.widget_attrs(self.widget)

    def _make_control(self, description: Description) -> Control:
        options = partial(_options, self._column, description) if self._column.choices else None
        kinds = (_KINDS.get(cls.__name__) for cls in type(self._column).__mro__)
        return control_for(
            description, options=options, otherwise=next(filter(None, kinds), "text")
        )

    def _cleaned(self, value: Any) -> Any:
        return to_column(self._column, value)


def _options(column: Column, description: Description) -> Iterator[tuple[Any, Any]]:
    """Yield a column's choices, which are values, as terms."""
    binding = Binding(description.declared, siblings=dict.fromkeys(description.needs))
    for value, label in column.choices or ():
        if isinstance(label, list | tuple):
            yield value, [(binding.dump(each), text) for each, text in label]
        else:
            yield binding.dump(value), label


def _suits(widget: forms.Widget, description: Description) -> bool:
    """Return whether a column's usual widget is as good for a type as the type's own."""
    if isinstance(widget, forms.Textarea):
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


def can_retype(column: Column) -> bool:
    """Return whether a column's input is text. The others' types judge the cleaned object."""
    return not column.is_relation and not isinstance(column, models.FileField | DocumentColumn)


def retype(form: forms.BaseForm, name: str, column: Column, description: Description) -> None:
    """Replace a field that a model form has made from a column that the form has a type for."""
    meta = form._meta  # type: ignore[attr-defined]
    if can_retype(column) and name not in (meta.field_classes or ()):
        stock = form.fields[name]
        stock = stock._stock if isinstance(stock, ColumnField) else stock
        keep_widget = name in (meta.widgets or ())
        form.fields[name] = ColumnField(column, description, stock, keep_widget=keep_widget)


def column_formfield(column: Column, formfield: Callable[..., Any], **kwargs: Any) -> Any:
    """Take the place of ``formfield`` on each column of a model that has an ``eon_decl``."""
    stock = formfield(**kwargs)
    if stock is None:
        return None
    # A decl that is wrong must not stop the import of a form: the system checks report it.
    with suppress(eon.DeclError, ImproperlyConfigured):
        record = model_record(column.model)
        chosen = kwargs.get("form_class") not in (None, forms.SplitDateTimeField)
        if record and column.name in record.fields and can_retype(column) and not chosen:
            widget = kwargs.get("widget")
            keep_widget = widget is not None and not _is_from_admin(widget)
            return ColumnField(column, record.fields[column.name], stock, keep_widget=keep_widget)
    stock.bound_field_class = partial(_bind_stock, column, stock.bound_field_class)
    return stock


def _bind_stock(
    column: Column, cls: Any, form: forms.BaseForm, field: forms.Field, name: str
) -> forms.BoundField:
    """Tie a form to its model's decl, also when it has none of the typed columns."""
    if isinstance(form, forms.BaseModelForm) and name == column.name:
        record = attach(form).model
        # A proxy or a child shares its columns with a parent that may know nothing of its decl.
        if record and name in record.fields and name not in form.declared_fields:  # type: ignore[attr-defined]
            retype(form, name, column, record.fields[name])
            if form.fields[name] is not field:
                return form.fields[name].get_bound_field(form, name)
    bound: forms.BoundField = (cls or form.bound_field_class or forms.BoundField)(form, field, name)
    return bound


class DocumentField(EonFormField):
    """The form field of an `EonJSONField`."""

    _isolated = True

    def __init__(self, column: Any, *, widget: Any = None, **kwargs: Any) -> None:
        self._column = column
        description = describe(column.type)
        can_be_empty = column.null or description.nullable or self._has_default()
        is_needed = kwargs.pop("required", True) or not can_be_empty
        super().__init__(description, widget=widget, required=is_needed, **kwargs)
        if not self._needs_input(self.widget) and not description.nullable:
            self.required = False
        if isinstance(self._control, JSON) and widget is None:
            self.widget.attrs.setdefault("class", "vLargeTextField")

    def _has_default(self) -> bool:
        return bool(self._column.has_default() or self._column.has_db_default())

    def _dump(self, value: Any) -> Any:
        return None if hasattr(value, "resolve_expression") else self._column.document(value)

    def _value(self, sent: Any) -> Any:
        instance = None if self._form is None else attach(self._form).instance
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
        return super()._value(sent)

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
