"""`EonFormMixin`, `EonForm` and `EonModelForm`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.forms.forms import DeclarativeFieldsMetaclass
from django.forms.utils import pretty_name

import eon
from eon.adapters import ABSENT, Description, warn_once
from eon_django._columns import columns
from eon_django._decls import Record, combined, declared_record, dropped_recs, inherited_decls
from eon_django._uses import Use, finder, is_lasting, subclasses
from eon_django.forms._base_field import TypedField
from eon_django.forms._clean_eon_form import EonFormWalk
from eon_django.forms._copying import BaseFields
from eon_django.forms._declared_fields import show_as_term
from eon_django.forms._field import EonFormField
from eon_django.forms._field_loop import replace_field_loop
from eon_django.forms._form_state import FormState, class_fields, form_state, member, reduce_form
from eon_django.forms._model_fields import retype
from eon_django.forms._nested import OptionalPartField, leaves
from eon_django.forms._post_clean import post_clean

if TYPE_CHECKING:
    _Base = forms.BaseForm
else:
    _Base = object

FIELD_OPTIONS = {
    "widgets": "widget",
    "labels": "label",
    "help_texts": "help_text",
    "error_messages": "error_messages",
}


class EonFormMixin(_Base):
    """Cleans a form's fields with ``eon_decl``, and lets its `EonFormField`s see their siblings.

    Each type runs after its field's own cleaning, and before ``clean_<name>()`` and ``clean()``.
    """

    #: A dict of types by field name, or a `Rec`. A subclass's extends its parent's.
    eon_decl: Any
    #: How the fields must go together: a list from `eon.rules`. A subclass's extend its parent's.
    eon_rules: Any

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        replace_field_loop(cls)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        state = FormState(self, self._eon_record_of_class(), sees_siblings=True)
        vars(self)["_eon_state"] = state
        cls: Any = type(self)
        if type(cls.__dict__.get("base_fields")) is dict and issubclass(cls, forms.BaseModelForm):
            cls.base_fields = BaseFields(cls.base_fields)
        super().__init__(*args, **kwargs)
        if state.own:
            self._type_columns(state.own.fields)
        for name in state.model.fields if state.model else ():
            if name in self.fields and name in self.declared_fields:  # type: ignore[attr-defined]
                show_as_term(self, name)

    def __getitem__(self, name: str) -> Any:
        if "eon_decl" in self.__dict__:
            self._follow_own_decl()
        return super().__getitem__(name)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return reduce_form(self, super().__reduce_ex__, protocol)

    @classmethod
    def _eon_record_of_class(cls) -> Record | None:
        return declared_record(cls)

    def _follow_own_decl(self) -> None:
        """Add an ``eon_decl`` that ``__init__()`` has set, before a field is shown or cleaned."""
        decl = vars(self).get("eon_decl")
        if decl is not None and decl is not vars(self).get("_eon_followed"):
            vars(self)["_eon_followed"] = decl
            inherited, owner = self._eon_record_of_class(), f"{type(self).__name__}.eon_decl"
            added = Record(combined([decl]), owner)
            for kept, lost in dropped_recs([decl, *inherited_decls(type(self))]):
                warn_once(f"{owner}: {lost} is not checked. Make {kept} a subclass of it.")
            form_state(self).own = (
                added if inherited is None else Record(combined([decl, inherited.type]), owner)
            )
            self._type_columns(added.fields)

    def _type_columns(self, names: Iterable[str]) -> None:
        """Show the columns of the form's own decl as dumps, since they come back as terms."""
        state = form_state(self)
        for name in names:
            if state.own is None or name not in state.columns or name not in self.fields:
                continue
            if name in self.declared_fields:  # type: ignore[attr-defined]
                show_as_term(self, name)
            else:
                retype(self, name, state.columns[name], state.own.fields[name])

    def get_eon_context(self) -> Mapping[str, Any]:
        """Return what `eon.Context` reads. It is laid over the instance's and the admin's."""
        return {}

    def _clean_fields(self) -> None:
        self._follow_own_decl()
        super()._clean_fields()  # type: ignore[misc]

    def _clean_form(self) -> None:
        self._follow_own_decl()
        state = form_state(self)
        if not state.cleaning.is_walked and state.needs_walk():
            EonFormWalk(state, is_cleaned=True).clean()  # An override has its own loop.
        super()._clean_form()  # type: ignore[misc]

    def _post_clean(self) -> None:
        post_clean(form_state(self), super()._post_clean)  # type: ignore[misc]


class _EonFormClass(DeclarativeFieldsMetaclass):
    def __new__(cls, name: str, bases: tuple[type, ...], attrs: dict[str, Any]) -> Any:
        form: Any = super().__new__(cls, name, bases, attrs)
        # A decl that is wrong must not stop the import: the system checks report it.
        with suppress(eon.DeclError):
            form._eon_record_of_class()
        return form


class EonForm(EonFormMixin, forms.Form, metaclass=_EonFormClass):
    """A form with a field for each key of ``Meta.decl``, a dict of types or a `Rec`.

    ``Meta`` may also have ``rules``; and ``widgets``, ``labels``, ``help_texts``,
    ``error_messages`` and ``localized_fields``, as in a model form.
    A declared field replaces the one of its name.
    """

    _eon_fields: ClassVar[Record | None]

    @classmethod
    def _eon_record_of_class(cls) -> Record | None:
        if "_eon_fields" not in vars(cls):
            cls._build_fields()
        return cls._eon_fields

    @classmethod
    def _build_fields(cls) -> None:
        meta = getattr(cls, "Meta", None)
        decl, record = getattr(meta, "decl", None), declared_record(cls)
        fields: dict[str, forms.Field] = {}
        if decl is not None:
            decls = [decl] if record is None else [decl, *inherited_decls(cls)]
            built = Record(combined([decl]), f"{cls.__name__}.Meta.decl")
            record = built if record is None else Record(combined(decls), cls.__name__)
            for key in built.fields:
                if key in cls.declared_fields:
                    fields[key] = cls.declared_fields[key]
                elif not _is_removed(cls, key):
                    fields |= _fields_for(key, record.fields[key], meta)
        cls.base_fields = fields | cls.declared_fields
        cls._eon_fields = record

    def __getitem__(self, name: str) -> Any:
        """Return a bound field; for a nested record, its bound fields by key."""
        if name not in self.fields:
            start = f"{name}."
            inside = [each.removeprefix(start) for each in self.fields if each.startswith(start)]
            if keys := [each.partition(".")[0] for each in inside]:
                return {key: self[start + key] for key in keys}
        return super().__getitem__(name)

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        state = form_state(self)
        key, *inner = state.path(field_name)
        if not inner or field_name in self.initial or self.initial.get(key) is None:
            return super().get_initial_for_field(field, field_name)
        value = state.initial(key)
        for step in inner:
            value = member(value, step)
        return value


def _is_removed(cls: type, key: str) -> bool:
    """Return whether a subclass sets a key to ``None``. Django's own ``prefix`` does not count."""
    own = [base for base in cls.__mro__ if base not in EonForm.__mro__]
    return next((vars(base)[key] for base in own if key in vars(base)), ABSENT) is None


def _fields_for(key: str, description: Description, meta: Any) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    localized = getattr(meta, "localized_fields", None) or ()
    for name, leaf, may_be_empty in leaves(key, description):
        options = {
            argument: getattr(meta, option)[name]
            for option, argument in FIELD_OPTIONS.items()
            if name in (getattr(meta, option, None) or ())
        }
        options.setdefault("label", pretty_name(name.replace(".", " ")))
        cls = OptionalPartField if may_be_empty else EonFormField
        fields[name] = field = cls(
            leaf, localize=localized == "__all__" or name in localized, **options
        )
        field._generated = True
    return fields


class EonModelForm(EonFormMixin, forms.ModelForm):  # type: ignore[type-arg]
    """A model form that can add an ``eon_decl`` and `EonFormField`s to the model's own rules."""


def _class_spec(cls: Any) -> Any:
    record = cls._eon_record_of_class()
    return record and record.type


def _names(cls: type) -> list[str]:
    """Return the keys and columns that a form class has for its types to take parameters from."""
    model = getattr(getattr(cls, "_meta", None), "model", None)
    keys = [name.partition(".")[0] for name in class_fields(cls)]
    return [*keys, *(columns(model) if model else ())]


@finder
def _uses() -> Iterator[Use]:
    for cls in filter(is_lasting, subclasses(forms.BaseForm)):
        # A base class may leave it to its subclasses to add a sibling.
        heirs = filter(is_lasting, subclasses(cls))
        names = [name for each in (cls, *heirs) for name in _names(each)]
        is_mixed = issubclass(cls, EonFormMixin)
        if issubclass(cls, EonForm) and getattr(getattr(cls, "Meta", None), "decl", None):
            yield Use("form", cls, "Meta.decl", partial(_class_spec, cls), names)
        elif is_mixed and getattr(cls, "eon_decl", None) is not None and names:
            yield Use("form", cls, "eon_decl", partial(_class_spec, cls), names)
        for name, field in getattr(cls, "declared_fields", {}).items():
            if isinstance(field, TypedField):
                siblings = [each for each in names if each != name] if is_mixed else []
                yield Use("form", cls, name, partial(eon.as_type, field.type), siblings)
