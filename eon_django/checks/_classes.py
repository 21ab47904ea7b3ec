"""The classes that a check looks at, and how its messages name them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django import forms
from django.apps import AppConfig, apps
from django.db import models
from rest_framework.serializers import Serializer

from eon_django._uses import import_views, is_lasting, subclasses

Apps = Sequence[AppConfig] | None


def is_in(app_configs: Apps, owner: Any) -> bool:
    return app_configs is None or apps.get_containing_app_config(owner.__module__) in app_configs


def project_classes(app_configs: Apps) -> list[Any]:
    """Return the models, and the forms and serializers that a module holds."""
    import_views()
    others = filter(is_lasting, (*subclasses(forms.BaseForm), *subclasses(Serializer)))
    return [cls for cls in (*apps.get_models(), *others) if is_in(app_configs, cls)]


def label(cls: Any) -> Any:
    """Return the ``obj`` of a message about a class. Django spells a model itself."""
    is_model = isinstance(cls, type) and issubclass(cls, models.Model)
    return cls if is_model else f"{cls.__module__}.{cls.__qualname__}"


def meta_option(cls: Any, name: str) -> Any:
    return getattr(getattr(cls, "Meta", None), name, None)


def model_of(cls: Any) -> Any:
    """Return a model itself, or that of a form or a serializer if it has one."""
    found = (cls, meta_option(cls, "model"))
    return next((c for c in found if isinstance(c, type) and issubclass(c, models.Model)), None)
