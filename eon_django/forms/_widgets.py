"""Django's widgets, made to pass on and to show again whatever was sent."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import datetime, time
from typing import Any

from django import forms
from django.utils.formats import get_format

import eon
from eon.adapters import ABSENT, Description
from eon.types import Boolean
from eon_django._formdata import nest_field
from eon_django._json import json_text

_DAY, _CLOCK = r"\d{4}-\d\d-\d\d", r"\d\d:\d\d(:\d\d(\.\d{1,3})?)?"
_BROWSER_FORMS = {
    "number": re.compile(r"-?(\d+|\d*\.\d+)([eE][-+]?\d+)?", re.ASCII),
    "date": re.compile(_DAY, re.ASCII),
    "time": re.compile(_CLOCK, re.ASCII),
    "datetime-local": re.compile(f"{_DAY}[T ]{_CLOCK}", re.ASCII),
}
_BOOLEAN = Boolean()


class TypedInput(forms.TextInput):
    """An input of any HTML type, which becomes a text input for text that a browser would drop."""

    def __init__(self, input_type: str, attrs: dict[str, Any] | None = None) -> None:
        self.input_type = input_type
        super().__init__(attrs)

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        widget = context["widget"]
        text = widget["value"] or ""
        if not self._can_show(text):
            widget["type"] = "text"
            for attribute in ("min", "max", "step"):
                widget["attrs"].pop(attribute, None)
        elif self.input_type in ("time", "datetime-local") and text.count(":") == 2:
            widget["attrs"].setdefault("step", 1)
        return context

    def _can_show(self, text: str) -> bool:
        pattern = _BROWSER_FORMS.get(str(self.input_type))
        if pattern is None or not text:
            return True
        return bool(pattern.fullmatch(text)) and (self.input_type == "number" or _exists(text))


def _exists(text: str) -> bool:
    try:
        time.fromisoformat(text) if text[2] == ":" else datetime.fromisoformat(text)
    except ValueError:
        return False
    return True


class NumberInput(TypedInput):
    """A number input; or a text input where the language has a decimal comma.

    A browser reads a number input by its own language, and may drop the comma from ``19,90``.
    """

    def __init__(self, attrs: dict[str, Any] | None = None, *, whole: bool = False) -> None:
        super().__init__("number", attrs)
        self.whole = whole

    @property
    def shows_local_form(self) -> bool:
        return self.is_localized or (not self.whole and get_format("DECIMAL_SEPARATOR") != ".")

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        if context["widget"]["type"] == "text":
            context["widget"]["attrs"].setdefault("inputmode", "decimal")
        return context

    def _can_show(self, text: str) -> bool:
        return not self.shows_local_form and super()._can_show(text)


class PasswordInput(forms.PasswordInput):
    """Never shows its value. As with a file input, leaving it empty keeps the initial one."""

    def use_required_attribute(self, initial: Any) -> bool:
        return super().use_required_attribute(initial) and initial in (None, "")


class CheckboxInput(forms.CheckboxInput):
    """Leaves the spelling to the type, where Django's would read ``"no"`` as ticked."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, check_test=is_ticked)

    def format_value(self, value: Any) -> None:
        return None

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        sent = data.get(name)
        return True if sent == "on" else False if sent in (None, "") else sent


def is_ticked(value: Any) -> bool:
    try:
        return _BOOLEAN.check(value)
    except eon.CheckError:
        return False


class Select(forms.Select):
    """Has an option for a value that is not among the choices, rather than show another."""

    def optgroups(self, name: str, value: list[str], attrs: Any = None) -> list[Any]:
        groups = super().optgroups(name, value, attrs)
        offered = {str(option["value"]) for _label, options, _index in groups for option in options}
        for stray in dict.fromkeys(value):
            if stray and stray not in offered:
                option = self.create_option(name, stray, stray, True, len(groups), attrs=attrs)
                groups.append((None, [option], len(groups)))
        return groups


class SelectMultiple(Select, forms.SelectMultiple):
    pass


class Placed:
    """A widget that must know its form. The field tells it, when it is bound to one."""

    bound_field: forms.BoundField | None = None
    #: Gives what `eon.Context` reads in that form.
    context: Callable[[], Mapping[str, Any]] = dict


class JSONTextarea(forms.Textarea):
    """Takes JSON text, or the flat keys that spell the same data, as a request body does."""

    def __init__(self, description: Description, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"spellcheck": "false", **(attrs or {})})
        self._description = description

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        repeated = hasattr(data, "getlist") and len(data.getlist(name)) > 1
        if name in data and not repeated:
            return data[name]
        try:
            term = nest_field(data, name, self._description)
        except eon.CheckError as error:
            return error
        return None if term is ABSENT else json_text(term)

    def value_omitted_from_data(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return name not in data and self.value_from_datadict(data, files, name) is None

    def format_value(self, value: Any) -> str | None:
        if isinstance(value, dict | list):
            return json_text(value)
        return None if isinstance(value, eon.CheckError) else super().format_value(value)
