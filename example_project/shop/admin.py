"""The stock admin. It takes its rules from the models."""

from django.contrib import admin

from eon_django.admin import EonAdminMixin
from shop.models import Customer, Newsletter, Order, OrderLine, Product


class OrderLineInline(admin.TabularInline):  # type: ignore[type-arg]
    model = OrderLine
    extra = 1


@admin.register(Order)
class OrderAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ["id", "name", "phone", "currency", "placed"]
    list_display_links = ["id", "name"]
    search_fields = ["name", "address__city"]
    inlines = [OrderLineInline]


@admin.register(Customer)
class CustomerAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ["name", "country", "phone"]


@admin.register(Product)
class ProductAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ["name", "sku"]


@admin.register(Newsletter)
class NewsletterAdmin(EonAdminMixin, admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ["subject", "sections"]
