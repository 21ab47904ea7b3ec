"""Which types, models, serializers, forms and views use each registered type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

import eon
from eon_django._facts.specimen import Specimen, try_describe
from eon_django._facts.spelling import TypeClass, is_built_in, is_registered, spell
from eon_django._uses import all_uses


class User(NamedTuple):
    """A class or function that uses a type, directly or inside another, in these ``parts``."""

    kind: str
    label: str
    parts: list[str]

    @property
    def kind_label(self) -> str:
        return _kinds()[self.kind]


def _kinds() -> dict[str, str]:
    return {
        "type": _("Type"),
        "model": _("Model"),
        "serializer": _("Serializer"),
        "form": _("Form"),
        "view": _("View"),
    }


def users(specimens: Iterable[Specimen]) -> dict[TypeClass, list[User]]:
    """Return the users of each class. The label of a user that is a type is its name."""
    found: dict[TypeClass, dict[tuple[str, str], dict[str, None]]] = defaultdict(dict)
    for kind, label, part, classes in _uses(specimens):
        for cls in classes:
            found[cls].setdefault((kind, label), {})[part] = None
    kinds = list(_kinds())
    return {
        cls: [
            User(kind, label, list(filter(None, parts[kind, label])))
            for kind, label in sorted(parts, key=lambda user: (kinds.index(user[0]), user[1]))
        ]
        for cls, parts in found.items()
    }


def _uses(specimens: Iterable[Specimen]) -> Iterator[tuple[str, str, str, Iterable[TypeClass]]]:
    for specimen in specimens:
        if not is_built_in(specimen.cls):
            for part, classes in _inside(specimen):
                yield "type", specimen.cls.name, part, classes
    for use in all_uses():
        try:
            spec = use.spec()
        except Exception:
            continue  # The system checks report it.
        yield use.kind, use.label, use.part, _classes(spec)


def _inside(specimen: Specimen) -> Iterator[tuple[str, list[TypeClass]]]:
    """Yield the types in each field of a record, or in any other type as a whole."""
    whole, cls = specimen.description, specimen.cls
    yield _("as a base class"), bases(cls)
    if cls.kind == "alias":
        yield "", [] if specimen.target is None else _classes(specimen.target)
    elif whole is not None:
        yield from ((eon.format_path([key]), part.types()) for key, part in whole.fields.items())
        yield from (("", item.types()) for item in whole.items)
    for spec in [specimen.declared_parts] if whole is None else specimen.choices.values():
        if cls.kind == "rec" and spec is not None:
            yield from ((eon.format_path([key]), _classes(each)) for key, each in spec.items())
        elif spec is not None:
            yield "", _classes(spec)


def bases(cls: TypeClass) -> list[TypeClass]:
    """Return the registered types that a class extends, nearest first."""
    return [base for base in cls.__mro__[1:] if issubclass(base, eon.Type) and is_registered(base)]


def _classes(spec: Any) -> list[TypeClass]:
    if description := try_describe(spec):
        return description.types()
    return [eon.registry[span.name] for span in spell(spec) if span.name]
