"""JSON Schema 2020-12: nodes give structure, types give keywords, and this keeps the ``$defs``."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from copy import deepcopy
from inspect import cleandoc
from typing import TYPE_CHECKING, Any

from eon._engine.batches import Batch
from eon._engine.modes import DUMP, READ, Run
from eon._engine.needs import Inputs, Need, Route
from eon._engine.overrides import override
from eon._engine.rejection import CRASHES, Rejected
from eon._equality import fingerprint
from eon._errors import DeclError
from eon._host import host
from eon._markers import ABSENT, FAILED
from eon._parameters import Context

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.nodes.node import Node

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_DEFS = "#/$defs/"


class _Unknown(dict[str, Any]):
    """A context in which what is not given may be anything."""

    def get(self, name: str, default: Any = None, /) -> Any:
        return super().get(name, FAILED)


def json_schema(
    node: Node,
    context: Mapping[str, Any] | None,
    asked: Declaration | None = None,
    inputs: Inputs | None = None,
) -> dict[str, Any]:
    schemas = Schemas(context)
    if inputs is None:
        inputs = {need: FAILED for need in node.needs if need.firm}
    schema = schemas.of(node, inputs, asked)
    name = schema.get("$ref", "").removeprefix(_DEFS)
    if len(schema) == 1 and schemas.uses[name] == 1:
        schema = schemas.defs.pop(name)
    return {"$schema": _DIALECT, **schema, **({"$defs": schemas.defs} if schemas.defs else {})}


def own_schema(node: Node, inputs: Inputs, context: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords from a type's ``schema`` hook, and from its alias's."""
    params = node.arguments.known(inputs, _Unknown(context))
    schema: dict[str, Any] = {}
    owner = node.arguments.owner(params)
    for hook in (owner.schema, override(owner, "schema")):
        try:
            schema |= hook(params) if hook else {}
        except CRASHES:
            # A hook may well trip over a parameter that is not known yet.
            if node.arguments.fixed is not None:
                raise
    return _without_none(schema)


def summary(type: Declaration) -> str:
    """Return the docstring that a type's own class has."""
    return cleandoc(vars(type.__class__).get("__doc__") or "")


def _without_none(schema: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in schema.items() if v is not None or k in ("const", "default")}


class Schemas:
    """The schemas of one document. In ``inputs``, `FAILED` is a value that the data will tell."""

    def __init__(self, context: Mapping[str, Any] | None) -> None:
        self.run = Run(_Unknown(context or {}), storing=True)
        self.defs: dict[str, dict[str, Any]] = {}
        self.uses: defaultdict[str, int] = defaultdict(int)
        self._names: dict[Hashable, str] = {}
        self._open: set[Hashable] = set()

    def of(self, node: Node, inputs: Inputs, asked: Declaration | None = None) -> dict[str, Any]:
        """Return a node's schema, which for a named record or a recursive type is a reference."""
        if own := override(node.type, "json_schema", asked):
            schema = dict(own())
            self.defs |= schema.pop("$defs", {})
            return {key: value for key, value in schema.items() if key != "$schema"}
        face = node.type._known_as
        named = node.shape == "record" and "fields" not in face._parts
        key = self._key(node, inputs, named=named)
        if key not in self._names and (named or key in self._open):
            self._names[key] = self._free_name(face._schema_name or face.name)
            if key in self._open:
                return self._reference(key)
        elif key in self._names:
            return self._reference(key)
        self._open.add(key)
        schema = self._describe(node, inputs, named=named)
        self._open.discard(key)
        if key not in self._names:
            return schema
        self.defs[self._names[key]] = schema
        return self._reference(key)

    def _key(self, node: Node, inputs: Inputs, *, named: bool) -> Hashable:
        if named and "fields" not in node.type._parts:
            params = node.arguments.known(inputs, self.run.context)
            tags = node.type._parts.get("extra", {})
            return fingerprint([type(node.type._known_as), params, tags])
        return node, fingerprint([inputs.get(need) for need in node.needs])

    def _free_name(self, name: str) -> str:
        stem = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
        taken = set(self._names.values())
        names = (stem if n == 1 else f"{stem}_{n}" for n in range(1, len(taken) + 2))
        return next(each for each in names if each not in taken)

    def _reference(self, key: Hashable) -> dict[str, Any]:
        self.uses[self._names[key]] += 1
        return {"$ref": _DEFS + self._names[key]}

    def resolve(self, schema: dict[str, Any]) -> dict[str, Any]:
        return self.defs.get(schema.get("$ref", "").removeprefix(_DEFS), schema)

    def _describe(self, node: Node, inputs: Inputs, *, named: bool) -> dict[str, Any]:
        face = node.type._known_as
        cls = type(face)
        about: dict[str, Any] = {"title": cls.__name__ if named else None}
        # The docstrings of built-in types speak to programmers, not to the clients of an API.
        if not cls.__module__.startswith(("eon.", "eon_django.")):
            about["description"] = summary(face) or None
            if not (face.args or face.example_args or node.type._parts.get("extra")):
                about["examples"] = deepcopy(list(vars(cls).get("examples", ()))) or None
        schema = _without_none(about) | _without_none(node.schema(self, inputs))
        schema |= deepcopy(own_schema(node, inputs, self.run.context))
        notes = node.type._schema_notes(node.arguments.known(inputs, self.run.context))
        notes += [
            f"Its `{name}` depends on the context."
            for name, source in node.arguments.sources.items()
            if isinstance(source, Context) and source.name not in self.run.context
        ]
        return _with_notes(schema, notes + node.schema_notes())

    def noting(
        self, schema: dict[str, Any], node: Node, routes: Mapping[Need, Route]
    ) -> dict[str, Any]:
        """Put what a field takes from its siblings, which JSON Schema cannot say, into words."""
        notes = []
        for need in routes:
            origin = node.needs[need]
            role = "" if origin.param == need.name else f" (as `{origin.param}`)"
            notes.append(f"Depends on `{need.name}`{role}.")
        return _with_notes(schema, list(dict.fromkeys(notes)))

    def default(self, node: Node, term: Any) -> dict[str, Any]:
        """Return the ``default`` keyword for the default of an `Optional`, if it is a constant."""
        if term is ABSENT or callable(term):
            return {}
        depth_left, run = host.limits.max_depth, Run(storing=True)
        try:
            offline = Batch(offline=True)
            value = offline.call(node.apply, READ, term, run, depth_left, {})
            return {"default": offline.call(node.apply, DUMP, value, run, depth_left, {})}
        except (Rejected, DeclError):
            return {}


def _with_notes(schema: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    if not notes:
        return schema
    return schema | {"description": " ".join(filter(None, [schema.get("description"), *notes]))}
