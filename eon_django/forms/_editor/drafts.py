"""Drafts: what the editor submits in place of JSON text, so that the server reads what was typed.

A draft is `PREFIX` and then ``{"root": node, "untouched": bool}``. A node has one of these keys:

- ``json``: JSON text, which is how all that was left alone stays exact
- ``typed``: the text in an input, for the control of its type to read
- ``absent``: nothing was given
- ``fields``, ``items`` or ``entries``: ``[key, node]`` pairs, nodes, or ``[node, node]`` pairs
- ``chosen``: the index of an alternative, whose node is in ``value``
"""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, Batch
from eon_django._columns import same_json
from eon_django._errors import refusal, too_deep
from eon_django._json import encodable, json_text, parse_json
from eon_django._secrets import blanked, term_at
from eon_django.forms._editor.parts import Part, Path, key_text
from eon_django.forms._widget_values import spelled_number

#: No JSON text begins so.
PREFIX = "draft:"

_Node = dict[str, Any]


def is_draft(sent: Any) -> bool:
    return isinstance(sent, str) and sent.startswith(PREFIX)


class Draft:
    """A draft that has been read. One that no editor could have sent raises `CheckError`."""

    def __init__(self, root: Part, text: str) -> None:
        self._root = root
        #: What could not be read, and so has not reached a type.
        self.issues: list[eon.Issue] = []
        # Each single value's path, part, node and term.
        self._values: list[tuple[Path, Part | None, _Node, Any]] = []
        try:
            sent = json.loads(text.removeprefix(PREFIX))
        except (ValueError, RecursionError):
            sent = None
        match sent:
            case {"root": node, "untouched": bool() as untouched}:
                self.is_untouched = untouched
                self.term, self._node = Batch.current().call(self._read, root, node, ())
            case _:
                raise _malformed()

    def _read(self, part: Part | None, node: Any, path: Path) -> tuple[Any, _Node]:
        """Return a node's term, and the node with nothing in it but what is known."""
        if len(path) > eon.get_limits().max_depth:
            raise too_deep()
        match node, part and part.kind:
            case {"absent": True}, _:
                return ABSENT, {"absent": True}
            case {"json": str() as text}, _:
                return self._value(part, {"json": text}, path)
            case {"typed": str() as text}, "value":
                return self._value(part, {"typed": text}, path)
            case {"fields": list() as pairs}, "record" if part:
                return self._record(part, pairs, path)
            case {"items": list() as nodes}, "list" if part:
                return self._items(part.items * len(nodes), nodes, path)
            case {"items": list() as nodes}, "tuple" if part and len(nodes) == len(part.items):
                return self._items(part.items, nodes, path)
            case {"entries": list() as pairs}, "map" if part:
                return self._map(part, pairs, path)
            case {"chosen": int() as index, "value": inner}, "sum" | "tagged" if (
                part and 0 <= index < len(part.items)
            ):
                term, inner = self._read(part.items[index], inner, path)
                return term, {"chosen": int(index), "value": inner}
        raise _malformed()

    def _record(self, part: Part, pairs: list[Any], path: Path) -> tuple[Any, _Node]:
        term, nodes = {}, []
        for key, node in map(_pair, pairs):
            if not isinstance(key, str) or key in term:
                raise _malformed()
            term[key], node = self._read(part.fields.get(key), node, (*path, key))
            nodes.append([key, node])
        return {key: item for key, item in term.items() if item is not ABSENT}, {"fields": nodes}

    def _items(self, parts: list[Part], nodes: list[Any], path: Path) -> tuple[Any, _Node]:
        read = [self._read(parts[i], node, (*path, i)) for i, node in enumerate(nodes)]
        return [_filled(term) for term, _node in read], {"items": [node for _term, node in read]}

    def _map(self, part: Part, pairs: list[Any], path: Path) -> tuple[Any, _Node]:
        term, nodes = {}, []
        for key_node, node in map(_pair, pairs):
            key, key_node = self._read(part.items[0], key_node, path)
            name = key_text(_filled(key))
            item, node = self._read(part.items[1], node, (*path, name))
            if name in term:
                message = _("Must differ from the other keys.")
                self.issues.append(eon.Issue((*path, name), "unique", message))
            term[name] = _filled(item)
            # The page finds the entry of an issue by this name.
            nodes.append([key_node, node, name])
        return term, {"entries": nodes}

    def _value(self, part: Part | None, node: _Node, path: Path) -> tuple[Any, _Node]:
        try:
            term = _typed(part, node["typed"]) if part and "typed" in node else None
            term = parse_json(node["json"]) if "json" in node else term
        except eon.CheckError as error:
            self.issues += [replace(issue, path=(*path, *issue.path)) for issue in error.issues]
            term = ABSENT
        self._values.append((path, part, node, term))
        return term, node

    def text(self) -> str:
        """Return the draft to be shown again, without the passwords that were typed into it."""
        whole = self._root.description
        safe = blanked(whole, self.term) if self.term is not ABSENT else ABSENT
        has_typed_secrets = safe is not self.term
        for path, part, node, term in self._values:
            if part is not None and part.is_key:
                continue
            shown = term_at(safe, path) if has_typed_secrets else term
            if self.issues and part is not None and part.description.has_secrets:
                # Of a repeated key, the document holds only one value.
                shown = "" if term is ABSENT else blanked(part.description, term)
            if shown is not term and not same_json(shown, term):
                node.clear()
                node["json"] = json_text("" if shown is ABSENT else shown)
        draft = {"root": self._node, "untouched": self.is_untouched}
        return PREFIX + encodable(json.dumps(draft, ensure_ascii=False))


def _typed(part: Part, text: str) -> Any:
    control = part.control
    term = control.read(text, part.widget)
    if not isinstance(term, str):
        return term
    if control.json_kind == "integer" and re.fullmatch("-?[1-9][0-9]*", term):
        return parse_json(term)
    # A type that tells nothing of its terms may want the number that the text spells.
    number = spelled_number(term) if control.json_kind is None else term
    return number if number is not term and not part.accepts(term) else term


def _filled(term: Any) -> Any:
    """An item cannot be left out, so its type is asked about the empty text."""
    return "" if term is ABSENT else term


def _pair(given: Any) -> tuple[Any, Any]:
    if not isinstance(given, list) or len(given) < 2:
        raise _malformed()
    return given[0], given[1]


def _malformed() -> eon.CheckError:
    return refusal(_("Cannot be read. Reload the page, and try again."), "parse_error")
