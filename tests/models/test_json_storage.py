"""What is in the attribute is what gets stored, and the reverse."""

import json
import pickle
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core import serializers as fixtures
from django.core.exceptions import FieldError, ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.template import Context, Template
from rest_framework import serializers

from eon_django.models import Unchecked
from eon_django.rest import EonModelSerializer
from tests.models.models_app.models import Deal, Gadget, Listing

pytestmark = pytest.mark.django_db

TERMS = {"fee": "5.00", "days": 30}
FORMATS = ["json", "jsonl", "xml", "yaml", "python"]


class DealSerializer(EonModelSerializer):
    class Meta:
        model = Deal
        fields = ["terms"]


class StockDealSerializer(serializers.ModelSerializer):
    class Meta:
        model = Deal
        fields = ["terms"]


@pytest.fixture
def old(plant):
    return lambda document: plant(Deal.objects.create(terms=TERMS), "terms", document)


@pytest.fixture(params=[DealSerializer, StockDealSerializer])
def patch(request):
    def patch(row, changes):
        serializer = request.param(row, {"terms": changes}, partial=True)
        if serializer.is_valid():
            serializer.save()
        return serializer.errors.get("terms")

    return patch


def reloaded(row, format):
    fixture = fixtures.serialize(format, [row])
    with transaction.atomic():
        type(row).objects.all().delete()
        (loaded,) = fixtures.deserialize(format, fixture)
        loaded.save()
    return loaded.object


# Saving


@pytest.mark.parametrize("create", [Deal.save, lambda row: Deal.objects.bulk_create([row])])
def test_the_instance_holds_what_was_written(create, stored):
    row = Deal(terms={"fee": "5"}, ticket={})
    create(row)
    first = stored(row, "ticket")
    assert (row.terms, str(row.ticket["id"])) == ({"fee": Decimal(5), "days": 30}, first["id"])
    row.save()
    assert stored(row, "ticket") == first


def test_saving_leaves_the_caller_s_own_data_alone(old):
    ticket, line = {}, {"sku": "a"}
    one, other = (Deal.objects.create(terms=TERMS, ticket=ticket) for _ in range(2))
    row = old(TERMS | {"lines": []})
    row.terms["lines"].append(line)
    row.save()
    assert one.ticket != other.ticket
    assert (ticket, line) == ({}, {"sku": "a"})


@pytest.mark.parametrize(
    "save", [Deal.save, lambda row: Deal.objects.bulk_update([row], ["terms"])]
)
def test_a_loaded_document_can_be_edited_across_saves(save, old, stored):
    row = old(TERMS | {"lines": []})
    terms, lines = row.terms, row.terms["lines"]
    for sku in "ab":
        terms["fee"] = "6"
        lines.append({"sku": sku})
        save(row)
    assert terms == row.terms == Deal.objects.get().terms
    assert stored(row, "terms")["lines"] == [{"sku": "a", "n": 1}, {"sku": "b", "n": 1}]


@pytest.mark.parametrize(
    ("key", "before", "value", "after"),
    [("owner", "mcdonald", "McDonald", "McDonald"), ("rate", "1.5", Decimal("1.500"), "1.500")],
)
def test_an_edit_to_an_equal_value_is_saved(key, before, value, after, old, stored):
    row = old(TERMS | {key: before})
    row.terms[key] = value
    row.save()
    assert stored(row, "terms")[key] == after


def test_an_absent_key_set_to_its_default_is_saved(old, stored):
    row = old({"fee": "5.00"})
    row.terms["days"] = 30
    row.save()
    assert stored(row, "terms") == TERMS


def test_an_old_document_gains_its_defaults_and_is_otherwise_kept(old, stored):
    row = old({"fee": 5, "days": 91, "lines": [{"sku": " a "}]})
    row.save()
    assert stored(row, "terms") == {"fee": 5, "days": 91, "lines": [{"sku": " a ", "n": 1}]}
    assert Deal.objects.filter(terms=row.terms).exists()


@pytest.mark.parametrize("seat", [1, 10])
def test_an_old_document_keeps_the_id_that_it_was_loaded_with(seat, plant, stored):
    row = plant(Deal.objects.create(terms=TERMS), "ticket", {"seat": seat})
    row.save()
    assert stored(row, "ticket") == {"id": str(row.ticket["id"]), "seat": seat}
    row.ticket["seat"] = 11
    with pytest.raises(ValidationError), transaction.atomic():
        row.save()


def test_a_row_pickled_by_the_first_release_opens(stored):
    Deal.objects.create(terms=TERMS)
    terms = pickle.loads(
        b"ccopy_reg\n_reconstructor\n(ceon_django.models._loaded\n_Dict\nc__builtin__\ndict\n"
        b"(dVfee\ncdecimal\nDecimal\n(V5.00\ntRsVdays\nI91\nstR(dV_origin\nccopy_reg\n"
        b"_reconstructor\n(ceon_django.models._loaded\nOrigin\nc__builtin__\ntuple\n"
        b"(cdjango.db.models.fields\n_load_field\n(Vmodels_app\nVDeal\nVterms\ntR"
        b'V{"fee": "5.00", "days": 91}\nttRsb.'
    )
    row = Deal.objects.create(terms=terms)
    assert stored(row, "terms") == {"fee": "5.00", "days": 91}
    terms["days"] = "7"
    row.save()
    assert row.terms == {"fee": Decimal(5), "days": 7}


# Fixtures


@pytest.mark.parametrize("format", FORMATS)
def test_a_lone_value_comes_back_equal_from_a_fixture(format):
    seen = datetime(2026, 1, 1, 1, 2, 3, 456789, UTC)
    row = Listing.objects.create(share=Decimal("0.25"), cost=Decimal("1.50"), dozens=12, seen=seen)
    before = Listing.objects.values().get()
    assert model_to_dict(reloaded(row, format)) == before == Listing.objects.values().get()
    assert before["share"] == Decimal("0.25")


@pytest.mark.parametrize("format", FORMATS)
def test_a_document_that_looks_like_a_value_stays_a_document(format, plant, stored):
    row = plant(Listing.objects.create(), "dozens", 24)
    assert reloaded(row, format).dozens == row.dozens == Unchecked(24)
    assert stored(row, "dozens") == 24


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("document", [TERMS | {"days": 91}, {"gone": 1}, "text"])
def test_an_invalid_document_loads_from_a_fixture(format, document, old, stored):
    assert stored(reloaded(old(document), format), "terms") == document


@pytest.mark.parametrize("price", [1250, "12.50"])
def test_a_fixture_may_hold_a_bare_value_or_the_document(price):
    fixture = json.dumps([{"model": "models_app.gadget", "pk": 1, "fields": {"price": price}}])
    next(fixtures.deserialize("json", fixture)).save()
    assert Gadget.objects.get().price == 1250


@pytest.mark.parametrize("document", [TERMS | {"days": 91}, {"gone": 1}, "text", 5, []])
def test_an_invalid_document_from_elsewhere_is_refused(document):
    class Serializer(serializers.Serializer):
        terms = serializers.ModelField(Deal._meta.get_field("terms"))

    assert not Serializer(data={"terms": document}).is_valid()
    valid = Serializer(data={"terms": {"fee": 5, "price": 12}})
    assert valid.is_valid()
    assert Deal.objects.create(**valid.validated_data).terms["price"] == 1200


# Looking a document up


def test_a_lookup_reads_a_document_as_saving_does():
    made = [Deal.objects.get_or_create(terms={"fee": "5"})[1] for _ in range(2)]
    assert made == [True, False]
    assert Deal.objects.filter(terms__in=[{"fee": 5}, {"fee": "junk"}]).count() == 1
    assert not Deal.objects.exclude(terms={"days": "30", "fee": 5}).exists()


def test_a_lookup_that_could_never_match_raises():
    with pytest.raises(FieldError, match="different each time"):
        Deal.objects.get_or_create(terms=TERMS, ticket={})


# Partial updates


def test_without_time_zones_a_moment_is_patched_against_a_stored_one(settings, patch, stored):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Berlin"
    Deal.objects.create(terms=TERMS | {"window": {"at": datetime(2026, 1, 1, 12)}})
    row = Deal.objects.get()
    assert (
        patch(row, {"window": {"end": "2026-01-01T11:30"}})["window"]["end"][0].code == "min_value"
    )
    assert patch(row, {"window": {"end": "2026-01-01T12:30"}}) is None
    window = {"at": "2026-01-01T11:00:00Z", "end": "2026-01-01T11:30:00Z"}
    assert stored(row, "terms")["window"] == window


def test_null_removes_a_stored_key_that_is_no_longer_known(old, patch, stored):
    window = {"at": "2026-01-01T11:00:00Z"}
    row = old(TERMS | {"gone": 1, "price": "12.50", "window": window | {"zone": "UTC"}})
    errors = patch(row, {"days": 7, "typo": None})
    assert "Send null to remove it" in errors["gone"][0]
    assert "Send null to remove it" in errors["window"]["zone"][0]
    assert (errors["gone"][0].code, errors["typo"]) == ("unknown_key", ["Unknown key."])
    assert list(patch(row, {"gone": None})) == ["window"]
    assert patch(row, {"days": 7, "gone": None, "window": {"zone": None}}) is None
    assert stored(row, "terms") == TERMS | {"days": 7, "price": "12.50", "window": window}


def test_an_unchecked_document_explains_itself(old):
    terms = old(TERMS | {"gone": "hunter2"}).terms
    for use in (
        lambda: terms["fee"],
        lambda: terms.__setitem__("fee", 1),
        lambda: terms.get("fee"),
    ):
        with pytest.raises(
            (TypeError, AttributeError), match=r"gone: unknown_key.*\.raw"
        ) as caught:
            use()
        assert "hunter2" not in str(caught.value)
    assert Template("{{ t.fee }}|{{ t.raw.fee }}").render(Context({"t": terms})) == "|5.00"
