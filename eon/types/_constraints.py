"""Parameters and rules that several built-in types have.

No constraint is implicit: a field called ``max`` must not let the sender set its neighbours' rules.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date, time
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._messages import _
from eon._parameters import KeywordParam, Param, Params
from eon._pasted import plain_text
from eon._terms import UNFIT_TEXT, is_fit_text

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.shortcut import Shortcut

_BEYOND = {"gt": _("Must be greater than {gt}."), "lt": _("Must be less than {lt}.")}
_BEYOND_IN_TIME = {"gt": _("Must be after {gt}."), "lt": _("Must be before {lt}.")}


def option(name: str, default: Any, doc: str, prepare: Callable[[Any], Any] | None = None) -> Param:
    return Param(name, default, implicit=False, doc=doc, prepare=prepare)


def flag(name: str, default: bool, doc: str) -> Param:
    return option(name, default, doc, _boolean)


def count(name: str, doc: str) -> Param:
    return option(name, None, doc, whole_number)


def bounds(noun: str, prepare: Callable[[Any], Any]) -> list[Param]:
    return [
        option("min", None, f"The lowest {noun} allowed.", prepare),
        option("max", None, f"The highest {noun} allowed.", prepare),
        KeywordParam("gt", None, implicit=False, doc="An exclusive lower bound.", prepare=prepare),
        KeywordParam("lt", None, implicit=False, doc="An exclusive upper bound.", prepare=prepare),
    ]


def exclusive_bounds(params: Mapping[str, Param]) -> list[str]:
    """Return ``gt`` and ``lt``, unless a subclass means something else by them."""
    return [name for name in _BEYOND if type(params.get(name)) is KeywordParam]


def lengths(noun: str) -> list[Param]:
    return [count("min_length", f"The fewest {noun}."), count("max_length", f"The most {noun}.")]


def _boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError("it must be True or False.")
    return value


def whole_number(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise ValueError("it must be a whole number, 0 or more.")
    return int(value)


def check_bounds(type: Declaration, value: Any, params: Params) -> bool:
    low, high = params["min"], params["max"]
    if low is not None and value < low:
        type.fail("min_value", min=low)
    if high is not None and value > high:
        type.fail("max_value", max=high)
    for name, inclusive in (("gt", "min"), ("lt", "max")):
        bound = params.get(name)
        if bound is None or name not in exclusive_bounds(type._params):
            continue
        if value <= bound if name == "gt" else value >= bound:
            template = (_BEYOND_IN_TIME if isinstance(value, date | time) else _BEYOND)[name]
            details = dict.fromkeys([name, inclusive], bound)
            raise Invalid(template, f"{inclusive}_value", details=details)
    return True


def bounds_shortcut(code: Shortcut, value: str, kind: type) -> None:
    code.limit("min", f"{{min}} <= {value}", kind)
    code.limit("max", f"{value} <= {{max}}", kind)
    for name in exclusive_bounds(code._params):
        code.limit(name, f"{value} {'>' if name == 'gt' else '<'} {{{name}}}", kind)


def check_length(type: Declaration, length: int, params: Params) -> bool:
    low, high = params["min_length"], params["max_length"]
    if low is not None and length < low:
        type.fail("min_length", min_length=low)
    if high is not None and length > high:
        type.fail("max_length", max_length=high)
    return True


def bound_notes(type: Declaration, params: Params, show: Callable[[Any], str]) -> list[str]:
    """Put bounds into words, for a schema: JSON Schema has keywords only for those of numbers."""
    words = {"min": "At least", "gt": "More than", "max": "At most", "lt": "Less than"}
    names = ("min", "max", *exclusive_bounds(type._params))
    return [f"{words[name]} {show(params[name])}." for name in names if params[name] is not None]


def fit_text(type: Declaration, term: Any) -> str:
    """Return a term that must be text, and fit to be stored."""
    if not isinstance(term, str):
        type.fail()
    if not is_fit_text(term):
        raise Invalid(UNFIT_TEXT, details={})
    return term


def trimmed(type: Declaration, term: Any) -> str:
    """Return a term that must be text in some format, as `plain_text`."""
    return plain_text(fit_text(type, term))


def filled(type: Declaration, term: Any) -> str:
    """Like `trimmed`, for text that must not be blank."""
    return trimmed(type, term) or type.fail("blank")
