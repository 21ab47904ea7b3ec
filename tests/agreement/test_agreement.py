"""The promise: declared once, a rule gives one verdict, value and code at every entrance."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import eon
from tests.agreement import entrances
from tests.agreement.agreement_app.models import Booking, Stay

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.agreement.entrances")]

# A form can send only text. Empty text, and the locale's own formats, are meant to differ.
TERMS = {
    "phone": ["020 7946 0018", "+44 (0) 20 - 7946 - 0018", "030 23125000", "1"],
    "postal_code": ["sw1a 1aa", "10115", "?"],
    "country": ["GB", " gb ", "DE", "ZZ"],
    "name": ["Ada", "  Grace  ", "Root", "Barbara", "a\0"],
    "email": ["ada@example.com", " ada@bücher.example ", "ada"],
    "price": ["19.90", "20", "1.234", "1e2", "-1", "1e999999999", "NaN"],
    "currency": ["GBP", "jpy", "KWD", "pounds"],
    "deposit": ["12", "0.12", "0.001"],
    "end": ["2027-03-05", " 2027-03-01 ", "2027-02-28", "2027-02-30"],
    "start": ["2027-03-01", "2027-03-06", "soon"],
    "arrival": ["2027-03-01T18:00:00Z", "2027-03-01 19:00+01:00", "2027-03-01 25:00"],
    "children": ["0", "2", "4", "-1", "1.5", "9" * 5000],
    "guests": ["2", " 3 ", "3.0", "10"],
    "room": ["double", "single", " single", "suite"],
    "breakfast": ["true", "false", "on", "0", "no", "perhaps"],
    "note": ["ok", " ok ", "long"],
}
GOOD = {key: terms[0] for key, terms in TERMS.items()}

changes = st.lists(
    st.sampled_from([(key, term) for key, terms in TERMS.items() for term in terms[1:]]),
    max_size=4,
).map(dict)
with_fixtures = settings(
    suppress_health_check=list(HealthCheck), max_examples=settings().max_examples // 3
)


def assert_all_agree(data, admin_client):
    expected = entrances.by_eon(lambda: eon.check_obj(data, Stay))
    found = entrances.verdicts(data, admin_client)
    assert {name: verdict for name, verdict in found.items() if verdict != expected} == {}, (
        expected[1]
    )
    return expected[0]


@pytest.mark.parametrize("key", TERMS)
def test_every_term_of_a_field(key, admin_client):
    kinds = {assert_all_agree(GOOD | {key: term}, admin_client) for term in TERMS[key]}
    assert kinds == {"value", "codes"}


@with_fixtures
@given(changes=changes)
def test_terms_in_combination(changes, admin_client):
    assert_all_agree(GOOD | changes, admin_client)


@with_fixtures
@given(changes=changes, format=st.sampled_from(["json", "multipart"]))
def test_patch_agrees_with_update(changes, format):
    stored = Stay().check(GOOD)
    row = Booking.objects.create(**stored)
    expected = entrances.by_eon(lambda: Stay().update(stored, changes))
    assert entrances.by_model_api(changes, format, row.pk) == expected


def test_without_time_zones_a_moment_that_has_no_local_time_is_refused(settings, admin_client):
    forever = GOOD | {"arrival": "9999-12-31T23:59:59Z"}
    assert Stay().check(forever)["arrival"].year == 9999
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Berlin"
    assert assert_all_agree(forever, admin_client) == "codes"
