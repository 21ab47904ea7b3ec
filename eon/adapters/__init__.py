"""For libraries that put eon behind a form, a serializer or a model.

An adapter translates data in and errors out. Order, parameters and merging stay in eon.
"""

from eon._engine.batches import Batch
from eon._engine.change import loading
from eon._engine.memo import Memo
from eon._engine.merging import Whole
from eon._engine.needs import Partial
from eon._engine.subjects import Facts
from eon._engine.tracing import Visit
from eon._engine.walk import Checked, Converted, Sent
from eon._errors import describe_crash
from eon._form_text import form_text
from eon._markers import ABSENT, FAILED
from eon._pasted import plain_text
from eon._specs import Data, TypeOf
from eon._spelling import Spelling
from eon._warnings import warn_once
from eon.adapters._binding import Binding, Trace
from eon.adapters._classes import fields_of, parameters_of
from eon.adapters._code import Code
from eon.adapters._description import Description, Source, describe
from eon.adapters._fields import FieldCheck
from eon.adapters._plan import Decl, Display, Plan
from eon.adapters._rules import RuleList, Rules
from eon.adapters._shortcuts import compile_shortcut
from eon.adapters._terms import merge_terms, repair
from eon.adapters._walk import Walk
from eon.rules._rule import as_rules, declared_rules

__all__ = [
    "ABSENT",
    "FAILED",
    "Batch",
    "Binding",
    "Checked",
    "Code",
    "Converted",
    "Data",
    "Decl",
    "Description",
    "Display",
    "Facts",
    "FieldCheck",
    "Memo",
    "Partial",
    "Plan",
    "RuleList",
    "Rules",
    "Sent",
    "Source",
    "Spelling",
    "Trace",
    "TypeOf",
    "Visit",
    "Walk",
    "Whole",
    "as_rules",
    "compile_shortcut",
    "declared_rules",
    "describe",
    "describe_crash",
    "fields_of",
    "form_text",
    "loading",
    "merge_terms",
    "parameters_of",
    "plain_text",
    "repair",
    "warn_once",
]
