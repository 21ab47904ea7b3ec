"""Diffs between json-doc documents, as RFC 6902 JSON Patches. Nothing here knows about types."""

from eon._diffs.apply import apply_patch
from eon._diffs.compare import diff_docs
from eon._diffs.merge import squash
from eon._diffs.operations import Diff
from eon._diffs.reverse import reverse_diff, revert_patch

__all__ = ["Diff", "apply_patch", "diff_docs", "reverse_diff", "revert_patch", "squash"]
