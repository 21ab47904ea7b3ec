"""Rules that compare a field with another, or with what is stored."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, Unpack

from eon._engine.needs import Route
from eon._errors import DeclError
from eon._messages import _
from eon._parameters import Stored
from eon.rules._rule import Options, Rule
from eon.rules._values import Code, Name, Values, as_lookup, data_behind, equal


class _Pair(Rule):
    def __init__(self, a: Name, b: Name, **options: Unpack[Options]) -> None:
        super().__init__(a, b, **options)

    def _at_fault(self) -> Sequence[Name]:
        return self.names[:1]


class Same(_Pair):
    """Two fields are equal, or neither is given."""

    code = "mismatch"
    message = _("Must be the same as {others}.")
    sentence = _("{name} must be the same as {others}.")
    _ignores_stored_secrets = True

    def check(self, values: Values) -> Iterator[Name]:
        if not values.are_equal(*self.names):
            yield self.names[0]

    def _shortcut(self, code: Code) -> str:
        a, b = map(code.value, self.names)
        is_same_text = f"type({a}) is type({b}) is str and {a} == {b}"
        return f"{is_same_text} or {code.constant(equal, 'equal')}({a}, {b})"


class Different(_Pair):
    """Two fields differ, or one is not given."""

    code = "not_different"
    message = _("Must be different from {others}.")
    sentence = _("{name} must be different from {others}.")

    def check(self, values: Values) -> Iterator[Name]:
        if all(map(values.is_given, self.names)) and values.are_equal(*self.names):
            yield self.names[0]

    def _shortcut(self, code: Code) -> str:
        a, b = map(code.value, self.names)
        unequal = f"not {code.constant(equal, 'equal')}({a}, {b})"
        return f"{a} != {b} if type({a}) is type({b}) is str else {a} is None or {unequal}"


class BelongsTo(_Pair):
    """``a`` is not given, or its attribute ``via`` equals ``b``; if it is many, each one's does.

    ``via`` may be dotted, and is by default the last part of ``b``.
    """

    code = "does_not_belong"
    message = _("Must belong to the {others}.")
    sentence = _("{name} must belong to the {others}.")

    def __init__(
        self, a: Name, b: Name, via: str | None = None, **options: Unpack[Options]
    ) -> None:
        super().__init__(a, b, **options)
        if via is not None and not (isinstance(via, str) and via):
            raise DeclError(f"{self!r}: via must be the name of an attribute.")
        self.via = via or as_lookup(b).name.rpartition(".")[2]
        self._way = Route(as_lookup(a).name, tuple(self.via.split(".")))

    def check(self, values: Values) -> Iterator[Name]:
        a, b = self.names
        if values.is_given(a) and not self._belongs(values[a], values[b]):
            yield a

    def _belongs(self, value: Any, owner: Any) -> bool:
        owners = (data_behind(self._way.follow(each)) for each in _each(value))
        return all(any(equal(each, owner) for each in _each(found)) for found in owners)

    def _shortcut(self, code: Code) -> str:
        a, b = map(code.value, self.names)
        return f"{a} is None or {code.constant(self._belongs, 'belongs')}({a}, {b})"

    def _member_names(self) -> Sequence[tuple[Name, str]]:
        return [(self.names[0], self.via)]


def _each(value: Any) -> Collection[Any]:
    is_many = hasattr(value, "__iter__") and not isinstance(value, str | bytes | Mapping)
    return list(value) if is_many and not hasattr(value, "_fields") else [value]


class Immutable(Rule):
    """Each field equals what is stored. On create, this always holds."""

    code = "immutable"
    message = _("Cannot be changed.")
    sentence = _("{name} cannot be changed.")
    is_about_change = True

    def check(self, values: Values) -> list[Name]:
        return [] if values.is_new else list(filter(values.is_changed, self.names))

    def _shortcut(self, code: Code) -> str:
        names, same = map(as_lookup, self.names), code.constant(equal, "equal")
        kept = (f"{same}({code.value(each)}, {code.value(Stored(each.name))})" for each in names)
        return "True" if code.is_new else " and ".join(kept)
