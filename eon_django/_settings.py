"""The ``EON`` setting, read at each use so that it follows ``override_settings``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

if TYPE_CHECKING:
    from eon import Limits


@cache
def defaults() -> dict[str, Any]:
    from eon import Limits  # Not needed at start-up.

    return {
        **{name.upper(): value for name, value in asdict(Limits()).items()},
        "MAX_FORM_INDEX": 10_000,
        "ADMIN_PERMISSION": None,
        "DRF_FORMATS": False,
    }


def setting(name: str) -> Any:
    given = getattr(settings, "EON", {})
    if not isinstance(given, Mapping):
        raise ImproperlyConfigured("The EON setting must be a dict.")
    return given.get(name, defaults()[name])


def limits() -> Limits:
    from eon import Limits

    try:
        return Limits(**{name: setting(name.upper()) for name in asdict(Limits())})
    except ValueError as error:
        raise ImproperlyConfigured(f"In the EON setting: {error}") from None
