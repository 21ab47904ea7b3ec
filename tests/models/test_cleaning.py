from datetime import date, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.exceptions import ImproperlyConfigured, ValidationError

import eon
from eon.types import Integer
from eon.world import Iban, PostalCode
from eon_django.models import EonValidator
from tests.models.models_app.eon_types import Euros
from tests.models.models_app.models import Basket, Client, Item, Memo, NamedClient, Visit

pytestmark = pytest.mark.django_db

LONDON = "+442079460018"


def codes(row, **options):
    try:
        row.full_clean(**options)
    except ValidationError as error:
        return {name: [each.code for each in errors] for name, errors in error.error_dict.items()}
    return {}


def test_the_type_runs_before_the_length_of_the_column():
    row = Client(country=" gb ", phone="(020) 7946 - 0018", postal_code="sw1a1aa")
    assert codes(row) == {}
    assert (row.country, row.phone) == ("GB", LONDON)


def test_the_column_judges_the_converted_value():
    Client.objects.create(country="GB", phone=LONDON)
    row = Client(country="GB", phone="020 7946 0018", credit="100.01")
    assert codes(row) == {"phone": ["unique"], "credit": ["max_value"]}


def test_a_failed_sibling_is_reported_alone():
    assert codes(Client(country="ZZ", phone="1" * 20, postal_code="?")) == {
        "country": ["invalid_choice"]
    }


def test_a_skipped_column_is_kept_away_from_the_database():
    Client.objects.create(country="GB", phone="1")
    assert codes(Client(country="ZZ", phone="1")) == {"country": ["invalid_choice"]}


def test_a_failed_ordinary_column_is_reported_alone():
    assert codes(Basket(currency="EURO", total="x")) == {"currency": ["max_length"]}


@pytest.mark.parametrize(("given", "cents"), [(12, 12), ("12", 1200), ("12.50", 1250)])
def test_nothing_is_converted_twice(given, cents):
    row = Client(country="GB", phone=LONDON, credit=given)
    row.full_clean()
    row.full_clean()
    assert row.credit == cents


def test_a_value_that_a_stricter_type_refuses_is_not_read_as_a_term(monkeypatch):
    class WholeEuros(Euros):
        def validate(self, term, params):
            return term >= 1 or self.fail("min_value")

    monkeypatch.setattr(Client, "eon_decl", {"credit": WholeEuros})
    assert codes(Client(country="GB", phone=LONDON, credit=50)) == {"credit": ["min_value"]}


def test_an_excluded_column_is_a_parameter_and_is_not_checked():
    row = Client(country="GB", phone="020 7946 0018", postal_code="?")
    assert codes(row, exclude=["country", "postal_code"]) == {}
    assert (row.phone, row.postal_code) == (LONDON, "?")


def test_blank_columns_may_be_empty_and_take_the_default_of_an_optional():
    row = Basket(total="1", pairs="")
    assert codes(row) == {}
    assert (row.colour, row.size, row.pairs, row.due) == ("", 3, None, None)


def test_other_columns_may_not():
    assert codes(Client(country="GB")) == {"phone": ["blank"]}
    assert codes(Basket()) == {"total": ["null"]}


def test_an_enum_member_is_stored_as_its_value():
    row = Basket(total=1, colour=" red ")
    row.full_clean()
    row.save()
    assert Basket.objects.get().colour == "red"


def test_a_ref_reaches_through_a_foreign_key():
    basket = Basket.objects.create(currency="JPY", total=1)
    assert codes(Item(basket=basket, price="1.50")) == {"price": ["max_decimal_places"]}
    assert codes(Item(price="1.50")) == {"basket": ["null"]}


def test_a_rec_brings_its_rule():
    assert codes(Visit(start="2026-01-01", end="2026-03-01")) == {"end": ["too_long"]}
    assert codes(Visit(start="2026-01-02", end="2026-01-01")) == {"end": ["min_value"]}


def test_a_rule_that_asks_for_a_blank_column_has_no_verdict():
    assert codes(Visit(start=date(2026, 1, 1))) == {}


def test_a_rule_s_issue_at_an_excluded_column_belongs_to_no_field():
    row = Visit(start=date(2026, 1, 1), end=date(2026, 3, 1))
    assert codes(row, exclude=["end"]) == {"__all__": ["too_long"]}


def test_a_subclass_extends_the_decl():
    assert codes(NamedClient(name="ada", country="ZZ", phone=LONDON)) == {
        "name": ["invalid"],
        "country": ["invalid_choice"],
    }
    assert codes(Client(name="ada", country="GB", phone=LONDON)) == {}


def test_context_comes_from_the_instance_and_a_db_default_is_a_parameter():
    row = Memo(signature="bo", fee=Decimal("0.5"))
    with pytest.raises(eon.DeclError, match="user"):
        row.full_clean()
    row.get_eon_context = lambda: {"user": SimpleNamespace(username="ada")}
    assert codes(row) == {"signature": ["invalid"], "fee": ["max_decimal_places"]}


def test_without_time_zones_a_moment_is_naive_and_local(settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Berlin"
    row = Basket(total=1, due="2026-01-01T11:00:00Z")
    row.full_clean()
    row.full_clean()
    assert row.due == datetime(2026, 1, 1, 12)


def test_save_does_not_clean_ordinary_columns():
    assert Client.objects.create(country="zz").country == "zz"


def test_a_key_that_names_no_column_is_the_programmer_s_error(monkeypatch):
    monkeypatch.setattr(Client, "eon_decl", {"fone": Integer})
    with pytest.raises(ImproperlyConfigured, match=r"Client\.eon_decl has the key 'fone'"):
        Client().full_clean()


def test_a_validator_judges_and_never_converts():
    row = Client(country="GB", phone=LONDON, iban="GB82 WEST 1234 5698 7654 32")
    assert codes(row) == {}
    assert row.iban == "GB82 WEST 1234 5698 7654 32"
    row.iban = "GB00"
    assert codes(row) == {"iban": ["invalid"]}


def test_a_validator_gives_each_issue_with_its_path():
    with pytest.raises(ValidationError) as caught:
        EonValidator({"a": Integer(max=1), "b": Euros})({"a": 2})
    assert [error.code for error in caught.value.error_list] == ["max_value", "required"]
    assert caught.value.messages[0] == "a: Must be at most 1."


def test_a_validator_that_needs_a_sibling_points_to_eon_decl():
    with pytest.raises(ImproperlyConfigured, match="eon_decl"):
        EonValidator(PostalCode)("12345")


def test_validators_compare_by_type():
    rebuilt = EonValidator(**EonValidator(Iban).deconstruct()[2])
    assert {EonValidator(Iban), EonValidator("iban"), rebuilt} == {rebuilt}
    assert EonValidator(Integer(min=1)) != EonValidator(Integer(min=2))
