"""The app that ties eon to Django."""

from importlib import import_module
from typing import Any

from django.apps import AppConfig
from django.core import checks
from django.core.signals import setting_changed
from django.utils.translation import gettext_lazy as _

from eon_django import _host
from eon_django._imports import import_after

__all__ = ["EonConfig"]


class EonConfig(AppConfig):
    name = "eon_django"
    verbose_name = _("EON")

    def import_models(self) -> None:
        # Before any app's ready(): the admin's imports forms, which may ask for types by name.
        _host.install()
        import_module("eon_django.types")
        super().import_models()

    def ready(self) -> None:
        setting_changed.connect(_host.follow_settings)
        _host.discover_types()
        import_module("eon_django.models._form_hooks").disconnect_unread()
        checks.register(_run_checks, "eon")
        import_after("rest_framework.serializers", "eon_django._stock_serializers")
        import_after("drf_spectacular.openapi", "eon_django.rest._openapi")


def _run_checks(**kwargs: Any) -> list[checks.CheckMessage]:
    from eon_django.checks import CHECKS  # A server never runs them.

    return [message for check in CHECKS for message in check(**kwargs)]
