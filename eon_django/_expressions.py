"""Asking the database what a generated column, or a default of its own, will hold."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.core.exceptions import FieldError, ValidationError
from django.db import DatabaseError, models, router, transaction
from django.db.models.expressions import Col
from django.db.models.functions import Cast
from django.db.models.sql import Query

from eon_django._columns import Column, columns
from eon_django._stored import column_attribute, is_expression


def input_columns(column: Any) -> list[Column]:
    """Return the columns that a generated one is computed from."""

    def find(node: Any) -> Iterator[Column]:
        if isinstance(node, Col):
            yield node.target
        for part in getattr(node, "get_source_expressions", list)():
            yield from find(part)

    return list(dict.fromkeys(find(column.expression.resolve_expression(Query(column.model)))))


def evaluate(expression: Any, output: Column, row: models.Model, values: Mapping[str, Any]) -> Any:
    """Return the result of an expression over these attributes, in one query on no table.

    Django checks a constraint in the same way. Raises `DatabaseError` as saving the row would.
    """
    query, named = Query(None), columns(type(row))
    for attname, value in values.items():
        column = named[attname]
        given: Any = models.Value(value, getattr(column, "output_field", column))
        for name in {column.name, attname}:
            typed = Cast(given, given.output_field) if value is None else given
            query.add_annotation(typed, name, select=False)
    query.add_annotation(Cast(expression, output), "eon_result")
    database = router.db_for_write(type(row), instance=row)
    with transaction.atomic(using=database):
        [[result]] = query.get_compiler(database).results_iter()
    if isinstance(result, Decimal) and isinstance(output, models.DecimalField):
        return round(result, output.decimal_places)
    return result


def compute_generated(row: models.Model, names: Collection[str]) -> None:
    """Give those of a row's columns that are generated the values that saving it would."""
    for column in (each for name, each in columns(type(row)).items() if name in names):
        if column.generated:
            # Input that the database cannot take is for the row's own cleaning to report.
            with suppress(
                DatabaseError, FieldError, ValidationError, ValueError, TypeError, OverflowError
            ):
                setattr(row, column.attname, _generated(row, column))


def _generated(row: models.Model, column: Any) -> Any:
    values = {}
    for each in input_columns(column):
        value = _generated(row, each) if each.generated else column_attribute(row, each.attname)
        values[each.attname] = evaluate(value, each, row, {}) if is_expression(value) else value
    return evaluate(column.expression, column.output_field, row, values)
