"""The ``EON`` setting, read at each use so that it follows ``override_settings``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

import eon

_LIMITS = {name.upper(): value for name, value in asdict(eon.Limits()).items()}

DEFAULTS: dict[str, Any] = {
    **_LIMITS,
    "MAX_FORM_INDEX": 10_000,
    "ADMIN_PERMISSION": None,
    "DRF_FORMATS": False,
}


def setting(name: str) -> Any:
    given = getattr(settings, "EON", {})
    if not isinstance(given, Mapping):
        raise ImproperlyConfigured("The EON setting must be a dict.")
    return given.get(name, DEFAULTS[name])


def limits() -> eon.Limits:
    try:
        return eon.Limits(**{name.lower(): setting(name) for name in _LIMITS})
    except ValueError as error:
        raise ImproperlyConfigured(f"In the EON setting: {error}") from None
