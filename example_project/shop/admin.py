"""The admin takes its rules from the models. With the mixin, those see an order's lines too."""

from django.contrib import admin

from eon_django.admin import EonAdminMixin
from shop.models import Customer, Newsletter, Order, OrderLine, Product


class OrderLineInline(admin.TabularInline):  # type: ignore[type-arg]
    model = OrderLine
    extra = 1


@admin.register(Order)
class OrderAdmin(EonAdminMixin, admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ["id", "name", "phone", "currency", "paid", "placed"]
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
