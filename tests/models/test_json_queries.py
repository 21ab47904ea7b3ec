"""Comparing and ordering by a key goes by the key's type, or raises."""

import operator
import pickle
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest
from django.core.exceptions import FieldError, ValidationError
from django.db import connection, transaction
from django.db.models import (
    Avg,
    CheckConstraint,
    Count,
    DecimalField,
    Exists,
    F,
    JSONField,
    Max,
    Min,
    OuterRef,
    Q,
    Subquery,
    Sum,
    Value,
    Window,
)
from django.db.models.fields.json import KT, KeyTransform
from django.db.models.functions import Cast, Coalesce, Greatest, JSONObject, Rank
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.models.models_app.models import Colour, Listing

pytestmark = pytest.mark.django_db

NOON = datetime(2026, 3, 4, 12, tzinfo=UTC)
# Three values of each key, in ascending order. Most sort otherwise as text.
ASCENDING = {
    "price": [Decimal(9), Decimal("50.0"), Decimal(100)],
    "fee": [Decimal(-10), Decimal(-9), Decimal("0.5")],
    "amount": [Decimal(9), Decimal(50), Decimal(100)],
    "count": [9, 2**70, 2**70 + 1],
    "ratio": [1e-7, 0.1 + 0.2, 1e22],
    "either": [9, Decimal("50.5"), 100],
    "day": [date(999, 1, 1), date(2024, 2, 29), date(2026, 1, 1)],
    "at": [NOON, NOON + timedelta(microseconds=1), NOON + timedelta(seconds=1)],
    "opens": [time(9), time(9, 0, 0, 500), time(10)],
    "lasts": [timedelta(hours=-2), timedelta(hours=9), timedelta(days=1, microseconds=1)],
    "euros": [900, 5000, 10_000],
    "share": [Decimal("0.09"), Decimal("0.5"), Decimal(1)],
    "label": ["a", "b", "c"],
}
JUNK = ["n/a", "", "2026-02-30", "25:00", "P", "1e99999", None, True, [], {"a": 1}]
OPERATORS = {
    "exact": operator.eq,
    "gt": operator.gt,
    "gte": operator.ge,
    "lt": operator.lt,
    "lte": operator.le,
}


def names(rows):
    return "".join(row.name for row in rows)


def found(*args, **lookups):
    return names(Listing.objects.filter(*args, **lookups).order_by("name"))


def create(**sales):
    for name, sale in sales.items():
        Listing.objects.create(name=name, sale=sale)


@pytest.fixture
def rows():
    """The rows a, b and c, made in another order."""
    for index in (1, 2, 0):
        sale = {key: values[index] for key, values in ASCENDING.items()}
        price = sale["price"]
        sale |= {
            "currency": "EUR",
            "lines": [{"price": Decimal(1)}, {"price": price}],
            "pair": ("x", price),
            "payment": {"kind": "card", "fee": price},
            "rates": {"2026": price},
        }
        Listing.objects.create(name="abc"[index], sale=sale, cost=price, limit=50, since=NOON)


@pytest.fixture
def junk(plant):
    for each in JUNK:
        keys = [key for key in ASCENDING if not (key == "label" and isinstance(each, str))]
        plant(Listing.objects.create(name="j"), "sale", dict.fromkeys(keys, each))


@pytest.mark.parametrize("key", ASCENDING)
def test_a_key_compares_by_value_and_junk_does_not_match(key, rows, junk):
    low, middle, high = ASCENDING[key]
    expected = {"exact": "b", "gt": "c", "gte": "bc", "lt": "a", "lte": "ab"}
    assert {name: found(**{f"sale__{key}__{name}": middle}) for name in expected} == expected
    assert found(**{f"sale__{key}__in": iter([low, high, None])}) == "ac"
    assert found(**{f"sale__{key}__in": []}) == ""
    assert found(**{f"sale__{key}__range": (low, middle)}) == "ab"


@pytest.mark.parametrize("key", ASCENDING)
def test_a_key_orders_by_value_whether_or_not_it_is_selected(key, rows, junk):
    name = f"sale__{key}"
    for query in [
        Listing.objects.values("name").order_by(name),
        Listing.objects.values("name", name).order_by(name),
        Listing.objects.values("name", name).distinct().order_by(name),
        Listing.objects.values("name", name).annotate(n=Count("pk")).order_by(name),
        Listing.objects.values("name", key=F(name)).order_by("key"),
        Listing.objects.values("name").alias(key=F(name)).order_by(F("key").asc(nulls_last=True)),
        Listing.objects.values("name", name).order_by(f"-{name}").reverse(),
    ]:
        assert "".join(row["name"] for row in query).replace("j", "") == "abc"


@pytest.mark.parametrize(
    "path",
    [
        "sale__lines__1__price",
        "sale__pair__1",
        "sale__payment__fee",
        "sale__rates__2026",
        "sale__lines__-1__price",
        "cost",
    ],
)
def test_a_nested_key_and_a_lone_value_go_by_their_type(path, rows):
    assert names(Listing.objects.order_by(path)) == "abc"
    assert names(Listing.objects.order_by(f"-{path}")) == "cba"
    if "-1" not in path or connection.vendor != "sqlite":
        assert found(**{f"{path}__gte": 50}) == "bc"
        assert found(**{path: "50.00"}) == "b"
        assert Listing.objects.order_by(path).values_list("name", path)[0][0] == "a"


def test_values_and_copies_of_a_key_stay_json_data(rows, plant):
    plant(Listing.objects.create(), "sale", {"price": "n/a"})
    prices = Listing.objects.order_by(F("sale__price").asc(nulls_last=True))
    shown = prices.values_list(
        JSONObject(p="sale__day"), "sale__day", Coalesce("sale__n", "sale__at")
    )
    assert shown[0] == ({"p": "0999-01-01"}, "0999-01-01", "2026-03-04T12:00:00Z")
    assert list(prices.values_list("sale__price", flat=True))[3] == "n/a"
    assert list(prices.values_list(KT("sale__price"), flat=True)) == ["9", "50.0", "100", "n/a"]


def test_equal_values_in_two_spellings_are_a_tie():
    create(b={"price": "5.0"}, a={"price": "5.00"}, c={"price": "5"})
    ordered = Listing.objects.values_list("name", "sale__price").order_by("sale__price", "name")
    assert [name for name, _price in ordered] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("lookup", "given", "expected"),
    [
        ("count", Decimal(9), "a"),
        ("count__lte", Decimal("9.5"), "a"),
        ("count__lt", Decimal(9), ""),
        ("count__gt", -5000, "abc"),
        ("count", "9", "a"),
        ("count", "nine", ""),
        ("price", 50.0, "b"),
        ("price__in", ["9.00", "junk"], "a"),
        ("fee__gt", Decimal("0.499"), "c"),
        ("at", NOON.astimezone(timezone(timedelta(hours=2))), "a"),
        ("at__gt", "2026-03-04T13:00:00+01:00", "bc"),
        ("at__lt", date(2026, 3, 5), "abc"),
        ("day__gte", "2024-02-29", "bc"),
        ("day__year", 2024, "b"),
        ("at__date", date(2026, 3, 4), "abc"),
        ("lasts", "09:00:00", "b"),
        ("euros", "50", "b"),
        ("euros__lt", "50.001", "ab"),
        ("euros__gt", -1, "abc"),
        ("share__gte", "50", "bc"),
        ("share__lt", Decimal(2), "abc"),
        ("label", " b ", "b"),
    ],
)
def test_a_key_takes_a_value_or_a_term_within_its_rules_or_not(lookup, given, expected, rows):
    assert found(**{f"sale__{lookup}": given}) == expected


def test_a_bound_that_is_not_of_the_type_is_refused():
    with pytest.raises(ValidationError, match="Must be a number"):
        Listing.objects.filter(sale__price__gte="cheap")


def test_types_without_an_order_compare_for_equality():
    create(a={"version": (1, 9), "colour": Colour.RED, "even": 2}, b={"version": (1, 10)})
    assert found(sale__version=(1, 10)) == found(sale__version__in=["01.10"]) == "b"
    assert found(sale__colour=Colour.RED) == found(sale__colour__in=["red"]) == "a"
    assert found(sale__even=Decimal(2)) == found(sale__even__range=(Decimal(1), 10)) == "a"


def test_old_spellings_match_as_they_load(plant):
    old = {"price": 50, "count": "7", "at": "2026-03-04T14:00:00+02:00", "lasts": "P1DT02H00M00S"}
    sale = plant(Listing.objects.create(name="a"), "sale", old | {"end": "2026-03-04 12:00"}).sale
    assert found(**{f"sale__{key}": value for key, value in sale.items()}) == "a"


def test_null_is_found_as_json_and_kept_by_exclude():
    create(a={"price": 5}, b={"price": None}, c={"price": 6}, d={})
    assert (found(sale__price=None), found(sale__price__isnull=True)) == ("b", "d")
    assert found(~Q(sale__price=5)) == "bc"


def test_a_key_compares_with_keys_columns_and_subqueries(rows, junk):
    assert found(sale__price__gt=F("limit")) == found(limit__lt=F("sale__price")) == "c"
    assert found(sale__price=F("sale__amount")) == found(sale__price__gt=F("sale__fee")) == "abc"
    assert found(sale__price__range=(10, F("limit"))) == found(sale__price__in=[F("limit")]) == "b"
    assert found(sale__price__gt=F("sale__fee") * -2) == "bc"
    assert found(sale__at__gt=F("since")) == found(since__lt=F("sale__at")) == "bc"
    assert found(sale__at__gte=F("sale__day") + timedelta(days=100)) == "ab"
    assert found(name=F("sale__label")) == found(sale__label=F("name")) == "abc"
    assert found(sale__price__in=Listing.objects.values("limit")) == "b"
    assert found(sale__price__in=Listing.objects.values("sale__amount")) == "abc"
    assert found(Exists(Listing.objects.filter(sale__price__gt=OuterRef("sale__price")))) == "ab"
    dearest = Listing.objects.exclude(name="j").order_by("-sale__price").values("sale__price")
    assert found(sale__price=Subquery(dearest[:1])) == found(sale__price=dearest[:1]) == "c"


def test_aggregates_and_arithmetic_take_values(rows, junk):
    keys = [key for key in ASCENDING if key != "count"]
    for function, index in ((Min, 0), (Max, 2)):
        result = Listing.objects.aggregate(**{f"_{key}": function(f"sale__{key}") for key in keys})
        assert result == {f"_{key}": ASCENDING[key][index] for key in keys}
    totals = Listing.objects.aggregate(
        price=Sum("sale__price"), mean=Avg("sale__price"), euros=Sum("sale__euros"), c=Sum("cost")
    )
    assert totals == {"price": 159, "mean": 53, "euros": 15_900, "c": 159}
    dear = Sum("sale__price", filter=Q(sale__price__gte=50))
    assert Listing.objects.aggregate(n=dear) == {"n": 150}
    assert Listing.objects.annotate(p=F("sale__price")).aggregate(n=Max("p")) == {"n": 100}
    assert Listing.objects.order_by("name")[:2].aggregate(n=Max("sale__price")) == {"n": 50}
    assert Listing.objects.aggregate(n=Sum("sale__lasts"))["n"] == timedelta(1, 7 * 3600, 1)
    computed = Listing.objects.exclude(name="j").values_list(
        F("sale__price") / 2,
        Greatest("sale__price", "limit"),
        Window(Rank(), order_by="-sale__price"),
        "sale__price__value",
    )
    assert list(computed.order_by("name")) == [(4.5, 50, 3, 9), (25, 50, 2, 50), (50, 100, 1, 100)]


def test_an_expression_that_passes_a_key_on_compares_by_value(rows):
    query = Listing.objects.annotate(paid=Coalesce("sale__price", "sale__fee"))
    assert names(query.filter(paid__gte=50).order_by("paid")) == "bc"


@pytest.mark.parametrize(
    ("query", "mend"),
    [
        (lambda rows: rows.order_by("sale__version"), "Cast"),
        (lambda rows: rows.values("sale__version").order_by("sale__version"), "Cast"),
        (lambda rows: rows.filter(sale__version__gt=(1, 9)), "Cast"),
        (lambda rows: rows.filter(sale__minor__gt=5), "Cast"),
        (lambda rows: rows.aggregate(Max("sale__version")), "Cast"),
        (lambda rows: rows.filter(sale__minor=Decimal(5)), "as it is stored"),
        (lambda rows: rows.filter(sale__minor=500), "as it is stored"),
        (lambda rows: rows.filter(sale__price__gt=F("sale__day")), "Cannot compare"),
        (lambda rows: rows.filter(sale__price__gt=F("name")), "Cannot compare"),
        (lambda rows: rows.order_by(Coalesce("sale__price", "sale__fee")), "price__value"),
        (lambda rows: rows.aggregate(n=Max(Coalesce("sale__price", "sale__fee"))), "price__value"),
        (lambda rows: rows.filter(limit__in=rows.values("sale__price")), "price__value"),
        (lambda rows: rows.annotate(p=F("sale__price"))[:2].aggregate(Max("p")), "price__value"),
        (
            lambda rows: rows.annotate(p=F("sale__price"))[:2].aggregate(
                n=Max("p", output_field=DecimalField())
            ),
            "price__value",
        ),
        (
            lambda rows: (
                rows.values("sale__price").union(rows.values("sale__fee")).order_by("sale__price")
            ),
            "price__value",
        ),
    ],
)
def test_what_cannot_be_answered_right_raises_and_names_the_mend(query, mend):
    with pytest.raises(FieldError, match=mend):
        list(query(Listing.objects.all()))


def test_the_mends_work(rows):
    assert names(Listing.objects.order_by(Coalesce("sale__price__value", "limit"))) == "abc"
    exact = DecimalField(max_digits=9, decimal_places=2)
    assert names(Listing.objects.order_by(Cast(KT("sale__price"), exact))) == "abc"


def test_a_key_mixes_with_stock_json_expressions(rows):
    first = Listing.objects.order_by("name").values_list(
        Coalesce(Value("x", JSONField()), "sale__day"), Coalesce("sale", "sale__day")
    )[0]
    assert (first[0], first[1]["day"]) == ("x", date(999, 1, 1))
    by_hand = Listing.objects.alias(payment=KeyTransform("payment", "sale"))
    assert names(by_hand.filter(payment__fee__gte=50).order_by(F("payment__fee"))) == "bc"


def test_a_lone_value_is_aggregated_in_a_subquery(rows):
    total = Listing.objects.filter(limit=OuterRef("limit")).values("limit").annotate(n=Max("cost"))
    assert found(cost=Subquery(total.values("n")[:1])) == "c"


def test_a_constraint_is_validated_by_value():
    constraint = CheckConstraint(condition=Q(sale__price__gte=50), name="dear")
    constraint.validate(Listing, Listing(sale={"price": Decimal(100)}))
    with pytest.raises(ValidationError):
        constraint.validate(Listing, Listing(sale={"price": Decimal(9)}))


def test_distinct_on_agrees_with_the_ordering(rows):
    if not connection.features.can_distinct_on_fields:
        pytest.skip("The database has no DISTINCT ON.")
    assert names(Listing.objects.order_by("sale__price").distinct("sale__price")) == "abc"


def test_containment_spells_a_piece_as_it_is_stored(rows):
    if not connection.features.supports_json_field_contains:
        pytest.skip("The database has no containment.")
    assert found(sale__contains={"fee": -9, "euros": 5000}) == "b"
    assert found(sale__lines__contains=[{"price": 9}]) == "a"


def test_a_query_survives_pickling(rows):
    query = Listing.objects.all()
    query.query = pickle.loads(pickle.dumps(query.filter(sale__price__in=[9, 50]).query))
    assert names(query.order_by("-sale__price")) == "ba"


def test_without_time_zones_a_key_compares_with_local_times(settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Berlin"
    create(a={"at": "2026-10-25T00:45:00Z"}, b={"at": "2026-10-25T01:15:00Z"})  # 02:45, then 02:15
    assert names(Listing.objects.order_by("sale__at")) == "ab"
    assert found(sale__at=datetime(2026, 10, 25, 2, 15, fold=1)) == "b"
    assert Listing.objects.aggregate(n=Count("sale__at__value"))["n"] == 2


VALUES = {
    "price": st.decimals(-(10**30), 10**30, places=20) | st.decimals(-2, 2, places=1),
    "count": st.integers(-1000, 10**25),
    "ratio": st.floats(allow_nan=False, allow_infinity=False),
    "day": st.dates(),
    "at": st.datetimes(timezones=st.just(UTC)),
    "opens": st.times(),
    "lasts": st.timedeltas(),
}


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from(list(VALUES)), st.data())
def test_the_database_compares_as_python_does(key, data):
    values = data.draw(st.lists(VALUES[key], min_size=2, max_size=5))
    with transaction.atomic():
        create(**{str(index): {key: value} for index, value in enumerate(values)})
        ordered = Listing.objects.order_by(f"sale__{key}")
        assert [row.sale[key] for row in ordered] == sorted(values)
        selected = ordered.values_list("sale", f"sale__{key}")
        assert [sale[key] for sale, _data in selected] == sorted(values)
        for name, holds in OPERATORS.items():
            expected = [str(i) for i, value in enumerate(values) if holds(value, values[0])]
            assert found(**{f"sale__{key}__{name}": values[0]}) == "".join(expected)
        transaction.set_rollback(True)
