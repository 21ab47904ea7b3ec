"""A record with five rules, in eon and as pydantic's model validators."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

import eon
from eon.rules import AtLeastOne, Check, Forbidden, Required
from eon.types import Boolean, Choice, Date, Integer, Optional, String

DOCUMENT = {
    "kind": "company",
    "vat_number": "DE136695976",
    "phone": "030 123456",
    "terms": True,
    "arrival": "2026-12-30",
    "total": 200,
    "discount": 20,
}
#: For each rule, a document that breaks it.
FLAWED = [
    DOCUMENT | {"vat_number": None},
    DOCUMENT | {"kind": "person"},
    DOCUMENT | {"phone": None},
    DOCUMENT | {"terms": False},
    DOCUMENT | {"discount": 101},
]


class Registration(eon.Rec):
    fields = {
        "kind": Choice(["person", "company"]),
        "vat_number": Optional(String | None),
        "phone": Optional(String | None),
        "contact": Optional(String | None),
        "terms": Boolean,
        "arrival": Date,
        "total": Integer(min=0),
        "discount": Optional(Integer(min=0) | None),
    }
    rules = [
        Required("vat_number", when={"kind": "company"}),
        Forbidden("vat_number", unless={"kind": "company"}),
        AtLeastOne("phone", "contact"),
        Required("terms"),
        Check(lambda discount, total: discount * 2 <= total, when="discount", at="discount"),
    ]


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class RegistrationModel(BaseModel):
    model_config = ConfigDict(extra="forbid")

    kind: Literal["person", "company"]
    vat_number: Text | None = None
    phone: Text | None = None
    contact: Text | None = None
    terms: bool
    arrival: date
    total: Annotated[int, Field(ge=0)]
    discount: Annotated[int, Field(ge=0)] | None = None

    # One validator for all the rules is the fastest that pydantic offers.
    @model_validator(mode="after")
    def go_together(self) -> Self:
        if self.kind == "company" and not self.vat_number:
            raise ValueError("A company needs a VAT number.")
        if self.kind != "company" and self.vat_number:
            raise ValueError("Only a company has a VAT number.")
        if not (self.phone or self.contact):
            raise ValueError("Give a phone number or a contact.")
        if not self.terms:
            raise ValueError("Accept the terms.")
        if self.discount is not None and self.discount * 2 > self.total:
            raise ValueError("The discount is too high.")
        return self


with_eon = Registration().check
with_pydantic = RegistrationModel.model_validate
