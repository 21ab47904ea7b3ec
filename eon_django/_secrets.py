"""Passwords: the names that no message may state, and terms as a page may show them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from eon.adapters import ABSENT, Description
from eon_django._errors import refusal

#: What a page shows in place of a password inside JSON.
MASK = "********"


def is_password(description: Description) -> bool:
    widget = description.widget
    return bool(getattr(widget, "input_type", widget) == "password")


def password_names(
    name: str, description: Description, around: tuple[Any, ...] = ()
) -> Iterator[str]:
    """Yield the dotted names of the passwords in a field, or of the parts that hold them."""
    if not description.has_secrets:
        return
    if is_password(description) or not description.fields or description.type in around:
        yield name
        return
    for key, part in description.fields.items():
        yield from password_names(f"{name}.{key}", part, (*around, description.type))


def masked(description: Description, term: Any) -> Any:
    """Return a term with `MASK` in place of each password."""
    for path in sorted(description.secret_paths(term), key=len, reverse=True):
        if term_at(term, path) != "":
            term = _replaced(term, path, MASK)
    return term


def blanked(description: Description, term: Any) -> Any:
    """Return input to be shown again, without the passwords that were typed into it."""
    for path in sorted(description.secret_paths(term), key=len, reverse=True):
        if term_at(term, path) != MASK:
            term = _replaced(term, path, "")
    return term


def unmasked(description: Description, term: Any, stored: Any) -> Any:
    """Return edited JSON with the stored passwords back in place of their masks.

    Raises `CheckError` for a mask that no longer tells which password it stands for.
    """
    shown, result = masked(description, stored), term
    for path in description.secret_paths(term):
        if term_at(term, path) == MASK:
            secret = _original(term, shown, stored, path)
            if secret is ABSENT:
                raise refusal(_("Must be entered again."), "required", path)
            result = _replaced(result, path, secret)
    return result


def _original(term: Any, shown: Any, stored: Any, path: tuple[Any, ...]) -> Any:
    """Follow a path into what is stored. Items may have moved, so they go by how they look."""
    for step in path:
        key = step
        if isinstance(term, list) and isinstance(shown, list) and term != shown:
            alike = [index for index, item in enumerate(shown) if item == term[step]]
            if len(alike) != 1:
                return ABSENT
            key = alike[0]
        term, shown, stored = term[step], term_at(shown, (key,)), term_at(stored, (key,))
    return stored if shown == MASK else ABSENT


def term_at(term: Any, path: tuple[Any, ...]) -> Any:
    for key in path:
        if isinstance(term, Mapping):
            term = term.get(key, ABSENT)
        elif isinstance(term, list | tuple) and isinstance(key, int) and key < len(term):
            term = term[key]
        else:
            return ABSENT
    return term


def _replaced(term: Any, path: tuple[Any, ...], new: Any) -> Any:
    if not path:
        return new
    copy: Any = dict(term) if isinstance(term, Mapping) else list(term)
    copy[path[0]] = _replaced(copy[path[0]], path[1:], new)
    return copy
