"""The ``eon_decl`` of a model or a form, as a record that is compiled once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import eon
from eon.adapters import Binding, Description, FieldCheck, describe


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

    def sources(self, key: str, outside: Collection[str]) -> list[str]:
        """Return the keys, and the names among those outside, that a key takes parameters from."""
        taken = self.description.takes_from(outside)
        if not isinstance(self.description.target, eon.Rec):
            taken = self.fields[key].takes_from(taken)
        return [*map(str, self.fields[key].depends_on), *taken]

    def start(
        self,
        key: str,
        outside: Collection[str],
        value_of: Callable[[str], Any],
        context: Mapping[str, Any],
        secret: Callable[[], Iterable[str]] = tuple,
    ) -> FieldCheck:
        """Return a check that is ready for one key, asking only for the values that it needs."""
        values = {name: value_of(name) for name in self.sources(key, outside)}
        siblings = {name: values.get(name) for name in self.description.takes_from(outside)}
        check = Binding(self.type, siblings=siblings, context=context, secret=secret).fields()
        for name in self.fields[key].depends_on:
            check.put(name, values[str(name)])
        return check

    def rule_issues(self, check: FieldCheck, lacking: Collection[str]) -> list[eon.Issue]:
        """Run the record's own rule, which has no verdict if it asks for a key that is lacking.

        A blank or left-out field may lack a value that the record requires.
        """
        try:
            check.finish()
        except eon.CheckError as error:
            excused = [(key,) for key in lacking if not self.fields[key].optional]
            return [
                issue
                for issue in error.issues
                if not (isinstance(issue.cause, KeyError) and issue.cause.args in excused)
            ]
        return []


def declared_record(cls: type) -> Record | None:
    """Return the record of a class's ``eon_decl``, which extends those of its parents.

    Raises `DeclError` for a decl that no siblings could make typable.
    """
    decls = []
    for base in cls.__mro__:
        if "eon_decl" in vars(base):
            if vars(base)["eon_decl"] is None:
                break
            decls.append(vars(base)["eon_decl"])
    if not decls:
        return None
    kept: tuple[list[Any], Record] | None = vars(cls).get("_eon_record")
    if kept is None or list(map(id, kept[0])) != list(map(id, decls)):
        kept = decls, Record(combined(decls), f"{cls.__name__}.eon_decl")
        cls._eon_record = kept  # type: ignore[attr-defined]
    return kept[1]


def _as_dict_if_anonymous(decl: Any) -> Any:
    if isinstance(decl, eon.Type) and decl.kind == "rec" and not isinstance(decl, eon.Rec):
        return {key: field.declared for key, field in describe(decl).fields.items()}
    return decl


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
    return type(parent.__name__, (parent,), {**body, "name": parent.name})(**target.args)
