"""The walk through a record's fields, for partial updates and for every adapter.

The generated functions do the same for a complete term with nothing stored.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from eon._engine.memo import Memo
from eon._engine.merging import Whole
from eon._engine.modes import Run
from eon._engine.needs import Inputs, Partial
from eon._engine.plan import Field, Fields
from eon._engine.rejection import Rejected, note
from eon._equality import same
from eon._markers import ABSENT, FAILED
from eon._spelling import Spelling


class Sent(NamedTuple):
    """A term, for the key's types to read. `ABSENT` is a key that complete input lacks."""

    term: Any


class Converted(NamedTuple):
    """What may be a value already. `ABSENT` is a key that was left empty, and may be."""

    value: Any


class Checked(NamedTuple):
    """A value, or `ABSENT`, that is taken as it is."""

    value: Any


_KEPT = object()  # A key that still has its stored value, which is fetched only if needed.
_NO_INPUTS: Inputs = {}


class BaseWalk:
    """Settles each key once, after the keys that it takes parameters from.

    A subclass says what there is for a key, in `given` and `stored`. The walk decides which types
    run, what is skipped after a failure, and what is checked again.
    """

    #: Whether this makes a new record, so that what is "stored" are defaults.
    creating = False
    #: Whether a record that is sent merges into the stored one.
    merges = False

    def __init__(
        self,
        fields: Fields,
        run: Run,
        depth_left: int,
        inputs: Inputs = _NO_INPUTS,
        old_inputs: Inputs = _NO_INPUTS,
        memo: Memo | None = None,
    ) -> None:
        self._fields, self._run, self._depth_left = fields, run, depth_left
        self._outer, self._old_outer, self._memo = inputs, old_inputs, memo
        self._values: dict[Any, Any] = {}
        self._old_values: dict[Any, Any] = {}
        self._touched: set[Any] = set()
        #: The terms that were merged into a stored value.
        self._merged: dict[Any, Any] = {}

    # What a subclass says

    def given(self, key: Any) -> Any:
        """Return `Sent`, `Converted` or `Checked`; `ABSENT` if nothing was sent; or `FAILED`."""
        return ABSENT

    def stored(self, key: Any) -> Any:
        """Return the value that a key has if nothing is sent for it, or `ABSENT`."""
        return ABSENT

    def can_set(self, key: Any) -> bool:
        """Return whether the sender could have set a key."""
        return True

    def holds_default(self, key: Any) -> bool:
        """Return whether what is stored is a default, and so owes nothing to old parameters."""
        return self.creating

    def accept(self, key: Any, value: Any) -> Any:
        """Take a value that the types gave, sent or not. Return what dependants see or `FAILED`."""
        return value

    def _refuse(self, key: Any, rejected: Rejected) -> None:
        raise NotImplementedError

    # What the walk tells

    def value(self, key: Any) -> Any:
        """Return a key's value, `ABSENT` or `FAILED`."""
        value = self._sibling(key)
        return FAILED if type(value) is Partial else value

    def remains(self, key: Any) -> Any:
        """As `value`, but of a record that failed, the `Partial` that a dotted name can reach."""
        return self._sibling(key)

    def old_value(self, key: Any) -> Any:
        """Return what is stored for a key, which is asked only once."""
        if key not in self._old_values:
            self._old_values[key] = self.stored(key)
        return self._old_values[key]

    def is_touched(self, key: Any) -> bool:
        """Return whether a key was sent, or changed or failed without being sent."""
        self._settle(key)
        return key in self._touched

    def put(self, key: Any, value: Any) -> None:
        """Change what a key has settled to, for the keys that are still to come."""
        self._values[key] = value
        self._touched.add(key)

    def keep(self, key: Any) -> None:
        """Settle a key to what is stored, without checking that again."""
        self._values.setdefault(key, _KEPT)

    def is_settled(self, key: Any) -> bool:
        return key in self._values

    # One key

    def _settle(self, key: Any) -> None:
        if key in self._values:
            return
        self._values[key] = _KEPT  # For a key that comes to ask for itself.
        try:
            self._values[key] = self._step(key)
        except Rejected as rejected:
            self._values[key] = rejected.remains
            self._touched.add(key)
            self._refuse(key, rejected)

    def _step(self, key: Any) -> Any:
        given = self.given(key)
        if given is ABSENT:
            value = self._unsent(key)
            if value is _KEPT or same(value, self.old_value(key)):
                return value
        elif type(given) is Sent:
            value = self._read(key, given.term)
        elif type(given) is Converted:
            value = self._adopt(self._fields.get(key, ()), given.value)
            value = self._as_stored(key, given.value, value)
        else:
            self._touched.add(key)
            return given if given is FAILED else given.value
        self._touched.add(key)
        return self.accept(key, value)

    def _as_stored(self, key: Any, given: Any, value: Any) -> Any:
        """Keep the former spelling of stored text that comes back unchanged.

        Respelled, it would count as a change, and might collide with another row's.
        """
        if type(value) is not str or value == given or self.creating:
            return value
        if type(given) is str and same(self.old_value(key), given):
            field = self._fields[key][0]
            arguments = given, self._inputs(field), self._run, self._depth_left
            with suppress(Rejected):
                return (
                    given if Spelling.STORED.call(field.node.read, *arguments) == given else value
                )
        return value

    def _read(self, key: Any, term: Any) -> Any:
        first, *others = self._fields[key]
        if term is ABSENT:
            if first.optional is None:
                raise first.missing()
            return self._adopt(self._fields[key], ABSENT)
        node, inputs = first.node, self._inputs(first)
        stored = self.old_value(key) if self.merges and not isinstance(term, Whole) else ABSENT
        if stored is ABSENT:
            value = self._apply(first, node.read, term, inputs)
        else:
            old, self._merged[key] = self._old_inputs(first), term
            value = node.update(stored, term, old, inputs, self._run, self._depth_left)
        return self._as_stored(key, term, self._judge(others, value))

    def _adopt(self, fields: Sequence[Field], value: Any) -> Any:
        for index, field in enumerate(fields):
            if value is not ABSENT:
                value = self._apply(field, field.node.adopt, value, self._inputs(field))
            elif field.optional is not None and field.optional.has_default:
                inputs = self._inputs(field)
                if (term := field.optional.default(inputs, self._run)) is not ABSENT:
                    value = self._apply(field, field.node.read, term, inputs)
            if value is not ABSENT:
                return self._judge(fields[index + 1 :], value)
        return value

    def _judge(self, fields: Sequence[Field], value: Any) -> Any:
        """Hold a value to further types. Whether it may be empty was for the first to say."""
        is_empty = value is None or (isinstance(value, str) and not value)
        return value if is_empty else self._adopt(fields, value)

    def _unsent(self, key: Any) -> Any:
        fields = [each for each in self._fields.get(key, ()) if each.revalidate_on_change]
        if not fields:
            return _KEPT
        is_disturbed = any(map(self._is_disturbed, fields))
        if self.holds_default(key):
            return self._default(key, fields, is_disturbed)
        return self._refresh(fields, self.old_value(key)) if is_disturbed else _KEPT

    def _is_disturbed(self, field: Field) -> bool:
        return bool(field.passed) or any(self.is_touched(way.key) for way in field.routes.values())

    def _default(self, key: Any, fields: Sequence[Field], is_disturbed: bool) -> Any:
        """Check the default of a key that could have been sent, or whose parameters were."""
        is_chosen = is_disturbed or self.can_set(key)
        if not (is_chosen or any(each.optional and each.optional.has_default for each in fields)):
            return _KEPT
        default = self.old_value(key)
        if default is not ABSENT and not is_chosen:
            return _KEPT
        try:
            return self._adopt(fields, default)
        except Rejected:
            if default is ABSENT or any(each.routes for each in fields):
                raise
        raise fields[0].missing()  # The type will never take that default.

    def _refresh(self, fields: Sequence[Field], stored: Any) -> Any:
        """Check a stored value again. The first type whose parameters changed may convert it."""
        for field in () if stored is ABSENT else fields:
            node, old, new = field.node, self._old_inputs(field), self._inputs(field)
            if node.affected(old, new, self._run):
                value = self._apply(field, node.refresh, stored, old, new)
                return self._judge([each for each in fields if each is not field], value)
        return stored

    def _apply(self, field: Field, method: Any, *arguments: Any) -> Any:
        if self._memo is None:
            return method(*arguments, self._run, self._depth_left)
        return self._memo.call(field, method, arguments, self._run, self._depth_left)

    # Parameters

    def _sibling(self, key: Any) -> Any:
        self._settle(key)
        return self._stored_if_kept(key, self._values[key])

    def _stored_if_kept(self, key: Any, value: Any) -> Any:
        return self.old_value(key) if value is _KEPT else value

    def _inputs(self, field: Field) -> Inputs:
        return field.inputs(self._sibling, self._outer)

    def _old_inputs(self, field: Field) -> Inputs:
        return field.inputs(self.old_value, self._old_outer)


class Update(BaseWalk):
    """Changes to a stored record."""

    merges = True
    rejected: Rejected | None = None

    def run(self, stored: Mapping[Any, Any], changes: Mapping[Any, Any]) -> dict[Any, Any]:
        """Return what each key holds afterwards: a value, `ABSENT` or `FAILED`."""
        self._stored, self._changes = stored, changes
        return {key: self.value(key) for key in self._fields}

    def given(self, key: Any) -> Any:
        return Sent(self._changes[key]) if key in self._changes else ABSENT

    def stored(self, key: Any) -> Any:
        return self._stored.get(key, ABSENT)

    def _refuse(self, key: Any, rejected: Rejected) -> None:
        self.rejected = note(self.rejected, key, rejected)
