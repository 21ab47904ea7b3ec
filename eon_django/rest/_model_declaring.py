"""How a model serializer's fields and its model's columns share the keys of one record."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from eon.adapters import Description
from eon_django._columns import columns, model_record
from eon_django._decls import Record
from eon_django.rest._fields.field import EonField
from eon_django.rest._serializers.options import Declared, source_of
from eon_django.rest._serializers.plan import FOREIGN, Entry


class ModelDeclared(Declared):
    """The decl is the model's. It knows columns by their own names, whatever a field is called."""

    def __init__(self, owner: Any) -> None:
        super().__init__(owner)
        self._model = getattr(self._meta, "model", None)

    def is_outdated(self) -> bool:
        """Return whether ``Meta.model`` has been set since, as a view for any model may do."""
        return self._model is not getattr(self._meta, "model", None)

    @cached_property
    def model_record(self) -> Record | None:
        model, name = self.owner.Meta.model, self.owner.__name__
        record, own = model_record(model), getattr(self.owner.Meta, "decl", None)
        if own is None:
            return record
        if record is not None:
            raise ImproperlyConfigured(
                f"{name} has Meta.decl, and {model.__name__} has eon_decl, which always holds. "
                "Declare what the serializer adds as fields."
            )
        record = Record(own, f"{name}.Meta.decl")
        if odd := [key for key in record.fields if key not in self._columns]:
            raise ImproperlyConfigured(
                f"{name}.Meta.decl has the key {odd[0]!r}, which names no column of "
                f"{model.__name__}. Declare it as a field."
            )
        return record

    @cached_property
    def description(self) -> Description | None:
        return self.model_record.description if self.model_record else None

    @property
    def _default_policy(self) -> str:
        return super()._default_policy if hasattr(self.owner.Meta, "decl") else "ignore"

    @cached_property
    def fields(self) -> dict[str, Any]:
        return dict(self.owner._declared_fields)

    @cached_property
    def _columns(self) -> dict[str, Any]:
        return columns(self.owner.Meta.model)

    @cached_property
    def decl_columns(self) -> set[str]:
        """The columns that the decl checks, or takes parameters from."""
        taken = self.description.takes_from(self._columns) if self.description else ()
        return {*self._types, *taken}

    def _wanted(self, fields: Mapping[str, Any]) -> list[str]:
        """Return the columns that get a key. For a declared type, a field hides its namesake."""
        wanted = set(self.decl_columns)
        for field in fields.values():
            if isinstance(field, EonField) and field._given.needs:
                wanted.update(field._given.takes_from(self._columns.keys() - fields.keys()))
        names = {self._columns[name].name for name in wanted}
        return [
            name for name, column in self._columns.items() if name in wanted or column.name in names
        ]

    def keys_for(self, fields: Mapping[str, Any]) -> dict[str, str]:
        wanted = self._wanted(fields)
        keys = {name: f"{name} (field)" if name in wanted else name for name in fields}
        free = set(wanted)
        # Of two fields for one column, it is the one that writes that speaks for it.
        for name in sorted(fields, key=lambda name: fields[name].read_only):
            source = source_of(name, fields[name])
            if len(source) == 1 and source[0] in free:
                keys[name] = source[0]
                free.remove(source[0])
        return keys

    def entries_for(self, fields: Mapping[str, Any]) -> tuple[Entry, ...]:
        keys, entries = self.keys_for(fields), {}
        for name, field in fields.items():
            entry = self.entry(name, field)._replace(key=keys[name])
            if entry.key in self._types:
                spec = entry.spec if isinstance(field, EonField) else self._types[entry.key]
                entry = entry._replace(spec=spec, guarded=True)
            entries[entry.key] = entry
        for name in self._wanted(fields):
            column = self._columns[name]
            other = column.attname if name == column.name else column.name
            if name in entries:
                continue
            if name in self._types:
                entries[name] = Entry(name, self._types[name], (name,), True)
            elif other in keys.values():
                entries[name] = Entry.alias(name, other, (name,))
            else:
                entries[name] = Entry(name, FOREIGN, (name,))
        for name, key in keys.items():
            if name not in entries:
                entries[name] = Entry.alias(name, key, entries[key].source)
        for name, field in self.fields.items():
            if name not in entries and name not in self._columns:
                entries[name] = self.entry(name, field)._replace(spec=FOREIGN, guarded=False)
        return tuple(entries.values())
