"""Every way in for one decl. Each gives ``("value", record)`` or ``("codes", {key: [code]})``."""

from django import forms
from django.contrib import admin
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.urls import path
from rest_framework import generics
from rest_framework.decorators import api_view
from rest_framework.response import Response
from rest_framework.test import APIClient

import eon
from eon_django.forms import EonForm, EonModelForm
from eon_django.rest import EonModelSerializer, EonSerializer, validate_body
from tests.agreement.agreement_app.models import Booking, Stay

WHOLE = "(whole)"


class StaySerializer(EonSerializer):
    class Meta:
        decl = Stay


class BookingSerializer(EonModelSerializer):
    class Meta:
        model = Booking
        fields = list(Stay.fields)


class StayForm(EonForm):
    class Meta:
        decl = Stay


@api_view(["POST"])
def serializer_view(request):
    serializer = StaySerializer(data=request.data)
    serializer.is_valid(raise_exception=True)
    return Response(serializer.validated_data)


@api_view(["POST"])
@validate_body(Stay)
def body_view(request):
    return Response(request.checked_body)


class BookingView(generics.CreateAPIView, generics.UpdateAPIView):
    queryset = Booking.objects.all()
    serializer_class = BookingSerializer


site = admin.AdminSite(name="agreement")
site.register(Booking)

urlpatterns = [
    path("serializer/", serializer_view),
    path("body/", body_view),
    path("bookings/", BookingView.as_view()),
    path("bookings/<int:pk>/", BookingView.as_view()),
    path("admin/", site.urls),
]


def columns(row):
    return {key: getattr(row, key) for key in Stay.fields}


def by_eon(check):
    try:
        return "value", check()
    except eon.CheckError as error:
        return "codes", {(*issue.path, WHOLE)[0]: [issue.code] for issue in error.issues}


def django_codes(errors):
    named = {WHOLE if key == NON_FIELD_ERRORS else key: found for key, found in errors.items()}
    return "codes", {key: [error.code for error in found] for key, found in named.items()}


def by_response(response, value):
    if response.status_code != 400:
        return "value", value(response)
    named = {WHOLE if k == "non_field_errors" else k: found for k, found in response.data.items()}
    return "codes", {key: [error.code for error in found] for key, found in named.items()}


def by_api(url, data, format):
    return by_response(APIClient().post(url, data, format=format), lambda answer: answer.data)


def by_model_api(data, format, pk=None):
    send, url = (APIClient().patch, f"/bookings/{pk}/") if pk else (APIClient().post, "/bookings/")
    response = send(url, data, format=format)
    return by_response(response, lambda answer: columns(Booking.objects.latest("pk")))


def by_form(data):
    form = StayForm(data)
    return ("value", form.cleaned_data) if form.is_valid() else django_codes(form.errors.as_data())


def by_model_form(data, base):
    form = forms.modelform_factory(Booking, base, fields="__all__")(data)
    if not form.is_valid():
        return django_codes(form.errors.as_data())
    return "value", columns(form.instance)


def by_admin(data, client):
    # The admin has one box for the date and one for the time.
    boxes = {"arrival_0": data["arrival"][:10], "arrival_1": data["arrival"][11:]}
    response = client.post("/admin/agreement_app/booking/add/", data | boxes)
    if response.status_code == 302:
        return "value", columns(Booking.objects.latest("pk"))
    return django_codes(response.context["adminform"].form.errors.as_data())


def by_full_clean(data):
    row = Booking(**data)
    try:
        row.full_clean()
    except ValidationError as error:
        return django_codes(error.error_dict)
    row.full_clean()  # A second cleaning converts nothing again.
    return "value", columns(row)


def verdicts(data, admin_client):
    found = {
        "form": by_form(data),
        "stock model form": by_model_form(data, forms.ModelForm),
        "EonModelForm": by_model_form(data, EonModelForm),
        "admin": by_admin(data, admin_client),
        "full_clean": by_full_clean(data),
    }
    for format in ("json", "multipart"):
        found[f"serializer, {format}"] = by_api("/serializer/", data, format)
        found[f"validate_body, {format}"] = by_api("/body/", data, format)
        found[f"model serializer, {format}"] = by_model_api(data, format)
    return found
