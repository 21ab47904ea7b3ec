"""One secret is sent and another is stored. Neither may come out, however the input fails."""

import io
import json
import logging
import traceback

import pytest
from django import forms
from django.contrib.admin.models import LogEntry
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.db.models import JSONField, Value

import eon
from eon_django.forms import EonForm, EonModelForm
from tests.secrets.secrets_app.models import Account
from tests.secrets.urls import Signup, SignupSerializer

pytestmark = pytest.mark.urls("tests.secrets.urls")

SENT, STORED = "Sent-7391-x", "Stored-4628-x"
SERVER = {"host": "a", "token": SENT}
WAYS = ["wrong", "detail", "text", "crash"]
FAILURES = {
    "too long": {"pin": SENT * 9},
    "unfit text": {"pin": SENT + "\0"},
    "crash on the term": {"digits": "x"},
    "literal": {"again": "wrong"},
    "literal, both sent": {"pin": SENT, "again": "wrong"},
    **{f"sibling, {way}": {"match": way} for way in WAYS},
    **{f"sibling, both sent, {way}": {"pin": SENT, "match": way} for way in WAYS},
    **{f"dotted, {way}": {"dotted": way} for way in WAYS},
    **{f"parameter, {way}": {"hint": {"words": [way]}} for way in WAYS},
    **{f"in a record, {way}": {"server": SERVER | {"check": way}} for way in WAYS},
    "past the limit on issues": {"hint": {"words": ["wrong"] * 1100}},
    "rule": {"server": SERVER | {"host": "rule"}},
    "misspelt key": {"server": {"host": "a", "tokn": SENT}},
    "wrong shape": {"server": [SENT]},
    "in a list": {"server": SERVER | {"mirrors": [{"token": SENT}]}},
}


def stored():
    return {"pin": STORED, "server": {"host": "a", "token": STORED}}


def as_text(data):
    return {k: v if isinstance(v, str) else json.dumps(v) for k, v in data.items()}


def raised(kind, call, *args, **kwargs):
    with pytest.raises(kind) as caught:
        call(*args, **kwargs)
    error = caught.value
    return f"{error} {error!r} {traceback.format_exception(error)}"


def refused(response, status=400):
    assert response.status_code == status
    return response.content.decode()


def shown(form):
    assert not form.is_valid()
    return f"{form} {form!r} {form.errors.as_json()}"


def check(client, row, data):
    return raised(eon.CheckError, Signup().check, stored() | data)


def update(client, row, data):
    return raised(eon.CheckError, Signup().update, stored(), data)


def serializer(client, row, data):
    checked = SignupSerializer(data=stored() | data)
    assert not checked.is_valid()
    return repr(checked.errors)


def post(client, row, data):
    return refused(client.post("/accounts/", stored() | data, "application/json"))


def patch(client, row, data):
    return refused(client.patch(f"/accounts/{row.pk}/", data, "application/json"))


def json_patch(client, row, data):
    operations = [{"op": "add", "path": f"/{key}", "value": item} for key, item in data.items()]
    url = f"/accounts/{row.pk}/"
    return refused(client.patch(url, json.dumps(operations), "application/json-patch+json"))


def browsable_api(client, row, data):
    url, html = f"/accounts/{row.pk}/", {"Accept": "text/html"}
    return refused(client.put(url, stored() | data, "application/json", headers=html))


def body(client, row, data):
    return refused(client.post("/body/", stored() | data, "application/json"))


def query(client, row, data):
    return refused(client.get("/query/", as_text(stored() | data)))


def eon_form(client, row, data):
    class Form(EonForm):
        class Meta:
            decl = Signup

    form = Form(as_text(stored() | data))
    for key in ("server", "hint"):
        parts = form.data.pop(key, "{}")
        parts = json.loads(parts) if parts.startswith("{") else {}
        form.data |= {f"{key}.{name}": text for name, text in as_text(parts).items()}
    form.data.setdefault("server.host", "a")
    return shown(form)


def model_form(client, row, data, base=forms.ModelForm):
    form = forms.modelform_factory(Account, base, fields="__all__")
    return shown(form(as_text(stored() | data), instance=row)) + str(form(instance=row))


def eon_model_form(client, row, data):
    return model_form(client, row, data, EonModelForm)


def narrow_model_form(client, row, data):
    return shown(forms.modelform_factory(Account, fields=list(data))(as_text(data), instance=row))


def admin(client, row, data):
    url = f"/admin/secrets_app/account/{row.pk}/"
    page = refused(client.post(url + "change/", as_text(stored() | data)), 200)
    assert "errornote" in page
    client.post(url + "change/", as_text({"pin": SENT, "server": SERVER}))
    assert LogEntry.objects.exists()
    return page + "".join(refused(client.get(url + each), 200) for each in ("change/", "history/"))


def try_it(client, row, data):
    boxes = {"term": json.dumps(stored()), "other": json.dumps(stored() | data)}
    url = "/admin/eon_django/types/signup/"
    page = refused(client.post(url, boxes), 200)
    assert "Issues in the second value" in page
    valid = client.post(url, boxes | {"other": json.dumps({"pin": SENT, "server": SERVER})})
    return page + refused(valid, 200) + refused(client.post(url, {"term": "{" + SENT}), 200)


def full_clean(client, row, data):
    vars(row).update(data)
    return raised(ValidationError, row.full_clean)


def audit(client, row, data):
    raw = {
        k: v.replace("\0", "x" * 40)[:80] if isinstance(v, str) else Value(v, JSONField())
        for k, v in data.items()
    }
    Account.objects.update(**raw)
    out = io.StringIO()
    error = raised(CommandError, call_command, "eon_audit", "secrets_app", stdout=out)
    server = Account.objects.get().server
    return out.getvalue() + error + ("" if isinstance(server, dict) else repr(server))


ENTRANCES = [
    *(check, update, serializer, post, patch, json_patch, browsable_api, body, query),
    *(eon_form, model_form, eon_model_form, narrow_model_form, admin, try_it, full_clean, audit),
]


@pytest.mark.parametrize("enter", ENTRANCES, ids=lambda each: each.__name__)
def test_no_secret_comes_out(enter, admin_client, caplog, monkeypatch):
    monkeypatch.setattr("eon._registry._types", {**eon.registry, "signup": Signup})
    for name in ("", "eon", "eon_django", "django"):
        caplog.set_level(logging.DEBUG, name)
    leaks = []
    for name, data in FAILURES.items():
        Account.objects.all().delete()
        Account.objects.create(**stored())
        caplog.clear()
        output = enter(admin_client, Account.objects.get(), data)
        ours = [each for each in caplog.records if not each.name.startswith("django.template")]
        output += "".join(map(caplog.handler.format, ours))
        leaks += [(name, secret) for secret in (SENT, STORED) if secret[:-2] in output]
    assert leaks == []
