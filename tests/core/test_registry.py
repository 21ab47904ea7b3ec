"""What every built-in type must do."""

import json
from contextlib import suppress

import bson
import jsonschema
import pytest

import eon
from eon.adapters import Binding, describe
from tests.core.samples import issues
from tests.core.strategies import SCALAR_JUNK

BUILT_IN = {name: cls for name, cls in eon.registry.items() if cls.__module__.startswith("eon.")}
JUNK = [*SCALAR_JUNK, [], {}, [[]], [None], {"a": {"b": "\0"}}, {"\ud800": 1}, object()]


@pytest.fixture(params=BUILT_IN)
def type(request):
    cls = BUILT_IN[request.param]
    return cls(**cls.example_args)


def test_every_exported_type_is_registered():
    exported = {getattr(m, name) for m in (eon.types, eon.world) for name in m.__all__}
    assert exported <= set(BUILT_IN.values())


def test_it_is_documented(type):
    description = describe(type)
    assert type.__class__.__doc__
    assert type.examples
    assert all(source.param.doc for source in description.sources)


def test_only_country_and_currency_are_implicit(type):
    implicit = {source.param.name for source in describe(type).sources if source.param.implicit}
    assert implicit <= {"country", "currency"}


def test_its_examples_make_the_round_trip(type):
    for example in type.examples:
        value = type.read("json-doc", example)
        assert type.write("json-doc", value) == example
        stored = bson.decode(bson.encode({"v": type.write("bson-doc", value)}))["v"]
        assert type.equals(type.read("bson-doc", stored), value)


def test_it_is_rebuilt_from_json(type):
    assert eon.from_json(json.loads(json.dumps(type.to_json()))) == type


def test_its_schema_is_valid_and_takes_its_examples(type):
    validator = jsonschema.Draft202012Validator
    validator.check_schema(type.json_schema())
    for example in type.examples:
        validator(type.json_schema(), format_checker=validator.FORMAT_CHECKER).validate(example)


def test_junk_gives_an_issue_or_a_valid_value(type):
    assert issues(type.check, object())
    for junk in JUNK:
        type.test(junk)
        with suppress(eon.CheckError):
            assert type.test(type.read("json-doc", junk))


def test_no_message_repeats_the_input(type):
    for term in ("zq9secret", ["zq9secret"], 987654321.123):
        for issue in Binding(type).trace(term).issues:
            assert "zq9" not in issue.message
            assert "98765" not in issue.message
            assert "{" not in issue.message
