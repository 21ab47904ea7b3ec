"""Values that a type accepts and a database cannot hold, where Django has no validator."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import connections, models, router

# A database without a type for intervals holds a duration as 64 bits of microseconds.
_LONGEST = timedelta(microseconds=2**63 - 1)


def require_storable(column: Any, value: Any) -> None:
    """Raise Django's ``ValidationError`` for a value that saving to a column would crash on."""
    if isinstance(value, timedelta) and isinstance(column, models.DurationField):
        database = connections[router.db_for_write(column.model)]
        if not database.features.has_native_duration_field:
            MinValueValidator(-_LONGEST)(value)
            MaxValueValidator(_LONGEST)(value)
