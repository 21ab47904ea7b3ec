"""Numbers. None is ever rounded on the way in, and a boolean is none of them."""

from __future__ import annotations

import decimal
import math
import re
from typing import TYPE_CHECKING, Any, NoReturn

from eon._engine.documents import LONG_NUMBER, NOT_FINITE, is_long_integer
from eon._equality import same
from eon._errors import Invalid
from eon._host import host
from eon._messages import _
from eon._prim import Prim
from eon._registry import register
from eon.types._bson import bson_module
from eon.types._constraints import bounds, bounds_shortcut, check_bounds, count, flag, trimmed

if TYPE_CHECKING:
    from eon._declaration import Declaration
    from eon._engine.shortcut import Shortcut
    from eon._parameters import Params

# "1.000" is left out: to half the world it is a thousand.
_WHOLE = re.compile(r"([+-]?[0-9]++)(?:\.(?:0{1,2}|0{4,}))?")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?([0-9]++))?")
_LAST_EXACT_FLOAT = 2**53
_FLOAT_DIGITS = 15
# A shortcut's numbers stay within the lowest limit on length that can be set.
_SHORT_DIGITS = 18

_BOUND_MESSAGES = {
    "min_value": _("Must be at least {min}."),
    "max_value": _("Must be at most {max}."),
}
_INEXACT = _("Cannot be held exactly as a floating-point number.")
_MAYBE_ROUNDED = _("Has more digits than a JSON number keeps; send it as text.")
_BSON_DECIMAL = _("BSON holds decimals of at most 34 digits. Use Decimal(max_digits=34).")
STRICT = flag("strict", False, "Accept only the JSON form that the type itself writes.")


def _too_long() -> NoReturn:
    raise Invalid(LONG_NUMBER, "too_large", details={"limit": host.limits.max_number_length})


def _number_text(type: Declaration, term: Any) -> str:
    text = trimmed(type, term)
    return text if len(text) <= host.limits.max_number_length else _too_long()


def _parse(type: Declaration, term: Any) -> decimal.Decimal:
    match = _NUMBER.fullmatch(_number_text(type, term)) or type.fail()
    return decimal.Decimal(match[0]) if len((match[1] or "").lstrip("0")) < 9 else _too_long()


def _finite(number: decimal.Decimal) -> decimal.Decimal:
    """Return a decimal that is finite and, written without an exponent, not too long."""
    sign, digits, exponent = number.as_tuple()
    if not isinstance(exponent, int):
        raise Invalid(NOT_FINITE, details={})
    length = sign + max(len(digits) + exponent, 1) + (1 - exponent if exponent < 0 else 0)
    return number if length <= host.limits.max_number_length else _too_long()


def _real(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | decimal.Decimal):
        raise TypeError("it must be a number.")
    if not isinstance(value, int) and not decimal.Decimal(value).is_finite():
        raise ValueError("it must be finite.")
    return value


def _exact(value: Any) -> decimal.Decimal:
    text = repr(value) if isinstance(value, float) else value
    try:
        number: decimal.Decimal = _real(decimal.Decimal(text) if isinstance(text, str) else text)
    except decimal.InvalidOperation:
        raise ValueError("it must be a number.") from None
    return decimal.Decimal(number)


def _float_bound(value: Any) -> Any:
    return float(_real(value)) if isinstance(value, decimal.Decimal) else _real(value)


def _bound_keywords(params: Params) -> dict[str, Any]:
    low, high = (
        float(bound) if isinstance(bound, decimal.Decimal) else bound
        for bound in (params["min"], params["max"])
    )
    return {"minimum": low, "maximum": high}


@register
class Integer(Prim[int]):
    """A whole number."""

    parameters = [*bounds("number", _real), STRICT]
    messages = {"invalid": _("Must be a whole number, such as 1234."), **_BOUND_MESSAGES}
    examples = [42, -7]
    widget = "number"

    def normalize(self, term: Any, params: Params) -> int:
        if isinstance(term, int) and not isinstance(term, bool):
            return _too_long() if is_long_integer(term) else int(term)
        if params["strict"]:
            self.fail()
        if isinstance(term, float):
            if not term.is_integer():
                self.fail()
            if abs(term) >= _LAST_EXACT_FLOAT:
                raise Invalid(_MAYBE_ROUNDED, details={})
            return int(term)
        if isinstance(term, decimal.Decimal):
            return int(term) if _finite(term) == int(term) else self.fail()
        return int((_WHOLE.fullmatch(_number_text(self, term)) or self.fail())[1])

    def validate(self, term: int, params: Params) -> bool:
        return check_bounds(self, term, params)

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "integer", **_bound_keywords(params)}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is int")
        # Python compares small integers fastest. Huge ones go to the callbacks, which know the
        # limit on length.
        code.require("-1_000_000_000 < {term} < 1_000_000_000 or {term}.bit_length() < 100")
        bounds_shortcut(code, "{term}", int)
        return "{term}"

    dump_shortcut = shortcut


@register
class Float(Prim[float]):
    """A finite floating-point number."""

    parameters = [*bounds("number", _float_bound), STRICT]
    messages = {"invalid": _("Must be a number, such as 1234.5."), **_BOUND_MESSAGES}
    examples = [1.5, -0.25]
    widget = "number"

    def normalize(self, term: Any, params: Params) -> float:
        if isinstance(term, float):
            if not math.isfinite(term):
                raise Invalid(NOT_FINITE, details={})
            return float(term)
        if isinstance(term, int) and not isinstance(term, bool):
            exact = _too_long() if is_long_integer(term) else decimal.Decimal(term)
        elif params["strict"]:
            self.fail()
        else:
            exact = _finite(term if isinstance(term, decimal.Decimal) else _parse(self, term))
        value = float(exact)
        if not math.isfinite(value):
            raise Invalid(NOT_FINITE, details={})
        # A fraction is as near as a float gets; a whole number has to come back as it went in.
        whole = isinstance(term, int) or not value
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
        return {"type": "number", **_bound_keywords(params)}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is float and {term} - {term} == 0.0")  # So it is finite.
        bounds_shortcut(code, "{term}", float)
        return "{term}"

    dump_shortcut = shortcut


class FixedPoint(Prim[decimal.Decimal]):
    """An exact number whose subclass says how many decimal places it has."""

    parameters = [
        *bounds("number", _exact),
        count("max_digits", "The most digits, before and after the point together."),
    ]
    messages = {
        "invalid": _("Must be a number, such as 1234.50."),
        "max_digits": _(
            "Must have at most {max_digits} digits, counting {places} after the point."
        ),
        "max_decimal_places": _("Must have at most {places} decimal places."),
        **_BOUND_MESSAGES,
    }
    widget = "number"

    def _places(self, params: Params) -> int | None:
        """Return the number of decimal places, if it is fixed."""
        raise NotImplementedError

    def normalize(self, term: Any, params: Params) -> decimal.Decimal:
        sign, digits, exponent = _finite(self._number(term, params)).as_tuple()
        places = self._places(params)
        wanted = min(int(exponent), 0) if places is None else -places
        # Only zeros are added or dropped, which takes no arithmetic, and so no decimal context.
        shift = int(exponent) - wanted
        if shift < 0 and any(digits[shift:]):
            return decimal.Decimal((sign, digits, int(exponent)))
        digits = (digits[:shift] or (0,)) if shift < 0 else digits + (0,) * shift
        return _finite(decimal.Decimal((sign if any(digits) else 0, digits, wanted)))

    def _number(self, term: Any, params: Params) -> decimal.Decimal:
        if isinstance(term, decimal.Decimal):
            return term
        if isinstance(term, bool) or params["strict"] or not isinstance(term, int | float):
            return _parse(self, term)
        if isinstance(term, int):
            return _too_long() if is_long_integer(term) else decimal.Decimal(term)
        number = decimal.Decimal(repr(term))
        if len("".join(map(str, number.as_tuple().digits)).rstrip("0")) > _FLOAT_DIGITS:
            raise Invalid(_MAYBE_ROUNDED, details={})
        return number

    def validate(self, term: decimal.Decimal, params: Params) -> bool:
        _sign, digits, exponent = term.as_tuple()
        fraction, places, most = -int(exponent), self._places(params), params["max_digits"]
        if places is not None and fraction > places:
            self.fail("max_decimal_places", places=places)
        if most is not None and max(len(digits), fraction) > most:
            self.fail("max_digits", max_digits=most, places=fraction)
        return check_bounds(self, term, params)

    def dump(self, value: decimal.Decimal, params: Params) -> str:
        if not isinstance(value, decimal.Decimal):
            self.fail()
        return format(self.normalize(value, params), "f")

    def to_bson(self, value: decimal.Decimal, params: Params) -> Any:
        try:
            return bson_module().Decimal128(self.dump(value, params))
        except decimal.DecimalException:
            raise Invalid(_BSON_DECIMAL, "max_digits", details={}) from None

    def from_bson(self, term: Any, params: Params) -> Any:
        return term.to_decimal() if isinstance(term, bson_module().Decimal128) else term

    def schema(self, params: Params) -> dict[str, Any]:
        places, most = self._places(params), params["max_digits"]
        whole = "+" if most is None else f"{{1,{max(most - (places or 0), 1)}}}"
        fraction = {None: r"(\.[0-9]+)?", 0: ""}.get(places, rf"(\.[0-9]{{1,{places}}})?")
        return {"type": "string", "format": "decimal", "pattern": f"^-?[0-9]{whole}{fraction}$"}


@register
class Decimal(FixedPoint):
    """An exact decimal number, written as text. With ``places``, it is padded to that many."""

    parameters = [count("places", "The most digits after the point."), STRICT]
    examples = ["19.90", "-0.5"]

    def _places(self, params: Params) -> int | None:
        places: int | None = params["places"]
        return places

    def shortcut(self, code: Shortcut) -> str | None:
        matches = self._usual_text(code)
        if matches is None:
            return None
        code.require("type({term}) is str and {matches}({term})", matches=matches)
        code.require("({number} := {Decimal}({term})) is not None", Decimal=decimal.Decimal)
        bounds_shortcut(code, "{number}", decimal.Decimal)
        return "{number}"

    def dump_shortcut(self, code: Shortcut) -> str | None:
        matches = self._usual_text(code)
        if matches is None:
            return None
        code.require("type({term}) is {Decimal}", Decimal=decimal.Decimal)
        code.require("{matches}({text} := str({term}))", matches=matches)
        bounds_shortcut(code, "{term}", decimal.Decimal)
        return "{text}"

    def _usual_text(self, code: Shortcut) -> Any:
        """Return a matcher for unsigned text that needs no padding and keeps the digit rules."""
        places, most = code.constant("places"), code.constant("max_digits")
        if (places or 0) > _SHORT_DIGITS:
            return None
        if places is None:
            whole = _SHORT_DIGITS if most is None else min(most // 2, _SHORT_DIGITS)
            fraction = rf"(?:\.[0-9]{{1,{whole}}})?"
        else:
            whole = _SHORT_DIGITS if most is None else min(most - places, _SHORT_DIGITS)
            fraction = rf"\.[0-9]{{{places}}}" if places else ""
        return re.compile(f"[0-9]{{1,{whole}}}{fraction}").fullmatch if whole > 0 else None
