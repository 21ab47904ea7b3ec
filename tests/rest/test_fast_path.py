"""Speed never changes a verdict: generated code does what the walk through the fields does."""

from collections import Counter
from datetime import date
from random import Random
from types import SimpleNamespace
from unittest import mock

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.validators import MaxValueValidator
from django.db import models as db
from django.test import override_settings
from hypothesis import example, given, settings
from hypothesis import strategies as st
from rest_framework import serializers
from rest_framework.utils.serializer_helpers import BindingDict

import eon
from eon.adapters import Binding
from eon.rules import AtLeastOne, Check, Forbidden, Immutable, NotPast, Required, Same
from eon.types import Any, Boolean, Choice, Date, Integer, ListOf, Optional, String
from eon_django.models import EonModelMixin
from eon_django.rest import EonField, EonModelSerializer, EonSerializer
from tests.rest.random_serializers import SEEDS, model_with, refusing_hook, skipping_hook
from tests.rest.rest_app import models
from tests.rest.support import MinorUnits, checked, codes, refused, serializer_for


class Sale(eon.Rec):
    fields = {
        "hi": Integer(min=eon.Ref("lo")),
        "price": MinorUnits,
        "lo": Optional(Integer(min=0), default=1),
        "currency": Optional(Choice(["EUR", "JPY"])),
        "note": Optional(String(max_length=3) | None),
        "lines": ListOf({"n": Integer(max=eon.Ref("hi")), "gift": Optional(Boolean)}),
        "box": Optional({"w": Integer, "h": Optional(Integer(max=eon.Ref("w")), default=0)}),
    }

    def validate(self, value, params):
        if value["hi"] == 7:
            raise eon.Invalid("Not seven.", "seven", "hi")
        return value["price"] != 300


class Numbered(serializer_for(Sale, unknown="ignore")):
    id = serializers.IntegerField(read_only=True)
    extra = Optional(Any)


class Declared(EonSerializer):
    vars().update({key: eon.as_type(spec) for key, spec in Sale.fields.items()})
    id = EonField(Integer, read_only=True)
    note = EonField(String, required=False, allow_null=True, error_messages={"blank": "Say more."})
    secret = EonField(String, required=False, write_only=True)

    class Meta:
        unknown = "reject"


numbers = st.integers(0, 9)
junk = st.sampled_from([None, "", "x", "long", "1.5", -1, 99, True, [], [{}], {}, {"x": 1}])
PARTS = {
    "hi": st.integers(5, 9),
    "price": numbers.map(str) | st.just("1.5"),
    "lines": st.lists(st.fixed_dictionaries({"n": st.integers(0, 6)}), max_size=2),
    "lo": st.integers(0, 6),
    "currency": st.sampled_from(["EUR", "JPY"]),
    "note": st.sampled_from(["a", " b ", None]),
    "box": st.fixed_dictionaries({"w": numbers}, optional={"h": st.integers(0, 2)}),
}
REQUIRED = ["hi", "price", "lines"]
plausible = st.fixed_dictionaries(eon.pick(PARTS, REQUIRED), optional=eon.omit(PARTS, REQUIRED))
flaws = st.dictionaries(st.sampled_from([*PARTS, "id", "idd", "nte", "extra"]), junk, max_size=2)
documents = plausible | st.builds(
    lambda good, bad, gone: eon.omit(good | bad, gone),
    plausible,
    flaws,
    st.lists(st.sampled_from(REQUIRED), max_size=1),
)
changes = st.builds(
    lambda good, keys, bad: eon.pick(good, [key for key in keys if key in good]) | bad,
    plausible,
    st.sets(st.sampled_from(list(PARTS)), max_size=3),
    st.just({}) | st.just({"box": {"h": 3}}) | flaws,
)
classes = pytest.mark.parametrize("cls", [serializer_for(Sale), Numbered, Declared])


def value_of(document):
    try:
        return Sale().check(document)
    except eon.CheckError:
        return None


values = plausible.map(value_of).filter(bool)
STORED = value_of({"hi": 5, "price": "1", "lines": [], "box": {"w": 4}})


def touched(serializer):
    """Give a serializer DRF's own mapping of fields, for which there is no generated code."""
    one = getattr(serializer, "child", serializer)
    fields, one.fields = dict(one.fields), BindingDict(one)
    one.fields.fields = fields
    return serializer


def untouched(serializer):
    return serializer


def handed_out(serializer):
    assert all(serializer.fields.values())
    return serializer


def outcome(serializer):
    """Return what a client could tell apart, the order of keys included."""
    valid = serializer.is_valid()
    return valid, repr(serializer.errors), repr(serializer.validated_data), repr(serializer.data)


@classes
@given(documents)
def test_both_paths_give_the_same_values_and_errors(cls, document):
    assert outcome(cls(data=document)) == outcome(touched(cls(data=document)))


@classes
@given(values, changes | documents, st.booleans())
@example(STORED, {"lo": 6}, True)  # What is stored no longer fits.
@example(STORED, {"currency": "JPY"}, True)  # It is converted anew.
@example(STORED, {"box": {"h": 3}}, True)  # It is merged.
def test_both_paths_update_alike(cls, stored, sent, partial):
    one, other = (cls(stored, data=sent, partial=partial) for _ in range(2))
    assert outcome(one) == outcome(touched(other))


@classes
@given(values, st.sampled_from([{}, {"id": 1}, {"secret": "s"}, {"hi": None}]), st.booleans())
def test_both_paths_show_alike(cls, value, more, as_object):
    instance = SimpleNamespace(**value | more) if as_object else value | more
    assert repr(cls(instance).data) == repr(touched(cls(instance)).data)


@classes
@settings(max_examples=30)
@given(st.lists(values, max_size=3), st.booleans())
def test_both_paths_show_lists_alike(cls, rows, complete):
    rest = dict.fromkeys(["id", "extra", *Sale.fields]) if complete else {}
    rows = [SimpleNamespace(**rest | row) for row in rows]
    assert repr(cls(iter(rows), many=True).data) == repr([dict(touched(cls(r)).data) for r in rows])


def test_a_list_honours_overridden_to_representation():
    class Wrapped(serializer_for({"n": Integer})):
        def to_representation(self, instance):
            return [super().to_representation(instance)]

    assert Wrapped([SimpleNamespace(n=1)], many=True).data == [[{"n": 1}]]


@given(values, changes)
def test_patch_agrees_with_the_update_of_the_type(stored, sent):
    serializer = serializer_for(Sale)(stored, data=sent, partial=True)
    try:
        expected = Binding(Sale()).update(stored, sent)  # As data off the wire.
    except eon.CheckError as error:
        paths = {
            ".".join(map(str, each.path)) or "non_field_errors": each.code for each in error.issues
        }
        assert refused(serializer) == paths
    else:
        changed = {key: v for key, v in expected.items() if key in sent or v != stored[key]}
        assert checked(serializer) == changed


class Offset(eon.Prim):
    """It converts by a parameter, and has both shortcuts."""

    parameters = ["base"]

    def validate(self, term, params):
        return type(term) is int

    def convert(self, term, params):
        return term + params["base"]

    def dump(self, value, params):
        return value - params["base"]

    def shortcut(self, code):
        code.use("base")
        code.require("type({term}) is int and type({base}) is int")
        return "{term} + {base}"

    def dump_shortcut(self, code):
        code.use("base")
        code.require("type({term}) is int and type({base}) is int")
        return "{term} - {base}"


@pytest.mark.parametrize("prepare", [untouched, touched])
def test_shortcuts_check_and_convert_a_stored_value_under_its_new_parameters(prepare):
    cls = serializer_for({"base": Integer, "at": Offset, "top": Integer(min=eon.Ref("base"))})

    def patch(base):
        return prepare(cls({"base": 1, "at": 11, "top": 5}, data={"base": base}, partial=True))

    assert checked(patch(1)) == {"base": 1}
    assert checked(patch(5)) == {"base": 5, "at": 15}
    assert refused(patch(6)) == {"top": "min_value"}


GOOD = {"hi": 5, "price": "1", "lines": [], "note": None}


@classes
def test_the_fields_are_not_built(cls):
    serializer = cls(data=GOOD)
    assert checked(serializer)["price"] == 100
    assert serializer.data["price"] == "1"
    assert "fields" not in vars(serializer)


@pytest.mark.parametrize("arguments", [{}, {"partial": True, "context": {"a": 1}}, {"label": "x"}])
def test_a_new_serializer_has_the_attributes_of_a_stock_one(arguments):
    ours, theirs = (cls({}, data=GOOD, **arguments) for cls in (Declared, serializers.Serializer))
    counter = ["_creation_counter"]
    assert eon.omit(vars(ours), counter) == eon.omit(vars(theirs), counter)
    ours.error_messages["invalid"] = ours.style["rows"] = ours.context["b"] = "changed"
    assert "changed" not in repr(vars(Declared(data=GOOD)))


def test_the_constructor_of_a_mixin_runs():
    class Marking(serializers.Serializer):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.marked = True

    class Marked(Declared, Marking):
        pass

    assert Marked(data=GOOD).marked


def test_a_hook_is_noticed_whenever_it_is_added():
    cls = serializer_for(Sale)
    assert checked(cls(data=GOOD))["hi"] == 5
    with mock.patch.object(cls, "validate_hi", lambda self, hi: hi + 1, create=True):
        assert checked(cls(data=GOOD))["hi"] == 6
    serializer = cls(data=GOOD)
    serializer.validate_hi = lambda hi: hi + 3
    assert checked(serializer)["hi"] == 8


def test_overridden_get_fields_is_honoured():
    class Brief(serializer_for(Sale)):
        def get_fields(self):
            return eon.omit(super().get_fields(), ["lines"])

    serializer = Brief(data={**GOOD, "lines": "junk"})
    assert "lines" not in checked(serializer)
    assert "lines" not in Brief(value_of(GOOD)).data


@override_settings(EON={"MAX_ISSUES": 3})
def test_too_many_issues_are_cut_alike():
    data = {**GOOD, "lines": [{}] * 9, "note": ""}
    one, other = Declared(data=data), touched(Declared(data=data))
    assert outcome(one) == outcome(other)
    assert codes(one.errors)["note"] == "blank"


@pytest.mark.django_db
def test_a_model_serializer_shows_rows_alike_on_both_paths():
    guest = models.Guest.objects.create(name="Ada", phone="not a phone", postal_code="")
    bill = models.Bill.objects.create(guest=guest, number="1", currency="EUR", total=1250)
    item = models.Item.objects.create(bill=bill, price=50)
    for row in (guest, bill, item):
        meta = type("Meta", (), {"model": type(row), "fields": "__all__"})
        serializer_class = type("Rows", (EonModelSerializer,), {"Meta": meta})
        fast, ordinary = serializer_class(row), touched(serializer_class(row))
        assert list(fast.data.items()) == list(ordinary.data.items())
        assert "fields" not in vars(fast)
    assert fast.data["price"] == "0.5"


# Typed columns

calls = Counter()


class Counted(Integer):
    """It has no shortcut, and counts the terms that it is asked about."""

    def validate(self, term, params):
        calls[term] += 1
        return super().validate(term, params)


#: For each column: its class and arguments, its possible types, input, and stored values.
COLUMNS = {
    "hi": (
        (db.IntegerField, {"validators": [MaxValueValidator(8)]}),
        [Integer(min=eon.Ref("lo")), Counted(min=eon.Ref("lo")), Optional(Integer, default=7)],
        [5, 6, 7, 9, "6"],
        [5, 7],
    ),
    "price": ((db.IntegerField, {}), [MinorUnits, None], ["1", "2", "1.5"], [100, 150]),
    "lo": (
        (db.IntegerField, {}),
        [None, Integer(min=0), Optional(Integer, default=6), Integer | None],
        [0, 1, 4, 6, -1],
        [1, 6],
    ),
    "currency": (
        (db.CharField, {"max_length": 3, "choices": [("EUR", "Euro"), ("JPY", "Yen")]}),
        [None, String, Choice(["EUR", "JPY", "USD"])],
        ["EUR", "JPY", " EUR", "USD"],
        ["EUR", "JPY"],
    ),
    "note": (
        (db.CharField, {"max_length": 3}),
        [None, String(max_length=eon.Ref("hi")), String(blank=True), Optional(String, default="-")],
        ["a", "", " b ", "long", " "],
        ["a", "a long one"],
    ),
    "end": (
        (db.DateField, {}),
        [Date(min=eon.Ref("start")), Date(min=eon.Ref("start")) | None],
        ["2027-03-02", "2027-03-09", "2027-02-01"],
        [date(2027, 3, 2), date(2027, 3, 9)],
    ),
    "start": ((db.DateField, {}), [None, Date], ["2027-03-01", "2027-03-05"], [date(2027, 3, 1)]),
}


def counted(lo, hi):
    calls["rule"] += 1
    return lo != hi


RULES = [
    Required("note", when={"currency": "JPY"}),
    Forbidden("note", unless="lo"),
    AtLeastOne("lo", "end"),
    Immutable("currency"),
    Immutable("note", when={eon.Stored("lo"): 6}),
    NotPast("start"),
    Same("lo", "hi", when="pk"),
    Check(counted, at="hi"),
    Check(lambda note, start: note != "" and start.day < 5),
]


def typed_serializer(random):
    columns, decl, extra, body = {}, {}, {}, {}
    for name, ((cls, arguments), types, _terms, stored) in COLUMNS.items():
        options = [{}, {}, {"default": stored[-1]}, {"null": True, "blank": True}]
        options += [{"blank": True}] * (cls is db.CharField)
        columns[name] = cls(**arguments, **random.choice(options))
        if (spec := random.choice(types)) is not None:
            decl[name] = spec
        if random.random() < 0.15:
            extra[name] = random.choice([{"read_only": True}, {"write_only": True}])
        if random.random() < 0.15:
            hooks = [refusing_hook, skipping_hook, lambda self, value: None]
            hooks += [lambda self, value, other=stored[-1]: other] * 3
            body[f"validate_{name}"] = random.choice(hooks)
    fields = random.sample(list(COLUMNS), random.choice([5, 7, 7]))
    rules = random.sample(RULES, random.choice([0, 2, 4]))
    decl = decl if random.random() < 0.7 else None
    model = model_with(columns, EonModelMixin, eon_decl=decl, eon_rules=rules)
    body["Meta"] = type("Meta", (), {"model": model, "fields": fields, "extra_kwargs": extra})
    return type("TypedSerializer", (EonModelSerializer,), body)


@pytest.mark.filterwarnings("ignore:.*supplies a parameter, but has no value")
@pytest.mark.parametrize("seed", SEEDS)
def test_typed_columns_get_the_same_verdicts_on_both_paths(seed):
    cls = typed_serializer(random := Random(seed))
    for _ in range(40):
        row = cls.Meta.model(**{name: random.choice(each[3]) for name, each in COLUMNS.items()})
        row.pk, row._state.adding = 1, False
        if random.random() < 0.2:
            setattr(row, random.choice(list(COLUMNS)), None)
        instance, partial = random.choice([(None, False), (row, False), (row, True), (row, True)])
        data = {
            name: random.choice(
                each[2][: random.choice([1, 2, 9])] if random.random() < 0.95 else [None, "", "x"]
            )
            for name, each in COLUMNS.items()
            if random.random() < (0.25 if partial else 0.93)
        }
        results = []
        for prepare in (random.choice([untouched, untouched, handed_out]), touched):
            calls.clear()
            serializer = prepare(cls(instance, data=data, partial=partial))
            try:
                verdict = serializer.is_valid(), serializer.errors, serializer.validated_data
            except ImproperlyConfigured as error:  # A rule reads a column that nothing supplies.
                verdict = error
            shown = prepare(cls(row)).data
            results.append((repr((verdict, shown)), sum(calls.values())))
        (fast, fast_calls), (walked, walked_calls) = results
        assert fast == walked, (
            repr(cls()),
            cls.Meta.model.eon_rules,
            vars(row),
            data,
            instance is None,
            partial,
        )
        assert fast_calls <= walked_calls


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("data", [{"lo": 1, "hi": 5}, {"lo": 6, "hi": 5}, {"lo": 1, "hi": 9}])
def test_a_type_runs_once_whatever_is_refused(data, partial):
    columns = {name: COLUMNS[name][0][0](**COLUMNS[name][0][1]) for name in ("hi", "lo", "end")}
    model = model_with(columns, EonModelMixin, eon_decl={"hi": Counted(min=eon.Ref("lo"))})
    meta = type("Meta", (), {"model": model, "fields": "__all__"})
    calls.clear()
    cls = type("Rows", (EonModelSerializer,), {"Meta": meta})
    assert "end" in refused(cls(model(lo=0, hi=0), data=data | {"end": "x"}, partial=partial))
    assert calls == {data["hi"]: 1}


@pytest.mark.parametrize("prepare", [untouched, touched])
def test_a_hook_may_replace_a_later_field_with_a_type(prepare):
    class Answer(EonSerializer):
        limit = serializers.IntegerField()
        value = Integer()

        def validate_limit(self, limit):
            self.fields["value"] = EonField(Integer(max=eon.Ref("limit")))
            return limit

    assert refused(prepare(Answer(data={"limit": 1, "value": 2}))) == {"value": "max_value"}


def test_a_typed_field_may_get_another_name():
    serializer = Declared(data={**GOOD, "lo": 6, "top": 5})
    serializer.fields["hi"].field_name = "top"
    assert refused(serializer) == {"top": "min_value"}


def test_a_hook_may_run_a_typed_field_among_its_siblings():
    class Range(EonSerializer):
        lo = Integer()
        hi = Integer(min=eon.Ref("lo"))
        more = serializers.JSONField()

        def validate_more(self, more):
            return [self.fields["hi"].run_validation(each) for each in more]

    assert checked(Range(data={"lo": 2, "hi": 3, "more": ["4"]}))["more"] == [4]
    assert refused(Range(data={"lo": 2, "hi": 3, "more": [1]})) == {"more": "min_value"}


@pytest.mark.django_db
def test_a_list_fetches_the_rows_behind_its_parameters_at_once(django_assert_num_queries):
    class Items(EonModelSerializer):
        class Meta:
            model, fields = models.Item, ["price"]

    class Listed(Items):
        class Meta(Items.Meta):
            list_serializer_class = type("Own", (serializers.ListSerializer,), {})

    class Page(EonSerializer):
        items = Items(many=True)

    guest = models.Guest.objects.create(name="Ada")
    for number, currency in enumerate(["EUR", "JPY", "EUR"]):
        bill = models.Bill.objects.create(guest=guest, number=number, currency=currency, total=1)
        models.Item.objects.create(bill=bill, price=50)
    for show in (
        lambda rows: Items(rows, many=True).data,
        lambda rows: touched(Items(rows, many=True)).data,
        lambda rows: Listed(rows, many=True).data,
        lambda rows: Page({"items": rows}).data["items"],
    ):
        with django_assert_num_queries(2):
            shown = show(models.Item.objects.order_by("pk"))
        assert [row["price"] for row in shown] == ["0.5", "50", "0.5"]
