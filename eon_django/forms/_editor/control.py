"""The control and the widget of a document that has parts."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, Batch, Description
from eon_django._columns import Unchecked, same_json
from eon_django._json import parse_json
from eon_django.forms._editor.drafts import Draft, is_draft
from eon_django.forms._editor.layout import Layout
from eon_django.forms._editor.parts import Part, Path
from eon_django.forms._widget_values import JSON, Control
from eon_django.forms._widgets import JSONTextarea, Placed


def with_editor(control: Control) -> Control:
    """Return the editor's control in place of that for JSON text, if the type has parts."""
    has_parts = type(control) is JSON and Part(control.description).kind != "value"
    return Document(control.description) if has_parts else control


class Document(JSON):
    """Reads a draft as well as JSON text."""

    def __init__(self, description: Description) -> None:
        super().__init__(description)
        self._root = Part(description)

    def widget(self) -> forms.Widget:
        return Editor(self._root)

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        if not is_draft(sent):
            return super().read(sent, widget)
        draft = Draft(self._root, sent)
        if draft.issues:
            raise eon.CheckError(draft.issues)
        return draft.term

    def is_untouched(self, sent: Any) -> bool:
        with suppress(eon.CheckError):
            return is_draft(sent) and Draft(self._root, sent).is_untouched
        return False

    def show_again(self, sent: Any, widget: forms.Widget) -> Any:
        if not is_draft(sent):
            return super().show_again(sent, widget)
        try:
            return Draft(self._root, sent).text()
        except eon.CheckError:
            return ABSENT


class Editor(Placed, JSONTextarea):
    """The text area, with what its scripts need to build inputs for it."""

    class Media:
        css = {"all": ["eon/search.css", "eon/editor.css"]}
        js = ["eon/search.js", "eon/draft.js", "eon/editor.js"]

    def __init__(self, root: Part) -> None:
        super().__init__(root.description)
        self._root = root

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        text = context["widget"]["value"] or ""
        term = self._term(text)
        layout = Batch.current().call(Layout, self._root, term, self)
        bound = self.bound_field
        is_stored = bound is not None and self._is_initial(bound, term)
        unfit = bound.initial if bound is not None and is_stored else None
        issues = list(self._errors(layout))
        told = {
            "parts": layout.parts,
            "chosen": layout.chosen,
            "label": str(bound.label) if bound is not None else "",
            "required": self.is_required if bound is None else bound.field.required,
            "issues": issues,
            "unfit": list(map(str, unfit.issues)) if isinstance(unfit, Unchecked) else [],
            # Refused JSON text is shown again as it was typed.
            "asJSON": bool(issues and text.strip() and not is_stored and not is_draft(text)),
            "texts": _texts(),
        }
        context["widget"]["attrs"]["data-eon-editor"] = json.dumps(told, default=str)
        return context

    def _term(self, text: str) -> Any:
        try:
            term = Draft(self._root, text).term if is_draft(text) else parse_json(text)
        except eon.CheckError:
            return None
        return None if term is ABSENT else term

    def _is_initial(self, bound: forms.BoundField, term: Any) -> bool:
        if not bound.form.is_bound:
            return True
        shown = bound.field.prepare_value(bound.initial)
        return same_json(term, self._term(self.format_value(shown) or ""))

    def _errors(self, layout: Layout) -> Iterator[dict[str, Any]]:
        keys = dict(layout.keys)
        for error in self.bound_field.errors.as_data() if self.bound_field is not None else ():
            for listed in error.messages:
                inside: tuple[Path, str] = getattr(error, "inside", ((), listed))
                path, message = inside
                # A map's key and its value have one path, and the key's issue comes first.
                key = keys.pop(path, None)
                at_key = key is not None and (error.code == "unique" or not key.accepts(path[-1]))
                yield {"path": path, "message": message, "listed": listed, "atKey": at_key}


def _texts() -> dict[str, str]:
    return {
        "json": _("Edit as JSON"),
        "fields": _("Edit in fields"),
        "add": _("Add"),
        "addNamed": _("Add {name}"),
        "addItem": _("Add item"),
        "addEntry": _("Add entry"),
        "clear": _("Clear"),
        "remove": _("Remove"),
        "up": _("Move up"),
        "down": _("Move down"),
        "item": _("Item"),
        "entry": _("Entry"),
        "key": _("Key"),
        "value": _("Value"),
        "kind": _("Kind"),
        "whenEmpty": _("When empty"),
        "absent": _("Left out"),
        "null": _("No value"),
        "blank": _("Empty text"),
        "unchanged": _("Unchanged"),
        "others": _("Also kept, and shown in the JSON: {name}"),
        "unfit": _("The stored document does not fit its type:"),
        "noFields": _("This JSON is malformed or has another form, so fields cannot show it."),
        "noJSON": _("A key is repeated or a part is malformed, so JSON cannot show this."),
    }
