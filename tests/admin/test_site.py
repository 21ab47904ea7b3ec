import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Permission, User
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.urls import reverse

from eon_django.admin import add_type_browser
from tests.admin.pages import Page, detail, detail_url

LIST = "/admin/eon_django/types/"
on_three_sites = pytest.mark.urls("tests.admin.site_urls")


def is_ada(request):
    return request.user.username == "ada"


def statuses(client):
    requests = [(client.get, LIST), (client.get, LIST + "stay/"), (client.post, LIST + "stay/")]
    return {send(url).status_code for send, url in requests}


def test_the_index_the_app_page_and_the_sidebar_link_to_the_types(admin_client):
    assert reverse("admin:eon_type_list") == LIST
    index = Page(admin_client.get("/admin/"))
    assert index.links("content-main")["EON types"] == LIST
    app_page = Page(admin_client.get(index.links("content-main")["EON"]))
    assert app_page.links("content-main")["EON types"] == LIST
    assert Page(admin_client.get("/admin/auth/user/")).links("nav-sidebar")["EON types"] == LIST


def test_another_apps_page_is_left_alone(admin_client):
    assert "EON types" not in Page(admin_client.get("/admin/auth/")).text("content-main")


def test_the_index_stays_alphabetical(admin_client):
    names = [str(app["name"]) for app in admin_client.get("/admin/").context["app_list"]]
    assert names == sorted(names, key=str.lower)


def test_the_browser_needs_no_model_and_no_rows(db):
    assert not list(apps.get_app_config("eon_django").get_models())
    assert not ContentType.objects.filter(app_label="eon_django").exists()


def test_staff_need_no_permission(staff_client):
    assert statuses(staff_client) == {200}


@pytest.mark.parametrize("flags", [None, {}, {"is_staff": True, "is_active": False}])
def test_all_but_active_staff_are_sent_to_the_login(client, db, flags):
    if flags is not None:
        client.force_login(User.objects.create_user("visitor", **flags))
    assert statuses(client) == {302}
    assert client.get(LIST).url == f"/admin/login/?next={LIST}"


def test_the_login_middleware_sends_to_the_admins_login(client, settings):
    middleware = "django.contrib.auth.middleware.LoginRequiredMiddleware"
    settings.MIDDLEWARE = [*settings.MIDDLEWARE, middleware]
    assert client.get(LIST).url == f"/admin/login/?next={LIST}"


def test_a_permission_narrows_access(staff_client, staff, settings):
    settings.EON = {"ADMIN_PERMISSION": "auth.view_group"}
    assert statuses(staff_client) == {403}
    assert "EON" not in Page(staff_client.get("/admin/")).text("content")
    assert staff_client.get("/admin/eon_django/").status_code == 404
    staff.user_permissions.add(Permission.objects.get(codename="view_group"))
    assert statuses(staff_client) == {200}


@pytest.mark.parametrize("rule", [is_ada, "tests.admin.test_site.is_ada"])
def test_a_function_narrows_access(admin_client, settings, rule):
    settings.EON = {"ADMIN_PERMISSION": rule}
    assert statuses(admin_client) == {403}
    admin_client.force_login(User.objects.create_user("ada", is_staff=True))
    assert statuses(admin_client) == {200}


@pytest.mark.parametrize("rule", ["view_group", "no.such.function", True])
def test_an_unfit_setting_says_what_it_must_be(admin_client, settings, rule):
    settings.EON = {"ADMIN_PERMISSION": rule}
    with pytest.raises(ImproperlyConfigured, match=r"ADMIN_PERMISSION.*must be None"):
        admin_client.get(LIST)


def test_trying_a_value_needs_the_csrf_token(staff):
    client = Client(enforce_csrf_checks=True)
    client.force_login(staff)
    form = detail(client, "cents").form()
    assert client.post(detail_url("cents"), form).status_code == 200
    assert client.post(detail_url("cents"), {"term": "12"}).status_code == 403


def test_an_unknown_name_leads_back_to_the_list_with_a_message(staff_client):
    response = staff_client.get(detail_url("<b>gone"), follow=True)
    assert response.redirect_chain == [(LIST, 302)]
    assert Page(response).text("messagelist") == "No EON type is registered as “<b>gone”."


@on_three_sites
def test_a_custom_site_keeps_its_look_and_its_links(staff_client):
    assert list(Page(staff_client.get("/office/")).links("content-main")) == [
        "EON",
        "EON types",
        "View",
    ]
    page = Page(staff_client.get("/office/eon_django/types/stay/"))
    assert page.text("site-name") == "Back office"
    assert page.links("eon-parts")["Night"] == "/office/eon_django/types/night/"
    assert page.all("try-it", "form")[0].get("action").startswith("/office/")


@on_three_sites
def test_a_site_open_to_everyone_still_shows_types_to_staff_only(client, db):
    client.force_login(User.objects.create_user("visitor"))
    assert "EON" not in Page(client.get("/office/")).text("content")
    assert client.get("/office/eon_django/types/").status_code == 403


@on_three_sites
def test_a_site_without_the_call_has_no_browser(admin_client):
    assert "EON" not in Page(admin_client.get("/bare/")).text("content")
    assert admin_client.get("/bare/eon_django/types/").status_code == 404


def test_a_site_whose_class_is_swapped_later_keeps_both_sets_of_urls():
    class Smaller(admin.AdminSite):
        def get_urls(self):
            return super().get_urls()[:1]

    site = admin.AdminSite("swapped")
    add_type_browser(site)
    site.__class__ = Smaller
    names = [url.name for url in site.urls[0]]
    ours = ["eon_index", "eon_search", "eon_type_list", "eon_type_detail", "eon_model_detail"]
    assert names == [*ours, "index"]


def test_a_class_is_refused_in_place_of_a_site():
    with pytest.raises(TypeError, match="instance of AdminSite"):
        add_type_browser(admin.AdminSite)
