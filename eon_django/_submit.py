"""What a model form tells its model, so that nothing is said, checked or converted twice."""

from __future__ import annotations

from typing import Any

from django.db import models

from eon_django._row_copy import copy_row

#: Where an instance holds it.
SUBMIT = "_eon_submit"


class Submit:
    """It stays on the instance from the form's first change until the instance is cleaned."""

    #: The `FormState` of the form, if that is known.
    form: Any = None

    def __init__(self, before: models.Model) -> None:
        #: The row before the form changed it.
        self.before = before
        #: The columns that the form has set.
        self.assigned: set[str] = set()
        #: By column, an attribute that the form's types gave, and the value that it stands for.
        self.checked: dict[str, tuple[Any, Any]] = {}
        #: The fields that failed in the form, or were skipped.
        self.failed: set[str] = set()


def begin_submit(instance: models.Model) -> Submit:
    """Start a new submit, in the place of any that was left."""
    end_submit(instance)
    submit = instance.__dict__[SUBMIT] = Submit(copy_row(instance))
    return submit


def current_submit(instance: models.Model | None) -> Submit | None:
    return None if instance is None else vars(instance).get(SUBMIT)


def end_submit(instance: models.Model) -> None:
    instance.__dict__.pop(SUBMIT, None)
