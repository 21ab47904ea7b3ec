"""The shortcut for a model's decl, which spares ``full_clean()`` and forms the walk.

It knows only plain columns whose types have shortcuts, and only says that a value is valid.
Whatever it is not sure of goes to the walk.
"""

from __future__ import annotations

from enum import Enum
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models.query_utils import DeferredAttribute
from django.utils.functional import cached_property

from eon.adapters import ABSENT, Code, Description, Plan, Rules, compile_shortcut
from eon_django._columns import DocumentColumn, columns
from eon_django._decls import NO_RECORD, model_plan, model_record
from eon_django._submit import SUBMIT

_PLAIN_COLUMNS = frozenset(
    {
        models.BigIntegerField,
        models.BooleanField,
        models.CharField,
        models.DateField,
        models.DateTimeField,
        models.DecimalField,
        models.EmailField,
        models.FloatField,
        models.IntegerField,
        models.PositiveBigIntegerField,
        models.PositiveIntegerField,
        models.PositiveSmallIntegerField,
        models.SlugField,
        models.SmallIntegerField,
        models.TextField,
        models.TimeField,
        models.URLField,
        models.UUIDField,
    }
)


class RowShortcut:
    def __init__(self, model: type[models.Model]) -> None:
        # What to look at again, to notice a decl or a column that is added later.
        namespaces = [vars(base) for base in model.__mro__ if not _is_common(base)]
        self._decls = [(each, each.get("eon_decl")) for each in namespaces]
        self._options = model._meta
        self._fields = model._meta.concrete_fields
        self._model, self.record = model, model_record(model)
        self.typed = self.record.fields if self.record else {}
        self.has_documents = any(isinstance(each, DocumentColumn) for each in self._fields)

    def is_current(self) -> bool:
        for namespace, decl in self._decls:
            if namespace.get("eon_decl") is not decl:
                return False
        return self._fields is self._options.concrete_fields

    @cached_property
    def _plan(self) -> Plan:
        return model_plan(self._model, self.record or NO_RECORD)

    @cached_property
    def sources(self) -> dict[str, set[str]]:
        """By typed column that takes parameters, the columns that it takes them from."""
        return {key: found for key in self.typed if (found := self._plan.sources(key))}

    @cached_property
    def readers(self) -> dict[str, Any]:
        """By column, the function that reads a term among the values of its siblings, if any."""
        return {key: self._compile(key, reads=True) for key in self.typed}

    def _compile(self, key: str, *, reads: bool) -> Any:
        read = (columns(self._model)[each] for each in (key, *self.sources.get(key, ())))
        is_plain = all(_is_plain(self._model, column) for column in read)
        return compile_shortcut(self._plan, key, reads=reads) if is_plain else None

    @cached_property
    def _tests(self) -> list[tuple[str, Any, Any]] | None:
        has_rules = Rules(self._plan) or Code(self._plan, "", "").needs_walk()
        if has_rules or _may_change_columns(self._model):
            return None
        named = columns(self._model)
        tests = {key: self._compile(key, reads=False) for key in self.typed}
        if not all(tests.values()):
            return None
        return [
            (key, tests[key], _valid_blank(named[key], each)) for key, each in self.typed.items()
        ]

    @cached_property
    def _has_moments(self) -> bool:
        return any(type(columns(self._model)[key]) is models.DateTimeField for key in self.typed)

    def holds(self, instance: models.Model) -> bool:
        """Return whether a row's attributes are surely valid, and in need of no conversion."""
        if self.record is None and not self.has_documents:
            return True
        if self._tests is None or (self._has_moments and not settings.USE_TZ):
            return False
        row = instance.__dict__
        # A column that a form leaves out may be converted anew, under the parameters it sends.
        submit = row.get(SUBMIT)
        if submit is not None and (submit.failed or self.sources.keys() - submit.checked.keys()):
            return False
        for key, test, blank in self._tests:
            attribute = row.get(key, ABSENT)
            if test(attribute, row) is ABSENT:
                if attribute is not blank or blank is ABSENT:
                    return False
            elif isinstance(attribute, Enum):  # Its column is to hold its value.
                return False
        return True


def _is_common(base: type) -> bool:
    """Return whether every model with the mixin has this base."""
    return base in models.Model.__mro__ or base.__module__ == "eon_django.models"


def row_shortcut(model: type[models.Model]) -> RowShortcut:
    shortcut: RowShortcut | None = model.__dict__.get("_eon_shortcut")
    if shortcut is None or not shortcut.is_current():
        shortcut = model._eon_shortcut = RowShortcut(model)  # type: ignore[attr-defined]
    return shortcut


def _may_change_columns(model: type[models.Model]) -> bool:
    """Return whether a ``clean_fields()`` stands between the mixin's and Django's."""
    overriding = [base for base in model.__mro__ if "clean_fields" in vars(base)]
    return overriding[-2:][0].__module__ != "eon_django.models"


def _is_plain(model: type[models.Model], column: Any) -> bool:
    """Return whether a column's attribute is its value, and stays so when Django cleans it."""
    return type(column) in _PLAIN_COLUMNS and type(getattr(model, column.name)) is DeferredAttribute


def _valid_blank(column: Any, description: Description) -> Any:
    """Return the empty attribute for which no type runs, or `ABSENT` if there is none."""
    if not column.blank or description.default is not ABSENT:
        return ABSENT
    if description.empty_term is not ABSENT:
        return ABSENT
    return None if column.null else "" if column.empty_strings_allowed else ABSENT
