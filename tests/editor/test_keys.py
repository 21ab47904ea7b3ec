"""`PrimaryKey`, and a `Choice` whose members come from the database."""

import html
import io
import json
import re
from contextlib import contextmanager, suppress

import pytest
from django import forms
from django.contrib.auth.models import Permission, User
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from rest_framework import generics

import eon
from eon.rules import Required
from eon.types import Choice, ListOf, MapOf, Optional, SetOf, TupleOf
from eon_django.forms import EonForm
from eon_django.models import EonJSONField
from eon_django.rest import EonModelSerializer, EonSerializer
from eon_django.types import PrimaryKey
from tests.editor.editor_app.models import Basket, Coupon, Item
from tests.editor.urls import TripForm

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.editor.urls")]

ADD = "/admin/editor_app/basket/add/"


def items(count):
    return [
        each.pk for each in Item.objects.bulk_create(Item(name=f"Tea {n}") for n in range(count))
    ]


def lines(keys):
    return [{"kind": "gift" if key % 2 else "sale", "item": key} for key in keys]


def codes(spec, term):
    with pytest.raises(eon.CheckError) as caught:
        spec.check(term)
    return [(issue.path, issue.code) for issue in caught.value.issues]


@contextmanager
def asking_for_items(*, at_most):
    with CaptureQueriesContext(connection) as queries:
        yield
    assert sum("editor_app_item" in each["sql"] for each in queries) <= at_most


def test_the_value_is_the_key_of_a_row_that_exists():
    item, unsold = Item.objects.create(), Item.objects.create(is_sold=False)
    key = PrimaryKey(Item.objects.filter(is_sold=True))
    assert [key.check(term) for term in (item.pk, str(item.pk), item)] == [item.pk] * 3
    assert codes(key, unsold.pk) == [((), "does_not_exist")]
    item.delete()
    assert codes(key, unsold.pk - 1) == [((), "does_not_exist")]


@pytest.mark.parametrize("term", [True, 1.0, "", "x", "1\0", 2**63, [1], {"id": 1}, "9" * 5000])
def test_what_is_no_key_is_refused_without_a_query(term, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert codes(PrimaryKey(Item), term) == [((), "invalid")]


def test_a_uuid_key_is_written_as_text():
    pk, key = Coupon.objects.create().pk, PrimaryKey("editor_app.Coupon")
    assert (key.check(str(pk)), key.write("json-doc", pk)) == (pk, str(pk))
    assert eon.from_json(key.to_json()) == key
    assert key.to_json()["type"] == "eon_django.primary_key"


@pytest.mark.parametrize("given", [Item.objects.all()[:2], Item.objects.values("name"), "item", 3])
def test_what_cannot_be_asked_for_keys_is_a_mistake_in_the_decl(given):
    with pytest.raises(eon.DeclError):
        PrimaryKey(given)


def test_the_keys_of_a_whole_term_take_one_query():
    keys, key = items(20), PrimaryKey(Item)
    spec = eon.as_type({"a": SetOf(key), "b": MapOf(key, TupleOf(key | None)), "c": Optional(key)})
    term = {"a": keys[:9], "b": {str(k): [k + 1] for k in keys[9:19]}, "c": 10**9}
    with asking_for_items(at_most=1):
        assert codes(spec, term) == [(("c",), "does_not_exist")]


def test_a_submit_with_twenty_keys_makes_three_queries_for_them(admin_client):
    keys = items(21)
    with asking_for_items(at_most=3):
        admin_client.post(ADD, {"lines": json.dumps(lines(keys[:20]))})
    change = f"/admin/editor_app/basket/{Basket.objects.get().pk}/change/"
    with asking_for_items(at_most=3):
        admin_client.post(change, {"lines": json.dumps(lines(keys[1:]))})
    assert Basket.objects.get().lines == lines(keys[1:])


def test_so_does_a_request_to_the_api():
    class BasketSerializer(EonModelSerializer):
        class Meta:
            model = Basket
            fields = ["lines"]

    serializer = BasketSerializer(data={"lines": lines(items(20))})
    with asking_for_items(at_most=1):
        serializer.is_valid(raise_exception=True)
        serializer.save()
        assert len(serializer.data["lines"]) == 20


def test_a_document_whose_row_was_deleted_loads_without_a_query_and_the_audit_finds_it():
    document = lines(items(2))
    Basket.objects.create(lines=document)
    Item.objects.all().delete()
    with asking_for_items(at_most=0):
        assert Basket.objects.get().lines == document
    Basket.objects.get().save()
    report = io.StringIO()
    with suppress(CommandError, SystemExit):
        call_command("eon_audit", "editor_app.Basket", stdout=report)
    assert "lines[0].item" in report.getvalue()
    assert "lines[1].item" in report.getvalue()


# The search


def search_url(page):
    return re.search(r'"url": "([^"]+)"', html.unescape(page.content.decode()))[1]


@pytest.fixture
def clerk():
    items(101)
    user = User.objects.create_user("clerk", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename="add_basket"))
    client = Client()
    client.force_login(user)
    return user, client


def test_few_rows_are_a_select():
    items(2)
    assert ">Tea 1</option>" in str(TripForm()["item"])


def test_many_rows_are_searched(clerk):
    _user, client = clerk
    page = client.get(ADD)
    assert b"Tea 7" not in page.content
    found = client.get(search_url(page) + "&q=100+TEA").json()
    assert "Tea 100" in [label for _key, label in found["results"]]
    assert len(found["results"]) <= 2  # A row may have the key 100.
    found = client.get(search_url(page)).json()
    assert (len(found["results"]), found["more"]) == (20, True)
    assert client.get(search_url(page) + "&q=%00").json()["results"] == []


def test_the_search_answers_only_those_who_may_open_the_form(clerk, admin_client):
    user, client = clerk
    url, outside = search_url(client.get(ADD)), search_url(client.get("/trip/"))
    assert Client().get(url).status_code == 302
    assert admin_client.get(url).status_code == 403
    assert client.get(url[:-2]).status_code == 403
    assert [each.get(outside).status_code for each in (client, Client())] == [200, 403]
    user.user_permissions.clear()
    assert client.get(url).status_code == 403
    assert client.get("/eon/search/?" + url.partition("?")[2]).status_code == 403


def test_a_form_that_does_not_know_its_user_lists_every_row():
    items(101)
    assert str(TripForm()["item"]).count("<option") == 102


# A live Choice


def names():
    return Item.objects.values_list("name", flat=True)


LIVE = pytest.mark.parametrize("source", [names, names()], ids=["function", "queryset"])


@LIVE
def test_a_live_choice_is_asked_at_each_use_and_not_before(source, django_assert_num_queries):
    with django_assert_num_queries(0):
        decl = {"name": Choice(source), "others": Optional(ListOf(Choice(source) | None))}
        Form = type("Form", (EonForm,), {"Meta": type("Meta", (), {"decl": decl})})  # noqa: N806
        Api = type("Api", (EonSerializer,), {"Meta": type("Meta", (), {"decl": decl})})  # noqa: N806
        assert isinstance(Form().fields["name"].widget, forms.Select)
        assert "enum" not in json.dumps(eon.as_type(decl).json_schema())
        repr(decl)
    for name, gone in [("green", "black"), ("black", "green")]:
        Item.objects.all().delete()
        Item.objects.create(name=name)
        assert eon.check_obj({"name": name}, decl) == {"name": name}
        assert Form({"name": name}).is_valid()
        assert Api(data={"name": name}).is_valid()
        assert Form({"name": gone}).errors == {"name": [f"Must be one of: {name}."]}
        assert not Api(data={"name": gone}).is_valid()
        assert gone not in str(Form()["name"])
        assert name in str(Form()["name"])


@LIVE
def test_a_live_choice_is_asked_once_for_a_list_and_never_for_loading(source):
    Item.objects.create(name="green")
    spec = ListOf(Choice(source) | None)
    with asking_for_items(at_most=1):
        assert spec.check(["green"] * 20) == ["green"] * 20
    with asking_for_items(at_most=0):
        assert spec.read_trusted("json-doc", ["gone", None]) == ["gone", None]


def test_a_live_choice_reads_the_text_of_a_number():
    assert Choice(lambda: [(1, "One"), ("", "---")]).check("1") == 1


def test_a_queryset_of_rows_is_a_mistake_in_the_decl_rather_than_in_the_input():
    Item.objects.create()
    with pytest.raises(eon.DeclError, match="PrimaryKey"):
        Choice(Item.objects.all()).check(1)


def test_an_api_describes_itself_without_naming_a_row(rf):
    class WishSerializer(EonSerializer):
        class Meta:
            decl = {"item": PrimaryKey(Item), "name": Choice(names) | None}

    class Wishes(generics.CreateAPIView):
        serializer_class = WishSerializer

    Item.objects.create(name="green")
    generator = SchemaGenerator(patterns=[path("wishes/", Wishes.as_view())])
    with asking_for_items(at_most=0):
        schema = generator.get_schema(public=True)
    assert schema["components"]["schemas"]["Wish"]["properties"]["item"] == {"type": "integer"}
    fields = Wishes.as_view()(rf.options("/")).data["actions"]["POST"]
    assert "choices" not in fields["item"]
    assert [each["value"] for each in fields["name"]["choices"]] == ["green"]
    Item.objects.update(name="black")
    fields = Wishes.as_view()(rf.options("/")).data["actions"]["POST"]
    assert [each["value"] for each in fields["name"]["choices"]] == ["black"]


def test_a_queryset_may_come_from_the_context():
    class OwnForm(EonForm):
        class Meta:
            decl = {"item": PrimaryKey(eon.Context("own"))}

        def get_eon_context(self):
            return {"own": Item.objects.filter(name="Tea 0")}

    own, other = items(2)
    assert ("Tea 0" in str(OwnForm()), "Tea 1" in str(OwnForm())) == (True, False)
    assert OwnForm({"item": str(own)}).is_valid()
    assert OwnForm({"item": str(other)}).has_error("item", "does_not_exist")


def test_constants_in_a_decl_are_not_looked_up_before_there_are_tables(django_assert_num_queries):
    class Wish(eon.Rec):
        fields = {
            "name": Optional(Choice(names), default="green"),
            "item": Optional(PrimaryKey(Item)),
        }
        rules = [Required("item", when={"name": "green"})]

    with django_assert_num_queries(0):
        assert Wish().json_schema()["properties"]["name"]["default"] == "green"
        column = EonJSONField(Wish, default={"item": "7"})
        assert column.deconstruct()[3]["default"] == {"name": "green", "item": 7}
    Item.objects.create(name="green")
    assert codes(Wish(), {}) == [(("item",), "required")]


def test_a_sum_loads_although_its_row_is_gone():
    spec = ListOf(eon.OneOf({"item": PrimaryKey(Item)}, {"words": ListOf("string")}))
    document = [{"item": 7}, {"words": ["a"]}]
    assert spec.read_trusted("json-doc", document) == document
    assert codes(spec, document) == [((0, "item"), "does_not_exist")]
