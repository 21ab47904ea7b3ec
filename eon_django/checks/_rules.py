"""Checks that every rule names something, and is run wherever its fields can be set."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django import forms
from django.apps import apps
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.db import models
from rest_framework.serializers import ModelSerializer, ReadOnlyField

import eon
from eon.adapters import Decl, Plan, Rules, describe
from eon_django._columns import DocumentColumn, columns
from eon_django._decls import NO_RECORD, model_plan, model_record
from eon_django._model_rules import class_rules, meta_rules, model_names, model_rules
from eon_django._relations import relations
from eon_django._uses import is_declaring, subclasses
from eon_django.checks._classes import Apps, is_in, label, meta_option, model_of, project_classes
from eon_django.checks._decls import may_add_form_fields
from eon_django.checks._serializers import writable_sources
from eon_django.forms import EonFormMixin
from eon_django.forms._base_field import TypedField
from eon_django.forms._form_rules import bind_rules, own_rules
from eon_django.forms._form_state import class_fields
from eon_django.forms._model_fields import is_hooked
from eon_django.models import EonModelMixin
from eon_django.rest import EonModelSerializer, EonSerializer
from eon_django.rest._serializers.discovery import may_add_fields
from eon_django.rest._serializers.plan import plan_for

_Messages = Iterator[checks.CheckMessage]
_FAULTS = (eon.DeclError, ImproperlyConfigured)
_UNRUNNABLE = "Every use of this class raises eon.DeclError."


def check_rules(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    found: list[checks.CheckMessage] = []
    for cls in project_classes(app_configs):
        found += _unbound(cls)
        if issubclass(cls, models.Model) and not issubclass(cls, EonModelMixin):
            found += _clearable_documents(cls)
        elif issubclass(cls, forms.ModelForm) and not issubclass(cls, EonFormMixin):
            found += _unreached_form(cls)
        elif issubclass(cls, ModelSerializer) and not issubclass(cls, EonModelSerializer):
            found += _stock_serializer(cls)
    if apps.is_installed("django.contrib.admin"):
        found += _admins(app_configs)
    return found


# Names


def _unbound(cls: Any) -> _Messages:
    try:
        if issubclass(cls, models.Model):
            _bind_model(cls)
        elif issubclass(cls, EonFormMixin):
            _bind_form(cls, model_of(cls))
        elif issubclass(cls, EonSerializer) and _rules_of(model_of(cls)) is not None:
            _bind_serializer(cls)
    except eon.DeclError as error:
        if _may_have_more_fields(cls):
            hint = "If __init__() adds the field or the choice, silence this warning."
            yield checks.Warning(str(error), hint, label(cls), "eon.W002")
        else:
            yield checks.Error(str(error), _UNRUNNABLE, label(cls), "eon.E009")


def _may_have_more_fields(cls: Any) -> bool:
    if issubclass(cls, forms.BaseForm):
        return any(map(may_add_form_fields, cls.__mro__))
    return issubclass(cls, EonSerializer) and may_add_fields(cls)


def _bind_model(model: Any) -> None:
    class_rules(model)
    try:
        model_plan(model, model_record(model) or NO_RECORD)
    except _FAULTS:
        return  # That is `eon.E001` or `eon.E002`.
    if is_declaring(model):
        model_rules(model)


def _bind_form(cls: Any, model: Any) -> Rules | None:
    rules = own_rules(cls)
    if not rules or (model is None and issubclass(cls, forms.ModelForm)):
        return None  # The admin or a factory will supply its model.
    # A base class may leave it to its subclasses to add a field.
    names = [
        name.partition(".")[0] for each in (cls, *subclasses(cls)) for name in class_fields(each)
    ]
    seen = {name: name for name in (*names, *(columns(model) if model else ()))}
    try:
        own = cls._eon_record_of_class()
        typed = {k: v.type for k, v in cls.declared_fields.items() if isinstance(v, TypedField)}
        plan = Plan([Decl(typed, seen), *([Decl(own.type, seen)] if own else ())])
    except _FAULTS:
        return None
    return bind_rules(cls, plan, rules, seen, cls.base_fields, model)


def _bind_serializer(cls: Any) -> None:
    if not meta_rules(cls) or (issubclass(cls, ModelSerializer) and model_of(cls) is None):
        return
    try:
        options = cls._eon_options_class(cls, getattr(cls, "Meta", None), cls._declared_fields)
        listed = meta_option(cls, "fields")
        known = model_names(options.model) if options.model else {}
        others = [n for n in listed if n not in known] if isinstance(listed, list | tuple) else []
        heirs = {k: v for each in subclasses(cls) for k, v in each._declared_fields.items()}
        plan = plan_for(options, dict.fromkeys(others, ReadOnlyField()) | heirs | options.fields)
    except _FAULTS:
        return
    plan.rules  # noqa: B018


def _rules_of(model: Any) -> Rules | None:
    """Return a model's rules, or ``None`` if they are at fault, as its own check will say."""
    if not is_declaring(model):
        return Rules(Plan([]))
    with suppress(*_FAULTS):
        return model_rules(model)
    return None


# Ways around them


def _read_among(model: Any, names: Any) -> list[str]:
    """Return those names that a model's rules read. A foreign key has two."""
    rules = _rules_of(model)
    named = columns(model) if rules else {}
    read = {named[key].name if key in named else key for key in (rules.keys if rules else ())}
    return [name for name in names if (named[name].name if name in named else name) in read]


def _clearable_documents(model: Any) -> _Messages:
    """Django does not clean a blank column that is empty, so only the mixin sees it cleared."""
    for column in model._meta.local_fields:
        if column.blank and isinstance(column, DocumentColumn):
            with suppress(eon.DeclError):  # That is `eon.E001`.
                if describe(column.type).has_change_rules:
                    yield checks.Warning(
                        f"{column.type} has a rule about a change, which a form or full_clean() "
                        "does not run when the column is cleared.",
                        f"Write class {model.__name__}(EonModelMixin, models.Model).",
                        column,
                        "eon.W019",
                    )


def _unreached_form(cls: Any) -> _Messages:
    model, fields = model_of(cls), cls.base_fields
    names = _read_among(model, fields)
    if names and not any(map(is_hooked, fields.values())):
        yield checks.Warning(
            f"The rules of {model.__name__} cannot reach this form, which declares its own "
            f"{', '.join(names)}. They know neither its labels, nor its related rows, nor which "
            "of its fields failed.",
            f"Make {cls.__name__} inherit from EonModelForm.",
            label(cls),
            "eon.W016",
        )


def _stock_serializer(cls: Any) -> _Messages:
    model = model_of(cls)
    if is_declaring(model) and (names := _read_among(model, writable_sources(cls))):
        yield checks.Warning(
            f"It writes {', '.join(names)} without checking the rules of {model.__name__}.",
            f"Make {cls.__name__} inherit from EonModelSerializer. If it only shows rows, list "
            "those fields in Meta.read_only_fields.",
            label(cls),
            "eon.W017",
        )


def _admins(app_configs: Apps) -> _Messages:
    from django.contrib.admin.sites import all_sites

    from eon_django.admin import EonAdminMixin

    for model, admin in (each for site in all_sites for each in site._registry.items()):
        if isinstance(admin, EonAdminMixin) or not is_in(app_configs, model):
            continue
        related = relations(model)
        for name in _read_by_admin(admin, related):
            if any(_edits(inline, related[name]) for inline in admin.inlines):
                yield checks.Warning(
                    f"The rules of {model.__name__} read {name}, and do not see what its inline "
                    "changes.",
                    f"Write class {type(admin).__name__}(EonAdminMixin, admin.ModelAdmin).",
                    label(type(admin)),
                    "eon.W018",
                )


def _read_by_admin(admin: Any, names: Any) -> list[str]:
    """Return those names that the rules of an admin's model, or of its form, read."""
    read = set(_read_among(admin.model, names))
    if isinstance(admin.form, type) and issubclass(admin.form, EonFormMixin):
        with suppress(eon.DeclError):  # The admin may add the field that a rule names.
            rules = _bind_form(admin.form, admin.model)
            read.update(rules.keys if rules else ())
    return [name for name in names if name in read]


def _edits(inline: Any, relation: Any) -> bool:
    meta, chosen = (
        getattr(getattr(inline, "model", None), "_meta", None),
        getattr(inline, "fk_name", None),
    )
    keys = [each for each in (meta.fields if meta else ()) if chosen in (None, each.name)]
    links = [None] if meta and hasattr(inline, "ct_field") else keys
    return any(relation.is_edited_by(inline.model, link) for link in links)
