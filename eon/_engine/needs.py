"""Needs: the values that a node takes from the record around it."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from eon._errors import DeclError, Path, format_path
from eon._markers import ABSENT, FAILED
from eon._suggestions import nearest
from eon._warnings import warn_once

if TYPE_CHECKING:
    from eon._declaration import Declaration

_JSON = (str, bool, int, float, list)


class Slot(NamedTuple):
    """Stands for a constant argument in a plan that is shared by all decls of one shape."""

    number: int


class Partial(NamedTuple):
    """A record that failed. A dotted name can still reach those of its fields that passed."""

    #: Gives a field's value, ``None``, `FAILED` or another `Partial`.
    get: Callable[[str], Any]
    #: The record's node and its inputs, where rules about a change have yet to judge it.
    record: Any = None
    #: The whole value, if only ``validate()`` has refused it.
    refused: Any = None


class Need(NamedTuple):
    """A sibling, by name. A *firm* need must have a source, and cannot give way in a cycle."""

    name: str | Slot
    firm: bool


#: Values for needs. ``None``, or no entry, is an absent sibling; `FAILED` is one that failed.
Inputs = Mapping[Need, Any]


class Origin(NamedTuple):
    """The parameter behind a need, for telling a programmer."""

    path: Path
    type: Declaration
    param: str
    by_ref: bool


class Route(NamedTuple):
    """The key that supplies a need, and the way into its value."""

    key: Hashable
    rest: tuple[str, ...] = ()
    #: Whether an object must have the attributes. It need not if the sender chose its type.
    strict: bool = True

    def follow(self, value: Any, strict: bool = True) -> Any:
        """Return the input that a sibling's value gives: ``None`` if absent, or `FAILED`."""
        for step in self.rest:
            if value is None or value is FAILED or value is ABSENT:
                break
            value = self._member(value, step, strict and self.strict)
        return FAILED if type(value) is Partial else None if value is ABSENT else value

    def _member(self, value: Any, step: str, strict: bool) -> Any:
        if isinstance(value, Mapping | Partial):
            return value.get(step)
        if isinstance(value, Sequence) and step.isdecimal():
            return value[int(step)] if int(step) < len(value) else None
        try:
            return getattr(value, step)
        except AttributeError as error:
            # JSON data is the sender's, and a subclass stands for a related row that is not there.
            if strict and type(value) not in _JSON and type(error) is AttributeError:
                self._complain(type(value), step, dir(value))
        return None

    def _complain(self, owner: type, step: str, names: list[str]) -> None:
        ref = f"Ref({'.'.join(str(each) for each in (self.key, *self.rest))!r})"
        if hasattr(owner, step):
            warn_once(f"{ref} counts as absent: {owner.__name__}.{step} raised AttributeError.")
            return
        near = nearest(step, names)
        mend = f"Did you mean {near!r}?" if near else "Correct the Ref."
        raise DeclError(f"{ref} names nothing: {owner.__name__} has no {step!r}. {mend}")


def route(need: Need, keys: Container[Any]) -> Route | None:
    """Return how some keys supply a need, if they do."""
    if isinstance(need.name, Slot):
        return None
    if need.name in keys:
        return Route(need.name)
    head, *rest = need.name.split(".")
    return Route(head, tuple(rest)) if head in keys else None


def supply(needs: Mapping[Need, Origin], values: Mapping[Any, Any]) -> dict[Need, Any]:
    """Return the inputs that some named values give."""
    routes = ((need, route(need, values)) for need in needs)
    return {need: way.follow(values[way.key]) for need, way in routes if way is not None}


def require_sources(
    needs: Mapping[Need, Origin], supplied: Container[Need], owner: Declaration, keys: Any = ()
) -> None:
    """Raise `DeclError` for a firm need that nothing supplies."""
    for need, origin in needs.items():
        if need.firm and need not in supplied:
            raise _no_source(str(need.name), origin, owner, keys)


def place(owner: Declaration, path: Path) -> str:
    """Return where a field is: ``Order.lines.price``."""
    face = owner._known_as
    named = face.kind == "alias" or not face._parts or "extra" in face._parts
    return format_path(((type(face).__name__,) if named else ()) + path) or str(face)


def _no_source(name: str, origin: Origin, owner: Declaration, keys: Any) -> DeclError:
    where, needy = place(owner, origin.path), type(origin.type._known_as).__name__
    head = name.split(".")[0]
    mends = [f"declare a sibling {head!r}"]
    if owner.kind == "rec" and "fields" not in owner._parts:
        mends.append(f"add {head!r} to {type(owner).__name__}.parameters")
    if origin.by_ref:
        near = nearest(head, keys)
        mend = f"Did you mean {near!r}?" if near else f"Either {', or '.join(mends)}."
        return DeclError(f"{where}: {needy}({origin.param}=Ref({name!r})) names nothing. {mend}")
    mends.append(f"pass it, as in {needy}({name}=...)")
    return DeclError(
        f"{where}: {needy} needs the parameter {name!r}, which has no source. "
        f"Either {', or '.join(mends)}."
    )
