import copy
import pickle
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core import serializers
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import Case, F, JSONField, OuterRef, Subquery, Value, When
from django.db.models.fields.json import KT, KeyTransform
from django.db.models.functions import Coalesce

from eon_django.models import EonJSONField, Unchecked
from tests.models.models_app.eon_types import Config, Euros
from tests.models.models_app.models import Colour, Device, Gadget

pytestmark = pytest.mark.django_db

VALUE = {"n": 1, "label": "Åsa", "day": date(2026, 3, 4), "rate": Decimal("19.90"), "price": 1250}
DOCUMENT = {"n": 1, "label": "Åsa", "day": "2026-03-04", "rate": "19.90", "price": "12.50"}
# The first three no longer fit; the next breaks a rule; the last is only spelled untidily.
LEGACY = [{}, None, {"n": 1, "gone": True}, {"n": 101}, {"n": "7", "label": " a "}]


@pytest.fixture
def device():
    return Device.objects.get(pk=Device.objects.create(config=VALUE).pk)


def by_save(row, config):
    row.config = config
    row.save()


def by_update(row, config):
    Device.objects.update(config=config)


def by_bulk_update(row, config):
    row.config = config
    Device.objects.bulk_update([row], ["config"])


def by_upsert(row, config):
    rows = [Device(pk=row.pk, config=config)]
    Device.objects.bulk_create(
        rows, update_conflicts=True, update_fields=["config"], unique_fields=["id"]
    )


def by_case(row, config):
    then = Value(config, Device._meta.get_field("config"))
    Device.objects.update(config=Case(When(pk=row.pk, then=then), default=F("config")))


def by_update_or_create(row, config):
    Device.objects.update_or_create(pk=row.pk, defaults={"config": config})


every_write = pytest.mark.parametrize(
    "write", [by_save, by_update, by_bulk_update, by_upsert, by_case, by_update_or_create]
)


@every_write
def test_a_value_is_stored_as_its_document(write, stored):
    row = Device.objects.create(config={"n": 0})
    write(row, VALUE)
    assert stored(row) == DOCUMENT
    assert Device.objects.get().config == VALUE


@every_write
@pytest.mark.parametrize("config", [{"n": "x"}, {"n": 101}, {}, [], "", None, Unchecked({})])
def test_an_invalid_document_is_refused(write, config, device, stored):
    with pytest.raises(ValidationError) as caught, transaction.atomic():
        write(device, config)
    assert list(caught.value.message_dict) == ["config"]
    assert stored(device) == DOCUMENT


@every_write
@pytest.mark.parametrize("change", ["x", True])
def test_an_invalid_change_in_place_is_refused(write, change, device, stored):
    device.config["n"] = change
    with pytest.raises(ValidationError, match="n: Must be a whole number"), transaction.atomic():
        write(device, device.config)
    assert stored(device) == DOCUMENT


def test_one_invalid_row_stops_a_whole_bulk_create():
    rows = [Device(config={"n": 1}), Device(config={"n": "x"})]
    with pytest.raises(ValidationError), transaction.atomic():
        Device.objects.bulk_create(rows, batch_size=1)
    assert not Device.objects.exists()


def test_a_term_put_into_a_value_does_not_convert_the_rest_again(device, stored):
    device.config["day"] = "2027-01-01"
    device.save()
    assert stored(device) == {**DOCUMENT, "day": "2027-01-01"}


def test_a_value_that_a_stricter_type_refuses_is_not_converted_again(plant, device, monkeypatch):
    row = plant(device, "config", {"n": 1, "price": "0.50"})
    monkeypatch.setattr(Euros, "validate", lambda self, term, params: term >= 1)
    row.config["n"] = 2
    with pytest.raises(ValidationError, match="price"), transaction.atomic():
        row.save()


def test_a_change_deep_inside_is_saved(plant, device, stored):
    row = plant(device, "config", {"n": 1, "tags": ["a"]})
    row.config["tags"].append("b")
    row.save()
    assert stored(row) == {"n": 1, "tags": ["a", "b"]}


@every_write
@pytest.mark.parametrize("document", LEGACY)
def test_an_unchanged_document_is_saved_as_it_was(write, document, plant, device, stored):
    row = plant(device, "config", document)
    write(row, row.config)
    assert stored(row) == document


@pytest.mark.parametrize("document", LEGACY)
@pytest.mark.parametrize(
    "carry",
    [
        copy.deepcopy,
        lambda row: pickle.loads(pickle.dumps(row)),
        lambda row: Device.objects.defer("config").get(),
        lambda row: row.refresh_from_db() or row,
        lambda row: Device.objects.raw(f"SELECT * FROM {Device._meta.db_table}")[0],
    ],
)
def test_a_row_remembers_its_document_however_it_arrived(carry, document, plant, device, stored):
    first = plant(device, "config", document)
    row = carry(first)
    assert row.config == first.config
    row.name = "new"
    row.save()
    assert stored(row) == document
    assert row.delete()[0] == 1


def test_changing_one_loaded_copy_leaves_another_unchanged(plant, device, stored):
    row, other = plant(device, "config", {"n": 101, "tags": []}), Device.objects.get()
    other.config["tags"].append("x")
    row.save()
    assert stored(row) == {"n": 101, "tags": []}
    with pytest.raises(ValidationError, match="at most 100"), transaction.atomic():
        other.save()


def test_a_document_that_no_longer_fits_is_unchecked(plant, device):
    config = plant(device, "config", {}).config
    assert isinstance(config, Unchecked)
    assert config.raw == {}
    assert [(issue.path, issue.code) for issue in config.issues] == [(("n",), "required")]


def test_an_unchecked_document_is_repaired_through_its_raw_data(plant, device, stored):
    row = plant(device, "config", {"price": "12.50"})
    row.config.raw["label"] = "a"
    with pytest.raises(ValidationError), transaction.atomic():
        row.save()
    row.config.raw["n"] = 1
    row.save()
    assert stored(row) == {"n": 1, "label": "a", "price": "12.50"}


def test_loading_survives_a_broken_callback(device, monkeypatch, caplog):
    monkeypatch.setattr(Euros, "convert", lambda *args: undefined)  # noqa: F821
    assert Device.objects.get().config == Unchecked(DOCUMENT)
    assert "Device.config" in caplog.text


def test_a_scalar_that_breaks_a_rule_is_unchecked_and_kept(plant, stored):
    row = plant(Gadget.objects.create(), "count", 10)
    assert row.count == Unchecked(10)
    row.save()
    assert stored(row, "count") == 10


def test_none_is_sql_null_if_the_column_allows_and_else_json_null(stored):
    row = Gadget.objects.create(price=None, day=None)
    assert (stored(row, "price"), stored(row, "day")) == ("NULL", None)
    Gadget.objects.bulk_update([row], ["price", "day"])
    assert (stored(row, "price"), stored(row, "day")) == ("NULL", None)
    assert Gadget.objects.filter(price__isnull=True, day__isnull=False).values_list(
        "day"
    ).get() == (None,)


def test_an_expression_is_left_to_the_database(device, stored):
    Device.objects.update(spare=F("config"), config=Value(None, JSONField()))
    assert (stored(device), stored(device, "spare")) == (None, DOCUMENT)


def test_key_lookups_see_the_document(device):
    for lookup in [
        {"config__n": 1},
        {"config__n__gte": 1},
        {"config__n__in": [1, 2]},
        {"config__price": "12.50"},
        {"config__day": "2026-03-04"},
        {"config__day": date(2026, 3, 4)},
        {"config__label__startswith": "Å"},
        {"config__has_key": "rate"},
        {"config__tags__isnull": True},
        {"config": VALUE},
        {"config": device.config},
    ]:
        assert Device.objects.filter(**lookup).count() == 1, lookup
    assert not Device.objects.filter(config__n=2).exists()


def test_containment_takes_a_part_of_a_document(device):
    if not connection.features.supports_json_field_contains:
        pytest.skip("The database has no containment.")
    assert Device.objects.filter(config__contains={"price": "12.50"}).exists()


def test_a_key_is_json_data_in_any_expression(device):
    key = Device.objects.filter(pk=OuterRef("pk")).values("config__day")
    row = Device.objects.values(
        "config__n",
        "config__tags",
        f=F("config__day"),
        text=KT("config__day"),
        direct=KeyTransform("day", "config"),
        inner=Subquery(key),
        first=Coalesce("config__tags", "config__day"),
    ).get()
    days = dict.fromkeys(["f", "text", "direct", "inner", "first"], "2026-03-04")
    assert row == {"config__n": 1, "config__tags": None, **days}


def test_the_whole_column_is_a_value_in_any_expression(device):
    Device.objects.update(parent=device)
    whole = Device.objects.filter(pk=OuterRef("pk")).values("config")
    row = Device.objects.values_list(
        "config", "parent__config", F("config"), Subquery(whole), Coalesce("spare", "config")
    ).get()
    assert row == (VALUE,) * 5


def test_defaults_are_values(stored):
    row = Gadget.objects.create()
    row.refresh_from_db()
    assert row.config["price"] == 1250
    assert row.stock == {"n": 2, "rate": Decimal("1.50"), "price": 5}
    assert stored(row, "stock") == {"n": 2, "rate": "1.50", "price": "0.05"}


@pytest.mark.parametrize("format", ["json", "jsonl", "xml", "python"])
def test_fixtures_give_equal_rows(format, plant, device, stored):
    legacy = [plant(Device.objects.create(config=VALUE), "config", each) for each in LEGACY]
    moments = [datetime(2026, 1, 1, 1, 2, 3, 456789, UTC)]
    Gadget.objects.create(price=1250, day=date(2026, 1, 2), colours={Colour.RED}, moments=moments)
    Gadget.objects.create(count=3)

    def tables():
        return [list(model.objects.order_by("pk").values()) for model in (Device, Gadget)]

    before = tables()
    fixture = serializers.serialize(format, [*Device.objects.all(), *Gadget.objects.all()])
    Device.objects.all().delete()
    Gadget.objects.all().delete()
    for each in serializers.deserialize(format, fixture):
        each.save()
    assert tables() == before
    assert [stored(row) for row in (device, *legacy)] == [DOCUMENT, *LEGACY]


def test_without_time_zones_moments_are_naive_and_local(settings, stored):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Berlin"
    row = Gadget.objects.create(moments=[datetime(2026, 1, 1, 12)])
    assert stored(row, "moments") == ["2026-01-01T11:00:00Z"]
    assert Gadget.objects.get().moments == [datetime(2026, 1, 1, 12)]


def test_full_clean_reads_a_term_once():
    row = Device(config=DOCUMENT)
    row.full_clean()
    row.full_clean()
    assert row.config == VALUE


@pytest.mark.parametrize("empty", [{}, [], ""])
def test_full_clean_checks_an_empty_document_in_a_blank_column(empty):
    with pytest.raises(ValidationError) as caught:
        Device(config=VALUE, spare=empty).full_clean()
    assert list(caught.value.message_dict) == ["spare"]


def test_full_clean_reports_a_legacy_document(plant, device):
    with pytest.raises(ValidationError) as caught:
        plant(device, "config", {}).full_clean()
    assert [error.code for error in caught.value.error_dict["config"]] == ["required"]


def test_an_encoder_is_refused():
    with pytest.raises(TypeError, match="takes no encoder"):
        EonJSONField(Config, encoder=object)
