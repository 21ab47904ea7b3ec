"""Rewriting JSON Schema: for a partial update, and for OpenAPI 3.0."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import eon

Schema = dict[str, Any]

DEFS = "#/$defs/"
NULL = {"type": "null"}
CHOICES = ("allOf", "anyOf", "oneOf")

_KEYWORDS_OF_3_0 = frozenset(
    """
    $ref additionalProperties allOf anyOf default deprecated description discriminator enum example
    exclusiveMaximum exclusiveMinimum externalDocs format items maxItems maxLength maxProperties
    maximum minItems minLength minProperties minimum multipleOf not nullable oneOf pattern
    properties readOnly required title type uniqueItems writeOnly xml
    """.split()  # noqa: SIM905 - A list would take forty lines.
)


def with_parts(schema: Schema, change: Callable[[Schema, str | None], Schema]) -> Schema:
    """Return a copy with ``change(part, name)`` for each part; only properties have a name."""
    result = dict(schema)
    for keyword in ("additionalProperties", "items", "not", "propertyNames"):
        if isinstance(schema.get(keyword), dict):
            result[keyword] = change(schema[keyword], None)
    for keyword in (*CHOICES, "prefixItems"):
        if keyword in schema:
            result[keyword] = [change(each, None) for each in schema[keyword]]
    if "properties" in schema:
        result["properties"] = {k: change(each, k) for k, each in schema["properties"].items()}
    return result


def definition(schema: Schema) -> str | None:
    """Return the name in ``$defs`` that a schema refers to."""
    reference: str = schema.get("$ref", "")
    return reference.removeprefix(DEFS) if reference.startswith(DEFS) else None


def merging(schema: Schema, defs: dict[str, Schema]) -> Schema:
    """Return the schema of the changes to a value, and add what it refers to to ``defs``.

    Records merge, so they require nothing. What is in a list or a map is replaced, and stays whole.
    """
    result = eon.omit(schema, ["default", "required"])
    if (name := definition(schema)) is not None:
        patched = f"patched {name}"
        if patched not in defs:
            defs[patched] = {}  # For a record that contains itself.
            title = "Patched" + defs[name].get("title", camel_case(name))
            defs[patched] = merging(defs[name], defs) | {"title": title}
        result["$ref"] = DEFS + patched
    if "properties" in schema:
        result.pop("not", None)  # Its rules judge the merged record.
        result["properties"] = {k: merging(v, defs) for k, v in schema["properties"].items()}
    for keyword in CHOICES:
        if keyword in schema:
            result[keyword] = [merging(each, defs) for each in schema[keyword]]
    if "oneOf" in result and "anyOf" not in result:
        result["anyOf"] = result.pop("oneOf")  # Without the tag, changes may fit several variants.
    return result


def without_null(schema: Schema) -> Schema:
    """Return a sum without its null alternative, and no sum if just one is left."""
    others = [each for each in schema.get("anyOf", ()) if each != NULL]
    if len(others) == 1:
        described = [each["description"] for each in (*others, schema) if "description" in each]
        text = {"description": " ".join(described)} if described else {}
        return without_null(others[0] | eon.omit(schema, ["anyOf"]) | text)
    return schema | {"anyOf": others} if others else schema


def or_null(schema: Schema) -> Schema:
    """Return a schema that also takes null in OpenAPI 3.0, where each alternative has its say."""
    if "anyOf" in schema:
        schema = schema | {"anyOf": [*schema["anyOf"], NULL | {"nullable": True}]}
    return schema | {"nullable": True}


def for_3_0(schema: Schema) -> Schema:
    """Return a schema's own keywords in OpenAPI 3.0's dialect. What that cannot say is left out."""
    if NULL in schema.get("anyOf", ()):
        schema = or_null(without_null(schema))
    result = dict(schema)
    if "const" in schema:
        result["enum"] = [schema["const"]]
    if "type" in schema:
        result = eon.omit(result, ["type"]) | _type_keywords(schema["type"])
    if schema.get("examples"):
        result["example"] = schema["examples"][0]
    if schema.get("contentEncoding") == "base64":
        result["format"] = "byte"
    if result.get("type") == "array":
        result.setdefault("items", {"anyOf": p} if (p := schema.get("prefixItems")) else {})
    for bound in ("minimum", "maximum"):
        exclusive = f"exclusive{bound.title()}"
        if not isinstance(schema.get(exclusive, False), bool):
            result |= {bound: schema[exclusive], exclusive: True}
    return {k: v for k, v in result.items() if k in _KEYWORDS_OF_3_0 or k.startswith("x-")}


def _type_keywords(json_type: str | list[str]) -> Schema:
    kinds = [json_type] if isinstance(json_type, str) else json_type
    others = [{"type": kind} for kind in kinds if kind != "null"]
    nullable = {"nullable": True} if "null" in kinds else {}
    if not others:
        return {"enum": [None], **nullable}
    return {**(others[0] if len(others) == 1 else {"anyOf": others}), **nullable}


def camel_case(name: str) -> str:
    """Return a name in the letters that a component's name may have."""
    words = "".join(char if char.isascii() and char.isalnum() else " " for char in name).split()
    return "".join(word[0].upper() + word[1:] for word in words)
