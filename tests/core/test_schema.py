import jsonschema

import eon
from eon import Context, Ref, as_type
from eon.types import Date, Integer, ListOf, Optional, String, Tagged
from eon.world import Amount, Currency
from tests.core.samples import Box, Range


class Money(eon.Rec):
    """A sum of money."""

    parameters = ["currency"]
    fields = {"amount": Amount}


@eon.register
class SchemaTree(eon.Alias):
    target = Integer | ListOf("schema_tree")


def accepts(type, term):
    jsonschema.Draft202012Validator.check_schema(type.json_schema())
    return jsonschema.Draft202012Validator(type.json_schema()).is_valid(term)


def test_a_record():
    spec = {"n": Integer(min=1), "s": Optional(String(pattern="a|b") | None, default="a")}
    text = {"type": "string", "minLength": 1, "pattern": "^(?:a|b)$"}
    assert as_type(spec).json_schema() == {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "type": "object",
        "properties": {
            "n": {"type": "integer", "minimum": 1},
            "s": {"anyOf": [text, {"type": "null"}], "default": "a"},
        },
        "required": ["n"],
        "additionalProperties": False,
    }


def test_a_named_record_is_defined_once_for_each_set_of_constants():
    spec = as_type({"currency": Currency, "a": Money, "b": Money, "c": Money(currency="JPY")})
    schema = spec.json_schema()
    assert [schema["properties"][key]["$ref"] for key in "abc"] == [
        "#/$defs/money",
        "#/$defs/money",
        "#/$defs/money_2",
    ]
    assert schema["$defs"]["money"]["description"] == "A sum of money."
    half = {"amount": "0.5"}
    assert accepts(spec, {"currency": "EUR", "a": half, "b": half, "c": {"amount": "1"}})
    assert not accepts(spec, {"currency": "EUR", "a": half, "b": half, "c": half})


def test_a_recursive_type_refers_to_itself():
    assert accepts(SchemaTree(), [1, [[2]]])
    assert not accepts(SchemaTree(), [1, [["x"]]])


def test_a_rule_between_fields_goes_into_the_description():
    schema = as_type({"start": Date, "end": Date(min=Ref("start"))}).json_schema()
    assert schema["properties"]["end"]["description"] == "Depends on `start` (as `min`)."


def test_a_default_that_a_sibling_may_replace_is_not_stated():
    class Bounded(Range):
        def schema(self, params):
            return {"minimum": params["lo"], "maximum": params["hi"]}

    assert not accepts(Bounded(hi=5), -1)
    assert accepts(as_type({"lo": Integer, "n": Bounded(hi=5)}), {"lo": -9, "n": -1})


def test_context_is_used_if_given():
    assert "maximum" not in Integer(max=Context("quota")).json_schema()
    assert Integer(max=Context("quota")).json_schema(context={"quota": 3})["maximum"] == 3


def test_each_variant_is_pinned_to_its_tag():
    spec = Tagged("t", {"a": {"t": String}, "b": {}, "n": Box(hi=1)})
    assert all(accepts(spec, {"t": tag}) for tag in "abn")
    assert not accepts(spec, {"t": "c"})


def test_an_overridden_json_schema_holds_inside_containers():
    class Colour(String):
        def json_schema(self, **options):
            return super().json_schema(**options) | {"format": "color"}

    assert ListOf(Colour).json_schema()["items"] == {
        "type": "string",
        "minLength": 1,
        "format": "color",
    }
