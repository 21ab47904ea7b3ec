"""Specs, and the types that their short forms stand for."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property
from types import NoneType
from typing import (
    TYPE_CHECKING,
    Any,
    NoReturn,
    TypeAlias,
    TypedDict,
    TypeVar,
    Union,
    get_args,
    overload,
)

from eon._annotations import annotated_fields, annotated_type
from eon._declaration import Declaration
from eon._engine import engine
from eon._errors import DeclError
from eon._hints import is_type_alias, is_typed_dict, is_union, key_hints, parse
from eon._markers import ABSENT
from eon._messages import NOT_AN_OBJECT, _
from eon._objects import new
from eon._parameters import Param, Params
from eon._prim import Prim
from eon._registry import look_up, register, registry
from eon._type import T, Type

if TYPE_CHECKING:
    from eon._engine.nodes.node import Node

#: Anything that `as_type` takes.
Spec: TypeAlias = Any
_V = TypeVar("_V")


class _AnyTypedDict(TypedDict):
    """Every ``TypedDict`` is one of these to a type checker, and a plain ``dict`` is not."""


#: A ``TypedDict``.
Data = TypeVar("Data", bound=_AnyTypedDict)
#: A type or its class. Written with ``|``, pyright would ask the metaclass, and get ``Any``.
TypeOf: TypeAlias = Union[Type[_V], type[Type[_V]]]  # noqa: UP007


@overload
def as_type(spec: TypeOf[_V]) -> Type[_V]: ...
@overload
def as_type(spec: type[Data]) -> Type[Data]: ...
@overload
def as_type(spec: Spec) -> Type[Any]: ...
def as_type(spec: Spec) -> Type[Any]:
    """Return the `Type` that a spec stands for. Keep it, to compile it only once."""
    if isinstance(spec, Type):
        return spec
    if isinstance(spec, type) and issubclass(spec, Type):
        return _plain_instance(spec)
    match spec:
        case None:
            return _plain_instance(Null)
        case str():
            return _plain_instance(registry[spec]) if spec in registry else Named(spec)
        case Mapping():
            return AnonymousRecord(spec)
        case tuple([inner, Mapping() as args]) if all(isinstance(name, str) for name in args):
            if isinstance(inner, type) and issubclass(inner, Type):
                return inner(**args)
            return (Named(inner) if isinstance(inner, str) else as_type(inner)).using(**args)
        case list([only]):
            raise DeclError(
                f"A list in a decl is a sum, and needs two or more alternatives. "
                f"For a list of items, write ListOf({as_type(only)})."
            )
        case list():
            return OneOf(*spec)
    if is_typed_dict(spec) or is_type_alias(spec):
        return _from_annotation(spec)
    if is_union(spec):  # What `|` makes of TypedDicts and None.
        return OneOf(*(None if each is NoneType else each for each in get_args(spec)))
    raise DeclError(
        f"{spec!r} is not a spec. Use a type such as eon.types.Integer, a (type, arguments) pair, "
        "a registered name, a sum, a dict of fields or a TypedDict."
    )


def from_json(data: Any) -> Type[Any]:
    """Rebuild a type from what ``to_json`` gave, or raise `DeclError`.

    Only registered names are used: nothing is imported or evaluated.
    """
    rebuilt: Type[Any] = engine.rebuild(data)
    return rebuilt


def _plain_instance(cls: type[Type[Any]]) -> Type[Any]:
    """Return the one instance of a class with no arguments, so that it is compiled once."""
    if "_plain" not in vars(cls):
        cls._plain = cls()  # type: ignore[attr-defined]
    instance: Type[Any] = vars(cls)["_plain"]
    return instance


def as_decl(decl: Any, owner: str) -> dict[Any, Spec]:
    """Return a decl, which is any object, as a dict."""
    if is_typed_dict(decl):
        return dict(as_type(decl)._resolved._parts["fields"])
    try:
        return decl if type(decl) is dict else new(decl)
    except TypeError as error:
        raise DeclError(f"{owner or 'A decl'} must map keys to specs. {error}") from None


def as_fields(decl: Any, owner: str = "") -> dict[Any, Type[Any]]:
    """Return the types of a decl."""
    fields = {}
    for key, spec in as_decl(decl, owner).items():
        try:
            fields[key] = as_type(spec)
        except DeclError as error:
            raise type(error)(f"{owner}{'.' if owner else ''}{key}: {error}") from None
    return fields


class Named(Type[Any]):
    """A registered type, looked up at first use."""

    _is_name = True

    def __init__(self, name: str) -> None:
        vars(self).update(name=name, _parts={"name": name})

    def _takes(self, name: str) -> bool:
        return self._direct()._takes(name)

    def _argument(self, name: str, value: Any) -> Any:
        if self.name in registry and registry[self.name].kind != "alias":
            return object.__new__(registry[self.name])._argument(name, value)
        return value

    def _direct(self) -> Declaration:
        return self._found

    @cached_property
    def _found(self) -> Declaration:
        cls = look_up(self.name)
        found = cls(**self.args) if self.args else _plain_instance(cls)
        return found.using(messages=self._overrides) if self._overrides else found

    def _resolve(self) -> Declaration:
        return self._found._resolved

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Named) or self.name not in registry:
            return super().__eq__(other)
        return self._found == other

    __hash__ = Type.__hash__

    def _spelling(self) -> str:
        args = {**self.args, "messages": self._overrides} if self._overrides else dict(self.args)
        return repr((self.name, args) if args else self.name)


@register
class Null(Prim[None]):
    """Only null. In a sum it is written ``None``: ``Integer | None``."""

    messages = {"invalid": _("Must be null.")}
    examples = [None]

    def validate(self, term: Any, params: Params) -> bool:
        return term is None

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "null"}

    def _make_node(self) -> Node:
        return engine.PrimNode(self, is_null=type(self) is Null)


@register
class AnonymousRecord(Type[dict[Any, Any]]):
    """A dict of fields in a decl. Parameters that no sibling supplies come from around it."""

    kind = "rec"
    messages = {"invalid": NOT_AN_OBJECT}
    examples = [{"name": "Ada"}]
    example_args = {"fields": {"name": "string"}}

    def __init__(self, fields: Any, **args: Any) -> None:
        vars(self)["_parts"] = {"fields": as_fields(fields)}
        super().__init__(**args)

    def _extended(self, fields: Mapping[Any, Any]) -> Declaration:
        own = self._parts["fields"]
        extra = {key: field for key, field in fields.items() if key not in own}
        return self._copy(_parts={**self._parts, "fields": extra | own}, _display_type=None)

    def _make_node(self) -> Node:
        parts = self._parts
        return engine.RecordNode(
            self, parts["fields"], parts.get("unknown", "reject"), parts.get("rules")
        )

    def _spelling(self) -> str:
        fields = ", ".join(f"{key!r}: {field}" for key, field in self._parts["fields"].items())
        return f"{{{fields}}}"


class FromAnnotation(Type[Any]):
    """A ``TypedDict`` or a ``type`` alias, read at first use, when all that it names is there."""

    name = AnonymousRecord.name
    kind = "rec"
    _is_annotation = True
    _annotation: Any

    def __init__(self, annotation: Any) -> None:
        vars(self)["_annotation"] = annotation

    def _resolve(self) -> Declaration:
        found: Declaration
        if is_typed_dict(self._annotation):
            fields = annotated_fields(key_hints(self._annotation), self._spelling(), {})
            found = AnonymousRecord(fields)._copy(_schema_name=self._spelling())
        else:
            found = annotated_type(parse(self._annotation))._resolved
        return found.using(messages=self._overrides) if self._overrides else found

    def __eq__(self, other: object) -> bool:
        if isinstance(other, AnonymousRecord):
            with suppress(DeclError):
                return self._resolved == other
        return super().__eq__(other)

    __hash__ = Type.__hash__

    def _refuse(self, name: str) -> NoReturn:
        raise DeclError(f"{self} takes no argument {name!r}. Only a Rec has parameters of its own.")

    def _has_arguments(self) -> bool:
        return True

    def _spelling(self) -> str:
        return str(self._annotation.__name__)


#: One for each annotation, so that it is compiled once, and so that recursion ends.
_from_annotation = cache(FromAnnotation)


class _Wrapper(Type[T]):
    """A type that hands arguments and messages on to the types in it."""

    def _inner(self) -> list[Declaration]:
        found: list[Declaration] = []
        self._map_parts(found.append)
        return found

    def _takes(self, name: str) -> bool:
        return name in self._params or any(inner._takes(name) for inner in self._inner())

    def _take(self, args: dict[str, Any]) -> None:
        passed = {name: args.pop(name) for name in list(args) if name not in self._params}
        for name in passed:
            if name != "messages" and not self._takes(name):
                raise DeclError(f"No type in {self} takes an argument {name!r}.")

        def give(inner: Declaration) -> Declaration:
            taken = {k: v for k, v in passed.items() if k == "messages" or inner._takes(k)}
            return inner.using(**taken) if taken and type(inner) is not Null else inner

        vars(self)["_parts"] = self._map_parts(give)
        super()._take({**args, "messages": passed.get("messages")})


@register
class Optional(_Wrapper[T]):
    """A key that may be absent. It is not nullable: for that, write ``spec | None``."""

    kind = "optional"
    parameters = [
        Param(
            "default",
            default=None,
            implicit=False,
            doc="A term, or a callable that gives one, checked in place of an absent key.",
        )
    ]
    examples = [1]
    example_args = {"spec": "integer"}

    @overload
    def __init__(self, spec: TypeOf[T], default: Any = ..., **args: Any) -> None: ...
    @overload
    def __init__(
        self: Optional[Data], spec: type[Data], default: Any = ..., **args: Any
    ) -> None: ...
    @overload
    def __init__(self: Optional[Any], spec: Spec, default: Any = ..., **args: Any) -> None: ...
    def __init__(self, spec: Spec, default: Any = ABSENT, **args: Any) -> None:
        vars(self)["_parts"] = {"spec": as_type(spec)}
        super().__init__(**args, **({} if default is ABSENT else {"default": default}))

    def _resolve(self) -> Declaration:
        inner: Declaration = self._parts["spec"]._resolved
        if isinstance(inner, Optional):
            return inner._copy(args={**inner.args, **self.args}, _display_type=None)
        return self

    def _make_node(self) -> Node:
        return engine.OptionalNode(self, self._parts["spec"])


@register
class OneOf(_Wrapper[Any]):
    """A sum: the first alternative that accepts the term wins. Also written ``A | B``."""

    kind = "sum"
    examples = [1, "one"]
    example_args = {"alternatives": ["integer", "string"]}

    def __init__(self, *specs: Spec, alternatives: Any = (), **args: Any) -> None:
        flat: list[Declaration] = []
        for inner in map(as_type, (*specs, *alternatives)):
            mergeable = type(inner) is OneOf and not inner._overrides
            flat += inner._parts["alternatives"] if mergeable else [inner]
        if not flat:
            raise DeclError("A sum needs alternatives: OneOf(A, B), [A, B] or A | B.")
        vars(self)["_parts"] = {"alternatives": tuple(flat)}
        super().__init__(**args)

    def _resolve(self) -> Declaration:
        """Make ``Optional(A) | B`` mean ``Optional(A | B)``."""
        resolved = [inner._resolved for inner in self._inner()]
        optional = next((inner for inner in resolved if isinstance(inner, Optional)), None)
        if optional is None:
            return self
        bare = [r._parts["spec"] if isinstance(r, Optional) else r for r in resolved]
        inner = self._copy(_parts={"alternatives": tuple(bare)})
        return optional._copy(_parts={"spec": inner}, _display_type=None)

    def _make_node(self) -> Node:
        return engine.SumNode(self, self._parts["alternatives"])

    def _spelling(self) -> str:
        inner = self._inner()
        words = ["None" if type(each) is Null else each._spelling() for each in inner]
        # `|` needs a type on one side, which a dict, a name and None are not.
        bare = [
            isinstance(each, (Named, AnonymousRecord, FromAnnotation)) or type(each) is Null
            for each in inner
        ]
        if len(inner) < 2 or all(bare[:2]):
            return f"OneOf({', '.join(words)})"
        return " | ".join(words)
