"""Checks that every decl is typable where it is used, and that its keys name fields."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django import forms
from django.core import checks
from django.core.exceptions import ImproperlyConfigured

import eon
from eon.adapters import Description, describe
from eon_django._uses import Use, all_uses
from eon_django.checks._classes import Apps, is_in
from eon_django.checks._settings import suggestion
from eon_django.forms import EonFormMixin

_UNTYPABLE = "No data could pass or fail this decl: every use of it raises eon.DeclError."


def check_uses(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    # A single column has no siblings, and `check_models` says what to do about that.
    uses = [use for use in all_uses() if use.kind != "model" or use.part == "eon_decl"]
    return [error for use in uses if is_in(app_configs, use.owner) for error in _check_use(use)]


def _check_use(use: Use) -> Iterator[checks.CheckMessage]:
    owner = use.owner if use.kind == "model" else use.label
    try:
        description = describe(use.spec())
        if _awaits_model(use):
            return
        if use.part == "eon_decl" and (strays := list(_check_keys(use, description, owner))):
            yield from strays
            return
    except (eon.DeclError, ImproperlyConfigured) as error:
        yield checks.Error(f"{use.part}: {error}", _UNTYPABLE, owner, "eon.E001")
        return
    try:
        description.require(use.siblings)
    except eon.DeclError as error:
        yield _message(use, f"{use.part}: {error}", _UNTYPABLE, owner, "eon.E001")


def _awaits_model(use: Use) -> bool:
    """Return whether it is a model form whose columns the admin or a factory will supply."""
    is_model_form = use.kind == "form" and issubclass(use.owner, forms.ModelForm)
    return is_model_form and issubclass(use.owner, EonFormMixin) and use.owner._meta.model is None


def _check_keys(use: Use, description: Description, owner: Any) -> Iterator[checks.CheckMessage]:
    names = list(dict.fromkeys(use.siblings))
    if use.kind == "model":
        names = [field.name for field in use.owner._meta.concrete_fields]
    for key in description.fields:
        if key not in names:
            hint = suggestion(key, names, "The fields are")
            text = f"eon_decl has the key {key!r}, which names no field."
            yield _message(use, text, hint, owner, "eon.E002")


def _message(use: Use, text: str, hint: str, owner: Any, id: str) -> checks.CheckMessage:
    """Return an error; or a warning, if the field that is missing may be added at run time."""
    if use.kind == "form" and any(map(may_add_form_fields, use.owner.__mro__)):
        hint += " If __init__() adds the field, silence this warning."
        return checks.Warning(text, hint, owner, "eon.W002")
    return checks.Error(text, hint, owner, id)


def may_add_form_fields(cls: type) -> bool:
    is_library = cls is object or cls.__module__.startswith((forms.__name__, "eon_django."))
    return "__init__" in vars(cls) and not is_library


def check_registered_types(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    errors: list[checks.CheckMessage] = []
    for cls in list(eon.registry.values()):
        if cls.__module__.startswith(("eon.", "eon_django.")) or not is_in(app_configs, cls):
            continue
        # Such a type means nothing until a use gives it arguments.
        is_open = issubclass(cls, eon.Alias) and cls.rewrite is not eon.Alias.rewrite
        if (is_open or cls.__init__ is not eon.Type.__init__) and not cls.example_args:
            continue
        try:
            describe(cls(**cls.example_args))
        except eon.DeclError as error:
            label = f"{cls.__module__}.{cls.__qualname__}"
            errors.append(checks.Error(str(error), _UNTYPABLE, label, "eon.E003"))
    return errors
