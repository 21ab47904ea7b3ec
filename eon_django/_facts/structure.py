"""The parts of a type as the rows of a table, and what its fields take from each other."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

import eon
from eon.adapters import Description, Source
from eon_django._facts.specimen import Specimen, try_describe
from eon_django._facts.spelling import Span, brief, is_built_in, is_registered, outline, spell


class Supply(NamedTuple):
    """Where a parameter gets its value. ``kind`` is a `Source`'s, or "missing"."""

    param: str
    kind: str
    detail: str

    @property
    def is_constant(self) -> bool:
        """Whether ``detail`` is the value itself, rather than the name of what has it."""
        return self.kind in ("explicit", "default")

    @property
    def origin(self) -> str:
        return {
            "explicit": _("explicit"),
            "sibling": _("from the sibling"),
            "parameter": _("from the parameter"),
            "context": _("from the context"),
            "default": _("by default"),
            "open": _("from an outer sibling"),
            "missing": _("needs the undeclared sibling"),
        }[self.kind]


@dataclass
class Row:
    """A field, or with ``is_field`` false some other part, such as the items of a list."""

    depth: int
    label: str
    is_field: bool
    spelling: list[Span]
    supplies: list[Supply] = field(default_factory=list)
    #: The constraints that are left at their defaults.
    unset: list[str] = field(default_factory=list)


class Node(NamedTuple):
    """A "field", or a "parameter" or "context" key that feeds one."""

    kind: str
    label: str
    note: str

    @property
    def in_words(self) -> str:
        return self.label if self.kind == "field" else f"{self.label} ({self.note})"


class Edge(NamedTuple):
    """``params`` of the node at index ``end`` come from the node at index ``start``."""

    start: int
    end: int
    params: list[str]


class Graph(NamedTuple):
    """The fields of one record. If it is ``ordered``, they stand in the order of checking."""

    title: str
    nodes: list[Node]
    edges: list[Edge]
    ordered: bool

    @property
    def order(self) -> list[str]:
        return [node.label for node in self.nodes if node.kind == "field" and self.ordered]

    @property
    def sentences(self) -> list[str]:
        """The edges in words."""
        return [
            _("%(field)s takes %(parameters)s from %(source)s.")
            % {
                "field": self.nodes[end].label,
                "parameters": ", ".join(params),
                "source": self.nodes[start].in_words,
            }
            for start, end, params in self.edges
        ]


class Sentence(NamedTuple):
    """A rule in words, and the path of the record that has it."""

    path: str
    text: str


class Structure:
    """The parts of a type, down to the named types that have pages of their own."""

    def __init__(
        self, title: str, params: Collection[str] | None = None, siblings: Collection[Any] = ()
    ) -> None:
        self.title = title
        self.rows: list[Row] = []
        self.graphs: list[Graph] = []
        #: The rules of the records that are shown in place.
        self.rules: list[Sentence] = []
        # Set where parts are described apart from their record, which then has to supply them.
        self._params = params
        self._siblings = siblings
        self._opened: set[type] = set()
        self._around: list[eon.Type[Any]] = []

    def add_parts(self, whole: Description, depth: int = 0, path: str = "") -> None:
        self._opened.add(type(whole.type))
        if whole.shape != "record":
            for label, step, part in _items(whole):
                self._add(part, Row(depth, label, False, []), path + step)
            return
        place, rows = len(self.graphs), {}
        for key, part in whole.fields.items():
            start, label = len(self.rows), eon.format_path([key])
            self._add(part, Row(depth, label, True, []), f"{path}.{label}".removeprefix("."))
            rows[key] = self.rows[start:]
        sources = {key: whole.fields[key].depends_on for key in whole.order}
        graph = _graph(path, sources, rows, ordered=True)
        if graph.edges or (rows and not depth):
            self.graphs.insert(place, graph)

    def add_decl(self, decl: Mapping[Any, Any]) -> None:
        """Add a record's fields; one at a time, if they cannot be described together."""
        if whole := try_describe(decl):
            return self.add_parts(whole)
        self._siblings = decl
        rows, sources = {}, {}
        for key, spec in decl.items():
            start = len(self.rows)
            part = self.add_spec(spec, eon.format_path([key]), is_field=True)
            rows[key] = self.rows[start:]
            supplies = [each for row in rows[key] for each in row.supplies]
            sources[key] = {
                name: [s.param for s in supplies if s.kind == "sibling" and _asks(s, name)]
                for name in (part.takes_from(decl) if part else ())
            }
        return self.graphs.insert(0, _graph("", sources, rows, ordered=False))

    def add_spec(self, spec: Any, label: str, *, is_field: bool = False) -> Description | None:
        part = try_describe(spec)
        if part is None:
            self.rows.append(Row(0, label, is_field, spell(spec)))
        else:
            self._add(part, Row(0, label, is_field, []), label if is_field else "")
        return part

    def _add(self, part: Description, row: Row, path: str) -> None:
        row.spelling = spell(part.declared, part.types())
        for source in part.sources:
            if source.kind == "default" and not source.param.implicit:
                row.unset.append(source.param.name)
            else:
                row.supplies.append(self._supply(source, part))
        self.rows.append(row)
        named = [cls for cls in map(type, (part.declared, part.type)) if not is_built_in(cls)]
        if any(part.target is each for each in self._around):
            return  # A TypedDict inside itself, which has no class of ours to be known by.
        if not any(is_registered(cls) or cls in self._opened for cls in named):
            self._opened.update(named)
            self.rules += [Sentence(path or row.label, each.describe()) for each in part.rules]
            self._around.append(part.target)
            self.add_parts(part, row.depth + 1, path)
            self._around.pop()

    def _supply(self, source: Source, part: Description) -> Supply:
        param, kind, detail = source
        if kind in ("explicit", "default"):
            return Supply(param.name, kind, brief(detail))
        supply = Supply(param.name, kind, detail)
        if kind != "open" or self._params is None:
            return supply
        if any(_asks(supply, key) for key in self._siblings):
            return supply._replace(kind="sibling")
        if any(_asks(supply, name) for name in self._params):
            return supply._replace(kind="parameter")
        if param.required or param.name in part.target.args:
            return supply._replace(kind="missing")
        return Supply(param.name, "default", brief(param.default))


def structures(specimen: Specimen) -> list[Structure]:
    """Return a type's parts; for a dynamic type, those that it chooses for each example."""
    whole, found = specimen.description, []
    if whole is None:
        found.append(_apart(specimen, specimen.declared_parts))
    elif not whole.dynamic:
        found.append(Structure(_("Fields") if whole.shape == "record" else _("Parts")))
        found[0].add_parts(whole)
    for number, spec in specimen.choices.items():
        found.append(_apart(specimen, spec))
        found[-1].title = _("Chosen for example %(number)d") % {"number": number}
    return [each for each in found if each.rows]


def _apart(specimen: Specimen, spec: Any) -> Structure:
    whole = specimen.description
    params = [source.param.name for source in whole.sources] if whole else specimen.params
    is_record = whole.shape == "record" if whole else specimen.cls.kind == "rec"
    structure = Structure(_("Fields") if is_record else _("Parts"), params)
    if spec is not None and is_record:
        structure.add_decl(spec)
    elif spec is not None:
        structure.add_spec(spec, _("each item"))
    return structure


def _items(whole: Description) -> Iterator[tuple[str, str, Description]]:
    """Yield the parts of what is no record, each with its label and its step in a path."""
    if whole.shape == "tagged":
        for name, variant in whole.variants.items():
            label = f"{whole.tag} = {brief(name)}"
            yield label, f"({label})", variant
        return
    for index, item in enumerate(whole.items):
        label, step = {
            "list": (_("each item"), "[]"),
            "tuple": (_("item %(index)d") % {"index": index}, f"[{index}]"),
            "map": (_("each value") if index else _("each key"), "[]"),
            "sum": (_("or") if index else _("either"), f"({index + 1})"),
        }[whole.shape]
        yield label, step, item


def _asks(supply: Supply, name: Any) -> bool:
    return name in (supply.detail, supply.detail.partition(".")[0])


def _graph(
    title: str,
    sources: Mapping[Any, Mapping[Any, list[str]]],
    rows: Mapping[Any, list[Row]],
    *,
    ordered: bool,
) -> Graph:
    """``sources`` has each field's parameters by sibling, and ``rows`` its rows in the table."""
    notes = {"parameter": _("parameter"), "context": _("context")}
    nodes: dict[tuple[str, Hashable], Node] = {}
    taken: dict[tuple[Any, Any], list[str]] = {}
    for key, siblings in sources.items():
        for sibling, params in siblings.items():
            taken[("field", sibling), ("field", key)] = params
        for param, kind, name in (supply for row in rows[key] for supply in row.supplies):
            if kind in notes:
                nodes[kind, name] = Node(kind, name, notes[kind])
                taken.setdefault(((kind, name), ("field", key)), []).append(param)
    for key in sources:
        row = rows[key][0]
        nodes["field", key] = Node("field", row.label, outline(row.spelling))
    index = {key: position for position, key in enumerate(nodes)}
    edges = [
        Edge(index[start], index[end], list(dict.fromkeys(params)))
        for (start, end), params in taken.items()
    ]
    return Graph(title, list(nodes.values()), edges, ordered)
