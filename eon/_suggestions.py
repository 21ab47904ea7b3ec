"""The name that was probably meant."""

from __future__ import annotations

from collections.abc import Iterable

_LONGEST = 64


def nearest(word: object, names: Iterable[object], cutoff: float = 0.65) -> str | None:
    """Return the name most like a mistyped word, if one is close."""
    if not isinstance(word, str) or len(word) > _LONGEST:
        return None
    from difflib import get_close_matches  # Only needed when something is wrong.

    folded = {name.lower(): name for name in names if isinstance(name, str)}
    close = get_close_matches(word.lower(), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None
