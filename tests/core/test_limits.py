"""Input cannot make a check expensive. Work is counted here, never timed."""

import gc
import linecache
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

import eon
from eon import Context, as_type, check_obj, check_term, types
from eon.adapters import Binding
from eon.types import Any, Integer, ListOf, Literal, MapOf, Optional, SetOf, Tagged
from tests.core.samples import Small, codes, issues

calls = []


class Counted(eon.Prim):
    def validate(self, term, params):
        calls.append(term)
        return type(term) is int


@eon.register
class LimitsExpr(eon.Alias):
    """Every alternative but the last fails after it has done all that is inside."""

    target = eon.OneOf(*({"inner": "limits_expr", "op": Literal(op)} for op in "abc"), Counted)


@eon.register
class LimitsChain(eon.Rec):
    def decl(self, term, params):
        inner = Tagged("kind", {"k": "limits_chain"}) | ListOf("limits_chain") | None
        return {"a": Optional(inner), "b": Optional(inner)}


def nested(levels, wrap, core):
    for _ in range(levels):
        core = wrap(core)
    return core


@pytest.fixture
def limits():
    before = eon.get_limits()
    yield lambda **values: eon.configure(limits=eon.Limits(**values))
    eon.configure(limits=before)


def test_nesting_stops_at_64_levels():
    assert Any().check(nested(64, lambda x: [x], 1))
    for levels in (65, 100_000):
        [issue] = issues(Any().check, nested(levels, lambda x: [x], 1))
        assert (issue.code, len(issue.path)) == ("too_deep", 64)


def test_the_deepest_data_allowed_fits_the_stack_in_every_operation():
    type = LimitsChain()
    term = nested(63, lambda x: {"a": {"kind": "k", **x}}, {})
    value = type.check(term)
    assert type.write("json-doc", value) == Binding(type).dump(value) == term
    assert type.equals(type.update(value, term), type.clone(value))
    assert type.patch(value, type.diff(value, {})) == {}
    assert set(codes(type.check, {"a": {"kind": "k", **term}}).values()) == {"too_deep"}


@pytest.mark.parametrize("type", [Any(), LimitsChain()], ids=str)
def test_cyclic_data_is_too_deep(type):
    loop = {}
    loop["a"] = loop["b"] = [loop, loop]
    for operation in (type.check, lambda x: type.write("json-doc", x), lambda x: type.diff(x, {})):
        assert issues(operation, loop)[0].code == "too_deep"


@pytest.mark.parametrize("core", [1, "x"])
def test_recursive_sums_that_fail_late_are_not_retried(core):
    term = nested(50, lambda x: {"inner": x, "op": "c"}, core)
    type = LimitsExpr()
    for operation in (lambda: Binding(type).trace(term), lambda: type.test(term)):
        calls.clear()
        operation()
        assert 0 < len(calls) < 2_000


def test_issues_stop_at_a_thousand_and_so_does_the_work():
    calls.clear()
    found = issues(ListOf(ListOf(Counted)).check, [["x"] * 600] * 600)
    assert len(found) == 1001
    assert (found[-1].path, found[-1].code) == ((), "too_large")
    assert len(calls) <= 1200
    assert len(issues(ListOf(Counted).check, ["x"] * 1000)) == 1000


def test_a_flood_of_unknown_keys_gets_only_a_few_suggestions():
    found = issues(check_obj, {f"name{n}": 1 for n in range(50_000)}, {"name": Optional(Any)})
    assert len(found) == 1001
    assert 0 < sum("Did you mean" in issue.message for issue in found) <= 50


def test_unique_does_not_compare_every_pair():
    compared = []

    class Noisy(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            compared.append(other)
            return super().__eq__(other)

    class Wrapped(eon.Prim):
        def validate(self, term, params):
            return True

    ListOf({"a": Wrapped}, unique=True).check([{"a": Noisy(n)} for n in range(2000)])
    assert len(compared) < 2000


def test_numbers_chosen_to_collide_are_refused_where_they_would_be_hashed():
    numbers = [n * sys.hash_info.modulus for n in range(5000)]
    assert ListOf(Integer, unique=True).check(numbers) == numbers
    assert codes(SetOf(Integer).check, numbers) == {"": "too_large"}
    assert codes(MapOf(Integer, Any).check, dict.fromkeys(map(str, numbers))) == {"": "too_large"}


def test_limits_are_adjustable(limits):
    limits(max_depth=1, max_issues=2, max_number_length=40)
    assert codes(check_term, [[1]], ListOf(ListOf(Integer))) == {"[0]": "too_deep"}
    assert len(issues(check_term, ["x"] * 9, ListOf(Integer))) == 3
    assert codes(check_term, 10**40, Integer) == codes(check_term, "1" * 41, Integer)


@pytest.mark.parametrize("values", [{"max_depth": 0}, {"max_depth": 10**6}, {"max_issues": "9"}])
def test_a_limit_that_cannot_be_kept_is_refused(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        eon.Limits(**values)


def generated_functions():
    gc.collect()
    return {name for name in linecache.cache if name.startswith("<eon ")}


def test_plans_are_shared_by_shape_not_by_argument():
    class Capped(eon.Rec):
        def decl(self, term, params):
            return {"cap": Integer, "n": ListOf(Integer(max=term["cap"]), max_length=term["cap"])}

    def use(n):
        assert Capped().check({"cap": n, "n": [n]})
        assert codes(check_obj, {"n": n + 1}, {"n": Integer(max=n)}) == {"n": "max_value"}

    use(1)
    before = generated_functions()
    for n in range(2, 200):
        use(n)
    assert generated_functions() <= before


def test_a_shared_plan_keeps_each_fields_own_arguments():
    obj = {"first": 1, "second": 7}
    assert codes(check_obj, obj, {"first": Small(hi=2), "second": Small(hi=2)})
    assert check_obj(obj, {"first": Small(hi=2), "second": Small(hi=9)}) == obj


def test_no_cache_grows_with_the_shapes_that_senders_cause():
    class Echo(eon.Rec):
        def decl(self, term, params):
            return dict.fromkeys(term, Integer)

    def grow(keys):
        for n in keys:
            check_term({f"k{n}": 1}, Echo)
        return len(generated_functions())

    assert grow(range(600)) >= grow(range(600, 1200))


def test_first_use_from_many_threads_keeps_contexts_apart():
    spec = as_type({f"k{n}": ListOf(Literal(Context("me")) | "limits_chain") for n in range(20)})
    barrier = threading.Barrier(16)

    def work(me):
        term = {f"k{n}": [me, {}] for n in range(20)}
        barrier.wait()
        return all(spec.check(term, context={"me": me}) == term for _ in range(5))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(16) as pool:
            assert all(pool.map(work, range(16)))
    finally:
        sys.setswitchinterval(interval)


def test_a_plan_is_not_shared_by_types_that_look_at_themselves():
    @dataclass(frozen=True)
    class Below(eon.Prim):
        n: int

        def validate(self, term, params):
            return term < self.n

    class Above(eon.Prim):
        parameters = ["n"]

        def validate(self, term, params):
            return term > self.args["n"]

    for loose, strict in ((Below(100), Below(3)), (Above(n=3), Above(n=100))):
        assert check_obj({"x": 50}, {"x": loose}) == {"x": 50}
        assert codes(check_obj, {"x": 50}, {"x": strict}) == {"x": "invalid"}


def test_an_argument_from_a_sibling_is_prepared_once_for_all_items():
    prepared = []

    class Among(eon.Prim):
        parameters = [eon.Param("options", prepare=lambda v: prepared.append(v) or set(v))]

        def validate(self, term, params):
            return term in params["options"]

    decl = {"options": ListOf(Integer), "picks": ListOf({"n": Among})}
    check_obj({"options": [1, 2], "picks": [{"n": 1}] * 100}, decl)
    assert len(prepared) == 1


@pytest.mark.parametrize(
    ("spec", "term", "source", "code"),
    [
        (types.Decimal(places=eon.Ref("b")), "1", 10**12, "too_large"),
        (types.DateTime(timezone=eon.Ref("b")), "2026-01-01T00:00", "a/" * 400 + "b", "invalid"),
    ],
    ids=["places", "timezone"],
)
def test_a_senders_argument_cannot_cause_much_work(spec, term, source, code):
    assert codes(check_obj, {"a": term, "b": source}, {"a": spec, "b": Any}) == {"a": code}


def test_comparing_a_recursive_sum_looks_at_each_part_a_few_times():
    class Near(Counted):
        def equals(self, a, b):
            return a == b

    @eon.register
    class LimitsNest(eon.Alias):
        target = Near | ListOf("limits_nest")

    calls.clear()
    assert LimitsNest().diff(
        nested(50, lambda x: [x], [1] * 50), nested(50, lambda x: [x], [2] * 50)
    )
    assert sum(type(call) is int for call in calls) < 1000
