"""Every way to send some of a row's columns, and to leave the others out.

Each gives ``("value", columns)`` or ``("codes", {key: [code]})``.
"""

import json
from io import StringIO

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.test import RequestFactory
from rest_framework import generics
from rest_framework.test import APIRequestFactory

from eon_django.forms import EonModelForm
from eon_django.rest import EonModelSerializer, JSONPatchMixin


def columns(row):
    fields = [each for each in row._meta.concrete_fields if not each.primary_key]
    found = {each.name: getattr(row, each.name) for each in fields if not each.is_relation}
    return {name: value for name, value in found.items() if value not in (None, "")}


def codes(found):
    """Take ``(key, message, code)``. An issue at a left-out column starts with its name."""
    by_key = {}
    for key, message, code in found:
        if key in ("__all__", "non_field_errors"):
            key = message.partition(": ")[0] if ": " in message else "(whole)"
        by_key.setdefault(key, []).append(code)
    return "codes", by_key


def django_codes(errors):
    return codes((key, e.messages[0], e.code) for key, each in errors.items() for e in each)


def flat(errors, path=()):
    for key, inner in errors.items() if isinstance(errors, dict) else enumerate(errors):
        if isinstance(inner, str):
            yield ".".join(map(str, path)), inner, inner.code
        else:
            yield from flat(inner, (*path, key))


def serializer_for(model, fields, **options):
    meta = type("Meta", (), {"model": model, "fields": fields, **options})
    return type("Serializer", (EonModelSerializer,), {"Meta": meta})


def by_api(model, row, data, fields="__all__", method="patch", cls=None, **arguments):
    class View(JSONPatchMixin, generics.RetrieveUpdateAPIView, generics.CreateAPIView):
        queryset = model.objects.all()
        serializer_class = cls or serializer_for(model, fields)

    send = getattr(APIRequestFactory(), "post" if row is None else method)
    response = View.as_view()(send("/", data, **arguments or {"format": "json"}), pk=row and row.pk)
    if response.status_code == 400:
        return codes(flat(response.data))
    assert response.status_code in (200, 201), response.data
    return "value", columns(model.objects.latest("pk"))


def by_json_patch(model, row, data):
    patch = [{"op": "replace", "path": f"/{key}", "value": term} for key, term in data.items()]
    return by_api(model, row, json.dumps(patch), content_type="application/json-patch+json")


def by_form(model, row, data, base=forms.ModelForm):
    form = forms.modelform_factory(model, base, fields=list(data))(data, instance=row)
    if not form.is_valid():
        return django_codes(form.errors.as_data())
    return "value", columns(model.objects.get(pk=form.save().pk))


def by_admin(model, row, data):
    """The columns that are not sent are read-only."""
    model_admin = admin.ModelAdmin(model, admin.site)
    model_admin.readonly_fields = [f.name for f in model._meta.fields if f.name not in data]
    request = RequestFactory().post("/")
    request.user = None
    model_admin.has_change_permission = lambda *args: True
    return by_form(model, row, data, model_admin.get_form(request, row, change=row is not None))


ENTRANCES = {
    "JSON": by_api,
    "form data": lambda *args: by_api(*args, format="multipart"),
    "PUT of those fields": lambda m, row, data: by_api(m, row, data, list(data), "put"),
    "stock model form": by_form,
    "EonModelForm": lambda *args: by_form(*args, EonModelForm),
    "admin": by_admin,
}


def verdicts(model, stored, data, entrances=ENTRANCES):
    """Send data through each entrance: to a fresh row, or with ``stored=None`` to make one."""
    found = {}
    for name, entrance in entrances.items():
        row = None if stored is None else model.objects.get(pk=model.objects.create(**stored).pk)
        found[name] = entrance(model, row, data)
    return found


def assert_all(found, expected):
    odd = {name: verdict for name, verdict in found.items() if verdict != expected}
    assert not odd, f"{odd} is not {expected}"


def by_full_clean(row):
    try:
        row.full_clean()
    except ValidationError as error:
        return django_codes(error.error_dict)
    return "value", columns(row)


def by_audit(row):
    out = StringIO()
    try:
        call_command("eon_audit", row._meta.label, "--format=json", stdout=out)
    except CommandError:
        found = [each for each in json.loads(out.getvalue()) if each["key"] == row.pk]
        if found:
            return codes((each["path"] or "__all__", "", each["code"]) for each in found)
    return "value", columns(row)
