"""A serializer's ``.fields``, each of which is made only when it is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from rest_framework.utils.serializer_helpers import BindingDict

from eon_django.rest._serializers.prototypes import Prototypes

_revisions = count(1)


class LazyFields(BindingDict):
    """A field that nobody has been handed is as its class declares it, so code can stand in."""

    def __init__(
        self, serializer: Any, prototypes: Prototypes, given: Mapping[str, Any] | None = None
    ) -> None:
        """With ``given``, those are the fields, and none is left to be made."""
        self.serializer, self.prototypes = serializer, prototypes
        #: The fields in their order, with ``None`` for those that are not made yet.
        self.made: dict[str, Any] = dict.fromkeys(prototypes.fields) if given is None else {}
        #: The names of the fields that a project's code may have changed.
        self.handed: set[str] = set()
        #: Changes whenever a project's code may have changed a field.
        self.revision = 0
        #: Whether `made` itself was handed out, after which changes go unnoticed.
        self.is_exposed = False
        for name, field in (given or {}).items():
            self[name] = field
        for name in prototypes.custom if given is None else ():
            self.handed.add(name)
            self.get_own(name)

    def get_own(self, name: str) -> Any:
        """Return a field for our own use, which does not change it."""
        if (field := self.made[name]) is None:
            field = self.made[name] = self.prototypes.make(name)
            field.bind(field_name=name, parent=self.serializer)
        return field

    def peek(self, name: str) -> Any:
        """Return a field only to look at, which may not be bound; or ``None``."""
        field = self.made.get(name)
        return self.prototypes.fields[name] if field is None and name in self.made else field

    def __getitem__(self, key: str) -> Any:
        field = self.get_own(key)
        self.handed.add(key)
        self.revision = next(_revisions)
        return field

    def __setitem__(self, key: str, field: Any) -> None:
        self.made[key] = field
        self.handed.add(key)
        self.revision = next(_revisions)
        field.bind(field_name=key, parent=self.serializer)

    def __delitem__(self, key: str) -> None:
        del self.made[key]
        self.revision = next(_revisions)

    def __contains__(self, key: object) -> bool:
        return key in self.made

    def __iter__(self) -> Iterator[Any]:
        return iter(self.made)

    def __len__(self) -> int:
        return len(self.made)

    @property
    def fields(self) -> dict[str, Any]:
        self.fields = dict(self) if None in self.made.values() else self.made
        return self.made

    @fields.setter
    def fields(self, fields: dict[str, Any]) -> None:
        self.made, self.is_exposed, self.revision = fields, True, next(_revisions)

    def __reduce__(self) -> tuple[Any, ...]:
        return BindingDict, (None,), {"serializer": self.serializer, "fields": dict(self)}
