"""A callable default as migrations get it: the document that it gives."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.db.migrations.serializer import BaseSerializer, Serializer, serializer_factory


class DefaultDocument:
    """Is written into a migration as plain JSON data, which needs neither type nor callable.

    It equals whatever an earlier migration holds, since the callable may give another document
    each day.
    """

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    def __call__(self) -> Any:
        return self._make()

    def __eq__(self, other: object) -> bool:
        return True

    def __hash__(self) -> int:
        return 0


class _Serializer(BaseSerializer):
    def serialize(self) -> tuple[str, set[str]]:
        return serializer_factory(self.value()).serialize()


Serializer.register(DefaultDocument, _Serializer)
