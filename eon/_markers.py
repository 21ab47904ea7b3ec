"""Stand-ins for a value that is not there."""

from enum import Enum
from typing import Final


class Marker(Enum):
    ABSENT = "ABSENT"
    FAILED = "FAILED"

    def __repr__(self) -> str:
        return self.name


#: A key that was not sent, or a default that was not given.
ABSENT: Final = Marker.ABSENT
#: The value of a sibling that did not pass its check.
FAILED: Final = Marker.FAILED
