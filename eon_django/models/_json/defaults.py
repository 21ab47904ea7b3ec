"""Defaults as JSON data: a column's in migrations, and a key's in an old document."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.db.migrations.serializer import BaseSerializer, Serializer, serializer_factory

from eon_django._columns import same_json
from eon_django.models._json.places import Place


def with_defaults(stored: Any, dumped: Any, place: Place) -> Any:
    """Return a stored document with the defaults that loading added, which its dump has."""
    if same_json(stored, dumped):
        return stored
    if isinstance(stored, dict) and isinstance(dumped, dict):
        filled = dict(stored)
        for key, item in dumped.items():
            if key in stored:
                filled[key] = with_defaults(stored[key], item, place.child(key))
            elif place.child(key).may_have_default:
                filled[key] = item
        return dumped if same_json(filled, dumped) else filled  # It has the keys in order.
    if isinstance(stored, list) and isinstance(dumped, list) and len(stored) == len(dumped):
        pairs = enumerate(zip(stored, dumped, strict=True))
        return [with_defaults(old, new, place.child(index)) for index, (old, new) in pairs]
    return stored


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
