import io
import json
from datetime import date

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

import eon
from tests.models.models_app.eon_types import Euros
from tests.models.models_app.models import Basket, Client, Device, Item, Memo, Visit

pytestmark = pytest.mark.django_db

LONDON = "+442079460018"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def audit(*arguments, stderr=None):
    out, status = io.StringIO(), 0
    try:
        call_command("eon_audit", *arguments, stdout=out, stderr=stderr or io.StringIO())
    except CommandError as error:
        status = error.returncode
    return status, out.getvalue()


def findings(*labels):
    status, text = audit(*labels, "--format=json")
    found = [(each["key"], each["path"], each["code"]) for each in json.loads(text)]
    assert status == int(bool(found))
    return found


def test_sound_rows_give_no_findings():
    Client.objects.create(country="GB", phone=LONDON, credit=1250)
    Basket.objects.create(total=1, colour="red")
    assert findings("models_app") == []
    assert audit("models_app.Client") == (0, "No findings in 1 row.\n")


def test_decls_validators_and_documents_are_audited_once_each(plant):
    client = Client.objects.create(country="SE", phone="1", iban="GB00")
    visit = Visit.objects.create(start=date(2026, 1, 1), end=date(2026, 3, 1))
    device = Device.objects.create(config={"n": 1})
    plant(device, "config", {"n": 101, "tags": [1]})
    plant(device, "spare", {"n": 101})
    assert findings("models_app.Client") == [
        (client.pk, "iban", "invalid"),
        (client.pk, "phone", "invalid"),
    ]
    assert findings("models_app.Visit", "models_app.Device") == [
        (visit.pk, "end", "too_long"),
        (device.pk, "config.n", "max_value"),
        (device.pk, "config.tags[0]", "invalid"),
        (device.pk, "spare.n", "max_value"),
    ]


def test_a_child_reports_only_what_its_parent_does_not():
    row = Client.objects.create(name="ada", country="SE", phone="1")
    both = [(row.pk, "phone", "invalid"), (row.pk, "name", "invalid")]
    assert findings("models_app") == both
    assert sorted(findings("models_app.NamedClient")) == sorted(both)


def test_text_has_key_path_and_message(plant):
    row = plant(Device.objects.create(config={"n": 1}), "config", {"n": 101})
    assert audit() == (1, f"models_app.Device {row.pk}: config.n: Must be at most 100.\n")


def test_what_is_stored_is_judged_as_a_value(monkeypatch):
    class WholeEuros(Euros):
        def validate(self, term, params):
            return term >= 1 or self.fail("min_value")

    row = Client.objects.create(credit=50)
    monkeypatch.setattr(Client, "eon_decl", {"credit": eon.as_type(WholeEuros)})
    assert findings("models_app.Client") == [(row.pk, "credit", "min_value")]


def test_it_only_reads_and_does_so_in_batches():
    basket = Basket.objects.create(currency="JPY", total=1)
    Item.objects.bulk_create(Item(basket=basket, price=n / 2) for n in range(1200))
    with CaptureQueriesContext(connection) as queries:
        assert len(findings("models_app.Item")) == 600
    assert len(queries) < 6
    assert all(each["sql"].startswith("SELECT") and "LIMIT" in each["sql"] for each in queries)


def test_progress_is_shown_only_on_a_terminal():
    Device.objects.create(config={"n": 1})
    terminal, pipe = Terminal(), io.StringIO()
    audit("models_app.Device", stderr=terminal)
    audit("models_app.Device", stderr=pipe)
    assert "models_app.Device: 1 of 1 rows" in terminal.getvalue()
    assert pipe.getvalue() == ""


def test_a_column_that_needs_context_is_named_and_the_rest_is_checked():
    row, stderr = Memo.objects.create(currency="ZZZ", signature="x"), io.StringIO()
    assert f"Memo {row.pk}: currency" in audit("models_app.Memo", stderr=stderr)[1]
    assert "Memo.signature was not checked: it needs 'user'" in stderr.getvalue()


@pytest.mark.parametrize("label", ["nowhere", "models_app.Nothing", "a.b.c"])
def test_an_unknown_label_is_no_finding(label):
    assert audit(label) == (2, "")
