"""A type as the parameters of a query string, spelled as form data is read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from drf_spectacular.plumbing import ComponentRegistry, safe_ref

from eon.adapters import ABSENT, Description
from eon_django.rest._openapi.components import TypeSchema
from eon_django.rest._openapi.rewriting import Schema, without_null
from eon_django.rest._openapi.serializers import noting_siblings


def query_parameters(description: Description, registry: ComponentRegistry) -> list[Schema]:
    if description.dynamic or description.shape == "map":
        schema = TypeSchema(description, registry).openapi()
        return [{"in": "query", "name": "query", "schema": schema, "explode": True}]
    found: dict[str, Schema] = {}
    for name, leaf, required in _leaves(description, "", True, ()):
        parameter = _parameter(name, leaf, required, registry)
        # The alternatives of a sum may each have a parameter of this name, such as their tag.
        first = found.setdefault(name, parameter)
        if "schema" in first and parameter.get("schema", first["schema"]) != first["schema"]:
            known = first["schema"].get("anyOf", [first["schema"]])
            first["schema"] = {"anyOf": [*known, parameter["schema"]]}
    return list(found.values())


def _leaves(
    description: Description, name: str, required: bool, around: tuple[Any, ...]
) -> Iterator[tuple[str, Description, bool]]:
    """Yield the parts that are no records, under their dotted names."""
    inside = (*around, description.type)
    if description.type in around:
        yield name, description, required
    elif description.fields:
        for key, part in description.fields.items():
            needed = required and not part.optional and not (name and description.nullable)
            yield from _leaves(part, f"{name}.{key}" if name else str(key), needed, inside)
    elif description.shape == "tagged" or (description.shape == "sum" and not name):
        for alternative in description.items:
            yield from _leaves(alternative, name, False, inside)
    elif name:
        yield name, description, required


def _parameter(name: str, leaf: Description, required: bool, registry: ComponentRegistry) -> Schema:
    typed = TypeSchema(leaf, registry)
    typed.root = noting_siblings(without_null(typed.root), leaf)
    parameter: Schema = {"in": "query", "name": name}
    if text := typed.root.pop("description", None):
        parameter["description"] = text
    if required:
        parameter["required"] = True
    if typed.root.get("default", ABSENT) is None:
        del typed.root["default"]
    schema = safe_ref(typed.openapi())
    parts = leaf.items if leaf.shape in ("list", "sum", "tuple") else [leaf]
    if all(each.shape == "value" for each in parts) or leaf.shape == "sum":
        return parameter | {"schema": schema}
    return parameter | {"content": {"application/json": {"schema": schema}}}
