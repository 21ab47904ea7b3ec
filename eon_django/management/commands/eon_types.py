"""``manage.py eon_types``: the type browser, in a terminal."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from textwrap import indent
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from eon_django._facts import Graph, Row, Sheet, Span, Supply, all_sheets

__all__ = ["Command"]

_WIDEST_COLUMN = 44


class Command(BaseCommand):
    help = "Lists the registered EON types, or describes one."
    # An untypable type fails the checks, and is just what one may want to look at.
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", nargs="?", help="The registered name of a type.")

    def handle(self, *args: Any, name: str | None = None, **options: Any) -> None:
        sheets = all_sheets()
        if name is None:
            self._list(sheets.values())
        elif name in sheets:
            self._describe(sheets[name])
        else:
            near = get_close_matches(name.lower(), sheets, 1)
            mend = f"Did you mean {near[0]!r}?" if near else "Leave the name out to list them."
            raise CommandError(f"No type is registered as {name!r}. {mend}")

    def _list(self, sheets: Iterable[Sheet]) -> None:
        rows = [[_("Name"), _("Kind"), _("App"), _("Uses"), _("Parameters"), _("Summary")]]
        for sheet in sheets:
            params = ", ".join(param.name for param in sheet.parameters)
            summary = f"[{_('Untypable')}] {sheet.summary}" if sheet.problem else sheet.summary
            uses = str(len(sheet.used_by))
            rows.append([sheet.name, sheet.kind_label, sheet.app_name, uses, params, summary])
        heading, *lines = _table(rows)
        self.stdout.write(heading, self.style.MIGRATE_HEADING)
        self.stdout.write("\n".join(lines))

    def _describe(self, sheet: Sheet) -> None:
        self.stdout.write(sheet.class_name, self.style.MIGRATE_HEADING)
        if sheet.doc:
            self.stdout.write(indent(sheet.doc, "  "))
        self._section(_("Untypable"), [self.style.ERROR(sheet.problem)] if sheet.problem else [])
        facts = [[fact.label, fact.text or _plain(fact.spelling)] for fact in sheet.overview]
        self._section(_("Overview"), _table(facts))
        params = [
            [
                param.name,
                _supply(param.supply) if param.supply else param.default or _("Required"),
                _("implicit") if param.implicit else "",
                param.doc,
            ]
            for param in sheet.parameters
        ]
        self._section(_("Parameters"), _table(params))
        for structure in sheet.structures:
            self._section(structure.title, _table(map(_part, structure.rows)))
            for graph in structure.graphs:
                self._section(f"{_('Dependencies')} {graph.title}".strip(), _graph(graph))
        given = f" ({sheet.example_args})" if sheet.example_args else ""
        self._section(_("Examples") + given, sheet.examples)
        self._section(_("JSON Schema"), sheet.schema.splitlines())
        users = [[user.kind_label, user.label, ", ".join(user.parts)] for user in sheet.used_by]
        self._section(_("Used by"), _table(users) or [_("Nothing uses this type.")])

    def _section(self, title: str, lines: Sequence[str]) -> None:
        if lines:
            self.stdout.write(f"\n{title}", self.style.MIGRATE_LABEL)
            self.stdout.write(indent("\n".join(lines), "  "))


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
