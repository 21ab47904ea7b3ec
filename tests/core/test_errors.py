import logging
import pickle

import pytest

import eon
from eon import check_obj, check_term
from eon.types import Integer, ListOf, Optional, String
from tests.core.samples import codes, issues


def raising(error):
    class Raising(eon.Prim):
        def validate(self, term, params):
            raise error

    return Raising


def test_an_issue_has_its_place_its_type_and_its_term():
    with pytest.raises(eon.CheckError) as caught:
        check_obj({"lines": [{"n": 1}, {"n": 1000}]}, {"lines": ListOf({"n": Integer(max=999)})})
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.issues == [
        eon.Issue(("lines", 1, "n"), "max_value", "Must be at most 999.", "integer", 1000)
    ]
    assert str(error) == "lines[1].n: Must be at most 999."


def test_issues_come_in_the_order_of_the_decl():
    decl = {"hi": Integer(min=eon.Ref("lo")), "name": String, "lo": Integer}
    assert list(codes(check_obj, {"z": 1, "y": 1, "lo": 5, "hi": 1}, decl).items()) == [
        ("hi", "min_value"),
        ("name", "required"),
        ("y", "unknown_key"),
        ("z", "unknown_key"),
    ]


def test_an_unknown_key_gets_a_suggestion():
    [issue] = issues(
        check_obj, {"address": {"ctiy": "Oslo"}}, {"address": {"city": Optional(String)}}
    )
    assert (issue.path, issue.code) == (("address", "ctiy"), "unknown_key")
    assert "“city”" in issue.message


def test_an_error_is_safe_to_log_whatever_the_key():
    with pytest.raises(eon.CheckError) as caught:
        check_obj({"a\nb\ud800" + "x" * 10_000: "secret"}, {})
    text = str(caught.value) + repr(caught.value.issues[0].message)
    assert text.isprintable()
    assert len(text) < 200
    assert "secret" not in text + repr(caught.value)


@pytest.mark.parametrize(
    "kind", [ValueError, TypeError, KeyError, AttributeError, ZeroDivisionError, AssertionError]
)
def test_a_crash_that_a_term_can_cause_means_invalid(kind, caplog):
    crash = kind("private detail")
    with caplog.at_level(logging.DEBUG, logger="eon"):
        [issue] = issues(check_term, 1, raising(crash))
    assert (issue.code, issue.cause, issue.message) == (
        "invalid",
        crash,
        "Must be a valid raising.",
    )
    assert [record.levelname for record in caplog.records] == ["DEBUG"]
    assert kind.__name__ in caplog.text
    assert "private detail" not in caplog.text


@pytest.mark.parametrize("kind", [OSError, NameError, RuntimeError, eon.DeclError])
def test_any_other_exception_means_that_the_check_failed(kind):
    spec = ListOf(raising(kind()) | Integer)
    for operation in (spec.check, spec.test):
        with pytest.raises(kind):
            operation([1])


def test_invalid_gives_its_message_as_it_is():
    spec = {"a": raising(eon.Invalid("No {braces} or 100%.", "mine", ["b", 0]))}
    [issue] = issues(check_obj, {"a": {"b": [7]}}, spec)
    assert issue == eon.Issue(("a", "b", 0), "mine", "No {braces} or 100%.", "raising", 7)


def test_a_callback_can_check_with_another_type():
    class Delegating(eon.Prim):
        def validate(self, term, params):
            return check_term(term, ListOf(Integer))

    assert codes(check_obj, {"a": [1, "x"]}, {"a": Delegating}) == {"a[1]": "invalid"}


def test_messages_can_be_replaced_per_type_and_per_use():
    class Age(Integer):
        messages = {"min_value": "Come back at {min}.", "required": "Tell us your age."}

    def message(obj, spec):
        return issues(check_obj, obj, {"age": spec})[0].message

    assert message({"age": 1}, Age(min=18)) == "Come back at 18."
    assert message({}, Age) == "Tell us your age."
    assert message({"age": 1}, Age(min=18, messages={"min_value": "{min}+ {x}"})) == "18+ {x}"
    assert message({"age": "x"}, (Age | None).using(messages={"invalid": "Years."})) == "Years."


def test_templates_are_translated_before_they_are_filled():
    before = eon.configure(translate={"Must be at least {min}.": "Minst {min}."}.get)
    try:
        assert issues(Integer(min=2).check, 1)[0].message == "Minst 2."
    finally:
        eon.configure(**before)


def test_a_template_is_never_evaluated():
    template = "{min.__class__} {min:>9} {min}"
    [issue] = issues(Integer(min=2, messages={"min_value": template}).check, 1)
    assert issue.message == "{min.__class__} {min:>9} 2"


def test_an_error_can_be_rebuilt_from_arguments_that_were_turned_into_text():
    error = eon.CheckError([eon.Issue(("a",), "blank", "Must not be blank.")])
    assert eon.CheckError(*error.args).issues == error.issues
    assert str(eon.CheckError(str(error))) == "a: Must not be blank."
    assert eon.CheckError(["One.", "Two."]).issues[1].message == "Two."
