"""Parameters: how a type declares them, and where a use says that they come from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any, ClassVar, NoReturn

from eon._errors import DeclError
from eon._markers import ABSENT

#: What callbacks receive: a read-only mapping with every parameter of the type.
Params = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Param:
    """A parameter of a type. With no ``default`` it is required.

    An ``implicit`` parameter takes the value of the sibling that has its name. ``prepare`` is
    called on every value given to it, other than ``None`` and the default; it returns what the
    callbacks see, or raises `ValueError` or `TypeError`. It must accept its own result.
    """

    name: str
    default: Any = ABSENT
    _: KW_ONLY
    implicit: bool = True
    doc: str = ""
    prepare: Callable[[Any], Any] | None = None

    @property
    def required(self) -> bool:
        return self.default is ABSENT


class KeywordParam(Param):
    """A built-in's parameter that takes no position, and gives way to a subclass's own."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class _Lookup:
    """An argument that is found by name, when a term is checked."""

    name: str

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise DeclError(f"{type(self).__name__} takes the name of a key, not {self.name!r}.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"


class Ref(_Lookup):
    """An argument that is a sibling's converted value. ``"address.country"`` reaches into one."""

    __slots__ = ()


class Context(_Lookup):
    """An argument taken from the ``context`` mapping of the call."""

    __slots__ = ()


class Stored(_Lookup):
    """In a rule, a field's value before this change, which is ``None`` on create."""

    __slots__ = ()


class BadArgument(DeclError, ValueError):
    """An argument's value is unfit. Inside ``decl()`` the term may be what caused it."""


def declared_params(owner: str, entries: Iterable[Any]) -> dict[str, Param]:
    """Read a class's ``parameters`` attribute."""
    if isinstance(entries, str):
        raise DeclError(f"{owner}.parameters must be a list: write [{entries!r}].")
    params: dict[str, Param] = {}
    for entry in entries:
        match entry:
            case Param():
                param = entry
            case str():
                param = Param(entry)
            case (str() as name, default):
                param = Param(name, default)
            case _:
                raise DeclError(
                    f"{owner}.parameters holds {entry!r}; each entry must be a name, "
                    "a (name, default) pair or an eon.Param."
                )
        if param.name in params:
            raise DeclError(f"{owner}.parameters names {param.name!r} twice; remove one.")
        params[param.name] = param
    return params


def extended_params(inherited: Mapping[str, Param], own: Mapping[str, Param]) -> dict[str, Param]:
    """Return a class's parameters. Those that can be given by position come first."""
    every = [*inherited.items(), *own.items()]
    params = {name: each for name, each in every if type(each) is not KeywordParam}
    return params | {name: each for name, each in every if name not in params}


class _Values(dict[str, Any]):
    __slots__ = ()
    owner: ClassVar[str]

    def __missing__(self, name: str) -> NoReturn:
        raise DeclError(
            f"{self.owner} asked for the parameter {name!r}, which it does not declare. "
            f"Add it to {self.owner}.parameters."
        )

    def get(self, name: str, default: Any = None, /) -> Any:
        return self[name]


@lru_cache(maxsize=256)
def values_class(owner: str) -> type[dict[str, Any]]:
    """Return the class of dict that holds the parameters for a type's callbacks."""
    return type("Params", (_Values,), {"__slots__": (), "owner": owner})
