"""The operations of views that are decorated, or that take a typed body or a JSON Patch."""

from __future__ import annotations

import copy
import inspect
from functools import cache
from typing import Any

from drf_spectacular.extensions import OpenApiViewExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import is_list_serializer
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework.serializers import BaseSerializer, SerializerMetaclass
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

from eon_django.rest._openapi.components import TypeSchema, component_for
from eon_django.rest._openapi.query import query_parameters
from eon_django.rest._openapi.rewriting import Schema
from eon_django.rest._openapi.serializers import is_typed
from eon_django.rest._serializers.serializer import EonSerializer
from eon_django.rest._views.decorators import BodyCheck, Check, QueryCheck
from eon_django.rest._views.json_patch.mixin import JSONPatchMixin, takes_json_patch
from eon_django.rest._views.parsers import JSONPatchParser
from eon_django.rest._views.request_data import MULTIPART, URLENCODED

_REFUSALS = {
    "400": "The request is malformed or invalid.",
    "409": "The patch does not fit the object as it is now.",
    "413": "The body is too large.",
    "415": "The media type or the charset is not supported.",
}


class ViewExtension(OpenApiViewExtension):  # type: ignore[no-untyped-call]
    priority = -1  # A project's own extension for a view wins.

    @classmethod
    def _matches(cls, target: Any) -> bool:
        methods = [method for _, method in inspect.getmembers_static(target, inspect.isfunction)]
        decorated = any(BodyCheck.on(each) or QueryCheck.on(each) for each in methods)
        return decorated or issubclass(target, JSONPatchMixin) or _may_be_typed(target, methods)

    def view_replacement(self) -> Any:
        return _replacement(self.target)


@cache  # drf-spectacular counts the classes of views when it names operations.
def _replacement(view: Any) -> Any:
    same = {"__module__": view.__module__, "__doc__": view.__doc__}
    return type(view)(view.__name__, (view,), {**same, "schema": _SchemaSlot(view)})


def _may_be_typed(view: Any, methods: list[Any]) -> bool:
    """Return whether a view or an action names a serializer of ours, or chooses one in code."""
    named = [getattr(each, "kwargs", {}).get("serializer_class") for each in methods]
    named.append(getattr(view, "serializer_class", None))
    is_ours = any(isinstance(each, type) and issubclass(each, EonSerializer) for each in named)
    return is_ours or _chooses_serializer(view)


def _chooses_serializer(view: Any) -> bool:
    hooks = [getattr(view, name, None) for name in ("get_serializer", "get_serializer_class")]
    return any(each and not each.__module__.startswith("rest_framework.") for each in hooks)


class _SchemaSlot:
    """A view's ``schema``, which puts ours behind whichever one the view is given.

    That may be the default, the view's own, or one from ``extend_schema``, and all of them win.
    """

    def __init__(self, original: Any) -> None:
        self._original = original

    def __set__(self, view: Any, given: Any) -> None:
        cls = given if inspect.isclass(given) else given.__class__
        if issubclass(cls, AutoSchema):
            bases = (_Operation,) if issubclass(_Operation, cls) else (cls, _Operation)
            cls = type(cls.__name__, bases, {})
        schema = cls() if inspect.isclass(given) else copy.copy(given)
        schema.__class__ = cls
        vars(view)["schema"] = schema
        view.schema.view = view

    def __get__(self, view: Any, owner: type) -> Any:
        if view is None:
            return self._original.schema
        if "schema" not in vars(view):
            self.__set__(view, self._original.schema)
        return vars(view)["schema"]


class _Operation(AutoSchema):
    _body_is_ours = False

    def _check(self, kind: type[Check]) -> Check | None:
        view: Any = self.view
        name = getattr(view, "action", None) or self.method.lower()
        # A generic view's `post` hands on to `create`, which may be the one that is decorated.
        names = [name] if hasattr(view, "action") else [name, *self._mixin_methods(name)]
        checks = (kind.on(getattr(type(view), each, None)) for each in [*names, "dispatch"])
        return next(filter(None, checks), None)

    def _mixin_methods(self, handler: str) -> list[str]:
        return [self.method_mapping.get(handler, handler), *(["list"] if handler == "get" else [])]

    def get_operation(self, *args: Any, **kwargs: Any) -> Schema | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        if query := self._check(QueryCheck):
            self._add_parameters(operation, query)
            self._add_refusals(operation, "400")
            if sentences := query.description.rule_sentences():
                paragraphs = [operation.get("description"), " ".join(sentences)]
                operation["description"] = "\n\n".join(filter(None, paragraphs))
        if self._check(BodyCheck) and self.method != "GET":
            self._add_refusals(operation, "400", "413", "415")
        if self._body_is_ours and "requestBody" in operation and self._needs_body():
            operation["requestBody"]["required"] = True
        if self.method == "PATCH" and takes_json_patch(self.view):
            content = operation.setdefault("requestBody", {}).setdefault("content", {})
            content.setdefault(JSONPatchParser.media_type, {"schema": self._json_patch()})
            self._add_refusals(operation, "400", "409")
        if "requestBody" in operation:
            self._add_serializer_refusal(operation)
        return operation

    def get_description(self) -> str:  # type: ignore[override]
        text = super().get_description()
        return "" if text == inspect.getdoc(JSONPatchMixin) else text

    def map_parsers(self) -> list[Any]:
        return [each for each in super().map_parsers() if each != JSONPatchParser.media_type]

    def get_request_serializer(self) -> Any:
        check = self._check(BodyCheck)
        if check is None:
            return super().get_request_serializer() if self._has_serializer() else None
        self._body_is_ours = True
        takes_forms = check.description.shape in ("record", "tagged", "map", "sum")
        return {
            media_type: TypeSchema(check.description, self.registry).openapi()
            for media_type in self.map_parsers()
            if takes_forms or media_type not in (MULTIPART, URLENCODED)
        }

    def get_response_serializers(self) -> Any:
        if self._has_serializer():
            return super().get_response_serializers()
        return OpenApiResponse({"description": "Unspecified response body"})

    def _has_serializer(self) -> bool:
        """Return whether to look for one. A decorated view may well do without."""
        if not (self._check(BodyCheck) or self._check(QueryCheck)):
            return True
        view = self.view
        return _chooses_serializer(view) or getattr(view, "serializer_class", None) is not None

    def _needs_body(self) -> bool:
        description = self._check(BodyCheck).description  # type: ignore[union-attr]
        if description.shape == "record":
            return not all(each.optional for each in description.fields.values())
        return description.shape != "map"

    def _add_parameters(self, operation: Schema, check: Check) -> None:
        given = operation.get("parameters", [])
        taken = {(each["name"], each["in"]) for each in given}
        overrides = self.get_override_parameters()  # Those that exclude one are not in `given`.
        taken |= {(p.name, p.location) for p in overrides if isinstance(p, OpenApiParameter)}
        ours = query_parameters(check.description, self.registry)
        if parameters := given + [each for each in ours if (each["name"], "query") not in taken]:
            operation["parameters"] = parameters

    def _add_serializer_refusal(self, operation: Schema) -> None:
        given = self.get_request_serializer()
        given = given() if isinstance(given, SerializerMetaclass) else given
        if not (isinstance(given, BaseSerializer) and is_typed(given)):
            return
        if is_list_serializer(given):  # Its errors are a list or an object, by DRF's settings.
            operation["responses"].setdefault("400", {"description": _REFUSALS["400"]})
        self._add_refusals(operation, "400")

    def _add_refusals(self, operation: Schema, *codes: str) -> None:
        for code in codes:
            if code in operation["responses"]:
                continue
            response: Schema = {"description": _REFUSALS[code]}
            if api_settings.EXCEPTION_HANDLER is exception_handler:  # Else the shape is unknown.
                media_types = self.map_renderers("media_type")
                response["content"] = {each: {"schema": self._errors()} for each in media_types}
            operation["responses"][code] = response

    def _errors(self) -> Schema:
        component = component_for(self.registry, "Errors", "errors")
        component.schema = {
            "type": "object",
            "description": (
                "Lists of messages, nested by key and by index as the data is. "
                "A request that could not be read has a single message, under `detail`."
            ),
            "additionalProperties": {},
        }
        return dict(component.ref)

    def _json_patch(self) -> Schema:
        component = component_for(self.registry, "JSONPatchOperation", "operation")
        component.schema = {
            "description": "An operation of a JSON Patch (RFC 6902).",
            "oneOf": [
                _operation(["add", "replace", "test"], {"value": {}}),
                _operation(["copy", "move"], {"from": _pointer()}),
                _operation(["remove"], {}),
            ],
        }
        return {"type": "array", "items": component.ref}


def _pointer() -> Schema:
    return {"type": "string", "format": "json-pointer", "pattern": "^(/([^/~]|~[01])*)*$"}


def _operation(names: list[str], members: Schema) -> Schema:
    # Inside anyOf, the enum is safe from being made a component, under a name that would clash.
    op = {"anyOf": [{"type": "string", "enum": names}]}
    properties = {"op": op, "path": _pointer(), **members}
    return {"type": "object", "properties": properties, "required": list(properties)}
