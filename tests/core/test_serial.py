import json
import re
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import pytest
from hypothesis import given

import eon
from eon import Context, Ref, types
from eon.world import Phone
from tests.core.strategies import JUNK, Size


@eon.register
class SerialHolder(eon.Prim):
    parameters = [("x", None)]

    def validate(self, term, params):
        return True


@eon.register
class SerialNode(eon.Rec):
    fields = {"below": types.ListOf("serial_node")}


def round_trip(type):
    return eon.from_json(json.loads(json.dumps(type.to_json(), sort_keys=True, allow_nan=False)))


def test_the_form():
    assert types.Integer(min=1).to_json() == {"type": "integer", "options": {"min": 1}}
    assert types.Integer().to_json(options={"max": 1})["options"] == {"max": 1}


@pytest.mark.parametrize(
    "spec",
    [
        Phone(country=Ref("address.country")),
        types.Integer(max=Context("quota"), messages={"max_value": "Too many."}),
        types.Integer | types.ListOf(SerialNode, unique=True) | None,
        {"z": types.Optional(types.Date, default=date(2026, 1, 1)), "type": {"$ref": "integer"}},
        types.Optional(types.Null, default=None),
        types.Tagged("kind", {1: SerialNode, "b": {}}),
        types.MapOf(types.UUID, types.TupleOf(types.Any, types.SetOf(types.Slug))),
        types.Choice([("a", "Label"), 1, None]),
        types.DateTime(min=datetime(2026, 1, 1, tzinfo=UTC), timezone="Europe/Oslo"),
        types.DateTime(timezone=UTC),
        types.String(pattern=re.compile("a", re.IGNORECASE)),
        types.URL(schemes=["https"]),
        SerialHolder(x=[Decimal("1.50"), time(1), timedelta(1, 2, 3), UUID(int=1), b"\0", (1,)]),
        SerialHolder(x={"type": "integer", 1: {frozenset({2})}, "$date": float("inf")}),
    ],
    ids=str,
)
def test_a_type_comes_back_equal(spec):
    type = eon.as_type(spec)
    assert round_trip(type) == type
    assert str(round_trip(type)) == str(type)


def test_an_enum_comes_back_as_its_values_and_labels():
    assert round_trip(types.Choice(Size)) == types.Choice([("s", "Small"), ("l", "Large")])


def test_what_has_no_json_form_names_the_mend():
    with pytest.raises(eon.DeclError, match=r"Optional\(default=...\).*eon.Alias"):
        types.Optional(types.Date, default=date.today).to_json()


def test_an_unregistered_class_never_comes_back_as_another():
    with pytest.raises(eon.DeclError, match="would be read back"):
        type("Email", (types.String,), {})().to_json()


def test_only_registered_names_are_used():
    with pytest.raises(eon.DeclError, match="No type is registered"):
        eon.from_json({"type": "this.s", "options": {}})
    assert "this" not in sys.modules


@pytest.mark.parametrize("name", ["integer", "list_of", "tagged", "serial_node"])
def test_junk_options_give_a_decl_error(name):
    for options in ([], {"nope": 1}, {"min": {"$date": 1}}, {"spec": {"$what": 1}}):
        with pytest.raises(eon.DeclError):
            eon.from_json({"type": name, "options": options})


@given(JUNK)
def test_junk_gives_a_type_or_a_decl_error(junk):
    places = {"list_of": "spec", "choice": "choices", "one_of": "alternatives", "string": "pattern"}
    for data in (junk, *({"type": name, "options": {key: junk}} for name, key in places.items())):
        try:
            type = eon.from_json(data)
        except eon.DeclError:
            continue
        assert isinstance(type, eon.Type)
