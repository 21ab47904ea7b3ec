"""The layout of the picture of a record's dependencies, which a template draws as SVG.

The fields stand in one column, in the order of checking, and the arrows run in lanes beside it.
So no arrow crosses a field, a cycle can be drawn, and the picture fits a phone.
"""

from __future__ import annotations

from itertools import count
from typing import NamedTuple
from unicodedata import east_asian_width

from eon_django._facts import Edge, Graph

# In pixels. The stylesheet sets the text in a 12-pixel monospace font.
_LETTER = 7.3
_MARGIN = 2
_NUMBER = 28
_PADDING = 10
_PORT = 16
_GAP = 8
_LANE = 14
_BEND = 6
_HEAD = 7
_LONGEST_TEXT = 24


class Box(NamedTuple):
    kind: str
    #: The place in the order of checking, if there is one.
    number: int | None
    label: str
    note: str
    title: str
    top: int
    height: int

    @property
    def middle(self) -> int:
        return self.top + self.height // 2


class Arrow(NamedTuple):
    """``line`` and ``head`` are SVG path data."""

    line: str
    head: str
    label: str
    x: int
    y: int
    title: str


class Picture(NamedTuple):
    graph: Graph
    width: int
    height: int
    left: int
    box_width: int
    label_x: int
    note_x: int
    boxes: list[Box]
    arrows: list[Arrow]


def draw(graph: Graph) -> Picture:
    boxes, arrivals, departures = _stack(graph)
    left = _MARGIN + (_NUMBER if graph.ordered else 0)
    right = left + 2 * _PADDING + max(_width(f"{box.label}   {box.note}") for box in boxes)
    labels = [_clip(", ".join(edge.params)) for edge in graph.edges]
    first_lane = right + _HEAD + 2 * _BEND + max(map(_width, labels), default=0) + _BEND
    lanes = _lanes(graph.edges)
    arrows = []
    for edge, label, title in zip(graph.edges, labels, graph.sentences, strict=True):
        start, end = departures[edge.start], arrivals[edge.start, edge.end]
        line = _line(right, first_lane + _LANE * lanes[edge.start], start, end)
        head = f"M{right} {end}l{_HEAD} -4v8z"
        arrows.append(Arrow(line, head, label, right + _HEAD + _BEND, end - 5, title))
    widest = first_lane + _LANE * max(lanes.values()) if lanes else right
    return Picture(
        graph,
        width=widest + _MARGIN,
        height=boxes[-1].top + boxes[-1].height + _MARGIN,
        left=left,
        box_width=right - left,
        label_x=left + _PADDING,
        note_x=right - _PADDING,
        boxes=boxes,
        arrows=arrows,
    )


def _stack(graph: Graph) -> tuple[list[Box], dict[tuple[int, int], int], dict[int, int]]:
    """Return the boxes, the height at which each arrow arrives, and at which each box's leave."""
    sources: dict[int, list[int]] = {}
    for edge in graph.edges:
        sources.setdefault(edge.end, []).append(edge.start)
    starts = {edge.start for edge in graph.edges}
    boxes, arrivals, departures = [], {}, {}
    top, numbers = _MARGIN, count(1)
    for index, node in enumerate(graph.nodes):
        # The nearest source arrives first, so that arrows nest.
        arriving = sorted(sources.get(index, ()), reverse=True)
        for port, start in enumerate(arriving, 1):
            arrivals[start, index] = top + _PORT * port
        ports = max(len(arriving) + (index in starts), 1)
        departures[index] = top + _PORT * ports
        number = next(numbers) if node.kind == "field" and graph.ordered else None
        title, height = f"{node.label}: {node.note}", _PORT * (ports + 1)
        boxes.append(
            Box(node.kind, number, _clip(node.label), _clip(node.note), title, top, height)
        )
        top += height + _GAP
    return boxes, arrivals, departures


def _lanes(edges: list[Edge]) -> dict[int, int]:
    """Give each source a lane that is free all along its arrows, the shortest reach innermost."""
    reach: dict[int, list[int]] = {}
    for start, end, _params in edges:
        reach.setdefault(start, [start]).append(end)
    # A box's arrows leave below those that arrive, so a chain can stay in one lane.
    spans = {
        start: range(
            min(2 * end + (not place) for place, end in enumerate(ends)),
            max(2 * end + (not place) for place, end in enumerate(ends)) + 1,
        )
        for start, ends in reach.items()
    }
    lanes: dict[int, int] = {}
    taken: list[set[int]] = []
    for start, span in sorted(spans.items(), key=lambda each: len(each[1])):
        lanes[start] = next(
            (n for n, used in enumerate(taken) if used.isdisjoint(span)), len(taken)
        )
        if lanes[start] == len(taken):
            taken.append(set())
        taken[lanes[start]].update(span)
    return lanes


def _line(right: int, lane: int, start: int, end: int) -> str:
    bend = _BEND if end > start else -_BEND
    return (
        f"M{right} {start}H{lane - _BEND}Q{lane} {start} {lane} {start + bend}"
        f"V{end - bend}Q{lane} {end} {lane - _BEND} {end}H{right + _HEAD}"
    )


def _clip(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _width(text: str) -> int:
    return round(_LETTER * sum(2 if east_asian_width(char) in "WF" else 1 for char in text))
