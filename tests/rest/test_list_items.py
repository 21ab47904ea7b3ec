"""The items of a nested list in a PATCH."""

import pytest
from rest_framework import serializers

from eon_django.rest import EonModelSerializer
from tests.rest.rest_app.models import Bill, Guest, Item

pytestmark = pytest.mark.django_db
EON, STOCK = EonModelSerializer, serializers.ModelSerializer
BASES = pytest.mark.parametrize(("outer", "inner"), [(EON, EON), (EON, STOCK), (STOCK, EON)])


def serializer(base, model, fields, meta=None, **body):
    options = type("Meta", (), {"model": model, "fields": fields, **(meta or {})})
    return type("Some", (base,), {"Meta": options, **body})


def bills(outer, inner, *, around=None, meta=None, **body):
    item = serializer(
        inner, Bill, ["id", "number", "currency", "rate", *body.keys() - HOOKS], meta, **body
    )
    return serializer(outer, Guest, ["name", "bills"], around, bills=item(many=True))


HOOKS = {"validate"}


@pytest.fixture
def bill():
    guest = Guest.objects.create(name="Ada", phone="+442079460018")
    return Bill.objects.create(guest=guest, number="1", currency="EUR", total=100, rate=2)


def patch(cls, instance, **data):
    found = cls(instance, data, partial=True)
    return found.validated_data if found.is_valid() else found.errors


@BASES
def test_an_item_with_the_key_of_a_row_is_completed_from_it(outer, inner, bill):
    sent = [{"id": bill.pk, "number": "2"}, {"id": str(bill.pk)}]
    assert patch(bills(outer, inner), bill.guest, bills=sent)["bills"] == [
        {"number": "2", "currency": "EUR", "rate": 2},
        {"number": "1", "currency": "EUR", "rate": 2},
    ]


@BASES
def test_validate_sees_the_completed_item_and_its_row(outer, inner, bill):
    seen = []

    def validate(self, attrs):
        seen.append((self.instance, attrs["currency"]))
        return attrs

    sent = [{"id": bill.pk, "number": "2"}, {"number": "3", "currency": "JPY"}]
    patch(bills(outer, inner, validate=validate), bill.guest, bills=sent)
    assert seen == [(bill, "EUR"), (None, "JPY")]


@BASES
@pytest.mark.parametrize("key", ["of another", None, [1], True])
def test_any_other_item_must_be_complete(outer, inner, bill, key):
    other = Guest.objects.create(name="Bob", phone="+442079460019")
    sent = [{"id": bill.pk if key == "of another" else key, "number": "2"}]
    errors = patch(bills(outer, inner), other if key == "of another" else bill.guest, bills=sent)
    assert errors["bills"][0]["currency"][0].code == "required"


@BASES
@pytest.mark.parametrize("where", ["meta", "around"])
def test_partial_items_leaves_every_item_as_it_was_sent(outer, inner, bill, where):
    cls = bills(outer, inner, **{where: {"partial_items": True}})
    sent = [{"id": bill.pk, "number": "2"}, {"number": "3"}]
    assert patch(cls, bill.guest, bills=sent)["bills"] == [{"number": "2"}, {"number": "3"}]


def test_only_what_is_safe_to_save_again_is_completed(bill):
    cls = bills(
        EON,
        STOCK,
        secret=serializers.IntegerField(source="total", write_only=True),
        notify=serializers.BooleanField(default=True, write_only=True),
        items=serializer(STOCK, Item, ["price", "count"])(many=True),
    )
    Item.objects.create(bill=bill, price=5, count=3)
    [item] = patch(cls, bill.guest, bills=[{"id": bill.pk}])["bills"]
    assert "total" not in item
    assert (item["notify"], item["items"]) == (True, [{"price": 5, "count": 3}])


@pytest.mark.parametrize("partial_items", [False, True])
def test_the_rules_of_a_patched_item_see_its_row(bill, partial_items):
    item = Item.objects.create(bill=bill, price=6_000)
    inner = serializer(EON, Item, ["id", "price", "count"], {"partial_items": partial_items})
    cls = serializer(EON, Bill, ["items"], items=inner(many=True))
    errors = patch(cls, bill, items=[{"id": item.pk, "count": 2}])
    assert errors["items"][0]["count"][0].code == "too_much"


def test_the_rows_are_fetched_once(bill, django_assert_num_queries):
    guest = bill.guest
    with django_assert_num_queries(1):
        patch(bills(EON, STOCK), guest, bills=[{"id": bill.pk}] * 5)
