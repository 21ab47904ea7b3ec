"""Walks over data that has no decl: is it fit for JSON, for BSON?"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Set
from datetime import date, time
from decimal import Decimal
from enum import Enum
from typing import TYPE_CHECKING, Any
from uuid import UUID

from eon._engine.rejection import Rejected, note, reject, too_deep
from eon._host import host
from eon._messages import _
from eon._terms import LONG_NUMBER, NOT_FINITE, UNFIT_TEXT, is_fit_text, is_long_integer

if TYPE_CHECKING:
    from eon._declaration import Declaration

TEXT_KEYS = _("Keys must be text.")
_NOT_JSON = _("Must be JSON data: an object, a list, text, a number, true, false or null.")
_BSON_INTEGER = _(
    "BSON holds integers of at most 64 bits. Limit them with Integer(min=..., max=...), "
    "or use Decimal or String."
)
_BSON_REFERENCE = _("BSON would read an object with the keys $ref and $id back as a reference.")

_SURROGATE = re.compile("[\ud800-\udfff]")


def copy_json(type: Declaration, term: Any, depth_left: int, *, any_text: bool = False) -> Any:
    """Return a copy of JSON data, or raise `Rejected` at each place that is something else."""
    if isinstance(term, host.lazy_text):
        term = str(term)
    if isinstance(term, str):
        if not (any_text or is_fit_text(term)):
            raise reject(type, "invalid", term, UNFIT_TEXT)
        return str.__str__(term)
    if term is None or isinstance(term, bool):
        return term
    if isinstance(term, int):
        if is_long_integer(term):
            raise reject(type, "too_large", term, LONG_NUMBER, limit=host.limits.max_number_length)
        return int(term)
    if isinstance(term, float):
        if not math.isfinite(term):
            raise reject(type, "invalid", term, NOT_FINITE)
        return float(term)
    if not isinstance(term, Mapping | list | tuple):
        raise reject(type, "invalid", term, _NOT_JSON)
    if depth_left < 1:
        raise too_deep(type, term)
    keyed = isinstance(term, Mapping)
    copy, rejected = {}, None
    for key, item in term.items() if isinstance(term, Mapping) else enumerate(term):
        try:
            if keyed and not isinstance(key, str):
                raise reject(type, "invalid", term, TEXT_KEYS)
            name = copy_json(type, key, depth_left, any_text=any_text) if keyed else key
            copy[name] = copy_json(type, item, depth_left - 1, any_text=any_text)
        except Rejected as child:
            rejected = note(rejected, key, child)
    if rejected is not None:
        raise rejected
    return copy if keyed else list(copy.values())


def sketch(type: Declaration, value: Any, depth_left: int) -> Any:
    """Return a guess at a value's dump, for a callback that chooses types by the term."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Decimal | UUID):
        return str(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if not isinstance(value, Mapping | list | tuple | Set):
        return value
    if depth_left < 1:
        raise too_deep(type, value)
    if isinstance(value, Mapping):
        return {key: sketch(type, item, depth_left - 1) for key, item in value.items()}
    return [sketch(type, item, depth_left - 1) for item in value]


def require_bson(type: Declaration, term: Any) -> None:
    """Raise `Rejected` at each place in a written document that BSON cannot hold."""
    if isinstance(term, int) and not -(2**63) <= term < 2**63:
        raise reject(type, "too_large", term, _BSON_INTEGER)
    if isinstance(term, str) and _SURROGATE.search(term):
        raise reject(type, "invalid", term, UNFIT_TEXT)
    if isinstance(term, dict) and "$ref" in term and "$id" in term:
        raise reject(type, "invalid", term, _BSON_REFERENCE)
    if not isinstance(term, dict | list):
        return
    rejected = None
    for key, item in term.items() if isinstance(term, dict) else enumerate(term):
        try:
            if isinstance(key, str) and not is_fit_text(key):
                raise reject(type, "invalid", key, UNFIT_TEXT)
            require_bson(type, item)
        except Rejected as child:
            rejected = note(rejected, key, child)
    if rejected is not None:
        raise rejected
