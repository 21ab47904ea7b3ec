"""The app that ties eon to Django."""

from typing import Any

from django.apps import AppConfig
from django.core import checks
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _

from eon_django._imports import import_after

__all__ = ["EonConfig"]


class EonConfig(AppConfig):
    name = "eon_django"
    verbose_name = _("EON")

    def import_models(self) -> None:
        # Before any app's ready(): the admin's imports forms, which may ask for types by name.
        import_after("eon", "eon_django._host")
        super().import_models()

    def ready(self) -> None:
        autodiscover_modules("eon_types")
        checks.register(_run_checks, "eon")
        import_after("rest_framework.serializers", "eon_django._stock_serializers")
        import_after("drf_spectacular.openapi", "eon_django.rest._openapi")


def _run_checks(**kwargs: Any) -> list[checks.CheckMessage]:
    from eon_django.checks import CHECKS  # A server never runs them.

    return [message for check in CHECKS for message in check(**kwargs)]
