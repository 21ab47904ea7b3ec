"""The schemas of typed fields and of their serializers."""

from __future__ import annotations

import copy
import inspect
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension, OpenApiSerializerFieldExtension
from drf_spectacular.plumbing import ResolvedComponent, get_doc, is_patched_serializer, safe_ref
from drf_spectacular.utils import Direction
from rest_framework.serializers import HiddenField, Serializer

import eon
from eon.adapters import Description
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.formats import shared_format
from eon_django.rest._openapi.components import TypeSchema, is_3_0
from eon_django.rest._openapi.rewriting import CHOICES, NULL, Schema, or_null, without_null
from eon_django.rest._secrets import is_secret
from eon_django.rest._serializers.serializer import EonSerializer


class FieldExtension(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    target_class = EonField
    match_subclasses = True
    priority = -1  # A project's own extension for a subclass wins.

    def map_serializer_field(self, auto_schema: Any, direction: Direction) -> Schema:
        field = self.target
        patched = not field.read_only and any(
            is_patched_serializer(each, direction) for each in (field, field.parent)
        )
        typed = TypeSchema(field._description, auto_schema.registry, patched=patched)
        if field._format:
            typed.rewrite(field._format.schema)
        typed.root = noting_siblings(without_null(typed.root), field._description)
        if field.allow_null and is_3_0():
            typed.root = or_null(typed.root)
        schema = typed.openapi(field.field_name or getattr(field.parent, "field_name", None))
        if getattr(field, "allow_blank", False):
            schema = _or_blank(schema)
        if field.allow_null and not is_3_0():
            # In a oneOf, null must fit nothing else, as it would fit `Any`.
            loose = field._description.shape in ("value", "sum")
            loose = loose and typed.root.get("type", "null") == "null"
            return _ready_for_null(schema | {"not": NULL} if loose else schema)
        return schema


class SerializerExtension(OpenApiSerializerExtension):  # type: ignore[no-untyped-call]
    target_class = EonSerializer
    match_subclasses = True
    priority = -1

    def map_serializer(self, auto_schema: Any, direction: Direction) -> Schema:
        serializer, patched = self.target, is_patched_serializer(self.target, direction)
        options = serializer._eon_options()
        schema: Schema = auto_schema._map_serializer(
            _with_partial_fields(serializer) if patched else serializer,
            direction,
            bypass_extensions=True,
        )
        _describe(schema, serializer)
        if sentences := _rule_sentences(serializer):
            schema["description"] = " ".join(filter(None, [schema.get("description"), *sentences]))
        if options.is_dynamic and options.description.shape != "record":
            typed = TypeSchema(options.description, auto_schema.registry, patched=patched)
            if format := shared_format(options.description):
                typed.rewrite(format.schema)
            text = eon.omit(schema, ["type", "properties", "required"])
            return _extended(typed.openapi(), schema, auto_schema.registry) | text
        if options.is_dynamic or options.unknown == "keep":
            schema["additionalProperties"] = {}
        elif options.unknown == "reject":
            schema["additionalProperties"] = False
        return schema


def noting_siblings(schema: Schema, description: Description) -> Schema:
    """Put what a field takes from its siblings, which a schema cannot say, into words."""
    own = {each.param.name: each.detail for each in description.sources if each.kind == "sibling"}
    notes = [
        f"Depends on `{source}`" + ("." if name == source else f" (as `{name}`).")
        for name, source in own.items()
    ]
    notes += [
        f"Depends on `{sibling}`."
        for sibling, names in description.depends_on.items()
        if not own.keys() >= set(names)
    ]
    text = " ".join(filter(None, [schema.get("description"), *notes]))
    return schema | {"description": text} if text else schema


def _ready_for_null(schema: Schema) -> Schema:
    """Return a form that drf-spectacular can add null to: a plain type, or a ``oneOf``."""
    if isinstance(schema.get("type"), str) and schema.keys().isdisjoint(["const", "not"]):
        return schema
    own, about = _split(schema)
    return {"oneOf": [own], **about}


def _split(schema: Schema) -> tuple[Schema, Schema]:
    """Return what a schema demands, and what it only tells."""
    about: Schema = {key: schema[key] for key in ("default", "description") if key in schema}
    return dict(safe_ref(eon.omit(schema, about))), about


def _or_blank(schema: Schema) -> Schema:
    """Return the schema of a column that may be blank, whatever its type says."""
    narrow = schema.keys() & {"const", "format", "pattern"} or schema.get("minLength", 0) > 1
    if schema.get("type") == "string" and not narrow:
        return eon.omit(schema, ["minLength"])
    own, about = _split(schema)
    return {"anyOf": [own, {"type": "string", "maxLength": 0}], **about}


def _with_partial_fields(serializer: Any) -> Any:
    """Return a copy whose nested records are marked as partial too, since they merge."""
    fields = {
        name: _twin(field, partial=True) if _has_types(field) else field
        for name, field in serializer.fields.items()
    }
    return _twin(serializer, fields=fields, partial=serializer.partial)


def _twin(field: Any, **attributes: Any) -> Any:
    twin = object.__new__(field.__class__)  # It may be a lazy serializer.
    vars(twin).update(vars(field), **attributes)
    return twin


def _has_types(field: Any, around: tuple[type, ...] = ()) -> bool:
    """Return whether a field is typed, or holds one that is. Any other keeps the stock schema."""
    if not isinstance(field, EonSerializer) or field.__class__ in around:
        return isinstance(field, EonField)
    inside = (*around, field.__class__)
    has_decl = field._eon_options().description is not None
    return has_decl or any(_has_types(each, inside) for each in field.fields.values())


def _describe(schema: Schema, serializer: Any) -> None:
    """Put the decl's docstring in place of one that the serializer only inherits from ours."""
    ours = [cls for cls in serializer.__class__.__mro__ if cls.__module__.startswith("eon_django.")]
    if schema.get("description") in [inspect.cleandoc(cls.__doc__ or "") for cls in ours]:
        del schema["description"]
    decl = getattr(getattr(serializer, "Meta", None), "decl", None)
    cls = decl if isinstance(decl, type) else type(decl)
    documented = issubclass(cls, eon.Type) and cls.__doc__ and not cls.__module__.startswith("eon.")
    if documented and (text := get_doc(cls)):
        schema.setdefault("description", text)


def _rule_sentences(serializer: Any) -> list[str]:
    """Return the rules that a sender can break.

    They are no keywords, since what is stored supplies the fields that are not sent, and since a
    response has the same schema, and may be of a row that is older than a rule.
    """
    plan = serializer._eon_plan()
    fields = {key: serializer.fields[plan.infos[key].name] for key in plan.writable}
    names = {key: info.alias or info.name for key, info in plan.infos.items()}
    secrets = [key for key, field in fields.items() if is_secret(field)]
    sent = {key for key, field in fields.items() if not isinstance(field, HiddenField)}
    rules = [each for each in plan.rules.all if not each.keys or each.keys & sent]
    found = [each.describe_for_sender(names, secrets) for each in rules]
    options = serializer._eon_options()
    if options.is_dynamic:
        found += options.description.rule_sentences()
    return list(dict.fromkeys(found))


def is_typed(field: Any, around: tuple[type, ...] = ()) -> bool:
    """Return whether a type or a rule judges any part of what a serializer or a field takes."""
    if isinstance(field, Serializer):
        extension = OpenApiSerializerExtension.get_match(field)
        # One that the project describes by itself may have no fields outside a request.
        if type(field) in around or not isinstance(extension, SerializerExtension | None):
            return False
        around = (*around, type(field))
    if isinstance(field, EonSerializer) and (field._eon_options().decl or field._eon_plan().rules):
        return True
    parts = field.fields.values() if isinstance(field, Serializer) else []
    parts = [field.child] if hasattr(field, "child") else parts
    return isinstance(field, EonField) or any(
        is_typed(each, around) for each in parts if not each.read_only
    )


def _extended(schema: Schema, own: Schema, registry: Any) -> Schema:
    """Return the alternatives of a decl, each with the serializer's own fields added."""
    if not own.get("properties"):
        return schema
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _extended(registry[name, ResolvedComponent.SCHEMA].schema, own, registry)
    result = copy.deepcopy(eon.omit(schema, ["example", "examples"]))
    for keyword in CHOICES:
        if keyword in schema:
            result[keyword] = [_extended(each, own, registry) for each in schema[keyword]]
    if schema.get("type") == "object":
        result["properties"] = result.get("properties", {}) | copy.deepcopy(own["properties"])
        if required := {*schema.get("required", ()), *own.get("required", ())}:
            result["required"] = sorted(required)
    return result
