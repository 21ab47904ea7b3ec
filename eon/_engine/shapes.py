"""Plans for inline and dynamic decls, shared by all decls of one shape.

Constant arguments are lifted out into slots, and come back as inputs at each call. So a decl
that is built anew from the data, such as ``Integer(max=term["n"])``, is compiled once. A
callback is called on a type that has them back; see `Arguments.owner`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import count
from threading import Lock
from typing import TYPE_CHECKING, Any

from eon._declaration import Declaration
from eon._engine.linker import link
from eon._engine.needs import Inputs, Need, Slot
from eon._parameters import Context, Ref

if TYPE_CHECKING:
    from eon._engine.nodes.node import Node

_MOST_PLANS = 256
# Hooks that are not handed the parameters, so that they can only look at ``self.args``.
_BARE_HOOKS = frozenset({"equals", "clone", "json_schema", "shortcut", "dump_shortcut"})
_SCALARS = frozenset({float, Decimal, date, time, timedelta})
_plans: dict[Hashable, tuple[Node, list[Need]]] = {}
_lock = Lock()


def shared(type: Declaration) -> tuple[Node, dict[Need, Any]]:
    """Return a node that fits a type, and the inputs that make it that type."""
    if type._node is not None:
        return type._node, {}
    shape, constants = _split(type)
    plan = _plans.get(shape)
    if plan is None:
        slots = [Need(Slot(index), firm=False) for index in range(len(constants))]
        plan = link(_lifted(type, count())), slots
        with _lock:
            if len(_plans) >= _MOST_PLANS:
                del _plans[next(iter(_plans))]
            _plans[shape] = plan
    return plan[0], dict(zip(plan[1], constants, strict=True))


def _in_shape(argument: Any) -> bool:
    return argument is None or isinstance(argument, (bool, Ref, Context))


def _keeps_arguments(type: Declaration) -> bool:
    """Return whether a project's own code may run where the arguments cannot be put back."""
    own = type._own_members
    if not own:
        return False
    if not _BARE_HOOKS.isdisjoint(own) or (type.kind == "alias" and "schema" in own):
        return True
    return any(isinstance(own.get(name), cached_property) for name in type._caches)


def _identity(value: Any) -> Hashable:
    """Return a key that two values share only if either can stand for the other.

    Equality is not enough: two requests' users may be equal. The plan keeps ids from being reused.
    """
    kind = value.__class__
    if isinstance(value, Declaration):
        held = {**value.args, **value._own_state(), **value._parts}
        return value, *((name, _identity(each)) for name, each in held.items())
    if kind is tuple:
        return kind, *map(_identity, value)
    if _in_shape(value) or kind in (str, int):
        return kind, value
    return (kind, repr(value)) if kind in _SCALARS else id(value)


def _expanded(type: Declaration) -> Declaration | None:
    """Return the type whose arguments can be lifted, or ``None`` if that is not safe."""
    direct = type._direct()
    if direct._own_state() or (direct.args and _keeps_arguments(direct)):
        return None
    if direct.kind != "alias" or not direct.args:
        return direct
    if direct is not type:  # A name may lead back to this alias, without end.
        return None
    # What an alias rewrites to may depend on the values, so they are lifted from its target.
    target = _expanded(direct._target)  # type: ignore[attr-defined]
    return None if target is None or target.kind == "alias" else target._copy(_display_type=direct)


def _split(type: Declaration) -> tuple[Hashable, tuple[Any, ...]]:
    """Return the shape of a type, and its constants in the order that `_lifted` numbers them."""
    cached: tuple[Hashable, tuple[Any, ...]] | None = vars(type).get("_split")
    if cached is not None:
        return cached
    expanded = _expanded(type)
    if expanded is None:
        return _identity(type), ()
    shape: list[Any] = [expanded.__class__, expanded._display_type.__class__]
    shape += expanded._overrides.items()
    constants = []
    for name, argument in expanded.args.items():
        if _in_shape(argument):
            shape.append((name, argument, None))
        else:
            shape.append(name)
            constants.append(argument)

    def visit(part: Declaration) -> Hashable:
        inner_shape, inner_constants = _split(part)
        constants.extend(inner_constants)
        return inner_shape

    if expanded._parts:
        for part in expanded._map_parts(visit).values():
            if isinstance(part, dict):
                shape += [tuple(part.items()), tuple([key.__class__ for key in part])]
            else:
                shape.append(part)
    vars(type)["_split"] = cached = tuple(shape), tuple(constants)
    return cached


def _lifted(type: Declaration, numbers: Iterator[int]) -> Declaration:
    expanded = _expanded(type)
    if expanded is None or not _split(type)[1]:
        return type
    args = {k: v if _in_shape(v) else Slot(next(numbers)) for k, v in expanded.args.items()}
    parts = expanded._map_parts(lambda part: _lifted(part, numbers))
    return expanded._copy(args=args, _parts=parts)


def restored(type: Declaration, inputs: Inputs) -> Declaration:
    """Return a type from a shared plan with its constants back in place."""
    args = {
        name: inputs[Need(argument, firm=False)] if isinstance(argument, Slot) else argument
        for name, argument in type.args.items()
    }
    return type._copy(args=args, _parts=type._map_parts(lambda part: restored(part, inputs)))
