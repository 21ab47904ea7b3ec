"""Adding the type browser to an admin site.

The browser has no model, and a stand-in would be met by all code that walks a site's models. So
it extends the two methods from which a site gets its URLs and its navigation.
"""

from __future__ import annotations

from collections.abc import Callable
from inspect import ismethod
from typing import Any

from django.apps import apps
from django.contrib.admin import AdminSite
from django.http import HttpRequest
from django.urls import NoReverseMatch, URLPattern, path, reverse, reverse_lazy
from django.utils.translation import gettext as _

from eon_django.admin._access import may_browse

_APP_LABEL = "eon_django"


def add_type_browser(site: AdminSite) -> None:
    """Add "EON types" to an admin site. Call it before the URLconf reads ``site.urls``."""
    if not isinstance(site, AdminSite):
        raise TypeError(f"add_type_browser() takes an instance of AdminSite, not {site!r}.")
    if getattr(site, "_has_eon_types", False):
        return
    own_urls, own_apps = _original(site, "get_urls"), _original(site, "get_app_list")

    def get_urls() -> list[Any]:
        return [*_urls(site), *own_urls()]

    def get_app_list(request: HttpRequest, app_label: str | None = None) -> list[Any]:
        if app_label == _APP_LABEL:
            return _apps(site, request)
        if app_label is not None:
            return list(own_apps(request, app_label))
        return _merged(list(own_apps(request)), _apps(site, request))

    extended: Any = site
    extended.get_urls, extended.get_app_list, extended._has_eon_types = get_urls, get_app_list, True


def _original(site: AdminSite, name: str) -> Callable[..., Any]:
    """Return a method as the site would have it, also if a project swaps its class later."""
    method: Callable[..., Any] = getattr(site, name)
    if ismethod(method) and method.__func__ is getattr(site.__class__, name):
        instance = method.__self__  # admin.site is a proxy for it.
        return lambda *args: getattr(type(instance), name)(instance, *args)
    return method


def _urls(site: AdminSite) -> list[URLPattern]:
    # These are not needed at start-up.
    from eon_django.admin._views import ModelDetailView, TypeDetailView, TypeListView
    from eon_django.forms._keys.views import search

    def route(pattern: str, view: Callable[..., Any], name: str, **kwargs: Any) -> Any:
        guarded: Any = site.admin_view(view)
        guarded.admin_site = site
        # LoginRequiredMiddleware reads this.
        guarded.login_url = reverse_lazy("admin:login", current_app=site.name)
        return path(f"{_APP_LABEL}/{pattern}", guarded, kwargs, name=name)

    return [
        route("", site.app_index, "eon_index", app_label=_APP_LABEL),
        route("search/", search, "eon_search"),
        route("types/", TypeListView.as_view(site=site), "eon_type_list"),
        route("types/<path:name>/", TypeDetailView.as_view(site=site), "eon_type_detail"),
        route("models/<str:label>/", ModelDetailView.as_view(site=site), "eon_model_detail"),
    ]


def _apps(site: AdminSite, request: HttpRequest) -> list[dict[str, Any]]:
    """Return the browser in the form of ``AdminSite.get_app_list``, if the user may see it."""
    if not may_browse(request):
        return []
    try:
        app_url = reverse("admin:eon_index", current_app=site.name)
    except NoReverseMatch:
        return []  # The site's URLs were read before the browser was added.
    types = {
        "model": None,
        "name": _("EON types"),
        "object_name": "Type",
        "perms": {"add": False, "change": False, "delete": False, "view": True},
        "admin_url": reverse("admin:eon_type_list", current_app=site.name),
        "add_url": None,
        "view_only": True,
    }
    app = {
        "name": apps.get_app_config(_APP_LABEL).verbose_name,
        "app_label": _APP_LABEL,
        "app_url": app_url,
        "has_module_perms": True,
        "models": [types],
    }
    return [app]


def _merged(own: list[Any], added: list[Any]) -> list[Any]:
    """Keep a list alphabetical, as Django makes it; go last in an order of the site's choosing."""

    def name(app: Any) -> str:
        return str(app["name"]).lower()

    return sorted(own + added, key=name) if own == sorted(own, key=name) else own + added
