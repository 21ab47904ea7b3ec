"""A JSON number with more digits than a float keeps is never rounded into an exact type."""

import json

import pytest
from django.http import JsonResponse

from eon.types import Any, Decimal, Float, Integer
from eon_django.rest import validate_body


def answer(rf, spec, number):
    view = validate_body({"n": spec})(lambda request: JsonResponse(request.checked_body))
    response = view(rf.post("/", f'{{"n": {number}}}', "application/json"))
    return json.loads(response.content)["n"] if response.status_code == 200 else "refused"


@pytest.mark.parametrize(
    ("spec", "number", "expected"),
    [
        (Decimal, "0.10000000000000000001", "refused"),
        (Decimal, "0.10000000000000000000", "0.1"),
        (Decimal(places=2), "1e-400", "refused"),
        (Decimal, "1e-" + "9" * 30, "refused"),
        (Integer, "1.00000000000000000001", "refused"),
        (Integer, "0.0", 0),
        (Float, "0.10000000000000001", 0.1),
        (Any, "0.10000000000000001", 0.1),
    ],
)
def test_a_long_number(rf, spec, number, expected):
    assert answer(rf, spec, number) == expected
