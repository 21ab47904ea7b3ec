"""Recording the parameters that each part of a term was checked with."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._errors import Path
    from eon._parameters import Params


class Visit(NamedTuple):
    """One type run on one part of a term."""

    path: Path
    type: str
    params: dict[str, Any]


class Tracer:
    """The room that is left tells the depth, so no one has to report leaving a part."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._path: list[Hashable] = []
        self.visits: list[Visit] = []

    def enter(self, room: int, key: Hashable) -> None:
        self._path[self._room - room - 1 :] = [key]

    def record(self, room: int, type: Declaration, params: Params) -> None:
        path = tuple(self._path[: self._room - room])
        self.visits.append(Visit(path, type._known_as.name, dict(params)))
