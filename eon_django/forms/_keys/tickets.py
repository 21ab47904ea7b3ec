"""Tickets: the signed address of one search, for one user's session.

A ticket says where the `PrimaryKey` is declared, so that any process can find its queryset.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django import forms
from django.apps import apps
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils.module_loading import import_string

from eon.adapters import Description, describe
from eon_django._columns import DocumentColumn, columns
from eon_django._decls import model_record
from eon_django.types import PrimaryKey

_LIFETIME = timedelta(hours=24)


def search_url(form: forms.BaseForm, name: str, key: Description, request: Any) -> str | None:
    """Return where a form's user may search a key's rows, if a search can be offered."""
    place = _place(form, name, key)
    if place is None or not hasattr(request, "user"):
        return None
    page = _admin_page(request)
    ticket = signing.dumps({"place": place, "page": page}, salt=_salt(request))
    for route in ["admin:eon_search"] * bool(page) + ["eon_django:search"]:
        with suppress(NoReverseMatch):
            site = page[0] if page and route.startswith("admin:") else None
            url = reverse(route, current_app=site)
            # In a site that lacks the route, Django would give another site's.
            if site is None or url.startswith(reverse("admin:index", current_app=site)):
                return f"{url}?ticket={ticket}"
    return None


def redeem(request: HttpRequest, ticket: str) -> Description:
    """Return the key that a ticket is for, or raise `PermissionDenied`."""
    try:
        said = signing.loads(ticket, salt=_salt(request), max_age=_LIFETIME)
        *declaration, index = said["place"]
        key: Description = _keys(_declared(*declaration))[index]
    except (signing.BadSignature, ImportError, LookupError):
        raise PermissionDenied from None
    if said["page"] and not _may_open(request, *said["page"]):
        raise PermissionDenied
    return key


def _salt(request: Any) -> str:
    user, session = getattr(request, "user", None), getattr(request, "session", None)
    return f"eon_django.search:{getattr(user, 'pk', None)}:{getattr(session, 'session_key', None)}"


def _admin_page(request: Any) -> list[Any] | None:
    match = getattr(request, "resolver_match", None)
    admin = getattr(match and match.func, "model_admin", None)
    if match is None or admin is None:
        return None
    return [admin.admin_site.name, admin.opts.label, match.kwargs.get("object_id")]


def _may_open(request: HttpRequest, site_name: str, label: str, object_id: str | None) -> bool:
    """Ask the admin again, since a permission may have been taken away."""
    # A project need not have the admin.
    from django.contrib.admin.sites import all_sites
    from django.contrib.admin.utils import unquote

    model = apps.get_model(label)
    for site in all_sites:
        if site.name == site_name and site.is_registered(model) and site.has_permission(request):
            admin = site.get_model_admin(model)
            if object_id is None:
                return admin.has_add_permission(request) or admin.has_change_permission(request)
            row = admin.get_object(request, unquote(object_id))
            return row is not None and admin.has_change_permission(request, row)
    return False


def _place(form: forms.BaseForm, name: str, key: Description) -> list[Any] | None:
    for declaration in _declarations(form, name):
        with suppress(ImportError, LookupError):
            for index, each in enumerate(_keys(_declared(*declaration))):
                if each.params["queryset"] is not None and each.target == key.target:
                    return [*declaration, index]
    return None


def _declarations(form: forms.BaseForm, name: str) -> Iterator[tuple[str, str, str]]:
    if isinstance(form, forms.BaseModelForm):
        yield "model", form.instance._meta.label, name
    for cls in type(form).__mro__:
        if name in getattr(cls, "base_fields", ()):
            yield "form", f"{cls.__module__}.{cls.__name__}", name


def _declared(kind: str, owner: str, name: str) -> Description:
    """Return the type of a model's column or a form's field, or raise `LookupError`."""
    if kind == "form":
        field = getattr(import_string(owner), "base_fields", {})[name]
        description: Description = vars(field)["_description"]
        return description
    model = apps.get_model(owner)
    column, record = columns(model)[name], model_record(model)
    if isinstance(column, DocumentColumn):
        return describe(column.type)
    return (record.fields if record else {})[name]


def _keys(description: Description) -> list[Description]:
    found = [description]
    for each in found:
        found += [part for part in (*each.fields.values(), *each.items) if part not in found]
    return [each for each in found if isinstance(each.target, PrimaryKey)]
