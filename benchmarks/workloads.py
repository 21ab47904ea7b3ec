"""What is compared. Each workload first checks that its runners give the same results."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import msgspec
import pydantic
from django.core.management import call_command
from django.test import Client
from marshmallow import ValidationError as MarshmallowError
from rest_framework.exceptions import ValidationError as DRFError

import eon
from benchmarks import callbacks, rules
from benchmarks.documents import Document, flawed_orders, order
from benchmarks.measuring import agree, peak_kib, race, race_fresh
from benchmarks.models import Line, StockLineSerializer, TypedLineSerializer
from benchmarks.orders import with_drf, with_eon, with_marshmallow, with_msgspec, with_pydantic
from benchmarks.report import Comparison, number, print_table
from shop import eon_types as shop_types

SIZES = (5, 1_000)
_REFUSALS = (
    eon.CheckError,
    DRFError,
    MarshmallowError,
    pydantic.ValidationError,
    msgspec.ValidationError,
)


def _validated(serializer_class: Any, document: Document) -> Any:
    serializer = serializer_class(data=document)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


CHECKERS: dict[str, Callable[[Document], Any]] = {
    "`Type.check`": with_eon.check,
    "pydantic, models": with_pydantic.check_models,
    "pydantic, typed dicts": with_pydantic.check_dicts,
    "msgspec": with_msgspec.check,
    "marshmallow": with_marshmallow.check,
    "DRF": partial(_validated, with_drf.OrderSerializer),
    "`EonSerializer`, `Meta.decl`": partial(_validated, with_eon.OrderSerializer),
    "`EonSerializer`, declared types": partial(_validated, with_eon.DeclaredOrderSerializer),
    "`check_obj`, kept decl": partial(eon.check_obj, decl=with_eon.Order.fields),
    "`check_obj`, inline decl": with_eon.check_inline,
    "dynamic `decl()` per line": with_eon.DynamicOrder().check,
}


def _plain(result: Any) -> Any:
    if isinstance(result, pydantic.BaseModel):
        return result.model_dump()
    if isinstance(result, msgspec.Struct):
        return _plain(msgspec.structs.asdict(result))
    if isinstance(result, dict):
        return {key: _plain(value) for key, value in result.items()}
    return [_plain(item) for item in result] if isinstance(result, list) else result


def _accepts(check: Callable[[Document], Any], document: Document) -> bool:
    try:
        check(document)
    except _REFUSALS:
        return False
    return True


def checking(rounds: int) -> dict[int, dict[str, float]]:
    """Return the time of every checker, by the number of lines."""
    for document in flawed_orders():
        agree(str(document), False, *(_accepts(check, document) for check in CHECKERS.values()))
    times = {}
    for size in SIZES:
        runners = {name: partial(check, order(size)) for name, check in CHECKERS.items()}
        agree("an order", *(_plain(run()) for run in runners.values()))
        times[size] = race(runners, rounds)
    return times


def orders(rounds: int) -> Iterator[Comparison]:
    times = checking(rounds)
    print_table(
        ["µs per order", *(f"{size:,} lines" for size in times)],
        ([name, *(number(took[name]) for took in times.values())] for name in CHECKERS),
    )
    for size, factor in zip(SIZES, (20, 12), strict=True):
        ours, took = "`Type.check`", times[size]
        fastest = min((name for name in took if name.startswith("pydantic")), key=took.__getitem__)
        yield Comparison(f"{ours}, {size:,} lines", took[ours], fastest, took[fastest], 0.8)
        for name in (name for name in took if "EonSerializer" in name):
            yield Comparison(f"{name}, {size:,} lines", took[name], "DRF", took["DRF"], 1 / factor)


def _pair(
    what: str, ours: Any, other: str, theirs: Any, target: float | None, rounds: int
) -> Comparison:
    took = race({"ours": ours, "theirs": theirs}, rounds)
    return Comparison(what, took["ours"], other, took["theirs"], target)


def serializers(rounds: int) -> Iterator[Comparison]:
    rows = [Line(**line) for line in with_eon.check(order(1_000))["lines"]]

    def show(serializer_class: Any) -> Any:
        return serializer_class(rows, many=True).data

    ours, theirs = partial(show, with_eon.LineSerializer), partial(show, with_drf.LineSerializer)
    agree("the output", ours(), theirs())
    yield _pair("`.data`, 1,000 model instances", ours, "DRF", theirs, 1 / 5, rounds)

    ours, theirs = partial(show, TypedLineSerializer), partial(show, StockLineSerializer)
    agree("the model's output", ours(), theirs())
    yield _pair("`EonModelSerializer.data`, the same", ours, "DRF", theirs, None, rounds)

    [line] = order(1)["lines"]
    ours, theirs = (
        partial(_validated, c, line) for c in (TypedLineSerializer, StockLineSerializer)
    )
    agree("a model's input", ours(), theirs())
    yield _pair("`EonModelSerializer`, one line in", ours, "DRF", theirs, None, rounds)

    def patch(serializer_class: Any) -> Any:
        serializer = serializer_class(rows[0], data={"quantity": 999, "shipped": 1}, partial=True)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    ours = partial(patch, with_eon.LineSerializer)
    theirs = partial(patch, with_drf.LineSerializer)
    agree("a PATCH", ours(), theirs())
    yield _pair("`EonSerializer`, PATCH of one line", ours, "DRF", theirs, None, rounds)

    flawed = order(1_000, bad_share=0.1)

    def refuse(serializer_class: Any) -> list[int]:
        serializer = serializer_class(data=flawed)
        serializer.is_valid()
        errors = serializer.errors["lines"]
        return list(errors) if isinstance(errors, dict) else [n for n, e in enumerate(errors) if e]

    ours = partial(refuse, with_eon.OrderSerializer)
    theirs = partial(refuse, with_drf.OrderSerializer)
    agree("the bad lines", list(range(0, 1_000, 10)), ours(), theirs())
    yield _pair("1,000 lines, 10% bad", ours, "DRF", theirs, 1 / 3, rounds)


def with_rules(rounds: int) -> Iterator[Comparison]:
    checks = (rules.with_eon, rules.with_pydantic)
    for document in rules.FLAWED:
        agree(str(document), False, *(_accepts(check, document) for check in checks))
    ours, theirs = (partial(check, rules.DOCUMENT) for check in checks)
    model = rules.with_pydantic(rules.DOCUMENT)
    agree("a record with rules", ours(), model.model_dump(exclude_unset=True))
    yield _pair("a record with five rules", ours, "pydantic's model validator", theirs, 1, rounds)


def operations(rounds: int) -> Iterator[Comparison]:
    type = with_eon.ORDER
    for size in SIZES:
        value = type.check(order(size))
        term = type.write("json-doc", value)
        read, trusted = (partial(f, "json-doc", term) for f in (type.read, type.read_trusted))
        agree("the round trip", value, read(), trusted())
        yield _pair(f"`read_trusted`, {size:,} lines", trusted, "`read`", read, 1, rounds)
        write = partial(type.write, "json-doc", value)
        yield _pair(f"`write`, {size:,} lines", write, "`read`", read, 3, rounds)


def scaling(rounds: int) -> Iterator[Comparison]:
    type = with_eon.ORDER

    def runners(size: int) -> dict[str, Callable[[], object]]:
        document = order(size)
        old, new = type.check(document), type.check(document)
        for line in new["lines"][::20]:
            line["sku"] += "X"
        new["lines"].insert(0, new["lines"][-1])
        return {
            "check": partial(type.check, document),
            "write": partial(type.write, "json-doc", old),
            "diff": partial(type.diff, old, new),
        }

    # One small order, again and again, would stay in the processor's cache as no large one can.
    smalls, large = [runners(1_000) for _ in range(10)], runners(10_000)

    def each_small(name: str) -> list[object]:
        return [small[name]() for small in smalls]

    for name in large:
        what = f"`{name}`, 10,000 lines"
        took = race({"large": large[name], "ten": partial(each_small, name)}, rounds)
        yield Comparison(what, took["large"], "1,000 lines", took["ten"] / 10, 12)
        peaks = peak_kib(large[name]), peak_kib(smalls[0][name])
        yield Comparison(f"{what}, peak memory", peaks[0], "1,000 lines", peaks[1], 12, "KiB")


def start_up(rounds: int) -> Iterator[Comparison]:
    imports = {
        "eon": "import eon.types\n[getattr(m, n) for m in (eon, eon.types) for n in m.__all__]",
        "pydantic": "from pydantic import BaseModel, Field, create_model",
    }
    took = race_fresh({name: ("", code) for name, code in imports.items()}, rounds)
    yield Comparison("import", took["eon"], "pydantic", took["pydantic"], 1)

    data = "data = {f'f{n}': 'a' if n % 2 else 1 for n in range(50)}"
    eon_fields = "eon.types.String(max_length=n) if n % 2 else eon.types.Integer(min=0, max=n + 1)"
    pydantic_fields = "(str, Field(max_length=n)) if n % 2 else (int, Field(ge=0, le=n + 1))"
    uses = {
        "eon": f"eon.as_type({{f'f{{n}}': {eon_fields} for n in range(50)}}).check(data)",
        "pydantic": f"create_model('M', **{{f'f{{n}}': {pydantic_fields} for n in range(50)}})"
        ".model_validate(data)",
    }
    took = race_fresh({n: (f"{imports[n]}\n{data}", code) for n, code in uses.items()}, rounds)
    yield Comparison("first use of a 50-field record", took["eon"], "pydantic", took["pydantic"], 1)


def without_targets(rounds: int) -> Iterator[Comparison]:
    checks = (callbacks.with_eon, callbacks.with_pydantic)
    ours, theirs = (partial(check, callbacks.DOCUMENT) for check in checks)
    agree("the users' types", ours(), theirs())
    yield _pair("four user-written `Prim`s", ours, "pydantic's validators", theirs, None, rounds)

    call_command("migrate", verbosity=0)
    document = shop_types.Order.examples[0] | {"lines": list(shop_types.Line.examples) * 5}
    post = partial(Client().post, "/api/orders/", json.dumps(document), "application/json")
    agree("the request", 201, post().status_code)
    check = partial(shop_types.Order().check, document)
    yield _pair("the example's `POST /api/orders/`", post, "its check alone", check, None, rounds)


WORKLOADS = {
    "orders": orders,
    "lines": serializers,
    "rules": with_rules,
    "operations": operations,
    "scaling": scaling,
    "start-up": start_up,
    "others": without_targets,
}
