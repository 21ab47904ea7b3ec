"""A type among siblings that eon does not check itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, cast

from eon._diffs import Diff
from eon._engine.change import Side, judge_change, may_judge_change
from eon._engine.comparing import equal
from eon._engine.entry import Entry
from eon._engine.linker import link
from eon._engine.modes import READ, TRACE, Run
from eon._engine.needs import Inputs, supply
from eon._engine.overrides import override
from eon._engine.rules import EVERYTHING
from eon._engine.secrets import SecretNames
from eon._engine.shapes import shared
from eon._engine.tracing import Tracer, Visit
from eon._host import host
from eon._issues import CheckError, Issue
from eon._markers import ABSENT
from eon._parameters import Params
from eon._specs import Spec, as_type
from eon._type import Type
from eon.adapters._fields import FieldCheck

_Named = Mapping[str, Any] | None


class Trace(NamedTuple):
    """The value (`ABSENT` if there are issues), and every type run on the way."""

    value: Any
    issues: list[Issue]
    visits: list[Visit]


class Binding:
    """A type, with the ``siblings`` and the ``context`` that its parameters come from.

    A sibling is its value, ``None`` if absent, or `FAILED`. What depends on a failed one is
    skipped: if that is all that is wrong, the `CheckError` has no issues. Terms are data off the
    wire, so a record takes only a mapping. Pass a `Type` that you keep: it is compiled once.

    ``secret`` names the siblings, and the record's own keys, whose values no message may state. A
    name may be dotted, and ``""`` means all. A function is asked only when there are issues.
    """

    __slots__ = ("_constants", "_entry", "_run")

    def __init__(
        self,
        spec: Spec,
        *,
        siblings: _Named = None,
        context: _Named = None,
        secret: SecretNames = (),
    ) -> None:
        node, self._constants = (
            (link(spec), {}) if isinstance(spec, Type) else shared(as_type(spec))
        )
        self._entry = Entry(node, self._constants, secret)
        if node.needs:
            self._entry.inputs = self._inputs(siblings)
        self._run = Run(context)

    def _inputs(self, siblings: _Named) -> Inputs:
        return {**self._constants, **supply(self._entry.node.needs, siblings or {})}

    def _old_inputs(self, siblings: _Named) -> Inputs:
        return self._entry.inputs if siblings is None else self._inputs(siblings)

    def params(self) -> Params:
        """Return the type's own parameters, with ``None`` for those that cannot be had."""
        return self._entry.node.arguments.known(self._entry.inputs, self._run.context)

    def read(self, term: Any) -> Any:
        """Return the value of a term, or raise `CheckError`."""
        return self._entry.call(READ, term, self._run)

    def judge_change(self, old: Callable[[], Any], new: Any, sent: Any = EVERYTHING) -> None:
        """Run the rules about a change on a checked value, or raise `CheckError`. Provisional.

        ``old`` gives the stored value, if any, and ``sent`` is the term of a partial update.
        """
        entry = self._entry
        if may_judge_change(entry.node):
            before, after = (Side(entry.node, each, entry.inputs) for each in (old(), new))
            if rejected := judge_change(before, after, sent, self._run):
                raise rejected.error(entry.secrets())

    def adopt(self, attribute: Any) -> Any:
        """Return a valid value as it is, and read anything else as a term.

        In a container this goes part by part, so nothing in it is converted twice.
        """
        return self._entry.adopt(attribute, self._run)

    def update(self, stored: Any, changes: Any, *, old_siblings: _Named = None) -> Any:
        """As `Type.update`. A stored record may be an object that has its fields as attributes."""
        return self._entry.update(stored, changes, self._old_inputs(old_siblings), self._run)

    def dump(self, value: Any) -> Any:
        """Return the json-doc form of what is stored, for showing it, without validating it.

        ``None`` stays ``None``, a record may be any object with its fields as attributes, and a
        list any iterable. Raises `CheckError` only for what cannot be shown at all.
        """
        return self._entry.show(value, self._run)

    def diff(self, old: Any, new: Any) -> Diff | None:
        """As `Type.diff`."""
        entry = self._entry
        if own := override(entry.node.type, "diff"):
            return cast("Diff | None", own(old, new))
        return entry.diff(
            old, new, self._run, partial(equal, entry.node, inputs=entry.inputs, run=self._run)
        )

    def trace(self, term: Any) -> Trace:
        """Read a term by callbacks alone, and tell which parameters each part was given."""
        tracer = Tracer(host.limits.max_depth)
        try:
            value = self._entry.call(TRACE, term, self._run.but(tracer=tracer))
        except CheckError as error:
            return Trace(ABSENT, error.issues, tracer.visits)
        return Trace(value, [], tracer.visits)

    def fields(self, *, stored: Any = None, old_siblings: _Named = None) -> FieldCheck:
        """Start checking a record with fixed fields one field at a time.

        With ``stored``, a mapping or an object, it is a partial update. Raises `CheckError` if
        the record's own parameters cannot be had.
        """
        self._entry.close()
        entry = self._entry
        return FieldCheck(
            entry.node,
            entry.inputs,
            self._run,
            stored,
            self._old_inputs(old_siblings),
            entry.secret,
        )
