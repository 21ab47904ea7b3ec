"""`Part`: a type as a page lays it out."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.forms.utils import pretty_name
from django.forms.widgets import Input
from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, Binding, Description
from eon_django._columns import same_json
from eon_django._secrets import is_password
from eon_django.forms._widget_choice import control_for, help_of, is_built_in
from eon_django.forms._widget_values import JSON, Choice, Control

Path = tuple[Any, ...]


class Part:
    """The parts of a recursive type loop, as their descriptions do."""

    def __init__(
        self,
        description: Description,
        made: dict[Any, Part] | None = None,
        *,
        is_key: bool = False,
    ) -> None:
        self.description, self.is_key = description, is_key
        self._made = {} if made is None else made
        #: The description's shape; "value" also for what is edited as JSON text.
        self.kind = description.shape
        has_text_keys = all(isinstance(key, str) for key in description.fields)
        if is_key or description.dynamic or is_password(description) or not has_text_keys:
            self.kind = "value"

    def _part(self, description: Description, *, is_key: bool = False) -> Part:
        if (description, is_key) not in self._made:
            self._made[description, is_key] = Part(description, self._made, is_key=is_key)
        return self._made[description, is_key]

    @cached_property
    def fields(self) -> dict[str, Part]:
        return {key: self._part(each) for key, each in self.description.fields.items()}

    @cached_property
    def items(self) -> list[Part]:
        """A list's element, a tuple's items, a map's key and value, or the alternatives."""
        items = self.description.items
        if self.kind == "sum":
            items = [each for each in items if each.keywords().get("type") != "null"]
        return [
            self._part(each, is_key=self.kind == "map" and not index)
            for index, each in enumerate(items)
        ]

    @cached_property
    def tags(self) -> list[Any]:
        """The term of each variant's tag."""
        return [getattr(name, "value", name) for name in self.description.variants]

    # A single value

    @cached_property
    def control(self) -> Control:
        description = self.description
        may_be_unset = description.optional and description.default is ABSENT
        control = control_for(description, may_be_unset=may_be_unset)
        if description.shape != "value" and not is_password(description):
            return Control(description) if self.is_key else JSON(description)
        return control

    @cached_property
    def widget(self) -> forms.Widget:
        """The widget that the type names, if it is one input for text; else the control's."""
        named = self.description.widget
        named = named() if isinstance(named, type) else named
        is_text = isinstance(named, Input | forms.Textarea) and not named.needs_multipart_form
        is_plain = not isinstance(self.control, Choice) and not is_password(self.description)
        return named if is_text and is_plain else self.control.widget()

    def accepts(self, term: Any) -> bool:
        """Return whether the type takes a term, as far as can be told without its siblings."""
        description = self.description
        try:
            Binding(description.declared, siblings=dict.fromkeys(description.needs)).read(term)
        except eon.CheckError as error:
            return all(issue.code == "missing_parameter" for issue in error.issues)
        except eon.DeclError:
            return False
        return True

    # Words

    @property
    def help(self) -> str:
        return help_of(self.description)

    @property
    def name(self) -> str | None:
        """What the project calls the type, if it is the project's own."""
        type = self.description.type
        return None if is_built_in(type) else pretty_name(type.name.rpartition(".")[2])

    def alternative_labels(self) -> list[str]:
        if self.kind == "tagged":
            names = self.description.variants
            return [
                str(getattr(name, "label", None) or pretty_name(key_text(tag)))
                for name, tag in zip(names, self.tags, strict=True)
            ]
        return [each.name or each._built_in_name() for each in self.items]

    def _built_in_name(self) -> str:
        description = self.description
        if "const" in (keywords := description.keywords()):
            return key_text(keywords["const"])
        if self.kind == "record" and self.fields:
            return pretty_name(", ".join(self.fields))
        names = {
            "boolean": _("Yes or no"),
            "integer": _("Whole number"),
            "float": _("Number"),
            "decimal": _("Number"),
            "string": _("Text"),
            "list_of": _("List"),
            "map_of": _("Entries"),
        }
        name = description.type.name
        return names.get(name) or pretty_name(name.rpartition(".")[2].removesuffix("_of"))

    # Terms

    def chosen(self, term: Any) -> int | None:
        """Return the index of the alternative that a term belongs to."""
        if self.kind == "tagged":
            tag = term.get(self.description.tag, ABSENT) if isinstance(term, dict) else ABSENT
            return next((i for i, each in enumerate(self.tags) if same_json(each, tag)), None)
        return next((i for i, each in enumerate(self.items) if each.accepts(term)), None)

    def inside(self, term: Any) -> list[tuple[Any, Part | None, Any]] | None:
        """Return the key, part and term of each member, or ``None`` for a term of another form."""
        if self.kind == "record" and isinstance(term, dict):
            keys = dict.fromkeys([*(key for key in self.fields if key in term), *term])
            return [(key, self.fields.get(key), term[key]) for key in keys]
        if self.kind == "map" and isinstance(term, dict):
            return [(key, self.items[1], item) for key, item in term.items()]
        if self.kind == "list" and isinstance(term, list):
            return [(index, self.items[0], item) for index, item in enumerate(term)]
        if self.kind == "tuple" and isinstance(term, list) and len(term) == len(self.items):
            return list(zip(range(len(term)), self.items, term, strict=True))
        return None

    def walk(self, term: Any, path: Path = ()) -> Iterator[tuple[Path, Part, Any]]:
        """Yield each single value in a term, and for each sum the index of its alternative."""
        if term is None or len(path) > eon.get_limits().max_depth:
            return
        if self.kind == "value":
            yield path, self, term
        elif self.kind in ("sum", "tagged") and (index := self.chosen(term)) is not None:
            yield path, self, index
            yield from self.items[index].walk(term, path)
        for key, part, item in self.inside(term) or ():
            if self.kind == "map":
                yield (*path, key), self.items[0], key
            if part is not None:
                yield from part.walk(item, (*path, key))


def key_text(term: Any) -> str:
    """Return a term as the key of a JSON object."""
    return term if isinstance(term, str) else json.dumps(term, default=str)
