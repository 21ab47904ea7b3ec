"""The shop's rules. The API, the checkout page, the admin and the models all use these."""

import re
from typing import Any

import eon
from eon.types import Boolean, Choice, Date, Email, Integer, ListOf, Optional, SetOf, String
from eon.world import Amount, Country, Currency, Phone, PostalCode


@eon.register
class Sku(eon.Prim[str]):
    """An article number: three letters, a hyphen and up to six digits."""

    messages = {"invalid": "Must be an article number, such as TEA-100."}
    examples = ["TEA-100"]

    def normalize(self, term: Any, params: eon.Params) -> Any:
        return term.strip().upper()

    def validate(self, term: Any, params: eon.Params) -> object:
        return re.fullmatch("[A-Z]{3}-[0-9]{1,6}", term)

    def schema(self, params: eon.Params) -> dict[str, Any]:
        return {"type": "string", "pattern": "^[A-Za-z]{3}-[0-9]{1,6}$"}


@eon.register
class Price(eon.Alias):
    """A price, in the currency of the order."""

    target = Amount(min=0, max=1_000_000)
    examples = ["19.90"]
    example_args = {"currency": "EUR"}


@eon.register
class Address(eon.Rec):
    """Where an order goes. The postal code must fit the country."""

    fields = {
        "street": String(max_length=100),
        "postal_code": PostalCode,
        "city": String(max_length=60),
        "country": Country,
    }
    examples = [
        {"street": "12 Mill Lane", "postal_code": "SW1A 1AA", "city": "London", "country": "GB"}
    ]


@eon.register
class DeliveryWindow(eon.Rec):
    """The days on which someone can take the delivery."""

    fields = {"start": Date, "end": Date(min=eon.Ref("start"))}
    examples = [{"start": "2027-03-01", "end": "2027-03-05"}]


@eon.register
class Line(eon.Rec):
    """One article of an order."""

    parameters = [eon.Param("currency", doc="The currency of the price.")]
    fields = {"sku": Sku, "quantity": Integer(min=1, max=999), "price": Price}
    examples = [{"sku": "TEA-100", "quantity": 2, "price": "4.50"}]
    example_args = {"currency": "GBP"}


@eon.register
class Purchase(eon.Rec):
    """Who buys, in which currency, and where and when they want it."""

    fields = {
        "name": String(max_length=100),
        "email": Email,
        "phone": Phone(country=eon.Ref("address.country")),
        "address": Address,
        "delivery": DeliveryWindow,
        "currency": Currency,
    }
    examples = [
        {
            "name": "Example Tea Room",
            "email": "orders@example.com",
            "phone": "020 7946 0018",
            "address": Address.examples[0],
            "delivery": DeliveryWindow.examples[0],
            "currency": "GBP",
        }
    ]


@eon.register
class Order(Purchase):
    """An order. The phone number is read in the address's country, and prices in the currency."""

    fields = {"lines": ListOf(Line, min_length=1, max_length=100)}
    examples = [{**Purchase.examples[0], "lines": Line.examples}]


@eon.register
class GiftCardOrder(Purchase):
    """An order for one gift card, as on the checkout page."""

    fields = {"amount": Price(min=1)}
    examples = [{**Purchase.examples[0], "amount": "25.00"}]


@eon.register
class Preferences(eon.Rec):
    """What a customer wants to hear about."""

    fields = {
        "newsletter": Optional(Boolean, default=False),
        "topics": Optional(SetOf(Choice([("tea", "Tea"), ("coffee", "Coffee"), ("pots", "Pots")]))),
    }
    examples = [{"newsletter": True, "topics": ["tea"]}]
