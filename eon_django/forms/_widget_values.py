"""Controls: for each kind of widget, how a term is shown and how what was sent is a term again."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import BLANK_CHOICE_DASH
from django.forms.widgets import ChoiceWidget, DateTimeBaseInput, Input
from django.utils import timezone

import eon
from eon.adapters import ABSENT, Description, form_text
from eon_django._columns import is_empty, same_json
from eon_django._json import json_text, parse_json
from eon_django._secrets import blanked, masked, unmasked
from eon_django.forms import _widgets
from eon_django.forms._locale import local_moment, local_number, plain_number

Options = Callable[[], Iterable[tuple[Any, Any]]]

_DAY = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,18})?")
# Where JavaScript would refuse text that Python accepts.
_UNPORTABLE = re.compile(r"\\[wWbBAZ]|\(\?[^:=!]")


class Control:
    """Text as it is. `read` returns `ABSENT` for an empty control, and may raise `CheckError`."""

    def __init__(self, description: Description, kind: str = "text") -> None:
        self.description, self.kind = description, kind
        self.keywords = description.keywords()
        self.params = dict(description.params)
        self.json_kind = json_kind(description)

    def widget(self) -> forms.Widget:
        return forms.Textarea() if self.kind == "textarea" else _widgets.TypedInput(self.kind)

    def hidden_widget(self) -> type[forms.Widget]:
        return forms.HiddenInput

    def attrs(self, widget: forms.Widget) -> dict[str, Any]:
        """Return the HTML constraints. Those that are ``None`` are left out."""
        if not isinstance(widget, Input | forms.Textarea):
            return {}
        shortest, pattern = self.keywords.get("minLength", 0), self.keywords.get("pattern")
        # Any other pattern describes the tidied form, not all that a person may type.
        on_input = isinstance(widget, Input) and self.params.get("pattern") is not None
        return {
            "minlength": shortest if shortest > 1 else None,
            "maxlength": self.keywords.get("maxLength"),
            "pattern": pattern if on_input and not _UNPORTABLE.search(pattern or "") else None,
        }

    def show(self, term: Any, widget: forms.Widget) -> Any:
        return term

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        return ABSENT if is_empty(sent) else form_text(sent)

    def show_again(self, sent: Any, widget: forms.Widget) -> Any:
        """Return what a bound form shows of what was sent; `ABSENT` for the initial value."""
        return sent

    def is_untouched(self, sent: Any) -> bool:
        """Return whether this is what an empty widget sends, although `read` gives a term."""
        return False

    def with_secrets(self, term: Any, initial: Callable[[], Any], widget: forms.Widget) -> Any:
        """Return a result of `read` with what `show` kept back of the ``initial()`` term."""
        return term

    def same(self, a: Any, b: Any, widget: forms.Widget) -> bool:
        """Return whether two results of `read` differ only by what a browser does to text."""
        if isinstance(a, str) and isinstance(b, str):
            newline = "\n" if isinstance(widget, forms.Textarea) else ""
            return re.sub("\r\n?|\n", newline, a) == re.sub("\r\n?|\n", newline, b)
        return type(a) is type(b) and bool(a == b)


class Password(Control):
    """Text that is never shown, unless the programmer has chosen a widget that shows it."""

    def widget(self) -> forms.Widget:
        return _widgets.PasswordInput()

    def show(self, term: Any, widget: forms.Widget) -> Any:
        # The widget itself would still leave it in a hidden initial input.
        is_hidden = isinstance(widget, forms.PasswordInput) and not widget.render_value
        return None if is_hidden else term

    def show_again(self, sent: Any, widget: forms.Widget) -> Any:
        return self.show(sent, widget)

    def with_secrets(self, term: Any, initial: Callable[[], Any], widget: forms.Widget) -> Any:
        if term is ABSENT and isinstance(widget, _widgets.PasswordInput):
            return ABSENT if (kept := initial()) is None else kept
        return term


def json_kind(description: Description) -> Any:
    """Return the JSON type of a type's terms, if its schema or its examples tell."""
    names = {bool: "boolean", int: "integer", float: "number", str: "string"}
    examples = {names.get(type(each), "object") for each in description.target.examples}
    if kind := description.keywords().get("type"):
        return kind
    if examples == {"integer", "number"}:
        return "number"
    return "object" if "object" in examples else examples.pop() if len(examples) == 1 else None


def spelled_number(text: str) -> int | float | str:
    """Return the JSON number that text spells exactly, or else the text."""
    if not _NUMBER.fullmatch(text):
        return text
    if "." not in text:
        return int(text)
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else text


class Number(Control):
    def widget(self) -> forms.Widget:
        return _widgets.NumberInput(whole=self.json_kind == "integer")

    def attrs(self, widget: forms.Widget) -> dict[str, Any]:
        if getattr(widget, "input_type", None) != "number":
            return {}
        low, high = self.keywords.get("minimum"), self.keywords.get("maximum")
        places = 0 if self.json_kind == "integer" else None
        if self.keywords.get("format") == "decimal":  # As text, its schema can state no bounds.
            low, high, places = map(self.params.get, ("min", "max", "places"))
        # A browser counts steps from the minimum.
        stepped = places is not None and (low is None or Decimal(str(low)).scaleb(places) % 1 == 0)
        step = format(Decimal(1).scaleb(-(places or 0)), "f") if stepped else "any"
        low, high = (None if bound is None else str(bound) for bound in (low, high))
        return {"min": low, "max": high, "step": step}

    def show(self, term: Any, widget: forms.Widget) -> Any:
        if term is None:
            return None
        return local_number(str(term)) if _shows_local_form(widget) else str(term)

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        if not isinstance(sent, str) or not sent:
            return super().read(sent, widget)
        is_plain = sent.isascii() and sent.isdigit()  # So the same in every locale.
        text = sent if is_plain else plain_number(sent, local_form=_shows_local_form(widget))
        kind = self.json_kind
        is_number = kind == "number" or (kind == "integer" and "." not in text)
        return spelled_number(text) if is_number else text


def _shows_local_form(widget: forms.Widget) -> bool:
    if isinstance(widget, _widgets.NumberInput):
        return widget.shows_local_form
    return getattr(widget, "input_type", None) == "text"


class Moment(Control):
    """A date, a time, or both, in the browser's own inputs or in Django's."""

    _KINDS: dict[str, tuple[Any, str]] = {
        "date": (date, "DATE_INPUT_FORMATS"),
        "time": (time, "TIME_INPUT_FORMATS"),
        "datetime-local": (datetime, "DATETIME_INPUT_FORMATS"),
    }

    def attrs(self, widget: forms.Widget) -> dict[str, Any]:
        # The bounds of a moment would depend on each request's time zone.
        if getattr(widget, "input_type", None) != self.kind or self.kind == "datetime-local":
            return {}
        bounds = {name: self.params.get(name) for name in ("min", "max")}
        return {name: str(at) for name, at in bounds.items() if isinstance(at, date | time)}

    def show(self, term: Any, widget: forms.Widget) -> Any:
        try:
            moment = self._KINDS[self.kind][0].fromisoformat(term)
            if isinstance(moment, datetime) and timezone.is_aware(moment):
                zone = self.params.get("timezone") or timezone.get_current_timezone()
                moment = timezone.make_naive(moment, zone)
        except (TypeError, ValueError, OverflowError):
            return None if isinstance(widget, forms.MultiWidget) else term
        if self.kind != "date":
            moment = moment.replace(microsecond=0)
        if isinstance(widget, DateTimeBaseInput | forms.MultiWidget | forms.SelectDateWidget):
            return moment
        return moment.isoformat() if self.kind == "date" else moment.isoformat().removesuffix(":00")

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        if isinstance(sent, date | time):
            return sent.isoformat()
        if isinstance(sent, list | tuple) and len(sent) == 2:
            day, clock = (part or "" for part in sent)
            sent = f"{self._iso(day, 'date')} {self._iso(clock, 'time')}".strip()
        if not isinstance(sent, str) or not sent:
            return super().read(sent, widget)
        is_from_picker = getattr(widget, "input_type", None) == "date" and _DAY.fullmatch(sent)
        return sent if is_from_picker and self.kind == "date" else self._iso(sent, self.kind)

    def _iso(self, text: Any, kind: str) -> str:
        moment = local_moment(str(text), self._KINDS[kind][1])
        if moment is None:
            return str(text)
        parts: dict[str, date | time] = {"date": moment.date(), "time": moment.time()}
        return parts.get(kind, moment).isoformat()

    def same(self, a: Any, b: Any, widget: forms.Widget) -> bool:
        parse = self._KINDS[self.kind][0].fromisoformat
        try:
            return bool(a == b or parse(a) == parse(b))
        except (TypeError, ValueError):
            return False


class Checkbox(Control):
    def widget(self) -> forms.Widget:
        return _widgets.CheckboxInput()

    def attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}

    def show(self, term: Any, widget: forms.Widget) -> Any:
        return bool(term) if isinstance(widget, forms.CheckboxInput) else term

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        spelled = {"True": True, "False": False}  # As a hidden input has it.
        return (
            spelled.get(sent, sent or ABSENT)
            if isinstance(sent, str)
            else super().read(sent, widget)
        )


class Choice(Control):
    """One of some ``(term, label)`` options, which may stand in named groups."""

    def __init__(self, description: Description, options: Options) -> None:
        super().__init__(description)
        self.options = options

    def widget(self) -> forms.Widget:
        return _widgets.Select()

    def attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}

    def choices(self, *, blank: bool) -> list[tuple[str, Any]]:
        choices = [
            (term, [(_option(t), text) for t, text in label])
            if isinstance(label, list | tuple)
            else (_option(term), label)
            for term, label in self.options()
        ]
        has_blank = any(value == "" for value, _label in choices)
        return [*BLANK_CHOICE_DASH, *choices] if blank and not has_blank else choices

    def _terms(self) -> Iterator[Any]:
        for term, label in self.options():
            yield from (
                (each for each, _text in label) if isinstance(label, list | tuple) else [term]
            )

    def show(self, term: Any, widget: forms.Widget) -> Any:
        return term is True if isinstance(widget, forms.CheckboxInput) else _option(term)

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        if not isinstance(sent, str) or not sent:
            return super().read(sent, widget)
        return next((term for term in self._terms() if _option(term) == sent), sent)


def _option(term: Any) -> str:
    return "" if term is None else term if isinstance(term, str) else json.dumps(term, default=str)


class Choices(Choice):
    def widget(self) -> forms.Widget:
        return _widgets.SelectMultiple()

    def hidden_widget(self) -> type[forms.Widget]:
        return forms.MultipleHiddenInput

    def choices(self, *, blank: bool) -> list[tuple[str, Any]]:
        return super().choices(blank=False)

    def show(self, term: Any, widget: forms.Widget) -> Any:
        terms = term if isinstance(term, list) else [] if term is None else [term]
        return list(map(_option, terms))

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        terms = {_option(term): term for term in self._terms()}
        items = sent if isinstance(sent, list | tuple) else [sent]
        picked = [item for item in items if not is_empty(item)]
        return [
            terms.get(item, item) if isinstance(item, str) else item for item in picked
        ] or ABSENT

    def same(self, a: Any, b: Any, widget: forms.Widget) -> bool:
        return sorted(self.show(a, widget)) == sorted(self.show(b, widget))


class JSON(Control):
    def widget(self) -> forms.Widget:
        return _widgets.JSONTextarea(self.description)

    def attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}

    def show(self, term: Any, widget: forms.Widget) -> Any:
        if term is None or isinstance(widget, forms.MultiWidget | ChoiceWidget):
            return term
        return json_text(masked(self.description, term))

    def show_again(self, sent: Any, widget: forms.Widget) -> Any:
        try:
            term = self.read(sent, widget)
        except eon.CheckError:
            # There is no telling where in this text the passwords are.
            return ABSENT if self.description.has_secrets else sent
        if term is ABSENT or not self.description.secret_paths(term):
            return sent
        return json_text(blanked(self.description, term))

    def with_secrets(self, term: Any, initial: Callable[[], Any], widget: forms.Widget) -> Any:
        if term is ABSENT or not self.description.secret_paths(term):
            return term
        return unmasked(self.description, term, initial())

    def read(self, sent: Any, widget: forms.Widget) -> Any:
        if isinstance(sent, eon.CheckError):
            raise sent
        if not isinstance(sent, str):
            return super().read(sent, widget)
        return parse_json(sent) if sent.strip() else ABSENT

    def same(self, a: Any, b: Any, widget: forms.Widget) -> bool:
        return same_json(a, b)
