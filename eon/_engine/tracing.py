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
    """The depth that is left tells the level, so no one has to report leaving a part."""

    def __init__(self, depth_left: int) -> None:
        self._depth_left = depth_left
        self._path: list[Hashable] = []
        self.visits: list[Visit] = []

    def enter(self, depth_left: int, key: Hashable) -> None:
        self._path[self._depth_left - depth_left - 1 :] = [key]

    def record(self, depth_left: int, type: Declaration, params: Params) -> None:
        path = tuple(self._path[: self._depth_left - depth_left])
        self.visits.append(Visit(path, type._known_as.name, dict(params)))
