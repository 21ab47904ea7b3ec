from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import pytest

import eon
from eon import Context, Ref
from eon.adapters import ABSENT, FAILED, Binding, Whole, describe
from eon.types import Choice, Date, Integer, ListOf, Optional, SetOf, String
from eon.world import Amount, Currency, Phone, PostalCode
from tests.core.samples import Cents, Range, Small, codes, issues


class Line(eon.Rec):
    parameters = ["currency"]
    fields = {"price": Amount(min=0), "n": Range(hi=Context("most"))}


class Stay(eon.Rec):
    fields = {"end": Date(min=Ref("start")), "start": Date, "fee": Optional(Cents, default=1)}

    def validate(self, value, params):
        return value.get("fee") != 1300


ORDER = eon.as_type({"lines": ListOf(Line), "currency": Currency, "phone": Optional(Phone | None)})


def test_outside_siblings_supply_parameters():
    assert Binding(Phone, siblings={"country": "gb"}).read("020 7946 0018") == "+442079460018"
    assert issues(Binding(Phone, siblings={"country": FAILED}).read, "x") == []
    assert codes(Binding(PostalCode, siblings={"country": None}).read, "1") == {
        "": "missing_parameter"
    }
    with pytest.raises(eon.DeclError):
        Binding(PostalCode).read("1")


def test_a_changed_outside_sibling_has_stored_fields_checked_again():
    binding = Binding({"code": PostalCode}, siblings={"country": "GB"})
    assert binding.update({"code": "11455"}, {}) == {"code": "11455"}
    assert codes(binding.update, {"code": "11455"}, {}, old_siblings={"country": "SE"}) == {
        "code": "invalid"
    }


def test_adopt_leaves_a_valid_value_alone():
    assert [Binding(Cents).adopt(each) for each in (12, "12")] == [12, 1200]


def test_adopt_does_not_convert_a_value_again_when_it_breaks_a_rule():
    class AtLeastOneEuro(Cents):
        def validate(self, term, params):
            return term >= 100

    assert codes(Binding(AtLeastOneEuro).adopt, 50) == {"": "invalid"}


def test_adopt_goes_part_by_part():
    spec = {"fee": Cents, "days": SetOf(Date), "either": ListOf(String(pattern="x") | Cents)}
    mixed = {"fee": 12, "days": {"2026-01-01"}, "either": [5, "5"]}
    value = Binding(spec).adopt(mixed)
    assert value == {"fee": 12, "days": {date(2026, 1, 1)}, "either": [5, 500]}
    assert Binding(spec).adopt(value) is value


def test_a_whole_record_replaces_the_stored_one():
    binding = Binding({"p": {"a": Optional(Integer), "b": Integer}})
    assert binding.update({"p": {"a": 1, "b": 2}}, {"p": Whole(b=2)}) == {"p": {"b": 2}}
    assert codes(binding.update, {"p": {"b": 2}}, Whole()) == {"p": "required"}


def test_the_description_of_a_recursive_type_is_finite():
    @eon.register
    class AdaptersFork(eon.Rec):
        fields = {"left": Optional("adapters_fork"), "right": Optional("adapters_fork")}

    left = describe(AdaptersFork).fields["left"]
    assert left.fields["right"].fields["left"] is left


def test_dump_takes_objects_and_flawed_values():
    lines = (SimpleNamespace(price=price, n=None) for price in (Decimal(-1), "2"))
    assert Binding(ORDER).dump(SimpleNamespace(lines=lines, currency="EUR")) == {
        "lines": [{"price": "-1.00", "n": None}, {"price": "2.00", "n": None}],
        "currency": "EUR",
    }
    assert codes(Binding(ORDER).dump, SimpleNamespace(lines=[])) == {"currency": "required"}


def test_dump_treats_the_first_object_of_a_class_like_the_rest():
    before = eon.configure(unwrap=lambda method: method())
    try:
        binding = Binding(ListOf({"n": Integer, "note": Optional(String)}))
        rows = [SimpleNamespace(n=1), SimpleNamespace(n=lambda: 2, note=lambda: "a")]
        assert binding.dump(rows * 2) == [{"n": 1}, {"n": 2, "note": "a"}] * 2
        assert codes(binding.dump, [SimpleNamespace()]) == {"[0].n": "required"}
    finally:
        eon.configure(**before)


def test_a_trace_tells_what_each_part_received():
    term = {"currency": "jpy", "lines": [{"price": 1, "n": 1}, {"price": 1, "n": 9}]}
    trace = Binding(ORDER, context={"most": 5}).trace(term)
    params = {visit.path: visit.params for visit in trace.visits}
    assert params["lines", 1, "price"]["currency"] == "JPY"
    assert params["lines", 1, "n"] == {"lo": 0, "hi": 5}
    assert (trace.value, [issue.path for issue in trace.issues]) == (ABSENT, [("lines", 1, "n")])


def test_fields_are_checked_in_order_and_see_what_was_put():
    check = Binding(Stay).fields()
    assert check.order == ["start", "end", "fee"]
    check.check("start", "2026-01-01")
    check.put("start", date(2026, 6, 1))
    assert codes(check.check, "end", "2026-02-01") == {"": "min_value"}
    assert check.check("fee") == 100
    assert issues(check.finish) == []


def test_fields_over_a_stored_object_end_with_the_rule():
    check = Binding(Stay).fields(stored=SimpleNamespace(start=date.min, end=date.max))
    assert [check.check(key) for key in check.order] == [date.min, date.max, ABSENT]
    check.check("fee", 13)
    assert codes(check.finish) == {"": "invalid"}
    assert codes(check.unknown, {"x": 1}) == {"x": "unknown_key"}


def test_a_description_says_where_each_parameter_comes_from():
    order = describe(ORDER)
    lines, phone = order.fields["lines"], order.fields["phone"]

    def sources(description):
        return {s.param.name: (s.kind, s.detail) for s in description.sources}

    assert order.order == ["currency", "lines", "phone"]
    assert lines.depends_on == {"currency": ["currency"]}
    assert sources(lines.element) == {"currency": ("sibling", "currency")}
    assert sources(lines.element.fields["n"]) == {"lo": ("default", 0), "hi": ("context", "most")}
    price = sources(lines.element.fields["price"])
    assert (price["min"], price["currency"]) == (("explicit", 0), ("parameter", "currency"))
    assert sources(phone) == {"country": ("open", "country")}
    assert (phone.type, phone.optional, phone.nullable, phone.widget) == (
        Phone(),
        True,
        True,
        "tel",
    )
    assert (order.needs, order.context) == ({"country": False}, {"most": True})
    assert {Line, Amount, Phone} <= set(order.types())


def test_an_alias_goes_by_its_own_name():
    small = describe(Small)
    assert (small.type, small.target.name, small.params["hi"]) == (Small(), "range", 5)
    assert small.types() == [Small, Range]


@pytest.mark.parametrize(
    ("spec", "term"),
    [
        (Integer, ABSENT),
        (Optional(Integer | None), None),
        (String(blank=True), ""),
        (String(blank=True) | None, None),
        (Choice(["", "a"]), ""),
        (PostalCode, ABSENT),
    ],
)
def test_what_an_empty_form_value_means(spec, term):
    assert describe(spec).empty_term is term
