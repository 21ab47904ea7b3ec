"""Rules about a change, in the operations of a type."""

from datetime import date

import pytest

import eon
from eon import Stored
from eon.adapters import Binding, Whole
from eon.rules import Check, Immutable, NotPast
from eon.types import Date, Integer, ListOf, MapOf, Optional, String, Tagged, TupleOf
from tests.rules.records import faults, record

FIELDS = {"currency": String, "status": Optional(String), "n": Optional(Integer)}
ORDER = record(FIELDS, Immutable("currency", when={Stored("status"): "paid"}))
PAID = {"currency": "EUR", "status": "paid"}
PAST = date(2001, 1, 1)


def replacing(path, value):
    return [{"op": "replace", "path": path, "value": value}]


def test_a_change_is_judged_against_the_old_value():
    assert faults(ORDER.check, PAID) == []
    assert faults(ORDER.update, PAID, {"currency": " EUR", "status": "open"}) == []
    assert faults(ORDER.update, PAID, {"currency": "USD", "status": "open"}) == [
        "currency immutable"
    ]
    assert faults(ORDER.update, {"currency": "EUR"}, {"currency": "USD", "status": "paid"}) == []
    assert faults(ORDER.update, PAID, Whole(currency="USD")) == ["currency immutable"]
    assert faults(ORDER.patch, PAID, replacing("/currency", "USD")) == ["currency immutable"]
    assert faults(Binding(ORDER).update, PAID, {"currency": "USD"}) == ["currency immutable"]


def test_it_runs_beside_other_failures_and_before_validate():
    both = ["n invalid", "currency immutable"]
    assert faults(ORDER.update, PAID, {"currency": "USD", "n": "x"}) == both
    assert faults(ORDER.patch, PAID, replacing("", {"currency": "USD", "n": "x"})) == both
    assert faults(ORDER.update, PAID, {"currency": 1}) == ["currency invalid"]
    rec = record(FIELDS, Immutable("currency"), validate=lambda self, value, params: False)
    assert faults(rec.update, PAID, {"currency": "USD"}) == ["currency immutable"]


def test_only_input_is_held_to_it():
    rec = record({"day": Date, "n": Optional(Integer)}, NotPast("day"))
    old = {"day": PAST}
    assert faults(rec.check, old) == faults(eon.check_term, old, rec) == ["day past"]
    assert faults(rec.read, "json-doc", {"day": "2001-01-01"}) == ["day past"]
    assert rec.test(old)
    assert rec.read_trusted("json-doc", rec.write("json-doc", old)) == old
    assert faults(rec.update, old, {"day": "2001-01-01", "n": 1}) == []
    assert faults(rec.patch, old, [{"op": "add", "path": "/n", "value": 1}]) == []
    assert faults(rec.update, old, {"day": "2001-01-02"}) == ["day past"]
    new = {"day": date(2999, 1, 1)}
    assert rec.revert(new, rec.diff(old, new)) == old


def test_stored_is_none_on_create_and_the_rule_runs_only_for_what_it_reads():
    rec = record(FIELDS, Check(lambda n, before=0: n > before, args={"before": Stored("n")}))
    assert faults(rec.check, {"currency": "EUR", "n": 0}) == ["invalid"]
    assert faults(rec.update, {"currency": "EUR", "n": 3}, {"n": 3}) == ["invalid"]
    assert faults(rec.update, {"currency": "EUR", "n": 3}, {"currency": "USD"}) == []


def test_clearing_or_replacing_a_record_changes_each_of_its_fields():
    outer = eon.as_type({"o": ORDER | None})
    assert faults(outer.update, {"o": PAID}, {"o": None}) == ["o.currency immutable"]
    assert faults(outer.update, {"o": None}, {"o": PAID}) == []
    assert faults(outer.update, {"o": PAID}, {"o": {"currency": "X"}}) == ["o.currency immutable"]
    tagged = Tagged("type", {"order": ORDER, "gift": FIELDS})
    old, new = {"type": "order", **PAID}, {"type": "gift", **PAID}
    assert faults(tagged.update, old, new) == ["currency immutable"]
    assert faults(tagged.update, new, old) == []


def test_it_never_chooses_an_alternative():
    either = record({"day": Date}, NotPast("day")) | {"day": String}
    assert faults(either.check, {"day": "2001-01-01"}) == ["day past"]
    assert either.check({"day": "soon"}) == {"day": "soon"}


def test_a_dynamic_record_may_have_one_or_choose_one():
    def decl(self, term, params):
        return {"a": Integer(max=9), "o": Optional(ORDER), "day": Optional(Date)}

    rec = record({}, Immutable("a"), NotPast("day"), decl=decl)
    assert faults(rec.check, {"a": "x", "day": PAST}) == ["a invalid", "day past"]
    changes = {"a": 2, "o": {"currency": "USD"}}
    assert faults(rec.update, {"a": 1, "o": PAID}, changes) == [
        "o.currency immutable",
        "a immutable",
    ]


def test_an_item_of_a_tuple_has_an_old_value():
    pair = TupleOf(ORDER, Integer)
    assert faults(pair.update, (PAID, 1), [{"currency": "USD"}, 1]) == ["[0].currency immutable"]


@pytest.mark.parametrize(
    ("spec", "term"),
    [
        (ListOf(ORDER), []),
        (MapOf(String, {"o": ORDER}), {}),
        (ListOf(record({}, decl=lambda self, term, params: {"o": ORDER})), [{"o": PAID}]),
    ],
)
def test_inside_a_list_or_map_it_is_a_decl_error(spec, term):
    with pytest.raises(eon.DeclError, match="no old value"):
        spec.check(term)
