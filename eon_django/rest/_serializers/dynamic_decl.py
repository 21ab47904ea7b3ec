"""Input for a serializer whose decl has no fixed fields: a dynamic `Rec`, a `Tagged` or a sum."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, get_error_detail

import eon
from eon.adapters import Binding
from eon_django._timezones import from_django, to_django
from eon_django.rest._instance import UNKNOWN, held, stored_value
from eon_django.rest._serializers.undeclared import undeclared
from eon_django.rest._serializers.validation import Validation, changes


class WholeValidation(Validation):
    """The declared fields go first, and the decl takes the rest of the input in one piece."""

    def _finish(self) -> dict[str, Any]:
        term = undeclared(self.data, self.serializer, self.record)
        try:
            value = self._read(term)
        except eon.CheckError as error:
            unknown = [
                i.path[0] for i in error.issues if i.code == "unknown_key" and not i.path[1:]
            ]
            if self.record.unknown != "ignore" or not unknown:
                raise
            value = self._read(eon.omit(term, unknown))
        return self._after_hooks(to_django(value))

    def _read(self, term: dict[Any, Any]) -> Any:
        whole = self.record.whole or self.record.main
        binding = Binding(
            whole.type, siblings=self.siblings, context=self.context, secret=self.secret
        )
        if not self.partial or self.instance is UNKNOWN:
            return binding.read(term)
        stored = stored_value(self.instance, whole.description, held)
        if isinstance(stored, Mapping):
            stored = {key: item for key, item in stored.items() if key not in self.record.entries}
        value = binding.update(stored, term, old_siblings=self._old_siblings(whole))
        if not isinstance(stored, Mapping):
            stored = {
                key: from_django(getattr(stored, key)) for key in value if hasattr(stored, key)
            }
        return changes(value, term, stored)

    def _after_hooks(self, value: dict[str, Any]) -> dict[str, Any]:
        for key in list(value):
            # The sender may choose the keys, and must not reach DRF's `validate_empty_values`.
            hook = key != "empty_values" and getattr(self.serializer, f"validate_{key}", None)
            try:
                value[key] = hook(value[key]) if hook else value[key]
            except ValidationError as error:
                self.errors[key] = error.detail
            except DjangoValidationError as error:
                self.errors[key] = get_error_detail(error)
            except SkipField:
                del value[key]
        return value

    def _all_errors(self) -> dict[Any, Any]:
        hooks = {key: detail for key, detail in self.errors.items() if key not in self.fields}
        return super()._all_errors() | hooks
