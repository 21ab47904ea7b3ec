from django.contrib import admin
from django.urls import path
from rest_framework import serializers, viewsets
from rest_framework.decorators import api_view
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

import eon
from eon.types import Literal, Optional, String
from eon_django.admin import add_type_browser
from eon_django.rest import (
    EonModelSerializer,
    EonSerializer,
    JSONPatchMixin,
    validate_body,
    validate_query,
)
from tests.secrets.secrets_app.models import Account, Digits, Hint, Matches, Password, Server

SECRETS = ["pin", "again", "match", "digits", "dotted", "hint", "server"]


class Signup(eon.Rec):
    fields = {
        "pin": Password,
        "again": Optional(Literal(eon.Ref("pin"))),
        "match": Optional(Matches(eon.Ref("pin"))),
        "digits": Optional(Digits),
        "hint": Optional(Hint),
        "server": Optional(Server),
        "dotted": Optional(Matches(eon.Ref("server.token"))),
        "name": Optional(String),
    }


class SignupSerializer(EonSerializer):
    class Meta:
        decl = Signup


class AccountSerializer(EonModelSerializer):
    class Meta:
        model = Account
        fields = ["name", *SECRETS]
        extra_kwargs = {name: {"write_only": True} for name in SECRETS}


class Accounts(JSONPatchMixin, viewsets.ModelViewSet):
    queryset = Account.objects.all()
    serializer_class = AccountSerializer


class NoteSerializer(EonSerializer):
    title = String()
    place = eon.as_type({"city": String})
    stock = serializers.CharField()


class Notes(viewsets.GenericViewSet, viewsets.mixins.CreateModelMixin):
    serializer_class = NoteSerializer


@api_view(["POST"])
@validate_body(Signup)
def body(request):
    return Response()


@api_view(["GET"])
@validate_query(Signup)
def query(request):
    return Response()


site = admin.AdminSite(name="secrets")
site.register(Account)
add_type_browser(site)
router = SimpleRouter()
router.register("accounts", Accounts)
router.register("notes", Notes, "note")

urlpatterns = [path("admin/", site.urls), path("body/", body), path("query/", query), *router.urls]
