"""Puts readable values in the place of the typed columns that an admin shows read-only.

The admin formats a column by its class, and asks the column nothing. But it shows whatever a
function returns, so each such name is replaced by one, once the forms have been made.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import flatten_fieldsets
from django.http import HttpRequest

if TYPE_CHECKING:
    _Base = admin.ModelAdmin[Any]
else:
    _Base = object


class ReadableColumns(_Base):
    """The part of `EonAdminMixin` that shows values."""

    @property
    def media(self) -> forms.Media:
        return super().media + forms.Media(css={"all": ["eon/document.css"]})

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changes: Any = super().get_changelist_instance(request)
        names = [name for name in changes.list_display if name not in changes.list_editable]
        shown = _displays(self, names, changes.result_list)
        for option in ("list_display", "list_display_links", "sortable_by"):
            if getattr(changes, option):
                setattr(changes, option, _replaced(getattr(changes, option), shown))
        return changes

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        form = context["adminform"]
        _show_readably(self, form, form.readonly_fields)
        for inline in context["inline_admin_formsets"]:
            # Rows that may be added share their layout with those that may only be seen.
            is_locked = not (inline.has_change_permission or inline.has_add_permission)
            names = flatten_fieldsets(inline.fieldsets) if is_locked else inline.readonly_fields
            _show_readably(inline.opts, inline, names)
        return super().render_change_form(request, context, *args, **kwargs)


def _show_readably(owner: Any, page: Any, names: Container[Any]) -> None:
    shown = _displays(owner, [name for name in flatten_fieldsets(page.fieldsets) if name in names])
    page.readonly_fields = [*page.readonly_fields, *shown.values()]
    page.fieldsets = [
        (title, {**options, "fields": _replaced(options["fields"], shown)})
        for title, options in page.fieldsets
    ]


def _replaced(names: Iterable[Any], shown: Mapping[str, Any]) -> list[Any]:
    return [
        _replaced(name, shown) if isinstance(name, list | tuple) else shown.get(name, name)
        for name in names
    ]


def _displays(owner: Any, names: Iterable[Any], listed: Any = None) -> Mapping[str, Any]:
    from eon_django.admin._readable import displays  # It needs the forms, and start-up does not.

    return displays(owner, names, listed)
