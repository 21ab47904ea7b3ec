"""An admin without `EonAdminMixin` shows documents readably, and no password."""

import json
from datetime import date

import pytest
from django import forms
from django.contrib import admin
from django.contrib.auth.models import Permission, User
from django.core import checks, serializers
from django.db.models import JSONField, Value
from django.urls import path

from eon_django.admin import EonAdminMixin
from tests.editor.editor_app.models import Account, Page
from tests.editor.test_read_only import words

pytestmark = [pytest.mark.django_db, pytest.mark.urls(__name__)]

SHOWN = ["pin", "hook", "login", "plain", "mailer"]


class AccountAdmin(admin.ModelAdmin):
    list_display = ["id", *SHOWN, "page__sheet"]
    list_editable = ["pin"]


class AccountInline(admin.TabularInline):
    model = Account
    extra = 0


class PageAdmin(admin.ModelAdmin):
    inlines = [AccountInline]


site, mixed = admin.AdminSite("stock"), admin.AdminSite("mixed")
for model, cls in ((Account, AccountAdmin), (Page, PageAdmin)):
    site.register(model, cls)
    mixed.register(model, type("Mixed", (EonAdminMixin, cls), {}))
urlpatterns = [path("stock/", site.urls), path("mixed/", mixed.urls)]


@pytest.fixture
def account():
    return Account.objects.create(
        page=Page.objects.create(sheet={"title": "Tea", "token": "s3cret-a"}, fee="4.5"),
        pin="s3cret-b",
        hook="https://example.com/s3cret-c",
        login={"user": "<ada>", "token": "s3cret-d"},
        plain={"since": "2027-03-01", "token": "s3cret-e"},
        mailer={"key": "s3cret-f"},
    )


def log_in(client, *actions):
    user = User.objects.create_user("staff", is_staff=True)
    for action in actions:
        user.user_permissions.add(*Permission.objects.filter(codename__startswith=action))
    client.force_login(user)


@pytest.mark.parametrize("name", ["stock", "mixed"])
@pytest.mark.parametrize("actions", [["view"], ["view", "add", "change_page"], ["change"]])
def test_no_page_has_a_password(client, account, name, actions):
    log_in(client, *actions)
    for page in ("account/", f"account/{account.pk}/change/", f"page/{account.page_id}/change/"):
        html = client.get(f"/{name}/editor_app/{page}").content.decode()
        assert "&lt;ada&gt;" in html
        assert "s3cret" not in html


def test_a_document_that_does_not_fit_has_none_either(client, account):
    log_in(client, "view")
    Account.objects.update(login=Value({"tokn": "s3cret"}, JSONField()), plain=["s3cret"])
    for page in ("", f"{account.pk}/change/"):
        text = words(client.get(f"/stock/editor_app/account/{page}"))
        assert ("********" in text, "s3cret" in text) == (True, False)


def test_a_list_shows_documents_in_a_line_also_of_a_related_row(client, account):
    log_in(client, "view")
    Account.objects.create(login={"user": "bob", "token": "t"})
    text = words(client.get("/stock/editor_app/account/"))
    assert "Since: March 1, 2027, Token: ********" in text
    assert "Title: Tea, Token: ********" in text
    assert "User: bob, Token: ******** - - - " in text


def test_other_columns_are_shown_as_they_are_stored(client, account):
    log_in(client, "view")
    page = client.get(f"/stock/editor_app/page/{account.page_id}/change/")
    assert "Fee: 4.5000 " in words(page)
    assert "eon/document.css" in page.content.decode()


def test_an_inline_that_may_only_be_added_to_shows_its_rows_and_takes_new_ones(client, account):
    log_in(client, "view", "add", "change_page")
    url = f"/stock/editor_app/page/{account.page_id}/change/"
    data = {"sheet": '{"title": "Tea"}', "country": "GB", "currency": "EUR", "fee": "1"}
    rows = {"TOTAL_FORMS": 2, "INITIAL_FORMS": 1, "0-id": account.pk, "1-kind": "smtp"}
    data |= {f"account_set-{key}": value for key, value in rows.items()}
    for page in (client.get(url), client.post(url, data)):
        assert "User &lt;ada&gt; Token ******** " in words(page)
        assert "s3cret" not in page.content.decode()
    data["account_set-1-login"] = '{"user": "bob", "token": "new"}'
    assert client.post(url, data).status_code == 302
    tokens = [each.login["token"] for each in Account.objects.order_by("pk")]
    assert tokens == ["s3cret-d", "new"]


def test_such_an_inline_keeps_a_hidden_column_hidden(client, account, monkeypatch):
    class Form(forms.ModelForm):
        pin = forms.CharField(widget=forms.HiddenInput, required=False)

    monkeypatch.setattr(AccountInline, "form", Form)
    log_in(client, "view", "add", "change_page")
    html = client.get(f"/stock/editor_app/page/{account.page_id}/change/").content.decode()
    assert html.count('<td class="field-pin hidden">') == 2  # The stored row and the empty one.
    assert "s3cret" not in html


@pytest.mark.parametrize("format", ["json", "xml"])
def test_fixtures_and_lookups_keep_the_password(account, format):
    assert "s3cret-d" in serializers.serialize(format, Account.objects.all())
    assert Account.objects.get(login__token="s3cret-d") == account


def test_a_filter_that_would_list_passwords_is_reported(monkeypatch):
    filters = ["kind", "pin", ("page__sheet", admin.AllValuesFieldListFilter)]
    filters.append(("hook", admin.EmptyFieldListFilter))
    monkeypatch.setattr(site.get_model_admin(Account), "list_filter", filters)
    found = [each.msg for each in checks.run_checks(tags=["eon"]) if each.id == "eon.W020"]
    assert found == [
        "list_filter would show the passwords in pin.",
        "list_filter would show the passwords in page__sheet.",
    ]


def test_a_plain_json_column_with_a_static_type_gets_the_editor(account):
    cls = forms.modelform_factory(Account, fields=["plain", "colours", "mailer"])
    form = cls(instance=account)
    assert "data-eon-editor" in str(form["plain"])
    assert "eon/editor.js" in str(form.media)
    assert "data-eon-editor" not in str(form["mailer"])
    assert "<select" in str(form["colours"])
    plain = json.dumps({"since": str(date(2027, 4, 1)), "token": "********"})
    sent = {"plain": plain, "colours": ["red"], "mailer": form["mailer"].value()}
    cls(sent, instance=account).save().refresh_from_db()
    assert account.plain == {"since": "2027-04-01", "token": "s3cret-e"}
    assert (account.colours, account.mailer) == (["red"], {"key": "s3cret-f"})
