"""The check of the ``EON`` setting."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from django.conf import settings
from django.core import checks

from eon_django._settings import defaults


def check_settings(**kwargs: Any) -> list[checks.CheckMessage]:
    return [
        checks.Warning(
            f"The EON setting has the unknown key {key!r}.",
            hint=suggestion(key, defaults(), "The keys are"),
            id="eon.W001",
        )
        for key in getattr(settings, "EON", {})
        if key not in defaults()
    ]


def suggestion(word: object, names: Iterable[str], otherwise: str) -> str:
    folded = {name.lower(): name for name in names}
    if close := get_close_matches(str(word).lower(), folded, n=1):
        return f"Did you mean {folded[close[0]]!r}?"
    return f"{otherwise}: {', '.join(folded.values())}."
