"""Puts readable values in the place of the typed columns that an admin shows read-only.

The admin formats a column by its class, and asks the column nothing. But it shows whatever a
function returns, so each such name is replaced by one, once the forms have been made.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib import admin
from django.contrib.admin.sites import all_sites
from django.contrib.admin.utils import flatten_fieldsets
from django.http import HttpRequest
from django.urls import get_resolver

if TYPE_CHECKING:
    _Base = admin.ModelAdmin[Any]
else:
    _Base = object

_STYLES = forms.Media(css={"all": ["eon/document.css"]})


class ReadableColumns(_Base):
    """The part of `EonAdminMixin` that shows values: those of all typed columns."""

    @property
    def media(self) -> forms.Media:
        return super().media + _STYLES

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        return _change_list(self, super().get_changelist_instance, request)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        return _change_page(self, super().render_change_form, request, context, *args, **kwargs)


def hook_stock_admins(**kwargs: Any) -> None:
    """Have every other admin object show documents readably, and mask passwords.

    This runs as a request starts, since Django does not tell when an admin is registered.
    """
    with suppress(Exception):  # If it is broken, the request will say so.
        get_resolver().url_patterns  # noqa: B018 - The URLconf may register admins too.
    for site in list(all_sites):
        for each in list(site._registry.values()):
            if "_eon_is_hooked" not in vars(each):
                _hook(each)


def _hook(owner: Any) -> None:
    if not isinstance(owner, ReadableColumns):
        for name, hook in _HOOKS.items():
            stock = getattr(owner, name)
            if getattr(stock, "func", None) is not hook:  # Another thread may have been first.
                setattr(owner, name, partial(hook, owner, stock))
    owner._eon_is_hooked = True


def _change_list(owner: Any, stock: Callable[..., Any], request: HttpRequest) -> Any:
    changes = stock(request)
    is_editing = changes.list_editable and owner.has_change_permission(request)
    inputs = changes.list_editable if is_editing else ()
    names = [name for name in changes.list_display if name not in inputs]
    shown = _displays(owner, owner, names, changes.result_list)
    for option in ("list_display", "list_display_links", "sortable_by"):
        if shown and getattr(changes, option):
            setattr(changes, option, _replaced(getattr(changes, option), shown))
    return changes


def _change_page(
    owner: Any,
    stock: Callable[..., Any],
    request: HttpRequest,
    context: dict[str, Any],
    *args: Any,
    **kwargs: Any,
) -> Any:
    form = context["adminform"]
    found = [_show_readably(owner, owner, form, form.readonly_fields)]
    for inline in context["inline_admin_formsets"]:
        names = inline.readonly_fields
        if not inline.has_change_permission:
            if inline.has_add_permission:
                found.append(_lock_stored_rows(owner, inline))
            else:
                names = flatten_fieldsets(inline.fieldsets)
        found.append(_show_readably(owner, inline.opts, inline, names))
    if any(found):
        context["media"] = context.get("media", forms.Media()) + _STYLES
    return stock(request, context, *args, **kwargs)


_HOOKS: dict[str, Callable[..., Any]] = {
    "get_changelist_instance": _change_list,
    "render_change_form": _change_page,
}


def _show_readably(owner: Any, options: Any, page: Any, names: Container[Any]) -> bool:
    read_only = [name for name in flatten_fieldsets(page.fieldsets) if name in names]
    if shown := _displays(owner, options, read_only):
        _lay_out(page, shown)
    return bool(shown)


def _lay_out(page: Any, shown: Mapping[str, Any]) -> None:
    page.readonly_fields = [*page.readonly_fields, *shown.values()]
    page.fieldsets = [
        (title, {**fieldset, "fields": _replaced(fieldset["fields"], shown)})
        for title, fieldset in page.fieldsets
    ]


def _lock_stored_rows(owner: Any, inline: Any) -> bool:
    """An inline that may only be added to needs one layout for new rows, and one for the others."""
    if shown := _displays(owner, inline.opts, flatten_fieldsets(inline.fieldsets)):
        inline.__class__, inline._eon_shown = _with_locked_rows(inline.__class__), shown
    return bool(shown)


@cache
def _with_locked_rows(cls: Any) -> type:
    """Return a subclass of the admin's helper for an inline, which lays out stored rows anew."""

    def rows(inline: Any) -> Iterator[Any]:
        for row in cls.__iter__(inline):
            if row.original is not None:
                _lay_out(row, inline._eon_shown)
                for name, display in inline._eon_shown.items():
                    if name in row.fields and row.fields[name].widget.is_hidden:
                        # The admin hides a cell by the form's field under the same key.
                        row.fields[display] = forms.Field(label="", widget=forms.HiddenInput)
            yield row

    return type(cls.__name__, (cls,), {"__iter__": rows})


def _replaced(names: Iterable[Any], shown: Mapping[str, Any]) -> list[Any]:
    return [
        _replaced(name, shown) if isinstance(name, list | tuple) else shown.get(name, name)
        for name in names
    ]


def _displays(
    owner: Any, options: Any, names: Iterable[Any], listed: Any = None
) -> Mapping[str, Any]:
    """``options`` is the admin ``owner`` itself, or one of its inlines."""
    from eon_django.admin._readable import displays  # It needs the forms, and start-up does not.

    return displays(options, names, listed, dumps=isinstance(owner, ReadableColumns))
