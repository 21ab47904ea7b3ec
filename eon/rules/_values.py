"""What a rule sees: values by name, whether each is given, and when two are equal."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sized
from enum import Enum
from types import BuiltinMethodType
from typing import Any, Protocol

from eon._errors import DeclError
from eon._host import host
from eon._parameters import Context, Ref, Stored

Lookup = Ref | Stored | Context
#: A field's name, which may be dotted, or another source.
Name = str | Lookup


def as_lookup(name: Name) -> Lookup:
    if isinstance(name, Lookup):
        return name
    if not isinstance(name, str) or not name:
        raise DeclError(f"A rule takes the name of a field, not {name!r}.")
    return Ref(name)


def is_given(value: Any, takes_null: Callable[[], bool]) -> bool:
    if value is False:
        return takes_null()
    return value is not None and (not isinstance(value, Sized) or bool(value))


def equal(a: Any, b: Any) -> bool:
    """An enum member equals its value, and a stored object its key. ``True`` is not ``1``."""
    if a is b:
        return True
    a, b = (each.value if isinstance(each, Enum) else each for each in (a, b))
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(equal(item, b[key]) for key, item in a.items())
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        if all(host.identify(each) is not each for each in (*a, *b)):  # Rows have no order.
            return set(map(host.identify, a)) == set(map(host.identify, b))
        return len(a) == len(b) and all(map(equal, a, b))
    key_a, key_b = host.identify(a), host.identify(b)
    if key_a is not a and key_b is not b and a != b:
        return False
    return isinstance(key_a, bool) is isinstance(key_b, bool) and bool(key_a == key_b)


def data_behind(member: Any) -> Any:
    """Return what a dotted name has reached: the rows of a manager, or a method's result."""
    if isinstance(member, BuiltinMethodType):
        return None  # Text was sent where an object has the key "title".
    return host.unwrap(member) if callable(member) else member


class Values:
    """The converted values that a rule reads, by the names that it was given."""

    __slots__ = ("_takes_null", "_values", "is_new")

    def __init__(
        self,
        values: Mapping[Lookup, Any],
        takes_null: Mapping[Lookup, Callable[[], bool]],
        *,
        is_new: bool,
    ) -> None:
        self._values, self._takes_null = values, takes_null
        #: For a rule about a change, whether nothing is stored yet.
        self.is_new = is_new

    def __getitem__(self, name: Name) -> Any:
        """Return a value, which is ``None`` if the field is absent."""
        try:
            return self._values[as_lookup(name)]
        except KeyError:
            raise DeclError(
                f"A rule asked for {name!r}, which it was not given. Pass that to Rule.__init__(); "
                "for stored values, set is_about_change = True."
            ) from None

    def is_given(self, name: Name) -> bool:
        """Return whether a value is there and not empty. ``False`` counts only beside null."""
        return is_given(self[name], self._takes_null[as_lookup(name)])

    def stored(self, name: Name) -> Any:
        """Return a field's value before this change, which is ``None`` on create."""
        return self[Stored(as_lookup(name).name)]

    def is_changed(self, name: Name) -> bool:
        """Return whether a field differs from what is stored. One empty value is as another."""
        return not self.are_equal(name, Stored(as_lookup(name).name))

    def are_equal(self, a: Name, b: Name) -> bool:
        """Return whether two values are equal, or neither is given."""
        return equal(self[a], self[b]) or not (self.is_given(a) or self.is_given(b))


class Code(Protocol):
    """Gives Python expressions, for a rule to say in generated code when it surely holds."""

    is_new: bool

    def value(self, name: Name) -> str: ...
    def given(self, name: Name) -> str: ...
    def constant(self, value: Any, hint: str) -> str: ...
    def variable(self, hint: str) -> str: ...
