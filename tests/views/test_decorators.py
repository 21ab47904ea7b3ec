"""Where the decorators go, and what the view gets."""

from datetime import datetime

import pytest
from asgiref.sync import async_to_sync
from django.contrib.auth.models import User
from django.http import JsonResponse
from django.test import Client
from django.urls import path
from django.utils import translation
from django.utils.decorators import method_decorator
from django.views import View
from rest_framework import pagination, permissions, viewsets
from rest_framework.decorators import action, api_view, permission_classes
from rest_framework.filters import SearchFilter
from rest_framework.response import Response
from rest_framework.views import APIView

import eon
from eon import types as t
from eon_django._uses import all_uses
from eon_django.rest import validate_body, validate_query

pytestmark = pytest.mark.urls(__name__)

RANGE = {"hi": t.Integer(min=eon.Ref("lo")), "lo": t.Integer}
body, query = validate_body(RANGE), validate_query({"n": t.Optional(t.Integer, default=1)})


def both(request):
    return {**request.checked_body, **request.checked_query}


@body
@query
def function(request):
    return JsonResponse(both(request))


@query
@body
async def coroutine(request):
    return JsonResponse(both(request))


class Method(View):
    @body
    @query
    def post(self, request):
        return JsonResponse(both(self.request))


class AsyncMethod(View):
    @body
    @query
    async def post(self, request):
        return JsonResponse(both(request))


@method_decorator([body, query], name="post")
class Wrapped(View):
    def post(self, request):
        return JsonResponse(both(request))


class AsyncWrapped(View):
    @method_decorator(body)
    @method_decorator(query)
    async def post(self, request):
        return JsonResponse(both(request))


@method_decorator([body, query], name="dispatch")
class AsyncDispatch(View):
    async def post(self, request):
        return JsonResponse(both(request))


@api_view(["GET", "POST"])
@body
@query
def drf_function(request):
    return Response(both(request))


@body
@query
@api_view(["POST"])
def drf_outside(request):
    return Response(both(request))


class DrfMethod(APIView):
    @body
    @method_decorator(query)
    def post(self, request):
        return Response(both(request))


class Things(viewsets.GenericViewSet):
    pagination_class = pagination.PageNumberPagination
    filter_backends = [SearchFilter]

    @action(["post"], detail=False)
    @body
    @query
    def check(self, request):
        return Response(both(request))


@body
@api_view(["POST"])
@permission_classes([permissions.IsAuthenticated])
def private(request):
    return Response()


@body
def get_or_post(request):
    return JsonResponse(request.checked_body if request.method == "POST" else {"page": True})


class Colleague(eon.Prim):
    parameters = ["user", "request"]

    def validate(self, term, params):
        return User.objects.exclude(pk=params["user"].pk).filter(username=term).exists()

    def convert(self, term, params):
        return f"{params['request'].method} {term}"


invitation = validate_body(
    {"to": Colleague(user=eon.Context("user"), request=eon.Context("request"))}
)


@invitation
async def invite(request):
    return JsonResponse(request.checked_body)


@api_view(["POST"])
@invitation
def drf_invite(request):
    return Response(request.checked_body)


VIEWS = {
    "function": function,
    "coroutine": coroutine,
    "method": Method.as_view(),
    "async_method": AsyncMethod.as_view(),
    "wrapped": Wrapped.as_view(),
    "async_wrapped": AsyncWrapped.as_view(),
    "async_dispatch": AsyncDispatch.as_view(),
    "drf_function": drf_function,
    "drf_outside": drf_outside,
    "drf_method": DrfMethod.as_view(),
    "action": Things.as_view({"post": "check"}),
}
OTHERS = {"private": private, "either": get_or_post, "invite": invite, "drf_invite": drf_invite}
urlpatterns = [path(name, view) for name, view in (VIEWS | OTHERS).items()]


@pytest.fixture(params=["wsgi", "asgi"])
def post(request, client, async_client):
    async def through_asgi(*args, **kwargs):
        return await async_client.post(*args, **kwargs)

    send = client.post if request.param == "wsgi" else async_to_sync(through_asgi)
    return lambda url, data, **kwargs: send(url, data, content_type="application/json", **kwargs)


@pytest.mark.parametrize("name", VIEWS)
def test_every_kind_of_view_gets_values_or_refuses(post, name):
    assert post(f"/{name}?n=3", {"lo": "1", "hi": 2}).json() == {"hi": 2, "lo": 1, "n": 3}
    refused = post(f"/{name}", {"lo": 5, "hi": 1})
    assert (refused.status_code, refused.json()) == (400, {"hi": ["Must be at least 5."]})
    refused = post(f"/{name}?n=x", {"lo": 1, "hi": 2})
    assert (refused.status_code, list(refused.json())) == (400, ["n"])


def test_drf_errors_carry_their_codes(post):
    assert post("/drf_method", {"lo": 5, "hi": 1}).data["hi"][0].code == "min_value"


def test_permissions_come_before_the_check(post):
    assert post("/private", {}).status_code == 403


@pytest.mark.parametrize("method", ["get", "head", "options", "delete"])
def test_a_request_without_a_body_reaches_a_view_that_expects_it(client, method):
    assert getattr(client, method)("/either").status_code == 200


@pytest.mark.parametrize("name", ["function", "coroutine", "drf_function"])
def test_a_get_is_refused_by_a_view_that_uses_the_body(client, name):
    response = client.get(f"/{name}")
    assert response.status_code == 405
    assert "POST" in response["Allow"]


def test_a_delete_is_checked_like_any_body(client):
    assert client.delete("/function").json().keys() == {"lo", "hi"}
    sent = client.delete("/function", {"lo": 1, "hi": 2}, "application/json")
    assert sent.json() == {"lo": 1, "hi": 2, "n": 1}


def test_a_delete_without_a_body_gets_the_plain_value_of_an_empty_object(rf):
    @validate_body({"force": t.Optional(t.Boolean, default=False)})
    def view(request):
        return JsonResponse(request.checked_body)

    assert view(rf.delete("/")).content == b'{"force": false}'


@pytest.mark.parametrize("name", ["invite", "drf_invite"])
def test_a_type_gets_the_user_and_may_query_the_database(db, post, client, async_client, name):
    User.objects.create(username="other")
    user = User.objects.create(username="me")
    client.force_login(user)
    async_client.force_login(user)
    assert post(f"/{name}", {"to": "other"}).json() == {"to": "POST other"}
    assert post(f"/{name}", {"to": "me"}).status_code == 400


@pytest.mark.parametrize("name", ["function", "coroutine", "drf_function"])
def test_messages_are_in_the_language_of_the_request(post, name):
    with translation.override("en"):  # The middleware would leave German active.
        errors = post(f"/{name}", {"lo": 1}, headers={"Accept-Language": "de"}).json()
    assert "erforderlich" in errors["hi"][0]


def test_the_parameters_of_drf_are_not_unknown(post):
    valid = {"lo": 1, "hi": 2}
    assert post("/action?format=json&page=2&search=x", valid).status_code == 200
    assert list(post("/action?nn=2", valid).json()) == ["nn"]


def test_a_form_with_a_csrf_token_passes():
    client = Client(enforce_csrf_checks=True)
    client.cookies["csrftoken"] = token = "a" * 32
    response = client.post("/function", {"lo": 1, "hi": 2, "csrfmiddlewaretoken": token})
    assert response.json() == {"lo": 1, "hi": 2, "n": 1}


def test_without_time_zones_a_view_gets_naive_local_times(rf, settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Oslo"
    view = validate_query({"at": t.ListOf(t.DateTime)})(lambda request: request.checked_query)
    checked = view(rf.get("/?at=2027-01-01T12:00:00Z&at=2027-01-01T12:00"))
    assert checked == {"at": [datetime(2027, 1, 1, 13), datetime(2027, 1, 1, 12)]}


def test_an_untypable_decl_is_no_bad_request(rf):
    view = validate_body({"a": t.Integer(min=eon.Ref("nothing"))})(lambda request: None)
    with pytest.raises(eon.DeclError, match="nothing"):
        view(rf.post("/", {"a": 1}))


@pytest.mark.parametrize("view", [Method, DrfMethod, DrfMethod.as_view()])
def test_decorating_a_class_names_the_mend(view):
    with pytest.raises(TypeError, match=r"Method\. Decorate its method"):
        body(view)


def test_decorated_views_are_found_once_each():
    uses = [use for use in all_uses() if use.kind == "view" and use.part == "query"]
    assert len(uses) == len(VIEWS)
    labels = {use.label.removeprefix(f"{__name__}.") for use in uses}
    assert {"function", "Wrapped.post", "drf_function", "drf_outside", "Things.check"} <= labels


@pytest.mark.django_db
def test_an_async_delete_without_a_body_is_refused_by_a_type_that_queries(rf):
    class Unused(eon.Rec):
        fields = {"name": t.Optional(t.String)}

        def validate(self, value, params):
            if not User.objects.exists():
                raise eon.Invalid("Nobody to delete.")

    @validate_body(Unused)
    async def view(request):
        return JsonResponse(dict(request.checked_body))

    response = async_to_sync(view)(rf.delete("/"))
    assert response.status_code == 400
    assert b"Nobody to delete." in response.content
