"""Types of every sort, broken ones too. They are registered only while a test runs."""

import datetime

import eon
from eon.types import Date, Integer, ListOf, MapOf, Optional, String, Tagged, TupleOf
from eon.world import Amount, Country, Currency, Phone, PostalCode


class Cents(eon.Prim):
    """Whole euros, kept as `cents`.

    A second paragraph.
    """

    examples = [12]

    def validate(self, term, params):
        return type(term) is int

    def convert(self, term, params):
        return term * 100

    def dump(self, value, params):
        return value // 100


class Fee(eon.Alias):
    """What a stay costs."""

    target = Amount(min=0)
    examples = ["9.50"]
    example_args = {"currency": "EUR"}


class Night(eon.Rec):
    """One night of a stay."""

    parameters = [eon.Param("currency", doc="What the fee is in."), ("floor", 1)]
    fields = {"fee": Fee, "beds": Integer(min=eon.Ref("floor"))}
    examples = [{"fee": "80", "beds": 2}]
    example_args = {"currency": "EUR"}


class Stay(eon.Rec):
    """A stay, with the guest's contact details."""

    fields = {
        "phones": ListOf(Phone, min_length=1),
        "country": Country,
        "end": Date(min=eon.Ref("start")),
        "start": Date,
        "nights": ListOf(Night),
        "currency": Currency,
    }
    examples = [
        {
            "phones": ["020 7946 0018"],
            "country": "GB",
            "end": "2027-03-05",
            "start": "2027-03-01",
            "nights": [{"fee": "80", "beds": 2}],
            "currency": "GBP",
        }
    ]


class LongStay(Stay):
    fields = {"deposit": Cents}


class Folder(eon.Rec):
    """Folders in folders."""

    fields = {"name": String, "children": ListOf("folder"), "parent": Optional(["folder", None])}


class Shape(eon.Rec):
    """A circle or a square."""

    examples = [{"radius": 2}, {"radius": 3}, {"side": 4}]

    def decl(self, term, params):
        return {"radius": Cents} if "radius" in term else {"side": Integer}


class Uniform(eon.List):
    """All text, or all numbers."""

    examples = [["a"], [1]]

    def element_type(self, term, params):
        return String if term and isinstance(term[0], str) else Integer


class Stateless(eon.Rec):
    """It lacks a country."""

    fields = {"postal_code": PostalCode, "price": Cents}


class Circular(eon.Rec):
    fields = {"low": Integer(max=eon.Ref("high")), "high": Integer(min=eon.Ref("low"))}


class Misspelt(eon.Rec):
    fields = {"a": "no_such_type", "b": 42, "c": Stateless, "d": Cents}


class Hollow(eon.Alias):
    pass


class Unlisted(eon.Rec):
    """Never registered."""

    fields = {"price": Cents, "country": Country, "postal_code": PostalCode}


class Medley(eon.Rec):
    fields = {
        "unlisted": Unlisted,
        "pay": Tagged("kind", {"card": {"number": String}, "cash": {}}),
        "either": Integer(min=100) | String,
        "pair": TupleOf(String, Cents),
        "stock": MapOf(String, Integer),
    }


class Owned(eon.Prim):
    parameters = ["owner", "tenant"]

    def validate(self, term, params):
        return term == f"{params['owner']}@{params['tenant']}"


class Signed(eon.Rec):
    fields = {"by": Owned(owner=eon.Context("user"), tenant=eon.Context("tenant"))}


class Since(eon.Prim):
    parameters = [eon.Param("first", implicit=False)]
    examples = [2027]
    example_args = {"first": datetime.date(2020, 1, 1)}

    def validate(self, term, params):
        return term >= params["first"].year


class Flaky(eon.Prim):
    def validate(self, term, params):
        raise RuntimeError("the secret service is down")

    def schema(self, params):
        raise RuntimeError("no schema today")


class Markup(eon.Rec):
    """<script>alert("doc")</script> and `<b>code</b>`"""

    name = 'mark/up "<i>"'
    fields = {
        "<img src=x>": Integer,
        "</svg>": Integer(min=eon.Ref("<img src=x>")),
    }
    examples = [{"<img src=x>": 1, "</svg>": "</textarea>"}]


REGISTERED = [
    *(Cents, Fee, Night, Stay, LongStay, Folder, Shape, Uniform, Medley, Owned, Signed, Since),
    *(Stateless, Circular, Misspelt, Hollow, Flaky, Markup),
]
