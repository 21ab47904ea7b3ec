"""The OpenAPI document, judged by what its schemas accept."""

import os
import subprocess
import sys

import pytest
from django.contrib.auth.models import Group
from django.urls import path
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.helpers import lazy_serializer
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.settings import patched_settings
from drf_spectacular.utils import OpenApiParameter, extend_schema
from drf_spectacular.validation import validate_schema
from jsonschema import Draft4Validator, Draft202012Validator
from rest_framework import generics, parsers, serializers, viewsets
from rest_framework.decorators import action, api_view
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

import eon
from eon import types as t
from eon.rules import AtLeastOne, Required
from eon.world import Country, Phone
from eon_django.rest import (
    EonField,
    EonModelSerializer,
    EonSerializer,
    JSONPatchMixin,
    validate_body,
    validate_query,
)
from tests.views.views_app.models import Skipper

JSON = "application/json"


class Harbour(eon.Rec):
    """Where a ship lies."""

    fields = {"city": t.String, "berth": t.Optional(t.Integer(min=1), default=1)}


@eon.register
class ViewsCrate(eon.Rec):
    fields = {"label": t.String, "inside": t.Optional(t.ListOf("views_crate"))}


class Barge(eon.Rec):
    fields = {"tons": t.Integer}


class Ferry(eon.Rec):
    fields = {"seats": t.Integer}


VESSEL = t.Tagged("kind", {"barge": Barge, "ferry": Ferry})


class Voyage(eon.Rec):
    """A trip by sea."""

    fields = {
        "start": Harbour,
        "end": Harbour | None,
        "stops": t.ListOf(Harbour),
        "cargo": t.Optional(ViewsCrate),
        "vessel": VESSEL,
        "flag": Country,
        "owner_country": t.Optional(Country | None),
        "phone": t.Optional(Phone(country=eon.Ref("flag"))),
    }


VOYAGE = {
    "start": {"city": "Oslo"},
    "end": None,
    "stops": [{"city": "Kiel", "berth": 2}],
    "cargo": {"label": "a", "inside": [{"label": "b"}]},
    "vessel": {"kind": "ferry", "seats": 3},
    "flag": "NO",
    "owner_country": None,
}


class VoyageSerializer(EonSerializer):
    class Meta:
        decl = Voyage


@pytest.fixture(params=["3.0.3", "3.1.0"])
def generate(request):
    def generate(*views, patterns=(), **settings):
        urls = [path(f"v{n}", getattr(v, "as_view", lambda v=v: v)()) for n, v in enumerate(views)]
        GENERATOR_STATS.reset()
        with patched_settings({"OAS_VERSION": request.param, **settings}):
            document = SchemaGenerator(patterns=[*urls, *patterns]).get_schema(public=True)
        assert not GENERATOR_STATS
        validate_schema(document)
        return document

    return generate


def view_of(serializer, base=generics.UpdateAPIView):
    return type("View", (base,), {"serializer_class": serializer})


def body(document, method="put", url="/v0", media_type=JSON):
    return document["paths"][url][method]["requestBody"]["content"][media_type]["schema"]


def with_nulls(schema):
    """Spell OpenAPI 3.0's ``nullable`` as JSON Schema does."""
    if isinstance(schema, list):
        return [with_nulls(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    result = {key: with_nulls(each) for key, each in schema.items()}
    return {"anyOf": [result, {"type": "null"}]} if schema.get("nullable") else result


def accepts(document, schema, data):
    whole = {"allOf": [schema], "components": document["components"]}
    if document["openapi"].startswith("3.0"):
        return Draft4Validator(with_nulls(whole)).is_valid(data)
    return Draft202012Validator(whole).is_valid(data)


def names(document):
    return set(document["components"]["schemas"])


def test_named_records_are_components(generate):
    document = generate(view_of(VoyageSerializer))
    schemas = document["components"]["schemas"]
    assert {"Voyage", "Harbour", "ViewsCrate", "Barge", "PatchedHarbour"} <= set(schemas)
    assert not [name for name in schemas if name[-1].isdigit()]
    assert schemas["Voyage"]["properties"]["start"] == {"$ref": "#/components/schemas/Harbour"}
    assert schemas["Voyage"]["description"] == "A trip by sea."
    assert schemas["Harbour"]["description"] == "Where a ship lies."
    assert "`flag`" in schemas["Voyage"]["properties"]["phone"]["description"]


@pytest.mark.parametrize("split", [False, True])
def test_the_schema_gives_the_verdicts_of_the_serializer(generate, split):
    document = generate(view_of(VoyageSerializer), COMPONENT_SPLIT_REQUEST=split)
    for change, whole, partial in [
        ({}, True, True),
        ({"end": {"city": "Kiel"}, "owner_country": "DE"}, True, True),
        ({"start": {"berth": 2}}, False, True),
        ({"vessel": {"seats": 4}}, False, True),
        ({"cargo": {"inside": []}}, False, True),
        ({"cargo": {"inside": [{}]}}, False, False),
        ({"stops": [{"berth": 2}]}, False, False),
        ({"start": None}, False, False),
        ({"start": {"city": "Oslo", "berth": 0}}, False, False),
        ({"vessel": {"kind": "barge", "seats": 3}}, False, False),
        ({"flag": "ZZ"}, False, False),
        ({"unknown": 1}, False, False),
    ]:
        assert VoyageSerializer(data=VOYAGE | change).is_valid() is whole
        assert accepts(document, body(document), VOYAGE | change) is whole, change
        assert VoyageSerializer(VOYAGE, change, partial=True).is_valid() is partial
        assert accepts(document, body(document, "patch"), change) is partial, change
    answer = document["paths"]["/v0"]["patch"]["responses"]["200"]["content"][JSON]["schema"]
    assert accepts(document, answer, VoyageSerializer(VOYAGE).data)
    assert not accepts(document, answer, VOYAGE | {"start": {}})


def test_a_partial_update_shows_no_defaults(generate):
    schemas = generate(view_of(VoyageSerializer))["components"]["schemas"]
    assert schemas["Harbour"]["properties"]["berth"]["default"] == 1
    assert "default" not in schemas["PatchedHarbour"]["properties"]["berth"]


BUILT_IN = {name: cls for name, cls in eon.registry.items() if cls.__module__.startswith("eon.")}


@pytest.mark.parametrize("nullable", [False, True])
def test_every_built_in_type_has_a_valid_schema(generate, nullable):
    specs = {name: cls(**cls.example_args) for name, cls in BUILT_IN.items() if cls.kind == "prim"}
    examples = {name: BUILT_IN[name].examples[0] for name in specs}
    for name, spec, example in [
        ("pair", t.TupleOf(t.Integer, t.String | None), [1, None]),
        ("map", t.MapOf(t.Slug, t.Integer), {"a": 1}),
        ("sum", eon.OneOf(t.Integer, Harbour), {"city": "Oslo"}),
        ("mixed", t.Choice([1, "a"]), "a"),
        ("tagged", VESSEL, {"kind": "barge", "tons": 1}),
    ]:
        specs[name], examples[name] = spec, example
    specs = {name: spec | None if nullable else spec for name, spec in specs.items()}
    fields = {name: EonField(spec) for name, spec in specs.items()}
    every = type("Every", (serializers.Serializer,), {**fields, "nested": EonField(specs)})
    document = generate(view_of(every))
    data = eon.as_type(specs).write("json-doc", eon.check_obj(examples, specs))
    assert accepts(document, body(document), data | {"nested": data})
    assert accepts(document, body(document), data | {"nested": data, "any": None})
    for name in specs.keys() - {"any", "null"}:
        for sent in ({"nested": data, name: None}, {"nested": data | {name: None}}):
            assert accepts(document, body(document), data | sent) is nullable, name


def test_records_and_serializers_of_one_name_keep_their_own_schemas(generate):
    first = type("Quay", (eon.Rec,), {"fields": {"a": t.Integer}})
    second = type("Quay", (eon.Rec,), {"fields": {"b": t.Integer}})

    class QuaySerializer(serializers.Serializer):
        c = serializers.IntegerField()

    class Dock(serializers.Serializer):
        x = EonField(first)
        y = EonField(second)
        z = QuaySerializer()

    document = generate(view_of(Dock, generics.CreateAPIView))
    assert names(document) == {"Dock", "Quay", "QuayRecord", "QuayRecord2"}
    assert accepts(document, body(document, "post"), {"x": {"a": 1}, "y": {"b": 1}, "z": {"c": 1}})


def test_drf_arguments_and_nested_serializers_show(generate):
    class Cabin(EonSerializer):
        deck = t.Integer()
        beds = t.Integer()

    class Ticket(EonSerializer):
        number = EonField(t.Integer, read_only=True, help_text="Given out.")
        code = EonField(t.String, write_only=True, allow_null=True)
        cabin = Cabin()

    document = generate(view_of(Ticket), COMPONENT_SPLIT_REQUEST=True)
    schemas = document["components"]["schemas"]
    assert list(schemas["Ticket"]["properties"]) == ["number", "cabin"]
    assert list(schemas["TicketRequest"]["properties"]) == ["code", "cabin"]
    assert schemas["Ticket"]["properties"]["number"]["description"] == "Given out."
    assert "description" not in schemas["Ticket"]
    sent = {"code": None, "cabin": {"deck": 1}, "ignored": 1}
    assert accepts(document, body(document, "patch"), sent)
    assert not accepts(document, body(document), sent)


def test_a_serializer_over_variants_adds_its_fields_to_each(generate):
    class Ship(EonSerializer):
        name = t.String()

        class Meta:
            decl = VESSEL

    document = generate(view_of(Ship))
    assert accepts(document, body(document), {"name": "Ada", "kind": "barge", "tons": 1})
    assert not accepts(document, body(document), {"kind": "barge", "tons": 1})
    assert accepts(document, body(document, "patch"), {"name": "Eve"})


def test_a_typed_json_column_shows_its_structure(generate):
    class Boss(EonModelSerializer):
        class Meta:
            model = Skipper
            fields = ["country", "phone", "mooring"]

    document = generate(view_of(Boss))
    assert "Mooring" in names(document)
    assert accepts(document, body(document), {"country": "", "phone": "", "mooring": None})
    assert accepts(document, body(document), {"country": "NO", "mooring": {"quay": "A"}})
    assert not accepts(document, body(document), {"mooring": {}})
    assert accepts(document, body(document, "patch"), {"mooring": {}})


SEARCH = {
    "flag": Country,
    "near": t.Optional(Harbour),
    "box": {"x": t.Integer},
    "tags": t.Optional(t.ListOf(t.String)),
    "stops": t.Optional(t.ListOf(Harbour)),
    "limit": t.Optional(t.Integer, default=20),
}


@api_view(["GET", "POST"])
@validate_body(Harbour)
@validate_query(SEARCH)
def function(request):
    """Moor a ship."""


def test_a_decorated_function_shows_its_body_and_refusals(generate):
    document = generate(function)
    get, post = (document["paths"]["/v0"][method] for method in ("get", "post"))
    assert body(document, "post") == {"$ref": "#/components/schemas/Harbour"}
    assert post["requestBody"]["required"]
    assert post["description"] == "Moor a ship."
    assert list(post["responses"]) == ["200", "400", "413", "415"]
    assert (list(get["responses"]), "requestBody" in get) == (["200", "400"], False)


def test_a_query_is_shown_as_it_is_spelled(generate):
    found = {each["name"]: each for each in generate(function)["paths"]["/v0"]["get"]["parameters"]}
    assert list(found) == ["flag", "near.city", "near.berth", "box.x", "tags", "stops", "limit"]
    assert [name for name in found if found[name].get("required")] == ["flag", "box.x"]
    assert "NO" in found["flag"]["schema"]["enum"]
    assert found["limit"]["schema"] == {"type": "integer", "default": 20}
    assert found["tags"]["schema"]["type"] == "array"
    assert found["stops"]["content"][JSON]["schema"]["type"] == "array"


class Tagging(AutoSchema):
    def get_tags(self):
        return ["own"]


def test_what_a_view_says_itself_is_kept(generate):
    class Own(APIView):
        schema = Tagging()
        parser_classes = [parsers.JSONParser]

        @extend_schema(responses=VoyageSerializer, parameters=[OpenApiParameter("n", str)])
        @validate_body(Harbour)
        @validate_query({"n": t.Integer})
        def post(self, request): ...

        @validate_body(Harbour)
        @extend_schema(request=VoyageSerializer)
        def put(self, request): ...

    document = generate(Own, extend_schema(summary="Moor")(function))
    post = document["paths"]["/v0"]["post"]
    assert post["tags"] == ["own"]
    assert [each["schema"] for each in post["parameters"]] == [{"type": "string"}]
    assert list(post["requestBody"]["content"]) == [JSON]
    assert body(document, "post")["$ref"].endswith("/Harbour")
    assert body(document, "put")["$ref"].endswith("/Voyage")
    assert body(document, "post", "/v1")["$ref"].endswith("/Harbour")


def test_a_viewset_shows_its_json_patch_and_its_actions(generate):
    class Voyages(JSONPatchMixin, viewsets.ModelViewSet):
        serializer_class = VoyageSerializer
        lookup_value_converter = "int"

        @action(["patch"], detail=False)
        @validate_body(t.ListOf(Harbour))
        def reroute(self, request): ...

    router = SimpleRouter(use_regex_path=False)
    router.register("voyages", Voyages, "voyage")
    document = generate(patterns=router.urls)
    detail = document["paths"]["/voyages/{id}/"]
    patch = body(document, "patch", "/voyages/{id}/", "application/json-patch+json")
    assert accepts(document, patch, [{"op": "move", "from": "/a", "path": "/b"}])
    assert not accepts(document, patch, [{"op": "add", "path": "/b"}])
    assert "409" in detail["patch"]["responses"]
    assert "description" not in detail["patch"]
    assert "application/json-patch+json" not in detail["put"]["requestBody"]["content"]
    reroute = document["paths"]["/voyages/reroute/"]["patch"]["requestBody"]["content"]
    assert list(reroute) == [JSON]
    assert reroute[JSON]["schema"]["type"] == "array"


START = """
import sys
from django.conf import settings
{before}
settings.configure(
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "eon_django"],
    REST_FRAMEWORK={{"DEFAULT_PARSER_CLASSES": ["eon_django.rest.EonJSONParser"]}},
)
import django
django.setup()
import {first}, eon_django.rest, rest_framework.views
print("eon_django.rest._openapi" in sys.modules)
"""


@pytest.mark.parametrize(
    ("before", "first", "loaded"),
    [
        ("", "drf_spectacular.openapi", "True"),
        ("sys.modules['drf_spectacular'] = None", "rest_framework.views", "False"),
        ("sys.modules['drf_spectacular'] = None", "eon_django.rest", "False"),
    ],
)
def test_the_extensions_load_by_themselves_and_only_with_spectacular(before, first, loaded):
    env = eon.omit(os.environ, ["DJANGO_SETTINGS_MODULE"])
    command = [sys.executable, "-c", START.format(before=before, first=first)]
    result = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert result.stdout.strip() == loaded, result.stderr


def with_null_types(schema):
    """Read ``nullable`` as OpenAPI 3.0.3 does: it adds to ``type``, and lifts nothing else."""
    if isinstance(schema, list):
        return [with_null_types(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    result = {key: with_null_types(each) for key, each in schema.items() if key != "nullable"}
    is_lifted = schema.get("nullable") and "type" in schema
    return result | {"type": [schema["type"], "null"]} if is_lifted else result


@pytest.mark.parametrize(
    "spec", [t.Choice(["x", "y"]), t.Literal("x"), t.Choice(["x", "y"]) | t.Integer]
)
def test_a_choice_that_may_be_null_allows_null(generate, spec):
    class Poll(EonSerializer):
        own = EonField(spec | None)
        allowed = EonField(spec, allow_null=True)
        inner = EonField({"answers": t.ListOf(spec | None)})
        firm = EonField(spec)

    document = with_null_types(generate(view_of(Poll)))
    sent = {"own": None, "allowed": None, "inner": {"answers": [None, "x"]}, "firm": "x"}
    assert accepts(document, body(document), sent)
    assert not accepts(document, body(document), sent | {"firm": None})
    assert not accepts(document, body(document), sent | {"own": "z"})


def test_the_schema_follows_drf_formats(generate, settings):
    class Fare(EonSerializer):
        price = t.Decimal(places=2)
        legs = t.ListOf({"price": t.Decimal(places=2) | None, "takes": t.Duration})

    settings.EON = {"DRF_FORMATS": True}
    settings.REST_FRAMEWORK = settings.REST_FRAMEWORK | {"COERCE_DECIMAL_TO_STRING": False}
    document = generate(view_of(Fare))
    shown = {"price": 5.5, "legs": [{"price": 1.5, "takes": "01:30:00"}]}
    assert accepts(document, body(document), shown)
    assert not accepts(document, body(document), shown | {"price": "5.50"})


def test_fields_that_read_the_request_get_one(generate):
    class Own(EonSerializer):
        name = t.String()

        def get_fields(self):
            self.request = self.context["request"]
            return super().get_fields()

    class View(APIView):
        @extend_schema(responses=Own)
        def get(self, request): ...

    assert list(generate(View)["components"]["schemas"]["Own"]["properties"]) == ["name"]


def test_a_nested_serializer_without_types_has_the_stock_schema_in_a_patch(generate):
    class Inner(EonSerializer):
        name = serializers.CharField()

    class Outer(EonSerializer):
        inner = Inner()

    assert names(generate(view_of(Outer))) == {"Inner", "Outer", "PatchedOuter"}


class Agent(eon.Rec):
    fields = {
        "kind": t.Choice(["person", "company"]),
        "vat": t.Optional(t.String | None),
        "email": t.Optional(t.Email),
    }
    rules = [Required("vat", when={"kind": "company"}), AtLeastOne("vat", "email")]


class CharterSerializer(EonSerializer):
    agent = Agent()
    note = serializers.CharField(required=False)
    code = serializers.CharField(required=False, write_only=True)
    number = serializers.IntegerField(read_only=True)

    class Meta:
        rules = [Required("note", unless={"code": "sesame"}), Required("number")]


def test_a_records_rules_are_keywords_except_in_a_partial_update(generate):
    document = generate(view_of(CharterSerializer))
    for agent, is_valid in [
        ({"kind": "company", "vat": "1"}, True),
        ({"kind": "person", "vat": None, "email": "a@example.com"}, True),
        ({"kind": "company", "vat": None, "email": "a@example.com"}, False),
        ({"kind": "person"}, False),
    ]:
        assert accepts(document, body(document), {"agent": agent, "number": 1}) is is_valid
        assert accepts(document, body(document, "patch"), {"agent": agent})
    assert {name for name in names(document) if "Choice" in name} == {"KindChoice"}


def test_a_serializer_describes_the_rules_that_a_sender_can_break_and_no_secret(generate):
    schemas = generate(view_of(CharterSerializer))["components"]["schemas"]
    assert schemas["Charter"]["description"] == "`note` is required in some cases."


def test_a_query_describes_its_rules(generate):
    view = api_view(["GET"])(validate_query(Agent)(lambda request: None))
    operation = generate(view)["paths"]["/v0"]["get"]
    assert "`vat` is required when `kind` is company." in operation["description"]


def test_a_view_that_takes_a_typed_body_shows_its_400(generate):
    class Titled(AutoSchema):
        def __init__(self, title):
            super().__init__()
            self.title = title

        def get_summary(self):
            return self.title

    class Choosing(generics.CreateAPIView):
        schema = Titled("Charter a ship")

        def get_serializer_class(self):
            return CharterSerializer

    document = generate(view_of(CharterSerializer, generics.RetrieveUpdateAPIView), Choosing)
    operations = document["paths"]["/v0"] | document["paths"]["/v1"]
    refusing = {method for method, each in operations.items() if "400" in each["responses"]}
    assert (refusing, operations["post"]["summary"]) == ({"put", "patch", "post"}, "Charter a ship")
    serializer = CharterSerializer(data={"agent": {}})
    assert not serializer.is_valid()
    refusal = operations["put"]["responses"]["400"]["content"][JSON]["schema"]
    assert accepts(document, refusal, dict(serializer.errors))


def test_a_class_with_no_types_and_no_rules_gives_the_stock_document(generate):
    def document(base):
        meta = type("Meta", (), {"model": Group, "fields": ["id", "name", "permissions"]})
        return generate(view_of(type("CrewSerializer", (base,), {"Meta": meta})))

    assert document(EonModelSerializer) == document(serializers.ModelSerializer)


def test_a_serializer_that_contains_itself_is_looked_through_once(generate):
    class FleetSerializer(EonSerializer):
        name = serializers.CharField()

        def get_fields(self):
            return super().get_fields() | {"parts": FleetSerializer(many=True)}

    assert "400" not in generate(view_of(FleetSerializer))["paths"]["/v0"]["put"]["responses"]


class Folder(EonSerializer):
    name = t.String()


def test_a_lazy_serializer_can_be_patched(generate):
    class View(APIView):
        @extend_schema(request=lazy_serializer(f"{__name__}.Folder")(partial=True), responses=None)
        def post(self, request): ...

    assert names(generate(View)) == {"PatchedFolder"}
