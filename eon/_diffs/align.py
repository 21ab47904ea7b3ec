"""Finding the items that two lists share, in time close to linear.

The best alignment takes quadratic time. Two cheap searches that fail on different inputs are run
instead, and the better result wins.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence

Match = tuple[int, int]
Gap = tuple[range, range]

#: Edits that the search looks ahead before it settles; its cost per item is proportional.
_LOOKAHEAD = 24


def unmatched(old: Sequence[str], new: Sequence[str]) -> list[Gap]:
    """Return, in order, the stretches of ``old`` and of ``new`` that lie between equal items."""
    shortest = min(len(old), len(new))
    head = tail = 0
    while head < shortest and old[head] == new[head]:
        head += 1
    while head + tail < shortest and old[-1 - tail] == new[-1 - tail]:
        tail += 1
    whole = range(head, len(old) - tail), range(head, len(new) - tail)
    searches = (_match_by_edits, _match_by_anchors)
    return min((list(_gaps(search(old, new, whole), whole)) for search in searches), key=_cost)


def _cost(gaps: list[Gap]) -> tuple[int, int]:
    return sum(max(len(a), len(b)) for a, b in gaps), sum(len(a) for a, _ in gaps)


def _gaps(matches: list[Match], within: Gap) -> Iterator[Gap]:
    x, y = within[0].start, within[1].start
    for i, j in [*matches, (within[0].stop, within[1].stop)]:
        if i > x or j > y:
            yield range(x, i), range(y, j)
        x, y = i + 1, j + 1


def _match_by_edits(old: Sequence[str], new: Sequence[str], within: Gap) -> list[Match]:
    """Follow the fewest edits, a few at a time. Good for repeated items and short edits."""
    xs, ys = within
    matches: list[Match] = []
    if {old[x] for x in xs}.isdisjoint(new[y] for y in ys):
        return matches
    x, y = xs.start, ys.start
    while x < xs.stop and y < ys.stop:
        x, y = _advance(old, new, (x, y), (xs.stop, ys.stop), matches)
    return matches


#: A run of equal items: its start and end in the old list, its diagonal, the run before it.
_Run = tuple[int, int, int, "_Run | None"]


def _advance(
    old: Sequence[str], new: Sequence[str], start: Match, end: Match, matches: list[Match]
) -> Match:
    """Add the matches on the way that gets furthest within the lookahead, and return its end.

    This is the diagonal method for edit distance; a diagonal is an offset ``y - x``.
    """

    def run(x: int, diagonal: int, previous: _Run | None) -> _Run:
        first, stop = x, min(end[0], end[1] - diagonal)
        while x < stop and old[x] == new[x + diagonal]:
            x += 1
        return first, x, diagonal, previous

    goal = end[1] - end[0]
    furthest = {start[1] - start[0]: run(start[0], start[1] - start[0], None)}
    for _ in range(_LOOKAHEAD):
        if goal in furthest and furthest[goal][1] == end[0]:
            break
        entries: dict[int, tuple[int, _Run]] = {}
        for diagonal, previous in furthest.items():
            x = previous[1]
            # Replace an item, remove one, insert one.
            for to_x, to in ((x + 1, diagonal), (x + 1, diagonal - 1), (x, diagonal + 1)):
                fits = to_x <= end[0] and to_x + to <= end[1]
                if fits and (to not in entries or to_x > entries[to][0]):
                    entries[to] = to_x, previous
        furthest = furthest | {
            to: run(x, to, previous)
            for to, (x, previous) in entries.items()
            if to not in furthest or x > furthest[to][1]
        }

    best = max(furthest.values(), key=lambda r: (2 * r[1] + r[2], -abs(r[2] - goal)))
    found: list[Match] = []
    step: _Run | None = best
    while step:
        first, stop, diagonal, step = step
        found.extend((x, x + diagonal) for x in reversed(range(first, stop)))
    matches.extend(reversed(found))
    return best[1], best[1] + best[2]


def _match_by_anchors(old: Sequence[str], new: Sequence[str], within: Gap) -> list[Match]:
    """Match items that occur once on each side, then what is between. Good for long edits."""
    in_old, in_new = Counter(old[x] for x in within[0]), Counter(new[y] for y in within[1])
    # Items that the other side lacks cannot match, and would only use up the lookahead.
    xs = [x for x in within[0] if old[x] in in_new]
    ys = [y for y in within[1] if new[y] in in_old]
    a, b = [old[x] for x in xs], [new[y] for y in ys]
    unique = {item: j for j, item in enumerate(b) if in_old[item] == in_new[item] == 1}
    anchors = _longest_rising([(i, unique[item]) for i, item in enumerate(a) if item in unique])
    gaps = _gaps(anchors, (range(len(a)), range(len(b))))
    between = [match for gap in gaps for match in _match_by_edits(a, b, gap)]
    return [(xs[i], ys[j]) for i, j in sorted(anchors + between)]


def _longest_rising(matches: list[Match]) -> list[Match]:
    """Return the most matches that are in order on both sides, by patience sorting."""
    tops: list[int] = []
    piles: list[int] = []
    for _, j in matches:
        pile = bisect_left(tops, j)
        tops[pile : pile + 1] = [j]
        piles.append(pile)
    chain: list[Match] = []
    for match, pile in zip(reversed(matches), reversed(piles), strict=True):
        if pile == len(tops) - 1 - len(chain):
            chain.append(match)
    return chain[::-1]
