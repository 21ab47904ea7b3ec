"""Start-up imports only what it needs, and everything is still there when it is first used."""

import subprocess
import sys

import pytest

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
