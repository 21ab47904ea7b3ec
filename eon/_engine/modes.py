"""What a compiled function is for, and what one call of it carries along."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cache
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eon._engine.tracing import Tracer

_NO_CONTEXT: Mapping[str, Any] = MappingProxyType({})


class Op(Enum):
    READ = "read"  # Term to value.
    TRUST = "trust"  # Term to value, without the rules.
    ADOPT = "adopt"  # A mix of values and terms to a value.
    WRITE = "write"  # Value to term.
    DUMP = "dump"  # Value to term, without the rules, and from any object.


@dataclass(frozen=True, slots=True, eq=False)
class Mode:
    """One variant of a node's function. Modes come from `mode`, and compare by identity."""

    op: Op
    bson: bool
    traced: bool
    reading: bool
    validating: bool

    @property
    def shortcuts(self) -> bool:
        return not (self.bson or self.traced)

    @property
    def has_terms(self) -> bool:
        """Whether the input is a term throughout."""
        return self.op in (Op.READ, Op.TRUST)

    def doing(self, op: Op) -> Mode:
        return mode(op, self.bson, self.traced)


@cache
def mode(op: Op, bson: bool, traced: bool, /) -> Mode:
    reading, validating = op not in (Op.WRITE, Op.DUMP), op not in (Op.TRUST, Op.DUMP)
    return Mode(op, bson, traced, reading, validating)


@cache
def mode_for(op: Op, format: str) -> Mode:
    if format not in ("json-doc", "bson-doc"):
        raise ValueError(f"Unknown format {format!r}; use 'json-doc' or 'bson-doc'.")
    return mode(op, format == "bson-doc", False)


READ = mode(Op.READ, False, False)
TRUST = mode(Op.TRUST, False, False)
ADOPT = mode(Op.ADOPT, False, False)
WRITE = mode(Op.WRITE, False, False)
DUMP = mode(Op.DUMP, False, False)
TRACE = mode(Op.READ, False, True)


class Run:
    """The state of one operation. It is never changed, so a plain one can be shared."""

    __slots__ = ("context", "memo", "prepared", "rereading", "storing", "tracer", "wire")

    def __init__(
        self,
        context: Mapping[str, Any] | None = None,
        *,
        wire: bool = True,
        storing: bool = False,
        rereading: bool = False,
        tracer: Tracer | None = None,
        memo: dict[Any, Any] | None = None,
        prepared: dict[Any, Any] | None = None,
    ) -> None:
        self.context = _NO_CONTEXT if context is None else context
        #: Whether a record's term must be a mapping, rather than any object.
        self.wire = wire
        #: Whether dumps leave the program, and so must be fit for their format.
        self.storing = storing
        #: Whether dumps will be read again, and so must lose nothing.
        self.rereading = rereading
        self.tracer = tracer
        #: Outcomes of sums, where they may be asked for again.
        self.memo = memo
        #: Prepared arguments, which every item of a container would otherwise prepare anew.
        self.prepared = prepared

    def remembering(self) -> Run:
        return self.but(memo={}) if self.memo is None else self

    def for_items(self) -> Run:
        return self.but(prepared={}) if self.prepared is None else self

    def but(self, **changes: Any) -> Run:
        return Run(**{name: getattr(self, name) for name in self.__slots__} | changes)


PYTHON_INPUT = Run(wire=False)
WIRE_INPUT = Run()
