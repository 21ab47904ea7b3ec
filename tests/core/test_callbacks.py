"""What a project's own classes declare is run as written, or the programmer is told."""

import asyncio
import functools
import linecache
import logging
from dataclasses import dataclass, field

import pytest

import eon
from eon import check_obj, check_term
from eon.types import Integer, ListOf, Optional, String, Tagged
from tests.core.samples import codes, issues


async def awaited(self, term, params):
    return False


def yielding(self, term, params):
    yield False


def decorated(function):
    return lambda *args: function(*args)


class Anything(eon.Prim):
    def validate(self, term, params):
        return True


class One(eon.Rec):
    fields = {"a": Integer}


class Many(eon.List):
    element = Integer


@pytest.mark.parametrize("callback", [awaited, yielding, decorated(awaited), decorated(yielding)])
@pytest.mark.parametrize(
    ("base", "name", "value"),
    [
        *((Anything, name, 1) for name in ("normalize", "validate", "convert", "dump")),
        (One, "validate", {"a": 1}),
        (Many, "validate", [1]),
    ],
)
def test_a_callback_that_would_never_run_is_refused(base, name, value, callback):
    lazy = type("Lazy", (base,), {name: callback})
    with pytest.raises(eon.DeclError, match=rf"Lazy\.{name}\(\)"):
        lazy().write("json-doc", value)


@pytest.mark.parametrize(
    ("base", "name"),
    [(eon.Rec, "decl"), (eon.List, "element_type"), (eon.Alias, "rewrite"), (Anything, "equals")],
)
def test_an_asynchronous_callback_is_refused_before_there_is_data(base, name):
    with pytest.raises(eon.DeclError, match=rf"Lazy\.{name}\(\) is asynchronous"):
        type("Lazy", (base,), {name: awaited})().json_schema()


def test_a_decorator_may_run_an_asynchronous_callback():
    run = functools.wraps(awaited)(lambda *args: asyncio.run(awaited(*args)))
    assert codes(check_term, 1, type("Run", (eon.Prim,), {"validate": run})) == {"": "invalid"}


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        ({"age": Integer(min=0)}, "Integer(min=0)"),
        ({"age": Integer}, "Integer"),
        ({"__annotations__": {"age": Integer}}, "Integer"),
        ({"__annotations__": {"age": Integer}, "age": 3}, "Integer"),
        ({"__annotations__": {"age": "Integer"}}, "..."),
    ],
)
def test_fields_in_the_body_of_a_record_are_refused(body, shown):
    person = type("Person", (eon.Rec,), body)
    with pytest.raises(eon.DeclError) as caught:
        check_term({}, person)
    assert f"fields = {{'age': {shown}}}" in str(caught.value)


def test_a_stray_type_beside_fields_is_warned_of(caplog):
    class Pet(eon.Rec):
        word = String(max_length=9)
        _helper = Integer()
        age = Integer()
        fields = {"names": ListOf(word)}

    class Empty(eon.Rec):
        unknown: str = "keep"

    assert Pet().check({"names": []}) == {"names": []}
    assert Empty().check({"a": 1}) == {"a": 1}
    [record] = caplog.records
    assert "Add 'age': Integer there" in record.message


def limit_of(type_):
    return type_.args["n"]


class Below(eon.Prim):
    parameters = ["n"]

    def validate(self, term, params):
        return term < limit_of(self)

    def schema(self, params):
        return {"type": "integer", "maximum": limit_of(self) - 1}


class Short(eon.List):
    parameters = ["n"]

    def element_type(self, term, params):
        return Below(n=limit_of(self)) | None

    def validate(self, value, params):
        return len(value) < limit_of(self)


class Capped(eon.Rec):
    parameters = ["n"]

    def decl(self, term, params):
        return {"a": Short(n=limit_of(self))}

    def validate(self, value, params):
        return sum(value["a"]) < limit_of(self)


def test_callbacks_see_their_own_arguments_in_an_inline_decl():
    def use(n):
        spec = {"x": Tagged("kind", {"capped": Capped(n=n)})}
        assert check_obj({"x": {"kind": "capped", "a": [n - 1]}}, spec)
        for items, place in (([n], "x.a[0]"), ([0] * n, "x.a"), ([n - 1, 1], "x")):
            assert list(codes(check_obj, {"x": {"kind": "capped", "a": items}}, spec)) == [place]

    use(3)
    compiled = {name for name in linecache.cache if name.startswith("<eon")}
    for n in range(4, 20):
        use(n)
    assert {name for name in linecache.cache if name.startswith("<eon")} <= compiled


@dataclass(frozen=True)
class User:
    pk: int
    is_staff: bool = field(compare=False)


@pytest.mark.parametrize("body", [{}, {"equals": lambda self, a, b: a == b}])
def test_an_equal_argument_of_an_earlier_call_is_never_used(body):
    class ForStaff(eon.Prim):
        parameters = ["n"]

        def validate(self, term, params):
            return limit_of(self).is_staff and params["n"].is_staff

    cls = type("ForStaff", (ForStaff,), body)
    assert check_obj({"a": 1}, {"a": cls(n=User(1, is_staff=True))})
    assert codes(check_obj, {"a": 1}, {"a": cls(n=User(1, is_staff=False))}) == {"a": "invalid"}


@pytest.mark.parametrize("debug", [True, False])
def test_a_rule_that_crashes_refuses_plainly_and_warns_a_developer(debug, settings, caplog):
    class RegistrationRules(eon.Rec):
        fields = {"name": String, "phone": Optional(String)}

        def validate(self, value, params):
            return value["phone"] != value["name"]

    settings.DEBUG = debug
    with caplog.at_level(logging.WARNING, logger="eon"):
        [issue] = issues(RegistrationRules().check, {"name": "hunter2"})
        issues(Below(n=1).check, "junk")
    assert (issue.code, issue.message) == ("invalid", "These values cannot be accepted together.")
    assert len(caplog.records) == debug
    assert ("KeyError" in caplog.text and "RegistrationRules.validate" in caplog.text) == debug
    assert "hunter2" not in caplog.text


@pytest.mark.parametrize(("base", "term"), [(Anything, 1), (One, {"a": 1}), (Many, [1])])
def test_an_error_that_is_returned_and_not_raised_is_refused(base, term):
    slip = type("Slip", (base,), {"validate": lambda *args: eon.Invalid("No.")})
    with pytest.raises(eon.DeclError, match="Raise it"):
        slip().check(term)


@pytest.mark.parametrize(("verdict", "warns"), [("Too few.", True), (0, True), (1, False)])
def test_a_rule_that_seems_to_reject_and_does_not_is_warned_of(verdict, warns, caplog):
    vague = type("Vague", (One,), {"validate": lambda *args: verdict})
    assert vague().check({"a": 1}) == {"a": 1}
    assert ("counts as passing" in caplog.text) == warns


def test_a_context_key_that_falls_to_the_default_is_warned_of(settings, caplog):
    settings.DEBUG = True
    spec = eon.as_type({"n": Integer(max=eon.Context("qouta"))})
    assert spec.check({"n": 9}, context={"qouta": 9})
    assert not caplog.records
    assert spec.check({"n": 9}, context={"quota": 5})
    assert "Did you mean 'quota'?" in caplog.text


def test_a_message_that_would_never_be_shown_is_warned_of(caplog):
    Integer(messages={"min_value": "More.", "required": "Say."})
    Anything(messages={"mine": "Any code may be raised."})
    assert not caplog.records
    Integer(messages={"min_vaule": "More."})
    assert "Did you mean 'min_value'?" in caplog.text


@pytest.mark.parametrize(
    ("base", "name", "meant"),
    [
        (String, "normalise", "normalize"),
        (String, "validte", "validate"),
        (eon.Rec, "validates", "validate"),
        (String, "validate_prefix", None),
        (String, "_normalise", None),
        (eon.Rec, "normalise", None),
    ],
)
def test_a_method_that_is_almost_a_callback_is_warned_of(base, name, meant, caplog):
    type("Typo", (base,), {name: lambda self, term, params: term})().test("a")
    assert len(caplog.records) == bool(meant)
    assert not meant or f"Did you mean {meant}()?" in caplog.text
