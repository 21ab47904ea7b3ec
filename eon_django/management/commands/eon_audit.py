"""``manage.py eon_audit``."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

from django.apps import apps
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connections, models, router

import eon
from eon_django._columns import columns
from eon_django._decls import model_record
from eon_django._model_rules import bound_rules, class_rules
from eon_django._relations import relations
from eon_django.models._audit import Audit

_BATCH = 500
_CLEAR_LINE = "\r\x1b[K"
_Model = type[models.Model]


class Command(BaseCommand):
    help = "Checks stored rows against types and rules. Changes nothing, and exits 1 on findings."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "labels",
            nargs="*",
            metavar="app[.Model]",
            help="By default, every model with a type or a rule.",
        )
        parser.add_argument("--format", choices=["text", "json"], default="text")
        parser.add_argument(
            "--database", choices=tuple(connections), help="By default, the router's choice."
        )

    def handle(self, *, labels: Sequence[str], verbosity: int, **options: Any) -> None:
        self._as_json = options["format"] == "json"
        self._shows_progress = verbosity > 0 and self.stderr.isatty()
        self._rows = self._flawed_rows = self._findings = 0
        chosen = _models(labels)
        if self._as_json:
            self.stdout.write("[", ending="")
        for model in chosen:
            if audit := _audit(model, chosen):
                self._run(model, audit, options["database"] or router.db_for_read(model))
        if self._as_json:
            self.stdout.write("\n]" if self._findings else "]")
        if self._findings:
            counts = f"{_count(self._findings, 'finding')} in {self._flawed_rows}"
            raise CommandError(f"{counts} of {_count(self._rows, 'row')}.", returncode=1)
        if verbosity > 0 and not self._as_json:
            self.stdout.write(f"No findings in {_count(self._rows, 'row')}.", self.style.SUCCESS)

    def _run(self, model: _Model, audit: Audit, database: str) -> None:
        label, rows = model._meta.label, model._base_manager.using(database)
        if not router.allow_migrate_model(database, model) and model._meta.managed:
            return
        total, done = rows.count() if self._shows_progress else 0, 0
        for batch in _batches(_with_related(rows, audit)):
            self._progress("")
            for row in batch:
                self._report(label, row.pk, audit.issues(row))
            done += len(batch)
            self._progress(f"{label}: {done:,} of {total:,} rows")
        self._progress("")
        for key, name in audit.skipped.items():
            self.stderr.write(
                f"{label}.{key} was not checked: it needs {name!r} from get_eon_context().",
                self.style.WARNING,
            )

    def _report(self, label: str, key: Any, issues: list[eon.Issue]) -> None:
        self._rows += 1
        self._flawed_rows += bool(issues)
        for issue in issues:
            if self._as_json:
                place = {"model": label, "key": key, "path": eon.format_path(issue.path)}
                finding = {**place, "code": issue.code, "message": issue.message}
                text = json.dumps(finding, default=str)
                self.stdout.write(f"{',' if self._findings else ''}\n  {text}", ending="")
            else:
                self.stdout.write(f"{label} {eon.format_path([str(key)])}: {issue}")
            self._findings += 1

    def _progress(self, text: str) -> None:
        if self._shows_progress:
            self.stderr.write(_CLEAR_LINE + text, style_func=str, ending="")
            self.stderr.flush()


def _models(labels: Sequence[str]) -> list[_Model]:
    found: list[_Model] = [] if labels else list(apps.get_models())
    for label in labels:
        try:
            found += (
                [apps.get_model(label)] if "." in label else apps.get_app_config(label).get_models()
            )
        except (LookupError, ValueError) as error:
            raise CommandError(f"{label}: {error}", returncode=2) from None
    return list(dict.fromkeys(found))


def _audit(model: _Model, chosen: Sequence[_Model]) -> Audit:
    """Return a model's rules, less those that a parent among the chosen has for the same rows."""
    parents = [each for each in chosen if each is not model and issubclass(model, each)]
    inherited = [record for parent in parents if (record := model_record(parent))]
    covered = {column for parent in parents for column in parent._meta.concrete_fields}
    own = [column for column in model._meta.concrete_fields if column not in covered]
    told = {rule for parent in parents for rule in class_rules(parent)}
    rules = [rule for rule in class_rules(model) if rule not in told]
    return Audit(model_record(model), own, inherited, rules)


def _with_related(rows: models.QuerySet[Any], audit: Audit) -> models.QuerySet[Any]:
    """Fetch the related rows that are read along with each batch."""
    model: Any = rows.model
    record, named = audit.whole_record, columns(model)
    read = bound_rules(model, record, audit.rules).keys
    used = [*record.fields, *record.description.takes_from(named), *read.intersection(named)]
    joined = [name for name in used if named[name].is_relation and named[name].name == name]
    rows = rows.select_related(*joined) if joined else rows
    return rows.prefetch_related(*read.intersection(relations(model)))


def _batches(rows: models.QuerySet[Any]) -> Iterator[list[Any]]:
    """Page by key, which needs neither a server-side cursor nor a long transaction."""
    rows = rows.order_by("pk")
    batch = list(rows[:_BATCH])
    while batch:
        yield batch
        batch = list(rows.filter(pk__gt=batch[-1].pk)[:_BATCH])


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
