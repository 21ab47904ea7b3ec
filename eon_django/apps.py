"""The app that ties eon to Django."""

from importlib import import_module
from importlib.util import find_spec

from django.apps import AppConfig
from django.core.signals import setting_changed
from django.utils.translation import gettext_lazy as _

from eon_django import _host

__all__ = ["EonConfig"]


class EonConfig(AppConfig):
    name = "eon_django"
    verbose_name = _("EON")

    def import_models(self) -> None:
        # Before any app's ready(): the admin's imports forms, which may ask for types by name.
        _host.install()
        super().import_models()

    def ready(self) -> None:
        setting_changed.connect(_host.follow_settings)
        _host.discover_types()
        import_module("eon_django.models._form_hooks").disconnect_unread()
        from eon_django import checks  # noqa: F401 - They register themselves.

        import_module("eon_django.rest")  # It tells stock model serializers of `EonJSONField`.
        if find_spec("drf_spectacular"):
            import_module("eon_django.rest._openapi")
