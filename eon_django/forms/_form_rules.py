"""A form's own rules: ``eon_rules``, ``Meta.rules``, and those of a `Rec` that is its decl."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from eon.adapters import Plan, RuleList, Rules, as_rules
from eon.rules import Rule
from eon_django._model_rules import class_rules, meta_rules, model_names
from eon_django.forms._rule_fields import form_facts


def own_rules(cls: type) -> dict[str, tuple[Rule, ...]]:
    """Return a form class's rules, by where they stand. Only an `EonForm` reads its ``Meta``."""
    reads_meta = hasattr(cls, "_build_fields")
    found = {"eon_rules": class_rules(cls), "Meta.rules": meta_rules(cls) if reads_meta else ()}
    return {f"{cls.__name__}.{place}": rules for place, rules in found.items() if rules}


def instance_rules(form: Any) -> dict[str, tuple[Rule, ...]]:
    """As `own_rules`, with an ``eon_rules`` that ``__init__()`` has set."""
    if getattr(form, "eon_rules", None) is None and not hasattr(form, "_build_fields"):
        return {}
    found, place = own_rules(type(form)), f"{type(form).__name__}.eon_rules"
    if (added := vars(form).get("eon_rules")) is not None:
        found[place] = tuple(dict.fromkeys([*found.get(place, ()), *as_rules(added, place)]))
    return found


def bind_rules(
    cls: type,
    plan: Plan,
    rules: Mapping[str, tuple[Rule, ...]],
    keys: Iterable[str],
    fields: Mapping[str, Any],
    model: Any,
) -> Rules:
    names = {key: key for key in keys} | (model_names(model) if model else {})
    lists = [RuleList(each, owner, names) for owner, each in rules.items()]
    return Rules(plan, lists, partial(form_facts, cls, fields, model))
