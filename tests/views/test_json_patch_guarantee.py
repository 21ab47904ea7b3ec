"""A JSON Patch reads only what GET shows, and changes only what a plain PATCH could."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import wraps

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import OperationalError, connection, transaction
from django.db.models import F, Prefetch
from django.http import HttpResponseForbidden, JsonResponse
from django.test.utils import CaptureQueriesContext
from django.urls import clear_url_caches, path
from django.utils.decorators import method_decorator
from django.views.decorators.cache import cache_page
from django.views.decorators.http import etag
from rest_framework import authentication, generics, permissions, serializers, throttling, viewsets
from rest_framework.exceptions import PermissionDenied
from rest_framework.response import Response

from eon import types as t
from eon_django.rest import EonField, EonSerializer, JSONPatchMixin, validate_body
from tests.views.test_json_patch import PATCH, codes, op
from tests.views.views_app.models import Note, Ticket

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="Needs row locks.")

urlpatterns = []

SECRET = "pbkdf2$secret"
A, B, C = ({"host": host, "token": f"token-{host}"} for host in "abc")


class Public(serializers.ModelSerializer):
    notes = serializers.SlugRelatedField("text", many=True, queryset=Note.objects.all())

    class Meta:
        model = Ticket
        fields = ["title", "owner", "notes", "config", "hooks"]


class Full(Public):
    class Meta(Public.Meta):
        fields = [*Public.Meta.fields, "password"]


class Tickets(JSONPatchMixin, viewsets.ModelViewSet):
    queryset = Ticket.objects.all()
    serializer_class = Public


@pytest.fixture
def ticket():
    return Ticket.objects.create(pk=1, config=A, hooks=[A, B, C])


@pytest.fixture
def serve(client, ticket):
    """Route a view, or a viewset class, and return a function that sends it operations."""

    def serve(view=Tickets, **initkwargs):
        if isinstance(view, type):
            view = view.as_view({"get": "retrieve", "patch": "partial_update"}, **initkwargs)
        urlpatterns[:] = [path("<int:pk>", view)]
        clear_url_caches()
        return lambda *operations, **extra: client.patch("/1", list(operations), PATCH, **extra)

    return serve


def stored(column):
    return Ticket.objects.using("default").values_list(column, flat=True).get()


def permission(**methods):
    return [type("Permission", (permissions.BasePermission,), methods)]


# Reading


def test_an_index_counts_in_the_order_that_get_shows(serve, ticket):
    Note.objects.bulk_create(Note(ticket=ticket, text=text) for text in "zab")
    notes = Prefetch("notes", Note.objects.order_by("text"))
    patch = serve(queryset=Ticket.objects.prefetch_related(notes))
    assert patch(op("remove", "/notes/0")).status_code == 200
    assert {note.text for note in ticket.notes.all()} == {"b", "z"}


def test_rows_that_a_prefetch_hides_cannot_be_copied(serve, ticket):
    ticket.notes.create(text="internal", internal=True)
    ticket.notes.create(text="public")
    notes = Prefetch("notes", Note.objects.filter(internal=False))
    patch = serve(queryset=Ticket.objects.prefetch_related(notes))
    assert patch(op("copy", "/title", "/notes/0")).json()["title"] == "public"
    assert patch(op("copy", "/title", "/notes/1")).status_code == 409


class ByAction(Tickets):
    def get_serializer_class(self):
        return Public if self.action == "retrieve" else Full


class ByMethod(Tickets):
    def get_serializer_class(self):
        return Public if self.request.method == "GET" else Full


class OwnRetrieve(Tickets):
    serializer_class = Full

    def retrieve(self, request, pk):
        return JsonResponse(Public(self.get_object()).data)


class Writer(JSONPatchMixin, generics.UpdateAPIView):
    queryset = Ticket.objects.all()
    serializer_class = Full


class Silent(Writer):
    def update(self, request, *args, **kwargs):
        super().update(request, *args, **kwargs)
        return Response()


class Careful(Writer):
    def perform_update(self, serializer):
        serializer.save()


def two_views(request, pk):
    reader = generics.RetrieveAPIView.as_view(queryset=Ticket.objects, serializer_class=Public)
    return (reader if request.method == "GET" else Writer.as_view())(request, pk=pk)


two_views.csrf_exempt = True


def forbidding_get(view):
    @wraps(view)
    def guarded(request, pk):
        return HttpResponseForbidden() if request.method == "GET" else view(request, pk=pk)

    return guarded


def full_view(**initkwargs):
    actions = {"get": "retrieve", "patch": "partial_update"}
    return Tickets.as_view(actions, serializer_class=Full, **initkwargs)


def only_patch(self, request, *args):
    return request.method == "PATCH"


@pytest.mark.parametrize(
    "view",
    [
        ByAction,
        ByMethod,
        OwnRetrieve,
        two_views,
        forbidding_get(full_view()),
        full_view(permission_classes=permission(has_permission=only_patch)),
        full_view(permission_classes=permission(has_object_permission=only_patch)),
        Silent.as_view(),
        Careful.as_view(),
    ],
)
def test_what_get_does_not_show_can_be_set_but_not_read(serve, view):
    patch = serve(view)
    right, wrong = patch(op("test", "/password", SECRET)), patch(op("test", "/password", "no"))
    assert (right.status_code, right.json()) == (409, wrong.json())
    assert patch(op("copy", "/title", "/password")).status_code == 409
    assert patch(op("move", "/title", "/password")).status_code == 409
    assert patch(op("add", "/password", "new"), op("replace", "/title", "")).status_code == 400
    assert patch(op("add", "/password", "new"), op("replace", "/title", "T")).status_code == 200
    assert (stored("password"), stored("title")) == ("new", "T")


def test_without_get_a_status_does_not_tell_which_paths_exist(serve):
    patch = serve(Silent.as_view())
    there, missing = patch(op("remove", "/config/token")), patch(op("remove", "/config/x"))
    assert (there.status_code, there.json()) == (409, missing.json())


def test_a_refusal_comes_before_anything_that_a_patch_could_tell(serve, client):
    reads_data = permission(has_permission=lambda self, request, view: "x" not in request.data)
    refuses = permission(has_permission=lambda self, request, view: False)
    patch = serve(permission_classes=reads_data + refuses)
    assert patch(op("test", "/title", "no")).status_code == 403
    assert client.patch("/2", [], PATCH).status_code == 403
    patch = serve(Writer.as_view(permission_classes=permission(has_object_permission=lambda *a: 0)))
    assert {patch(op("test", "/password", guess)).status_code for guess in (SECRET, "")} == {403}


def test_a_view_called_without_a_urlconf_still_asks_its_get(rf, ticket):
    view = ByAction.as_view({"get": "retrieve", "patch": "partial_update"})

    def status(source):
        return view(rf.patch("/", [op("copy", "/title", source)], PATCH), pk=1).status_code

    assert (status("/owner"), status("/password")) == (200, 409)


def test_a_cached_page_is_not_what_gets_patched(serve, client):
    @method_decorator(cache_page(60), name="retrieve")
    class Cached(Tickets):
        pass

    patch = serve(Cached)
    client.get("/1")
    for item in (1, 2):
        patch(op("add", "/hooks/-", item))
    cache.clear()
    assert stored("hooks") == [A, B, C, 1, 2]


def test_preconditions_belong_to_the_patch(serve):
    @method_decorator(etag(lambda request, pk: request.method), name="dispatch")
    class Tagged(Tickets):
        pass

    patch = serve(Tagged)
    assert patch(op("test", "/title", "Leak"), headers={"If-Match": '"PATCH"'}).status_code == 200


def test_what_the_get_writes_is_undone(serve):
    class Counting(Tickets):
        def retrieve(self, request, pk):
            Ticket.objects.update(visits=F("visits") + 1)
            return super().retrieve(request, pk)

    assert serve(Counting)(op("replace", "/title", "T")).status_code == 200
    assert stored("visits") == 0


def test_a_patch_is_authenticated_and_throttled_once(serve):
    calls = []

    class Authentication(authentication.BaseAuthentication):
        def authenticate(self, request):
            calls.append("authenticate")
            return User(username="ada"), None

    class Throttle(throttling.BaseThrottle):
        def allow_request(self, request, view):
            calls.append("throttle")
            return True

    patch = serve(
        authentication_classes=[Authentication],
        throttle_classes=[Throttle],
        permission_classes=[permissions.IsAuthenticated],
    )
    assert patch(op("test", "/title", "Leak")).status_code == 200
    assert calls == ["authenticate", "throttle"]


def test_a_refused_sender_causes_no_query(serve):
    patch = serve(permission_classes=[permissions.IsAuthenticated])
    with CaptureQueriesContext(connection) as queries:
        response = patch(op("replace", "/title", "T"))
        assert response.renderer_context["request"].data == {}
    assert (response.status_code, len(queries)) == (403, 0)


# Guards


def guarded_by(method):
    def guard(self, *args, **kwargs):
        if self.request.data.get("owner"):
            raise PermissionDenied
        return getattr(Tickets, method)(self, *args, **kwargs)

    return type("Guarded", (Tickets,), {method: guard})


def keeps_owner(self, request, *args):
    return "owner" not in json.dumps(request.data)


@pytest.mark.parametrize("owner", ["eve", "ada"])
@pytest.mark.parametrize(
    "view",
    [
        *map(guarded_by, ["initial", "partial_update", "update", "get_object", "perform_update"]),
        full_view(permission_classes=permission(has_permission=keeps_owner)),
        full_view(permission_classes=permission(has_object_permission=keeps_owner)),
    ],
)
def test_a_guard_sees_the_changes_by_field(serve, view, owner):
    patch = serve(view)
    assert patch(op("replace", "/owner", owner)).status_code == 403
    assert patch(op("replace", "/title", "T")).status_code == 200
    assert (stored("owner"), stored("title")) == ("ada", "T")


def test_a_permission_may_demand_a_field(serve):
    def names_owner(self, request, *args):
        return request.method == "GET" or request.data.get("owner") == "ada"

    patch = serve(
        permission_classes=permission(has_permission=names_owner, has_object_permission=names_owner)
    )
    assert patch(op("replace", "/owner", "ada"), op("add", "/hooks/-", 1)).status_code == 200


def test_validate_body_checks_the_changes(serve):
    class Checked(Tickets):
        @validate_body({"title": t.String(max_length=2)})
        def partial_update(self, request, pk):
            return Response(request.checked_body)

    patch = serve(Checked)
    assert patch(op("replace", "/title", "T")).json() == {"title": "T"}
    assert codes(patch(op("replace", "/title", "Long")).data) == {"title": "max_length"}


def test_a_field_that_only_get_has_is_read_only(serve):
    class Wider(Tickets):
        def get_serializer_class(self):
            return Full if self.action == "retrieve" else Public

    assert codes(serve(Wider)(op("replace", "/password", "x")).data) == {"password": "read_only"}


def test_an_empty_body_is_no_patch(serve, client):
    serve()
    assert client.generic("PATCH", "/1", CONTENT_TYPE=PATCH).status_code == 400


# What the patch does not touch


class Masked(serializers.CharField):
    def to_representation(self, value):
        return "****"


class Hook(serializers.Serializer):
    host = serializers.CharField()
    token = Masked()

    def validate_token(self, value):
        return f"hashed {value}"


class EonHook(EonSerializer, Hook):
    host = t.String()


class WriteOnlyHook(Hook):
    token = serializers.CharField(write_only=True)


def masking(base, *args):
    class Field(base):
        def to_representation(self, value):
            shown = super().to_representation(value)
            if isinstance(shown, list):
                return [item | {"token": "****"} for item in shown]
            return shown | {"token": "****"}

    return Field(*args)


def serializer_with(base=serializers.Serializer, **fields):
    def update(self, instance, validated_data):
        vars(instance).update(validated_data)
        instance.save()
        return instance

    return type("Settings", (base,), {**fields, "update": update})


HOOK = {"host": t.String, "token": t.String}
MASKING = {
    "nested": serializer_with(config=Hook(), hooks=Hook(many=True)),
    "eon": serializer_with(EonSerializer, config=EonHook(), hooks=EonHook(many=True)),
    "write-only": serializer_with(config=WriteOnlyHook(), hooks=WriteOnlyHook(many=True)),
    "containers": serializer_with(
        config=masking(serializers.DictField), hooks=serializers.ListField(child=Hook())
    ),
    "json": serializer_with(
        config=masking(serializers.JSONField), hooks=masking(serializers.JSONField)
    ),
    "typed": serializer_with(
        config=masking(EonField, HOOK), hooks=masking(EonField, t.ListOf(HOOK))
    ),
}


@pytest.mark.parametrize("kind", MASKING)
@pytest.mark.parametrize(
    ("operation", "column", "expected"),
    [
        (op("replace", "/config/host", "x"), "config", A | {"host": "x"}),
        (op("replace", "/hooks/1/host", "x"), "hooks", [A, B | {"host": "x"}, C]),
        (op("remove", "/hooks/0"), "hooks", [B, C]),
        (op("move", "/hooks/0", "/hooks/2"), "hooks", [C, A, B]),
    ],
)
def test_a_masked_value_stays_as_it_is_stored(serve, kind, operation, column, expected):
    response = serve(serializer_class=MASKING[kind])(operation)
    assert response.status_code == 200, response.json()
    assert stored(column) == expected
    assert b"token-" not in response.content


def test_a_masked_value_can_be_replaced_and_is_copied_as_shown(serve):
    patch = serve(serializer_class=MASKING["nested"])
    patch(op("replace", "/hooks/1/token", "new"), op("copy", "/config/host", "/config/token"))
    assert stored("hooks") == [A, B | {"token": "hashed new"}, C]
    assert stored("config") == A | {"host": "****"}


def test_rows_that_are_made_anew_with_their_list_keep_a_masked_column(serve, ticket):
    class NoteSerializer(serializers.Serializer):
        text = Masked()
        internal = serializers.BooleanField()

    class Replacing(serializers.Serializer):
        notes = NoteSerializer(many=True)

        def update(self, instance, validated_data):
            instance.notes.all().delete()
            for note in validated_data["notes"]:
                instance.notes.create(**note)
            return instance

    Note.objects.bulk_create(Note(ticket=ticket, text=text) for text in "ab")
    patch = serve(serializer_class=Replacing)
    assert patch(op("replace", "/notes/1/internal", True)).status_code == 200
    assert set(ticket.notes.values_list("text", "internal")) == {("a", False), ("b", True)}


def test_a_rounded_value_keeps_its_digits(serve):
    class Rounded(serializers.FloatField):
        def to_representation(self, value):
            return round(value, 1)

    Ticket.objects.update(hooks=[1.23, 4.56])
    patch = serve(serializer_class=serializer_with(hooks=serializers.ListField(child=Rounded())))
    patch(op("add", "/hooks/0", 7.89))
    assert stored("hooks") == [7.89, 1.23, 4.56]


def showing(hooks):
    class View(Tickets):
        def retrieve(self, request, pk):
            return Response({"hooks": hooks(self.get_object().hooks)})

    return View


def test_items_keep_their_own_hidden_values_when_get_sorts_them(serve):
    patch = serve(showing(lambda hooks: [{"host": hook["host"]} for hook in reversed(hooks)]))
    patch(op("replace", "/hooks/0/host", "x"))
    assert stored("hooks") == [C | {"host": "x"}, B, A]


def test_items_that_cannot_be_told_apart_are_not_guessed(serve):
    patch = serve(showing(lambda hooks: [{"token": "****"} for hook in hooks[1:]]))
    assert codes(patch(op("remove", "/hooks/0")).data) == {"hooks": "not_editable"}
    assert patch(op("replace", "/hooks", [])).status_code == 200


def test_a_value_masked_by_its_position_cannot_be_shifted_into_view(serve):
    Ticket.objects.update(hooks=["ada", "hunter2"])
    patch = serve(showing(lambda hooks: [hooks[0], "****"]))
    assert codes(patch(op("remove", "/hooks/0")).data) == {"hooks": "not_editable"}


@pytest.mark.parametrize("pointer", ["/title", "/config/price"])
def test_a_long_number_is_not_rounded(serve, client, pointer):
    class Prices(serializers.Serializer):
        title = EonField(t.Decimal)
        config = EonField({"price": t.Decimal})

        def to_representation(self, instance):
            return {"title": 0.1, "config": {"price": 0.1}}

    Ticket.objects.update(config={})
    serve(serializer_class=Prices)
    body = f'[{{"op": "replace", "path": "{pointer}", "value": 0.10000000000000000001}}]'
    assert client.patch("/1", body, PATCH).status_code == 400


# The lock


class ReadFromReplica:
    def db_for_read(self, model, **hints):
        return "replica"

    def db_for_write(self, model, **hints):
        return "default"

    def allow_relation(self, a, b, **hints):
        return True


def own_get_object(manager):
    return type("Own", (Tickets,), {"get_object": lambda self: manager.get()})


@pytest.mark.django_db(databases=["default", "replica"])
@pytest.mark.parametrize(
    "view",
    [Tickets, own_get_object(Ticket.objects), own_get_object(Ticket.objects.using("replica"))],
)
def test_a_lagging_replica_loses_no_patch(serve, settings, ticket, view):
    ticket.save(using="replica")
    for database in ("default", "replica"):
        Note.objects.using(database).bulk_create(Note(text=text) for text in "ab")
    settings.DATABASE_ROUTERS = [ReadFromReplica()]
    patch = serve(view)
    assert patch(op("replace", "/title", "T"), op("add", "/notes/-", "a")).status_code == 200
    assert patch(op("add", "/hooks/-", 1), op("add", "/notes/-", "b")).status_code == 200
    assert patch(op("add", "/hooks/-", 2)).status_code == 200
    assert (stored("title"), stored("hooks")) == ("T", [A, B, C, 1, 2])
    assert Note.objects.using("default").filter(ticket=1).count() == 2
    assert Ticket.objects.get().title == "Leak"  # Other reads still go to the replica.


def test_an_object_loaded_before_the_lock_is_read_again(serve, ticket):
    class Masking(Tickets):
        def get_object(self):
            if self.request.method == "GET":
                ticket.owner = "****"
            return ticket

    Ticket.objects.update(hooks=[1])
    serve(Masking)(op("add", "/hooks/-", 2))
    assert (stored("hooks"), stored("owner")) == ([1, 2], "ada")


def test_a_refused_get_does_not_spoil_an_atomic_request(serve, monkeypatch):
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", True)
    patch = serve(permission_classes=permission(has_permission=only_patch))
    assert patch(op("replace", "/title", "T")).status_code == 200
    assert stored("title") == "T"


def in_own_connection(function, *args):
    try:
        return function(*args)
    finally:
        connection.close()


@on_postgresql
@pytest.mark.django_db(transaction=True)
def test_the_row_is_locked_from_the_read_to_the_save(serve):
    def is_locked():
        try:
            with transaction.atomic():
                Ticket.objects.select_for_update(nowait=True).get()
        except OperationalError:
            return True
        return False

    def look():
        with ThreadPoolExecutor() as pool:
            seen.append(pool.submit(in_own_connection, is_locked).result())

    class Watched(Tickets):
        def retrieve(self, request, pk):
            look()
            return super().retrieve(request, pk)

        def perform_update(self, serializer):
            look()
            serializer.save()

    seen = []
    serve(Watched)(op("replace", "/title", "T"))
    look()
    assert seen == [True, True, False]


@on_postgresql
@pytest.mark.django_db(transaction=True)
def test_of_patches_that_found_the_same_row_only_one_passes_its_test(serve, client):
    barrier, thread = threading.Barrier(4), threading.local()

    class Racing(Tickets):
        def get_object(self):
            found = super().get_object()
            if not vars(thread):  # All have read the row before any has the lock.
                thread.waited = barrier.wait(60)
            return found

    def claim(name):
        operations = [op("test", "/owner", "ada"), op("replace", "/owner", name)]
        return type(client)().patch("/1", operations, PATCH).status_code

    serve(Racing)
    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(in_own_connection, [claim] * 4, "wxyz"))
    assert sorted(statuses) == [200, 409, 409, 409]
    assert stored("owner") == "wxyz"[statuses.index(200)]
