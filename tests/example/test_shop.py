import copy
import json
import re
import shlex
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from shop import eon_types
from shop.forms import CheckoutForm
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


def checkout(order):
    nested = {f"{key}.{k}": v for key in ("address", "delivery") for k, v in order[key].items()}
    return CheckoutForm({**order, **nested, "amount": "25"})


def in_the_admin(order, **more):
    documents = {key: json.dumps(order[key]) for key in ("address", "delivery")}
    lines = {f"lines-0-{key}": value for line in order["lines"] for key, value in line.items()}
    counts = {"lines-TOTAL_FORMS": 1, "lines-INITIAL_FORMS": 0}
    return {"buyer": "person", **order, **documents, **lines, **counts, **more}


def admin_errors(response):
    return {} if response.status_code == 302 else response.context["adminform"].form.errors


@pytest.mark.parametrize(
    ("given", "left_out", "errors"),
    [
        ({}, ["email"], {}),
        ({}, ["phone"], {}),
        ({"buyer": "company", "vat_number": "GB980780684"}, [], {}),
        ({"buyer": "company"}, [], {"vat_number": "required"}),
        ({"vat_number": "GB980780684"}, [], {"vat_number": "forbidden"}),
        ({}, ["email", "phone"], {"__all__": "at_least_one"}),
        ({"terms": False}, [], {"terms": "required"}),
    ],
)
def test_api_checkout_and_admin_agree_on_the_rules(admin_client, order, given, left_out, errors):
    order = {key: value for key, value in (order | given).items() if key not in left_out}
    response = place(admin_client, order)
    found = {} if response.status_code == 201 else response.data
    assert {k.replace("non_field_errors", "__all__"): v[0].code for k, v in found.items()} == errors
    saved = admin_client.post("/admin/shop/order/add/", in_the_admin(order))
    for found in (checkout(order).errors, admin_errors(saved)):
        assert {key: each.as_data()[0].code for key, each in found.items()} == errors


def test_an_order_needs_a_line_in_the_api_and_in_the_admin(admin_client, order):
    order["lines"] = []
    assert list(place(admin_client, order).json()) == ["lines"]
    response = admin_client.post("/admin/shop/order/add/", in_the_admin(order))
    assert admin_errors(response) == {"__all__": ["An order needs at least one line."]}
    assert not Order.objects.exists()


def test_the_currency_is_fixed_once_the_order_is_paid(admin_client, order):
    placed = place(admin_client, order | {"paid": True}).json()
    assert placed["paid"] is False
    Order.objects.update(paid=True)
    refusal = {"currency": ["The currency cannot be changed once the order is paid."]}
    url = f"/api/orders/{placed['id']}/"
    assert admin_client.patch(url, {"currency": "EUR"}, "application/json").json() == refusal
    url = f"/admin/shop/order/{placed['id']}/change/"
    assert admin_errors(admin_client.post(url, in_the_admin(order, currency="EUR"))) == refusal


def test_a_company_can_become_a_private_buyer(admin_client, order):
    order |= {"buyer": "company", "vat_number": "GB980780684"}
    url = f"/api/orders/{place(admin_client, order).json()['id']}/"
    for changes, status in [({}, 400), ({"vat_number": ""}, 200)]:
        response = admin_client.patch(url, {"buyer": "person", **changes}, "application/json")
        assert response.status_code == status


@pytest.mark.django_db(transaction=True)
def test_an_order_from_the_first_release_is_still_valid(order):
    first = MigrationExecutor(connection).migrate([("shop", "0001_initial")]).apps
    columns = {key: order[key] for key in order.keys() - {"terms", "lines"}}
    try:
        old = first.get_model("shop.Order").objects.create(**columns)
        old.lines.create(**order["lines"][0])
    finally:
        call_command("migrate", "shop", verbosity=0)
    Order.objects.get().full_clean()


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


@pytest.mark.django_db(databases="__all__")
def test_the_migrations_are_up_to_date_and_the_checks_pass():
    call_command("makemigrations", "shop", check=True, dry_run=True, stdout=StringIO())
    call_command("check", "shop", fail_level="WARNING", stdout=StringIO())
