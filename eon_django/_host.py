"""Points eon's process-wide hooks at Django."""

from __future__ import annotations

from typing import Any

from django.apps import apps
from django.conf import settings
from django.db.models.manager import BaseManager
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import get_language, gettext

import eon
from eon_django._errors import rejections
from eon_django._relations import identify
from eon_django._settings import limits
from eon_django._timezones import storage_timezone


def install() -> None:
    eon.configure(
        limits=limits(),
        timezone=timezone.get_current_timezone,
        storage_timezone=storage_timezone,
        translate=gettext,
        language=get_language,
        rejections=rejections,
        unwrap=_unwrap,
        lazy_text=(Promise,),
        identify=identify,
        discover=discover_types,
        debug=lambda: settings.DEBUG,
    )


def discover_types() -> None:
    """Import each app's ``eon_types.py``, which may import models."""
    if apps.models_ready:
        autodiscover_modules("eon_types")


def follow_settings(setting: str, **kwargs: Any) -> None:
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
