"""Points eon's process-wide hooks at Django, as soon as eon is imported.

That may be in the middle of the import of any module here that needs eon, so this needs none.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.files import File
from django.core.signals import setting_changed
from django.db.models import Model
from django.db.models.manager import BaseManager
from django.dispatch import receiver
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import get_language, gettext

import eon
from eon_django._settings import limits
from eon_django._timezones import storage_timezone


def _install() -> None:
    eon.configure(
        limits=limits(),
        timezone=timezone.get_current_timezone,
        storage_timezone=storage_timezone,
        translate=gettext,
        language=get_language,
        rejections=_rejections,
        unwrap=_unwrap,
        lazy_text=(Promise,),
        identify=_identify,
        built_ins=lambda: import_module("eon_django.types"),
        discover=_discover_types,
        debug=lambda: settings.DEBUG,
    )


def _discover_types() -> None:
    """Import each app's ``eon_types.py``, which may import models."""
    if apps.models_ready:
        autodiscover_modules("eon_types")


@receiver(setting_changed)
def _follow_settings(setting: str, **kwargs: Any) -> None:
    if setting == "EON":
        eon.configure(limits=limits())


def _unwrap(attribute: Any) -> Any:
    """Return the rows of a related manager, or the result of a method that takes no arguments."""
    from rest_framework.fields import is_simple_callable  # DRF reads the settings on import.

    if isinstance(attribute, BaseManager):
        return attribute.all()
    # As in templates, a key named "delete" must not delete the row.
    if is_simple_callable(attribute) and not getattr(attribute, "alters_data", False):
        return _unwrap(attribute())
    return attribute


def _identify(value: Any) -> Any:
    """Return a row's key. An unsaved row, like a file that was just uploaded, equals no other."""
    if isinstance(value, Model):
        return object() if value._state.adding or value.pk is None else value.pk
    is_upload = isinstance(value, File) and not getattr(value, "_committed", False)
    return object() if is_upload else value


def _rejections(error: Exception) -> list[eon.Invalid]:
    from eon_django._errors import rejections

    return rejections(error)


_install()
