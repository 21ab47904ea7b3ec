"""A model's ``eon_rules``: the names that they can see, and what its columns say of each."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.choices import CallableChoiceIterator

import eon
from eon.adapters import Facts, RuleList, Rules, declared_rules
from eon.rules import Rule
from eon_django._columns import columns, to_column
from eon_django._decls import NO_RECORD, Record, model_plan, model_record
from eon_django._relations import relations
from eon_django._timezones import from_django

PK = "pk"


def class_rules(cls: type) -> tuple[Rule, ...]:
    """Return the ``eon_rules`` of a model or a form, which extend those of its parents."""
    return declared_rules(cls, "eon_rules", is_reserved=True)


def meta_rules(cls: type) -> tuple[Rule, ...]:
    """Return ``Meta.rules``. A parent's hold even if its ``Meta`` is not inherited from."""
    rules: list[Rule] = []
    for meta in (vars(base)["Meta"] for base in cls.__mro__ if "Meta" in vars(base)):
        if isinstance(meta, type):
            rules[:0] = declared_rules(meta, "rules")
            if any(vars(each).get("rules", ()) is None for each in meta.__mro__):
                break
    return tuple(dict.fromkeys(rules))


def model_names(model: type[models.Model]) -> dict[str, str]:
    return {name: name for name in (*columns(model), *relations(model), PK)}


def model_rules(model: type[models.Model]) -> Rules:
    """Return all that ``full_clean()`` runs. Raises `DeclError`, and needs all models loaded."""
    return bound_rules(model, model_record(model) or NO_RECORD, class_rules(model))


@lru_cache(maxsize=512)
def bound_rules(model: type[models.Model], record: Record, rules: tuple[Rule, ...]) -> Rules:
    own = RuleList(rules, f"{model.__name__}.eon_rules", model_names(model))
    return Rules(model_plan(model, record), [own], partial(model_facts, model))


def model_facts(model: Any, key: str, rest: Sequence[str], of_items: bool = False) -> Facts:
    """Return what is known of a name. Only ``of_items`` may it lead through many rows."""
    column: Any = model._meta.pk if key == PK else columns(model).get(key)
    relation = relations(model).get(key)
    if column is None and relation is None:
        if not hasattr(model, key):
            raise eon.DeclError(f"{model.__name__} has no {key!r}.")
        return Facts()
    if relation is not None and not relation.is_single and not (rest and of_items):
        if rest:
            raise eon.DeclError(f"{key} is many rows, so a dotted name cannot reach into it.")
        return Facts(convert=_no_constant, is_fetched=True)
    is_row = relation is not None or (column.is_relation and key == column.name)
    if is_row and rest:
        related = relation.model if relation else column.related_model
        return model_facts(related, rest[0], rest[1:], of_items)._replace(is_outside=True)
    if rest:
        return Facts(is_outside=not isinstance(column, models.JSONField))
    if is_row:
        return key_facts(relation.model._meta.pk if relation else column.target_field)
    if isinstance(column, models.JSONField):
        return Facts(takes_null=column.null or None)
    column = column.output_field if column.generated else column
    is_boolean = isinstance(column, models.BooleanField)
    return Facts(column.null, is_boolean, partial(_column_constant, column))


def key_facts(target: Any) -> Facts:
    """Return the facts of a related row that is known by one of its columns."""

    def convert(constant: Any) -> Any:
        return _column_constant(target, getattr(constant, target.attname, constant))

    return Facts(convert=convert, key_attribute=target.attname)


def _no_constant(constant: Any) -> Any:
    raise ValueError("It is a list of rows: use a function as the condition.")


def _column_constant(column: Any, constant: Any) -> Any:
    try:
        value = column.to_python(to_column(column, constant))
    except (ValidationError, TypeError):
        raise ValueError("Its column cannot hold that.") from None
    is_fixed = column.choices and not isinstance(column.choices, CallableChoiceIterator)
    if is_fixed and value not in (choices := [each for each, _label in column.flatchoices]):
        raise ValueError(f"Its choices are: {', '.join(map(str, choices))}.")
    return from_django(value)
