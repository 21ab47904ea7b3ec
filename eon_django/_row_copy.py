"""A row that can be changed on trial."""

from __future__ import annotations

from typing import TypeVar

from django.db import models

_Row = TypeVar("_Row", bound=models.Model)


def copy_row(row: _Row) -> _Row:
    """Return a copy on which columns and related rows can be set, leaving the original alone."""
    twin, state = object.__new__(type(row)), object.__new__(type(row._state))
    vars(state).update(vars(row._state), fields_cache=dict(row._state.fields_cache))
    vars(twin).update(vars(row), _state=state)
    return twin
