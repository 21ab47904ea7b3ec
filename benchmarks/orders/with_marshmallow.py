from decimal import Decimal
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate, validates_schema

from benchmarks.documents import CHANNELS


class Trimmed(fields.String):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        return super()._deserialize(value, attr, data, **kwargs).strip()


def text(max_length: int) -> Trimmed:
    return Trimmed(required=True, validate=validate.Length(1, max_length))


def money(price: Decimal) -> None:
    if not 0 <= price < 10**8 or price != round(price, 2):
        raise ValidationError("Must be a price.")


class Address(Schema):
    street = text(100)
    postal_code = text(10)
    city = text(60)


class Line(Schema):
    sku = text(20)
    quantity = fields.Integer(required=True, validate=validate.Range(1, 999))
    shipped = fields.Integer(required=True, validate=validate.Range(0))
    price = fields.Decimal(required=True, validate=money)

    @validates_schema
    def shipped_fits(self, data: Any, **kwargs: Any) -> None:
        if data["shipped"] > data["quantity"]:
            raise ValidationError("Must be at most the quantity.", "shipped")


class Order(Schema):
    id = fields.UUID(required=True)
    name = text(100)
    channel = fields.String(required=True, validate=validate.OneOf(CHANNELS))
    gift = fields.Boolean(required=True)
    start = fields.Date(required=True)
    end = fields.Date(required=True)
    address = fields.Nested(Address, required=True)
    lines = fields.Nested(Line, many=True, required=True, validate=validate.Length(1))

    @validates_schema
    def end_fits(self, data: Any, **kwargs: Any) -> None:
        if data["end"] < data["start"]:
            raise ValidationError("Must not be before the start.", "end")


check = Order().load
