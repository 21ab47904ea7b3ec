import copy
import json
import re
import shlex
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command

from shop import eon_types
from shop.models import Customer, Order

pytestmark = [pytest.mark.django_db, pytest.mark.urls("config.urls")]

README = (Path(__file__).parent.parent.parent / "README.md").read_text()
CURL_AND_ANSWER = re.compile(r"```sh\n(curl [^`]*)```\s+[^`]*?(\d{3})[^`]*```json\n([^`]*)```")


@pytest.fixture
def order():
    return copy.deepcopy(eon_types.Order.examples[0])


def place(client, order, **headers):
    return client.post("/api/orders/", order, "application/json", headers=headers)


def test_the_readmes_requests_get_the_readmes_answers(client):
    shown = CURL_AND_ANSWER.findall(README)
    assert [status for _, status, _ in shown] == ["201", "400"]
    for command, status, answer in shown:
        words = shlex.split(command)
        response = client.post(words[1], words[words.index("-d") + 1], "application/json")
        assert response.status_code == int(status)
        assert response.json() | {"id": 0} == json.loads(answer) | {"id": 0}


def test_an_order_is_stored_converted(client, order):
    assert place(client, order).status_code == 201
    stored = Order.objects.get()
    assert (stored.phone, stored.delivery["end"].day) == ("+442079460018", 5)
    assert [(line.sku, line.price) for line in stored.lines.all()] == [("TEA-100", Decimal("4.5"))]
    stored.full_clean()
    stored.lines.get().full_clean()


def test_only_staff_see_orders(client, admin_client):
    assert client.get("/api/orders/").status_code == 403
    assert admin_client.get("/api/orders/").status_code == 200


def test_a_patch_is_checked_against_the_stored_order(admin_client, order):
    url = f"/api/orders/{place(admin_client, order).json()['id']}/"

    def patch(changes):
        return admin_client.patch(url, changes, "application/json")

    assert list(patch({"currency": "JPY"}).json()["lines"]["0"]) == ["price"]
    assert list(patch({"address": {"country": "SE"}}).json()["address"]) == ["postal_code"]
    assert patch({"currency": "KWD", "delivery": {"end": "2027-03-09"}}).status_code == 200
    shown = admin_client.get(url).json()
    assert shown["delivery"] == {"start": "2027-03-01", "end": "2027-03-09"}
    assert shown["lines"][0]["price"] == "4.500"


def test_a_customer_takes_a_json_patch(admin_client):
    customer = Customer.objects.create(name="Tea Room", country="GB", phone="+442079460018")
    patch = [{"op": "add", "path": "/preferences/topics", "value": ["tea"]}]
    url = f"/api/customers/{customer.pk}/"
    response = admin_client.patch(url, json.dumps(patch), "application/json-patch+json")
    assert response.status_code == 200
    assert Customer.objects.get().preferences == {"newsletter": False, "topics": {"tea"}}


def test_errors_come_in_the_requests_language(client, order):
    order["lines"][0]["quantity"] = 0
    answer = place(client, order, accept_language="de").json()
    assert answer == {"lines": {"0": {"quantity": ["Muss mindestens 1 sein."]}}}


def test_the_migrations_are_up_to_date_and_the_checks_pass():
    call_command("makemigrations", "shop", check=True, dry_run=True, stdout=StringIO())
    call_command("check", "shop", fail_level="WARNING", stdout=StringIO())
