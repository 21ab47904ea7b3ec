"""`Type`: a declaration, and the operations on its values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from inspect import signature
from typing import TYPE_CHECKING, Any, Generic, Literal

from eon._declaration import Declaration
from eon._engine import engine
from eon._host import host

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    T = TypeVar("T", default=Any)
else:
    from typing import TypeVar

    T = TypeVar("T")

Format = Literal["json-doc", "bson-doc"]
_R = TypeVar("_R")
_Named = Mapping[str, Any] | None


def _either(left: Any, right: Any) -> Type[Any]:
    from eon._specs import OneOf  # A sum is itself a `Type`.

    return OneOf(left, right)


class _TypeClass(type):
    """Lets a class stand in a sum: ``Integer | None``."""

    def __or__(cls, other: Any) -> Any:
        return _either(cls, other)

    def __ror__(cls, other: Any) -> Any:
        return _either(other, cls)


class Type(Declaration, Generic[T], metaclass=_TypeClass):
    """A type whose values are ``T``. Write one by subclassing `Prim`, `Rec`, `List` or `Alias`.

    A *term* is outside data, and a *value* is what checking returns. Every operation takes
    ``options``, explicit arguments for this call, and ``context``, which `Context` reads.
    None of them changes its arguments.
    """

    def __or__(self, other: Any) -> Type[Any]:
        return _either(self, other)

    def __ror__(self, other: Any) -> Type[Any]:
        return _either(other, self)

    @cached_property
    def _own_entry(self) -> engine.Entry:
        return engine.Entry(engine.link(self), {})

    @cached_property
    def _reader(self) -> Callable[[Any, engine.Run, int], Any]:
        return self._own_entry.function(engine.READ)

    def _entry(self, options: _Named) -> engine.Entry:
        return engine.Entry(*engine.shared(self.using(**options))) if options else self._own_entry

    def check(self, term: Any, *, options: _Named = None, context: _Named = None) -> T:
        """Return the value of a term, or raise `CheckError`. A record takes any object."""
        value: T
        if options or context is not None:
            value = self._entry(options).call(engine.READ, term, engine.Run(context, wire=False))
            return value
        try:  # The same in fewer steps, which shows on a small document.
            value = self._reader(term, engine.PYTHON_INPUT, host.limits.max_depth)
        except engine.Rejected as rejected:
            raise rejected.error(self._own_entry.secrets()) from None
        return value

    def read(
        self, format: Format, term: Any, *, options: _Named = None, context: _Named = None
    ) -> T:
        """Return the value of an untrusted term, or raise `CheckError`."""
        run = engine.WIRE_INPUT if context is None else engine.Run(context)
        value: T = self._entry(options).call(engine.mode_for(engine.Op.READ, format), term, run)
        return value

    def read_trusted(
        self, format: Format, term: Any, *, options: _Named = None, context: _Named = None
    ) -> T:
        """Return the value of a term that `write` made, without validating it.

        A term of the wrong shape still raises `CheckError`.
        """
        run = engine.WIRE_INPUT if context is None else engine.Run(context)
        mode = engine.mode_for(engine.Op.TRUST, format)
        token = engine.chosen_spelling.set(engine.STORED_SPELLING)  # Quicker than its `call`.
        try:
            value: T = self._entry(options).call(mode, term, run)
        finally:
            engine.chosen_spelling.reset(token)
        return value

    def write(
        self, format: Format, value: T, *, options: _Named = None, context: _Named = None
    ) -> Any:
        """Return the term of a value; `CheckError` if invalid, or the format cannot hold it."""
        run = engine.Run(context, storing=True)
        return self._entry(options).write(engine.mode_for(engine.Op.WRITE, format), value, run)

    def test_error(
        self, value: Any, *, options: _Named = None, context: _Named = None
    ) -> engine.CheckError | None:
        """Return why this is not a valid value, or ``None`` if it is one."""
        try:
            self._entry(options).call(engine.WRITE, value, engine.Run(context))
        except engine.CheckError as error:
            return error
        return None

    def test(self, value: Any, *, options: _Named = None, context: _Named = None) -> bool:
        """Return whether this is a valid value: checking its dump gives it back."""
        return _passing(self.test_error, options, context)(value) is None

    def equals(self, a: T, b: T, *, options: _Named = None, context: _Named = None) -> bool:
        """Return whether two values are equal. ``True`` is not ``1``."""
        entry = self._entry(options)
        return engine.equal(entry.node, a, b, entry.inputs, engine.Run(context), asked=self)

    def clone(self, value: T, *, options: _Named = None, context: _Named = None) -> T:
        """Return a deep copy of a value."""
        entry = self._entry(options)
        copy: T = engine.clone(entry.node, value, entry.inputs, engine.Run(context), asked=self)
        return copy

    def diff(
        self, old: T, new: T, *, options: _Named = None, context: _Named = None
    ) -> engine.Diff | None:
        """Return ``None`` for equal values, else a reversible JSON Patch on the json-doc form."""
        equal = _passing(self.equals, options, context)
        return self._entry(options).diff(old, new, engine.Run(context), equal)

    def patch(
        self, old: T, diff: engine.Diff | None, *, options: _Named = None, context: _Named = None
    ) -> T:
        """Apply any RFC 6902 patch, and check the result.

        Raises `PatchError` if the patch is malformed, `Conflict` if it does not fit the value,
        and `CheckError` if the result is invalid.
        """
        entry = self._entry(options)
        doc = engine.apply_patch(entry.document(old, engine.Run(context)), diff)
        with engine.reading_as(engine.Side(entry.node, old, entry.inputs)):
            read = _passing(self.read, options, context)
            return engine.STORED_SPELLING.call(read, "json-doc", doc)

    def revert(
        self, new: T, diff: engine.Diff | None, *, options: _Named = None, context: _Named = None
    ) -> T:
        """Undo a diff, and check the result. Raises as `patch` does."""
        doc = self._entry(options).document(new, engine.Run(context))
        with engine.loading():  # It gives back what was stored before.
            read = _passing(self.read, options, context)
            return engine.STORED_SPELLING.call(read, "json-doc", engine.revert_patch(doc, diff))

    def update(
        self, value: T, changes: Any, *, options: _Named = None, context: _Named = None
    ) -> T:
        """Return the value after a partial update, or raise `CheckError`.

        Keys not sent keep their value. Records merge; anything else is replaced. A stored field
        is checked again exactly when one of its parameters changes.
        """
        entry = self._entry(options)
        updated: T = entry.update(value, changes, entry.inputs, engine.Run(context, wire=False))
        return updated

    def to_json(self, *, options: _Named = None, context: _Named = None) -> dict[str, Any]:
        """Return ``{"type": name, "options": {...}}``, which `from_json` rebuilds."""
        return engine.to_json(self.using(**options) if options else self)

    def json_schema(self, *, options: _Named = None, context: _Named = None) -> dict[str, Any]:
        """Return the JSON Schema 2020-12 of the json-doc form."""
        node = engine.link(self.using(**options) if options else self)
        return engine.json_schema(node, context, asked=self)


def _passing(method: Callable[..., _R], options: _Named, context: _Named) -> Callable[..., _R]:
    """Return a method with these keywords filled in, as far as an override of it takes them."""
    given = {k: v for k, v in (("options", options), ("context", context)) if v is not None}
    if not given:
        return method
    taken = signature(method).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in taken.values())
    return partial(method, **{k: v for k, v in given.items() if takes_any or k in taken})
