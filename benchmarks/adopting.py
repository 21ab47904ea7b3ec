"""What adopting costs where it brings no speed: model forms, ``full_clean()`` and start-up."""

import inspect
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from benchmarks import everyday
from benchmarks.everyday import Columns, Event, RuledEvent, TypedEvent, document
from benchmarks.everyday_workloads import _create_rows
from benchmarks.measuring import agree, race, race_fresh
from benchmarks.report import Comparison
from eon_django.forms import EonModelForm
from eon_django.models import EonModelMixin

_TARGET = 1 / 0.85
_FIVE_RULES = "five rules"
_FLAWS: list[dict[str, Any]] = [{"end": "2020-01-01"}, {"booked": 999}]


class _CleansByHand(Columns):
    class Meta:
        abstract = True
        app_label = "benchmarks"

    def clean(self) -> None:
        if self.end < self.start:
            raise ValidationError({"end": "Must not be before the start."})
        if self.booked > self.seats:
            raise ValidationError({"booked": "Must be at most the seats."})


class CleanedEvent(_CleansByHand):
    class Meta:
        app_label, db_table = "benchmarks", Event._meta.db_table


class MixedInEvent(EonModelMixin, _CleansByHand):
    class Meta:
        app_label, db_table = "benchmarks", Event._meta.db_table


_MODELS: dict[str, Any] = {
    "stock": CleanedEvent,
    "base class changed": MixedInEvent,
    "rules declared": TypedEvent,
}


def _compared(what: str, took: dict[str, float], target: float | None) -> Iterator[Comparison]:
    stock = took.pop("stock")
    for name, time in took.items():
        # The stock model checks only two rules, so five more have no target.
        aim = None if name == _FIVE_RULES else target
        yield Comparison(f"{what}: {name}", time, "Django", stock, aim)


def _form_data(number: int = 0, **changes: Any) -> dict[str, str]:
    return {name: str(term) for name, term in (document(number) | changes).items() if term}


def _submit(form_class: Any, data: Mapping[str, str], instance: Any = None) -> Any:
    form = form_class(data, instance=instance)
    return form.cleaned_data if form.is_valid() else list(form.errors)


def model_forms(rounds: int) -> Iterator[Comparison]:
    """Each runner constructs its form. The admin builds a stock one for a model with rules."""
    _create_rows()
    make = partial(forms.modelform_factory, fields="__all__")
    classes: dict[str, Any] = {
        "stock": make(CleanedEvent),
        "base class changed": make(MixedInEvent, EonModelForm),
        "rules declared": make(TypedEvent, EonModelForm),
        "rules declared, stock form": make(TypedEvent),
        _FIVE_RULES: make(RuledEvent),
    }
    for flaw in _FLAWS:
        data = _form_data(1, **flaw)
        agree("the rules", list(flaw), *(_submit(cls, data) for cls in classes.values()))
    rows = {name: cls._meta.model.objects.get(pk=2) for name, cls in classes.items()}
    for what, instances in {"a new row": dict.fromkeys(rows), "a stored row": rows}.items():
        runners = {
            name: partial(_submit, cls, _form_data(3), instances[name])
            for name, cls in classes.items()
        }
        agree(what, *(run() for run in runners.values()))
        yield from _compared(f"a model form, {what}", race(runners, rounds), _TARGET)


def _flawed_columns(row: models.Model) -> list[str]:
    try:
        row.full_clean()
    except ValidationError as error:
        return list(error.message_dict)
    return []


def full_clean(rounds: int) -> Iterator[Comparison]:
    """The row has no venue, so that no query hides the cost."""
    _create_rows()
    variants = _MODELS | {_FIVE_RULES: RuledEvent}
    for flaw in _FLAWS:
        rows = [model(**document() | flaw) for model in variants.values()]
        agree("the rules", list(flaw), *map(_flawed_columns, rows))
    runners: dict[str, Callable[[], object]] = {
        name: partial(_flawed_columns, model.objects.get(pk=2)) for name, model in variants.items()
    }
    agree("the row", [], *(run() for run in runners.values()))
    yield from _compared("`full_clean()`", race(runners, rounds), _TARGET)


_SETTINGS = """
import sys, django
from django.conf import settings
sys.path.append({folder!r})
contrib = ["admin", "auth", "contenttypes", "messages", "sessions", "staticfiles"]
settings.configure(
    INSTALLED_APPS=[*(f"django.contrib.{{app}}" for app in contrib), "rest_framework", *{apps!r}],
    DATABASES={{"default": {{"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}}},
    ROOT_URLCONF="events.urls",
)
"""
_ADMIN = "from django.contrib import admin\nfrom .models import Event\nadmin.site.register(Event)"
_URLS = """
from django.contrib import admin
from django.urls import path
from rest_framework.generics import ListAPIView
from {module} import {base} as Base
from .models import Event
class EventSerializer(Base):
    class Meta:
        model, fields = Event, "__all__"
view = ListAPIView.as_view(serializer_class=EventSerializer)
urlpatterns = [path("admin/", admin.site.urls), path("events/", view)]
"""


def _write_project(folder: Path, variant: str) -> str:
    """Write an app with the everyday model, its admin and its API. Return the settings."""
    lines = ["from django.db import models", f"KINDS = {everyday.KINDS!r}"]
    lines += map(inspect.getsource, (everyday.Venue, Columns))
    if variant != "stock":
        lines.append("from eon_django.models import EonModelMixin")
    if variant in ("rules declared", _FIVE_RULES):
        lines += ["import eon", "from eon.types import Date, Integer"]
        typed = inspect.getsource(TypedEvent)
        if variant == _FIVE_RULES:
            lines.append("from eon.rules import AtLeastOne, Check, Forbidden, Immutable, Required")
            lines.append(typed.replace("(EonModelMixin, Columns)", ""))  # It only lends its decl.
            lines += [inspect.getsource(RuledEvent), "Event = RuledEvent"]
        else:
            lines += [typed, "Event = TypedEvent"]
    else:
        lines.append(f"class Event({'' if variant == 'stock' else 'EonModelMixin, '}Columns): ...")
    urls = _URLS.format(module="eon_django.rest", base="EonModelSerializer")
    if variant == "stock":
        urls = _URLS.format(module="rest_framework.serializers", base="ModelSerializer")
    files = {"__init__": "", "models": "\n".join(lines), "admin": _ADMIN, "urls": urls}
    (folder / "events").mkdir(parents=True)
    for name, text in files.items():
        (folder / "events" / f"{name}.py").write_text(text.replace('"benchmarks"', '"events"'))
    apps = ["events"] if variant == "stock" else ["eon_django", "events"]
    return _SETTINGS.format(folder=str(folder), apps=apps)


def start_up(rounds: int) -> Iterator[Comparison]:
    """What start-up puts off is paid when the URLs are loaded, so that is measured too."""
    with_urls = "django.setup()\nfrom django.urls import resolve\nresolve('/events/')"
    with tempfile.TemporaryDirectory() as root:
        variants = [*_MODELS, _FIVE_RULES]
        projects = {name: _write_project(Path(root, name), name) for name in variants}
        for what, code, target in [
            ("`django.setup()`", "django.setup()", _TARGET),
            ("`django.setup()` and the URLs", with_urls, None),
        ]:
            took = race_fresh({name: (setup, code) for name, setup in projects.items()}, rounds)
            yield from _compared(what, took, target)


WORKLOADS = {"model-form": model_forms, "full-clean": full_clean, "setup": start_up}
