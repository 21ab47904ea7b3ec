"""The rows that a `PrimaryKey` may name."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any
from uuid import UUID

from django.apps import apps
from django.core.exceptions import EmptyResultSet
from django.db import connections, models

import eon
from eon.adapters import ABSENT, Batch, plain_text

_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
_UNFIT_TEXT = re.compile("[\0\ud800-\udfff]")
_KEY_CLASSES = {
    models.IntegerField: int,
    models.UUIDField: UUID,
    models.CharField: str,
    models.TextField: str,
}


class Rows:
    """A queryset, a manager, a model or a model's label. Nothing that it finds is kept."""

    def __init__(self, given: Any) -> None:
        if isinstance(given, models.QuerySet):
            if given.query.is_sliced or given.query.combinator or given.query.values_select:
                raise ValueError("it must be a queryset of instances that can still be filtered.")
        elif isinstance(given, str):
            if given.count(".") != 1:
                raise ValueError('a model is named as in "shop.Product".')
        elif not isinstance(given, models.Manager | models.base.ModelBase):
            raise TypeError('it must be a queryset, a model, or a label such as "shop.Product".')
        self._given: Any = given

    @classmethod
    def of(cls, given: Any) -> Rows:
        return given if isinstance(given, Rows) else cls(given)

    @property
    def is_ready(self) -> bool:
        """Whether the model can be had: a label may name one that is still to be imported."""
        return not isinstance(self._given, str) or apps.models_ready

    @cached_property
    def model(self) -> type[models.Model]:
        model = self._given if isinstance(self._given, str | type) else self._given.model
        try:
            return apps.get_model(model) if isinstance(model, str) else model
        except LookupError as error:
            raise eon.DeclError(f"PrimaryKey({model!r}): {error}") from None

    def all(self) -> models.QuerySet[Any]:
        is_model = isinstance(self._given, str | type)
        return (self.model._default_manager if is_model else self._given).all()

    # Keys

    @cached_property
    def key_class(self) -> type:
        column: Any = self.model._meta.pk
        while column.is_relation:
            column = column.target_field
        for column_class, key_class in _KEY_CLASSES.items():
            if isinstance(column, column_class):
                return key_class
        raise eon.DeclError(
            f"PrimaryKey({self!r}): the key must be an integer, a UUID or text, and is a "
            f"{type(column).__name__}. Use a Choice of the queryset's values."
        )

    def key(self, term: Any) -> Any:
        """Return the key that a term spells, or `ABSENT`."""
        term = term.pk if isinstance(term, self.model) else term
        if isinstance(term, str) and self.key_class is str:
            return str(term) if term and not _UNFIT_TEXT.search(term) else ABSENT
        if self.key_class is UUID:
            try:
                return UUID(plain_text(term)) if isinstance(term, str) else _only(UUID, term)
            except ValueError:
                return ABSENT
        if isinstance(term, str) and _INTEGER.fullmatch(plain_text(term)):
            term = int(plain_text(term))
        is_key = self.key_class is int and type(term) is int and -(2**63) <= term < 2**63
        return term if is_key else ABSENT

    # Queries

    def identity(self, batch: Batch) -> Hashable:
        """Return what querysets that are written alike share, so that one query serves them."""
        if self not in batch.known:
            rows = self.all()
            try:
                sql = rows.query.get_compiler(rows.db).as_sql()
            except EmptyResultSet:
                sql = None
            batch.known[self] = rows.db, self.model, repr(sql)
        identity: Hashable = batch.known[self]
        return identity

    def existing(self, keys: Iterable[Any]) -> set[Any]:
        return {key for part in self._with(keys) for key in part.values_list("pk", flat=True)}

    def labels(self, keys: Iterable[Any]) -> dict[Any, str]:
        return {row.pk: str(row) for part in self._with(keys) for row in part}

    def _with(self, keys: Iterable[Any]) -> Iterator[models.QuerySet[Any]]:
        rows, rest = self.all(), iter(keys)
        rows = rows if rows.query.distinct_fields else rows.order_by()
        limit = connections[rows.db].features.max_query_params
        while part := list(islice(rest, limit // 2 if limit else 10_000)):
            yield rows.filter(pk__in=part)

    def ordered(self) -> models.QuerySet[Any]:
        rows = self.all()
        return rows if rows.ordered else rows.order_by("pk")

    def search(self, text: str, fields: Sequence[str], limit: int) -> list[models.Model]:
        """Return the row whose key is the text, and those that have each of its words.

        Without ``fields``, words are looked for in the labels, which is all that a page shows.
        """
        if _UNFIT_TEXT.search(text):
            return []
        rows, words, key = self.ordered(), text.split()[:10], self.key(text.strip())
        exact = [] if key is ABSENT else list(rows.filter(pk=key)[:1])
        found: Iterable[models.Model]
        if fields:
            for word in words:
                lookups = [(f"{name}__icontains", word) for name in fields]
                matching = self.model._base_manager.filter(models.Q(*lookups, _connector="OR"))
                rows = rows.filter(pk__in=matching.values("pk"))
            found = rows[:limit]
        else:
            every = rows.iterator(chunk_size=500)
            found = (row for row in every if _has_words(str(row), words))
        return list(dict.fromkeys([*exact, *islice(found, limit)]))[:limit]

    # As an argument

    def _label(self) -> str:
        return self._given if isinstance(self._given, str) else self.model._meta.label

    def _as_argument(self) -> str:
        if not isinstance(self._given, str | type):
            raise TypeError("it holds a queryset")
        return self._label()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rows):
            return NotImplemented
        are_models = all(isinstance(each._given, str | type) for each in (self, other))
        return self._label() == other._label() if are_models else self._given is other._given

    def __hash__(self) -> int:
        return hash(self._label())

    def __repr__(self) -> str:
        is_model = isinstance(self._given, str | type)
        return repr(self._label()) if is_model else f"<queryset of {self._label()}>"


def _only(cls: type, term: Any) -> Any:
    return term if isinstance(term, cls) else ABSENT


def _has_words(label: str, words: Iterable[str]) -> bool:
    return all(word.casefold() in label.casefold() for word in words)
