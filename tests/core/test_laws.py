"""The laws that hold for every type, in both formats."""

import copy
import json

import bson
import jsonpatch
import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eon
from eon.adapters import Binding
from tests.core.strategies import SAMPLES, damaged

THROUGH = {
    "json-doc": lambda term: json.loads(json.dumps(term, allow_nan=False)),
    "bson-doc": lambda term: bson.decode(bson.encode({"term": term}))["term"],
}


def values(sample):
    return sample.terms.map(lambda term: sample.type.read("json-doc", term))


@pytest.mark.parametrize("format", THROUGH)
@given(SAMPLES, st.data())
def test_what_is_written_reads_back(format, sample, data):
    type, value = sample.type, data.draw(values(sample))
    assert type.test(value)
    term = THROUGH[format](type.write(format, value))
    for back in (type.read(format, term), type.read_trusted(format, term), type.clone(value)):
        assert back == value
        assert type.equals(back, value)


@given(SAMPLES, st.data())
def test_a_diff_goes_both_ways(sample, data):
    type = sample.type
    a, b, c = (data.draw(values(sample)) for _ in range(3))
    diff = THROUGH["json-doc"](type.diff(a, b))
    assert (diff is None) == type.equals(a, b)
    assert type.equals(type.patch(a, diff), b)
    assert type.equals(type.revert(b, diff), a)
    assert type.equals(type.patch(b, eon.reverse_diff(diff)), a)
    assert type.equals(type.patch(a, eon.squash(diff, type.diff(b, c))), c)
    by_library = jsonpatch.apply_patch(type.write("json-doc", a), diff or [])
    assert type.equals(type.read("json-doc", by_library), b)


@given(SAMPLES, st.data())
def test_nothing_changes_its_arguments(sample, data):
    type, term, other = sample.type, data.draw(sample.terms), data.draw(values(sample))
    value = type.check(term)
    diff = type.diff(value, other)
    before = copy.deepcopy([term, value, other, diff])
    type.read("json-doc", term)
    type.write("json-doc", value)
    type.write("bson-doc", value)
    type.patch(value, diff)
    type.revert(other, diff)
    assert type.equals(type.update(value, term), value)
    assert [term, value, other, diff] == before


@given(SAMPLES, st.data())
def test_the_schema_accepts_what_is_written(sample, data):
    schema = THROUGH["json-doc"](sample.type.json_schema())
    term = sample.type.write("json-doc", data.draw(values(sample)))
    jsonschema.Draft202012Validator(schema).validate(term)


@given(SAMPLES, st.data())
def test_junk_gives_issues_or_a_valid_value(sample, data):
    type, stored = sample.type, data.draw(values(sample))
    junk = data.draw(sample.terms.flatmap(damaged))
    operations = [
        lambda: type.read_trusted("json-doc", junk),
        lambda: type.read("bson-doc", junk),
        lambda: type.write("bson-doc", junk),
        lambda: THROUGH["json-doc"](type.write("json-doc", junk)),
        lambda: type.update(stored, junk),
        lambda: type.update(junk, type.write("json-doc", stored)),
        lambda: type.diff(junk, stored),
        lambda: Binding(type).dump(junk),
    ]
    for operation in operations:
        if isinstance(error := outcome(operation), list):
            assert error
    value = outcome(lambda: type.read("json-doc", junk))
    assert isinstance(value, list) or type.test(value["value"])


def outcome(operation):
    """Return the issues in a list, or the result in a dict."""
    try:
        return {"value": operation()}
    except eon.CheckError as error:
        str(error).encode()
        return error.issues


@given(SAMPLES, st.data())
def test_shortcuts_and_shared_plans_never_change_a_verdict(sample, data):
    type, term = sample.type, data.draw(sample.terms.flatmap(damaged))
    by_callbacks = Binding(type).trace(term)
    expected = by_callbacks.issues or {"value": by_callbacks.value}
    assert repr(outcome(lambda: type.read("json-doc", term))) == repr(expected)
    inline = outcome(lambda: Binding({"x": type.using()}).read({"x": term})["x"])
    if by_callbacks.issues:
        inline = [
            eon.Issue(issue.path[1:], issue.code, issue.message, issue.type) for issue in inline
        ]
    assert repr(inline) == repr(expected)
