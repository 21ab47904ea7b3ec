"""The order in which the fields of a record are checked."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterable, Mapping

#: For each field, by position, the fields that it takes parameters from.
Graph = Mapping[int, Collection[int]]


class CycleError(Exception):
    def __init__(self, cycle: list[int]) -> None:
        self.cycle = cycle


def components(graph: Graph) -> dict[int, int]:
    """Label each field with its strongly connected component (Kosaraju, without recursion)."""
    finished: list[int] = []
    seen: set[int] = set()
    stack: list[tuple[int, Iterable[int]]] = [(-1, iter(graph))]
    while stack:
        following = next((other for other in stack[-1][1] if other not in seen), None)
        if following is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(following)
            stack.append((following, iter(graph[following])))
    dependants, labels = _reversed(graph), {}
    for root in reversed(finished[:-1]):
        pending = [root]
        while pending:
            if (field := pending.pop()) not in labels:
                labels[field] = root
                pending += dependants[field]
    return labels


def sources_first(graph: Graph) -> list[int]:
    """Return the fields, each after its sources and otherwise as declared; or `CycleError`."""
    dependants = _reversed(graph)
    waiting = {field: len(sources) for field, sources in graph.items()}
    ready = [field for field, count in waiting.items() if not count]
    order = []
    while ready:
        order.append(field := heapq.heappop(ready))
        for dependant in dependants[field]:
            waiting[dependant] -= 1
            if not waiting[dependant]:
                heapq.heappush(ready, dependant)
    if len(order) < len(graph):
        raise CycleError(_a_cycle(graph, {field for field, count in waiting.items() if count}))
    return order


def _reversed(graph: Graph) -> dict[int, list[int]]:
    dependants: dict[int, list[int]] = {field: [] for field in graph}
    for field, sources in graph.items():
        for source in sources:
            dependants[source].append(field)
    return dependants


def _a_cycle(graph: Graph, stuck: set[int]) -> list[int]:
    trail: dict[int, None] = {}
    field = min(stuck)
    while field not in trail:
        trail[field] = None
        field = min(source for source in graph[field] if source in stuck)
    walked = list(trail)
    return [*walked[walked.index(field) :], field]
