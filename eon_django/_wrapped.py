"""Columns whose attribute is an object around their text, as with a country or a phone number."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.utils.functional import Promise

import eon
from eon.adapters import Description


class _Text(str):
    """A column's text. A dotted parameter still finds the attributes of the object around it."""

    wrapper: Any

    def __getattr__(self, name: str) -> Any:
        if name == "wrapper" or name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.wrapper, name)


def has_own_dump(type_: eon.Type[Any]) -> bool:
    """Return whether a project has written the dump, and so may have values of its own."""
    return isinstance(type_, eon.Prim) and type(type_).dump.__module__.partition(".")[0] != "eon"


def may_wrap(column: Any) -> bool:
    """Return whether a column holds text, and is of a class other than Django's own."""
    is_text = isinstance(column, models.CharField | models.TextField)
    return is_text and not type(column).__module__.startswith("django.db.")


def unwrapped(column: Any, attribute: Any, description: Description | None) -> Any:
    """Return the text that a column stores for an attribute, unless its type wants the object."""
    if attribute is None or isinstance(attribute, str | list | dict | Promise):
        return attribute
    if not may_wrap(column) or hasattr(attribute, "resolve_expression"):
        return attribute
    if description is None:
        return _as_parameter(column, attribute)
    if description.shape == "list" and isinstance(attribute, Iterable):
        return [unwrapped(column, each, description.element) for each in attribute]
    is_wanted = description.shape not in ("value", "sum") or has_own_dump(description.target)
    return attribute if is_wanted else column.get_prep_value(attribute)


def _as_parameter(column: Any, attribute: Any) -> Any:
    stored = None if isinstance(attribute, Iterable) else column.get_prep_value(attribute)
    if not isinstance(stored, str):
        return attribute
    text = _Text(stored)
    text.wrapper = attribute
    return text
