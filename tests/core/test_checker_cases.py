"""Generated decls and objects, with their verdicts.

Each case was also run on the Erlang EON (kivra/eon, commit 10a8b46); ``erlang_agrees`` is false
where this library differs on purpose.
"""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import eon
from tests.core import samples

LINES = (Path(__file__).parent / "data" / "checker.jsonl").read_text().splitlines()
CASES = [json.loads(line) for line in LINES]


def decl_of(case):
    decl = {}
    for key, alternatives in case["decl"].items():
        specs = [getattr(samples, name.title())(**args) for name, args in alternatives]
        decl[key] = specs if len(specs) > 1 else specs[0]
    return decl


def outcome(check):
    try:
        return "value", check()
    except eon.DeclError:
        return "untypable", True
    except eon.CheckError as error:
        return "invalid", set(error.issues)


@pytest.mark.parametrize("case", CASES)
def test_verdict(case):
    shared = outcome(lambda: eon.check_obj(case["obj"], decl_of(case)))
    assert outcome(lambda: eon.as_type(decl_of(case)).check(case["obj"])) == shared
    kind, result = shared
    if kind == "invalid":
        result = sorted({issue.path[0] for issue in result})
    assert {kind: result} == case["expect"]


@st.composite
def rearranged(draw, obj):
    pairs = draw(st.permutations(list(obj.items())))
    return draw(st.sampled_from([dict(pairs), pairs, [each for pair in pairs for each in pair]]))


@given(st.sampled_from(CASES), st.data())
def test_neither_order_nor_form_of_object_or_decl_matters(case, data):
    obj, decl = case["obj"], decl_of(case)
    other_obj, other_decl = data.draw(rearranged(obj)), data.draw(rearranged(decl))
    kind, result = outcome(lambda: eon.check_obj(other_obj, other_decl))
    assert (kind, result) == outcome(lambda: eon.check_obj(obj, decl))
    if kind == "value":
        assert list(result) == eon.keys(other_decl)
