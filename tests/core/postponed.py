"""TypedDicts whose annotations are strings until they are read."""

from __future__ import annotations

from datetime import date as day
from typing import TYPE_CHECKING, Annotated, NotRequired, Required, TypedDict

import eon
from eon.types import Date, ListOf

if TYPE_CHECKING:
    from decimal import Decimal


class Trip(eon.Rec["TripData"]):
    pass


class TripData(TypedDict):
    start: day
    end: Annotated[day, Date(min=eon.Ref("start"))]
    note: NotRequired[str]


class Filter(TypedDict, total=False):
    page: Required[int]
    size: int


class Folder(TypedDict):
    files: Annotated[list[File], FILES]


class File(TypedDict):
    name: str
    inside: NotRequired[Folder]


FILES = ListOf(File, max_length=1)


class Unreadable(TypedDict):
    price: Decimal
