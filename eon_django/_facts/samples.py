"""A term to start from, for a type that gives no example of its own."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from eon.adapters import Binding, Description
from eon_django._facts.spelling import is_built_in

_DEEPEST = 4


def sample(part: Description, depth: int = 0) -> Any:
    """Return a term put together from the examples of the parts. It may break a rule."""
    if part.shape == "value":
        return _plain(part)
    for each in (part.declared, part.type):
        cls = type(each)
        if vars(cls).get("examples") and not is_built_in(cls):
            return cls.examples[0]
    if part.shape == "record":
        return None if depth > _DEEPEST or (depth and part.nullable) else _record(part, depth)
    inner = part.items[:1] if part.shape in ("sum", "tagged") else part.items
    items = [] if depth > _DEEPEST // 2 else [sample(item, depth + 1) for item in inner]
    if part.shape in ("list", "tuple"):
        return items
    if part.shape == "map":
        return {str(items[0]): items[1]} if items else {}
    return items[0] if items else None


def _record(record: Description, depth: int) -> dict[str, Any]:
    fields = {key: part for key, part in record.fields.items() if not (depth and part.optional)}
    term = {key: sample(part, depth + 1) for key, part in fields.items()}
    # The example of a postal code fits one country only.
    for part in fields.values():
        given = {**part.target.example_args, **part.type.example_args}
        for param, kind, sibling in part.sources:
            if kind == "sibling" and param.name in given and sibling in term:
                term[sibling] = given[param.name]
    return {str(key): item for key, item in term.items()}


def _plain(part: Description) -> Any:
    keywords = part.keywords()
    terms = [*part.type.examples, *part.target.examples]
    terms += [term for term, _label in part.labels() or ()][:1]
    terms += [keywords[bound] for bound in ("minimum", "maximum") if bound in keywords]
    for term in terms:
        with suppress(Exception):
            Binding(part.type).read(term)
            return term
    return terms[0] if terms else ""
