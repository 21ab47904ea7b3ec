"""The specs that annotations stand for.

Specs stand on this module, so it knows the built-in types by their registered names.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from types import NoneType
from typing import Any, Literal, TypeVar, Union, get_args
from uuid import UUID

from eon._declaration import Declaration
from eon._errors import DeclError
from eon._hints import Hint, is_type_alias, is_typed_dict, parse, type_argument
from eon._parameters import Context, Ref
from eon._registry import registry

_BUILT_INS: dict[Any, str] = {
    Any: "any",
    NoneType: "null",
    bool: "boolean",
    int: "integer",
    float: "float",
    Decimal: "decimal",
    str: "string",
    bytes: "bytes",
    UUID: "uuid",
}
_TIMES = {"date": "date", "time": "time", "datetime": "date_time", "timedelta": "duration"}
#: Packages whose objects, inside ``Annotated``, are meant to be obeyed.
_VALIDATING = (
    "annotated_types.",
    "django.db.",
    "django.forms.",
    "eon.",
    "marshmallow.",
    "msgspec.",
    "pydantic.",
    "pydantic_core.",
    "rest_framework.",
)
#: Their names for constraints, and ours.
_CONSTRAINTS = {
    "ge": "min",
    "le": "max",
    "gt": "gt",
    "lt": "lt",
    "min_length": "min_length",
    "max_length": "max_length",
    "pattern": "pattern",
    "max_digits": "max_digits",
    "decimal_places": "places",
}
_ANY = parse(Any)


def annotated_fields(
    hints: Mapping[str, Hint], owner: str, given: Mapping[Any, Declaration]
) -> dict[Any, Declaration]:
    """Return the type of each key: the one that is given for it, or else its annotation's."""
    fields = {}
    for key, hint in hints.items():
        try:
            fields[key] = _field(hint, given.get(key))
        except DeclError as error:
            raise DeclError(f"{owner}.{key}: {error}") from None
    return fields


def _field(hint: Hint, given: Declaration | None) -> Declaration:
    type = annotated_type(hint) if given is None else _beside(hint, given)
    optional = [each for each in _layers(type) if each.kind == "optional"]
    if hint.required and optional and not any("default" in each.args for each in optional):
        raise DeclError(
            f"{type} lets the key be absent, but its annotation does not. "
            f"Write NotRequired[...] around the annotation, or give Optional a default."
        )
    return type if hint.required or optional else _make("optional", type)


def annotated_type(hint: Hint) -> Declaration:
    """Return the spec inside ``Annotated``, or else the built-in type for the annotation."""
    specs = own_specs(hint)
    if not specs:
        _refuse_constraints(hint)
        return _built_in(hint)
    type = _beside(hint, specs[-1])
    for spec in (spec for part in hint.walk() for spec in own_specs(part)):
        if not _contains(type, spec):
            raise DeclError(
                f"{type} is the type of the whole annotation, so {spec} in it would not be "
                "checked. Write one spec that says both."
            )
    return type


def own_specs(hint: Hint) -> list[Declaration]:
    return [_instance(each) for each in hint.metadata if _is_spec(each)]


def _is_spec(item: Any) -> bool:
    return issubclass(item if isinstance(item, type) else type(item), Declaration)


def _instance(spec: Any) -> Declaration:
    made: Declaration = spec() if isinstance(spec, type) else spec
    return made


def _make(name: str, *args: Any) -> Declaration:
    made: Declaration = registry[name](*args)
    return made


def _contains(whole: Declaration, part: Declaration) -> bool:
    inner: list[Declaration] = []
    whole._map_parts(inner.append)
    return whole == part or any(_contains(each, part) for each in inner)


def _layers(type: Declaration) -> Iterator[Declaration]:
    """Yield a type, and what is inside it as far as that is `Optional` and sums."""
    yield type
    if type.kind in ("optional", "sum"):
        for inner in type._parts.get("alternatives") or [type._parts["spec"]]:
            yield from _layers(inner)


# An annotation on its own


def _built_in(hint: Hint) -> Declaration:
    origin, parts = hint.origin, hint.parts
    if origin is Union:
        return _make("one_of", *map(annotated_type, parts))
    if origin is Literal:
        return _literal(get_args(hint.bare))
    if is_typed_dict(origin) or is_type_alias(origin):
        # Any container makes a type of a spec, and this one is read only at its first use.
        return _instance(_make("optional", hint.bare)._parts["spec"])
    if origin in (list, set):
        return _make(f"{origin.__name__}_of", annotated_type(parts[0] if parts else _ANY))
    if origin is dict:
        key, value = parts or (_ANY, _ANY)
        return _make(
            "map_of", "string" if key == _ANY else annotated_type(key), annotated_type(value)
        )
    if origin is tuple:
        if not parts or parts[-1].bare is ...:
            raise DeclError(
                f"No built-in type gives {hint}. Give the tuple a fixed length, or write "
                f"list[{parts[0] if parts else 'Any'}]."
            )
        return _make("tuple_of", *map(annotated_type, parts))
    if _is_spec(origin):
        raise DeclError(
            f"{hint} is a spec, not the class of a value. Write Annotated[..., {hint}], with "
            "that class in place of the dots."
        )
    if isinstance(origin, type) and issubclass(origin, Enum):
        return _make("choice", origin)
    if isinstance(origin, type) and (name := _type_name(origin)):
        return _make(name)
    raise DeclError(
        f"No built-in type gives {hint}. Name one that does: Annotated[{hint}, MyType]."
    )


def _type_name(cls: type) -> str | None:
    # While a test runs, freezegun puts subclasses behind the names `date` and `datetime`.
    real = cls.__bases__[0] if cls.__module__ == "freezegun.api" else cls
    return _TIMES.get(real.__name__) if real.__module__ == "datetime" else _BUILT_INS.get(cls)


def _literal(values: tuple[Any, ...]) -> Declaration:
    members = [value for value in values if value is not None]
    if not members:
        return _make("null")
    type = _make("choice", members) if members[1:] else _make("literal", members[0])
    return _make("one_of", type, None) if None in values else type


# Other libraries' constraints


def _refuse_constraints(hint: Hint) -> None:
    constraints = list(filter(_is_constraint, hint.metadata))
    if constraints:
        raise DeclError(
            f"{constraints[0]!r} inside Annotated would not be checked. Say it with one of eon's "
            f"types: Annotated[{hint}, {_our_spelling(hint, constraints)}]."
        )


def _is_constraint(item: Any) -> bool:
    """Return whether metadata asks for a check, and is not just a note for another reader."""
    if isinstance(item, tuple | list):
        return any(_is_spec(each) or _is_constraint(each) for each in item)
    if _is_spec(item):
        return False
    if callable(item) and not isinstance(item, type):  # A validator, such as Django's.
        return True
    bases = (item if isinstance(item, type) else type(item)).__mro__
    return hasattr(item, "__get_pydantic_core_schema__") or any(
        f"{base.__module__}.".startswith(_VALIDATING) for base in bases
    )


def _our_spelling(hint: Hint, constraints: list[Any]) -> str:
    # pydantic's Field keeps its constraints in a list.
    items = [
        item for each in constraints for item in (each, *(getattr(each, "metadata", None) or ()))
    ]
    args = {
        ours: value
        for item in items
        for theirs, ours in _CONSTRAINTS.items()
        if (value := getattr(item, theirs, None)) is not None
    }
    with suppress(DeclError):
        type = _built_in(hint)
        if args:
            return str(type.using(**args))
        if not type._has_arguments():
            return f"{type}(...)"
    return "MyType"


# An annotation beside a spec


def _beside(hint: Hint, type: Declaration) -> Declaration:
    """Return a spec, unless the annotation says something that the spec does not keep."""
    for part in hint.walk():
        _refuse_constraints(part)
    if not _agrees(hint, type):
        forgot_null = _agrees(hint, _make("one_of", type, None))
        mend = "Add `| None` to the spec." if forgot_null else "Change one to fit the other."
        raise DeclError(f"The annotation {hint} contradicts {type}. {mend}")
    return type


def _agrees(hint: Hint, type: Declaration) -> bool:
    """Return whether a type's values fit a hint, and null is in both or neither.

    Only built-in types and records are judged: what other types give cannot be told.
    """
    options = hint.alternatives()
    if any(each.origin in (Any, object) or is_type_alias(each.origin) for each in options):
        return True
    types = [each for each in _layers(type) if each.kind not in ("optional", "sum")]
    known = [t for t in types if t.__class__.__module__.startswith("eon.") or t.kind == "rec"]
    known = [each for each in known if _members(each) is not None or _value_class(each)]
    for each in known:
        members = _members(each)
        if members is None and not any(_gives(each, option) for option in options):
            return False
        if not all(any(_holds(option, value) for option in options) for value in members or ()):
            return False
    if len(known) < len(types) or not any(_holds(option, None) for option in options):
        return True
    return any(None in (_members(each) or ()) for each in known)


def _members(type: Declaration) -> list[Any] | None:
    """Return all the values of a built-in type, if it lists them."""
    if type.name == "null":
        return [None]
    listed = type.args.get({"choice": "choices", "literal": "value"}.get(type.name, ""), ...)
    if listed is ... or isinstance(listed, Ref | Context):
        return None
    return [listed] if type.name == "literal" else [value for value, _label in listed]


def _value_class(spec: Declaration) -> Any:
    """Return the class of a built-in type's values, or ``None`` if it has no single one."""
    if spec.kind == "rec" and not is_type_alias(getattr(spec, "_annotation", None)):
        return dict
    [root] = (base for base in type(spec).__mro__ if Declaration in base.__bases__)
    origin = parse(type_argument(type(spec), root) or Any).origin
    return None if origin is Any or isinstance(origin, TypeVar) else origin


def _holds(hint: Hint, value: Any) -> bool:
    if hint.origin is Literal:
        return any(each == value and type(each) is type(value) for each in get_args(hint.bare))
    if value is None:
        return hint.origin is NoneType
    return _is_subclass(type(value), hint.origin) or (
        isinstance(value, Enum) and hint.origin in (str, int) and isinstance(value, hint.origin)
    )


def _gives(type: Declaration, hint: Hint) -> bool:
    cls = _value_class(type)
    if not _is_subclass(cls, hint.origin):
        return False
    parts = type._parts
    inner = parts.get("items") or [
        parts[name] for name in ("spec", "key", "value") if name in parts
    ]
    hints = hint.parts
    if hints and hints[-1].bare is ...:
        hints = hints[:1] * len(inner)
    if len(hints) != len(inner):
        return not hints or hint.origin is not tuple
    return all(map(_agrees, hints, inner))


def _is_subclass(cls: type, annotation: Any) -> bool:
    if not isinstance(annotation, type):
        return False
    if is_typed_dict(annotation):
        return cls is dict
    if _type_name(annotation):  # A bool is no int here, and a datetime no date.
        return _type_name(cls) == _type_name(annotation) or (cls, annotation) == (int, float)
    try:
        return issubclass(cls, annotation)
    except TypeError:  # A protocol cannot be asked.
        return True
