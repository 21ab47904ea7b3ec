"""The part of a serializer's input that none of its fields is for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.utils.datastructures import MultiValueDict
from rest_framework.settings import api_settings
from rest_framework.utils import html

from eon_django._formdata import nest
from eon_django.rest._serializers.plan import Record

#: What Django and the browsable API add to the data.
FORM_KEYS = frozenset({"csrfmiddlewaretoken", "_method", "_content", "_content_type"})


def undeclared(data: Mapping[Any, Any], serializer: Any, record: Record) -> dict[Any, Any]:
    """Return the terms that the policy on unknown keys, or a decl without fixed fields, is for."""
    if record.unknown == "ignore" and not record.whole:
        return {}
    known = {*FORM_KEYS, *serializer.fields, *record.entries}
    if record.unknown == "keep":
        # A kept key must not get into a field's place unchecked.
        known.update(entry.source[0] for entry in record.entries.values() if entry.source)
    if not html.is_html_input(data):
        return {key: data[key] for key in data if key not in known}
    if not record.whole:
        known.add(api_settings.URL_FORMAT_OVERRIDE)
    taken = {key for key in data if key in known or key.split(".")[0].split("[")[0] in known}
    partial = getattr(serializer.root, "partial", False)
    return nest(data, record.description, ignore=taken, partial=partial)


def without_leading_dots(data: Any) -> MultiValueDict[str, Any]:
    """Return an item's form data, from which DRF has cut ``lines[0]`` but not the dot after it."""
    return MultiValueDict({key.removeprefix("."): data.getlist(key) for key in data})
