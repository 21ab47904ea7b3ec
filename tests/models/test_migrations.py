"""Migrations, in a project of their own, since a type has to change between processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FROZEN = Path(__file__).with_name("frozen_migration.py.txt")

SETTINGS = """
INSTALLED_APPS = ["eon_django", "depot"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
"""
MODELS = """
import datetime, decimal, uuid
from django.db import models
import eon
from eon.types import UUID, Choice, Date, Decimal, Integer, Optional, String
from eon_django.models import EonJSONField, EonModelMixin, EonValidator

@eon.register
class Code(eon.Alias):
    target = String(max_length=4)

class Label(eon.Rec):
    fields = {"weight": Decimal, "day": Optional(Date), "id": Optional(UUID)}

def new_label():
    return {"weight": decimal.Decimal("2"), "day": datetime.date.today(), "id": uuid.uuid4()}

class Parcel(EonModelMixin, models.Model):
    code = models.CharField(max_length=9, validators=[EonValidator(Code)])
    sent = models.DateField(null=True, validators=[EonValidator(Date(min="2020-01-01"))])
    size = models.CharField(max_length=1, validators=[EonValidator(Choice([("s", "Small"), "l"]))])
    label = EonJSONField(Label, db_default={"weight": decimal.Decimal("1.50")})
    spare = EonJSONField(Label, default={"weight": decimal.Decimal("0.5")})
    eon_decl = {"code": Code}
"""
WITHOUT_TYPES = """
from django.db import models

class Parcel(models.Model):
    pass
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "depot/migrations").mkdir(parents=True)
    (tmp_path / "depot/migrations/__init__.py").touch()
    (tmp_path / "depot/__init__.py").touch()
    (tmp_path / "depot/models.py").write_text(MODELS)
    (tmp_path / "config.py").write_text(SETTINGS)
    return tmp_path


def manage(project, *arguments):
    result = subprocess.run(
        [sys.executable, "-B", "-m", "django", *arguments],
        cwd=project,
        env={**os.environ, "DJANGO_SETTINGS_MODULE": "config"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_a_callable_default_fills_old_rows_and_a_changed_type_makes_no_migration(project):
    manage(project, "makemigrations")
    manage(project, "migrate")
    manage(project, "shell", "-c", "Parcel.objects.create()")
    models = MODELS + "    extra = EonJSONField(Label, default=new_label)\n"
    (project / "depot/models.py").write_text(models)
    manage(project, "makemigrations")
    manage(project, "migrate")
    show = "row = Parcel.objects.get(); print(row.extra['weight'], row.label, row.spare)"
    assert manage(project, "shell", "-v0", "-c", show) == (
        "2 {'weight': Decimal('1.50')} {'weight': Decimal('0.5')}\n"
    )

    text = "".join(path.read_text() for path in (project / "depot/migrations").glob("0*.py"))
    for private in ("EonJSONField", "Label", "new_label", "eon_django.models._", "._columns"):
        assert private not in text
    changed = models.replace("Label", "Tag").replace('"id":', '"n": Optional(Integer), "id":', 1)
    (project / "depot/models.py").write_text(changed)
    manage(project, "makemigrations", "--check")


def test_a_frozen_migration_still_matches_its_models(project):
    shutil.copy(FROZEN, project / "depot/migrations/0001_initial.py")
    manage(project, "makemigrations", "--check")


def test_a_frozen_migration_runs_after_its_types_are_gone(project):
    shutil.copy(FROZEN, project / "depot/migrations/0001_initial.py")
    (project / "depot/models.py").write_text(WITHOUT_TYPES)
    manage(project, "makemigrations")
    assert "0002_" in manage(project, "migrate")
    manage(project, "migrate", "depot", "zero")
