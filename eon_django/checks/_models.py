"""Checks of what a model or one of its columns cannot do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from django.apps import AppConfig, apps
from django.core import checks
from django.core.exceptions import ValidationError
from django.db import models

import eon
from eon.adapters import Description, describe
from eon_django._columns import Column, columns
from eon_django.models import EonJSONField, EonModelMixin, EonValidator


def check_models(
    app_configs: Sequence[AppConfig] | None = None, **kwargs: Any
) -> list[checks.CheckMessage]:
    configs = apps.get_app_configs() if app_configs is None else app_configs
    return [error for app in configs for model in app.get_models() for error in _check(model)]


def _check(model: type[models.Model]) -> Iterator[checks.CheckMessage]:
    before_model = model.__mro__[: model.__mro__.index(models.Model)]
    declared = [
        name for name in ("eon_decl", "eon_rules") if getattr(model, name, None) is not None
    ]
    if declared and EonModelMixin not in before_model:
        yield checks.Error(
            f"{declared[0]} has no effect without EonModelMixin before Model among the bases.",
            f"Write class {model.__name__}(EonModelMixin, models.Model).",
            model,
            "eon.E004",
        )
    for column in model._meta.local_fields:
        for holder in (column, *column.validators):
            if not isinstance(holder, EonJSONField | EonValidator):
                continue
            try:
                description = describe(holder.type)
            except eon.DeclError as error:
                yield checks.Error(str(error), "Correct the type.", column, "eon.E001")
                continue
            if isinstance(holder, EonJSONField):
                yield from _check_document(holder, description)
                yield from _check_namesakes(holder, description)
            else:
                yield from _check_validator(column, holder, description)


def _required(names: dict[str, bool]) -> str | None:
    return next((name for name, required in names.items() if required), None)


def _check_validator(
    column: Column, validator: EonValidator, description: Description
) -> Iterator[checks.CheckMessage]:
    hint = f"Use EonModelMixin with eon_decl = {{{column.name!r}: {validator.type}}} instead."
    others = [name for name in columns(column.model) if name != column.name]
    if sibling := _required(description.needs):
        text = f"{validator!r} needs the sibling {sibling!r}, but sees only its own field."
        yield checks.Error(text, hint, column, "eon.E005")
    elif key := _required(description.context):
        text = f"{validator!r} needs the context {key!r}, but a validator has none."
        yield checks.Error(text, hint, column, "eon.E005")
    elif unseen := description.takes_from(others):
        text = f"{validator!r} does not take its parameter from the field {unseen[0]!r}."
        yield checks.Warning(text, f"{hint} Or pass the parameter explicitly.", column, "eon.W003")
    try:
        validator.deconstruct()
    except eon.DeclError as error:
        text = f"{validator!r} cannot be written into a migration."
        yield checks.Error(text, str(error), column, "eon.E006")


def _check_document(
    column: EonJSONField, description: Description
) -> Iterator[checks.CheckMessage]:
    if sibling := _required(description.needs):
        yield checks.Error(
            f"{column.type} needs the sibling {sibling!r}, but a document is read on its own.",
            f"Make {sibling!r} a key of the document, or pass the parameter explicitly.",
            column,
            "eon.E007",
        )
    elif key := _required(description.context):
        yield checks.Error(
            f"{column.type} needs the context {key!r}, but loading and saving have none.",
            "Give the parameter a default, or check that rule in a form or a serializer.",
            column,
            "eon.E008",
        )
    elif column.has_default() and (column.default in (dict, list) or not callable(column.default)):
        try:
            column.validate(column.get_default(), None)
        except ValidationError as error:
            if column.default is not None or not column.null:
                yield checks.Warning(
                    f"The default is not a valid document: {' '.join(error.messages)}",
                    "A row that keeps it cannot be saved. Correct the default, or remove it.",
                    column,
                    "eon.W004",
                )


def _check_namesakes(
    column: EonJSONField, description: Description
) -> Iterator[checks.CheckMessage]:
    others = [name for name in columns(column.model) if name != column.name]
    if not _required(description.needs) and (unseen := description.takes_from(others)):
        yield checks.Warning(
            f"{column.type} does not take its parameter from the column {unseen[0]!r}, "
            "because a document is read on its own.",
            "Give a plain JSONField the type in eon_decl, or pass the parameter explicitly.",
            column,
            "eon.W011",
        )
