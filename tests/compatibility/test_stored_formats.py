"""What users have stored with a release must open, whole, in every later one."""

import json
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import eon
from eon import types as t
from eon import world

STORED = json.loads(Path(__file__).with_name("stored_1.json").read_text())

TYPE = eon.as_type(
    {
        "any": t.Any,
        "flag": t.Boolean(strict=True),
        "count": t.Integer(max=eon.Context("most"), messages={"max_value": "Too many."}),
        "ratio": t.Float(min=0.5),
        "rate": t.Decimal(min="0.01", places=2),
        "word": t.String(pattern=re.compile("[a-z]+", re.IGNORECASE)),
        "blob": t.Bytes,
        "start": t.Date(min=date(2020, 1, 1)),
        "end": t.Date(min=eon.Ref("start")),
        "opens": t.Time(max=time(12)),
        "at": t.DateTime(min=datetime(2020, 1, 1, tzinfo=UTC), timezone="Europe/Oslo"),
        "lasts": t.Duration(max=timedelta(2)),
        "id": t.Optional(t.UUID, default=UUID(int=1)),
        "site": t.URL(schemes=["https"]),
        "size": t.Choice([("s", "Small"), 2]),
        "either": t.IPAddress | None,
        "tags": t.SetOf(t.Slug),
        "pair": t.TupleOf(t.Email, t.Literal(1)),
        "stock": t.MapOf(t.Integer, t.Boolean),
        "pay": t.Tagged("kind", {"bank": {"iban": world.Iban}}),
        "country": world.Country,
        "phone": world.Phone,
        "postal_code": world.PostalCode,
        "region": world.Subdivision,
        "vat": world.VatNumber,
        "currency": world.Currency,
        "prices": t.ListOf(world.Amount, min_length=1),
    }
)

VALUE = STORED["document"] | {
    "rate": Decimal("1.50"),
    "blob": b"\x00\xff",
    "start": date(2027, 3, 1),
    "end": date(2027, 3, 5),
    "opens": time(9, 30),
    "at": datetime(2027, 3, 1, 8, 0, 0, 1, tzinfo=UTC),
    "lasts": timedelta(days=1, hours=2, milliseconds=500),
    "id": UUID("0b9f6a52-3c1e-4d7a-9b0e-5f2a8c4d6e71"),
    "tags": {"a", "b"},
    "pair": ("a@example.com", 1),
    "stock": {7: False},
    "prices": [Decimal(1), Decimal(2)],
}


def test_a_stored_type():
    assert eon.from_json(STORED["type"]) == TYPE
    assert TYPE.to_json() == STORED["type"]


def test_a_stored_document():
    assert TYPE.read("json-doc", STORED["document"]) == VALUE
    assert TYPE.read_trusted("json-doc", STORED["document"]) == VALUE
    assert TYPE.write("json-doc", VALUE) == STORED["document"]


def test_a_stored_diff():
    later = VALUE | {
        "any": {},
        "end": date(2027, 3, 9),
        "prices": [Decimal("0.5"), *VALUE["prices"]],
    }
    assert TYPE.patch(VALUE, STORED["diff"]) == later
    assert TYPE.revert(later, STORED["diff"]) == VALUE
