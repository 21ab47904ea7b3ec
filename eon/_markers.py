"""Stand-ins for a value that is not there."""

from collections.abc import Callable
from enum import Enum
from typing import Any, Final, NamedTuple


class Marker(Enum):
    ABSENT = "ABSENT"
    FAILED = "FAILED"

    def __repr__(self) -> str:
        return self.name


#: A key that was not sent, or a default that was not given.
ABSENT: Final = Marker.ABSENT
#: The value of a sibling that did not pass its check.
FAILED: Final = Marker.FAILED


class Partial(NamedTuple):
    """A record that failed. A dotted name can still reach those of its fields that passed."""

    #: Gives a field's value, ``None``, `FAILED` or another `Partial`.
    get: Callable[[str], Any]
    #: The record's node and its inputs, where rules about a change have yet to judge it.
    record: Any = None
    #: The whole value, if only ``validate()`` has refused it.
    refused: Any = None
