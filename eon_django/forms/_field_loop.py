"""Puts the walk in the place of Django's loop over the fields, behind every override of it."""

from __future__ import annotations

from typing import Any

from django import forms

from eon_django.forms._clean_eon_form import EonFormWalk
from eon_django.forms._form_state import form_state


def replace_field_loop(cls: Any) -> None:
    """Give a form class a base that is the last before `BaseForm` to have ``_clean_fields``.

    A mixin cannot be that itself, since others may be written after it.
    """
    overriding = [base for base in cls.__mro__ if "_clean_fields" in vars(base)]
    if overriding[-1:] != [forms.BaseForm] or "_eon_loop" in vars(overriding[-2:][0]):
        return

    class FieldLoop(forms.BaseForm):
        _eon_loop = True

        def _clean_fields(self) -> None:
            following = super()._clean_fields  # type: ignore[misc]
            is_last = following.__func__ is forms.BaseForm._clean_fields  # type: ignore[attr-defined]
            if not is_last:
                following()
            elif (state := form_state(self)).needs_walk():
                EonFormWalk(state).clean()
            else:
                state.cleaning.is_walked = True
                following()

    last = max(i for i, base in enumerate(cls.__bases__) if issubclass(base, forms.BaseForm))
    at = last if cls.__bases__[last] is forms.BaseForm else last + 1
    cls.__bases__ = (*cls.__bases__[:at], FieldLoop, *cls.__bases__[at:])
