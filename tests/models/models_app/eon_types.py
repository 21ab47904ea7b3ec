from decimal import Decimal as Exact

import eon
from eon.types import Date, Decimal, Integer, ListOf, Optional, String


class Euros(eon.Prim):
    """A price in euros."""

    name = "models_euros"
    widget = "number"

    def normalize(self, term, params):
        return Exact(str(term).strip())

    def validate(self, term, params):
        return term >= 0 and term * 100 % 1 == 0

    def convert(self, term, params):
        return int(term * 100)

    def dump(self, value, params):
        if type(value) is not int:
            self.fail()
        return f"{value // 100}.{value % 100:02}"


class Percent(eon.Prim):
    """A share, written in percent."""

    def normalize(self, term, params):
        return Exact(str(term))

    def validate(self, term, params):
        return 0 <= term <= 100

    def convert(self, term, params):
        return term / 100

    def dump(self, value, params):
        return f"{(value * 100).normalize():f}" if isinstance(value, Exact) else self.fail()


class Dozens(eon.Prim):
    """A count, written in dozens, so that a document looks like a value."""

    def validate(self, term, params):
        return type(term) is int and term <= 10

    def convert(self, term, params):
        return term * 12

    def dump(self, value, params):
        return value // 12


class Version(eon.Prim):
    def validate(self, term, params):
        return term.replace(".", "").isdigit()

    def convert(self, term, params):
        return tuple(map(int, term.split(".")))

    def dump(self, value, params):
        return ".".join(map(str, value)) if isinstance(value, tuple) else self.fail()


class Surname(String):
    def equals(self, a, b):
        return a.lower() == b.lower()


class Minor(eon.Prim):
    """An amount, kept in the smallest unit of its currency."""

    parameters = ["currency"]
    places = {"JPY": 0, "EUR": 2, "KWD": 3}

    def normalize(self, term, params):
        return Exact(str(term)).scaleb(self.places[params["currency"]])

    def validate(self, term, params):
        return term % 1 == 0

    def convert(self, term, params):
        return int(term)

    def dump(self, value, params):
        return str(Exact(value).scaleb(-self.places[params["currency"]]))


class Charge(eon.Rec):
    parameters = ["currency"]
    fields = {"price": Minor}


class Even(eon.Prim):
    def validate(self, term, params):
        return type(term) is int and term % 2 == 0


class Signature(eon.Prim):
    parameters = ["user"]

    def validate(self, term, params):
        return term == params["user"].username


class Config(eon.Rec):
    name = "models_config"
    fields = {
        "n": Integer(max=100),
        "label": Optional(String),
        "day": Optional(Date),
        "rate": Optional(Decimal(places=2)),
        "price": Optional(Euros),
        "tags": Optional(ListOf(String)),
    }


class Stay(eon.Rec):
    fields = {"start": Date, "end": Date(min=eon.Ref("start"))}

    def validate(self, value, params):
        if (value["end"] - value["start"]).days > 30:
            raise eon.Invalid("At most 30 nights.", "too_long", ["end"])
