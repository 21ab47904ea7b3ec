"""Users' types of all four kinds, and short ways to look at a verdict."""

from decimal import Decimal

import pytest

import eon


def issues(function, *args, **kwargs):
    with pytest.raises(eon.CheckError) as caught:
        function(*args, **kwargs)
    return caught.value.issues


def codes(function, *args, **kwargs):
    """Return ``{"lines[0].price": "min_value", ...}`` for a call that must fail."""
    found = issues(function, *args, **kwargs)
    by_place = {eon.format_path(issue.path): issue.code for issue in found}
    assert len(by_place) == len(found), found
    return by_place


class Range(eon.Prim):
    """A whole number from lo to hi."""

    parameters = [("lo", 0), "hi"]

    def validate(self, term, params):
        low, high = params["lo"], params["hi"]
        return {type(low), type(term), type(high)} == {int} and low <= term <= high


class Word(eon.Prim):
    def normalize(self, term, params):
        return term.strip()

    def validate(self, term, params):
        return len(term) > 0

    def convert(self, term, params):
        return term.upper()


class Scaled(eon.Prim):
    parameters = [("k", 1)]

    def validate(self, term, params):
        return {type(term), type(params["k"])} == {int}

    def convert(self, term, params):
        return params["k"] * term


class Digits(eon.Prim):
    """Converts, and has no dump to undo it."""

    def validate(self, term, params):
        return term.isdigit()

    def convert(self, term, params):
        return int(term)


class Small(eon.Alias):
    def rewrite(self, args):
        return Range(**{"hi": 5, **args})


class Ranges(eon.List):
    parameters = ["hi"]

    def element_type(self, term, params):
        return (Range, {"hi": params["hi"]})


class Box(eon.Rec):
    parameters = ["hi"]

    def decl(self, term, params):
        content = Range(hi=params["hi"]) if term["t"] == "n" else Digits
        return {"t": Word, "v": content}


class Cents(eon.Prim):
    """Euros in, cents out: converting twice gives another value."""

    def normalize(self, term, params):
        assert isinstance(term, int | str)
        assert not isinstance(term, bool)
        return Decimal(term) * 100

    def validate(self, term, params):
        return 0 <= term < 10**12 and term == int(term)

    def convert(self, term, params):
        return int(term)

    def dump(self, value, params):
        return f"{value // 100}.{value % 100:02}"
