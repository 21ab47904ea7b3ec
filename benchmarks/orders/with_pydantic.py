"""Typed dicts, which pydantic's guide to performance prefers to nested models, and models."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, Self
from uuid import UUID

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    TypeAdapter,
    model_validator,
    with_config,
)
from typing_extensions import TypedDict

CONFIG = ConfigDict(extra="forbid", str_strip_whitespace=True, str_min_length=1)

Name = Annotated[str, Field(max_length=100)]
PostalCode = Annotated[str, Field(max_length=10)]
City = Annotated[str, Field(max_length=60)]
Sku = Annotated[str, Field(max_length=20)]
Quantity = Annotated[int, Field(ge=1, le=999)]
Shipped = Annotated[int, Field(ge=0)]
Price = Annotated[Decimal, Field(ge=0, max_digits=10, decimal_places=2)]
Channel = Literal["web", "phone", "shop"]


class Address(BaseModel):
    model_config = CONFIG
    street: Name
    postal_code: PostalCode
    city: City


class Line(BaseModel):
    model_config = CONFIG
    sku: Sku
    quantity: Quantity
    shipped: Shipped
    price: Price

    @model_validator(mode="after")
    def shipped_fits(self) -> Self:
        if self.shipped > self.quantity:
            raise ValueError("shipped must be at most the quantity")
        return self


class Order(BaseModel):
    model_config = CONFIG
    id: UUID
    name: Name
    channel: Channel
    gift: bool
    start: date
    end: date
    address: Address
    lines: Annotated[list[Line], Field(min_length=1)]

    @model_validator(mode="after")
    def end_fits(self) -> Self:
        if self.end < self.start:
            raise ValueError("end must not be before the start")
        return self


class AddressDict(TypedDict):
    street: Name
    postal_code: PostalCode
    city: City


class LineDict(TypedDict):
    sku: Sku
    quantity: Quantity
    shipped: Shipped
    price: Price


def shipped_fits(line: Any) -> Any:
    if line["shipped"] > line["quantity"]:
        raise ValueError("shipped must be at most the quantity")
    return line


@with_config(CONFIG)
class OrderDict(TypedDict):
    id: UUID
    name: Name
    channel: Channel
    gift: bool
    start: date
    end: date
    address: AddressDict
    lines: Annotated[list[Annotated[LineDict, AfterValidator(shipped_fits)]], Field(min_length=1)]


def end_fits(order: Any) -> Any:
    if order["end"] < order["start"]:
        raise ValueError("end must not be before the start")
    return order


_adapter: TypeAdapter[Any] = TypeAdapter(Annotated[OrderDict, AfterValidator(end_fits)])

check_models = Order.model_validate
check_dicts = _adapter.validate_python
