"""Randomly composed types, each with a strategy for its valid terms."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any, NamedTuple

from hypothesis import strategies as st

import eon
from eon import Ref, types, world
from tests.core.samples import Cents


class Sample(NamedTuple):
    type: Any
    terms: st.SearchStrategy


class Size(Enum):
    SMALL = "s"
    LARGE = "l"


class Measure(eon.Rec):
    """Chooses its decl by a key that converts."""

    def decl(self, term, params):
        return {"size": types.Choice(Size), "n": Cents if term["size"] == "s" else types.Date}


class Priced(eon.Rec):
    parameters = ["currency"]
    fields = {"price": world.Amount, "note": types.Optional(types.String, default="none")}


TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=6)
WORDS = TEXT.filter(str.strip)
INTEGERS = st.integers(-(2**63), 2**63 - 1)
FLOATS = st.floats(allow_nan=False, allow_infinity=False)
DAYS = st.dates().map(date.isoformat)
KEYS = st.sampled_from(["a", "b", "c", "", "0", "-", "a/b", "~", "it's", "class"])
EUROS = st.integers(0, 10**6).map(lambda cents: f"{cents / 100:.2f}")
MOMENTS = st.datetimes(datetime(2, 1, 1), datetime(9998, 1, 1), timezones=st.just(UTC)).map(
    lambda moment: moment.isoformat(timespec="milliseconds")
)


def nesting(leaves, keys=KEYS):
    def containers(inner):
        return st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3)

    return st.recursive(leaves, containers, max_leaves=6)


JSON = nesting(st.none() | st.booleans() | INTEGERS | FLOATS | TEXT)

_NEAR_MISSES = [
    *["", " ", "0", "-0", "1", " 1 ", "1.0", "1.50", "01.50", "-1.50", "1.505", "1e2", "1_0", "٣"],
    *["nan", "inf", "sNaN", "1e400", "1e999999999", "9" * 5000, "1,234", "true", "s", "EUR", "se"],
    *["2026-01-01", "2026-02-30", "2026-W01-1", "20260101", "2026-01-0١", "03/04/2026", "10:30"],
    *["2026-01-01T10:00:00Z", "2026-01-01T24:00:00Z", "2026-01-01T10:00:00.1234Z", "P1D", "P"],
    *["0001-01-01T00:00:00+14:00", "0b9f6a52-3c1e-4d7a-9b0e-5f2a8c4d6e71", "a\0b", "\ud800"],
    *["a\nb", "a@b.se", "a@..", "http://[", "https://a.se:x", "+442079460018", "::1", "=", "\x1c1"],
    *[0, 1, 5, -1, 2**31, 2**64, 10**1500, 1.0, 1.5, -0.0, 1e300, float("nan"), float("inf")],
    *[
        Decimal("1.50"),
        Decimal("1E+2"),
        Decimal("1.5E+7"),
        Decimal("-0.00"),
        Decimal("-1.50"),
        Decimal("sNaN"),
        date(2026, 1, 1),
        datetime(2026, 1, 1),
    ],
    *[datetime(2026, 1, 1, tzinfo=UTC), timedelta(1), b"x", Size.SMALL, (1,), {1}],
]
JUNK = nesting(
    st.none()
    | st.booleans()
    | st.integers(0, len(_NEAR_MISSES) - 1).map(lambda n: _NEAR_MISSES[n]),
    keys=KEYS | st.sampled_from(["\0", "\ud800", "kind"]),
)
SCALAR_JUNK = [None, True, False, *_NEAR_MISSES]

HASHABLE = [
    Sample(types.Integer(), INTEGERS | INTEGERS.map(str)),
    Sample(types.Integer(min=1, max=9), st.integers(1, 9)),
    Sample(types.Float(), FLOATS),
    Sample(types.Boolean(), st.booleans() | st.just("yes")),
    Sample(types.String(max_length=6), WORDS),
    Sample(types.String(blank=True, trim=False), TEXT),
    Sample(types.Decimal(), st.decimals(-(10**9), 10**9, places=3).map(str)),
    Sample(types.Decimal(min=0, max_digits=8, places=2), EUROS | st.integers(0, 99)),
    Sample(types.Date(), DAYS),
    Sample(types.Time(), st.times().map(str)),
    Sample(types.DateTime(precision="ms"), MOMENTS),
    Sample(types.Duration(), st.timedeltas().map(str)),
    Sample(types.UUID(), st.uuids().map(str)),
    Sample(types.Bytes(), st.sampled_from(["", "AA==", "aGk"])),
    Sample(types.IPAddress(), st.ip_addresses().map(str)),
    Sample(types.Choice(Size), st.sampled_from(["s", " l"])),
    Sample(types.Choice([1, 2]), st.sampled_from([1, "2"])),
    Sample(world.Country(), st.sampled_from(["SE", "gb"])),
    Sample(Cents(), EUROS | st.integers(0, 99)),
]

_WHOLE = [
    Sample(types.Any(), JSON),
    Sample(types.Null(), st.none()),
    Sample(types.Date | types.Integer | types.String, DAYS | INTEGERS | WORDS),
    Sample(types.Integer(strict=True) | Cents, INTEGERS | EUROS),
    Sample(
        Measure(),
        st.fixed_dictionaries({"size": st.just("s"), "n": EUROS})
        | st.fixed_dictionaries({"size": st.just("l"), "n": DAYS}),
    ),
    Sample(
        eon.as_type({"end": types.Date(min=Ref("start")), "start": types.Date}),
        st.lists(DAYS, min_size=2, max_size=2).map(lambda d: {"start": min(d), "end": max(d)}),
    ),
    Sample(
        eon.as_type({"lines": types.ListOf(Priced), "currency": world.Currency}),
        st.fixed_dictionaries(
            {
                "currency": st.sampled_from(["JPY", "eur", "KWD"]),
                "lines": st.lists(st.fixed_dictionaries({"price": st.integers(0, 9)}), max_size=3),
            }
        ),
    ),
]


@st.composite
def _records(draw, inner):
    fields = draw(st.dictionaries(KEYS, inner, max_size=4))
    optional = {key for key in fields if draw(st.booleans())}
    decl = {k: types.Optional(f.type) if k in optional else f.type for k, f in fields.items()}
    terms = st.fixed_dictionaries(
        {key: field.terms for key, field in fields.items() if key not in optional},
        optional={key: field.terms for key, field in fields.items() if key in optional},
    )
    return Sample(eon.as_type(decl), terms)


def _list_of(item):
    return Sample(types.ListOf(item.type), st.lists(item.terms, max_size=4))


def _set_of(item):
    return Sample(types.SetOf(item.type), st.lists(item.terms, max_size=4))


def _nullable(inner):
    return Sample(inner.type | None, inner.terms | st.none())


def _tuple_of(a, b):
    return Sample(types.TupleOf(a.type, b.type), st.tuples(a.terms, b.terms).map(list))


def _map_of(key, item):
    return Sample(
        types.MapOf(key.type, item.type), st.dictionaries(key.terms, item.terms, max_size=1)
    )


def _either(a, b):
    spec = eon.OneOf({"left": a.type}, {"right": b.type}, types.ListOf(a.type))
    sides = [st.fixed_dictionaries({"left": a.terms}), st.fixed_dictionaries({"right": b.terms})]
    return Sample(spec, st.one_of(*sides, st.lists(a.terms, max_size=2)))


def _tagged(a, b):
    def tag(name, sample):
        return sample.terms.map(lambda term: {"kind": name, **term})

    return Sample(types.Tagged("kind", {"a": a.type, "b": b.type}), tag("a", a) | tag("b", b))


def _containers(inner):
    hashable, records = st.sampled_from(HASHABLE), _records(inner)
    return st.one_of(
        records,
        inner.map(_list_of),
        inner.map(_nullable),
        hashable.map(_set_of),
        st.builds(_tuple_of, inner, inner),
        st.builds(_map_of, hashable, inner),
        st.builds(_either, inner, inner),
        st.builds(_tagged, records, records),
    )


SAMPLES = st.recursive(st.sampled_from(HASHABLE + _WHOLE), _containers, max_leaves=6)


@st.composite
def damaged(draw, term):
    """Return a term with, perhaps, junk somewhere in it."""
    if draw(st.integers(0, 4)) == 0:
        return draw(JUNK)
    if isinstance(term, dict):
        return {key: draw(damaged(item)) for key, item in term.items()}
    return [draw(damaged(item)) for item in term] if isinstance(term, list) else term
