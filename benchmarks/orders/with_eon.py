from typing import Any

import eon
from benchmarks.documents import CHANNELS
from eon.types import UUID, Boolean, Choice, Date, Decimal, Integer, ListOf, String
from eon_django.rest import EonSerializer


class Address(eon.Rec):
    fields = {
        "street": String(max_length=100),
        "postal_code": String(max_length=10),
        "city": String(max_length=60),
    }


class Line(eon.Rec):
    fields = {
        "sku": String(max_length=20),
        "quantity": Integer(min=1, max=999),
        "shipped": Integer(min=0, max=eon.Ref("quantity")),
        "price": Decimal(min=0, max_digits=10, places=2),
    }


class Order(eon.Rec):
    fields = {
        "id": UUID,
        "name": String(max_length=100),
        "channel": Choice(CHANNELS),
        "gift": Boolean,
        "start": Date,
        "end": Date(min=eon.Ref("start")),
        "address": Address,
        "lines": ListOf(Line, min_length=1),
    }


class DynamicLine(eon.Rec):
    """`Line`, with its decl made anew for each term."""

    def decl(self, term: Any, params: eon.Params) -> dict[str, Any]:
        return Line.fields | {"shipped": Integer(min=0, max=term["quantity"])}


class DynamicOrder(Order):
    fields = {"lines": ListOf(DynamicLine, min_length=1)}


class OrderSerializer(EonSerializer):
    class Meta:
        decl = Order


class DeclaredOrderSerializer(EonSerializer):
    id = UUID()
    name = String(max_length=100)
    channel = Choice(CHANNELS)
    gift = Boolean()
    start = Date()
    end = Date(min=eon.Ref("start"))
    address = Address()
    lines = ListOf(Line, min_length=1)


class LineSerializer(EonSerializer):
    class Meta:
        decl = Line


ORDER = Order()
check = ORDER.check


def check_inline(document: Any) -> Any:
    """Build the whole decl on the spot, every type in it included."""
    line = {
        "sku": String(max_length=20),
        "quantity": Integer(min=1, max=999),
        "shipped": Integer(min=0, max=eon.Ref("quantity")),
        "price": Decimal(min=0, max_digits=10, places=2),
    }
    decl = {
        "id": UUID,
        "name": String(max_length=100),
        "channel": Choice(CHANNELS),
        "gift": Boolean,
        "start": Date,
        "end": Date(min=eon.Ref("start")),
        "address": Address,
        "lines": ListOf(line, min_length=1),
    }
    return eon.check_obj(document, decl)
