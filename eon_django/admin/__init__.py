"""The type browser, and history entries that name the changed paths of a document.

The admin imports this package at start-up, which sets up both.
"""

from django.apps import apps
from django.contrib import admin

from eon_django.admin._history import name_changed_paths
from eon_django.admin._inlines import EonAdminMixin
from eon_django.admin._site import add_type_browser

__all__ = ["EonAdminMixin", "add_type_browser"]

if apps.is_installed("django.contrib.admin"):
    add_type_browser(admin.site)
    name_changed_paths()
