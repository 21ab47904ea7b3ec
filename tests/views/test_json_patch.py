"""PATCH with a JSON Patch, over a stock serializer and an EON one."""

import threading
from datetime import date

import pytest
from django.db import connection
from django.urls import path
from rest_framework import generics, permissions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

import eon
from eon import types as t
from eon_django.rest import EonField, EonModelSerializer, EonSerializer, JSONPatchMixin
from tests.views.views_app.models import Member, Skipper

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]

PATCH = "application/json-patch+json"
PREFS = {"theme": t.Optional(t.String), "size": t.Optional(t.Integer, default=10), "lang": t.String}


class MemberCard(serializers.Serializer):
    serial = serializers.IntegerField(read_only=True)
    holder = serializers.CharField()
    note = serializers.CharField(required=False, allow_null=True)
    pin = serializers.CharField(write_only=True)


class MemberPet(serializers.Serializer):
    tag = serializers.IntegerField(read_only=True)
    name = serializers.CharField()


class Common(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    score = serializers.IntegerField(required=False)
    secret = serializers.CharField(write_only=True)
    card = MemberCard()
    pets = MemberPet(many=True, required=False)

    def update(self, instance, validated_data):
        instance.card |= validated_data.pop("card", {})
        vars(instance).update(validated_data)
        instance.save()
        if instance.name == "late failure":
            raise serializers.ValidationError({"name": "Found out after saving."})
        return instance


class StockMember(Common):
    name = serializers.CharField()
    nickname = serializers.CharField(required=False, allow_blank=True)
    age = serializers.IntegerField(required=False, allow_null=True)
    lo = serializers.IntegerField(default=1)
    hi = serializers.IntegerField()
    prefs = EonField(PREFS)


class EonMember(EonSerializer, Common):
    name = t.String()
    nickname = t.Optional(t.String(blank=True))
    age = t.Optional(t.Integer | None)
    lo = t.Optional(t.Integer, default=1)
    hi = t.Integer(min=eon.Ref("lo"))
    prefs = EonField(PREFS)


class NoBoasting(permissions.BasePermission):
    def has_permission(self, request, view):
        return request.data.get("score") != 100


class Members(JSONPatchMixin, viewsets.ModelViewSet):
    queryset = Member.objects.all()
    serializer_class = EonMember
    permission_classes = [NoBoasting]

    @action(["patch"], detail=True)
    def other(self, request, pk):
        return Response(request.data)


class StockMembers(JSONPatchMixin, generics.RetrieveUpdateAPIView):
    queryset = Member.objects.all()
    serializer_class = StockMember
    permission_classes = [NoBoasting]


class Payment(EonSerializer):
    class Meta:
        decl = t.Tagged(
            "kind",
            {
                "card": {"payer": t.String, "number": t.String, "memo": t.Optional(t.String)},
                "cash": {"payer": t.String},
            },
        )


class Payments(JSONPatchMixin, generics.UpdateAPIView):
    serializer_class = Payment

    def get_object(self):
        return {"kind": "card", "payer": "Ada", "number": "42", "memo": "tea"}

    def perform_update(self, serializer):
        serializer.instance = None


class SkipperSerializer(EonModelSerializer):
    class Meta:
        model = Skipper
        fields = "__all__"


class Skippers(JSONPatchMixin, generics.UpdateAPIView):
    queryset = Skipper.objects.all()
    serializer_class = SkipperSerializer


urlpatterns = [
    path("skipper/<pk>", Skippers.as_view()),
    path("eon/<pk>", Members.as_view({"patch": "partial_update", "put": "update"})),
    path("eon/<pk>/other", Members.as_view({"patch": "other"})),
    path("stock/<pk>", StockMembers.as_view()),
    path("payment", Payments.as_view()),
]

STORED = {
    "name": "Ada",
    "nickname": "A",
    "age": 36,
    "score": 0,
    "lo": 5,
    "hi": 9,
    "secret": "hunter2",
    "prefs": {"theme": "dark", "size": 12, "lang": "en"},
    "card": {"serial": 7, "holder": "Ada", "note": "old", "pin": "1234"},
    "pets": [{"tag": 1, "name": "Rex"}, {"tag": 2, "name": "Tom"}],
}


def stored():
    return Member.objects.values(*STORED).get()


def op(name, pointer, *value):
    member = "from" if name in ("copy", "move") else "value"
    return {"op": name, "path": pointer, **dict(zip([member], value, strict=False))}


@pytest.fixture
def member():
    return Member.objects.create(**STORED)


@pytest.fixture(params=["eon", "stock"])
def url(request, member):
    return f"/{request.param}/{member.pk}"


@pytest.fixture
def patch(client, url):
    return lambda *operations: client.patch(url, list(operations), PATCH)


@pytest.mark.parametrize(
    ("operations", "changes"),
    [
        ([], {}),
        ([op("test", "/name", "Ada"), op("replace", "/name", " Eve ")], {"name": "Eve"}),
        ([op("test", "/card/serial", 7), op("copy", "/age", "/card/serial")], {"age": 7}),
        ([op("move", "/name", "/nickname")], {"name": "A", "nickname": ""}),
        ([op("add", "/secret", "new")], {"secret": "new"}),
        ([op("remove", "/age")], {"age": None}),
        ([op("remove", "/lo")], {"lo": 1}),
        ([op("remove", "/pets")], {"pets": []}),
        ([op("remove", "/prefs/theme")], {"prefs": {"size": 12, "lang": "en"}}),
        ([op("replace", "/prefs", {"lang": "de"})], {"prefs": {"size": 10, "lang": "de"}}),
        ([op("replace", "/prefs/size", "3")], {"prefs": STORED["prefs"] | {"size": 3}}),
        ([op("replace", "/card/holder", "Eve")], {"card": STORED["card"] | {"holder": "Eve"}}),
        ([op("remove", "/card/note")], {"card": STORED["card"] | {"note": None}}),
        ([op("move", "/pets/0", "/pets/1")], {"pets": [{"name": "Tom"}, {"name": "Rex"}]}),
    ],
)
def test_a_patch_changes_what_it_names_and_nothing_else(patch, operations, changes):
    response = patch(*operations)
    assert response.status_code == 200, response.json()
    assert stored() == STORED | changes


def codes(errors):
    if isinstance(errors, dict):
        return {str(key): codes(inner) for key, inner in errors.items()}
    return errors[0].code


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        (op("replace", "/age", "x"), {"age": "invalid"}),
        (op("replace", "/score", False), {"score": "invalid"}),
        (op("remove", "/name"), {"name": "required"}),
        (op("remove", "/score"), {"score": "not_removable"}),
        (op("remove", "/prefs/lang"), {"prefs": {"lang": "required"}}),
        (op("add", "/prefs/x", 1), {"prefs": {"x": "unknown_key"}}),
        (op("remove", "/card/holder"), {"card": {"holder": "required"}}),
        (op("add", "/pets/-", {}), {"pets": {"2": {"name": "required"}}}),
        (op("replace", "/id", 99), {"id": "read_only"}),
        (op("remove", "/id"), {"id": "read_only"}),
        (op("move", "/age", "/id"), {"id": "read_only"}),
        (op("replace", "/card/serial", 8), {"card": {"serial": "read_only"}}),
        (op("replace", "/pets/1/tag", 1), {"pets": {"1": {"tag": "read_only"}}}),
        (
            op("replace", "/card", {"serial": 8, "holder": "Eve"}),
            {"card": {"serial": "read_only"}},
        ),
        (op("replace", "", []), {"non_field_errors": "invalid"}),
    ],
)
def test_an_invalid_result_is_400_at_its_field(patch, operation, expected):
    response = patch(op("replace", "/nickname", "B"), operation)
    assert (response.status_code, codes(response.data)) == (400, expected)
    assert stored() == STORED


def test_a_stored_sibling_is_checked_against_a_change(client, member):
    response = client.patch(f"/eon/{member.pk}", [op("replace", "/lo", 10)], PATCH)
    assert codes(response.data) == {"hi": "min_value"}


def test_a_flaw_in_another_stored_field_does_not_stand_in_the_way(patch):
    Member.objects.update(name="")
    assert patch(op("replace", "/age", 1)).status_code == 200


def test_a_failed_test_is_409_and_changes_nothing(patch):
    response = patch(op("replace", "/age", 1), op("test", "/name", "Eve"))
    assert response.status_code == 409
    assert response.json()["detail"].startswith('Operation 1 (test at "/name")')
    assert stored() == STORED


@pytest.mark.parametrize(("pointer", "value"), [("/secret", "hunter2"), ("/card/pin", "1234")])
def test_a_write_only_field_cannot_be_read_or_guessed(patch, pointer, value):
    right, wrong = patch(op("test", pointer, value)), patch(op("test", pointer, "no"))
    assert (right.status_code, right.json()) == (409, wrong.json())
    assert patch(op("copy", "/name", pointer)).status_code == 409
    assert value not in patch(op("copy", "/prefs/theme", "/card/holder")).content.decode()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('{"name": "Eve"}', "must be a list"),
        ("null", "must be a list"),
        ("[{", "line 1, column 3"),
        ('[{"op": "rename", "path": "/name"}]', '"op" must be one of'),
        ([op("test", "/age", 36)] * 10_001, "at most 10000 operations"),
        ([op("copy", "/pets/-", "/pets")] * 40, "may copy at most"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_malformed_or_excessive_patch_is_400(client, member, body, words):
    response = client.patch(f"/eon/{member.pk}", body, PATCH)
    assert response.status_code == 400
    assert words in response.json()["detail"]


def test_a_late_failure_is_rolled_back(patch):
    assert patch(op("replace", "/name", "late failure")).status_code == 400
    assert stored() == STORED


def test_permissions_see_the_changes(patch):
    assert patch(op("replace", "/score", 100)).status_code == 403
    assert patch(op("replace", "/score", 99)).status_code == 200


def test_an_ordinary_patch_still_works(client, url):
    assert client.patch(url, {"age": 1}, "application/json").json()["age"] == 1


def test_only_the_partial_update_takes_a_json_patch(client, member):
    assert client.put(f"/eon/{member.pk}", [], PATCH).status_code == 415
    assert client.patch(f"/eon/{member.pk}/other", [], PATCH).status_code == 415
    assert client.patch("/eon/0", [], PATCH).status_code == 404


def test_a_patch_can_change_the_variant_of_a_whole_serializer(client):
    removals = [op("remove", "/number"), op("remove", "/memo")]
    response = client.patch("/payment", [op("replace", "/kind", "cash"), *removals], PATCH)
    assert response.json() == {"kind": "cash", "payer": "Ada"}
    assert codes(client.patch("/payment", removals[1:], PATCH).data) == {"memo": "not_removable"}


def test_typed_columns_lose_what_is_removed(client):
    mooring = {"quay": "A", "since": date(2027, 1, 1)}
    row = Skipper.objects.create(country="GB", phone="+442079460018", mooring=mooring)
    removals = [op("remove", "/mooring/since"), op("remove", "/phone")]
    assert client.patch(f"/skipper/{row.pk}", removals, PATCH).status_code == 200
    row.refresh_from_db()
    assert (row.country, row.phone, row.mooring) == ("GB", "", {"quay": "A"})


def test_a_patch_repairs_a_document_that_no_longer_fits(client):
    row = Skipper.objects.create()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE views_app_skipper SET mooring = %s", ['{"pier": "A"}'])
    patch = [op("move", "/mooring/quay", "/mooring/pier")]
    assert client.patch(f"/skipper/{row.pk}", patch, PATCH).status_code == 200
    assert Skipper.objects.get().mooring == {"quay": "A"}


@pytest.mark.skipif(connection.vendor != "postgresql", reason="Only PostgreSQL locks rows here.")
@pytest.mark.django_db(transaction=True)
def test_patches_at_the_same_time_lose_nothing(client, member):
    def append(name):
        try:
            type(client)().patch(f"/eon/{member.pk}", [op("add", "/pets/-", {"name": name})], PATCH)
        finally:
            connection.close()

    names = [f"pet {number}" for number in range(8)]
    threads = [threading.Thread(target=append, args=[name]) for name in names]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert {pet["name"] for pet in stored()["pets"]} == {"Rex", "Tom", *names}
