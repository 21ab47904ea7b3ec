"""Who may use the type browser."""

from __future__ import annotations

from typing import Any

from django.contrib.admin import AdminSite, ModelAdmin
from django.core.exceptions import ImproperlyConfigured
from django.db.models import Model
from django.http import HttpRequest
from django.utils.module_loading import import_string

from eon_django._settings import setting


def may_browse(request: HttpRequest) -> bool:
    """Return whether the user is active staff, and passes ``EON["ADMIN_PERMISSION"]``."""
    user: Any = request.user
    if not (user.is_active and getattr(user, "is_staff", False)):
        return False
    rule = setting("ADMIN_PERMISSION")
    if rule is None:
        return True
    # A permission's name has exactly one dot.
    if isinstance(rule, str) and rule.count(".") == 1:
        return bool(user.has_perm(rule))
    try:
        test = import_string(rule) if isinstance(rule, str) else rule
    except ImportError as error:
        raise _unfit(rule) from error
    if not callable(test):
        raise _unfit(rule)
    return bool(test(request))


def may_query(request: HttpRequest) -> bool:
    """Return whether someone who may browse may also have a type's callbacks read the database."""
    return setting("ADMIN_PERMISSION") is not None or getattr(request.user, "is_superuser", False)


def may_view(request: HttpRequest, site: AdminSite, model: type[Model]) -> bool:
    """Return whether the user may view a model's rows. Its admin decides, if the site has one."""
    model_admin = site.get_model_admin(model) if site.is_registered(model) else None
    return (model_admin or ModelAdmin(model, site)).has_view_or_change_permission(request)


def _unfit(rule: Any) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        'EON["ADMIN_PERMISSION"] must be None, a permission such as "shop.view_order", or a '
        f'function of the request or its path, such as "shop.access.is_developer"; not {rule!r}.'
    )
