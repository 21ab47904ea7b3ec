"""Copying fields for each form, which is a third of a model form's time.

The result is that of Django's ``__deepcopy__`` methods, without their detour through `copy.copy`.
"""

from __future__ import annotations

from copy import deepcopy
from functools import lru_cache
from typing import Any

from django import forms


class BaseFields(dict[str, Any]):
    def __deepcopy__(self, memo: dict[int, Any]) -> dict[str, Any]:
        return {
            name: copy_field(field, memo)
            if _is_copied_as(field.__class__, forms.Field) and id(field) not in memo
            else deepcopy(field, memo)
            for name, field in self.items()
        }


def copy_field(field: Any, memo: dict[int, Any]) -> Any:
    twin, widget = _shallow_copy(field, memo), field.widget
    if _is_copied_as(widget.__class__, forms.Widget) and id(widget) not in memo:
        twin.widget = _shallow_copy(widget, memo)
        twin.widget.attrs = widget.attrs.copy()
    else:
        twin.widget = deepcopy(widget, memo)
    twin.error_messages, twin.validators = field.error_messages.copy(), field.validators[:]
    return twin


def _shallow_copy(original: Any, memo: dict[int, Any]) -> Any:
    twin = memo[id(original)] = object.__new__(type(original))
    twin.__dict__ = original.__dict__.copy()
    return twin


@lru_cache(maxsize=512)
def _is_copied_as(cls: type, stock: type) -> bool:
    """Return whether a class leaves all of its copying to one of Django's."""
    hooks = ("copy", "deepcopy", "getstate", "new", "reduce", "reduce_ex", "setstate", "slots")
    return all(getattr(cls, f"__{n}__", None) is getattr(stock, f"__{n}__", None) for n in hooks)
