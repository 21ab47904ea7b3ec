from django.contrib import admin

from eon_django.admin import EonAdminMixin
from tests.rules.rules_app.models import Line, Order, Registration


class LineInline(admin.TabularInline):
    model = Line


@admin.register(Order)
class OrderAdmin(EonAdminMixin, admin.ModelAdmin):
    inlines = [LineInline]


admin.site.register(Registration)
