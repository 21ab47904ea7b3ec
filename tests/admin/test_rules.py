"""Rules as sentences, and the pages of models."""

from io import StringIO

import pytest
from django.contrib.auth.models import Permission
from django.core.management import call_command
from django.urls import reverse

import eon
from eon.rules import AtLeastOne, Required
from eon.types import ListOf, Optional, String
from shop.models import Order
from tests.admin.pages import Page, detail, detail_url

VAT = "vat_number is required when buyer is company."


def model_url(label):
    return reverse("admin:eon_model_detail", args=[label])


def test_a_record_shows_its_rules_and_those_of_records_without_a_page(staff_client):
    class Guest(eon.Rec):
        fields = {"phone": Optional(String), "email": Optional(String)}
        rules = [AtLeastOne("phone", "email")]

    @eon.register
    class GuestList(eon.Rec):
        fields = {"guests": ListOf(Guest)}
        rules = [Required("guests")]

    assert detail(staff_client, "guest_list").rows("rules") == [
        ["guests is required."],
        ["guests[]: At least one of phone and email is required."],
    ]


def test_a_model_shows_its_rules_and_its_typed_columns(admin_client):
    page = Page(admin_client.get(model_url("shop.order")))
    assert [VAT] in page.rows("rules")
    assert "currency cannot be changed when paid is already set." in page.text("rules")
    fields = {name: rest for name, *rest in page.rows("eon-parts")}
    assert "from the sibling address.country" in fields["phone"][1]
    assert page.links("eon-parts")["Address"] == detail_url("address")


def test_a_model_with_a_faulty_rule_says_so(admin_client, monkeypatch):
    monkeypatch.setattr(Order, "eon_rules", [Required("fax")])
    page = Page(admin_client.get(model_url("shop.order")))
    assert "'fax' names nothing" in page.text("errornote")


@pytest.mark.parametrize("name", ["order", "orderline"], ids=["with an admin", "without"])
def test_only_those_who_may_view_a_model_see_its_page_and_links_to_it(staff_client, staff, name):
    def links():
        listed = Page(staff_client.get(reverse("admin:eon_type_list"))).links("models")
        return list(listed.values()), url in detail(staff_client, "integer").links(
            "used-by"
        ).values()

    url = model_url(f"shop.{name}")
    assert (staff_client.get(url).status_code, links()) == (404, ([], False))
    staff.user_permissions.add(
        Permission.objects.get(content_type__app_label="shop", codename=f"view_{name}")
    )
    assert (staff_client.get(url).status_code, links()) == (200, ([url], name == "orderline"))


@pytest.mark.parametrize("name", ["purchase", "shop.Order"])
def test_the_command_prints_the_rules(name):
    assert f"Rules\n  {VAT}\n" in call_command("eon_types", name, no_color=True, stdout=StringIO())
