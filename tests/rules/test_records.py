"""Each rule and condition on a `Rec`, in every operation."""

import enum
from datetime import UTC, date, datetime, timedelta
from functools import partial
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

import eon
from eon import Context, Ref, Stored
from eon.adapters import ABSENT, Binding, Decl, Plan, RuleList, Rules, Sent, Walk
from eon.rules import (
    AllOrNone,
    AtLeastOne,
    AtMostOne,
    BelongsTo,
    Breach,
    Check,
    Different,
    ExactlyOne,
    Forbidden,
    Immutable,
    NotFuture,
    NotPast,
    Required,
    Rule,
    Same,
)
from eon.types import (
    Any,
    Boolean,
    Choice,
    Date,
    DateTime,
    Decimal,
    Integer,
    ListOf,
    Optional,
    String,
    Tagged,
)
from eon.world import Subdivision
from tests.rules.records import faults, messages, record

LOOSE = dict.fromkeys("abc", Optional(Any))
KIND = {"kind": Choice(["person", "company", "club"]), "vat": Optional(String)}


class Sending(Walk):
    def __init__(self, rec, term):
        super().__init__(Plan([Decl(rec, {})]))
        self.term, self.issues, self.creating = term, [], True

    def given(self, key):
        return Sent(self.term.get(key, ABSENT))

    def report(self, key, issues):
        self.issues += issues


def walked(rec, term):
    walk = Sending(rec, term)
    walk.run()
    if walk.issues:
        raise eon.CheckError(walk.issues)


def by_hand(rec, term):
    check = Binding(rec).fields()
    for key in check.order:
        check.check(key, term.get(key, ABSENT))
    check.finish()


def everywhere(rec, term):
    """Return the faults of a term that is its own value, on which all entry points agree."""
    found = faults(rec.check, term)
    for operation in (partial(rec.read, "json-doc"), partial(rec.write, "json-doc")):
        assert faults(operation, term) == found
    assert faults(walked, rec, term) == faults(by_hand, rec, term) == found
    assert faults(rec.patch, {}, [{"op": "replace", "path": "", "value": term}]) == found
    assert rec.test(term) == (not found)
    assert rec.read_trusted("json-doc", term) == term
    return found


@pytest.mark.parametrize(
    ("rule", "term", "expected"),
    [
        (Required("a", "b"), {"a": 1, "b": 0}, []),
        (Required("a", "b"), {}, ["a required", "b required"]),
        (Forbidden("a", "b"), {"c": 1}, []),
        (Forbidden("a", "b"), {"b": 0}, ["b forbidden"]),
        (AllOrNone("a", "b", "c"), {}, []),
        (AllOrNone("a", "b"), {"a": 1, "b": 1}, []),
        (AllOrNone("a", "b", "c"), {"b": 1}, ["a required", "c required"]),
        (AtLeastOne("a", "b"), {"a": 1, "b": 1}, []),
        (AtLeastOne("a", "b"), {"c": 1}, ["at_least_one"]),
        (AtMostOne("a", "b"), {}, []),
        (AtMostOne("a", "b", "c"), {"a": 1, "c": 1}, ["at_most_one"]),
        (ExactlyOne("a", "b"), {"b": 1}, []),
        (ExactlyOne("a", "b"), {}, ["at_least_one"]),
        (ExactlyOne("a", "b"), {"a": 1, "b": 1}, ["at_most_one"]),
        (Same("a", "b"), {"a": "x", "b": "x"}, []),
        (Same("a", "b"), {"a": ""}, []),
        (Same("a", "b"), {"b": "x"}, ["a mismatch"]),
        (Same("a", "b"), {"a": True, "b": 1}, ["a mismatch"]),
        (Different("a", "b"), {"a": "x", "b": "y"}, []),
        (Different("a", "b"), {"a": "", "b": ""}, []),
        (Different("a", "b"), {"a": [1], "b": [1]}, ["a not_different"]),
        (BelongsTo("a", "b"), {"b": 1}, []),
        (BelongsTo("a", "b"), {"a": {"b": 1}, "b": 1}, []),
        (BelongsTo("a", "b"), {"a": {"b": 1}}, ["a does_not_belong"]),
        (BelongsTo("a", "c.b"), {"a": [{"b": 1}, {"b": 1}], "c": {"b": 1}}, []),
        (BelongsTo("a", "b", via="x"), {"a": [{"x": 1}, {"x": 2}], "b": 1}, ["a does_not_belong"]),
        (Check(lambda a, b: a < b), {"a": 1, "b": 2}, []),
        (Check(lambda a, b: a < b), {"a": 2, "b": 2}, ["invalid"]),
        (Check(lambda a: None), {}, ["invalid"]),
        (Check(lambda a, *, b=5: a is None and b == 5), {"b": None}, []),
        (Required("a.x"), {"a": {"x": 1}}, []),
        (Required("a.title"), {"a": "text"}, ["a.title required"]),
        (Required("a.x"), {}, ["a.x required"]),
        (Required("a", at="c", code="mine"), {}, ["c mine"]),
        (Required("a", at=""), {}, ["required"]),
        (AtLeastOne("a", "b", at="a"), {}, ["a at_least_one"]),
    ],
    ids=repr,
)
def test_each_rule(rule, term, expected):
    assert everywhere(record(LOOSE, rule), term) == expected


@pytest.mark.parametrize(
    ("spec", "value", "is_given"),
    [
        *((Any, each, False) for each in (None, "", [], {})),
        *((Any, each, True) for each in (0, 0.0, " ", [None], False)),
        (Boolean, False, False),
        (Boolean, True, True),
        (Boolean | None, False, True),
        (Boolean | None, None, False),
    ],
)
def test_what_is_given(spec, value, is_given):
    rec = record({"a": Optional(spec)}, Required("a"))
    assert everywhere(rec, {"a": value}) == ([] if is_given else ["a required"])


@pytest.mark.parametrize(
    ("condition", "holds_for", "fails_for"),
    [
        ("b", {"b": 0}, {"b": False}),
        ("b.x", {"b": {"x": 1}}, {"b": {}}),
        ({"b": "x"}, {"b": "x"}, {"b": "y"}),
        ({"b": 1}, {"b": 1}, {"b": True}),
        ({"b": False}, {"b": False}, {"b": 0}),
        ({"b": None}, {"b": ""}, {"b": 0}),
        ({"b": ["x", "y"]}, {"b": "y"}, {}),
        ({"b": {1, 2}, "c": "z"}, {"b": 2, "c": "z"}, {"b": 2}),
        ({"b": Ref("c")}, {"b": 2, "c": 2}, {"b": 2, "c": 3}),
        (lambda b=0: b > 1, {"b": 2}, {}),
        (["b", {"c": 1}], {"b": 1, "c": 1}, {"c": 1}),
    ],
)
def test_conditions(condition, holds_for, fails_for):
    when, unless = (record(LOOSE, Required("a", **{key: condition})) for key in ("when", "unless"))
    assert (everywhere(when, holds_for), everywhere(when, fails_for)) == (["a required"], [])
    assert (everywhere(unless, holds_for), everywhere(unless, fails_for)) == ([], ["a required"])


class Size(enum.Enum):
    SMALL = "s"
    LARGE = "l"


@pytest.mark.parametrize(
    ("spec", "constant", "term"),
    [
        (Date, "2026-01-01", "2026-01-01"),
        (Decimal(places=2), 5, "5.00"),
        (Choice(Size), "l", "l"),
        (Choice(Size), Size.LARGE, "l"),
        (String, Size.LARGE, " l "),
    ],
)
def test_a_condition_compares_converted_values(spec, constant, term):
    rec = record({"a": spec, "b": Optional(Any)}, Required("b", when={"a": constant}))
    assert faults(rec.check, {"a": term}) == ["b required"]


def test_a_constant_is_converted_with_the_parameters_of_its_field():
    fields = {"country": String, "state": Subdivision, "tax": Optional(String)}
    rec = record(fields, Required("tax", when={"state": "ca"}))
    assert faults(rec.check, {"country": "US", "state": "CA"}) == ["tax required"]
    assert faults(walked, rec, {"country": "US", "state": "CA"}) == ["tax required"]
    assert faults(rec.check, {"country": "DE", "state": "BY"}) == []


def test_context_and_parameters_are_read():
    rec = record(
        LOOSE,
        Forbidden("a", unless=Context("user.is_staff")),
        Check(lambda b, most: (b or 0) <= most, args={"most": Ref("limit")}, at="b"),
        parameters=[("limit", 5)],
    )
    staff = {"user": SimpleNamespace(is_staff=True)}
    assert faults(rec.check, {"a": 1, "b": 6}) == ["a forbidden", "b invalid"]
    assert faults(rec.using(limit=6).check, {"a": 1, "b": 6}, context=staff) == []
    outer = eon.as_type({"limit": Integer, "inner": rec})
    assert faults(outer.check, {"limit": 2, "inner": {"b": 3}}) == ["inner.b invalid"]
    assert faults(outer.update, {"limit": 3, "inner": {"b": 3}}, {"limit": 2}) == [
        "inner.b invalid"
    ]


def test_moments_and_days_are_compared_with_now():
    rec = record({"a": Optional(Date), "b": Optional(DateTime)}, NotFuture("a", "b"))
    for zone in ("Pacific/Kiritimati", "Pacific/Pago_Pago"):
        with timezone.override(zone):
            today, now = timezone.localdate(), datetime.now(UTC)
            assert faults(rec.check, {"a": today, "b": now}) == []
            later = {"a": today + timedelta(1), "b": now + timedelta(minutes=1)}
            assert faults(rec.check, later) == ["a future", "b future"]
            assert faults(record({"a": Date}, NotPast("a")).check, {"a": today}) == []


# Beside other failures


def test_mutual_rules_make_no_cycle():
    rec = record(LOOSE, Required("a", unless="b"), Required("b", unless="a"))
    assert everywhere(rec, {}) == ["a required", "b required"]
    assert everywhere(rec, {"b": 1}) == []


def test_a_rule_is_skipped_only_if_a_field_that_it_reads_failed():
    rec = record({**KIND, "n": Integer}, Required("vat", when={"kind": "company"}))
    for check in (rec.check, partial(walked, rec)):
        assert faults(check, {"kind": "company", "n": "x"}) == ["n invalid", "vat required"]
        assert faults(check, {"kind": "firm", "n": 1}) == ["kind invalid_choice"]
        assert faults(check, {"kind": "company", "vat": 1, "n": 1}) == ["vat invalid"]


def test_a_broken_rule_blocks_no_dependant():
    inner = record({"most": Integer}, Check(lambda most: most > 5, at="most"))
    outer = record({"i": inner, "n": Integer(max=Ref("i.most"))}, Forbidden("i.most", at="n"))
    expected = ["i.most invalid", "n max_value", "n forbidden"]
    assert faults(outer.check, {"i": {"most": 1}, "n": 2}) == expected


def test_validate_comes_after_the_rules():
    rec = record(LOOSE, Required("a"), validate=lambda self, value, params: False)
    assert everywhere(rec, {}) == ["a required"]
    assert everywhere(rec, {"a": 1}) == ["invalid"]


def test_an_update_runs_the_rules_that_read_what_it_sends():
    address = {"zip": Optional(String), "street": Optional(String)}
    rules = Required("vat", when={"kind": "company"}), Required("address.zip")
    rec = record({**KIND, "note": Optional(String), "address": address}, *rules)
    flawed = {"kind": "company", "address": {}}
    assert faults(rec.update, flawed, {"note": "x", "address": {"street": "y"}}) == []
    assert faults(rec.update, flawed, {"kind": "company"}) == ["vat required"]
    assert faults(rec.update, flawed, {"vat": "DE1"}) == []


def test_rules_choose_among_alternatives_and_hold_in_variants():
    first, second = record(LOOSE, Required("a")), record({"b": Decimal})
    assert (first | second).check({"b": "1"}) == {"b": 1}
    tagged = Tagged("type", {"x": first})
    assert faults(tagged.check, {"type": "x"}) == ["a required"]
    assert faults(ListOf(first).check, [{"a": 1}, {}]) == ["[1].a required"]


def test_a_dynamic_record_has_rules_over_the_fields_that_it_chose():
    def decl(self, term, params):
        return {"day": Date(min="2020-01-01"), **({"b": Optional(Any)} if "b" in term else {})}

    rec = record({}, Required("b", when={"day": "2026-01-01"}), decl=decl)
    assert faults(rec.check, {"day": "2026-01-01"}) == ["b required"]
    assert faults(rec.check, {"day": "2026-01-01", "b": 1}) == []
    assert faults(rec.update, {"day": date(2026, 1, 2)}, {"day": "2026-01-01"}) == ["b required"]


# Functions


def raising(error):
    def function(a):
        raise error

    return function


@pytest.mark.parametrize(
    ("error", "options", "expected"),
    [
        (eon.Invalid("No.", "mine"), {}, ["mine"]),
        (eon.Invalid("No."), {"at": "b", "code": "own"}, ["b own"]),
        (eon.Invalid("No.", path="c"), {"at": "b"}, ["c invalid"]),
        (ValidationError({"b": ValidationError("No.", "odd")}), {}, ["b odd"]),
    ],
)
def test_a_function_may_raise(error, options, expected):
    assert everywhere(record(LOOSE, Check(raising(error), **options)), {}) == expected


@pytest.mark.parametrize("rule", [Check(lambda a: int(a)), Forbidden("b", when=lambda a: int(a))])
def test_a_crash_refuses_the_input_and_logs_no_value(rule, caplog):
    assert everywhere(record(LOOSE, rule), {"a": "hunter2"}) == ["invalid"]
    assert "Sample.rules" in caplog.text
    assert "ValueError" in caplog.text
    assert "hunter2" not in caplog.text


def test_another_exception_is_not_the_input_s_fault():
    with pytest.raises(ConnectionError):
        record(LOOSE, Check(raising(ConnectionError()))).check({})


def test_a_function_is_asked_once():
    calls = []
    assert faults(record(LOOSE, Check(lambda a: calls.append(a))).check, {"a": 1}) == ["invalid"]
    assert calls == [1]


def test_a_raised_message_does_not_quote_a_password():
    class Password(String):
        widget = "password"

    def function(a):
        raise eon.Invalid(f"{a} is weak.")

    rec = record({"a": Password}, Check(function))
    for check in (rec.check, partial(walked, rec)):
        assert messages(check, {"a": "Tr0ub4dor"}) == ["Is not valid."]


class Even(Rule):
    code = "odd"
    message = "Must be even."

    def check(self, values):
        for name in self.names:
            if values.is_given(name) and values[name] % 2:
                yield name if values[name] < 9 else Breach(name, "large", "Far too odd.")


def test_a_rule_of_one_s_own():
    rec = record(LOOSE, Even("a", "b", unless="c"))
    assert everywhere(rec, {"a": 1, "b": 9}) == ["a odd", "b large"]
    assert everywhere(rec, {"a": 1, "c": 1}) == []
    assert messages(rec.check, {"a": 1}) == ["a: Must be even unless c is given."]
    assert Even("a").describe() == "a: Must be even."


def test_a_subclass_of_a_built_in_rule_is_asked():
    class Positive(Required):
        def check(self, values):
            return [name for name in self.names if values[name] <= 0]

    assert everywhere(record(LOOSE, Positive("a")), {"a": -1}) == ["a required"]


# Declaring


def test_rules_are_inherited_until_none():
    class Parent(eon.Rec):
        fields = LOOSE
        rules = [Required("a")]

    class Child(Parent):
        rules = [*Parent.rules, Required("b")]

    class Free(Child):
        rules = None

    class Own(Parent):
        rules = {"a": "the program's own"}

    assert faults(Child().check, {}) == ["a required", "b required"]
    assert faults(Free().check, {}) == []
    assert faults(Own().check, {}) == ["a required"]


async def later(a):
    return False


@pytest.mark.parametrize(
    ("declare", "told"),
    [
        (lambda: [Required("vatt")], "Sample.rules: Required.*Did you mean 'vat'"),
        (lambda: [Required("vat", at="nowhere")], "'nowhere' names nothing"),
        (lambda: [Required("inner.y")], "no field 'y'"),
        (lambda: [BelongsTo("inner", "kind")], "no field 'kind'"),
        (lambda: [Required("vat", when={"kind": "compnay"})], "can never be 'compnay'"),
        (lambda: [Required("vat", when={Stored("kind"): "x"})], "can never be 'x'"),
        (lambda: [Check(lambda knd: True)], "Did you mean 'kind'"),
        (lambda: [Check(lambda **fields: True)], "name each field"),
        (lambda: [Check(later)], "not yield or await"),
        (lambda: [Check(lambda kind: later(kind))], "not yield or await"),
        (lambda: [Check(lambda kind: True, args={"x": Ref("vat")})], "none of its functions"),
        (lambda: [Check(lambda x: True, args={"x": "vat"})], "must be an eon.Ref"),
        (lambda: [Required("vat", wen="kind")], "no option 'wen'"),
        (lambda: [Required("vat", when=False)], "A condition is"),
        (lambda: [Required("vat", when={"kind": []})], "never holds"),
        (lambda: [Required()], "1 or more"),
        (lambda: [Required(["vat"])], "name of a field"),
        (lambda: [Same("vat", "vat")], "twice"),
        (lambda: Required("vat"), "must be a list of rules"),
        (lambda: [Required("vat"), "kind"], "must be a list of rules"),
        (lambda: [Immutable], "must be a list of rules"),
        (lambda: Integer(min=Stored("x")), "only a rule"),
    ],
)
def test_the_programmer_is_told(declare, told):
    fields = {**KIND, "inner": Optional({"x": Integer})}
    with pytest.raises(eon.DeclError, match=told):
        record(fields, rules=declare()).check({"kind": "club"})


# Words


@pytest.mark.parametrize(
    ("rule", "message", "sentence"),
    [
        (Required("vat"), "vat: This field is required.", "vat is required."),
        (
            Required("vat", when={"kind": ["company", "club"]}),
            "vat: Required when kind is company or club.",
            "vat is required when kind is company or club.",
        ),
        (
            Forbidden("kind", when="kind", unless="vat"),
            "kind: Not allowed when kind is given, unless vat is given.",
            "kind is not allowed when kind is given, unless vat is given.",
        ),
        (
            Required("vat", when=lambda kind: True),
            "vat: This field is required.",
            "vat is required in some cases.",
        ),
        (Required("vat", at="kind"), "kind: vat is required.", "vat is required."),
        (
            Same("kind", "vat"),
            "kind: Must be the same as vat.",
            "kind must be the same as vat.",
        ),
        (
            Check(lambda kind, vat: vat),
            "This combination of kind and vat is not valid.",
            "A further check applies to kind and vat.",
        ),
        (Check(lambda vat: vat, at="vat", message="No."), "vat: No.", "vat: No."),
    ],
)
def test_messages_and_sentences(rule, message, sentence):
    rec = record(KIND, rule, messages={"required": "The type's own."})
    assert messages(rec.check, {"kind": "club"}) == [message]
    assert rule.describe() == sentence


def test_a_sentence_takes_labels():
    rule = Immutable("currency", when={Stored("status"): "paid"})
    assert rule.describe(str.title) == "Currency cannot be changed when the saved Status is paid."


def test_the_rules_of_a_plan_name_their_keys_and_say_themselves():
    names = {name: name for name in (*KIND, "n")}
    listed = [Required("vat", when={"kind": "company"}), Even("n")]
    rules = Rules(Plan([Decl(KIND, {})]), [RuleList(listed, "Sample", names)])
    assert rules.keys == {"kind", "vat", "n"}
    assert rules.sentences()[0] == "vat is required when kind is company."
