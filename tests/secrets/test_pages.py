"""A page that hides a password must not lose it."""

import json

import pytest
from django import forms

from tests.secrets.secrets_app.models import Account

Form = forms.modelform_factory(Account, fields=["name", "pin", "server"])
MASK = "********"
B, C = {"host": "b", "token": "token-b"}, {"host": "c", "token": "token-c"}
SERVER = {"host": "a", "token": "token-a", "mirrors": [B, C]}


@pytest.fixture
def row(db):
    Account.objects.create(pin="old-pin", server=SERVER)
    return Account.objects.get()


def edited(row, **changes):
    shown = json.loads(Form(instance=row)["server"].value())
    return Form({"pin": "", "server": json.dumps(shown | changes)}, instance=row)


def test_a_form_that_is_sent_back_untouched_keeps_its_passwords(row):
    assert "required" not in str(Form(instance=row)["pin"])
    form = edited(row)
    assert form.changed_data == []
    form.save().refresh_from_db()
    assert (row.pin, row.server) == ("old-pin", SERVER)


def test_a_new_row_needs_its_password():
    assert "required" in str(Form()["pin"])
    assert Form({"pin": ""}).has_error("pin", "required")


def test_a_password_can_be_changed(row):
    form = edited(row, token="token-z")
    form.data["pin"] = "new-pin"
    form.save().refresh_from_db()
    assert (row.pin, row.server) == ("new-pin", SERVER | {"token": "token-z"})


def test_an_edit_beside_a_password_keeps_it(row):
    assert edited(row, host="z").save().server == SERVER | {"host": "z"}


def test_a_password_moves_with_its_item(row):
    assert edited(row, mirrors=[C | {"token": MASK}]).save().server["mirrors"] == [C]


def test_a_mask_that_could_stand_for_any_password_is_refused(row):
    form = edited(row, mirrors=[{"host": "z", "token": MASK}])
    assert form.errors == {"server": ["mirrors[0].token: Must be entered again."]}


def test_after_an_error_a_new_password_is_blank_rather_than_the_old_one(row):
    again = json.loads(edited(row, host="", token="token-z")["server"].value())
    assert (again["token"], again["mirrors"][0]["token"]) == ("", MASK)


def test_malformed_json_is_not_shown_again(row):
    form = Form({"server": '{"token": "token-z"'}, instance=row)
    assert form.has_error("server", "parse_error")
    assert "token-" not in str(form)
