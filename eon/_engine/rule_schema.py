"""Rules in JSON Schema: all in words, and those about presence as keywords too.

The keywords say what a record must not be. ``not`` is in every dialect, and client generators
pass over it, whereas an ``anyOf`` beside ``properties`` costs them the record's type.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import Any

from eon._engine.rules import BoundRule
from eon._engine.subjects import Subject, alternatives
from eon._parameters import Ref
from eon.rules._conditions import Clause, IsAmong, IsSet, is_blank
from eon.rules._presence import AllOrNone, AtLeastOne, AtMostOne, ExactlyOne, Forbidden, Required
from eon.rules._rule import Rule
from eon.rules._values import Name, as_lookup, equal

Schema = dict[str, Any]

_EMPTY: dict[str, Any] = {"null": None, "string": "", "array": [], "object": {}, "boolean": False}


class _InexactError(Exception):
    """No keywords say just what the rule does."""


def _joined(keyword: str, schemas: Iterable[Schema]) -> Schema:
    parts = [part for each in schemas for part in each.get(keyword, [each])]
    return parts[0] if len(parts) == 1 else {keyword: parts}


def _all(schemas: Iterable[Schema]) -> Schema:
    return _joined("allOf", schemas)


def _any(schemas: Iterable[Schema]) -> Schema:
    return _joined("anyOf", schemas)


def _not(schema: Schema) -> Schema:
    return schema.get("not", {"not": schema})  # type: ignore[no-any-return]


def _two(given: Sequence[Schema]) -> list[Schema]:
    return [_all(pair) for pair in combinations(given, 2)]


# When each rule is broken, from when each of its fields is given. A subclass may mean anything.
_BREACHES: dict[type[Rule], Callable[[Sequence[Schema]], Schema]] = {
    Required: lambda given: _not(_all(given)),
    Forbidden: _any,
    AllOrNone: lambda given: _all([_any(given), _not(_all(given))]),
    AtLeastOne: lambda given: _not(_any(given)),
    AtMostOne: lambda given: _any(_two(given)),
    ExactlyOne: lambda given: _any([_not(_any(given)), *_two(given)]),
}


def with_rules(
    record: Schema, rules: Iterable[BoundRule], kinds: Callable[[Subject], Any]
) -> Schema:
    """Return a record's schema with its rules. ``kinds`` gives the JSON kinds that a field has."""
    breaches, required = [], list(record.get("required") or ())
    for rule in rules:
        keywords = _Keywords(rule, record["properties"], kinds)
        try:
            breaches.append(keywords.breach())
        except _InexactError:
            continue
        required += keywords.required()
    if not breaches:
        return record
    return record | {"required": list(dict.fromkeys(required)) or None, "not": _any(breaches)}


class _Keywords:
    def __init__(
        self, bound: BoundRule, properties: Schema, kinds: Callable[[Subject], Any]
    ) -> None:
        self._bound, self._rule = bound, bound.rule
        self._properties, self._kinds = properties, kinds

    def breach(self) -> Schema:
        """Return the schema of the records that break the rule."""
        rule = self._rule
        if type(rule) not in _BREACHES:
            raise _InexactError
        parts = [self._condition(each) for each in rule._when]
        if rule._unless:
            parts.append(_not(_all(map(self._condition, rule._unless))))
        return _all([*parts, _BREACHES[type(rule)]([self._given(each) for each in rule.names])])

    def required(self) -> list[str]:
        """Return the keys that every record must have."""
        if type(self._rule) is not Required or self._rule._conditions():
            return []
        return [key for name in self._rule.names for key in self._given(name).get("required", ())]

    def _subject(self, name: Name) -> Subject:
        """Return a field of the record itself, whose document tells its value."""
        lookup = as_lookup(name)
        if not isinstance(lookup, Ref) or lookup.name not in self._properties:
            raise _InexactError
        subject = self._bound.subjects[lookup.name]
        [node] = subject.nodes
        has_default = getattr(node, "has_default", False)
        if has_default and "default" not in self._properties[subject.name]:
            raise _InexactError
        for each in alternatives(node):
            is_built_in = type(each.type).__module__.startswith("eon.")
            # An empty record may be filled with defaults.
            if not is_built_in or each.shape == "record":
                raise _InexactError
        return subject

    def _given(self, name: Name, *, counts_false: bool = True) -> Schema:
        subject = self._subject(name)
        kinds = set(self._kinds(subject) or _EMPTY)
        if counts_false and subject.takes_null():
            kinds.discard("boolean")
        empty = [value for kind, value in _EMPTY.items() if kind in kinds]
        return self._field(subject, empty, is_among=False)

    def _condition(self, clause: Clause) -> Schema:
        if isinstance(clause, IsSet):
            return self._given(clause.lookup, counts_false=False)
        if not isinstance(clause, IsAmong) or clause.others:
            raise _InexactError
        subject, values = self._subject(clause.lookup), self._bound.choices[clause]
        if values is None or subject.is_password:
            raise _InexactError
        # Any other value has a document that is not the value itself.
        kinds = self._kinds(subject) or ()
        plain = {str: "string", bool: "boolean", int: "number"}
        if any(is_blank(each) or plain.get(type(each)) not in kinds for each in values):
            raise _InexactError
        return self._field(subject, values, is_among=True)

    def _field(self, subject: Subject, values: list[Any], *, is_among: bool) -> Schema:
        """Return the schema of the records in which a field is among some values, or is not."""
        key, own = subject.name, self._properties[subject.name]
        holds_by_default = "default" in own and is_among is any(
            equal(own["default"], each) for each in values
        )
        schema: Schema = {} if holds_by_default else {"required": [key]}
        if values:
            among = {"enum": values}
            schema["properties"] = {key: among if is_among else {"not": among}}
        return schema
