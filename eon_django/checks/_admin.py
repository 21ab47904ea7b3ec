"""A check of the one way in which the admin would show passwords by itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from django.apps import AppConfig, apps
from django.core import checks
from django.core.exceptions import FieldDoesNotExist, ImproperlyConfigured

import eon
from eon_django._decls import password_columns


def check_list_filters(
    app_configs: Sequence[AppConfig] | None = None, **kwargs: Any
) -> list[checks.CheckMessage]:
    if not apps.is_installed("django.contrib.admin"):
        return []
    from django.contrib.admin.sites import all_sites

    return [
        checks.Warning(
            f"list_filter would show the passwords in {name}.",
            f"Remove it, or write ({name!r}, admin.EmptyFieldListFilter).",
            f"{type(admin).__module__}.{type(admin).__qualname__}",
            "eon.W020",
        )
        for site in all_sites
        for model, admin in site._registry.items()
        if app_configs is None or model._meta.app_config in app_configs
        for name in _listed_passwords(model, admin.list_filter)
    ]


def _listed_passwords(model: Any, filters: Any) -> Iterator[str]:
    from django.contrib.admin import EmptyFieldListFilter
    from django.contrib.admin.utils import NotRelationField, get_fields_from_path

    for each in filters if isinstance(filters, list | tuple) else ():
        name, *chosen = each if each and isinstance(each, list | tuple) else [each]
        if not isinstance(name, str) or EmptyFieldListFilter in chosen:
            continue
        try:
            column = get_fields_from_path(model, name)[-1]
            secrets = list(password_columns(column.model, related=False))
        except (FieldDoesNotExist, NotRelationField, eon.DeclError, ImproperlyConfigured):
            continue  # Another check reports it.
        if any(secret.partition(".")[0] == column.name for secret in secrets):
            yield name
