"""Use an installed django-eon, without extras, outside the checkout: a request and the admin."""

import sys
from importlib.resources import files

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="smoke",
    ALLOWED_HOSTS=["testserver"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    INSTALLED_APPS=[
        "django.contrib.admin",
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "django.contrib.messages",
        "django.contrib.sessions",
        "django.contrib.staticfiles",
        "rest_framework",
        "eon_django",
    ],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.locale.LocaleMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {
                "context_processors": [
                    "django.template.context_processors.request",
                    "django.contrib.auth.context_processors.auth",
                    "django.contrib.messages.context_processors.messages",
                ]
            },
        }
    ],
)
django.setup()
urlpatterns = []


def main():
    from django.contrib import admin
    from django.contrib.auth.models import User
    from django.contrib.staticfiles import finders
    from django.core.management import call_command
    from django.http import JsonResponse
    from django.test import Client
    from django.urls import path, reverse

    import eon
    from eon.types import Integer
    from eon_django.rest import validate_body

    @validate_body({"lo": Integer, "hi": Integer(min=eon.Ref("lo"))})
    def view(request):
        return JsonResponse(request.checked_body)

    urlpatterns.extend([path("range/", view), path("admin/", admin.site.urls)])
    assert eon.__file__.startswith(sys.prefix), eon.__file__
    assert all((files(package) / "py.typed").is_file() for package in ("eon", "eon_django"))
    assert "phone" not in eon.registry
    call_command("check", fail_level="WARNING")
    call_command("migrate", verbosity=0)

    client = Client(headers={"accept-language": "de"})
    good, bad = (client.post("/range/", {"lo": 2, "hi": hi}, "application/json") for hi in ("3", 1))
    assert good.json() == {"lo": 2, "hi": 3}, good.content
    assert bad.json() == {"hi": ["Muss mindestens 2 sein."]}, bad.content

    client.force_login(User.objects.create_superuser("admin"))
    page = client.get(reverse("admin:eon_type_detail", args=["integer"]))
    assert page.status_code == 200, page
    assert b"/static/eon/admin.css" in page.content
    assert finders.find("eon/admin.css")
    print(f"django-eon works from {sys.prefix}")


main()
