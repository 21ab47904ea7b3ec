"""Numbers. None is ever rounded on the way in, and a boolean is none of them."""

from __future__ import annotations

import decimal
import math
import re
from typing import TYPE_CHECKING, Any, NoReturn

from eon._equality import same
from eon._errors import Invalid
from eon._host import host
from eon._messages import _
from eon._prim import Prim
from eon._registry import register
from eon._terms import LONG_NUMBER, NOT_FINITE, is_long_integer
from eon.types._constraints import (
    bounds,
    bounds_shortcut,
    check_bounds,
    exclusive_bounds,
    flag,
    trimmed,
)

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.codegen.shortcut import Shortcut
    from eon._parameters import Params

# "1.000" is left out: to half the world it is a thousand.
_WHOLE = re.compile(r"([+-]?[0-9]++)(?:\.(?:0{1,2}|0{4,}))?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.000")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?([0-9]++))?")
_LAST_EXACT_FLOAT = 2**53
_KEYWORDS = {"min": "minimum", "max": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}

BOUND_MESSAGES = {
    "min_value": _("Must be at least {min}."),
    "max_value": _("Must be at most {max}."),
}
_INEXACT = _("Cannot be held exactly as a floating-point number.")
MAYBE_ROUNDED = _("Has more digits than a JSON number keeps; send it as text.")
AMBIGUOUS_POINT = _(
    "Is ambiguous: the point could mark thousands or decimals. "
    "Leave out the thousands separator, or the extra zeros."
)
STRICT = flag("strict", False, "Accept only the JSON form that the type itself writes.")


def too_long() -> NoReturn:
    raise Invalid(LONG_NUMBER, "too_large", details={"limit": host.limits.max_number_length})


def _number_text(type: Declaration, term: Any) -> str:
    text = trimmed(type, term)
    return text if len(text) <= host.limits.max_number_length else too_long()


def parse_number(type: Declaration, term: Any) -> decimal.Decimal:
    match = _NUMBER.fullmatch(_number_text(type, term)) or type.fail()
    return decimal.Decimal(match[0]) if len((match[1] or "").lstrip("0")) < 9 else too_long()


def finite(number: decimal.Decimal) -> decimal.Decimal:
    """Return a decimal that is finite and, written without an exponent, not too long."""
    sign, digits, exponent = number.as_tuple()
    if not isinstance(exponent, int):
        raise Invalid(NOT_FINITE, details={})
    length = sign + max(len(digits) + exponent, 1) + (1 - exponent if exponent < 0 else 0)
    return number if length <= host.limits.max_number_length else too_long()


def real(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | decimal.Decimal):
        raise TypeError("it must be a number.")
    if not isinstance(value, int) and not decimal.Decimal(value).is_finite():
        raise ValueError("it must be finite.")
    if isinstance(value, decimal.Decimal) and abs(value.adjusted()) > host.limits.max_number_length:
        raise ValueError("it is too long.")
    return value


def _float_bound(value: Any) -> Any:
    return float(real(value)) if isinstance(value, decimal.Decimal) else real(value)


def _bound_keywords(type: Declaration, params: Params) -> dict[str, Any]:
    given = {name: params[name] for name in ("min", "max", *exclusive_bounds(type._params))}
    return {
        _KEYWORDS[name]: float(bound) if isinstance(bound, decimal.Decimal) else bound
        for name, bound in given.items()
    }


@register
class Integer(Prim[int]):
    """A whole number."""

    parameters = [*bounds("number", real), STRICT]
    messages = {"invalid": _("Must be a whole number, such as 1234."), **BOUND_MESSAGES}
    examples = [42, -7]
    widget = "number"

    def normalize(self, term: Any, params: Params) -> int:
        if isinstance(term, int) and not isinstance(term, bool):
            return too_long() if is_long_integer(term) else int(term)
        if params["strict"]:
            self.fail()
        if isinstance(term, float):
            if not term.is_integer():
                self.fail()
            if abs(term) >= _LAST_EXACT_FLOAT or decimal.Decimal(repr(term)) != int(term):
                raise Invalid(MAYBE_ROUNDED, details={})
            return int(term)
        if isinstance(term, decimal.Decimal):
            return int(term) if finite(term) == int(term) else self.fail()
        text = _number_text(self, term)
        match = _WHOLE.fullmatch(text)
        if match is None and _THOUSANDS.fullmatch(text):
            raise Invalid(AMBIGUOUS_POINT, details={})
        return int((match or self.fail())[1])

    def validate(self, term: int, params: Params) -> bool:
        return check_bounds(self, term, params)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "integer", **_bound_keywords(self, params)}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is int")
        bounds_shortcut(code, "{term}", int)
        # Huge numbers go to the callbacks, which know the limit on length. Small ones compare
        # fastest.
        for bound, small in (("min", "{term} > -1_000_000_000"), ("max", "{term} < 1_000_000_000")):
            limit = code.constant(bound) if code.is_constant(bound) else None
            if limit is None or abs(limit) > 2**100:
                code.rule(f"{small} or {{term}}.bit_length() < 100")
        return "{term}"

    dump_shortcut = shortcut


@register
class Float(Prim[float]):
    """A finite floating-point number."""

    parameters = [*bounds("number", _float_bound), STRICT]
    messages = {"invalid": _("Must be a number, such as 1234.5."), **BOUND_MESSAGES}
    examples = [1.5, -0.25]
    widget = "number"

    def normalize(self, term: Any, params: Params) -> float:
        if isinstance(term, float):
            if not math.isfinite(term):
                raise Invalid(NOT_FINITE, details={})
            return float(term)
        if isinstance(term, int) and not isinstance(term, bool):
            exact = too_long() if is_long_integer(term) else decimal.Decimal(term)
        elif params["strict"]:
            self.fail()
        else:
            exact = finite(term if isinstance(term, decimal.Decimal) else parse_number(self, term))
        value = float(exact)
        if not math.isfinite(value):
            raise Invalid(NOT_FINITE, details={})
        # A fraction is as near as a float gets; a whole number has to come back as it went in.
        whole = exact == exact.to_integral_value() or not value
        if whole and exact not in (decimal.Decimal(value), decimal.Decimal(repr(value))):
            raise Invalid(_INEXACT, details={})
        return value

    def validate(self, term: float, params: Params) -> bool:
        return check_bounds(self, term, params)

    def dump(self, value: float, params: Params) -> float:
        return float(value) if type(value) is int else value

    def equals(self, a: float, b: float, **_: Any) -> bool:
        """As in Python, an integer may stand for a float."""
        return a == b if {type(a), type(b)} == {int, float} else same(a, b)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "number", **_bound_keywords(self, params)}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is float and {term} - {term} == 0.0")  # So it is finite.
        bounds_shortcut(code, "{term}", float)
        return "{term}"

    dump_shortcut = shortcut
