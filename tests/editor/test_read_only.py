"""Typed columns where the admin only shows them."""

import re
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission, User
from django.db import connection
from django.db.models import JSONField, Value
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from tests.editor.editor_app.models import Basket, Item, Margin, Page

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.editor.urls")]


@pytest.fixture
def viewer(client):
    user = User.objects.create_user("viewer", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__startswith="view_"))
    client.force_login(user)
    return client


@pytest.fixture
def row():
    item = Item.objects.create(name="Iron pot")
    sheet = {"title": "<b>", "day": "2027-03-01", "size": 2, "token": "s3cret", "item": item.pk}
    row = Page.objects.create(sheet=sheet, fee=Decimal("4.5"))
    Margin.objects.create(page=row, box={"width": 3, "words": ["a", "b"]})
    return row


def words(response):
    return re.sub(r"\s+", " ", strip_tags(response.content.decode().replace("<", " <")))


def test_a_list_shows_a_document_in_a_line_and_a_column_as_its_dump(viewer, row):
    page = viewer.get("/admin/editor_app/page/?o=1")
    line = "Title: &lt;b&gt;, Day: March 1, 2027, Size: Large, Token: ********, Item: Iron pot"
    assert f'/change/?_changelist_filters=o%3D1">{line}</a>' in page.content.decode()
    assert '<td class="field-fee">4.50</td>' in page.content.decode()
    assert "sortable column-fee sorted" in page.content.decode()


def test_a_viewer_sees_labels_and_values_also_in_inlines(viewer, row):
    text = words(viewer.get(f"/admin/editor_app/page/{row.pk}/change/"))
    assert "Title &lt;b&gt; Day March 1, 2027 Size Large Token ******** Item Iron pot" in text
    assert "Fee: 4.50 " in text
    assert "Width 3 Words a b" in text


def test_a_document_that_does_not_fit_is_shown_with_its_issues(viewer, row):
    Page.objects.update(sheet=Value({"title": "t", "day": "soon", "token": "s3cret"}, JSONField()))
    assert "Does not fit its type" in words(viewer.get("/admin/editor_app/page/"))
    text = words(viewer.get(f"/admin/editor_app/page/{row.pk}/change/"))
    assert ("day: " in text, "soon" in text, "s3cret" in text) == (True, True, False)


def test_a_list_looks_up_the_labels_of_all_its_rows_together(viewer):
    for number in range(5):
        item = Item.objects.create(name=f"Tea {number}")
        Basket.objects.create(lines=[{"kind": "sale", "item": item.pk}])
    with CaptureQueriesContext(connection) as queries:
        text = words(viewer.get("/admin/editor_app/basket/"))
    assert "(Kind: Sale, Item: Tea 4)" in text
    assert sum("editor_app_item" in each["sql"] for each in queries) == 1
