"""The fields of a ``Rec[Data]``: the keys of ``Data``, with the specs that ``fields`` gives."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, get_origin

from eon._annotations import annotated_fields, own_specs
from eon._errors import DeclError
from eon._hints import Hint, evaluate, is_typed_dict, key_hints, parse
from eon._specs import as_decl, as_fields
from eon._suggestions import nearest


class AllFields:
    """Makes ``fields`` give the annotated keys too, for a decl that is built from it."""

    def __init__(self, written: Any) -> None:
        self.written = written

    def __get__(self, instance: Any, owner: Any) -> dict[Any, Any]:
        return dict(owner._static_fields())


def written_fields(cls: type) -> dict[Any, Any]:
    """Return the ``fields`` in a class's own body."""
    fields = vars(cls).get("fields", {})
    written = fields.written if isinstance(fields, AllFields) else fields
    return as_decl(written, f"{cls.__name__}.fields")


def typed_fields(cls: type, *, has_decl: bool) -> dict[Any, Any]:
    """Return the fields of a `Rec` and its parents. The class nearest to it has the last word."""
    hints: dict[str, Hint] = {}
    given: dict[Any, Any] = {}
    annotations: Mapping[str, Any] = {}
    data = None
    for base in reversed(cls.__mro__):
        if vars(base).get("_data_annotation") is not None:
            data = _data(base, has_decl=has_decl)
            if is_typed_dict(data):
                hints |= key_hints(data)
                before, annotations = annotations, (get_origin(data) or data).__annotations__
                for key, annotation in annotations.items():
                    if annotation != before.get(key) and _has_spec(hints[key]):
                        given.pop(key, None)
        given |= written_fields(base)
    others = {key: spec for key, spec in given.items() if key not in hints}
    if others and is_typed_dict(data):
        key, name = next(iter(others)), getattr(data, "__name__", data)
        near = nearest(str(key), hints)
        mend = f"Did you mean {near!r}?" if near else f"Annotate it in {name}."
        raise DeclError(f"{cls.__name__}.fields has the key {key!r}, which {name} lacks. {mend}")
    return annotated_fields(hints, cls.__name__, as_fields(given, cls.__name__)) | others


def _data(cls: Any, *, has_decl: bool) -> Any:
    try:
        hint = parse(evaluate(cls._data_annotation, cls))
    except DeclError as error:
        raise DeclError(f"{cls.__name__}: {error}") from error.__cause__
    if not (has_decl or is_typed_dict(hint.bare) or hint.origin in (dict, Mapping, Any)):
        raise DeclError(
            f"{cls.__name__} is a Rec[{hint}], which gives it no fields. Name one TypedDict there, "
            "or choose among several in decl()."
        )
    return hint.bare


def _has_spec(hint: Hint) -> bool:
    return any(map(own_specs, hint.walk()))
