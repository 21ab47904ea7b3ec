"""The type browser, readable documents, and history entries that name their changed paths.

The admin imports this package at start-up, which sets them up.
"""

from django.apps import apps
from django.contrib import admin
from django.core.signals import request_started

from eon_django.admin._history import name_changed_paths
from eon_django.admin._inlines import EonAdminMixin
from eon_django.admin._read_only import hook_stock_admins
from eon_django.admin._site import add_type_browser

__all__ = ["EonAdminMixin", "add_type_browser"]

if apps.is_installed("django.contrib.admin"):
    add_type_browser(admin.site)
    name_changed_paths()
    request_started.connect(hook_stock_admins)
