"""Generates the function that gives the output of some rows: one step for each field."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from keyword import iskeyword
from typing import Any, Literal

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.db.models.manager import BaseManager
from rest_framework import serializers
from rest_framework.fields import SkipField, empty
from rest_framework.relations import PKOnlyObject

from eon.adapters import Code
from eon_django._columns import DocumentColumn, Unchecked, is_empty
from eon_django._wrapped import may_wrap
from eon_django.rest._fields.field import EonField
from eon_django.rest._fields.model import ColumnField
from eon_django.rest._serializers.class_plan import Layout
from eon_django.rest._serializers.column_facts import SIMPLE
from eon_django.rest._serializers.shortcuts import show_shortcut
from eon_django.rest._serializers.unchanged import likeness

RowKind = Literal["model", "mapping", "object"]


def row_kind(row: Any, model: Any) -> RowKind:
    return "model" if type(row) is model else "mapping" if isinstance(row, Mapping) else "object"


def compile_output(layout: Layout, kind: RowKind) -> Callable[..., list[Any]]:
    """Return ``f(serializer, rows)``, which gives what ``to_representation`` does for each."""
    return _OutputWriter(layout, kind).function()


class _OutputWriter:
    def __init__(self, layout: Layout, kind: RowKind) -> None:
        self.plan, self.kind = layout.plan, kind
        self.names, self.layout = layout.names, layout
        title = layout.plan.options.owner.__name__
        self.code = Code(self.plan, title, "serializer, rows", dumps=True)
        self.code.namespace |= {
            "FieldsInUse": _FieldsInUse,
            "ObjectDoesNotExist": ObjectDoesNotExist,
            "SIMPLE": SIMPLE,
            "is_empty": is_empty,
            "is_value": _is_value,
            "show_field": _show_field,
            "show_rest": _show_rest,
        }

    def function(self) -> Callable[..., list[Any]]:
        code = self.code
        code.line("result, kind, zone = [], type(rows[0]), None")
        code.line("revision = serializer._eon_revision()")
        if self.layout.templates:
            code.line("fields = serializer._eon_own_fields().made")
        if code.typed_keys():
            code.start("serializer._eon_context()")
        with code.block("for row in rows"):
            with code.block("if type(row) is not kind"):
                code.line("result.append(serializer._eon_show(row))")
                code.line("kind = kind if serializer._eon_revision() == revision else None")
                code.line("continue")
            with code.block("try"):
                code.line("shown = {}")
                for name, is_shown in self.names.items():
                    if is_shown:
                        self.step(name)
            with code.block("except FieldsInUse as last"):
                names = code.constant(list(self.names), "names")
                code.line(f"show_rest(serializer, row, shown, {names}, *last.args)")
                code.line("kind = None")
            code.line("result.append(shown)")
        code.line("return result")
        return code.compile()

    def step(self, name: str) -> None:
        code = self.code
        if (template := self.layout.templates.get(name)) is None:
            self.field(name, self.layout.stock_fields.get(name))
            return
        is_like = code.constant(likeness(template, reading=False), "is_unchanged")
        with code.block(f"if {is_like}(fields[{code.key(name)}])"):
            self.field(name, template)
        with code.block("else"):
            self.leave(name)

    def field(self, name: str, field: Any) -> None:
        if type(field) is serializers.SerializerMethodField:
            self.method(name, field)
        elif field is None or len(field.source_attrs) != 1:
            self.leave(name)
        elif isinstance(field, EonField):
            self.typed(name, field)
        elif type(field) is serializers.PrimaryKeyRelatedField:
            self.foreign_key(name, field)
        elif shortcut := show_shortcut(self.code, field):
            with self.fetching(name, field, field.source):
                self.convert(name, *shortcut)
        else:
            self.leave(name)

    def leave(self, name: str, *value: str) -> None:
        """Write a call of the field's own methods, which may run a project's code."""
        arguments = ", ".join([self.code.key(name), *value])
        self.code.line(f"zone = show_field(serializer, revision, row, shown, {arguments})")

    def attribute(self, name: str) -> str:
        if self.kind == "mapping":
            return f"row[{self.code.key(name)}]"
        is_word = type(name) is str and name.isascii() and name.isidentifier()
        return (
            f"row.{name}"
            if is_word and not iskeyword(name)
            else f"getattr(row, {self.code.key(name)})"
        )

    @contextmanager
    def fetching(self, name: str, field: Any, source: str) -> Iterator[None]:
        """Write the fetching of ``value``, around what is done with it."""
        code = self.code
        with code.block("try"):
            code.line(f"value = {self.attribute(source)}")
        with code.block("except ObjectDoesNotExist"):
            code.line(f"shown[{code.key(name)}] = None")
        with code.block("except (KeyError, AttributeError)"):
            if _is_left_out_if_absent(field):
                code.line("pass")
            else:
                self.leave(name)
        with code.block("else"):
            yield

    def convert(self, name: str, condition: str, result: str) -> None:
        code, target = self.code, f"shown[{self.code.key(name)}]"
        if result == "value":
            with code.block(f"if {condition} or value is None"):
                code.line(f"{target} = value")
        else:
            with code.block("try"):
                code.line(f"term = {result} if {condition} else None if value is None else ABSENT")
            with code.block("except Exception"):
                code.line("term = ABSENT")
            with code.block("if term is not ABSENT"):
                code.line(f"{target} = term")
        with code.block("else"):
            self.leave(name, "value")

    def method(self, name: str, field: Any) -> None:
        code = self.code
        code.line(
            f"shown[{code.key(name)}] = getattr(serializer, {code.key(field.method_name)})(row)"
        )
        with code.block("if serializer._eon_revision() != revision"):
            code.line(f"raise FieldsInUse({code.key(name)})")
        code.line("zone = None")

    def foreign_key(self, name: str, field: Any) -> None:
        column = self.plan.columns.get(field.source)
        is_stock = self.kind == "model" and (
            self.plan.options.model.serializable_value is models.Model.serializable_value
        )
        if column is None or not is_stock or field.pk_field is not None:
            self.leave(name)
            return
        with self.fetching(name, field, column.attname):
            with self.code.block("if value is None or type(value) in SIMPLE"):
                self.code.line(f"shown[{self.code.key(name)}] = value")
            with self.code.block("else"):
                self.leave(name)

    def typed(self, name: str, field: Any) -> None:
        code, key = self.code, self.plan.keys[name]
        siblings = code.siblings(key) if self.plan.describe(key) else None
        infos = {each: self.plan.info(each) for each in siblings or ()}
        is_column = isinstance(field, ColumnField)
        if (
            siblings is None
            or not settings.USE_TZ
            or any(len(info.source) != 1 for info in infos.values())
            or (is_column and isinstance(field._column, DocumentColumn))
            or (is_column and may_wrap(field._column))
        ):
            self.leave(name)
            return
        names, target = {each: code.name(each) for each in infos}, f"shown[{code.key(name)}]"
        # An empty column is shown as it is.
        is_value = "type(value) in SIMPLE and value != ''" if is_column else "type(value) in SIMPLE"
        is_other = "is_value(value) and not is_empty(value)" if is_column else "is_value(value)"
        with self.fetching(name, field, field.source):
            with code.block(f"if {is_value} or value is not None and {is_other}"):
                with code.block("try"):
                    for each, variable in names.items():
                        code.line(f"{variable} = {self.attribute(infos[each].source[0])}")
                        with code.block(
                            f"if type({variable}) not in SIMPLE and not is_value({variable})"
                        ):
                            code.line("raise Rejected")
                    code.apply(key, "value", target, names)
                    if field._format and field._format.writes:
                        code.line(
                            f"{target} = {code.constant(field._format.write, 'write')}({target})"
                        )
                with code.block("except (Rejected, KeyError, AttributeError, ObjectDoesNotExist)"):
                    self.leave(name)
            with code.block("elif value is None or type(value) is str"):
                code.line(f"{target} = value")
            with code.block("else"):
                self.leave(name)


def _is_left_out_if_absent(field: Any) -> bool:
    if isinstance(field, EonField):
        return field._may_be_left_out
    return field.default is empty and not (field.allow_null or field.required)


# What the generated code calls


class _FieldsInUse(Exception):
    """The step of the field that it names has used ``.fields``, so later ones may have changed."""


def _is_value(attribute: Any) -> bool:
    return not (callable(attribute) or isinstance(attribute, Unchecked | BaseManager))


def _show_field(
    serializer: Any, revision: int, row: Any, shown: dict[str, Any], name: str, value: Any = empty
) -> None:
    _show(serializer._eon_field(name), row, shown, value)
    if serializer._eon_revision() != revision:
        raise _FieldsInUse(name)


def _show_rest(
    serializer: Any, row: Any, shown: dict[str, Any], names: list[str], last: str
) -> None:
    done = names[: names.index(last) + 1]
    for name, field in serializer.fields.items():
        if name not in done and not field.write_only:
            _show(field, row, shown, empty)


def _show(field: Any, row: Any, shown: dict[str, Any], value: Any) -> None:
    """Add one field's output, by DRF's rules. A ``value`` that was fetched is not fetched again."""
    if value is empty or callable(value):
        try:
            value = field.get_attribute(row)
        except SkipField:
            return
    is_null = (value.pk if isinstance(value, PKOnlyObject) else value) is None
    shown[field.field_name] = None if is_null else field.to_representation(value)
