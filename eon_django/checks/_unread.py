"""Checks for declarations that stand where nothing reads them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from django import forms
from django.contrib.admin.options import BaseModelAdmin
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.db import models
from rest_framework.serializers import Serializer

import eon
from eon.adapters import Description, describe
from eon.rules import Rule
from eon_django._decls import dropped_recs, inherited_decls
from eon_django._model_rules import meta_rules
from eon_django._uses import Use, all_uses, is_lasting, subclasses
from eon_django.checks._classes import Apps, is_in, label, meta_option, project_classes
from eon_django.forms import EonForm, EonFormMixin
from eon_django.forms._forms import FIELD_OPTIONS
from eon_django.rest import EonModelSerializer, EonSerializer
from eon_django.rest._serializers.options import is_type

_Messages = Iterator[checks.CheckMessage]


def check_unread(app_configs: Apps = None, **kwargs: Any) -> list[checks.CheckMessage]:
    uses = all_uses()
    found: list[checks.CheckMessage] = []
    for cls in project_classes(app_configs):
        found += _bare_types(cls, [use for use in uses if issubclass(cls, _class(use))])
        found += [*_unread_decls(cls), *_dropped_recs(cls), *_misspellings(cls)]
    found += _admin_decls(app_configs)
    # What stands in a base class is found in each of its heirs.
    return list({(each.msg, each.obj): each for each in found}.values())


def _class(use: Use) -> Any:
    return use.owner if isinstance(use.owner, type) else ()


def _bare_types(cls: Any, uses: list[Use]) -> _Messages:
    for base in cls.__mro__:
        for name, spec in vars(base).items():
            if name.startswith(("_", "eon_decl")) or not _looks_like_a_field(cls, spec):
                continue
            is_nested = getattr(spec, "__qualname__", None) == f"{base.__qualname__}.{name}"
            if not (is_nested or _is_used(spec, uses)):
                hint = f"{_way_to_declare(cls, name)} If it is no field, call it _{name}."
                text = f"{name} is a type, which makes no field here and checks nothing."
                yield checks.Warning(text, hint, label(base), "eon.W007")


def _looks_like_a_field(cls: Any, spec: Any) -> bool:
    """Where a type does make a field, a ``TypedDict`` would be expected to."""
    is_typed_dict = isinstance(spec, type) and hasattr(spec, "__required_keys__")
    return is_type(spec) or (is_typed_dict and issubclass(cls, EonSerializer))


def _way_to_declare(cls: Any, name: str) -> str:
    if issubclass(cls, models.Model):
        return f"Declare a column, and give it the type in eon_decl = {{{name!r}: ...}}."
    if issubclass(cls, forms.BaseForm):
        return f"Write {name} = EonFormField(...)."
    if issubclass(cls, EonSerializer) and not is_type(getattr(cls, name, None)):
        return f"Write {name} = EonField(...)."
    return f"Make its class inherit from EonSerializer, or write {name} = EonField(...)."


def _is_used(spec: Any, uses: Iterable[Use]) -> bool:
    """Return whether a type is a part of one that is in use."""
    try:
        parts, wanted = [describe(use.spec()) for use in uses], eon.as_type(spec)
    except (eon.DeclError, ImproperlyConfigured):
        return True  # That error comes first.
    for part in parts:
        if wanted is part.declared or wanted is part.type or _is_read_as(spec, part):
            return True
        parts += [each for each in (*part.fields.values(), *part.items) if each not in parts]
    return False


def _is_read_as(spec: Any, part: Description) -> bool:
    return not is_type(spec) and eon.as_type(spec) == part.type


def _reads(cls: Any) -> list[str]:
    """Return the declarations that a form or a serializer reads."""
    if issubclass(cls, EonSerializer):
        own = ["Meta.clean_model"] if issubclass(cls, EonModelSerializer) else []
        return ["Meta.decl", "Meta.unknown", "Meta.rules", *own]
    if issubclass(cls, EonForm):
        return ["Meta.decl", "eon_decl", "Meta.rules", "eon_rules"]
    is_mixed = issubclass(cls, forms.BaseForm) and not _has_late_mixin(cls)
    return ["eon_decl", "eon_rules"] if is_mixed and issubclass(cls, EonFormMixin) else []


def _has_late_mixin(cls: Any) -> bool:
    return EonFormMixin in cls.__mro__[cls.__mro__.index(forms.BaseForm) :]


def _unread_decls(cls: Any) -> _Messages:
    if issubclass(cls, models.Model):
        return  # That is `eon.E004`.
    declared = {"eon_decl": getattr(cls, "eon_decl", None), "Meta.decl": meta_option(cls, "decl")}
    declared["eon_rules"] = getattr(cls, "eon_rules", None)
    declared["Meta.rules"] = meta_option(cls, "rules") if _has_meta_rules(cls) else None
    if issubclass(cls, Serializer):
        declared["Meta.clean_model"] = meta_option(cls, "clean_model") or None
        # To an EonSerializer, a Rec in its body is a field.
        declared["eon_decl"] = cls._declared_fields.get("eon_decl", declared["eon_decl"])
        declared["Meta.unknown"] = meta_option(cls, "unknown")
    elif _has_late_mixin(cls):
        text = "EonFormMixin has no effect after Form among the bases."
        hint = f"Write class {cls.__name__}(EonFormMixin, ...)."
        yield checks.Warning(text, hint, label(cls), "eon.W009")
        return
    for name, value in declared.items():
        # A base class may declare what only its heirs read.
        if value is not None and not any(name in _reads(c) for c in (cls, *subclasses(cls))):
            text = f"{name} has no effect, because this class does not read it."
            yield checks.Warning(text, _way_to_be_read(cls, name), label(cls), "eon.W009")


def _admin_decls(app_configs: Apps) -> _Messages:
    for cls in filter(is_lasting, subclasses(BaseModelAdmin)):
        names = [name for name in ("eon_decl", "eon_rules") if getattr(cls, name, None) is not None]
        if names and is_in(app_configs, cls):
            text = f"{names[0]} has no effect, because this class does not read it."
            hint = "Move it to the model, or to an EonModelForm that is this class's form."
            yield checks.Warning(text, hint, label(cls), "eon.W009")


def _has_meta_rules(cls: Any) -> bool:
    try:
        return bool(meta_rules(cls))
    except eon.DeclError:
        return True


def _way_to_be_read(cls: Any, name: str) -> str:
    if name == "Meta.clean_model":
        return f"Make {cls.__name__} inherit from EonModelSerializer."
    if issubclass(cls, Serializer):
        option = name.replace("eon_", "Meta.")
        return f"Use {option} on an EonSerializer or an EonModelSerializer."
    if name.startswith("eon_"):
        return f"Write class {cls.__name__}(EonFormMixin, ...)."
    if name == "Meta.rules":
        return "Only EonForm reads Meta.rules. With EonFormMixin, use eon_rules."
    return "Only EonForm makes fields from Meta.decl. With EonFormMixin, use eon_decl."


def _dropped_recs(cls: Any) -> _Messages:
    own = meta_option(cls, "decl") if issubclass(cls, EonForm) else None
    try:
        dropped = list(dropped_recs([*([own] if own else []), *inherited_decls(cls)]))
    except eon.DeclError:
        return  # That is `eon.E001`.
    for kept, lost in dropped:
        yield checks.Warning(
            f"The fields and validate() of {lost} are not checked: only one Rec counts, {kept}.",
            f"Make {kept} a subclass of {lost}, or set eon_decl = None in a class between them.",
            label(cls),
            "eon.W010",
        )


def _holds_rules(attribute: Any) -> bool:
    return isinstance(attribute, list | tuple) and any(isinstance(e, Rule) for e in attribute)


def _misspellings(cls: Any) -> _Messages:
    """Yield warnings for near misses only: other libraries have options of their own."""
    options = [name.removeprefix("Meta.") for name in _reads(cls) if name.startswith("Meta.")]
    if issubclass(cls, EonForm):
        options += [*FIELD_OPTIONS, "localized_fields"]
    meant = {}
    for name in dir(getattr(cls, "Meta", None)):
        near = get_close_matches(name.removeprefix("eon_"), options, n=1, cutoff=0.75)
        if near and name not in options:
            meant[f"Meta.{name}"] = f"Meta.{near[0]}"
    for name in vars(cls):
        near = get_close_matches(name, ["eon_decl", "eon_rules"], n=1, cutoff=0.85)
        if near and near[0] != name:
            meant[name] = near[0]
        elif name == "rules" and _holds_rules(vars(cls)[name]):
            meant[name] = "Meta.rules" if issubclass(cls, Serializer) else "eon_rules"
    for name, near_name in meant.items():
        text, hint = f"{name} is not an option.", f"Did you mean {near_name}?"
        yield checks.Warning(text, hint, label(cls), "eon.W014")
