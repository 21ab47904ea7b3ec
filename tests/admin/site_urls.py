from django.contrib import admin
from django.urls import path

from eon_django.admin import add_type_browser


class BackOffice(admin.AdminSite):
    site_header = "Back office"

    def has_permission(self, request):
        return request.user.is_active


office = BackOffice("office")
add_type_browser(office)
add_type_browser(office)

urlpatterns = [
    path("admin/", admin.site.urls),
    path("office/", office.urls),
    path("bare/", admin.AdminSite("bare").urls),
]
