"""Containers. All are transparent: their elements take parameters from the record around them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any, TypeVar, overload

from eon._engine import engine
from eon._equality import fingerprint
from eon._errors import DeclError, Invalid
from eon._kinds import List
from eon._markers import ABSENT
from eon._messages import _
from eon._registry import register
from eon._specs import Data, Spec, TypeOf, as_fields, as_type
from eon._terms import has_colliding_hashes
from eon._type import Type
from eon.types._choices import Choice, Literal
from eon.types._constraints import check_length, flag, lengths

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.shortcut import Shortcut
    from eon._engine.nodes.node import Node
    from eon._parameters import Params

_V = TypeVar("_V")
_K = TypeVar("_K")
_Key = TypeVar("_Key")
_C = TypeVar("_C")

_SIZE_MESSAGES = {
    "min_length": _("Must have {min_length} or more items."),
    "max_length": _("Must have {max_length} or fewer items."),
}


class _Sized(List[_C]):
    """A list whose element is an argument, and whose length can be limited."""

    parameters = lengths("items")
    messages = _SIZE_MESSAGES
    example_args = {"spec": "integer"}

    def __init__(self, spec: Spec = ABSENT, *positional: Any, **args: Any) -> None:
        if spec is not ABSENT:
            vars(self)["_parts"] = {"spec": as_type(spec)}
        elif self.element is ABSENT and type(self).element_type is List.element_type:
            name = type(self).__name__
            raise DeclError(f"{name} needs the spec of its items, as in {name}(Integer).")
        super().__init__(*positional, **args)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"minItems": params["min_length"], "maxItems": params["max_length"]}


@register
class ListOf(_Sized[list[_V]]):
    """A list whose items are all of one type."""

    parameters = [flag("unique", False, "Refuse an item that equals an earlier one.")]
    examples = [[1, 2, 2]]

    if TYPE_CHECKING:

        @overload
        def __init__(self, spec: TypeOf[_V], *more: Any, **args: Any) -> None: ...
        @overload
        def __init__(self: ListOf[Data], spec: type[Data], *more: Any, **args: Any) -> None: ...
        @overload
        def __init__(self: ListOf[Any], spec: Spec = ..., *more: Any, **args: Any) -> None: ...
        def __init__(self, spec: Spec = ..., *more: Any, **args: Any) -> None: ...

    def _measure(self, size: int, params: Params) -> None:
        check_length(self, size, params)

    def _shortcut(self, code: Shortcut) -> str | None:
        code.require("type({term}) is list")
        code.limit("min_length", "len({term}) >= {min_length}", int)
        code.limit("max_length", "len({term}) <= {max_length}", int)
        return None if code.constant("unique") else "{term}"

    def _constrain(self, items: list[Any], params: Params) -> None:
        if params["unique"]:
            seen = set()
            for index, key in enumerate(map(fingerprint, items)):
                if key in seen:
                    raise Invalid(self._template("unique"), "unique", (index,), details={})
                seen.add(key)

    def schema(self, params: Params) -> dict[str, Any]:
        return super().schema(params) | {"uniqueItems": params["unique"] or None}


@register
class SetOf(_Sized[set[_V]]):
    """A set, written as a sorted list. An item that is sent twice counts once."""

    examples = [[1, 2, 3]]
    _wrong_value = _("Must be a set.")

    if TYPE_CHECKING:

        @overload
        def __init__(self, spec: TypeOf[_V], *more: Any, **args: Any) -> None: ...
        @overload
        def __init__(self: SetOf[Any], spec: Spec = ..., *more: Any, **args: Any) -> None: ...
        def __init__(self, spec: Spec = ..., *more: Any, **args: Any) -> None: ...

    def _constrain(self, items: list[Any], params: Params) -> None:
        distinct = {fingerprint(item): item for item in items}.values()
        if has_colliding_hashes(distinct):
            self.fail("too_large")
        if len(set(distinct)) < len(distinct):
            self.fail("unique")  # Such as 1 and true, of which a Python set would lose one.
        check_length(self, len(distinct), params)

    def _shortcut(self, code: Shortcut) -> None:
        return None

    def _gather(self, items: list[Any], params: Params) -> set[Any]:
        return set(items)

    def _scatter(self, value: Any) -> Iterable[Any] | None:
        return value if isinstance(value, Set) else None

    def _arrange(self, terms: list[Any]) -> list[Any]:
        if all(isinstance(term, int | float) for term in terms):
            return sorted(terms)
        return sorted(
            terms, key=lambda t: (0, t) if type(t) is str else (1, json.dumps(t, default=repr))
        )

    def schema(self, params: Params) -> dict[str, Any]:
        return super().schema(params) | {"uniqueItems": True}

    def _make_node(self) -> Node:
        static = type(self).element_type is List.element_type
        return engine.SetNode(self, body=self._element() if static else None, has_rule=True)


@register
class TupleOf(Type[tuple[Any, ...]]):
    """A list of fixed length with a type for each place. Its value is a tuple."""

    kind = "tuple"
    examples = [["north", 3]]
    example_args = {"items": ["string", "integer"]}

    def __init__(self, *specs: Spec, items: Iterable[Spec] = (), **args: Any) -> None:
        vars(self)["_parts"] = {"items": tuple(map(as_type, (*specs, *items)))}
        super().__init__(**args)

    def _make_node(self) -> Node:
        return engine.TupleNode(self, self._parts["items"])


@register
class MapOf(Type[dict[_K, _V]]):
    """An object whose keys are all of one type, and whose values are all of another."""

    kind = "map"
    parameters = lengths("entries")
    messages = _SIZE_MESSAGES
    examples = [{"apples": 3}]
    example_args = {"key": "string", "value": "integer"}

    @overload
    def __init__(self, key: TypeOf[_K], value: TypeOf[_V], **args: Any) -> None: ...
    @overload
    def __init__(
        self: MapOf[_Key, Data], key: TypeOf[_Key], value: type[Data], **args: Any
    ) -> None: ...
    @overload
    def __init__(self: MapOf[Any, Any], key: Spec, value: Spec, **args: Any) -> None: ...
    def __init__(self, key: Spec, value: Spec, **args: Any) -> None:
        vars(self)["_parts"] = {"key": as_type(key), "value": as_type(value)}
        super().__init__(**args)

    def _measure(self, size: int, params: Params) -> None:
        check_length(self, size, params)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"minProperties": params["min_length"], "maxProperties": params["max_length"]}

    def _make_node(self) -> Node:
        return engine.MapNode(self, self._parts["key"], self._parts["value"])


@register
class Tagged(Type[dict[str, Any]]):
    """One of several records, told apart by one key. A variant need not declare that key."""

    kind = "tagged"
    examples = [{"kind": "card", "number": "4242"}, {"kind": "cash"}]
    example_args = {"tag": "kind", "variants": {"card": {"number": "string"}, "cash": {}}}

    def __init__(self, tag: str, variants: Mapping[Any, Spec], **args: Any) -> None:
        if not isinstance(tag, str) or not variants:
            raise DeclError('Tagged takes a key and its variants: Tagged("kind", {"card": Card}).')
        vars(self)["_parts"] = {"tag": tag, "variants": as_fields(variants, "Tagged")}
        super().__init__(**args)

    def _extended(self, fields: Mapping[Any, Any]) -> Declaration:
        parts = self._map_parts(lambda variant: variant._resolved._extended(fields))
        return self._copy(_parts=parts, _display_type=None)

    def _make_node(self) -> Node:
        tag, variants = self._parts["tag"], self._parts["variants"]
        tagged = {
            name: variant._resolved._extended({tag: Literal(name)})
            for name, variant in variants.items()
        }
        return engine.TaggedNode(
            self, tag, Choice(list(variants), messages=self._overrides), tagged
        )
