"""Copying fields for each form, which is a third of a model form's time.

The result is that of Django's ``__deepcopy__`` methods, without their detour through `copy.copy`.
"""

from __future__ import annotations

from copy import deepcopy
from functools import lru_cache
from typing import Any

from django import forms
from django.utils.choices import BlankChoiceIterator
from django.utils.functional import Promise


class BaseFields(dict[str, Any]):
    def __deepcopy__(self, memo: dict[int, Any]) -> dict[str, Any]:
        return {name: _copy(field, memo) for name, field in self.items()}


def _copy(field: Any, memo: dict[int, Any]) -> Any:
    if id(field) in memo:
        return memo[id(field)]
    if _is_copied_as(field.__class__, forms.Field):
        return copy_field(field, memo)
    if _is_copied_as(field.__class__, forms.ChoiceField):
        twin = copy_field(field, memo)
        twin._choices = _copy_choices(field._choices, memo)
        return twin
    return deepcopy(field, memo)


def _copy_choices(choices: Any, memo: dict[int, Any]) -> Any:
    if type(choices) is BlankChoiceIterator:
        twin = _shallow_copy(choices, memo)
        vars(twin).update({name: _copy_choices(part, memo) for name, part in vars(choices).items()})
        return twin
    is_plain = type(choices) is list and all(
        type(pair) is tuple and type(pair[0]) in (str, int) and isinstance(pair[1], (str, Promise))
        for pair in choices
    )
    return choices[:] if is_plain else deepcopy(choices, memo)  # Such pairs cannot be changed.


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
