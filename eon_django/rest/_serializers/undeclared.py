"""The part of a serializer's input that none of its fields is for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.utils.datastructures import MultiValueDict
from rest_framework.settings import api_settings
from rest_framework.utils import html

from eon.adapters import describe
from eon_django._columns import Unchecked
from eon_django._formdata import nest

#: What Django and the browsable API add to the data.
FORM_KEYS = frozenset({"csrfmiddlewaretoken", "_method", "_content", "_content_type"})

_NO_FIELDS = describe({})


def known_keys(plan: Any) -> set[Any]:
    """Return the keys of the input that are never unknown."""
    read = {plan.columns.get(key) for key in (*plan.options.types, *plan.taken)}
    known = {*FORM_KEYS, *plan.keys, *plan.options.types}
    known.update(name for name, column in plan.columns.items() if column in read)
    if plan.options.unknown == "keep":
        # A kept key must not get into a field's place unchecked.
        known.update(info.source[0] for info in plan.infos.values() if info.source)
    return known


def undeclared(data: Mapping[Any, Any], serializer: Any) -> dict[Any, Any]:
    """Return the terms that the policy on unknown keys, or a decl without fixed fields, is for."""
    plan = serializer._eon_plan()
    options, known = plan.options, known_keys(plan)
    if not html.is_html_input(data):
        return {key: data[key] for key in data if key not in known}
    if not options.is_dynamic:
        known.add(api_settings.URL_FORMAT_OVERRIDE)
    ignored = {key for key in data if key in known or key.split(".")[0].split("[")[0] in known}
    description = options.description if options.is_dynamic else _NO_FIELDS
    return nest(
        data, description, ignore=ignored, partial=getattr(serializer.root, "partial", False)
    )


def without_removals(terms: dict[Any, Any], stored: Any) -> dict[Any, Any]:
    """Leave out the nulls that remove a key from a document that its type can no longer read."""
    if not (isinstance(stored, Unchecked) and isinstance(stored.raw, Mapping)):
        return terms
    return {key: term for key, term in terms.items() if term is not None or key not in stored.raw}


def without_leading_dots(data: Any) -> MultiValueDict[str, Any]:
    """Return an item's form data, from which DRF has cut ``lines[0]`` but not the dot after it."""
    return MultiValueDict({key.removeprefix("."): data.getlist(key) for key in data})
