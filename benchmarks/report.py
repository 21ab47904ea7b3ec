"""Results as Markdown tables."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Comparison(NamedTuple):
    what: str
    ours: float
    other: str
    theirs: float
    #: The highest ratio of ours to theirs that meets the target, if there is one.
    target: float | None = None
    unit: str = "µs"

    def row(self) -> list[str]:
        ratio = self.ours / self.theirs
        verdict = ""
        if self.target is not None:
            verdict = f"{_ratio(self.target)}: {'met' if ratio <= self.target else '**missed**'}"
        ours, theirs = (f"{number(each)} {self.unit}" for each in (self.ours, self.theirs))
        return [self.what, ours, self.other, theirs, _ratio(ratio), verdict]


def _ratio(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio >= 0.34 else f"1/{1 / ratio:.1f}".removesuffix(".0")


def number(value: float) -> str:
    return f"{value:,.1f}" if value < 100 else f"{value:,.0f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
    print()
