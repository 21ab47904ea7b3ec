"""What a record does with the keys that it does not declare."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from eon._engine.documents import TEXT_KEYS, copy_json
from eon._engine.rejection import Problem, Rejected, note, reject

if TYPE_CHECKING:
    from eon._declaration import Declaration


class UnknownKeys(NamedTuple):
    type: Declaration
    #: "reject", "ignore" or "keep".
    policy: str
    declared: Collection[Any]

    def apply(
        self, term: Mapping[Any, Any], depth_left: int, rejected: Rejected | None
    ) -> tuple[dict[Any, Any], Rejected | None]:
        """Return the entries that are kept, and the record's rejection."""
        if self.policy == "keep":
            return self.keep(term, depth_left, rejected)
        return {}, self.refuse(term, rejected) if self.policy == "reject" else rejected

    def refuse(self, term: Mapping[Any, Any], rejected: Rejected | None) -> Rejected | None:
        absent = [key for key in self.declared if key not in term]
        for key, item in term.items():
            if key not in self.declared:
                problem = Problem(self.type, "unknown_key", item, candidates=absent)
                rejected = note(rejected, key, Rejected(problem))
        return rejected

    def keep(
        self, term: Mapping[Any, Any], depth_left: int, rejected: Rejected | None
    ) -> tuple[dict[Any, Any], Rejected | None]:
        kept = {}
        for key, item in term.items():
            if key not in self.declared:
                try:
                    if not isinstance(key, str):
                        raise reject(self.type, "invalid", term, TEXT_KEYS)
                    name = copy_json(self.type, key, depth_left)
                    kept[name] = copy_json(self.type, item, depth_left)
                except Rejected as child:
                    rejected = note(rejected, key, child)
        return kept, rejected
