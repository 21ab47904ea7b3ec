"""One piece of input on its way through generated code, and the steps that the code leaves out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from eon.adapters import ABSENT
from eon_django.rest._instance import stored_behind
from eon_django.rest._serializers.column_facts import SIMPLE
from eon_django.rest._serializers.plan import SerializerPlan
from eon_django.rest._serializers.validation import SerializerWalk, note_error, run_plain_field


class Progress:
    """What the code has settled, by key. A walk is made only if it is needed, and goes on from it.

    Each step returns whether the walk must do all the rest, because the fields may have changed
    or it has run ahead.
    """

    __slots__ = (
        "_data",
        "_order",
        "_revision",
        "_serializer",
        "errors",
        "judged",
        "plan",
        "values",
        "walk",
    )

    def __init__(
        self, serializer: Any, plan: SerializerPlan, order: list[str], data: dict[Any, Any]
    ) -> None:
        self._serializer, self.plan, self._order, self._data = serializer, plan, order, data
        self._revision = serializer._eon_revision()
        self.values: dict[str, Any] = {}
        self.errors: dict[str, Any] = {}
        #: What each rule that has run came to.
        self.judged: dict[Any, Any] = {}
        self.walk: SerializerWalk | None = None

    # Steps

    def run_field(self, key: str) -> bool:
        """Leave a key that has no type to its field."""
        field = self._field(key)
        if not self.plan.is_plain(key, field):
            return self.settle(key)
        run_plain_field(self._serializer, field, self._data, key, self.values, self.errors)
        return self._must_hand_over(key)

    def run_hook(self, key: str, hook: Any, value: Any) -> bool:
        try:
            self.values[key] = result = hook(value)
        except Exception as error:
            note_error(error, key, self.errors)
            if key not in self.errors and self.plan.describe(key):
                self._started_walk().values[key] = ABSENT  # It is as if it had not been sent.
        else:
            if type(result) is not type(value) and self.plan.describe(key):
                self._started_walk()  # It knows what a column holds for that.
        return self._must_hand_over(key)

    def settle(self, key: str, outcome: Any = ABSENT) -> bool:
        """Leave a key to the walk. ``outcome`` is what its type said, if that has run."""
        walk = self._started_walk()
        walk.skip(self._order[: self._order.index(key)])
        if outcome is not ABSENT:
            walk.recall(key, outcome)
        walk.settle(key)
        return self._must_hand_over(key)

    def finish(self, count: int) -> dict[str, Any]:
        """Have the walk do all that is left after so many keys. Return or raise as it does."""
        walk = self._started_walk()
        walk.skip(self._order[:count])
        for rule, outcome in self.judged.items():
            walk.recall(rule, outcome)
        is_same = self._serializer._eon_revision() == self._revision
        walk.has_fields_left = count < len(self._order) or not is_same
        return walk.validate()

    def read(self, key: str, term: Any) -> Any:
        """As the walk's, for a hook that runs a typed field itself."""
        return self._started_walk().read(key, term)

    # Parameters. `ABSENT` is one that only the walk can tell.

    def is_kept(self, key: str) -> bool:
        """Return whether a key surely has what is stored."""
        return self.walk is None and key not in self.values and key not in self.errors

    def stored(self, row: Any, key: str) -> Any:
        value = ABSENT if row is None else getattr(row, key)
        return value if value is None or (type(value) in SIMPLE and value != "") else ABSENT

    def current(self, row: Any, key: str) -> Any:
        value = self.stored(row, key) if self.is_kept(key) else self.values.get(key, ABSENT)
        return ABSENT if isinstance(value, str) and not value else value

    def _field(self, key: str) -> Any:
        return self._serializer._eon_field(self.plan.infos[key].name)

    def _must_hand_over(self, key: str) -> bool:
        if self._serializer._eon_revision() != self._revision:
            return True
        later = self._order[self._order.index(key) + 1 :] if self.walk else ()
        return self.walk is not None and any(map(self.walk.is_settled, later))

    def _started_walk(self) -> SerializerWalk:
        if self.walk is None:
            serializer = self._serializer
            writable = _Writable(self.plan.writable, self._field)
            self.walk = SerializerWalk(serializer, self._data, stored_behind(serializer), writable)
            self.walk.values, self.walk.errors = self.values, self.errors
            serializer._eon_walk = self.walk
        return self.walk


class _Writable(Mapping[str, Any]):
    """The writable fields by key, each of which is made only when it is asked for."""

    def __init__(self, keys: Collection[str], field: Callable[[str], Any]) -> None:
        self._keys, self._field = keys, field

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(key)
        return self._field(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)
