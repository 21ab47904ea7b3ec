"""``manage.py eon_types``: the type browser, in a terminal."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from textwrap import indent
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from eon_django._facts import (
    Graph,
    ModelSheet,
    Row,
    Sheet,
    Span,
    Supply,
    all_sheets,
    declaring_models,
)

__all__ = ["Command"]

_WIDEST_COLUMN = 44


class Command(BaseCommand):
    help = "Lists the registered EON types, or describes one, or a model."
    # An untypable type fails the checks, and is just what one may want to look at.
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "name", nargs="?", help="The registered name of a type, or a model's label."
        )

    def handle(self, *args: Any, name: str | None = None, **options: Any) -> str:
        sheets = all_sheets()
        if name is None:
            heading, *lines = _listing(sheets.values())
            return "\n".join([self.style.MIGRATE_HEADING(heading), *lines])
        if name not in sheets and name.lower() in (models := declaring_models()):
            model = ModelSheet(models[name.lower()])
            problem = model.problem.splitlines()
            return self._page(model.label, problem, _rules_and_fields(model))
        if name not in sheets:
            near = get_close_matches(name.lower(), [*sheets, *declaring_models()], 1)
            mend = f"Did you mean {near[0]!r}?" if near else "Leave the name out to list them."
            raise CommandError(f"No type is registered as {name!r}. {mend}")
        sheet = sheets[name]
        return self._page(sheet.class_name, sheet.doc.splitlines(), _sections(sheet))

    def _page(self, name: str, text: list[str], sections: Iterable[tuple[str, list[str]]]) -> str:
        blocks = [_block(self.style.MIGRATE_HEADING(name), text)]
        blocks += [
            _block(self.style.MIGRATE_LABEL(title), lines) for title, lines in sections if lines
        ]
        return "\n\n".join(blocks)


def _listing(sheets: Iterable[Sheet]) -> list[str]:
    rows = [[_("Name"), _("Kind"), _("App"), _("Uses"), _("Parameters"), _("Summary")]]
    for sheet in sheets:
        params = ", ".join(param.name for param in sheet.parameters)
        summary = f"[{_('Untypable')}] {sheet.summary}" if sheet.problem else sheet.summary
        uses = str(len(sheet.used_by))
        rows.append([sheet.name, sheet.kind_label, sheet.app_name, uses, params, summary])
    return _table(rows)


def _sections(sheet: Sheet) -> Iterator[tuple[str, list[str]]]:
    yield _("Untypable"), sheet.problem.splitlines()
    facts = [[fact.label, fact.text or _plain(fact.spelling)] for fact in sheet.overview]
    yield _("Overview"), _table(facts)
    params = [
        [
            param.name,
            _supply(param.supply) if param.supply else param.default or _("Required"),
            _("implicit") if param.implicit else "",
            param.doc,
        ]
        for param in sheet.parameters
    ]
    yield _("Parameters"), _table(params)
    yield from _rules_and_fields(sheet)
    given = f" ({sheet.example_args})" if sheet.example_args else ""
    yield _("Examples") + given, sheet.examples
    yield _("JSON Schema"), sheet.schema.splitlines()
    users = [[user.kind_label, user.label, ", ".join(user.parts)] for user in sheet.used_by]
    yield _("Used by"), _table(users) or [_("Nothing uses this type.")]


def _rules_and_fields(sheet: Sheet | ModelSheet) -> Iterator[tuple[str, list[str]]]:
    yield _("Rules"), [f"{path}: {text}" if path else text for path, text in sheet.rules]
    for structure in sheet.structures:
        yield structure.title, _table(map(_part, structure.rows))
        for graph in structure.graphs:
            yield f"{_('Dependencies')} {graph.title}".strip(), _graph(graph)


def _block(heading: str, lines: Iterable[str]) -> str:
    return "\n".join([heading, *(indent(line, "  ") for line in lines)])


def _plain(spelling: Iterable[Span]) -> str:
    return "".join(span.text for span in spelling)


def _supply(supply: Supply) -> str:
    if supply.is_constant:
        return f"= {supply.detail} ({supply.origin})"
    return f"{supply.origin} {supply.detail}"


def _part(row: Row) -> list[str]:
    notes = [f"{supply.param} {_supply(supply)}" for supply in row.supplies]
    if row.unset:
        notes.append(f"{_('by default')}: {', '.join(row.unset)}")
    return ["  " * row.depth + row.label, _plain(row.spelling), "; ".join(notes)]


def _graph(graph: Graph) -> list[str]:
    order = [f"{_('Checked in this order:')} {', '.join(graph.order)}"] if graph.order else []
    return graph.sentences + order


def _table(rows: Iterable[Sequence[str]]) -> list[str]:
    """Return aligned lines. A long cell pushes only its own row out."""
    table = list(rows)
    widths = [
        max((len(cell) for cell in column if len(cell) <= _WIDEST_COLUMN), default=0)
        for column in zip(*table, strict=True)
    ]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
