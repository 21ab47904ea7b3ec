"""What types use of the engine, and of the other modules that only their operations need."""

from eon._diffs import Diff, apply_patch, revert_patch
from eon._engine.callbacks import require_plain_callbacks
from eon._engine.change import Side, loading, reading_as
from eon._engine.comparing import clone, equal
from eon._engine.entry import Entry
from eon._engine.linker import link
from eon._engine.modes import PYTHON_INPUT, READ, WIRE_INPUT, WRITE, Op, Run, mode_for
from eon._engine.nodes.containers import MapNode, SetNode, TupleNode
from eon._engine.nodes.lists import ListNode
from eon._engine.nodes.optional import OptionalNode
from eon._engine.nodes.prim import AnyNode, PrimNode
from eon._engine.nodes.rec import RecNode
from eon._engine.nodes.record import RecordNode
from eon._engine.nodes.sums import SumNode
from eon._engine.nodes.tagged import TaggedNode
from eon._engine.record_rules import DeclaredRules
from eon._engine.rejection import Rejected
from eon._engine.schema import json_schema
from eon._engine.shapes import shared
from eon._issues import CheckError
from eon._serial import rebuild, to_json
from eon._spelling import STORED_SPELLING, chosen_spelling

__all__ = [
    "PYTHON_INPUT",
    "READ",
    "STORED_SPELLING",
    "WIRE_INPUT",
    "WRITE",
    "AnyNode",
    "CheckError",
    "DeclaredRules",
    "Diff",
    "Entry",
    "ListNode",
    "MapNode",
    "Op",
    "OptionalNode",
    "PrimNode",
    "RecNode",
    "RecordNode",
    "Rejected",
    "Run",
    "SetNode",
    "Side",
    "SumNode",
    "TaggedNode",
    "TupleNode",
    "apply_patch",
    "chosen_spelling",
    "clone",
    "equal",
    "json_schema",
    "link",
    "loading",
    "mode_for",
    "reading_as",
    "rebuild",
    "require_plain_callbacks",
    "revert_patch",
    "shared",
    "to_json",
]
