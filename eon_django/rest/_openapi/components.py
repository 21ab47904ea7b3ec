"""A type's JSON Schema as part of an OpenAPI document, with its records as components."""

from __future__ import annotations

import json
from collections.abc import Callable
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

from drf_spectacular.drainage import get_override
from drf_spectacular.plumbing import ComponentRegistry, ResolvedComponent, safe_ref
from drf_spectacular.settings import spectacular_settings
from rest_framework.serializers import BaseSerializer

import eon
from eon.adapters import Description
from eon_django._uses import subclasses
from eon_django.rest._openapi import rewriting
from eon_django.rest._openapi.rewriting import DEFS, NULL, Schema, camel_case, definition

_SCHEMAS = ResolvedComponent.SCHEMA


def is_3_0() -> bool:
    return bool(spectacular_settings.OAS_VERSION.startswith("3.0"))


class TypeSchema:
    """The schema of one type. With ``patched``, that of a partial update to it."""

    def __init__(
        self, description: Description, registry: ComponentRegistry, *, patched: bool = False
    ) -> None:
        self._registry = registry
        self.root = eon.omit(description.json_schema(), ["$schema"])
        self._defs: dict[str, Schema] = self.root.pop("$defs", {})
        if description.shape == "record" and "title" in self.root:
            self._defs[""], self.root = self.root, {"$ref": DEFS}
        if patched:
            self.root = rewriting.merging(self.root, self._defs)

    def rewrite(self, change: Callable[[Schema], Schema]) -> None:
        """Change every part, but for those of sums."""

        def changed(schema: Schema, name: str | None = None) -> Schema:
            is_sum = len([each for each in schema.get("anyOf", ()) if each != NULL]) > 1
            return schema if is_sum else change(rewriting.with_parts(schema, changed))

        self.root = changed(self.root)
        self._defs = {name: changed(each) for name, each in self._defs.items()}

    def openapi(self, name: str | None = None) -> Schema:
        """Return the schema in OpenAPI's terms. ``name`` is that of the property it is for."""
        return self._convert(self.root, name)

    def _convert(self, schema: Schema, name: str | None) -> Schema:
        own = rewriting.for_3_0(schema) if is_3_0() else schema
        # The values in a record's rules are no choices, and make no components.
        rules = eon.pick(own, ["not"]) if own.keys() >= {"not", "properties"} else {}
        result = rewriting.with_parts(
            eon.omit(own, rules), lambda part, key: self._convert(part, key or name)
        )
        if rules:
            result["not"] = self._inline(rules["not"])
        if (target := definition(result)) is not None:
            result |= self._record(target)
        elif "enum" in result:
            # In OpenAPI 3.0, `nullable` lifts only the `type` beside it.
            if result.get("nullable") and None not in result["enum"]:
                result["enum"] = [*result["enum"], None]
            if name is not None:
                result = eon.omit(result, ["type", "enum"]) | self._choice(result, name)
        return dict(safe_ref(result))

    def _inline(self, schema: Schema, name: str | None = None) -> Schema:
        own = rewriting.for_3_0(schema) if is_3_0() else schema
        return rewriting.with_parts(own, self._inline)

    def _record(self, name: str) -> Schema:
        title = camel_case(self._defs[name].get("title", name))
        component = component_for(self._registry, title, self._identity(name))
        if component.schema is None:
            component.schema = {}  # For a record that contains itself.
            component.schema = self._convert(eon.omit(self._defs[name], ["title"]), None)
        return dict(component.ref)

    def _choice(self, schema: Schema, name: str) -> Schema:
        """Make a component of an enum.

        drf-spectacular would too, but it warns when fields of two names have the same choices.
        """
        values = schema["enum"]
        stem = values[0] if len(values) == 1 and isinstance(values[0], str) else name
        content = eon.pick(schema, [key for key in ("type", "enum") if key in schema])
        if None in values and is_3_0():
            content["nullable"] = True
        title = camel_case(stem) + "Choice"
        component = component_for(self._registry, title, json.dumps(content, default=str))
        component.schema = content
        return dict(component.ref)

    def _identity(self, name: str) -> str:
        """Return text that is the same for equal definitions, whichever type they came with."""
        reached = [name]

        def renumbered(schema: Schema, key: str | None = None) -> Schema:
            result = rewriting.with_parts(schema, renumbered)
            if (target := definition(result)) is not None:
                if target not in reached:
                    reached.append(target)
                result["$ref"] = reached.index(target)
            return result

        return json.dumps([renumbered(self._defs[each]) for each in reached], default=str)


class _Names:
    """Our components in one document."""

    def __init__(self) -> None:
        self.components: dict[tuple[str, str], ResolvedComponent] = {}
        # A serializer keeps its name even if it is reached after a record of that name.
        self.reserved = {_name_of(cls) for cls in subclasses(BaseSerializer)}
        self.reserved |= set(spectacular_settings.APPEND_COMPONENTS.get(_SCHEMAS, ()))

    def is_reserved(self, name: str) -> bool:
        stem = name.removeprefix("Patched")
        return not self.reserved.isdisjoint([name, stem, stem.removesuffix("Request")])


_names: WeakKeyDictionary[ComponentRegistry, _Names] = WeakKeyDictionary()


def component_for(registry: ComponentRegistry, title: str, identity: str) -> ResolvedComponent:
    """Return the component for some content. A new one has a free name, and no schema yet."""
    if registry not in _names:
        _names[registry] = _Names()
    names = _names[registry]
    if (title, identity) not in names.components:
        stem = title + "Record" if not title or names.is_reserved(title) else title
        candidates = (stem if number == 1 else f"{stem}{number}" for number in count(1))
        name = next(n for n in candidates if not names.is_reserved(n) and _is_free(registry, n))
        made = ResolvedComponent(name, _SCHEMAS, object=TypeSchema)  # type: ignore[no-untyped-call]
        registry.register(made)
        names.components[title, identity] = made
    return names.components[title, identity]


def _is_free(registry: ComponentRegistry, name: str) -> bool:
    try:
        registry[name, _SCHEMAS]
    except KeyError:
        return True
    return False


def _name_of(serializer: Any) -> str:
    ref_name = getattr(getattr(serializer, "Meta", None), "ref_name", None)
    name = get_override(serializer, "component_name") or ref_name or serializer.__name__
    return str(name).removesuffix("Serializer")
