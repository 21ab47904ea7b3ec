"""Start-up imports only what it needs, and everything is still there when it is first used."""

import subprocess
import sys

import pytest

import eon

SETUP = """
import sys, django
from django.conf import settings
settings.configure(
    INSTALLED_APPS=[
        "django.contrib.admin", "django.contrib.auth", "django.contrib.contenttypes",
        "rest_framework", "eon_django",
    ],
    REST_FRAMEWORK={"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"},
)
django.setup()
"""
USE = """
from eon_django.models import EonModelMixin
later = ["rest_framework.serializers", "drf_spectacular", "eon"]
assert not [name for name in later if name in sys.modules]

from django.core import checks
from django.db import models
from django.urls import path
from eon.types import Integer
from eon_django.models import EonJSONField
from rest_framework import generics, serializers

class Box(models.Model):
    size = EonJSONField({"width": Integer})
    class Meta:
        app_label = "eon_django"

class BoxSerializer(serializers.ModelSerializer):
    serializer_field_mapping = dict(serializers.ModelSerializer.serializer_field_mapping)
    class Meta:
        model, fields = Box, ["size"]

assert not BoxSerializer(data={"size": {"width": "wide"}}).is_valid()

from drf_spectacular.generators import SchemaGenerator
view = generics.CreateAPIView.as_view(serializer_class=BoxSerializer)
document = SchemaGenerator(patterns=[path("boxes", view)]).get_schema(public=True)
assert "width" in document["components"]["schemas"]["Box"]["properties"]["size"]["properties"]

settings.EON = {"MAX_DEPHT": 3}
assert [message.id for message in checks.run_checks(tags=["eon"])] == ["eon.W001"]
"""


def run(program):
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_stock_serializers_openapi_and_checks_work_without_being_imported_at_start_up():
    run(SETUP + USE)


def test_serializers_can_be_imported_before_there_are_settings():
    run(
        "import os; os.environ.pop('DJANGO_SETTINGS_MODULE', None)\n"
        "from eon_django.rest import EonField, EonModelSerializer, EonSerializer"
    )


@pytest.mark.parametrize(
    "first", ["eon", "eon.types", "eon_django.types", "eon_django.forms", "eon_django.rest"]
)
def test_eon_follows_django_whichever_import_brings_it(first):
    run(
        f"{SETUP}settings.EON = {{'MAX_DEPTH': 5}}\n"
        f"import {first}, eon\n"
        "assert eon.get_limits().max_depth == 5 and 'eon_django.primary_key' in eon.registry"
    )


DECLARE = """
from django import forms
from django.db import models
import eon
from eon.rules import Required
from eon.types import Choice, Date, Integer, ListOf, Optional, String
from eon_django.models import EonModelMixin

class Guest(eon.Rec):
    fields = {"name": String, "ages": Optional(ListOf(Integer | None)), "meal": Choice(["veg"])}

class Stay(EonModelMixin, models.Model):
    start, end = models.DateField(), models.DateField()
    note = models.TextField(blank=True)
    eon_decl = {"end": Date(min=eon.Ref("start"))}
    eon_rules = [Required("note", when={"start": "2026-12-24"})]
    class Meta:
        app_label = "eon_django"

assert "eon._engine.linker" not in sys.modules and "eon.adapters" not in sys.modules
"""
BACKWARDS = '{"start": "2026-03-02", "end": "2026-03-01"}'
FIRST_USES = {
    "made fields": "errors = forms.modelform_factory(Stay, fields='__all__')(sent).errors",
    "declared fields": """
class Own(forms.ModelForm):
    start, end = forms.DateField(), forms.DateField()
    class Meta:
        model, fields = Stay, ["start", "end"]
errors = Own(sent).errors
""",
    "after a replaced decl": """
from unittest import mock
with mock.patch.multiple(Stay, eon_decl={}, eon_rules=None):
    assert forms.modelform_factory(Stay, fields="__all__")(sent).is_valid()
form = forms.modelform_factory(Stay, fields="__all__")(sent)
assert form.fields["end"].type == Stay.eon_decl["end"]
errors = form.errors
""",
    "model": """
try:
    Stay(**sent).full_clean()
except forms.ValidationError as error:
    errors = error.message_dict
""",
}


@pytest.mark.parametrize("use", FIRST_USES)
def test_declaring_does_not_import_the_checker_and_the_first_use_does(use):
    run(f"{SETUP}{DECLARE}sent = {BACKWARDS}\n{FIRST_USES[use]}\nassert list(errors) == ['end']")


@pytest.mark.parametrize(
    "name", ["eon.Rec", "eon.Shortcut", "eon.check_obj", "eon.types.SetOf", "eon.types.Duration"]
)
def test_the_registry_is_the_same_whichever_name_is_used_first(name):
    names = sorted(name for name, cls in eon.registry.items() if cls.__module__.startswith("eon."))
    run(f"import eon.types\n{name}\nassert list(eon.registry) == {names}")


def test_names_that_are_imported_on_demand_are_listed():
    run("import eon.types\nassert {'Rec', 'Prim'} <= {*dir(eon)} and 'Date' in dir(eon.types)")
    with pytest.raises(AttributeError, match="'eon' has no attribute 'Record'"):
        eon.Record  # noqa: B018


def test_threads_may_race_for_the_first_use():
    run(
        SETUP
        + DECLARE
        + f"""
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
uses = [
    lambda: not forms.modelform_factory(Stay, fields="__all__")({BACKWARDS}).is_valid(),
    lambda: Stay(start="2026-03-01", end="2026-03-02").full_clean() is None,
    lambda: Integer().check("1") == 1,
    lambda: Integer().diff(1, 2),
    lambda: eon.check_obj({{"day": "2026-03-01"}}, {{"day": "date"}}),
    lambda: eon.apply_patch([1], []) == [1],
    lambda: eon.from_json(Date().to_json()) == Date(),
    lambda: "eon_django.primary_key" in eon.registry,
]
with ThreadPoolExecutor(len(uses)) as pool:
    assert all(pool.map(lambda use: use(), uses))
"""
    )


def test_a_column_that_nothing_reads_can_be_wrapped_and_copied_before_the_first_form():
    run(
        SETUP
        + DECLARE
        + """
import copy

class Guesthouse(EonModelMixin, models.Model):
    beds, name = models.IntegerField(), models.TextField()
    eon_decl = {"beds": Integer(min=1)}
    class Meta:
        app_label = "eon_django"

class Plain(models.Model):
    class Meta:
        app_label = "eon_django"

column = Guesthouse._meta.get_field("name")
twin = copy.deepcopy(column)
twin.name = None
Plain.add_to_class("title", twin)
save = column.save_form_data
column.save_form_data = lambda row, text: save(row, text.upper())

for model, name, saved in [(Plain, "title", "inn"), (Guesthouse, "name", "INN")]:
    form = forms.modelform_factory(model, fields=[name])({name: "inn"})
    assert form.is_valid() and getattr(form.instance, name) == saved
"""
    )
