"""The app that ties eon to Django."""

from django.apps import AppConfig
from django.core.signals import setting_changed
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _

from eon_django import _host

__all__ = ["EonConfig"]


class EonConfig(AppConfig):
    name = "eon_django"
    verbose_name = _("EON")

    def ready(self) -> None:
        _host.install()
        setting_changed.connect(_host.follow_settings)
        autodiscover_modules("eon_types")
