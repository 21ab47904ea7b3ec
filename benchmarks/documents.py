"""The orders that every library is given, as they come out of ``json.loads``."""

import json
import random
from typing import Any

CHANNELS = ("web", "phone", "shop")
Document = dict[str, Any]


def order(lines: int, *, bad_share: float = 0) -> Document:
    rng = random.Random(lines)
    items = []
    for n in range(lines):
        quantity = rng.randint(1, 999)
        bad = bad_share and n % round(1 / bad_share) == 0
        items.append(
            {
                "sku": f"SKU-{rng.randint(0, 99_999):05}",
                "quantity": quantity,
                "shipped": quantity + 1 if bad else rng.randint(0, quantity),
                "price": f"{rng.randint(0, 99_999) / 100:.2f}",
            }
        )
    document = {
        "id": "0b9f6a52-3c1e-4d7a-9b0e-5f2a8c4d6e71",
        "name": "  Example Tea Room ",
        "channel": "web",
        "gift": False,
        "start": "2027-03-01",
        "end": "2027-03-05",
        "address": {"street": "12 Mill Lane", "postal_code": "SW1A 1AA", "city": "London"},
        "lines": items,
    }
    parsed: Document = json.loads(json.dumps(document))
    return parsed


def flawed_orders() -> list[Document]:
    """Return orders that each break one rule, to show that every library enforces them all."""
    good = order(1)
    changes: list[Document] = [
        {"id": "x"},
        {"name": "  "},
        {"name": "x" * 101},
        {"channel": "fax"},
        {"gift": "perhaps"},
        {"start": "2027-02-30"},
        {"end": "2027-02-28"},
        {"address": {**good["address"], "city": ""}},
        {"address": {}},
        {"lines": []},
    ]
    for change in [
        {"sku": "x" * 21},
        {"quantity": 1000},
        {"quantity": 0, "shipped": 0},
        {"shipped": -1},
        {"shipped": 1000},
        {"price": "-1.00"},
        {"price": "1.005"},
        {"price": "123456789.00"},
        {"price": "NaN"},
    ]:
        changes.append({"lines": [good["lines"][0] | change]})
    return [good | change for change in changes]
