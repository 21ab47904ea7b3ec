"""Telling the programmer of a declaration without effect, where raising would break a program."""

from __future__ import annotations

from functools import lru_cache


@lru_cache(maxsize=1024)
def warn_once(message: str) -> None:
    """Log a warning to ``eon``, the first time that it is given. It must not hold any input."""
    import logging  # Slow to import, and only needed when something is wrong.

    logging.getLogger("eon").warning("%s", message)
