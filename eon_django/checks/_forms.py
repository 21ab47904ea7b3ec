"""A check of the one kind of model form that a model's types cannot reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.apps import AppConfig, apps
from django.core import checks
from django.core.exceptions import ImproperlyConfigured

import eon
from eon_django._columns import columns
from eon_django._decls import model_record
from eon_django._uses import is_lasting, subclasses
from eon_django._wrapped import has_own_dump
from eon_django.forms import EonFormMixin
from eon_django.forms._declared_fields import is_typed_in


def check_model_forms(
    app_configs: Sequence[AppConfig] | None = None, **kwargs: Any
) -> list[checks.CheckMessage]:
    return [
        warning
        for cls in subclasses(forms.ModelForm)
        if is_lasting(cls) and not issubclass(cls, EonFormMixin)
        if app_configs is None or apps.get_containing_app_config(cls.__module__) in app_configs
        for warning in _check(cls)
    ]


def _check(cls: Any) -> Iterator[checks.CheckMessage]:
    model = cls._meta.model
    try:
        record = None if model is None else model_record(model)
    except (eon.DeclError, ImproperlyConfigured):
        return  # The model's own check reports it.
    for name, description in record.fields.items() if record else ():
        field, column = cls.declared_fields.get(name), columns(model)[name]
        if is_typed_in(field) and has_own_dump(description.target):
            usual = type(column).formfield(column)
            if usual is not None and type(usual).to_python is not type(field).to_python:
                yield checks.Warning(
                    f"{name} shows the stored value, and {description.type} will read what comes "
                    "back as a term, so an unchanged form may convert it again.",
                    f"Make {cls.__name__} inherit from EonModelForm, or do not declare {name}.",
                    f"{cls.__module__}.{cls.__qualname__}",
                    "eon.W005",
                )
