"""The built-in types."""

from typing import TYPE_CHECKING

from eon._on_demand import on_demand

if TYPE_CHECKING:
    from eon._specs import Null, Optional
    from eon.types._choices import Choice, Literal
    from eon.types._collections import ListOf, MapOf, SetOf, Tagged, TupleOf
    from eon.types._decimals import Decimal
    from eon.types._durations import Duration
    from eon.types._identifiers import URL, UUID, Email, IPAddress, Slug
    from eon.types._numbers import Float, Integer
    from eon.types._simple import Any, Boolean, Bytes
    from eon.types._text import String
    from eon.types._times import Date, DateTime, Time
else:
    on_demand(
        globals(),
        {
            "eon._specs": ["Null", "Optional"],
            "eon.types._choices": ["Choice", "Literal"],
            "eon.types._collections": ["ListOf", "MapOf", "SetOf", "Tagged", "TupleOf"],
            "eon.types._decimals": ["Decimal"],
            "eon.types._durations": ["Duration"],
            "eon.types._identifiers": ["URL", "UUID", "Email", "IPAddress", "Slug"],
            "eon.types._numbers": ["Float", "Integer"],
            "eon.types._simple": ["Any", "Boolean", "Bytes"],
            "eon.types._text": ["String"],
            "eon.types._times": ["Date", "DateTime", "Time"],
        },
    )

__all__ = [
    "URL",
    "UUID",
    "Any",
    "Boolean",
    "Bytes",
    "Choice",
    "Date",
    "DateTime",
    "Decimal",
    "Duration",
    "Email",
    "Float",
    "IPAddress",
    "Integer",
    "ListOf",
    "Literal",
    "MapOf",
    "Null",
    "Optional",
    "SetOf",
    "Slug",
    "String",
    "Tagged",
    "Time",
    "TupleOf",
]
