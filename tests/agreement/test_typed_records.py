"""A record declared by annotations, at every entrance that takes one with ``fields``."""

from datetime import date
from typing import Annotated, NotRequired, TypedDict

import pytest
from django.core.exceptions import ValidationError
from django.db import models
from django.http import JsonResponse
from django.test.utils import isolate_apps
from django.urls import path
from rest_framework.decorators import api_view
from rest_framework.response import Response

import eon
from eon.rules import Required
from eon.types import Date, Integer, Optional
from eon_django.forms import EonForm
from eon_django.models import EonJSONField, EonModelMixin
from eon_django.rest import (
    EonModelSerializer,
    EonSerializer,
    checked_body,
    checked_query,
    validate_body,
    validate_query,
)

pytestmark = pytest.mark.urls(__name__)

APP = "tests.agreement.agreement_app"
JSON = "application/json"


class VisitData(TypedDict):
    start: date
    end: Annotated[date, Date(min=eon.Ref("start"))]
    guests: Annotated[int, Optional(Integer(min=1), default=2)]
    note: NotRequired[str]


class Visit(eon.Rec[VisitData]):
    pass


GOOD = {"start": "2027-03-01", "end": "2027-03-05"}
BAD = {"start": "2027-03-01", "end": "2027-02-05"}
VALUE = {"start": date(2027, 3, 1), "end": date(2027, 3, 5), "guests": 2}
either = pytest.mark.parametrize("spec", [Visit, VisitData])


def with_meta(base, **options):
    return type(base)("Made", (base,), {"Meta": type("Meta", (), options)})


@either
def test_serializer(spec):
    serializer = with_meta(EonSerializer[None, VisitData], decl=spec)
    good, bad = serializer(data=GOOD), serializer(data=BAD)
    assert (good.is_valid(), bad.is_valid()) == (True, False)
    assert good.validated_data == VALUE
    assert bad.errors["end"][0].code == "min_value"
    assert serializer(VALUE).data == {**GOOD, "guests": 2}


@either
def test_form(spec):
    form = with_meta(EonForm, decl=spec)
    good = form(GOOD)
    assert good.is_valid()
    assert VALUE.items() <= good.cleaned_data.items()
    assert form(BAD).has_error("end", "min_value")


@either
@isolate_apps(APP)
def test_model_whose_decl_a_subclass_extends(spec):
    class Base(EonModelMixin, models.Model):
        start = models.DateField()
        end = models.DateField()
        guests = models.IntegerField(default=2)
        note = models.TextField(blank=True)
        eon_decl = spec

        class Meta:
            abstract = True
            app_label = "agreement_app"

    class Row(Base):
        floor = models.IntegerField()
        eon_decl = {"floor": Integer(max=3)}

        class Meta:
            app_label = "agreement_app"

    Row(**GOOD, floor=3).full_clean()
    with pytest.raises(ValidationError) as caught:
        Row(**BAD, floor=4).full_clean()
    assert caught.value.error_dict.keys() == {"end", "floor"}
    serializer = with_meta(EonModelSerializer, model=Row, fields="__all__")
    bad = serializer(data={**BAD, "floor": 4})
    assert not bad.is_valid()
    assert bad.errors.keys() == {"end", "floor"}


@either
@isolate_apps(APP)
def test_json_column(spec):
    class Row(models.Model):
        visit = EonJSONField(spec)

        class Meta:
            app_label = "agreement_app"

    row = Row(visit=GOOD)
    row.full_clean()
    assert row.visit == VALUE
    assert Row.check() == []
    with pytest.raises(ValidationError) as caught:
        Row(visit=BAD).full_clean()
    assert caught.value.error_dict["visit"][0].code == "min_value"


def test_rules_name_annotated_keys():
    class Party(Visit):
        rules = [Required("note", when={"guests": 9})]

    assert Party().check(GOOD) == VALUE
    with pytest.raises(eon.CheckError, match="note: Required"):
        Party().check({**GOOD, "guests": 9})


def plain(request):
    read = checked_query if request.method == "GET" else checked_body
    visit = read(request, Visit)
    return JsonResponse({"nights": (visit["end"] - visit["start"]).days})


@api_view(["GET", "POST"])
def drf(request):
    return plain(request)


@api_view(["POST"])
@validate_body(Visit)
@validate_query({"page": Integer})
def decorated(request):
    is_same = checked_body(request, Visit) is request.checked_body
    return Response([is_same, checked_query(request, {"page": Integer(max=1)})])


urlpatterns = [
    path("plain/", plain),
    path("drf/", drf),
    path("decorated/", decorated),
    path("plain-decorated/", validate_body(Visit)(plain)),
]


@pytest.mark.parametrize("url", ["/plain/", "/drf/"])
def test_checked_body_and_query_need_no_decorator(client, url):
    assert client.post(url, GOOD, JSON).json() == {"nights": 4}
    assert client.post(url, GOOD).json() == client.get(url, GOOD).json() == {"nights": 4}
    assert client.post(url, BAD, JSON).status_code == client.get(url, BAD).status_code == 400
    assert client.post(url, "{", JSON).status_code == 400


@pytest.mark.parametrize("url", ["/drf/", "/plain-decorated/"])
def test_a_refusal_names_the_key(client, url):
    assert client.post(url, BAD, JSON).json().keys() == {"end"}
    assert client.get(url, BAD).json().keys() == {"end"}


def test_only_the_decorators_own_spec_is_not_checked_again(client):
    assert client.post("/decorated/?page=1", GOOD, JSON).json() == [True, {"page": 1}]
    assert client.post("/decorated/?page=2", GOOD, JSON).json().keys() == {"page"}
