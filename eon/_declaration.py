"""A type as a declaration: its name, its arguments and its identity."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NoReturn, Self

from eon._equality import same
from eon._errors import DeclError, Invalid
from eon._messages import SHARED_MESSAGES
from eon._parameters import (
    BadArgument,
    Context,
    KeywordParam,
    Param,
    Params,
    Ref,
    Stored,
    declared_params,
    extended_params,
)
from eon._suggestions import nearest
from eon._warnings import warn_once

_WORD_BOUNDARY = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_NOTHING: Mapping[str, Any] = MappingProxyType({})
_LIBRARIES = ("eon", "typing", "builtins")
_STATE = frozenset({"args", "_parts", "_overrides", "_display_type", "_schema_name"})


class Declaration:
    """What every type has, apart from its operations."""

    #: The name in the registry, in issues and in ``to_json``.
    name: ClassVar[str] = "type"
    #: ``"prim"``, ``"rec"``, ``"list"`` or ``"alias"``; other containers name their own.
    kind: ClassVar[str] = "type"
    #: Names, ``(name, default)`` pairs and `Param` objects. A subclass's extend its parent's.
    parameters: ClassVar[Sequence[Any]] = ()
    #: Message templates by code. A subclass's extend its parent's.
    messages: ClassVar[Mapping[str, Any]] = _NOTHING
    #: Valid terms, in json-doc form.
    examples: ClassVar[Sequence[Any]] = ()
    #: The arguments under which the examples are valid, for a type that needs some.
    example_args: ClassVar[Mapping[str, Any]] = _NOTHING
    #: How a form shows the type: an HTML input type, ``"select"``, ``"textarea"``, or a widget
    #: of the form library.
    widget: ClassVar[Any] = None

    # Whether this only names a registered type.
    _is_name: ClassVar[bool] = False
    # Whether this only stands for the type that an annotation gives.
    _is_annotation: ClassVar[bool] = False
    _params: ClassVar[Mapping[str, Param]] = _NOTHING
    _templates: ClassVar[Mapping[str, Any]] = SHARED_MESSAGES
    # The attributes of an instance that only save work, and that a copy must not inherit.
    _caches: ClassVar[frozenset[str]] = frozenset()
    # What the project's own classes among the bases define, by name.
    _own_members: ClassVar[Mapping[str, Any]] = _NOTHING

    #: The explicit arguments.
    args: Mapping[str, Any] = _NOTHING
    # A container's structure, by argument name: types, tuples and dicts of types, and plain keys.
    _parts: Mapping[str, Any] = _NOTHING
    # Messages given for this use, or by an alias.
    _overrides: Mapping[str, Any] = _NOTHING
    # The alias or `Rec` that this instance works for, and whose name it goes by.
    _display_type: Declaration | None = None
    # What a schema calls a record that holds itself, if that is not `name`.
    _schema_name: str | None = None
    # The engine stands on this class, so its `Node` cannot be named here.
    _node: Any = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "name" not in vars(cls):
            cls.name = _WORD_BOUNDARY.sub("_", cls.__name__).lower().lstrip("_")
        params: dict[str, Param] = {}
        templates = dict(SHARED_MESSAGES)
        for base in reversed(cls.__mro__):
            added = declared_params(base.__name__, vars(base).get("parameters", ()))
            params = extended_params(params, added)
            templates |= vars(base).get("messages", {})
        cls._params, cls._templates = params, templates
        members = [member for base in cls.__mro__ for member in vars(base).items()]
        cached = (name for name, member in members if isinstance(member, cached_property))
        cls._caches = frozenset({"_node", "_split", *cached})
        cls._own_members = {
            name: member
            for base in reversed(cls.__mro__)
            if base.__module__.partition(".")[0] not in _LIBRARIES
            for name, member in vars(base).items()
        }

    def __init__(self, /, *positional: Any, **args: Any) -> None:
        """Take explicit arguments, and ``messages=``: templates by code for this use."""
        names = positional and [k for k, v in self._params.items() if type(v) is not KeywordParam]
        if len(positional) > len(names):
            raise DeclError(
                f"{type(self).__name__} got {len(positional)} positional arguments, but its "
                f"parameters are: {', '.join(names) or 'none'}."
            )
        for name, value in zip(names, positional, strict=False):
            if name in args:
                raise DeclError(f"{type(self).__name__} got the argument {name!r} twice.")
            args[name] = value
        if args:
            self._take(args)
            if self._overrides and self.kind == "prim" and not self._own_members:
                self._warn_of_idle_messages()

    def using(self, /, **args: Any) -> Self:
        """Return this type with more explicit arguments, or ``messages=``. These win."""
        copy = self._copy()
        copy._take(args)
        return copy

    def fail(self, code: str = "invalid", /, **details: Any) -> NoReturn:
        """Reject the term, from a callback, with the message for a code."""
        raise Invalid(self._template(code), code, details=details)

    def schema(self, params: Params) -> dict[str, Any]:
        """Return JSON Schema keywords for the json-doc form.

        A parameter that only the data will tell is ``None`` here, and keywords that come out as
        ``None`` are left out. For a container, these are added to the keywords of its structure.
        """
        return {}

    def labels(self, params: Params) -> Sequence[tuple[Any, Any]] | None:
        """Return ``(term, label)`` pairs if a person picks the value from a list."""
        return None

    # Arguments

    def _take(self, args: dict[str, Any]) -> None:
        if "messages" in args and "messages" not in self._params:
            messages = args.pop("messages") or {}
            if not isinstance(messages, Mapping) or not all(
                isinstance(code, str) and hasattr(text, "format") for code, text in messages.items()
            ):
                raise DeclError(f"{type(self).__name__}: messages must map codes to templates.")
            vars(self)["_overrides"] = {**self._overrides, **messages}
        taken = {name: self._argument(name, value) for name, value in args.items()}
        vars(self)["args"] = MappingProxyType({**self.args, **taken})

    def _warn_of_idle_messages(self) -> None:
        """Only a built-in type has a template for every code that it gives."""
        for code in self._overrides.keys() - self._templates.keys():
            near = nearest(code, self._templates)
            mend = f"Did you mean {near!r}?" if near else "Remove it."
            warn_once(f"{type(self).__name__} never gives {code!r}, which has a message. {mend}")

    def _takes(self, name: str) -> bool:
        return name in self._params

    def _argument(self, name: str, value: Any) -> Any:
        param = self._params.get(name)
        if param is None:
            self._refuse(name)
        if isinstance(value, Stored):
            raise DeclError(f"{type(self).__name__}({name}={value!r}): only a rule can read that.")
        if param.prepare is None or isinstance(value, Ref | Context):
            return value
        if value is None and not param.required and param.default is None:
            return None
        try:
            return param.prepare(value)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise BadArgument(f"{type(self).__name__}({name}={value!r}): {error}") from error

    def _refuse(self, name: str) -> NoReturn:
        near = nearest(name, self._params)
        listed = f"Its parameters are: {', '.join(self._params) or 'none'}."
        mend = f"Did you mean {near!r}?" if near else listed
        raise DeclError(f"{type(self).__name__} takes no argument {name!r}. {mend}")

    def _template(self, code: str) -> Any:
        return self._templates.get(code) or self._templates["invalid"]

    def _schema_notes(self, params: Params) -> list[str]:
        """Return sentences for the rules that the keywords of `schema` cannot state."""
        return []

    def _unstated(self) -> Sequence[str]:
        """Return the parameters that no message of this use may state, wherever it stands."""
        return ()

    # Structure

    def _copy(self, **state: Any) -> Self:
        copy = object.__new__(type(self))
        vars(copy).update({k: v for k, v in vars(self).items() if k not in self._caches}, **state)
        return copy

    def _own_state(self) -> dict[str, Any]:
        """Return the attributes that a subclass has given the instance."""
        return {k: v for k, v in vars(self).items() if k not in _STATE and k not in self._caches}

    def _map_parts(self, change: Callable[[Any], Any]) -> dict[str, Any]:
        """Return the structure, with a function applied to each type in it."""

        def apply(part: Any) -> Any:
            if isinstance(part, dict):
                return {key: change(inner) for key, inner in part.items()}
            if isinstance(part, tuple):
                return tuple(map(change, part))
            return change(part) if isinstance(part, Declaration) else part

        return {name: apply(part) for name, part in self._parts.items()}

    def _direct(self) -> Declaration:
        """Return the type that a name stands for; any other type stands for itself."""
        return self

    def _resolve(self) -> Declaration:
        """Return the type that does the work, behind any names and aliases."""
        return self

    @cached_property
    def _resolved(self) -> Declaration:
        return self._resolve()

    @property
    def _known_as(self) -> Declaration:
        return self._display_type or self

    def _extended(self, fields: Mapping[Any, Any]) -> Declaration:
        """Return this record with more fields, for keys that it does not declare."""
        raise DeclError(f"{self!r} cannot be a variant of Tagged: a variant must be a record.")

    def _make_node(self) -> Any:
        raise DeclError(f"{type(self).__name__} must subclass eon.Prim, Rec, List or Alias.")

    # Identity

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Declaration):
            return NotImplemented
        return (
            type(self) is type(other)
            and same(self.args, other.args)
            and self._parts == other._parts
            and self._overrides == other._overrides
            and self._own_state() == other._own_state()
        ) or NotImplemented

    def __hash__(self) -> int:
        return hash((self.name, frozenset(self.args)))

    def __repr__(self) -> str:
        return self._spelling() if self._has_arguments() else f"{type(self).__name__}()"

    def __str__(self) -> str:
        return self._spelling()

    def _has_arguments(self) -> bool:
        return bool(self._parts or self.args or self._overrides)

    def _spelling(self) -> str:
        """Return the type as it is written in a decl."""
        words = [_spell(part) for part in self._parts.values()]
        words += [f"{name}={value!r}" for name, value in self.args.items()]
        if self._overrides:
            words.append(f"messages={self._overrides!r}")
        return f"{type(self).__name__}({', '.join(words)})" if words else type(self).__name__

    def __setattr__(self, name: str, value: Any) -> None:
        # Typing sets __orig_class__ on an instance of a subscripted class, and expects this error.
        raise AttributeError(f"{type(self).__name__} is immutable; .using() makes a changed copy.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return vars(self._copy(args=dict(self.args)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, args=MappingProxyType(state["args"]))


def _spell(part: Any) -> str:
    if isinstance(part, dict):
        return "{" + ", ".join(f"{key!r}: {_spell(inner)}" for key, inner in part.items()) + "}"
    if isinstance(part, tuple):
        return ", ".join(map(_spell, part))
    return part._spelling() if isinstance(part, Declaration) else repr(part)
