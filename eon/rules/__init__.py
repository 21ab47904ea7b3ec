"""Rules: how the fields of a record must go together."""

from eon.rules._check import Check
from eon.rules._comparisons import BelongsTo, Different, Immutable, Same
from eon.rules._presence import AllOrNone, AtLeastOne, AtMostOne, ExactlyOne, Forbidden, Required
from eon.rules._rule import Breach, Rule
from eon.rules._times import NotFuture, NotPast
from eon.rules._values import Values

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
