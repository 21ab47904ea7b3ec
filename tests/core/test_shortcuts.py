"""A shortcut gives what the callbacks give, and generated code takes any key or argument."""

import linecache
import traceback
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

import eon
from eon import Ref, types, world
from eon.adapters import Binding
from tests.core.samples import codes
from tests.core.strategies import SCALAR_JUNK, Size

WITH_SHORTCUTS = [
    types.Boolean(),
    types.Integer(),
    types.Integer(min=1, max=5),
    types.Integer(min=0.5),
    types.Float(min=0, max=1.5),
    types.Decimal(),
    types.Decimal(places=2, min="1.5"),
    types.Decimal(places=0, max=1),
    types.Decimal(places=2),
    types.Decimal(places=4),
    types.Decimal(max_digits=2),
    types.Decimal(max_digits=2, places=2),
    types.String(),
    types.String(min_length=2, max_length=3, pattern="[a-z0-9]+"),
    types.String(trim=False, blank=True),
    types.Date(min=date(2026, 1, 1)),
    types.DateTime(max=datetime(2026, 1, 1, tzinfo=UTC)),
    types.DateTime(precision="s"),
    types.UUID(),
    types.Choice(Size),
    types.Choice([1, True, "1", 1.5]),
    types.Literal(1),
    world.Currency(),
    world.Amount(currency="EUR", min=1),
]


def without_shortcuts(type):
    none = {"shortcut": lambda self, code: None, "dump_shortcut": lambda self, code: None}
    plain = type.__class__.__class__(type.__class__.__name__, (type.__class__,), none)
    return plain(**type.args)


def verdict(operation, *args):
    try:
        return repr(operation(*args))
    except eon.CheckError as error:
        return [(issue.path, issue.code, issue.message) for issue in error.issues]


@pytest.mark.parametrize("type", WITH_SHORTCUTS, ids=str)
def test_shortcuts_on_and_off_agree_in_every_operation(type):
    plain = without_shortcuts(type)
    for junk in SCALAR_JUNK:
        for name in ("read", "read_trusted", "write"):
            fast, slow = (verdict(getattr(each, name), "json-doc", junk) for each in (type, plain))
            # What trusted reading does with a term that was never written is left open.
            assert fast == slow or (name == "read_trusted" and isinstance(slow, list)), name
        assert verdict(Binding(type).dump, junk) == verdict(Binding(plain).dump, junk)


@pytest.mark.parametrize("cls", [types.Integer, types.Float, types.Decimal, types.Date])
def test_shortcuts_agree_when_a_sibling_sets_the_bound(cls):
    bounds = [None, 1, 1.5, True, "x", Decimal(1), date(2026, 1, 2)]
    bounded = cls(min=Ref("lo"))
    for bound in bounds:
        fast, slow = (
            Binding(each, siblings={"lo": bound}) for each in (bounded, without_shortcuts(bounded))
        )
        for term in (0, 1, 1.25, 2.0, "0.5", "2", "2026-01-01", "2026-01-02"):
            assert verdict(fast.read, term) == verdict(slow.read, term)


def test_a_subclass_that_overrides_a_callback_loses_the_shortcut():
    class Doubled(types.Integer):
        def convert(self, term, params):
            return 2 * term

    assert Doubled().check(2) == 4


def test_a_users_type_can_have_a_shortcut():
    calls = []

    class Even(eon.Prim):
        parameters = [("cap", None)]

        def validate(self, term, params):
            calls.append(term)
            return term % 2 == 0 and (params["cap"] is None or term <= params["cap"])

        def shortcut(self, code):
            code.require("type({term}) is int")
            code.rule("{term} % 2 == 0")
            code.limit("cap", "{term} <= {cap}", int)
            return "{term}"

    spec = eon.as_type({"cap": types.Integer, "n": Even})
    assert spec.check({"cap": 4, "n": 4}) == {"cap": 4, "n": 4}
    assert codes(spec.check, {"cap": 4, "n": 6}) == {"n": "invalid"}
    assert calls == [6]


@pytest.mark.parametrize("text", ["'", '"""', "\\", "\n1/0", "{term}", "term", "class", "é", "a.b"])
def test_keys_names_and_arguments_stay_data(text):
    class Loud(str):
        def __repr__(self):
            return "1/0"

    class Odd(types.String):
        name = text

    decl = {text: types.Choice([text]), Loud("x"): Odd(trim=False), "y": types.Literal(Ref(text))}
    obj = dict.fromkeys(decl, text)
    assert eon.check_obj(obj, decl) == eon.as_type(decl).check(obj) == obj


def test_a_traceback_shows_the_generated_lines():
    class Down(eon.Prim):
        def validate(self, term, params):
            raise ConnectionError

    class Invoice(eon.Rec):
        fields = {"payer": Down}

    with pytest.raises(ConnectionError) as caught:
        Invoice().check({"payer": 1})
    [frame] = [each for each in traceback.extract_tb(caught.tb) if each.name == "read_invoice"]
    assert "payer" in frame.line
    assert linecache.getline(frame.filename, 1).startswith("def read_invoice(")
