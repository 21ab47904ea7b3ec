"""What `EonModelMixin` does with a model's decl and rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models

from eon_django._columns import DocumentColumn, columns
from eon_django._decls import NO_RECORD, declared_record, model_record
from eon_django._model_rules import model_rules
from eon_django._row_shortcut import row_shortcut
from eon_django._uses import Use
from eon_django.models._cleaning import RowCleaning
from eon_django.models._validator import EonValidator

__all__ = ["clean_fields", "row_shortcut", "uses"]


def clean_fields(
    row: models.Model, stock: Callable[..., None], exclude: Collection[str] | None
) -> None:
    record = model_record(type(row)) or NO_RECORD
    if record is NO_RECORD and not model_rules(type(row)):
        return stock(exclude=exclude)
    excluded = set(exclude or ())
    errors: dict[str, list[ValidationError]] = {}
    try:
        stock(exclude=excluded | record.fields.keys())
    except ValidationError as error:
        error.update_error_dict(errors)
    cleaning = RowCleaning(row, record, excluded, errors)
    cleaning.run()
    if "_eon_skipped" in vars(row):
        vars(row)["_eon_skipped"] = cleaning.skipped
    if errors:
        raise ValidationError(errors)
    return None


def _model_spec(model: type[models.Model]) -> Any:
    record = declared_record(model)
    return record and record.type


def uses() -> Iterator[Use]:
    for model in apps.get_models():
        if getattr(model, "eon_decl", None) is not None:
            yield Use("model", model, "eon_decl", partial(_model_spec, model), list(columns(model)))
        for column in model._meta.local_fields:
            typed = [column, *column.validators]
            for each in typed:
                if isinstance(each, DocumentColumn | EonValidator):
                    yield Use("model", model, column.name, partial(getattr, each, "type"))
