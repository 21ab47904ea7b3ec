from django import forms
from django.contrib import admin
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import include, path

from eon.types import Date, ListOf, MapOf, Optional, String
from eon_django.admin import EonAdminMixin, add_type_browser
from eon_django.forms import EonForm
from eon_django.types import PrimaryKey
from tests.editor.editor_app.models import Basket, Item, Margin, Page

PAGE = Template(
    '<!doctype html><html lang="en"><title>Form</title>{{ form.media }}<main><h1>Form</h1>'
    '<form method="post">{% csrf_token %}{{ form }}<button>Save</button></form>'
    "<output>{{ result }}</output></main></html>"
)


def strict(view):
    def with_policy(*args, **kwargs):
        response = view(*args, **kwargs)
        response["Content-Security-Policy"] = "default-src 'self'; img-src 'self' data:"
        return response

    return with_policy


class StrictSite(admin.AdminSite):
    def admin_view(self, view, cacheable=False):
        return strict(super().admin_view(view, cacheable))


class MarginInline(admin.TabularInline):
    model = Margin
    extra = 1


class PageAdmin(EonAdminMixin, admin.ModelAdmin):
    list_display = ["sheet", "fee"]
    inlines = [MarginInline]


class BasketAdmin(EonAdminMixin, admin.ModelAdmin):
    list_display = ["id", "lines"]


site = StrictSite("strict")
site.register(Page, PageAdmin)
site.register(Basket, BasketAdmin)
add_type_browser(site)


class TripForm(EonForm):
    class Meta:
        decl = {
            "days": ListOf(Date),
            "notes": Optional(MapOf(String, String)),
            "item": Optional(PrimaryKey(Item)),
        }

    def __init__(self, *args, request=None, **kwargs):
        super().__init__(*args, **kwargs)
        self.request = request

    def get_eon_context(self):
        return {"request": self.request} if self.request else {}


SheetForm = forms.modelform_factory(Page, fields=["sheet"])


def trip(request):
    form = TripForm(request.POST or None, request=request)
    result = form.cleaned_data if form.is_valid() else ""
    return HttpResponse(PAGE.render(RequestContext(request, {"form": form, "result": result})))


def sheet(request, pk):
    form = SheetForm(request.POST or None, instance=Page.objects.get(pk=pk))
    result = form.is_valid() and form.save() and "Saved"
    return HttpResponse(PAGE.render(RequestContext(request, {"form": form, "result": result})))


urlpatterns = [
    path("admin/", site.urls),
    path("eon/", include("eon_django.forms.urls")),
    path("trip/", strict(trip)),
    path("sheet/<int:pk>/", strict(sheet)),
]
