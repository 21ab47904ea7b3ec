"""Python's annotations, in one form whatever the version and the spelling."""

from __future__ import annotations

import sys
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from types import NoneType, SimpleNamespace, UnionType
from typing import Annotated, Any, NewType, TypeVar, Union, get_args, get_origin

from eon._errors import DeclError


@dataclass(frozen=True)
class Hint:
    """An annotation, with ``Annotated``, qualifiers, ``NewType`` and aliases looked through."""

    #: What is left of the annotation, such as ``list[int]``.
    bare: Any
    #: The same without its arguments, such as ``list``. For any union, ``Union``.
    origin: Any
    parts: tuple[Hint, ...] = ()
    metadata: tuple[Any, ...] = ()
    #: What ``Required`` or ``NotRequired`` says, if either is there.
    required: bool | None = None

    def __str__(self) -> str:
        if isinstance(self.bare, type):
            return "None" if self.bare is NoneType else self.bare.__name__
        if self.origin is Union:
            return " | ".join(map(str, self.parts))
        if self.parts and isinstance(self.origin, type):
            return f"{self.origin.__name__}[{', '.join(map(str, self.parts))}]"
        return "..." if self.bare is ... else str(self.bare).removeprefix("typing.")

    def walk(self) -> Iterator[Hint]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def alternatives(self) -> list[Hint]:
        if self.origin is not Union:
            return [self]
        return [each for part in self.parts for each in part.alternatives()]


def forms(name: str) -> list[Any]:
    """Return what ``typing`` has by a name, and ``typing_extensions`` if the program uses it."""
    modules = (typing, sys.modules.get("typing_extensions"))
    return [getattr(module, name) for module in modules if hasattr(module, name)]


def is_typed_dict(annotation: Any) -> bool:
    cls = get_origin(annotation) or annotation
    return isinstance(cls, type) and issubclass(cls, dict) and hasattr(cls, "__required_keys__")


def is_type_alias(annotation: Any) -> bool:
    return isinstance(get_origin(annotation) or annotation, tuple(forms("TypeAliasType")))


def is_union(annotation: Any) -> bool:
    return get_origin(annotation) in (Union, UnionType)


def parse(annotation: Any, open_aliases: tuple[Any, ...] = ()) -> Hint:
    """Return the hint of an evaluated annotation. An alias inside itself is left as it is."""
    origin, args = get_origin(annotation) or annotation, get_args(annotation)
    if origin is Annotated:
        inner = parse(args[0], open_aliases)
        return replace(inner, metadata=(*inner.metadata, *args[1:]))
    if origin in forms("Required") or origin in forms("NotRequired"):
        return replace(parse(args[0], open_aliases), required=origin in forms("Required"))
    if origin in forms("ReadOnly"):
        return parse(args[0], open_aliases)
    if isinstance(annotation, NewType):
        return parse(annotation.__supertype__, open_aliases)
    if is_type_alias(annotation) and annotation not in open_aliases:
        try:
            value = evaluate(origin.__value__, origin)
        except NameError as error:
            raise _unreadable(error) from error
        bound = dict(zip(origin.__type_params__, args, strict=False))
        return parse(substitute(value, bound), (*open_aliases, annotation))
    if origin in forms("Literal"):
        return Hint(annotation, typing.Literal)
    if is_typed_dict(annotation) or is_type_alias(annotation):
        return Hint(annotation, origin)
    if annotation is None:
        return Hint(NoneType, NoneType)
    parts = tuple(parse(each, open_aliases) for each in args)
    return Hint(annotation, Union if is_union(annotation) else origin, parts)


def key_hints(typed_dict: Any) -> dict[str, Hint]:
    """Return the hints of a ``TypedDict``'s keys. Each says whether it is required."""
    cls, hints = get_origin(typed_dict) or typed_dict, {}
    if getattr(cls, "__extra_items__", None) not in (None, *forms("NoExtraItems"), typing.Never):
        raise DeclError(
            f"{cls.__name__}: extra_items would not be checked. Give those items a key of their "
            "own, annotated with dict."
        )
    for key, annotation in _annotations(typed_dict).items():
        try:
            hint = parse(annotation)
        except DeclError as error:
            raise DeclError(f"{cls.__name__}.{key}: {error}") from error.__cause__
        # The class itself cannot see a qualifier in a postponed annotation.
        required = key in cls.__required_keys__ if hint.required is None else hint.required
        hints[key] = replace(hint, required=required)
    return hints


def _annotations(typed_dict: Any) -> dict[str, Any]:
    """Return a ``TypedDict``'s annotations, each evaluated in the class that wrote it."""
    cls = get_origin(typed_dict) or typed_dict
    try:
        written = cls.__annotations__
    except NameError as error:
        raise DeclError(f"{cls.__name__}: {_unreadable(error)}") from error
    found: dict[str, Any] = {}
    for base in filter(is_typed_dict, getattr(cls, "__orig_bases__", ())):
        theirs = (get_origin(base) or base).__annotations__
        found |= {k: v for k, v in _annotations(base).items() if written[k] is theirs[k]}
    for key in (key for key in written if key not in found):
        try:
            found[key] = evaluate(written[key], cls)
        except DeclError as error:
            raise DeclError(f"{cls.__name__}.{key}: {error}") from error.__cause__
    bound = dict(zip(getattr(cls, "__parameters__", ()), get_args(typed_dict), strict=False))
    return {key: substitute(found[key], bound) for key in written}


def evaluate(annotation: Any, owner: Any) -> Any:
    """Return an annotation with its strings evaluated where a class or an alias was defined."""
    module = sys.modules.get(owner.__module__)
    names = {each.__name__: each for each in getattr(owner, "__type_params__", ())}
    if getattr(owner, "__qualname__", owner.__name__) != owner.__name__:
        names[owner.__name__] = owner  # Its module does not know it by that name.
    holder = SimpleNamespace(__annotations__={"it": annotation})
    try:
        hints = typing.get_type_hints(holder, vars(module) if module else {}, names, True)
    except (NameError, AttributeError, SyntaxError, TypeError) as error:
        raise _unreadable(error) from error
    return hints["it"]


def _unreadable(error: Exception) -> DeclError:
    return DeclError(
        f"The annotation cannot be evaluated: {error}. What it names must be at the top level of "
        "its module when the program runs, not in a function or under TYPE_CHECKING."
    )


def substitute(annotation: Any, bound: Mapping[Any, Any]) -> Any:
    """Return an annotation with values for its type variables."""
    if isinstance(annotation, TypeVar):
        return bound.get(annotation, annotation)
    free = getattr(annotation, "__parameters__", ()) if get_origin(annotation) else ()
    return annotation[tuple(bound.get(each, each) for each in free)] if free else annotation


def type_argument(subclass: Any, generic: type) -> Any:
    """Return what a subclass gives a generic class of one variable, or ``None`` for nothing."""
    cls, args = get_origin(subclass) or subclass, get_args(subclass)
    if cls is generic:
        return args[0] if args else None
    if not isinstance(cls, type) or not issubclass(cls, generic):
        return None
    bound = dict(zip(getattr(cls, "__parameters__", ()), args, strict=False))
    bases = vars(cls).get("__orig_bases__", cls.__bases__)
    # What the class says itself comes before what it inherits.
    for base in sorted(bases, key=lambda base: not get_args(base)):
        if (found := type_argument(base, generic)) is not None:
            return substitute(found, bound)
    return None
