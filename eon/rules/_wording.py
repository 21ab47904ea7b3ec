"""Fields and conditions in words, in the reader's language."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any

from eon._messages import _, render
from eon._parameters import Context, Stored
from eon.rules._conditions import Clause, IsAmong, IsSet, is_blank, lookups
from eon.rules._functions import Function
from eon.rules._values import Name, as_lookup

_AND = _("{first} and {last}")
_OR = _("{first} or {last}")
_STORED = _("the saved {name}")
_IS = _("{name} is {value}")
_IS_GIVEN = _("{name} is given")
_IS_EMPTY = _("{name} is empty")
_IS_SET = _("{name} is set")
_WAS_SET = _("{name} is already set")
_IS_NOT_SET = _("{name} is not set")
_WHEN = _("{sentence} when {when}.")
_UNLESS = _("{sentence} unless {unless}.")
_WHEN_UNLESS = _("{sentence} when {when}, unless {unless}.")
_SOMETIMES = _("{sentence} in some cases.")


def _joined(template: str, words: Iterable[str]) -> str:
    *first, last = words
    return render(template, {"first": ", ".join(first), "last": last}) if first else last


class Wording:
    """Calls fields by their names. A subclass may know their labels."""

    def label(self, name: str) -> str:
        return name

    def choice(self, name: str, constant: Any) -> str:
        """Return a condition's value in words."""
        return render("{it}", {"it": constant.value if isinstance(constant, Enum) else constant})

    def is_boolean(self, name: str) -> bool:
        return False

    def is_secret(self, name: str) -> bool:
        return False

    def may_state(self, clause: Clause) -> bool:
        """Return whether a sender may be told of a condition, and could make sense of it."""
        if isinstance(clause, Function) or any(isinstance(e, Context) for e in lookups(clause)):
            return False
        constants = clause.constants if isinstance(clause, IsAmong) else ()
        is_telling = any(not (isinstance(each, bool) or is_blank(each)) for each in constants)
        return not (is_telling and self.is_secret(clause.lookup.name))

    def name(self, name: Name) -> str:
        lookup = as_lookup(name)
        label = lookup.name if isinstance(lookup, Context) else self.label(lookup.name)
        return render(_STORED, {"name": label}) if isinstance(lookup, Stored) else label

    def names(self, names: Sequence[Name]) -> str:
        return _joined(_AND, map(self.name, names)) if names else ""

    def qualified(self, sentence: str, when: Sequence[Clause], unless: Sequence[Clause]) -> str:
        """Return a sentence with its conditions, which must have no function among them."""
        details = {"sentence": sentence.removesuffix(".")}
        for key, clauses in (("when", when), ("unless", unless)):
            if clauses:
                details[key] = _joined(_AND, map(self._clause, clauses))
        if not (when or unless):
            return sentence
        return render(_WHEN_UNLESS if when and unless else _WHEN if when else _UNLESS, details)

    def sometimes(self, sentence: str) -> str:
        return render(_SOMETIMES, {"sentence": sentence.removesuffix(".")})

    def _clause(self, clause: Clause) -> str:
        assert not isinstance(clause, Function)
        details = {"name": self.name(clause.lookup)}
        if isinstance(clause, IsSet):
            is_flag = isinstance(clause.lookup, Context) or self.is_boolean(clause.lookup.name)
            if is_flag and isinstance(clause.lookup, Stored):
                return render(_WAS_SET, {"name": self.label(clause.lookup.name)})
            return render(_IS_SET if is_flag else _IS_GIVEN, details)
        return _joined(_OR, self._alternatives(clause, details))

    def _alternatives(self, clause: IsAmong, details: dict[str, str]) -> list[str]:
        values, phrases = list(map(self.name, clause.others)), []
        for each in clause.constants:
            if isinstance(each, bool):
                phrases.append(render(_IS_SET if each else _IS_NOT_SET, details))
            elif is_blank(each):
                phrases.append(render(_IS_EMPTY, details))
            else:
                values.append(self.choice(clause.lookup.name, each))
        if values:
            phrases.insert(0, render(_IS, {**details, "value": _joined(_OR, values)}))
        return list(dict.fromkeys(phrases))
