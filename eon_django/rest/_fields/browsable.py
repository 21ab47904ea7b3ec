"""Typed fields in DRF's HTML forms, drawn by DRF's own templates.

Sending a form back as it was shown gives the values that it was shown with.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.settings import api_settings
from rest_framework.utils.serializer_helpers import BoundField, NestedBoundField

import eon
from eon.adapters import ABSENT, Description
from eon_django._json import encodable, json_text, parse_json
from eon_django._secrets import blanked
from eon_django.rest._secrets import is_secret

#: The last step in the name of a text area that holds JSON, where the type could also take text.
_JSON = "$json"
# The others would lose part of a value, as DRF renders them: an offset, a fraction.
_INPUT_TYPES = ("color", "date", "email", "password", "tel", "url")


class Unreadable(str):
    """Form data that makes no term. It is shown again as it was typed."""

    error: eon.CheckError
    #: What was sent for the field's other controls.
    typed: Any = None


class Control(BoundField):
    """A bound field whose value is shown as it is: DRF's own cannot tell false from null."""

    parts: list[Control]

    def as_form_field(self) -> Control:
        return self

    def __iter__(self) -> Iterator[Control]:
        return iter(self.parts)


class _NestedControl(NestedBoundField):
    def as_form_field(self) -> _NestedControl:
        return self

    def __getitem__(self, key: str) -> Any:
        return exact(super().__getitem__(key), self.value.get(key))


def exact(bound: Any, value: Any) -> Any:
    """Return a bound field that hands a typed field its value unchanged."""
    if isinstance(bound._field, serializers.Serializer):
        return _NestedControl(bound._field, value, bound.errors, bound._prefix)
    if "eon_control" in bound.style:
        return Control(bound._field, value, bound.errors, bound._prefix)
    bound.value = _encodable(bound.value)
    return bound


def _encodable(value: Any) -> Any:
    if isinstance(value, list):
        return [encodable(item) if isinstance(item, str) else item for item in value]
    return encodable(value) if type(value) is str else value


def form_style(given: dict[str, Any] | None) -> dict[str, Any]:
    """Return a typed field's style. One that names a template is left to that template."""
    if given and ("template" in given or "base_template" in given):
        return given
    return {"template": "eon_django/rest/field.html", "eon_control": _in_place_of, **(given or {})}


def _in_place_of(bound: Any) -> Control:
    control = _control(bound._description, bound.name, bound.label, _shown(bound), bound.errors, ())
    own = {key: item for key, item in bound.style.items() if key != "template"}
    control.style.update(own)
    control._field.help_text = bound.help_text
    return control


def _shown(bound: Any) -> Any:
    """Return a field's term; of input that was refused, without its secrets."""
    term, description = bound.value, bound._description
    if not getattr(bound._field.root, "_errors", None):
        return term
    if is_secret(bound._field):
        return None
    if isinstance(term, Unreadable):
        return None if description.has_secrets else term
    return blanked(description, term)


def _control(
    description: Description, name: str, label: Any, term: Any, errors: Any, around: tuple[Any, ...]
) -> Control:
    if isinstance(term, Unreadable) and term.typed is not None:
        term = term.typed
    if description.fields and description.type not in around:
        control = _bound(serializers.Serializer(), name, label, term, None)
        terms = term if isinstance(term, Mapping) else {}
        inner = errors if isinstance(errors, Mapping) else {}
        control.parts = [
            _control(
                part,
                f"{name}.{key}",
                str(key).replace("_", " ").capitalize(),
                terms.get(key),
                inner.get(key),
                (*around, description.type),
            )
            for key, part in description.fields.items()
        ]
        return control
    field: Any
    messages = list(_messages(errors, ()))
    options = description.element.labels() if description.element else None
    if description.shape == "list" and options is not None:
        field = serializers.MultipleChoiceField(choices=_choices(options))
        chosen = [_text(item) for item in term] if isinstance(term, list) else []
        return _bound(field, name, label, chosen, messages)
    if _fits_in_text(description, term):
        field, shown = _single(description, term)
        return _bound(field, name, label, shown, messages)
    if description.shape not in ("record", "tagged", "map"):  # Whose text is JSON anyway.
        name = f"{name}.{_JSON}"
    field = serializers.CharField(style={"base_template": "textarea.html", "rows": 6})
    return _bound(field, name, label, _json_text(term), messages)


def _fits_in_text(description: Description, term: Any) -> bool:
    """Return whether the type would read a term's plain text as that term."""
    if description.shape == "sum":
        is_text = term is None or isinstance(term, str)
        return is_text and all(_fits_in_text(each, term) for each in description.items)
    json_type = description.keywords().get("type")
    if description.shape != "value" or json_type in ("array", "object"):
        return False
    is_known = json_type is not None or description.labels() is not None
    return is_known or term is None or isinstance(term, str)


def _single(description: Description, term: Any) -> tuple[Any, str]:
    """Return the field for one plain value, and the text that it shows."""
    options = description.labels()
    if description.widget == "checkbox":
        # A box that is not ticked sends nothing, which would mean absent.
        options = [(False, _("No")), (True, _("Yes"))]
        if term == "" and not (description.optional or description.nullable):
            term = False
        term = term.lower() if isinstance(term, str) else term
    if options is not None:
        return serializers.ChoiceField(_choices(options), allow_blank=True), _text(term)
    style = {"input_type": description.widget if description.widget in _INPUT_TYPES else "text"}
    if description.keywords().get("type") == "integer":
        style["input_type"] = "number"
    if description.widget == "textarea" or "\n" in _text(term):
        style["base_template"] = "textarea.html"
    return serializers.CharField(style=style), _text(term)


def _bound(field: Any, name: str, label: Any, value: Any, errors: Any) -> Control:
    field.field_name, field.label = name, label
    return Control(field, _encodable(value), errors)


def _choices(options: Any) -> list[tuple[str, Any]]:
    return [(_text(term), label) for term, label in options]


def _text(term: Any) -> str:
    if isinstance(term, bool):
        return str(term).lower()
    return "" if term is None else str(term)


def _json_text(term: Any) -> str:
    if isinstance(term, Mapping) and term.keys() == {_JSON}:
        return str(term[_JSON])
    if term is None or term == "" or isinstance(term, Unreadable):
        return str.__str__(term or "")
    return json_text(term)


def _messages(errors: Any, path: tuple[Hashable, ...]) -> Iterator[str]:
    if isinstance(errors, Mapping):
        for key, inner in errors.items():
            whole = key == api_settings.NON_FIELD_ERRORS_KEY
            yield from _messages(inner, path if whole else (*path, key))
    else:
        yield from (str(eon.Issue(path, "", str(message))) for message in errors or ())


def with_json_parsed(term: Any, path: tuple[Hashable, ...] = ()) -> Any:
    """Return a term from form data, with the text of each JSON text area replaced by its data."""
    if not isinstance(term, dict):
        return term
    if term.keys() != {_JSON} or not isinstance(term[_JSON], str):
        parsed = {key: with_json_parsed(item, (*path, key)) for key, item in term.items()}
        return {key: item for key, item in parsed.items() if item is not ABSENT}
    try:
        return parse_json(term[_JSON]) if term[_JSON].strip() else ABSENT
    except eon.CheckError as error:
        raise eon.CheckError(eon.Issue(path, i.code, i.message) for i in error.issues) from None
