import pytest
from django.contrib import admin
from django.urls import path, reverse

from eon_django.forms import EonForm
from eon_django.rest import EonSerializer, validate_body
from tests.admin.pages import Page, detail, detail_url
from tests.admin.types import Cents, Unlisted

pytestmark = pytest.mark.urls(__name__)


class TipSerializer(EonSerializer):
    tip = Cents()


class UnlistedForm(EonForm):
    class Meta:
        decl = Unlisted


@validate_body({"tip": Cents})
def tip(request):
    raise NotImplementedError


urlpatterns = [path("admin/", admin.site.urls), path("tip/", tip)]


def test_users_of_every_kind_are_listed_with_the_place(staff_client):
    page = detail(staff_client, "cents")
    rows = page.rows("used-by")
    assert rows[:-1] == [
        ["long_stay", "Type", "deposit"],
        ["medley", "Type", "unlisted, pair"],
        ["misspelt", "Type", "d"],
        ["shape", "Type", "radius"],
        ["stateless", "Type", "price"],
        [f"{__name__}.TipSerializer", "Serializer", "fields"],
        [f"{__name__}.UnlistedForm", "Form", "Meta.decl"],
    ]
    assert rows[-1][:2] == [f"{__name__}.tip", "View"]
    assert page.links("used-by")["medley"] == detail_url("medley")


def test_the_list_counts_the_same_users(staff_client):
    rows = Page(staff_client.get(reverse("admin:eon_type_list"))).rows("result_list")
    assert {row[0]: row[-1] for row in rows}["cents"] == "8"


def test_a_model_is_a_user(staff_client):
    row = ["tests.admin.admin_app.models.Venue", "Model", "layout"]
    assert row in detail(staff_client, "map_of").rows("used-by")


def test_a_type_is_used_through_an_alias_and_inside_other_types(staff_client):
    users = [row[0] for row in detail(staff_client, "amount").rows("used-by")]
    assert {"fee", "night", "stay"} <= set(users)


def test_an_unused_type_says_so(staff_client):
    assert "Nothing uses this type." in detail(staff_client, "uniform").text("used-by")
