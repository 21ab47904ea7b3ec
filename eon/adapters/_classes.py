"""What a type's class declares, which can be told even where the type is untypable."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from eon._kinds import Rec
from eon._parameters import Param
from eon._type import Type


def parameters_of(cls: type[Type[Any]]) -> Mapping[str, Param]:
    """Return the parameters that a class declares or inherits."""
    return MappingProxyType(cls._params)


def fields_of(cls: type[Rec[Any]]) -> dict[Any, Any]:
    """Return the fields that a `Rec` declares or inherits, with their specs as written."""
    return cls._field_specs()
