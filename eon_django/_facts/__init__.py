"""What there is to tell about the registered types, for the admin and for ``eon_types``.

The types are the project's code and may be broken: a failure becomes one more thing to tell.
"""

from eon_django._facts.model_sheet import ModelSheet, declaring_models
from eon_django._facts.sheet import Sheet, all_sheets
from eon_django._facts.specimen import Specimen
from eon_django._facts.spelling import Span, as_json, as_python, brief, failure, printable
from eon_django._facts.structure import Edge, Graph, Node, Row, Supply

__all__ = [
    "Edge",
    "Graph",
    "ModelSheet",
    "Node",
    "Row",
    "Sheet",
    "Span",
    "Specimen",
    "Supply",
    "all_sheets",
    "as_json",
    "as_python",
    "brief",
    "declaring_models",
    "failure",
    "printable",
]
