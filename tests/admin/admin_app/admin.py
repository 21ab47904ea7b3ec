from django.contrib import admin

from tests.admin.admin_app.models import Hall, Venue


class HallInline(admin.TabularInline):
    model = Hall


admin.site.register(Venue, inlines=[HallInline])
admin.site.register(Hall, list_display=["id", "size"], list_editable=["size"])
