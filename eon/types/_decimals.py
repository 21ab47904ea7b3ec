"""Exact decimal numbers."""

from __future__ import annotations

import decimal
import re
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from eon._errors import Invalid
from eon._form_text import MaybeThousands
from eon._host import host
from eon._messages import _
from eon._prim import Prim
from eon._registry import register
from eon._terms import is_long_integer
from eon.types._bson import bson_module
from eon.types._constraints import (
    bound_notes,
    bounds,
    bounds_shortcut,
    check_bounds,
    count,
    exclusive_bounds,
    whole_number,
)
from eon.types._numbers import (
    AMBIGUOUS_POINT,
    BOUND_MESSAGES,
    MAYBE_ROUNDED,
    STRICT,
    finite,
    parse_number,
    real,
    too_long,
)

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut
    from eon._parameters import Params

_FLOAT_DIGITS = 15
# A shortcut's numbers stay within the lowest limit on length that can be set.
_SHORT_DIGITS = 18
# Exact for text that short, and quicker than the constructor, which looks up the thread's context.
_from_short_text = decimal.Context(
    prec=2 * _SHORT_DIGITS, Emin=-99, Emax=99, clamp=0
).create_decimal
_BSON_DECIMAL = _("BSON holds decimals of at most 34 digits. Use Decimal(max_digits=34).")


def _exact(value: Any) -> decimal.Decimal:
    text = repr(value) if isinstance(value, float) else value
    try:
        number: decimal.Decimal = real(decimal.Decimal(text) if isinstance(text, str) else text)
    except decimal.InvalidOperation:
        raise ValueError("it must be a number.") from None
    return decimal.Decimal(number)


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
        **BOUND_MESSAGES,
    }
    widget = "number"
    _reads_form_text = True

    def _places(self, params: Params) -> int | None:
        """Return the number of decimal places, if it is fixed."""
        raise NotImplementedError

    def normalize(self, term: Any, params: Params) -> decimal.Decimal:
        sign, digits, exponent = finite(self._number(term, params)).as_tuple()
        places = self._places(params)
        if places is not None and places > host.limits.max_number_length:
            too_long()
        wanted = min(int(exponent), 0) if places is None else -places
        # Only zeros are added or dropped, which takes no arithmetic, and so no decimal context.
        shift = int(exponent) - wanted
        if shift < 0 and any(digits[shift:]):
            return decimal.Decimal((sign, digits, int(exponent)))
        if shift < 0 and type(term) is MaybeThousands:
            raise Invalid(AMBIGUOUS_POINT, details={})
        digits = (digits[:shift] or (0,)) if shift < 0 else digits + (0,) * shift
        return finite(decimal.Decimal((sign if any(digits) else 0, digits, wanted)))

    def _number(self, term: Any, params: Params) -> decimal.Decimal:
        if isinstance(term, decimal.Decimal):
            return term
        if isinstance(term, bool) or params["strict"] or not isinstance(term, int | float):
            return parse_number(self, term)
        if isinstance(term, int):
            return too_long() if is_long_integer(term) else decimal.Decimal(term)
        number = decimal.Decimal(repr(term))
        _sign, digits, exponent = number.as_tuple()
        if len("".join(map(str, digits)).rstrip("0")) > _FLOAT_DIGITS:
            # Sending it as text would not help a number that has too many places.
            places = self._places(params)
            if places is not None and (extra := int(exponent) + places) < 0 and any(digits[extra:]):
                self.fail("max_decimal_places", places=places)
            raise Invalid(MAYBE_ROUNDED, details={})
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

    def _schema_notes(self, params: Params) -> list[str]:
        return bound_notes(self, params, "{:f}".format)

    def _require_usual(self, code: Shortcut, text: str, *, is_own: bool = False) -> None:
        """Require text that `usual_text` matches. It ``is_own`` if a decimal wrote it."""
        raise NotImplementedError

    def _read_shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is str")
        self._require_usual(code, "{term}")
        code.define(Decimal=_from_short_text)
        if not self._bounded(code):
            return "{Decimal}({term})"
        code.require("({number} := {Decimal}({term})) is not None")
        bounds_shortcut(code, "{number}", decimal.Decimal)
        return "{number}"

    def _write_shortcut(self, code: Shortcut) -> str:
        code.require(
            "type({term}) is {Decimal} and ({text} := f'{{{term}!s}}')", Decimal=decimal.Decimal
        )
        self._require_usual(code, "{text}", is_own=True)
        if self._bounded(code):
            bounds_shortcut(code, "{term}", decimal.Decimal)
        return "{text}"

    @staticmethod
    def _bounded(code: Shortcut) -> bool:
        """Return whether a number without a sign might be out of bounds."""
        if not (code.is_constant("min") and code.is_constant("max")):
            return True
        for name in exclusive_bounds(code._params):
            if not code.is_constant(name) or code.constant(name) is not None:
                return True
        return code.constant("max") is not None or (code.constant("min") or 0) > 0


def _whole_digits(places: int, most: int | None) -> int:
    whole = _SHORT_DIGITS if most is None else min(most - places, _SHORT_DIGITS)
    return max(whole, 0) if places <= _SHORT_DIGITS else 0


@lru_cache(maxsize=128, typed=True)
def usual_text(places: int | None, most: int | None) -> Callable[[str], object]:
    """Return a test for unsigned text that needs no padding and keeps the rules on digits."""
    for given in (places, most):
        if given is not None:
            whole_number(given)
    if places is None:
        whole = _SHORT_DIGITS if most is None else min(most // 2, _SHORT_DIGITS)
        fraction = rf"(?:\.[0-9]{{1,{whole}}})?"
    else:
        whole = _whole_digits(places, most)
        fraction = rf"\.[0-9]{{{places}}}" if places else ""
    return re.compile(f"[0-9]{{1,{whole}}}{fraction}" if whole else "(?!)").fullmatch


@register
class Decimal(FixedPoint):
    """An exact decimal number, written as text. With ``places``, it is padded to that many."""

    parameters = [count("places", "The most digits after the point."), STRICT]
    examples = ["19.90", "-0.5"]

    def _places(self, params: Params) -> int | None:
        places: int | None = params["places"]
        return places

    def shortcut(self, code: Shortcut) -> str:
        return self._read_shortcut(code)

    def dump_shortcut(self, code: Shortcut) -> str:
        return self._write_shortcut(code)

    def _require_usual(self, code: Shortcut, text: str, *, is_own: bool = False) -> None:
        known = code.is_constant("places") and code.is_constant("max_digits")
        places = code.constant("places") if known else None
        if places and (whole := _whole_digits(places, code.constant("max_digits"))):
            # What the pattern asks, in half the time.
            code.define(point=-places - 1, longest=whole + 1 + places)
            code.attempt(f"{text}[{{point}}] == '.' and len({text}) <= {{longest}}")
            if is_own and places < 4:
                # There an exponent would take four places or more, so only a sign is left to find.
                code.require(f"{text} >= '0'")
            else:
                code.require(f"{text}.replace('.', '', 1).isdigit() and {text}.isascii()")
        else:
            code.use("places")
            code.use("max_digits")
            code.attempt(f"{{usual}}({{places}}, {{max_digits}})({text})", usual=usual_text)
