"""Noticing that what a serializer class was planned from has changed since."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from types import FunctionType
from typing import Any

from django.conf import settings
from django.core.signals import setting_changed
from django.dispatch import receiver
from django.utils.functional import cached_property
from rest_framework.settings import DEFAULTS, api_settings

_PACKAGES = ("eon_django", "rest_framework")
_FIELD_SETTINGS = ("DATE", "TIME", "COERCE_", "HTML_SELECT_", "URL_FIELD_NAME")
_read_settings = attrgetter(*(name for name in DEFAULTS if name.startswith(_FIELD_SETTINGS)))
#: Replaced whenever a setting is overridden.
_epoch = [object()]


@receiver(setting_changed)
def _start_epoch(**kwargs: Any) -> None:
    _epoch[0] = object()


class Snapshot:
    """Copies of some containers and of the settings. Comparing them all takes microseconds."""

    def __init__(self) -> None:
        self._live: list[Any] = []
        self._copies: list[Any] = []
        self._settings = _read_settings(api_settings), settings.USE_TZ
        self.add(_epoch)

    def is_current(self) -> bool:
        now = _read_settings(api_settings), settings.USE_TZ
        return self._live == self._copies and now == self._settings

    def add(self, container: Any) -> None:
        """Watch a list, a set or a dict, but not what is in it."""
        self._live.append(container)
        self._copies.append(container.copy())

    def add_nested(self, value: Any) -> None:
        """Watch all the lists, sets and dicts in a value."""
        if issubclass(type(value), list | set | dict):
            self.add(value)
        if issubclass(type(value), list | tuple | dict):
            for item in value.values() if isinstance(value, dict) else value:
                self.add_nested(item)


def is_ours_or_drfs(cls: type) -> bool:
    return cls.__module__.partition(".")[0] in _PACKAGES


def overrides(cls: type, names: frozenset[str]) -> bool:
    """Return whether a project's own code stands under one of these names, in any base class."""
    return not all(
        _is_stock(vars(base)[name])
        for base in cls.__mro__[:-1]
        for name in names & vars(base).keys()
    )


def _is_stock(attribute: Any) -> bool:
    function: Callable[..., Any] | None = attribute
    if isinstance(attribute, property):
        function = attribute.fget
    elif isinstance(attribute, cached_property):
        function = vars(attribute)["real_func"]
    if isinstance(function, FunctionType):
        # A wrapper takes on the module name of what it wraps, but not its globals.
        return function.__globals__.get("__name__", "").partition(".")[0] in _PACKAGES
    return attribute is None or isinstance(attribute, type | dict | str)
