"""The control and the widget of a `PrimaryKey`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django import forms
from django.db.models import BLANK_CHOICE_DASH
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

import eon_django.types  # noqa: F401 - Before a part of it, or threads could deadlock.
from eon.adapters import ABSENT, Description
from eon_django.forms._keys.tickets import search_url
from eon_django.forms._widget_values import Choice
from eon_django.forms._widgets import Placed, Select
from eon_django.types._rows import Rows

#: With more rows than this, a search takes the place of the select.
_MOST_OPTIONS = 100


class Offer(NamedTuple):
    """Every row's term and label; or where to search; or neither, if only the data tells."""

    options: list[tuple[Any, str]] | None
    search: dict[str, Any] | None = None


class Key(Choice):
    def __init__(self, description: Description) -> None:
        super().__init__(description, lambda: self.offer(None).options or ())

    def widget(self) -> forms.Widget:
        return KeyInput(self)

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        rows = self.params["queryset"]
        key = rows.key(sent) if rows and isinstance(sent, str) else ABSENT
        return (ABSENT if sent in (None, "") else sent) if key is ABSENT else _term(key)

    def _rows(self, context: Mapping[str, Any]) -> Rows | None:
        source = self.description.sources[0]
        given = context.get(source.detail) if source.kind == "context" else self.params["queryset"]
        return None if given is None else Rows.of(given)

    def offer(self, widget: Placed | None) -> Offer:
        context = widget.context() if widget else {}
        rows = self._rows(context)
        if rows is None:
            return Offer(None)
        found = list(rows.ordered()[: _MOST_OPTIONS + 1])
        if len(found) > _MOST_OPTIONS:
            bound, request = widget.bound_field if widget else None, context.get("request")
            if bound is not None and (
                url := search_url(bound.form, bound.name, self.description, request)
            ):
                return Offer(None, {"url": url, "texts": _texts()})
            found = list(rows.ordered())
        return Offer([(_term(row.pk), str(row)) for row in found])

    def labels(self, terms: Iterable[Any]) -> dict[str, str]:
        """Return the labels of the rows that some terms name, by the text of each key."""
        rows = self._rows({})
        found = rows.labels({rows.key(term) for term in terms} - {ABSENT}) if rows else {}
        return {str(key): label for key, label in found.items()}


def _term(key: Any) -> int | str:
    return key if isinstance(key, int) else str(key)


def _texts() -> dict[str, str]:
    return {
        "search": _("Type to search"),
        "none": _("Nothing was found."),
        "more": _("There are more. Keep typing."),
        "failed": _("The search failed. Reload the page, and try again."),
    }


class KeyInput(Placed, forms.TextInput):
    """A select; or a text input for the key, which a script turns into a search."""

    class Media:
        css = {"all": ["eon/search.css"]}
        js = ["eon/search.js"]

    def __init__(self, control: Key) -> None:
        super().__init__()
        self._control = control

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options, search = self._control.offer(self)
        if options is not None:
            select = Select(self.attrs, [*BLANK_CHOICE_DASH, *options])
            return select.render(name, value, attrs, renderer)
        if search is not None:
            search["labels"] = self._control.labels([value])
            attrs = {**(attrs or {}), "data-eon-search": json.dumps(search)}
        return super().render(name, value, attrs, renderer)
