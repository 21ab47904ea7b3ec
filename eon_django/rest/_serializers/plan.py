"""A serializer's fields, its decl and its model's columns, as the keys of one plan."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from django.db.models import DurationField
from rest_framework.serializers import BaseSerializer, SerializerMethodField

import eon
from eon.adapters import ABSENT, Decl, Description, Plan, Rules
from eon_django._columns import columns
from eon_django._decls import Record, model_decls
from eon_django._relations import Relation
from eon_django._stored import get_attribute
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._instance import UNKNOWN
from eon_django.rest._serializers.options import Options
from eon_django.rest._serializers.rules import bind_rules, relation_keys

#: The key of a decl without fixed fields, which takes the input that no field is for.
REST = ""


class FieldInfo(NamedTuple):
    """All that a plan depends on in a field."""

    name: str
    #: The attributes that lead from the instance to what is stored.
    source: tuple[str, ...]
    type: eon.Type[Any] | None = None
    read_only: bool = False
    #: Whether the serializer lacks the field. Its key still supplies what is stored.
    is_removed: bool = False
    #: Whether its type is that of its column.
    is_column: bool = False
    #: The serializer's method that gives its value, for a `SerializerMethodField`.
    method: str | None = None
    #: Set where an equal type would not do in its place, so that the plan is not shared.
    identity: int | None = None
    #: Its ``field_name``, if that was changed after it was bound.
    alias: str | None = None

    @classmethod
    def of(cls, owner: Any, name: str, field: Any) -> FieldInfo:
        source = getattr(field, "source_attrs", None)
        if source is None:
            source = () if field.source == "*" else (field.source or name).split(".")
        source, alias = tuple(source), None if field.field_name == name else field.field_name
        if isinstance(field, SerializerMethodField):
            method = field.method_name or f"get_{name}"
            return cls(name, source, read_only=True, method=method, alias=alias)
        if not isinstance(field, EonField):
            return cls._make((name, source, None, field.read_only, False, False, None, None, alias))
        try:
            spec, _description, identity = field._variant
        except eon.DeclError as error:
            raise eon.DeclError(f"{owner.__name__}.{name}: {error}") from None
        is_column = isinstance(field, ColumnField)
        return cls(name, source, spec, field.read_only, False, is_column, None, identity, alias)

    def shown(self, serializer: Any, instance: Any) -> Any:
        """Return what output finds for this field, or `ABSENT`."""
        if self.method is None:
            return get_attribute(instance, self.source, call=True)
        is_known = instance is not None and instance is not UNKNOWN
        return getattr(serializer, self.method)(instance) if is_known else ABSENT


def plan_for(options: Options, fields: Mapping[str, Any]) -> SerializerPlan:
    """Return the plan for a class with these fields. Serializers that are alike share one."""
    owner = options.owner
    return plan_of(options, tuple([FieldInfo.of(owner, *each) for each in fields.items()]))


@lru_cache(maxsize=512)
def plan_of(options: Options, infos: tuple[FieldInfo, ...]) -> SerializerPlan:
    record = options.model_record
    try:
        return SerializerPlan(options, record, infos)
    except eon.DeclError as error:
        raise eon.DeclError(f"{options.owner.__name__}: {error}") from None


class SerializerPlan(Plan):
    """A field's key is the column that it sets, whatever the field is called; else its name."""

    def __init__(
        self, options: Options, record: Record | None, present: tuple[FieldInfo, ...]
    ) -> None:
        self.options = options
        self.columns = {} if options.model is None else columns(options.model)
        infos = {info.name: info for info in present}
        for name, field in {**options.declared, **options.fields}.items():
            if name not in infos and name not in self.columns:
                info = FieldInfo.of(options.owner, name, field)._replace(is_removed=True)
                infos[name] = info._replace(type=None) if options.model else info
        #: The key of each field.
        self.keys = self._keys(infos)
        #: By key, the fields, and in place of one that it lacks, each key of the decl.
        self.infos = {self.keys[name]: info for name, info in infos.items()}
        decl = {} if options.model else options.types
        self.infos |= {k: FieldInfo(k, (k,), is_removed=True) for k in decl if k not in infos}
        names = {name: name for name in (*self.columns, *decl)} | self.keys
        replaced = {
            key: info.type
            for key, info in self.infos.items()
            if (key in decl and key in infos) or (info.is_column and key in self.columns)
        }
        own = [info for key, info in self.infos.items() if info.type and key not in replaced]
        read_only = [info.name for info in own if info.read_only]
        decls = [Decl({info.name: info.type for info in own}, names, read_only=read_only)]
        if options.model is not None:
            decls += model_decls(options.model, record, replaced)
        elif options.is_dynamic:
            decls.append(Decl({REST: options.decl}, names))
        elif options.decl is not None:
            decls.append(Decl(options.decl, names, replaced))
        super().__init__(decls)
        self.keys |= {info.alias: self.keys[info.name] for info in present if info.alias}
        #: The keys of the writable fields, in their order.
        self.writable = dict.fromkeys(
            key for key, info in self.infos.items() if not (info.read_only or info.is_removed)
        )
        self._walked = {key for key in self.infos if self._is_walked(key)}

    def _is_walked(self, key: str) -> bool:
        source = self.infos[key].source
        column = self.columns.get(source[0]) if len(source) == 1 else None
        is_special = column is not None and (key != source[0] or isinstance(column, DurationField))
        return is_special or bool(self.describe(key))

    def description(self, key: str) -> Description | None:
        """Return a key's last type. A column's field may take null where the model's does not."""
        record = self.options.model_record
        return (record and record.fields.get(key)) or next(reversed(self.describe(key)), None)

    def is_plain(self, key: str, field: Any) -> bool:
        """Return whether DRF's own steps are all that there is to a field's input."""
        return not (
            key in self._walked
            or isinstance(field, EonField | BaseSerializer)
            or hasattr(field, "child")
        )

    @cached_property
    def relations(self) -> dict[str, Relation]:
        return relation_keys(self)

    @cached_property
    def rules(self) -> Rules:
        """The rules of the serializer, its decl and its model. It is false if there are none."""
        return bind_rules(self, self.options.declared)

    @cached_property
    def has_rules_on_added_fields(self) -> bool:
        """Whether a rule reads a field that only an instance of the serializer can describe."""
        others = self.rules.keys.intersection(self.infos).difference(self.columns, self.relations)
        declared = self.options.declared
        return any(not (self.describe(key) or self.infos[key].name in declared) for key in others)

    @cached_property
    def read(self) -> dict[Any, set[tuple[str, ...]]]:
        """As `taken`, with what the rules read."""
        read = {key: set(paths) for key, paths in self.taken.items()}
        for way in (way for rule in self.rules.all for way in rule.ways):
            read.setdefault(way.key, set()).add(way.rest)
        return read

    def _keys(self, infos: Mapping[str, FieldInfo]) -> dict[str, str]:
        keys = {name: f"{name} (field)" if name in self.columns else name for name in infos}
        free = set(self.columns)
        # Of two fields for one column, it is the one that writes that speaks for it.
        for info in sorted(infos.values(), key=lambda info: info.read_only):
            if len(info.source) == 1 and info.source[0] in free and not info.is_removed:
                keys[info.name] = info.source[0]
                free.remove(info.source[0])
        return keys

    def info(self, key: str) -> FieldInfo:
        """Return a key's field. A column that has none is as one that was removed."""
        return self.infos.get(key) or FieldInfo(key, (key,), is_removed=True)
