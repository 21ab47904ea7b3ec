"""The everyday serializer against DRF's. Each runner constructs its serializer."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import pydantic
from django.test import RequestFactory
from rest_framework.generics import ListAPIView
from rest_framework.renderers import JSONRenderer

from benchmarks import everyday
from benchmarks.everyday import document, variants
from benchmarks.measuring import agree, race
from benchmarks.report import Comparison

_Runner = Callable[[], Any]
_CHANGES = {
    "title": "Moved",
    "start": "2027-03-02",
    "price": "12.00",
}  # The stored end is checked again.
_create_rows = cache(everyday.create_rows)


def _validated(serializer_class: Any, *args: Any, **kwargs: Any) -> Any:
    serializer = serializer_class(*args, **kwargs)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def _data(serializer_class: Any, *args: Any, **kwargs: Any) -> Any:
    return serializer_class(*args, **kwargs).data


def _rows(serializer_class: Any) -> list[Any]:
    return list(serializer_class.Meta.model.objects.select_related("venue").order_by("pk"))


def _create(cls: Any) -> _Runner:
    return partial(_validated, cls, data=document())


def _put(cls: Any) -> _Runner:
    return partial(_validated, cls, _rows(cls)[0], data=document(1))


def _patch(cls: Any) -> _Runner:
    return partial(_validated, cls, _rows(cls)[0], data=_CHANGES, partial=True)


def _show(cls: Any) -> _Runner:
    return partial(_data, cls, _rows(cls)[0])


def _show_list(cls: Any) -> _Runner:
    return partial(_data, cls, _rows(cls), many=True)


def _create_list(cls: Any) -> _Runner:
    return partial(_validated, cls, data=[document(n) for n in range(100)], many=True)


def _create_related(cls: Any) -> _Runner:
    return partial(_validated, cls, data=document() | {"venue": 1, "slug": "spring"})


def _list_view(cls: Any) -> _Runner:
    view: Any = ListAPIView.as_view(
        serializer_class=cls,
        queryset=cls.Meta.model.objects.order_by("pk"),
        renderer_classes=[JSONRenderer],
        authentication_classes=[],
        permission_classes=[],
        pagination_class=None,
    )
    request = RequestFactory().get("/")
    return lambda: view(request).render().content


def _ninja_create(many: bool) -> _Runner:
    if not many:
        data = document()
        return lambda: everyday.NinjaIn.model_validate(data).model_dump()
    adapter = pydantic.TypeAdapter(list[everyday.NinjaIn])
    documents = [document(n) for n in range(100)]
    return lambda: adapter.dump_python(adapter.validate_python(documents))


def _peers_showing(many: bool) -> dict[str, _Runner]:
    rows = _rows(variants()["stock"])
    shown = rows if many else rows[0]
    adapter = pydantic.TypeAdapter[Any](list[everyday.NinjaOut] if many else everyday.NinjaOut)
    return {
        "django-ninja": lambda: adapter.dump_python(adapter.validate_python(shown), mode="json"),
        "serpy": lambda: everyday.SerpyOut(shown, many=many).data,
    }


def _require_the_rules(classes: Mapping[str, Any]) -> None:
    for flaw in ({"end": "2020-01-01"}, {"booked": 999}):
        for cls in classes.values():
            serializer = cls(data=document() | {"slug": "spring"} | flaw)
            agree(
                "the rules", (False, list(flaw)), (serializer.is_valid(), list(serializer.errors))
            )


def _compare(
    what: str,
    runner: Callable[[Any], _Runner],
    classes: Callable[[], Mapping[str, Any]],
    factor: float | None,
    peers: Callable[[], dict[str, _Runner]],
    rounds: int,
) -> Iterator[Comparison]:
    _create_rows()
    _require_the_rules(ours := classes())
    runners = {name: runner(cls) for name, cls in ours.items()} | peers()
    agree(what, *(run() for run in runners.values()))
    took = race(runners, rounds)
    stock = took.pop("stock")
    for name, time in took.items():
        target = 1 / factor if factor and name in ours else None
        yield Comparison(f"{what}: {name}", time, "DRF", stock, target)


def _workload(
    what: str, runner: Any, factor: float | None, classes: Any = variants, peers: Any = dict
) -> Callable[[int], Iterator[Comparison]]:
    return partial(_compare, what, runner, classes, factor, peers)


_editing_all = partial(variants, everyday.EditsEveryField)
_overriding = partial(variants, everyday.OverridesGetFields)
_editing = partial(variants, everyday.EditsFields)

WORKLOADS = {
    "create": _workload("create", _create, 8, peers=lambda: {"django-ninja": _ninja_create(False)}),
    "put": _workload("PUT", _put, 8),
    "patch": _workload("PATCH", _patch, 8),
    "ruled-create": _workload("create, with five rules", _create, 8, everyday.with_five_rules),
    "ruled-create-list": _workload(
        "input of 100 rows, with five rules", _create_list, 5, everyday.with_five_rules
    ),
    "ruled-put": _workload("PUT, with five rules", _put, 8, everyday.with_five_rules),
    "ruled-patch": _workload("PATCH, with five rules", _patch, 8, everyday.with_five_rules),
    "show": _workload("`.data` of one row", _show, 8, peers=partial(_peers_showing, False)),
    "show-list": _workload(
        "`.data` of 100 rows", _show_list, 5, peers=partial(_peers_showing, True)
    ),
    "create-list": _workload(
        "input of 100 rows", _create_list, 5, peers=lambda: {"django-ninja": _ninja_create(True)}
    ),
    "view": _workload("a list view of 100 rows", _list_view, 1.8),
    "mixed": _workload("stock fields, types and a hook", _create, 4, everyday.MIXED.copy),
    "edited": _workload("create, with `self.fields` edited", _create, 2.5, _editing),
    "edited-show": _workload("one row, with `self.fields` edited", _show, 2.5, _editing),
    "all-edited": _workload("create, with every field edited", _create, 2.5, _editing_all),
    "all-edited-show": _workload("one row, with every field edited", _show, 2.5, _editing_all),
    "overridden": _workload("create, with `get_fields` overridden", _create, None, _overriding),
    "overridden-list": _workload(
        "input of 100 rows, with `get_fields` overridden", _create_list, None, _overriding
    ),
    "nested": _workload(
        "100 rows with a nested serializer", _show_list, None, partial(variants, nested=True)
    ),
    "related": _workload(
        "a sent foreign key and a unique column",
        _create_related,
        None,
        partial(variants, unique=True),
    ),
}
