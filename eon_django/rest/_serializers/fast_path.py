"""The fast path: one compiled function in place of a serializer's fields.

It is open only where the fields would do nothing but what their types say, and it gives up, for
the ordinary path, on anything that the two might treat differently.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

from django.conf import settings
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import BaseSerializer

import eon
from eon.adapters import ABSENT, Binding, Description
from eon.types import ListOf
from eon_django._timezones import to_django
from eon_django.rest._fields.field import EonField
from eon_django.rest._secrets import is_secret, secret_names
from eon_django.rest._serializers.options import Options
from eon_django.rest._serializers.plan import SerializerPlan, plan_for
from eon_django.rest._serializers.representation import Presenter
from eon_django.rest._serializers.undeclared import FORM_KEYS

_USUAL_ARGUMENTS = frozenset({"data", "context", "partial"})
SKIPPED_HOOKS = ("fields", "get_fields", "set_value", "_readable_fields", "_writable_fields")


def keeps_hooks(owner: type, stock: type) -> bool:
    """Return whether a class leaves alone all the hooks that a fast path would skip."""
    return not hasattr(owner, "__getattr__") and all(
        getattr(owner, name) is getattr(stock, name) for name in SKIPPED_HOOKS
    )


class FastPath:
    """The fast path of one serializer class. `read` returns ``None`` to give up."""

    def __init__(self, options: Options, stock: type) -> None:
        self._options, self._stock = options, stock
        self._open = keeps_hooks(options.owner, stock)

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self._options.fields

    @cached_property
    def _hooks(self) -> list[str]:
        return [f"validate_{name}" for name in self._fields]

    @cached_property
    def watched(self) -> frozenset[str]:
        """Attributes that close the fast path for the one serializer that has them."""
        return frozenset([*SKIPPED_HOOKS, *self._hooks])

    def start(self, serializer: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
        """Do for a serializer of input what DRF's constructor would, if that is known.

        That constructor counts in a class attribute, which makes Python forget where it found
        every method of every field. For a small document, this costs more than checking it.
        """
        if kwargs.get("data", empty) is empty or not _USUAL_ARGUMENTS.issuperset(kwargs):
            return False
        if (blank := self._blank) is None or len(args) > 1:
            return False
        own = serializer.__dict__
        own.update(blank)
        own["instance"], own["initial_data"] = args[0] if args else None, kwargs["data"]
        own["partial"] = kwargs.get("partial", False)
        own["_context"] = kwargs.get("context", {})
        own["style"], own["error_messages"] = {}, blank["error_messages"].copy()
        return True

    @cached_property
    def _blank(self) -> dict[str, Any] | None:
        """The attributes that DRF's constructor sets, unless a mixin has more to do."""
        bases = self._options.owner.__mro__
        later = bases[bases.index(self._stock) + 1 : bases.index(BaseSerializer)]
        if any("__init__" in vars(base) for base in later):
            return None
        blank = object.__new__(self._options.owner)
        BaseSerializer.__init__(blank)
        return dict(vars(blank))

    @cached_property
    def _plan(self) -> SerializerPlan:
        return plan_for(self._options, self._fields)

    @cached_property
    def _rec(self) -> Description | None:
        description = self._options.description
        return description if description and isinstance(description.target, eon.Rec) else None

    def _only(self, fields: Mapping[str, Any]) -> eon.Type[Any] | None:
        """Return the record of some fields, if it can stand in for them, but for a `Rec`'s rule."""
        options, rec = self._options, self._rec
        if not self._open or options.is_dynamic or not all(map(_is_plain, fields.values())):
            return None
        if any(self._plan.sources(name) - fields.keys() for name in fields):
            return None
        specs = {name: field._variant.spec for name, field in fields.items()}
        if rec is not None:
            own = [(key, field.declared) for key, field in rec.fields.items()]
            if own == list(specs.items()) and options.unknown == rec.unknown:
                return rec.type
            others = specs.keys() - rec.fields.keys()
            if rec.sources or any(field.takes_from(others) for field in rec.fields.values()):
                return None  # Among other fields, it would not take the same parameters.
        body = {"fields": specs, "unknown": options.unknown}
        record: eon.Type[Any] = type(options.owner.__name__, (eon.Rec,), body)()
        return record

    # Input

    @cached_property
    def _input(self) -> eon.Type[Any] | None:
        writable = {name: field for name, field in self._fields.items() if not field.read_only}
        hooked = any(hasattr(self._options.owner, hook) for hook in self._hooks)
        if hooked or self._options.unknown == "keep" or (record := self._only(writable)) is None:
            return None
        if not all(map(_leaves_it_to_the_type, writable.values())):
            return None
        unsent = self._options.types.keys() - writable.keys()
        if unsent and self._rec is not None:
            return None
        for key in unsent:  # It may get a default, or be checked again.
            if self._plan.sources(key) or any(
                e.default is not ABSENT for e in self._plan.describe(key)
            ):
                return None
        return record

    @cached_property
    def _ignored(self) -> frozenset[str]:
        writable = [name for name, field in self._fields.items() if not field.read_only]
        return FORM_KEYS.union(self._plan.infos).difference(writable)

    @cached_property
    def _secret(self) -> list[str]:
        return [name for name, field in self._fields.items() if is_secret(field)]

    def read(self, serializer: Any, data: dict[Any, Any]) -> Any:
        if self._input is None:
            return None
        if not self._ignored.isdisjoint(data):
            data = {key: term for key, term in data.items() if key not in self._ignored}
        secret = self._secret if serializer.parent is None else partial(secret_names, serializer)
        context, rec = serializer._eon_context(), self._rec
        is_apart = rec is not None and self._input is not rec.type
        try:
            value = Binding(self._input, context=context, secret=secret).read(data)
            if rec is not None and is_apart:
                check = Binding(rec.type, context=context).fields()
                for key in rec.fields.keys() & value.keys():
                    check.put(key, value[key])
                check.finish()
        except eon.CheckError as error:
            # The limit is for each field, and a Rec's rule runs even if a field beside it fails.
            if is_apart or len(error.issues) > eon.get_limits().max_issues:
                return None
            raise ValidationError(serializer._eon_errors_for(error.issues)) from None
        return to_django(value)

    # Output

    @cached_property
    def _readable(self) -> dict[str, Any]:
        return {name: field for name, field in self._fields.items() if not field.write_only}

    @cached_property
    def _typed(self) -> dict[str, Any]:
        typed = {name: each for name, each in self._readable.items() if isinstance(each, EonField)}
        return {n: each for n, each in typed.items() if not (each._format and each._format.writes)}

    @cached_property
    def _output(self) -> ListOf[Any] | None:
        record = None if self._options.unknown == "keep" else self._only(self._typed)
        return None if record is None else ListOf(record)

    @cached_property
    def _skippable(self) -> frozenset[str]:
        return frozenset(name for name, field in self._typed.items() if field._may_be_left_out)

    def presenter(self, serializer: Any) -> Presenter | None:
        if self._output is None or not self._typed or not settings.USE_TZ:
            return None
        others = {
            name: copy.deepcopy(field)
            for name, field in self._readable.items()
            if name not in self._typed
        }
        for name, field in others.items():
            field.bind(name, serializer)
        context = serializer._eon_context()
        return Presenter(self._output, context, list(self._readable), others, self._skippable)


def _is_plain(field: Any) -> bool:
    return type(field) is EonField and field.source is None


def _leaves_it_to_the_type(field: Any) -> bool:
    return (
        field.default is empty
        and not field.validators
        and not (field._format and field._format.reads)
        and field.required == (not field._variant.description.optional)
        and field.allow_null == field._variant.description.nullable
    )
