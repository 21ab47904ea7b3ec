"""Telling whether a field that a project's code was handed still is as its class declares it."""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter
from typing import Any

#: What generated code does not depend on, and what a field keeps for itself as it works.
_IGNORED = frozenset(
    {
        *("label", "help_text", "style", "initial", "error_messages", "parent", "queryset"),
        *("html_cutoff", "html_cutoff_text", "grouped_choices", "_choices", "_validators"),
        *("_args", "_kwargs", "_creation_counter", "_given", "_shown", "_stand_in", "_dump"),
        "_is_naive",
    }
)
_NO_MESSAGE = {"message": None}


def likeness(template: Any, *, reading: bool) -> Callable[[Any], bool]:
    """Return a test of whether the code that was written after a field holds for another."""
    cls, own = type(template), vars(template)
    allowed, relevant = _IGNORED.union(own), itemgetter(*(own.keys() - _IGNORED))
    expected = relevant(own)
    validators = _summaries(template.validators) if reading else None

    def is_like(field: Any) -> bool:
        try:
            own = field.__dict__
            return (
                type(field) is cls
                and allowed.issuperset(own)
                and relevant(own) == expected
                and (validators is None or _summaries(field.validators) == validators)
            )
        except KeyError:
            return False

    return is_like


def _summaries(validators: list[Any]) -> list[Any]:
    """Return what decides their verdicts. Their own equality is identity, or minds the message."""
    return [(type(each), getattr(each, "__dict__", {}) | _NO_MESSAGE) for each in validators]
