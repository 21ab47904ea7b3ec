"""A stored value as a person reads it: a document's labels and values, and a column's dump."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import display_for_value
from django.db import models
from django.forms.utils import pretty_name
from django.template.defaultfilters import linebreaksbr
from django.utils.formats import localize
from django.utils.html import format_html, format_html_join
from django.utils.text import Truncator
from django.utils.translation import gettext as _

import eon
from eon.adapters import describe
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

    def __init__(self, column: Any, rows: Iterable[models.Model], empty: str) -> None:
        self._column, self._empty = column, empty
        self._root = Part(describe(column.type))
        self._labels: dict[Part, dict[str, Any]] = {}
        self._terms: defaultdict[Part, list[Any]] = defaultdict(list)
        for row in rows:
            for _path, part, term in self._root.walk(self._term(row)):
                self._terms[part].append(term)

    def _term(self, row: models.Model) -> Any:
        attribute = getattr(row, self._column.attname)
        is_expression = hasattr(attribute, "resolve_expression")
        document = None if is_expression else self._column.document(attribute)
        return masked(self._root.description, document)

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


def column_dump(record: Record, name: str, row: models.Model) -> Any:
    """Return a typed column's dump, with parameters from the row."""
    description, attribute = record.fields[name], getattr(row, name)
    if attribute is None or attribute == "" or hasattr(attribute, "resolve_expression"):
        return None

    def value_of(key: str) -> Any:
        return column_value(row, key, record.fields.get(key))

    try:
        plan, context = model_plan(type(row), record), LazyContext(own_context(row))
        term = masked(description, plan.display([name], value_of, context).dump(value_of(name)))
    except eon.CheckError:
        term = masked(description, attribute)
    control = control_for(description)
    if isinstance(control, Moment) and isinstance(attribute, date | time):
        return attribute  # The admin puts it in the reader's language and time zone.
    return local_number(key_text(term)) if isinstance(control, Number) else key_text(term)


def displays(owner: Any, names: Iterable[Any], listed: Any = None) -> dict[str, _Display]:
    """Return a function for each typed column. ``listed`` are the rows of a change list."""
    named, record, found = columns(owner.model), model_record(owner.model), {}
    for column in (named[name] for name in names if name in named):
        is_stock = column.is_relation or column.choices or isinstance(column, _WELL_SHOWN)
        if isinstance(column, DocumentColumn):
            display = _document(column, listed, owner.get_empty_value_display())
        elif record and column.name in record.fields and not is_stock:
            display = _dump(record, column.name, owner.get_empty_value_display())
        else:
            continue
        display.__name__ = column.name
        decorate = admin.display(description=column.verbose_name, ordering=column.name)
        found[column.name] = decorate(display)
    return found


def _document(column: Any, listed: Any, empty: str) -> _Display:
    documents: list[Documents] = []  # Made at the first row: an action's request shows none.

    def display(row: models.Model) -> str:
        if listed is None:
            return Documents(column, [row], empty).html(row)
        if not documents:
            documents.append(Documents(column, listed, empty))
        return documents[0].line(row)

    return display


def _dump(record: Any, name: str, empty: str) -> _Display:
    return lambda row: display_for_value(column_dump(record, name, row), empty)
