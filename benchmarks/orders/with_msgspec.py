"""msgspec neither trims text nor constrains decimals, so those rules are in ``__post_init__``."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Annotated, Literal
from uuid import UUID

import msgspec
from msgspec import Meta, Struct

CENT = Decimal("0.01")
ZERO = Decimal(0)
TOO_MUCH = Decimal(10**8)


def trimmed(text: str, max_length: int) -> str:
    text = text.strip()
    if not 0 < len(text) <= max_length:
        raise ValueError("wrong length")
    return text


class Address(Struct, forbid_unknown_fields=True, gc=False):
    street: str
    postal_code: str
    city: str

    def __post_init__(self) -> None:
        self.street = trimmed(self.street, 100)
        self.postal_code = trimmed(self.postal_code, 10)
        self.city = trimmed(self.city, 60)


class Line(Struct, forbid_unknown_fields=True, gc=False):
    sku: str
    quantity: Annotated[int, Meta(ge=1, le=999)]
    shipped: Annotated[int, Meta(ge=0)]
    price: Decimal

    def __post_init__(self) -> None:
        self.sku = trimmed(self.sku, 20)
        if self.shipped > self.quantity:
            raise ValueError("shipped must be at most the quantity")
        price = self.price
        if not (price.is_finite() and ZERO <= price < TOO_MUCH and price == price.quantize(CENT)):
            raise ValueError("price must be a price")


class Order(Struct, forbid_unknown_fields=True):
    id: UUID
    name: str
    channel: Literal["web", "phone", "shop"]
    gift: bool
    start: date
    end: date
    address: Address
    lines: Annotated[list[Line], Meta(min_length=1)]

    def __post_init__(self) -> None:
        self.name = trimmed(self.name, 100)
        if self.end < self.start:
            raise ValueError("end must not be before the start")


check = partial(msgspec.convert, type=Order)
