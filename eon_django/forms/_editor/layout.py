"""What the editor's scripts are told of a type: a list of parts that refer to each other."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import Any

from django import forms
from django.forms.utils import pretty_name
from django.utils.formats import get_format

from eon.adapters import ABSENT
from eon.types import SetOf
from eon_django.forms._editor.parts import Part
from eon_django.forms._keys.control import Key
from eon_django.forms._widget_choice import fixed_default
from eon_django.forms._widget_values import JSON, Checkbox, Choice, Moment, Number
from eon_django.forms._widgets import Placed


class Layout:
    """``term`` is the document on the page, for which labels and local times are looked up."""

    def __init__(self, root: Part, term: Any, widget: Placed) -> None:
        self._widget = widget
        self._terms: defaultdict[Part, list[Any]] = defaultdict(list)
        #: The path of each sum in the document, the sum's number, and its alternative.
        self.chosen: list[tuple[Any, int, int]] = []
        #: The type of each key of a map, by the path of its entry.
        self.keys: dict[Any, Part] = {}
        self._order, self._numbers = [root], {root: 0}
        for path, part, found in root.walk(term):
            if part.is_key:
                self.keys[path] = part
            if part.kind == "sum":
                self.chosen.append((path, self._number(part), found))
            elif isinstance(found, str | int):
                self._terms[part].append(found)
        self.parts = [self._describe(part) for part in self._order]

    def _number(self, part: Part) -> int:
        if part not in self._numbers:
            self._numbers[part] = len(self._order)
            self._order.append(part)
        return self._numbers[part]

    def _describe(self, part: Part) -> dict[str, Any]:
        description = part.description
        default = fixed_default(description)
        if description.has_secrets or not isinstance(default, str | int | float | list | dict):
            default = ABSENT
        return {
            "name": part.name,
            "help": part.help,
            "optional": description.optional,
            "nullable": description.nullable,
            "default": None if default is ABSENT else _json(default),
            **(self._value(part) if part.kind == "value" else self._structure(part)),
        }

    def _structure(self, part: Part) -> dict[str, Any]:
        description, kind = part.description, part.kind
        if kind == "record":
            fields = [
                {"key": key, "label": pretty_name(key), "part": self._number(each)}
                for key, each in part.fields.items()
            ]
            return {"kind": kind, "fields": fields, "open": description.unknown != "reject"}
        found: dict[str, Any] = {"kind": kind, "items": list(map(self._number, part.items))}
        if kind in ("sum", "tagged"):
            tags = list(map(_json, part.tags))
            return found | {
                "labels": part.alternative_labels(),
                "tag": description.tag,
                "tags": tags,
            }
        keywords, noun = description.keywords(), "Properties" if kind == "map" else "Items"
        return found | {
            "min": keywords.get(f"min{noun}", 0),
            "max": keywords.get(f"max{noun}"),
            "set": isinstance(description.target, SetOf),
        }

    def _value(self, part: Part) -> dict[str, Any]:
        control, terms = part.control, self._terms[part]
        if isinstance(control, Key):
            options, search = control.offer(self._widget)
            if search is not None:
                search["labels"] = control.labels(terms)
                return {"kind": "search", "search": search, "json": control.json_kind}
            if options is None:
                return {"kind": "input", "attrs": {"type": "text"}, "json": control.json_kind}
            return _select(options)
        if isinstance(control, Choice):
            return _select(control.options()) | {"only": "const" in control.keywords}
        if isinstance(control, Checkbox):
            return {"kind": "checkbox"}
        if isinstance(control, JSON):
            return {"kind": "json"}
        widget = part.widget
        limits = {key: value for key, value in control.attrs(widget).items() if value is not None}
        context = widget.get_context("", None, limits | widget.attrs)["widget"]
        kind = "textarea" if isinstance(widget, forms.Textarea) else context["type"]
        attrs = {key: str(value) for key, value in context["attrs"].items() if value is not False}
        found = {
            "kind": "input",
            "attrs": attrs | {"type": kind},
            "json": control.json_kind,
            "blank": part.description.takes_empty_text,
        }
        if isinstance(control, Number):
            found["point"] = get_format("DECIMAL_SEPARATOR") if kind == "text" else "."
        if isinstance(control, Moment):
            shown = {term: widget.format_value(control.show(term, widget)) for term in terms}
            found["shown"] = {term: text for term, text in shown.items() if text != term}
        return found


def _select(options: Any) -> dict[str, Any]:
    pairs = [(_json(term), str(label)) for term, label in options if term is not None]
    return {"kind": "select", "options": pairs}


def _json(term: Any) -> str:
    return json.dumps(term, default=str)
