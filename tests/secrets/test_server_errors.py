"""Input that passes for data, but that a page or a database cannot hold."""

from datetime import timedelta

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.db import connection

import eon
from eon_django.rest import EonModelSerializer
from tests.secrets.secrets_app.models import Wallet

LONE = "a\ud800"


@pytest.mark.urls("tests.secrets.urls")
@pytest.mark.parametrize("key", ["title", "place", "stock", LONE], ids=ascii)
@pytest.mark.parametrize(
    "term", [LONE, [LONE], {"city": LONE}, {LONE: 1}, {"$json": LONE}], ids=ascii
)
def test_the_browsable_api_shows_a_lone_surrogate(client, key, term):
    html = {"Accept": "text/html"}
    assert client.post("/notes/", {key: term}, "application/json", headers=html).status_code == 400


def test_a_message_that_quotes_a_lone_surrogate_can_be_encoded():
    class Echo(eon.Prim):
        def validate(self, term, params):
            raise eon.Invalid(f"Not {term}.")

    with pytest.raises(eon.CheckError, match=r"Not a\\ud800"):
        Echo().check(LONE)


class WalletSerializer(EonModelSerializer):
    class Meta:
        model = Wallet
        fields = "__all__"


@pytest.mark.skipif(connection.features.has_native_duration_field, reason="It holds any duration.")
@pytest.mark.parametrize(
    ("wait", "code"), [("P106751992D", "max_value"), ("-P106751992D", "min_value")]
)
def test_a_duration_that_a_database_cannot_hold_is_refused(wait, code):
    data = {"limit": 1, "spent": 1, "wait": wait}
    checked = WalletSerializer(data=data)
    assert not checked.is_valid()
    assert checked.errors["wait"][0].code == code
    assert forms.modelform_factory(Wallet, fields="__all__")(data).has_error("wait", code)
    with pytest.raises(ValidationError) as caught:
        Wallet(**data).full_clean()
    assert caught.value.error_dict["wait"][0].code == code


@pytest.mark.parametrize("sign", [1, -1])
def test_the_longest_duration_is_stored(db, sign):
    wait = sign * timedelta(microseconds=2**63 - 1)
    checked = WalletSerializer(data={"limit": 1, "spent": 1, "wait": wait})
    checked.is_valid(raise_exception=True)
    checked.save()
    assert Wallet.objects.get().wait == wait
