"""Input for a serializer whose decl has no fixed fields: a dynamic `Rec`, a `Tagged` or a sum."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from rest_framework.fields import SkipField

import eon
from eon.adapters import ABSENT, FAILED, Checked
from eon_django._stored import as_value
from eon_django._timezones import from_django, to_django
from eon_django.rest._fields.formats import shared_format
from eon_django.rest._instance import UNKNOWN
from eon_django.rest._serializers.plan import REST
from eon_django.rest._serializers.undeclared import undeclared
from eon_django.rest._serializers.validation import SerializerWalk, changes


class DynamicDeclWalk(SerializerWalk):
    """The declared fields go first, and the decl takes the rest of the input in one piece."""

    def _run_with_undeclared(self) -> dict[str, Any]:
        self._run_fields()
        try:
            term = undeclared(self.data or {}, self.serializer)
            format = shared_format(self.plan.options.description)
            value = self._read_rest(format.read(term) if format else term)
        except eon.CheckError as error:
            self.report(None, error.issues)
            self._judge_rest(self._remains.get(REST, FAILED))
            return {}
        self._judge_rest(value)
        if self.merges and (stored := self.old_value(REST)) is not ABSENT:
            if not isinstance(stored, Mapping):
                stored = {key: from_django(getattr(stored, key, ABSENT)) for key in value}
            value = changes(value, term, stored)
        return self._after_hooks(to_django(value))

    def run_rules(self, reading: Collection[Any] | None = None) -> set[Any]:
        return set()  # They wait for the rest of the input.

    def _judge_rest(self, value: Any) -> None:
        self.put(REST, value)
        super().run_rules()

    def report_rule(self, key: Any, issues: list[eon.Issue]) -> None:
        if key == REST:
            self.report(None, [replace(each, path=each.path[1:]) for each in issues])
        else:
            super().report_rule(key, issues)

    def sent(self, key: Any) -> Any:
        return Checked(ABSENT) if key == REST else super().sent(key)

    def stored(self, key: Any) -> Any:
        if key != REST:
            return super().stored(key)
        if self.instance is UNKNOWN or self.creating:
            return ABSENT
        stored = as_value(self.instance, self.plan.options.description, call=False)
        return eon.omit(stored, self.plan.infos) if isinstance(stored, Mapping) else stored

    def _read_rest(self, term: dict[Any, Any]) -> Any:
        try:
            return self.read(REST, term)
        except eon.CheckError as error:
            unknown = [
                i.path[0] for i in error.issues if i.code == "unknown_key" and not i.path[1:]
            ]
            if self.plan.options.unknown != "ignore" or not unknown:
                raise
        return self.read(REST, eon.omit(term, unknown))

    def _after_hooks(self, value: dict[str, Any]) -> dict[str, Any]:
        for key in list(value):
            # The sender may choose the keys, and must not reach DRF's `validate_empty_values`.
            hook = key != "empty_values" and getattr(self.serializer, f"validate_{key}", None)
            with self._catching(key):
                try:
                    value[key] = hook(value[key]) if hook else value[key]
                except SkipField:
                    del value[key]
        return value
