"""`PrimaryKey`."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.utils.translation import gettext_lazy as _

import eon
from eon.adapters import ABSENT, Batch
from eon_django.types._rows import Rows

_SCHEMAS: dict[type, dict[str, Any]] = {
    int: {"type": "integer"},
    UUID: {"type": "string", "format": "uuid"},
    str: {"type": "string", "minLength": 1},
}


def _names(given: Any) -> tuple[str, ...]:
    if isinstance(given, str) or not all(isinstance(name, str) for name in given):
        raise TypeError("it must be a list of field names.")
    return tuple(given)


@eon.register
class PrimaryKey(eon.Prim[Any]):
    """The primary key of one of a queryset's rows. The value is the key, and not the row."""

    __module__ = "eon_django.types"

    name = "eon_django.primary_key"
    parameters = [
        eon.Param(
            "queryset",
            implicit=False,
            doc='A queryset, a model, or a label such as "shop.Product".',
            prepare=Rows.of,
        ),
        eon.Param(
            "search_fields",
            (),
            implicit=False,
            doc="Where a form's search looks. By default it reads each row's label.",
            prepare=_names,
        ),
    ]
    messages = {
        "invalid": _("Must be a valid ID."),
        "does_not_exist": _("Must be one that exists. It may have been deleted."),
    }

    _looks_up = True

    def normalize(self, term: Any, params: eon.Params) -> Any:
        key = ABSENT if term is None or term == "" else params["queryset"].key(term)
        return self.fail() if key is ABSENT else key

    def validate(self, term: Any, params: eon.Params) -> bool:
        rows, batch = params["queryset"], Batch.current()
        if batch.offline:
            return True
        identity = rows.identity(batch)
        exists: dict[Any, bool] = batch.known.setdefault(identity, {})
        if term not in exists:
            coming = (
                rows.key(each) for type, each in batch.terms(identity) if _asks(type, rows, batch)
            )
            keys = {term, *coming} - {ABSENT, *exists}
            found = rows.existing(keys)
            exists.update({key: key in found for key in keys})
        return exists[term] or self.fail("does_not_exist")

    def dump(self, value: Any, params: eon.Params) -> Any:
        return str(value) if isinstance(value, UUID) else value

    def schema(self, params: eon.Params) -> dict[str, Any]:
        rows = params["queryset"]
        is_known = rows is not None and rows.is_ready
        return _SCHEMAS[rows.key_class] if is_known else {"type": ["integer", "string"]}


def _asks(type: eon.Type[Any], rows: Rows, batch: Batch) -> bool:
    """Return whether a type may ask for these rows. Its own may come from the context."""
    if not isinstance(type, PrimaryKey):
        return False
    own = type.args["queryset"]
    return not isinstance(own, Rows) or own.identity(batch) == rows.identity(batch)
