"""Speed never changes a verdict: with and without its fields, a serializer does the same."""

from types import SimpleNamespace
from unittest import mock

import pytest
from django.test import override_settings
from hypothesis import given, settings
from hypothesis import strategies as st
from rest_framework import serializers

import eon
from eon.adapters import Binding
from eon.types import Any, Boolean, Choice, Integer, ListOf, Optional, String
from eon_django.rest import EonField, EonModelSerializer, EonSerializer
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


def touched(serializer):
    assert serializer.fields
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
        fast, ordinary = serializer_class(row), serializer_class(row)
        assert ordinary.fields
        assert list(fast.data.items()) == list(ordinary.data.items())
        assert "fields" not in vars(fast)
    assert fast.data["price"] == "0.5"
