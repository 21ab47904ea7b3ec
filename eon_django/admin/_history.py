"""History entries that name the paths that changed inside an `EonJSONField`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import wraps
from typing import Any

from django.contrib.admin import ModelAdmin


def name_changed_paths() -> None:
    """Extend every ``ModelAdmin``, since a field has no say in how its change is recorded."""
    stock = ModelAdmin.construct_change_message

    @wraps(stock)
    def construct_change_message(
        self: Any, request: Any, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        from eon_django.admin._changed_paths import changed_paths  # Not needed at start-up.

        message = stock(self, request, form, formsets, add)
        entries = [entry["changed"] for entry in message if "changed" in entry]
        for entry, changed in zip(entries, _changed_forms(form, formsets, add), strict=False):
            if changed is not None and len(entry["fields"]) == len(changed.changed_data):
                pairs = zip(changed.changed_data, entry["fields"], strict=True)
                entry["fields"] = [
                    each
                    for name, label in pairs
                    for each in changed_paths(changed, name) or [label]
                ]
        return message

    ModelAdmin.construct_change_message = construct_change_message  # type: ignore[method-assign]


def _changed_forms(form: Any, formsets: Any, add: bool) -> Iterator[Any]:
    """Yield the form behind each "changed" entry of Django's message, in its order."""
    if not add and form.changed_data:
        yield form
    for formset in formsets or ():
        by_instance = {id(each.instance): each for each in formset.forms}
        for instance, _names in formset.changed_objects:
            yield by_instance.get(id(instance))
