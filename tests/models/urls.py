from django.contrib import admin
from django.urls import path

from tests.models.models_app import models

site = admin.AdminSite(name="models_admin")
site.register([models.Client, models.NamedClient, models.Memo, models.Gadget])
site.register(models.Device, list_display=["name", "config"], readonly_fields=["spare"])
site.register(models.Visit)


class ItemInline(admin.TabularInline):
    model = models.Item
    extra = 2


site.register(models.Basket, inlines=[ItemInline])

urlpatterns = [path("admin/", site.urls)]
