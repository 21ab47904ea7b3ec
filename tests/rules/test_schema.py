"""Rules in JSON Schema, judged by what the schema accepts."""

from itertools import product

import pytest
from django import forms
from jsonschema import Draft202012Validator

import eon
from eon import types as t
from eon.rules import (
    AllOrNone,
    AtLeastOne,
    AtMostOne,
    Check,
    ExactlyOne,
    Forbidden,
    Immutable,
    Required,
    Same,
)

FIELDS = {
    "kind": t.Optional(t.Choice(["person", "company"]), default="person"),
    "text": t.Optional(t.String(min_length=0) | None),
    "box": t.Optional(t.Boolean, default=False),
    "answer": t.Optional(t.Boolean | None),
    "count": t.Optional(t.Integer),
    "tags": t.Optional(t.ListOf(t.String), default=["a"]),
}
TERMS = {
    "kind": ["person", "company"],
    "text": [None, "", "a"],
    "box": [False, True],
    "answer": [None, False, True],
    "count": [0, 1],
    "tags": [[], ["b"]],
}
EXACT = [
    *(Required(name) for name in FIELDS),
    Required("text", "count", when={"kind": "company"}),
    Required("text", when={"kind": "person", "count": [0, 7]}),
    Required("count", when="answer", unless=["box", "text"]),
    Forbidden("text", "tags", unless={"kind": "company"}),
    Forbidden("answer", when={"box": False}),
    AllOrNone("text", "box", "count"),
    AtLeastOne("text", "answer", when="tags"),
    AtMostOne("text", "box", "count"),
    ExactlyOne("text", "answer", "tags"),
]


class Lenient(Required):
    def check(self, values):
        return []


class Password(eon.Alias):
    target = t.String
    widget = forms.PasswordInput


def record(*rules, **fields):
    return type("Sample", (eon.Rec,), {"fields": FIELDS | fields, "rules": list(rules)})()


def documents(keys):
    for terms in product(*([..., *TERMS[key]] for key in keys)):
        yield {key: term for key, term in zip(keys, terms, strict=True) if term is not ...}


def is_valid(spec, document):
    try:
        spec.check(document)
    except eon.CheckError:
        return False
    return True


@pytest.mark.parametrize("rule", EXACT, ids=repr)
def test_the_keywords_give_the_verdict_of_the_rule(rule):
    spec = record(rule)
    validator = Draft202012Validator(spec.json_schema())
    validator.check_schema(validator.schema)
    samples = list(documents([key for key in FIELDS if repr(key) in repr(rule)]))
    assert list(map(validator.is_valid, samples)) == [is_valid(spec, each) for each in samples]


def test_each_of_several_rules_holds():
    spec = record(AtLeastOne("text", "count"), Forbidden("text", "box"), Required("answer"))
    validator = Draft202012Validator(spec.json_schema())
    for each in documents(["text", "count", "box", "answer"]):
        assert validator.is_valid(each) is is_valid(spec, each)
    assert validator.schema["required"] == ["answer"]


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        (Same("text", "kind"), "`text` must be the same as `kind`."),
        (Immutable("text"), "`text` cannot be changed."),
        (Lenient("text"), "`text` is required."),
        (Check(lambda count: count != 3), "A further check applies to `count`."),
        (Required("made"), "`made` is required."),
        (Required("inner"), "`inner` is required."),
        (Required("inner.n"), "`inner.n` is required."),
        (Required("text", when={"price": "1.5"}), "`text` is required when `price` is 1.5."),
        (Required("text", when=lambda count: count), "`text` is required in some cases."),
        (Required("text", unless=eon.Context("staff")), "`text` is required in some cases."),
        (Required("text", unless={"code": "sesame"}), "`text` is required in some cases."),
    ],
    ids=repr,
)
def test_what_keywords_cannot_say_exactly_is_only_described(rule, sentence):
    fields = {
        "made": t.Optional(t.String, default=lambda: "a"),
        "inner": t.Optional({"n": t.Optional(t.Integer, default=1)}),
        "price": t.Optional(t.Decimal(places=2)),
        "code": t.Optional(Password),
    }
    schema = record(rule, **fields).json_schema()
    assert schema == record(**fields).json_schema() | {"description": sentence}


def test_a_dynamic_record_describes_its_rules_after_its_docstring():
    class Either(eon.Rec):
        """One or the other."""

        rules = [ExactlyOne("a", "b")]

        def decl(self, term, params):
            return dict.fromkeys(term.keys() & {"a", "b"}, t.Integer)

    text = "One or the other. Exactly one of `a` and `b` is required."
    assert Either().json_schema()["description"] == text
