"""The ``eon_decl`` of a model or a form, as a record that is compiled once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import takewhile
from types import new_class
from typing import Any, get_origin

from django.core.exceptions import ImproperlyConfigured
from django.db import models

import eon
from eon.adapters import Decl, Description, Plan, describe
from eon_django._columns import DocumentColumn, columns
from eon_django._secrets import password_names


def has_fixed_fields(description: Description) -> bool:
    return description.shape == "record" and not description.dynamic


class Record:
    """A record with fixed fields, among ordinary fields that can supply its parameters."""

    def __init__(self, spec: Any, owner: str) -> None:
        self.type: eon.Type[Any] = eon.as_type(spec)
        self.description = describe(self.type)
        if not has_fixed_fields(self.description):
            raise eon.DeclError(
                f"{owner} must be a dict of types or a Rec with `fields`, not {self.type}."
            )
        self.fields: Mapping[str, Description] = self.description.fields


#: The record of a class that has no decl.
NO_RECORD = Record({}, "")


def inherited_decls(cls: type) -> list[Any]:
    """Return each ``eon_decl`` among a class's bases, nearest first, up to one that is ``None``."""
    decls = [base.__dict__["eon_decl"] for base in cls.__mro__ if "eon_decl" in base.__dict__]
    return list(takewhile(lambda decl: decl is not None, decls))


def declared_record(cls: type) -> Record | None:
    """Return the record of a class's ``eon_decl``, which extends those of its parents.

    Raises `DeclError` for a decl that no siblings could make typable.
    """
    if getattr(cls, "eon_decl", None) is None or not (decls := inherited_decls(cls)):
        return None
    kept: tuple[list[Any], Record] | None = vars(cls).get("_eon_record")
    #: By column, the one that a library has copied it from, and whose type it gets.
    copies: Mapping[str, str] | None = getattr(cls, "_eon_copies", None)
    if kept is None or list(map(id, kept[0])) != list(map(id, [*decls, copies])):
        record = Record(combined(decls), owner := f"{cls.__name__}.eon_decl")
        fields = record.fields
        if copied := {k: fields[v].declared for k, v in (copies or {}).items() if v in fields}:
            record = Record(combined([*decls, copied]), owner)
        kept = [*decls, copies], record
        cls._eon_record = kept  # type: ignore[attr-defined]
    return kept[1]


def _as_dict_if_anonymous(decl: Any) -> Any:
    if isinstance(get_origin(decl) or decl, type):  # It may be a TypedDict.
        decl = eon.as_type(decl)
    if isinstance(decl, eon.Type) and decl.kind == "rec" and not isinstance(decl, eon.Rec):
        return {key: field.declared for key, field in describe(decl).fields.items()}
    return decl


def dropped_recs(decls: Iterable[Any]) -> Iterator[tuple[str, str]]:
    """Yield the name of the Rec that `combined` keeps, with that of each one that it loses."""
    specs = (decl for decl in decls if not isinstance(decl, Mapping | list))
    targets = (describe(spec).target for spec in specs)
    recs = [type(target) for target in targets if isinstance(target, eon.Rec)]
    for lost in recs[1:]:
        if not issubclass(recs[0], lost):
            yield recs[0].__name__, lost.__name__


def combined(decls: Iterable[Any]) -> Any:
    """Return one spec for several decls, of which earlier ones win. Only the first Rec counts."""
    fields: dict[str, Any] = {}
    rec = None
    for decl in map(_as_dict_if_anonymous, decls):
        if isinstance(decl, Mapping | list):
            taken = describe(rec).fields if rec is not None else ()
            fields = {k: v for k, v in eon.new(decl).items() if k not in taken} | fields
        elif rec is None:
            rec = decl
    if rec is None or not fields:
        return fields if rec is None else rec
    target = describe(rec).target
    if not isinstance(target, eon.Rec):
        raise eon.DeclError(f"A dict of types can extend a dict or a Rec, but not {target}.")
    parent = type(target)
    body = {"fields": fields, "__doc__": parent.__doc__, "__module__": parent.__module__}
    # Its values are no longer those of the parent's TypedDict, if that has one.
    bases = (parent, eon.Rec[dict[str, Any]])
    extended = new_class(
        parent.__name__, bases, exec_body=lambda ns: ns.update(body, name=parent.name)
    )
    messages = {"messages": target._overrides} if target._overrides else {}
    return extended(**target.args, **messages)


def model_record(model: type[models.Model]) -> Record | None:
    """Return the record of a model's ``eon_decl``, all of whose keys are names of columns."""
    record = declared_record(model)
    if record is not None:
        named = columns(model)
        for key in record.fields:
            if key not in named or named[key].name != key:
                names = [field.name for field in model._meta.concrete_fields]
                raise ImproperlyConfigured(
                    f"{model.__name__}.eon_decl has the key {key!r}, which names no column. "
                    f"The columns are: {', '.join(names)}."
                )
    return record


def password_columns(model: type[models.Model], *, related: bool = True) -> Iterator[str]:
    """Yield the dotted names of the passwords in a row, and in the rows that it refers to."""
    record = declared_record(model)
    for name, column in columns(model).items():
        if record and name in record.fields:
            yield from password_names(name, record.fields[name])
        if isinstance(column, DocumentColumn):
            yield from password_names(name, describe(column.type))
        elif related and name != column.attname and isinstance(column.related_model, type):
            inner = password_columns(column.related_model, related=False)
            yield from (f"{name}.{each}" for each in inner)


def model_decls(
    model: type[models.Model],
    record: Record | None,
    replaced: Mapping[str, eon.Type[Any] | None] | None = None,
    *,
    deferred: bool = False,
) -> list[Decl]:
    """Return a model's part of a plan: its record, and the types of its other JSON columns."""
    named, typed, decls = columns(model), record.fields if record else {}, []
    replaced = replaced or {}
    for name, column in named.items():
        if isinstance(column, DocumentColumn) and name not in typed:
            decls.append(Decl({name: replaced.get(name, column.type)}, {}, read_only=[name]))
    if record is not None:
        names = {name: name for name in named}
        own = {name: each for name, each in replaced.items() if name in typed}
        decls.append(Decl(record.type, names, own, deferred=deferred))
    return decls


@lru_cache(maxsize=512)
def model_plan(model: type[models.Model], record: Record) -> Plan:
    try:
        return Plan(model_decls(model, record))
    except eon.DeclError as error:
        raise eon.DeclError(f"{model.__name__}.eon_decl: {error}") from None
