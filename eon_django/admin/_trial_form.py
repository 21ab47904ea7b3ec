"""The form of "Try it": two boxes of JSON, and an input for each open parameter."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

import eon
from eon.adapters import ABSENT, Description
from eon_django._errors import validation_error
from eon_django._facts import Sheet
from eon_django._json import json_text, parse_json
from eon_django._secrets import blanked

#: The context that the admin itself supplies.
_FROM_REQUEST = ("request", "user")
_FEWEST_ROWS, _MOST_ROWS = 3, 25


class _TermField(forms.CharField):
    """Cleans to the data in a JSON text, or to `ABSENT` if it is blank: null is a term too."""

    #: What a bound form shows in place of the text that was sent.
    shown: str | None = None

    def __init__(self, description: Description | None, *, rows: int, **kwargs: Any) -> None:
        self._description = description
        attrs = {"rows": rows, "spellcheck": "false", "autocapitalize": "off", "dir": "ltr"}
        super().__init__(strip=False, widget=forms.Textarea(attrs), **kwargs)

    def clean(self, value: Any) -> Any:
        if not super().clean(value if value and value.strip() else ""):
            return ABSENT
        try:
            return parse_json(value)
        except eon.CheckError as error:
            raise validation_error(error.issues[0]) from None

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data if self.shown is None else self.shown

    def holds_secrets(self, text: str) -> bool:
        if self._description is None or not text.strip():
            return False
        try:
            return bool(self._description.secret_paths(parse_json(text)))
        except eon.CheckError:
            return self._description.has_secrets

    def without_secrets(self, text: str) -> str:
        """Return text that holds secrets as it may be shown again."""
        assert self._description is not None
        try:
            return json_text(blanked(self._description, parse_json(text)))
        except eon.CheckError:
            return ""


class _ArgumentField(forms.CharField):
    """Cleans to the data that the text spells in JSON, or else to the text itself."""

    def __init__(self, example: Any, **kwargs: Any) -> None:
        widget = forms.TextInput({"spellcheck": "false", "autocapitalize": "off"})
        super().__init__(required=False, initial=_as_text(example), widget=widget, **kwargs)
        self._example = example

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        if not text:
            return ABSENT
        # An example may be something that JSON cannot spell, such as a date.
        return self._example if text == self.initial else _from_text(text)


def _from_text(text: str) -> Any:
    try:
        return parse_json(text)
    except eon.CheckError:
        return text


def _as_text(value: Any) -> str:
    if value is ABSENT:
        return ""
    if isinstance(value, str) and value.isprintable() and _from_text(value.strip()) == value != "":
        return value
    try:
        return json.dumps(value, ensure_ascii=False)
    except (TypeError, ValueError):
        return " ".join(str(value).split())


class TrialForm(forms.Form):
    """The inputs are named "argument-", "sibling-" or "context-", for how a value is passed."""

    def __init__(self, sheet: Sheet, data: Mapping[str, Any] | None) -> None:
        super().__init__(data, label_suffix=":")
        self.sheet = sheet
        sample, description = sheet.sample, sheet.specimen.description
        rows = min(max(sample.count("\n") + 2, _FEWEST_ROWS), _MOST_ROWS)
        self.fields.update(self._inputs())
        self.fields["term"] = _TermField(
            description, label=_("Value, as JSON"), initial=sample, rows=rows
        )
        self.fields["other"] = _TermField(
            description,
            label=_("Compare with"),
            help_text=_("Optional. Enter a second value to see the diff from the first."),
            required=False,
            rows=rows if self.data.get("other") else _FEWEST_ROWS,
        )
        #: Whether a password was entered, which the page must not show again.
        self.has_secrets = False
        for name, field in self.fields.items():
            if isinstance(field, _TermField) and field.holds_secrets(
                text := self.data.get(name, "")
            ):
                field.shown, self.has_secrets = field.without_secrets(text), True

    def _inputs(self) -> Iterator[tuple[str, forms.Field]]:
        specimen = self.sheet.specimen
        examples = specimen.example_args
        docs = {param.name: param.doc for param in self.sheet.parameters}
        names = [("sibling", name) for name in specimen.needs]
        names += [
            ("argument", name)
            for name, param in specimen.params.items()
            if name not in specimen.needs and (param.required or name in examples)
        ]
        for role, name in names:
            example, doc = examples.get(name, ABSENT), docs.get(name, "")
            yield f"{role}-{name}", _ArgumentField(example, label=name, help_text=doc)
        for name in specimen.description.context if specimen.description else ():
            if name not in _FROM_REQUEST:
                label = format_lazy("{} ({})", name, _("context"))
                yield f"context-{name}", _ArgumentField(ABSENT, label=label)

    def given(self, role: str) -> dict[str, Any]:
        """Return the cleaned inputs of one role by name, without those left blank."""
        return {
            name.removeprefix(f"{role}-"): value
            for name, value in self.cleaned_data.items()
            if name.startswith(f"{role}-") and value is not ABSENT
        }
