"""Which control a type gets."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _

import eon
from eon.adapters import ABSENT, Description
from eon_django._secrets import is_password
from eon_django.forms._keys.control import Key
from eon_django.forms._widget_values import (
    JSON,
    Checkbox,
    Choice,
    Choices,
    Control,
    Moment,
    Number,
    Options,
    Password,
    json_kind,
)
from eon_django.types import PrimaryKey


def control_for(
    description: Description,
    *,
    otherwise: str = "text",
    may_be_unset: bool = False,
) -> Control:
    """Return the control that a type names, or that suits its structure.

    ``otherwise`` is for a type that tells nothing.
    ``may_be_unset`` says that, whatever the type, there must be a way to give no answer.
    """
    kind = description.widget if isinstance(description.widget, str) else None
    if is_password(description) and _is_scalar(description):
        return Password(description, "password")
    if kind in (None, "select") and isinstance(description.target, PrimaryKey):
        return Key(description)
    element = description.element if description.shape == "list" else None
    if kind in (None, "select") and must_be_ticked(description) and not may_be_unset:
        return Checkbox(description)
    if kind in (None, "select") and description.labels() is not None:
        return Choice(description, _labels(description))
    if element is not None and kind in (None, "select") and element.labels() is not None:
        return Choices(description, _labels(element))
    if not _is_scalar(description):
        return JSON(description)
    if kind in (None, "select"):
        kind = _natural_kind(description) or otherwise
    if kind == "checkbox":
        # A checkbox can say neither "unknown" nor "whatever the default turns out to be".
        open_default = description.default is not ABSENT and fixed_default(description) is ABSENT
        if description.nullable or open_default or may_be_unset:
            return Choice(description, _yes_or_no)
        return Checkbox(description)
    controls = {"number": Number, "date": Moment, "time": Moment, "datetime-local": Moment}
    return controls.get(str(kind), Control)(description, str(kind))


def is_built_in(type: eon.Type[Any]) -> bool:
    return type.__class__.__module__.startswith(("eon.", "eon_django."))


def help_of(description: Description) -> str:
    """Return a type's help text. The docstrings of the built-in types are for programmers."""
    return "" if is_built_in(description.type) else description.doc.partition("\n\n")[0]


def must_be_ticked(description: Description) -> bool:
    """Return whether a type takes only true, as ``Literal(True)`` does."""
    is_only_true = description.keywords().get("const") is True
    return is_only_true and not (description.optional or description.nullable)


def _labels(description: Description) -> Options:
    return lambda: description.labels() or ()


def _is_scalar(description: Description) -> bool:
    if description.shape == "sum":
        return all(map(_is_scalar, description.items))
    return description.shape == "value" and json_kind(description) not in ("object", "array")


def _natural_kind(description: Description) -> str | None:
    if description.shape == "sum":
        return "text"
    formats = {"date": "date", "date-time": "datetime-local", "decimal": "number", "uri": "url"}
    kinds = {"boolean": "checkbox", "integer": "number", "number": "number"}
    format = description.keywords().get("format")
    return (
        "email"
        if format in ("email", "idn-email")
        else formats.get(format or "") or kinds.get(str(json_kind(description)))
    )


def fixed_default(description: Description) -> Any:
    """Return the default term of an optional type, if it is always the same, or `ABSENT`."""
    default = description.default
    return ABSENT if callable(default) or isinstance(default, eon.Ref | eon.Context) else default


def _yes_or_no() -> list[tuple[bool, str]]:
    return [(True, _("Yes")), (False, _("No"))]
