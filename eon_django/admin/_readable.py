"""A stored value as a person reads it: a document's labels and values, and a column's dump."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time
from functools import reduce
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import display_for_value, label_for_field
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.db.models.constants import LOOKUP_SEP
from django.forms.utils import pretty_name
from django.template.defaultfilters import linebreaksbr
from django.utils.formats import localize
from django.utils.html import format_html, format_html_join
from django.utils.text import Truncator
from django.utils.translation import gettext as _

import eon
import eon_django.forms  # noqa: F401 - Before a part of it, or threads could deadlock.
from eon.adapters import Display, describe
from eon_django._columns import DocumentColumn, Unchecked, columns
from eon_django._context import LazyContext, own_context
from eon_django._decls import Record, model_plan, model_record
from eon_django._json import encodable, json_text
from eon_django._secrets import MASK, masked
from eon_django._stored import column_value
from eon_django.forms._editor.parts import Part, key_text
from eon_django.forms._keys.control import Key
from eon_django.forms._locale import local_number
from eon_django.forms._widget_choice import control_for
from eon_django.forms._widget_values import Choice, Moment, Number

_LONGEST_LINE = 120
# The admin shows these as icons and links.
_WELL_SHOWN = (models.BooleanField, models.FileField, models.URLField)

_Display = Callable[[models.Model], Any]


class Documents:
    """The documents of one column in some rows, whose labels are looked up together."""

    def __init__(
        self, column: Any, record: Record | None, rows: Iterable[models.Model], empty: str
    ) -> None:
        """``record`` is the model's decl, if that has a type for the column."""
        self._column, self._record, self._empty = column, record, empty
        is_plain = not isinstance(column, DocumentColumn)
        self._root = Part(
            record.fields[column.name] if record and is_plain else describe(column.type)
        )
        self._labels: dict[Part, dict[str, Any]] = {}
        self._terms: defaultdict[Part, list[Any]] = defaultdict(list)
        for row in rows:
            for _path, part, term in self._root.walk(self._term(row)):
                self._terms[part].append(term)

    def _term(self, row: models.Model) -> Any:
        column, record = self._column, self._record
        if record and not isinstance(column, DocumentColumn):
            return _column_term(record, column.name, row)
        attribute = getattr(row, column.attname)
        is_expression = hasattr(attribute, "resolve_expression")
        document = None if is_expression else column.document(attribute)
        term = masked(self._root.description, document)
        return masked(record.fields[column.name], term) if record else term

    def line(self, row: models.Model) -> str:
        """Return a document as a short line of text."""
        if isinstance(getattr(row, self._column.attname), Unchecked):
            return _("Does not fit its type")
        line = self._line(self._root, self._term(row), is_whole=True)
        return Truncator(line).chars(_LONGEST_LINE)

    def html(self, row: models.Model) -> str:
        """Return a whole document as nested lists. It has no line breaks, which the admin shows."""
        attribute, term = getattr(row, self._column.attname), self._term(row)
        if not isinstance(attribute, Unchecked):
            content = self._html(self._root, term)
        else:
            issues = format_html_join("", "<li>{}</li>", ((each,) for each in attribute.issues))
            content = format_html(
                '<ul class="errorlist">{}</ul><pre>{}</pre>', issues, linebreaksbr(json_text(term))
            )
        return format_html('<div class="eon-document">{}</div>', content)

    def _line(self, part: Part | None, term: Any, *, is_whole: bool = False) -> str:
        members = self._members(part, term)
        if isinstance(members, str):
            return members
        words = [
            f"{label}: {self._line(*member)}" if label else self._line(*member)
            for label, *member in members[:_LONGEST_LINE]
        ]
        is_bare = is_whole or isinstance(term, list)
        return ", ".join(words) if is_bare else f"({', '.join(words)})"

    def _html(self, part: Part | None, term: Any) -> str:
        members = self._members(part, term)
        if isinstance(members, str):
            return str(linebreaksbr(members)) if "\n" in members else members
        if isinstance(term, list):
            items = ((self._html(*member),) for _label, *member in members)
            return format_html("<ol>{}</ol>", format_html_join("", "<li>{}</li>", items))
        pairs = ((label, self._html(*member)) for label, *member in members)
        return format_html("<dl>{}</dl>", format_html_join("", "<dt>{}</dt><dd>{}</dd>", pairs))

    def _members(self, part: Part | None, term: Any) -> str | list[tuple[str, Part | None, Any]]:
        """Return the label, part and term of each member; or the text of a single value."""
        if term is None or term in ("", [], {}):
            return self._empty
        if part is not None and part.kind in ("sum", "tagged"):
            index = part.chosen(term)
            members = self._members(None if index is None else part.items[index], term)
            if part.kind == "sum" or index is None or isinstance(members, str):
                return members
            tag = pretty_name(part.description.tag)
            others = [member for member in members if member[0] != tag]
            return [(tag, None, part.alternative_labels()[index]), *others]
        inside = (part and part.inside(term)) or list(_untyped(term))
        return [(self._label(part, k), p, t) for k, p, t in inside] or self._text(part, term)

    def _label(self, part: Part | None, key: Any) -> str:
        if not isinstance(key, str):
            return ""
        if part is not None and part.kind == "map":
            return self._text(part.items[0], key)
        return pretty_name(key) if part is not None and key in part.fields else encodable(key)

    def _text(self, part: Part | None, term: Any) -> str:
        control = part.control if part is not None and term != MASK else None
        if isinstance(term, bool):
            return _("Yes") if term else _("No")
        if part is not None and isinstance(control, Choice):
            return str(self._labels_of(part, control).get(key_text(term), key_text(term)))
        if isinstance(control, Moment):
            return str(localize(control.show(term, forms.DateTimeInput())))
        text = encodable(key_text(term))
        return local_number(text) if isinstance(control, Number) else text

    def _labels_of(self, part: Part, control: Choice) -> dict[str, Any]:
        if part not in self._labels:
            self._labels[part] = (
                control.labels(self._terms[part])
                if isinstance(control, Key)
                else {key_text(term): label for term, label in control.options()}
            )
        return self._labels[part]


def _untyped(term: Any) -> Iterator[tuple[Any, None, Any]]:
    if isinstance(term, dict | list):
        for key, item in term.items() if isinstance(term, dict) else enumerate(term):
            yield key, None, item


def _column_term(record: Record, name: str, row: models.Model) -> Any:
    """Return a typed column's dump, with parameters from the row, and its passwords masked."""
    description, attribute = record.fields[name], getattr(row, name)
    if attribute is None or attribute == "" or hasattr(attribute, "resolve_expression"):
        return None

    def value_of(key: str) -> Any:
        return column_value(row, key, record.fields.get(key))

    def display() -> Display:
        context = LazyContext(own_context(row))
        return model_plan(type(row), record).display([name], value_of, context)

    try:
        term = display().dump(value_of(name))
    except (eon.CheckError, eon.DeclError):
        term = attribute
    return masked(description.among(display), term)


def column_dump(record: Record, name: str, row: models.Model) -> Any:
    """Return what the admin is to show for a column that holds one value."""
    term, attribute = _column_term(record, name, row), getattr(row, name)
    if term is None or term == MASK:
        return term
    control = control_for(record.fields[name])
    if isinstance(control, Moment) and isinstance(attribute, date | time):
        return attribute  # The admin puts it in the reader's language and time zone.
    return local_number(key_text(term)) if isinstance(control, Number) else key_text(term)


def displays(
    owner: Any, names: Iterable[Any], listed: Any = None, *, dumps: bool
) -> dict[str, _Display]:
    """Return a function for each document and password, and with ``dumps`` each typed column.

    ``listed`` are the rows of a change list.
    """
    found, empty = {}, owner.get_empty_value_display()
    for name in (name for name in names if isinstance(name, str)):
        *path, last = name.split(LOOKUP_SEP)
        model = None if path and hasattr(owner, name) else _model_at(owner.model, path)
        if model is None or (column := columns(model).get(last)) is None:
            continue
        record = model_record(model)
        record = record if record and column.name in record.fields else None
        is_stock = column.is_relation or column.choices or isinstance(column, _WELL_SHOWN)
        if isinstance(column, DocumentColumn) or (
            record and isinstance(column, models.JSONField) and not is_stock
        ):
            rows = None if listed is None else _rows_at(listed, path)
            show = _document(column, record, rows, empty)
        elif record and (record.fields[column.name].has_secrets or (dumps and not is_stock)):
            show = _dump(record, column.name, empty)
        else:
            continue
        display = _through(path, show, empty)
        display.__name__ = name
        label: Any = label_for_field(name, owner.model, owner)
        found[name] = admin.display(description=label, ordering=name)(display)
    return found


def _model_at(model: Any, path: list[str]) -> Any:
    """Return the model that a name such as ``shop__settings`` leads to, or ``None``."""
    try:
        for name in path:
            model = model and model._meta.get_field(name).related_model
    except FieldDoesNotExist:
        return None
    return model


def _rows_at(rows: Iterable[Any], path: list[str]) -> Iterator[models.Model]:
    for row in rows:
        related = reduce(lambda each, name: getattr(each, name, None), path, row)
        if isinstance(related, models.Model):
            yield related


def _through(path: list[str], show: _Display, empty: str) -> _Display:
    return lambda row: next(map(show, _rows_at([row], path)), empty)


def _document(column: Any, record: Record | None, listed: Any, empty: str) -> _Display:
    documents: list[Documents] = []  # Made at the first row: an action's request shows none.

    def display(row: models.Model) -> str:
        if listed is None:
            return Documents(column, record, [row], empty).html(row)
        if not documents:
            documents.append(Documents(column, record, listed, empty))
        return documents[0].line(row)

    return display


def _dump(record: Any, name: str, empty: str) -> _Display:
    return lambda row: display_for_value(column_dump(record, name, row), empty)
