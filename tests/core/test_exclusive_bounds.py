import pytest

import eon
from eon.types import Date, DateTime, Decimal, Duration, Float, Integer, Time

ORDERED = [
    (Integer, 1, 2, 3),
    (Float, 0.5, 1.5, 2.5),
    (Decimal(places=2), "0.00", "0.01", "0.02"),
    (Date, "2026-01-01", "2026-01-02", "2026-01-03"),
    (Time, "10:00:00", "10:00:01", "10:00:02"),
    (DateTime, "2026-01-01T00:00:00Z", "2026-01-01T00:00:01Z", "2026-01-01T00:00:02Z"),
    (Duration, "PT1S", "PT2S", "PT3S"),
]


def issues(spec, term):
    try:
        eon.check_term(term, spec)
    except eon.CheckError as error:
        return [(issue.path, issue.code) for issue in error.issues]
    return []


@pytest.mark.parametrize(("spec", "low", "middle", "high"), ORDERED)
def test_the_bound_itself_is_refused(spec, low, middle, high):
    plain = eon.as_type(spec)
    bounded = plain.using(gt=low, lt=high)
    assert bounded.test(bounded.check(middle))
    for term, code in ((low, "min_value"), (high, "max_value")):
        assert issues(bounded, term) == [((), code)]
        assert [each.code for each in bounded.test_error(plain.check(term)).issues] == [code]
        with pytest.raises(eon.CheckError):
            bounded.check(term)


@pytest.mark.parametrize(("spec", "low", "middle", "high"), ORDERED)
def test_a_sibling_gives_the_bound(spec, low, middle, high):
    decl = {"a": spec, "b": eon.as_type(spec).using(gt=eon.Ref("a"))}
    assert issues(decl, {"a": low, "b": middle}) == []
    assert issues(decl, {"a": middle, "b": middle}) == [(("b",), "min_value")]


def test_messages_say_that_the_bound_is_left_out():
    assert str(Integer(gt=0).test_error(0)) == "Must be greater than 0."
    with pytest.raises(eon.CheckError, match="Must be before 2026-01-01"):
        Date(lt="2026-01-01").check("2026-01-01")
    assert str(Integer(gt=0, messages={"min_value": "Over {min}."}).test_error(0)) == "Over 0."


def test_they_take_no_position():
    class Step(Integer):
        parameters = [("step", 1)]

    assert Step(0, 9, False, 3).args["step"] == 3
    with pytest.raises(eon.DeclError):
        Date("2026-01-01", "2026-02-01", "2026-01-05")


def test_a_parameter_of_a_subclass_wins():
    class Tonnage(Integer):
        parameters = [("unit", "t"), ("gt", None)]

    ship = Tonnage(0, 9, False, "kg", 5)
    assert (ship.args["gt"], ship.check(1), ship.check("1")) == (5, 1, 1)
    assert "exclusiveMinimum" not in ship.json_schema()


def test_the_schema_of_a_number_has_them():
    schema = Float(gt=0, lt=1).json_schema()
    assert (schema["exclusiveMinimum"], schema["exclusiveMaximum"]) == (0, 1)
