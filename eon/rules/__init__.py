"""Rules: how the fields of a record must go together."""

from typing import TYPE_CHECKING

from eon._on_demand import on_demand

if TYPE_CHECKING:
    from eon.rules._check import Check
    from eon.rules._comparisons import BelongsTo, Different, Immutable, Same
    from eon.rules._presence import (
        AllOrNone,
        AtLeastOne,
        AtMostOne,
        ExactlyOne,
        Forbidden,
        Required,
    )
    from eon.rules._rule import Breach, Rule
    from eon.rules._times import NotFuture, NotPast
    from eon.rules._values import Values
else:
    on_demand(
        globals(),
        {
            "eon.rules._check": ["Check"],
            "eon.rules._comparisons": ["BelongsTo", "Different", "Immutable", "Same"],
            "eon.rules._presence": [
                "AllOrNone",
                "AtLeastOne",
                "AtMostOne",
                "ExactlyOne",
                "Forbidden",
                "Required",
            ],
            "eon.rules._rule": ["Breach", "Rule"],
            "eon.rules._times": ["NotFuture", "NotPast"],
            "eon.rules._values": ["Values"],
        },
    )

__all__ = [
    "AllOrNone",
    "AtLeastOne",
    "AtMostOne",
    "BelongsTo",
    "Breach",
    "Check",
    "Different",
    "ExactlyOne",
    "Forbidden",
    "Immutable",
    "NotFuture",
    "NotPast",
    "Required",
    "Rule",
    "Same",
    "Values",
]
