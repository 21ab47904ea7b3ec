"""The search of a `PrimaryKey`, for forms outside the admin."""

from django.urls import path

from eon_django.forms._keys.views import search

__all__ = ["app_name", "urlpatterns"]

app_name = "eon_django"
urlpatterns = [path("search/", search, name="search")]
