"""The shop's rules. The API, the checkout page, the admin and the models all use these."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, NotRequired, TypedDict

from django import forms
from django.utils.translation import gettext_lazy as _

import eon
from eon.rules import AtLeastOne, Forbidden, Required
from eon.types import Boolean, Choice, Date, Email, Integer, ListOf, Optional, SetOf, String, Tagged
from eon.world import Amount, Country, Currency, Phone, PostalCode, VatNumber
from eon_django.types import PrimaryKey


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


class AddressData(TypedDict):
    street: Annotated[str, String(max_length=100)]
    postal_code: Annotated[str, PostalCode]
    city: Annotated[str, String(max_length=60)]
    country: Annotated[str, Country]


@eon.register
class Address(eon.Rec[AddressData]):
    """Where an order goes. The postal code must fit the country."""

    examples = [
        {"street": "12 Mill Lane", "postal_code": "SW1A 1AA", "city": "London", "country": "GB"}
    ]


class DeliveryWindowData(TypedDict):
    start: date
    end: Annotated[date, Date(min=eon.Ref("start"))]


@eon.register
class DeliveryWindow(eon.Rec[DeliveryWindowData]):
    """The days on which someone can take the delivery."""

    examples = [{"start": "2027-03-01", "end": "2027-03-05"}]


class LineData(TypedDict):
    sku: Annotated[str, Sku]
    quantity: Annotated[int, Integer(min=1, max=999)]
    price: Annotated[Decimal, Price]


@eon.register
class Line(eon.Rec[LineData]):
    """One article of an order."""

    parameters = [eon.Param("currency", doc="The currency of the price.")]
    examples = [{"sku": "TEA-100", "quantity": 2, "price": "4.50"}]
    example_args = {"currency": "GBP"}


BUYERS = [("person", _("a private person")), ("company", _("a company"))]


class PurchaseData(TypedDict):
    name: Annotated[str, String(max_length=100)]
    buyer: Annotated[str, Optional(Choice(BUYERS), default="person")]
    vat_number: NotRequired[Annotated[str, VatNumber(country=eon.Ref("address.country"))]]
    email: NotRequired[Annotated[str, Email]]
    phone: NotRequired[Annotated[str, Phone(country=eon.Ref("address.country"))]]
    address: Annotated[AddressData, Address]
    delivery: Annotated[DeliveryWindowData, DeliveryWindow]
    currency: Annotated[str, Currency]
    terms: bool


@eon.register
class Purchase(eon.Rec[PurchaseData]):
    """Who buys, in which currency, and where and when they want it."""

    rules = [
        Required("vat_number", when={"buyer": "company"}),
        Forbidden("vat_number", unless={"buyer": "company"}),
        AtLeastOne("email", "phone", message=_("Please give an email address or a phone number.")),
        Required("terms", message=_("Please accept the terms of sale.")),
    ]
    examples = [
        {
            "name": "Example Tea Room",
            "email": "orders@example.com",
            "phone": "020 7946 0018",
            "address": Address.examples[0],
            "delivery": DeliveryWindow.examples[0],
            "currency": "GBP",
            "terms": True,
        }
    ]


class OrderData(PurchaseData):
    lines: Annotated[list[LineData], ListOf(Line, min_length=1, max_length=100)]


@eon.register
class Order(eon.Rec[OrderData]):
    """An order. The phone number is read in the address's country, and prices in the currency."""

    rules = Purchase.rules
    examples = [{**Purchase.examples[0], "lines": Line.examples}]


class GiftCardOrderData(PurchaseData):
    amount: Annotated[Decimal, Price(min=1)]


@eon.register
class GiftCardOrder(eon.Rec[GiftCardOrderData]):
    """An order for one gift card, as on the checkout page."""

    rules = Purchase.rules
    examples = [{**Purchase.examples[0], "amount": "25.00"}]


TOPICS = [("tea", "Tea"), ("coffee", "Coffee"), ("pots", "Pots")]


class PreferencesData(TypedDict):
    newsletter: Annotated[bool, Optional(Boolean, default=False)]
    topics: NotRequired[Annotated[set[str], SetOf(Choice(TOPICS))]]


@eon.register
class Preferences(eon.Rec[PreferencesData]):
    """What a customer wants to hear about."""

    examples = [{"newsletter": True, "topics": ["tea"]}]


class Paragraph(eon.Alias):
    target = String(max_length=2000)
    widget = forms.Textarea(attrs={"rows": 3})


class Offer(eon.Rec):
    """A product at a lower price, for some days."""

    fields = {
        "product": PrimaryKey("shop.Product", search_fields=["name", "sku"]),
        "percent_off": Integer(min=5, max=50),
        "start": Date,
        "end": Date(min=eon.Ref("start")),
    }


@eon.register
class Section(eon.Alias):
    """One part of a newsletter."""

    target = Tagged(
        "kind",
        {"text": {"heading": Optional(String(max_length=60)), "text": Paragraph}, "offer": Offer},
    )
    examples = [{"kind": "text", "heading": "New harvest", "text": "The spring teas are here."}]
