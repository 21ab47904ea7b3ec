"""Every way to have an `Exhibitor` judged by rules. Each returns a set of ``(path, code)``.

Rows are given as terms: a related row is its key, and a line is its price.
"""

import json
from contextlib import contextmanager
from io import StringIO

from django import forms
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.core.validators import MaxValueValidator
from django.test import RequestFactory
from rest_framework import generics
from rest_framework.exceptions import APIException
from rest_framework.test import APIRequestFactory

import eon
from eon import types
from eon_django.admin import EonAdminMixin
from eon_django.forms import EonFormMixin, all_valid
from eon_django.rest import JSONPatchMixin
from tests.agreement.agreement_app.models import Exhibit, Exhibitor, Fair, Stand
from tests.agreement.edits import flat, serializer_for

CONTEXT = Exhibitor().get_eon_context()
MANY = {"extras", "lines"}
#: Only the type of ``count`` says more than its column. The other columns are left without one.
DECL = {
    "kind": types.Choice(["person", "firm"]),
    "name": types.String(max_length=5),
    "count": types.Integer(min=0),
    "consent": types.Boolean | None,
    "day": types.Date,
}
Lines = serializer_for(Exhibit, ["price"])
LineSet = forms.inlineformset_factory(Exhibitor, Exhibit, fields=["price"])


def _issues(pairs):
    return {("" if path in ("__all__", "non_field_errors") else path, code) for path, code in pairs}


def _django_issues(errors):
    return _issues((name, each.code) for name in errors for each in errors[name])


@contextmanager
def exhibitor_model(**declarations):
    meta = type("Meta", (), {"proxy": True})
    try:
        yield type(
            "Ruled", (Exhibitor,), {"Meta": meta, "__module__": Exhibitor.__module__} | declarations
        )
    finally:
        del apps.all_models[Exhibitor._meta.app_label]["ruled"]
        apps.clear_cache()


def attributes(terms):
    return {
        Exhibitor._meta.get_field(k).attname: term for k, term in terms.items() if k not in MANY
    }


def store(terms):
    row = Exhibitor.objects.create(**attributes(terms))
    row.extras.set(terms["extras"])
    Exhibit.objects.bulk_create(Exhibit(exhibitor=row, price=each) for each in terms["lines"])
    return row.pk


def as_json(terms):
    data = {k: v.isoformat() if k == "day" and v else v for k, v in terms.items()}
    return data | ({"lines": [{"price": e} for e in terms["lines"]]} if "lines" in terms else {})


# eon alone


class Row(eon.Prim):
    model = None

    def normalize(self, term, params):
        return self.model.objects.get(pk=term) if isinstance(term, int) else term

    def validate(self, term, params):
        return isinstance(term, self.model)


class FairRow(Row):
    model = Fair


class StandRow(Row):
    model = Stand


def record(rules):
    nullable = DECL | {
        "alias": types.String(max_length=5),
        "address": {"city": types.String},
        "fair": FairRow,
        "stand": StandRow,
    }
    nullable["address"] = type("Address", (eon.Rec,), {"fields": nullable["address"]})
    fields = {key: types.Optional(spec | None) for key, spec in nullable.items()} | {
        "kind": types.Optional(DECL["kind"], default="person"),
        "limit": types.Optional(types.Integer(max=9) | None, default=2),
        "terms": types.Optional(types.Boolean, default=False),
        "extras": types.Optional(types.ListOf(StandRow), default=[]),
        "lines": types.Optional(types.ListOf({"price": types.Integer}), default=[]),
    }
    return type("Record", (eon.Rec,), {"fields": fields, "rules": rules})()


def by_record(rules, stored, terms):
    def sent(terms):
        return {key: None if term == "" else term for key, term in as_json(terms).items()}

    try:
        if stored is None:
            record(rules).check(sent(terms), context=CONTEXT)
        else:
            record(rules).update(record([]).check(sent(stored)), sent(terms), context=CONTEXT)
    except eon.CheckError as error:
        return {(".".join(map(str, each.path)), each.code) for each in error.issues}
    return set()


# The API


class Accepted(APIException):
    status_code = 202


def exhibitor_serializer(model, fields, rules):
    cls = serializer_for(model, list(fields), rules=rules)
    nested = {"lines": Lines(many=True, required=False)} if "lines" in fields else {}
    return type("Serializer", (cls,), nested)


def by_api(cls, method, pk, data, **options):
    class View(JSONPatchMixin, generics.RetrieveUpdateAPIView, generics.CreateAPIView):
        queryset = cls.Meta.model.objects.all()
        serializer_class = cls

        def perform_create(self, serializer):
            raise Accepted

        perform_update = perform_create

    request = getattr(APIRequestFactory(), method)("/", data, **options or {"format": "json"})
    response = View.as_view()(request, pk=pk)
    if response.status_code == Accepted.status_code:
        return set()
    assert response.status_code == 400, response.data
    return _issues((path, code) for path, _message, code in flat(response.data))


def by_json_patch(cls, pk, data):
    patch = [{"op": "replace", "path": f"/{key}", "value": term} for key, term in data.items()]
    return by_api(cls, "patch", pk, json.dumps(patch), content_type="application/json-patch+json")


# Forms


def as_posted(pk, terms):
    """Stored lines are edited or deleted, new ones added, and one extra row left untouched."""
    data = {key: "" if term is None else term for key, term in as_json(terms).items()}
    if data.get("address"):
        data["address"] = json.dumps(data["address"])
    prices = terms.get("lines", [])
    stored = Exhibit.objects.filter(exhibitor=pk).order_by("pk") if pk else []
    data.pop("lines", None)
    data["lines-INITIAL_FORMS"] = len(stored)
    data["lines-TOTAL_FORMS"] = max(len(stored), len(prices)) + 1
    for n, line in enumerate(stored):
        data |= {f"lines-{n}-id": line.pk, f"lines-{n}-price": line.price}
        data[f"lines-{n}-DELETE"] = "on" if n >= len(prices) else ""
    return data | {f"lines-{n}-price": price for n, price in enumerate(prices)}


def form_base(rules, base=forms.ModelForm):
    class Form(EonFormMixin, base):
        eon_rules = rules

        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            if "limit" in self.fields:  # A column's validators would come after the form's rules.
                self.fields["limit"].validators.append(MaxValueValidator(9))

    return Form if rules else base


def by_form(rules, terms):
    fields = forms.fields_for_model(Exhibitor) | {"get_eon_context": lambda self: CONTEXT}
    fields["count"] = forms.IntegerField(min_value=0, required=False)
    fields["limit"] = forms.IntegerField(max_value=9, required=False)
    form = type("Form", (form_base(rules, forms.Form),), fields)(as_posted(None, terms))
    return _django_issues(form.errors.as_data())


def by_model_form(model, rules, pk, terms):
    cls = forms.modelform_factory(model, form_base(rules), [k for k in terms if k != "lines"])
    form = cls(as_posted(pk, terms), instance=pk and model.objects.get(pk=pk))
    if "lines" in terms:
        is_valid = all_valid(form, LineSet(form.data, instance=form.instance))
        assert is_valid == (not form.errors)
    return _django_issues(form.errors.as_data())


def by_admin(model, rules, pk, terms):
    """The columns that are not sent are read-only."""

    class Inline(admin.TabularInline):
        model = Exhibit

    class Admin(EonAdminMixin, admin.ModelAdmin):
        form = form_base(rules)
        inlines = [Inline] if "lines" in terms else []
        readonly_fields = [name for name in forms.fields_for_model(Exhibitor) if name not in terms]

        def save_model(self, *args):
            raise Accepted

        def render_change_form(self, request, context, **kwargs):
            return context["adminform"].form.errors.as_data()

    request = RequestFactory().post("/", as_posted(pk, terms))
    request.user, request._dont_enforce_csrf_checks = User(is_superuser=True), True
    try:
        errors = Admin(model, admin.AdminSite())._changeform_view(request, pk and str(pk), "", {})
    except Accepted:
        return set()
    assert errors
    return _django_issues(errors)


# Rows


def by_full_clean(model, pk, terms, exclude=None):
    row = model.objects.get(pk=pk) if pk else model()
    for name, term in attributes(terms).items():
        setattr(row, name, term)
    try:
        row.full_clean(exclude)
    except ValidationError as error:
        return _django_issues(error.error_dict)
    return set()


def by_audit(model, pk):
    out = StringIO()
    try:
        call_command("eon_audit", model._meta.label, format="json", stdout=out, stderr=StringIO())
    except CommandError:
        return {(e["path"], e["code"]) for e in json.loads(out.getvalue()) if e["key"] == pk}
    return set()
