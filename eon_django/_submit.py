"""What a model form tells its model, so that nothing is said, checked or converted twice."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from django.db import models

from eon_django._row_copy import copy_row

if TYPE_CHECKING:
    from eon.adapters import Memo
    from eon_django._context import Layer

_KEY = "_eon_submit"


class Submit:
    """It stays on the instance from the form's first change until the instance is cleaned."""

    memo: Memo | None = None
    context: Layer = dict
    #: Gives the names that the form does not show, if the form is known.
    secrets: Callable[[], Iterable[str]] | None = None
    #: The form's `RuleFields`, if the form is known.
    fields: Any = None
    #: The row before the form was cleaned for the first time.
    original: models.Model | None = None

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
    if _KEY not in vars(instance):
        vars(instance)[_KEY] = Submit(copy_row(instance))
    submit: Submit = vars(instance)[_KEY]
    return submit


def current_submit(instance: models.Model | None) -> Submit | None:
    return None if instance is None else vars(instance).get(_KEY)


def end_submit(instance: models.Model) -> None:
    instance.__dict__.pop(_KEY, None)
