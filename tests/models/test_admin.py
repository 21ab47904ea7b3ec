import html
import re
from datetime import UTC, datetime

import pytest
from django.contrib.admin.models import LogEntry

from tests.models.models_app.models import Basket, Client, Device, Memo
from tests.models.urls import site

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.models.urls")]

APP = "/admin/models_app"
NO_ITEMS = {"item_set-TOTAL_FORMS": 0, "item_set-INITIAL_FORMS": 0}


def codes(response):
    errors = response.context["adminform"].form.errors.as_data()
    return {name: [each.code for each in found] for name, found in errors.items()}


def textarea(response, name):
    text = re.search(f'<textarea name="{name}"[^>]*>\n(.*?)</textarea>', response.text, re.DOTALL)
    return html.unescape(text[1])


def test_the_stock_admin_stores_converted_values(admin_client):
    data = {"country": " se ", "phone": "08 - 123 456 78", "credit": "12.50"}
    assert admin_client.post(f"{APP}/client/add/", data).status_code == 302
    row = Client.objects.get()
    assert (row.country, row.phone, row.credit) == ("SE", "+46812345678", 1250)
    assert 'value="12.50"' in admin_client.get(f"{APP}/client/{row.pk}/change/").text


def test_each_error_is_shown_once(admin_client):
    response = admin_client.post(f"{APP}/client/add/", {"country": "SE", "phone": "1"})
    assert codes(response) == {"phone": ["invalid"]}
    assert response.text.count("Must be a phone number") == 1


def test_an_issue_at_a_read_only_field_is_a_non_field_error(admin_client, monkeypatch):
    monkeypatch.setattr(site.get_model_admin(Client), "readonly_fields", ["postal_code", "phone"])
    row = Client.objects.create(country="SE", phone="+46812345678", postal_code="114 55")
    response = admin_client.post(f"{APP}/client/{row.pk}/change/", {"country": "GB"})
    assert codes(response) == {"__all__": ["invalid"]}


def test_types_get_the_user_as_context(admin_client):
    data = {"currency": "EUR", "fee": "1", "signature": "someone"}
    assert codes(admin_client.post(f"{APP}/memo/add/", data)) == {"signature": ["invalid"]}
    admin_client.post(f"{APP}/memo/add/", {**data, "signature": "admin"})
    assert Memo.objects.get().signature == "admin"


def test_a_moment_is_entered_in_the_admin_s_widget_and_the_current_zone(admin_client, settings):
    settings.TIME_ZONE = "Europe/Berlin"
    data = {"currency": "EUR", "total": "1", "due_0": "2026-07-01", "due_1": "12:00", **NO_ITEMS}
    admin_client.post(f"{APP}/basket/add/", data)
    row = Basket.objects.get()
    assert row.due == datetime(2026, 7, 1, 10, tzinfo=UTC)
    assert 'value="12:00:00"' in admin_client.get(f"{APP}/basket/{row.pk}/change/").text


def test_an_inline_takes_parameters_from_its_unsaved_parent(admin_client):
    data = {"currency": "JPY", "total": "1", **NO_ITEMS, "item_set-TOTAL_FORMS": 2}
    for index in range(2):
        data |= {f"item_set-{index}-extra": "[]", f"initial-item_set-{index}-extra": "[]"}
    response = admin_client.post(f"{APP}/basket/add/", {**data, "item_set-0-price": "1.50"})
    first, second = response.context["inline_admin_formsets"][0].formset
    assert first.has_error("price", "max_decimal_places")
    assert not second.errors
    admin_client.post(f"{APP}/basket/add/", {**data, "item_set-0-price": "150"})
    assert Basket.objects.get().item_set.get().price == 150


def test_a_required_document_starts_empty_and_is_shown_again_as_typed(admin_client):
    assert textarea(admin_client.get(f"{APP}/device/add/"), "config") == ""
    for typed, code in [
        ('{"n":  "Åsa <b>"}', "invalid"),
        ("{'n': 1", "parse_error"),
        ("", "required"),
    ]:
        response = admin_client.post(f"{APP}/device/add/", {"config": typed})
        assert codes(response) == {"config": [code]}
        assert textarea(response, "config") == typed


def test_documents_are_shown_in_their_serialized_form(admin_client):
    row = Device.objects.create(config={"n": 1, "label": "Åsa"}, spare={"n": 1, "price": 1250})
    response = admin_client.get(f"{APP}/device/{row.pk}/change/")
    assert '"label": "Åsa"' in textarea(response, "config")
    assert "<dt>Price</dt><dd>12.50</dd>" in response.text


@pytest.mark.parametrize("document", [{}, {"n": 101}, {"old": [1.0, None]}, None])
def test_a_legacy_row_is_listed_saved_repaired_and_deleted(document, admin_client, plant, stored):
    row = plant(Device.objects.create(config={"n": 1}), "config", document)
    change = f"{APP}/device/{row.pk}/change/"
    line = "N: 101" if document == {"n": 101} else "Does not fit its type"
    assert line in admin_client.get(f"{APP}/device/").text

    shown = textarea(admin_client.get(change), "config").replace("\n", "\r\n")
    assert admin_client.post(change, {"name": "new", "config": shown}).status_code == 302
    assert (Device.objects.get().name, stored(row)) == ("new", document)
    assert LogEntry.objects.get().get_change_message() == "Changed Name."

    assert codes(admin_client.post(change, {"config": '{"n": 102}'})) == {"config": ["max_value"]}
    admin_client.post(change, {"config": '{"n": 2}'})
    assert stored(row) == {"n": 2}

    plant(row, "config", document)
    admin_client.post(f"{APP}/device/{row.pk}/delete/", {"post": "yes"})
    assert not Device.objects.exists()
