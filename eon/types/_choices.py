"""Types with a set of members."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from eon._engine.batches import Batch
from eon._equality import fingerprint, same
from eon._errors import DeclError
from eon._markers import ABSENT
from eon._messages import _
from eon._parameters import Context, Params, Ref
from eon._pasted import plain_text, strip_invisible
from eon._prim import Prim
from eon._registry import register
from eon._terms import is_fit_text, json_kind
from eon.types._constraints import flag, option

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut

_MOST_LISTED = 20
_LIVE_KINDS = ("string", "number", "boolean")
_STRICT = flag("strict", False, 'Do not take text such as "1" for the member that it spells.')


def _term(value: Any) -> Any:
    """Return the JSON form of a member."""
    term = value.value if isinstance(value, Enum) else value
    scalar = term is None or isinstance(term, bool | int | float | str)
    if not scalar or (isinstance(term, float) and not math.isfinite(term)):
        raise TypeError(f"a member must be text, a number, a boolean or None, not {term!r}.")
    if isinstance(term, str) and not is_fit_text(term):
        raise ValueError("a member must not contain NUL or a surrogate.")
    return term


def _pairs(given: Any) -> Iterable[tuple[Any, Any]]:
    """Yield ``(value, label)`` from any of the forms that Django's ``choices`` take."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError("it must be a list of values, of (value, label) pairs, or an Enum.")
    if isinstance(given, Set):
        given = sorted(given, key=repr)
    for entry in given.items() if isinstance(given, Mapping) else given:
        if isinstance(entry, Enum):
            yield entry, getattr(entry, "label", entry.name.replace("_", " ").capitalize())
        elif not isinstance(entry, list | tuple):
            yield entry, str(entry)
        else:
            value, label = entry
            yield from (
                _pairs(label) if isinstance(label, list | tuple | Mapping) else [(value, label)]
            )


class Members:
    """The members of a `Choice`, ready to be looked up."""

    def __init__(self, given: Any) -> None:
        self.enum = given if isinstance(given, type) and issubclass(given, Enum) else None
        self.pairs = list(_pairs(given))
        self.terms = [_term(value) for value, _label in self.pairs]
        self._exact: dict[Hashable, Any] = {}
        self._spelled: dict[str, Any] = {}
        for term, (value, _label) in zip(self.terms, self.pairs, strict=True):
            self._exact[fingerprint(term)] = value
            if term is not None and not isinstance(term, str):
                self._spelled |= dict.fromkeys([str(term), json.dumps(term)], value)

    def find(self, term: Any, *, strict: bool) -> Any:
        """Return the member that a term stands for, or `ABSENT`."""
        if isinstance(term, Enum):
            term = term.value
        if json_kind(term) in ("array", "object", None):
            return ABSENT
        found = self._exact.get(fingerprint(term), ABSENT)
        if found is ABSENT and isinstance(term, str):
            for text in (term.strip(), strip_invisible(term), plain_text(term)):
                found = self._exact.get(text, ABSENT if strict else self._spelled.get(text, ABSENT))
                if found is not ABSENT:
                    break
        if found is ABSENT and isinstance(term, int | float) and not isinstance(term, bool):
            # JSON does not tell 1 from 1.0.
            with suppress(OverflowError, ValueError):
                other = float(term) if isinstance(term, int) else int(term)
                return self._exact.get(fingerprint(other), ABSENT) if other == term else ABSENT
        return found

    def listing(self) -> str:
        words = [t if isinstance(t, str) else json.dumps(t) for t in self.terms[:_MOST_LISTED]]
        return ", ".join(words + ["…"] * (len(self.terms) > _MOST_LISTED))

    def _as_argument(self) -> list[Any]:
        labelled = zip(self.terms, (str(label) for _value, label in self.pairs), strict=True)
        return [term if label == str(term) else [term, label] for term, label in labelled]

    def __iter__(self) -> Any:
        return iter(self.pairs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Members) and same(self.pairs, other.pairs)

    def __hash__(self) -> int:
        return hash(tuple(self._exact))

    def __repr__(self) -> str:
        if self.enum is not None:
            return self.enum.__name__
        return repr(
            [tuple(each) if isinstance(each, list) else each for each in self._as_argument()]
        )


class LiveMembers:
    """Members that a function or a queryset gives anew for each operation."""

    def __init__(self, given: Any) -> None:
        self._given = given

    def now(self) -> Members:
        known, key = Batch.current().known, (LiveMembers, id(self._given))
        if key not in known:
            known[key] = self._given, self._ask()  # It holds the source, whose id is the key.
        members: Members = known[key][1]
        return members

    def _ask(self) -> Members:
        try:
            given = self._given if _is_queryset(self._given) else self._given()
            pairs = _pairs(given.all() if _is_queryset(given) else given)
            terms = [(_term(value), label) for value, label in pairs]
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
            # As a crash in a callback, this would pass for a fault of the input.
            mend = " Use values_list(), or PrimaryKey." if _is_queryset(self._given) else ""
            raise DeclError(f"Choice({self!r}): {error}{mend}") from error
        return Members([(term, label) for term, label in terms if term not in (None, "")])

    def _as_argument(self) -> Any:
        raise TypeError("its members are looked up at each use")

    def __iter__(self) -> Any:
        return iter(self.now())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LiveMembers) and self._given == other._given

    def __hash__(self) -> int:
        return hash(LiveMembers)

    def __repr__(self) -> str:
        if _is_queryset(self._given):  # Whose own repr() makes a query.
            return f"<queryset of {self._given.model.__name__}>"
        return str(getattr(self._given, "__name__", None) or repr(self._given))


def _is_queryset(given: Any) -> bool:
    return hasattr(given, "model") and callable(getattr(given, "all", None))


def _members(given: Any) -> Members | LiveMembers:
    if isinstance(given, Members | LiveMembers):
        return given
    is_function = callable(given) and not isinstance(given, type)
    return LiveMembers(given) if is_function or _is_queryset(given) else Members(given)


class _Later(Sequence[Any]):
    """Labels that are looked up when they are first read, and not when a form class is made."""

    def __init__(self, find: Callable[[], Iterable[Any]]) -> None:
        self._find = find

    @cached_property
    def _items(self) -> list[Any]:
        return list(self._find())

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)


class _Listing:
    """The members in a message, which are looked up only if it is shown."""

    def __init__(self, members: LiveMembers) -> None:
        self._members = members

    def __str__(self) -> str:
        return self._members.now().listing()


def _schema(terms: Sequence[Any]) -> dict[str, Any]:
    kinds = {"integer" if type(term) is int else json_kind(term) for term in terms}
    return {"type": kinds.pop() if len(kinds) == 1 else None}


@register
class Choice(Prim[Any]):
    """One of a list of values. For an `Enum`, the value is the member."""

    parameters = [
        option(
            "choices",
            ABSENT,
            "Values, (value, label) pairs, an Enum class, a function or a queryset.",
            _members,
        ),
        _STRICT,
    ]
    messages = {"invalid_choice": _("Must be one of: {choices}.")}
    examples = ["small", "large"]
    example_args = {"choices": ["small", "large"]}
    widget = "select"

    @property
    def _looks_up(self) -> bool:
        return isinstance(self.args.get("choices"), LiveMembers | Context)

    def normalize(self, term: Any, params: Params) -> Any:
        members: Members | LiveMembers = params["choices"]
        if isinstance(members, LiveMembers):
            if term is None or term == "":  # Adapters try these on import, to see what empty means.
                self.fail("invalid_choice", choices=_Listing(members))
            if Batch.current().offline and json_kind(term) in _LIVE_KINDS:
                return term
            members = members.now()
        found = members.find(term, strict=params["strict"])
        return self.fail("invalid_choice", choices=members.listing()) if found is ABSENT else found

    def _normalize_stored(self, term: Any, params: Params) -> Any:
        is_live = isinstance(params["choices"], LiveMembers)
        if is_live and json_kind(term) in _LIVE_KINDS and type(self).normalize is Choice.normalize:
            return term
        return self.normalize(term, params)

    def validate(self, term: Any, params: Params) -> bool:
        return True

    def dump(self, value: Any, params: Params) -> Any:
        return value.value if isinstance(value, Enum) else value

    def labels(self, params: Params) -> Sequence[tuple[Any, Any]] | None:
        members: Members | LiveMembers | None = params["choices"]
        if isinstance(members, LiveMembers):
            return _Later(members.now)
        return None if members is None else [(_term(value), label) for value, label in members]

    def schema(self, params: Params) -> dict[str, Any]:
        members: Members | LiveMembers | None = params["choices"]
        if isinstance(members, LiveMembers):
            return {"type": list(_LIVE_KINDS)}
        return {} if members is None else _schema(members.terms) | {"enum": members.terms}

    def shortcut(self, code: Shortcut) -> str | None:
        members: Members | LiveMembers = code.constant("choices")
        if isinstance(members, LiveMembers):
            return None
        return _look_up(code, zip(members.terms, (value for value, _ in members), strict=True))

    def dump_shortcut(self, code: Shortcut) -> str | None:
        members: Members | LiveMembers = code.constant("choices")
        if isinstance(members, LiveMembers):
            return None
        return _look_up(code, zip((value for value, _ in members), members.terms, strict=True))

    def _unstated(self) -> Sequence[str]:
        return ["choices"] if isinstance(self.args.get("choices"), Ref) else []

    def _spelling(self) -> str:
        return super()._spelling().replace("(choices=", "(", 1)


def _look_up(code: Shortcut, pairs: Iterable[tuple[Any, Any]]) -> str | None:
    """Find inputs of the first member's class in a table; a dict would take ``True`` for ``1``."""
    entries = list(pairs)
    if not entries:
        return None
    kind = type(entries[0][0])
    table = {key: result for key, result in entries if type(key) is kind}
    code.require("type({term}) is {kind} and {term} in {table}", kind=kind, table=table)
    return "{table}[{term}]"


def _member(value: Any) -> Any:
    _term(value)
    return value


@register
class Literal(Prim[Any]):
    """Exactly one value: text, a number, a boolean or ``None``."""

    parameters = [option("value", ABSENT, "The value.", _member), _STRICT]
    messages = {"invalid_choice": _("Must be {value}.")}
    examples = ["card"]
    example_args = {"value": "card"}
    widget = "select"

    def normalize(self, term: Any, params: Params) -> Any:
        value = params["value"]
        if type(term) is type(value) and term == value:
            return value
        members = Members([value])
        found = members.find(term, strict=params["strict"])
        return self.fail("invalid_choice", value=members.listing()) if found is ABSENT else found

    def validate(self, term: Any, params: Params) -> bool:
        return True

    def dump(self, value: Any, params: Params) -> Any:
        return value.value if isinstance(value, Enum) else value

    def _is_known(self, params: Params) -> bool:
        return params["value"] is not None or self.args["value"] is None

    def labels(self, params: Params) -> Sequence[tuple[Any, Any]] | None:
        if not self._is_known(params):
            return None
        return [(_term(value), label) for value, label in _pairs([params["value"]])]

    def schema(self, params: Params) -> dict[str, Any]:
        term = _term(params["value"])
        return _schema([term]) | {"const": term} if self._is_known(params) else {}

    def shortcut(self, code: Shortcut) -> str | None:
        return _look_up(code, [(_term(code.constant("value")), code.constant("value"))])

    def dump_shortcut(self, code: Shortcut) -> str | None:
        return _look_up(code, [(code.constant("value"), _term(code.constant("value")))])

    def _unstated(self) -> Sequence[str]:
        return ["value"] if isinstance(self.args.get("value"), Ref | Context) else []

    def _spelling(self) -> str:
        return super()._spelling().replace("(value=", "(", 1)
