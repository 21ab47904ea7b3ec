"""A stock field that comes back untouched is no change, though a page cannot show everything.

It drops microseconds, sends each line break as CRLF, and has its text stripped. A rule about a
change would refuse every edit of such a row, so its columns keep what they hold.
"""

from __future__ import annotations

from datetime import datetime, time
from typing import TYPE_CHECKING, Any

from django.utils.text import normalize_newlines

from eon.adapters import Rules
from eon_django.forms._base_field import TypedField

if TYPE_CHECKING:
    from eon_django.forms._form_state import FormState


def watched_columns(state: FormState, rules: Rules) -> set[str]:
    """Return the stock fields for a saved row's columns that a rule about a change reads."""
    row, fields = state.instance, state.form.fields
    if row is None or row._state.adding:
        return set()
    read = {key for rule in rules.all if rule.is_about_change for key in rule.keys}
    own = read & state.columns.keys() & fields.keys()
    stock = (name for name in own if not isinstance(fields[name], TypedField))
    return {name for name in stock if not state.columns[name].is_relation}


def restore_untouched(state: FormState, name: str, cleaned: Any) -> Any:
    """Return what a column holds if its field was sent as it was shown, or else ``cleaned``."""
    stored, bound = getattr(state.before or state.instance, name), state.form[name]
    if isinstance(stored, datetime | time):
        is_cut = not getattr(bound.field.widget, "supports_microseconds", True)
        is_untouched = is_cut and cleaned == stored.replace(microsecond=0)
    elif isinstance(stored, str) and isinstance(bound.data, str):
        is_as_shown = normalize_newlines(bound.data) == normalize_newlines(stored)
        is_untouched = is_as_shown and cleaned in (bound.data, bound.data.strip())
    else:
        return cleaned
    return stored if is_untouched else cleaned
