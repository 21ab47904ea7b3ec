"""One instance of a registered class, with its parameters left as open as they can be."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import eon
from eon.adapters import Description, describe, fields_of, parameters_of
from eon_django._facts.spelling import TypeClass, failure


def try_describe(spec: Any) -> Description | None:
    """Return the description of a spec, or ``None`` if it has none."""
    try:
        return describe(spec)
    except Exception:
        return None


class Specimen:
    """A class, given those of its ``example_args`` that no sibling could supply."""

    def __init__(self, cls: TypeClass) -> None:
        self.cls = cls
        self.params: Mapping[str, eon.Param] = parameters_of(cls)
        bare = try_describe(cls)
        #: The names that the type asks of siblings, and whether each is required.
        self.needs = bare.needs if bare else self._implicit()
        # A subclass that stands on its own has settled most of what its parent's examples needed.
        inherited = bare is not None and "example_args" not in vars(cls)
        self.example_args = {
            name: value
            for name, value in cls.example_args.items()
            if not inherited or self.needs.get(name)
        }
        self.args = {k: v for k, v in self.example_args.items() if k not in self.needs}
        if bare is None:
            # What has to be passed, and has no example, is left open by way of a sibling.
            given = self.args.keys() | self.needs.keys()
            required = (name for name, param in self.params.items() if param.required)
            self.args |= {name: eon.Ref(name) for name in required if name not in given}
        self.type: eon.Type[Any] | None = None
        self.description: Description | None = None
        #: Why there is no description.
        self.problem = ""
        try:
            self.type = cls(**self.args) if self.args else eon.as_type(cls)
            self.description = describe(self.type)
        except Exception as error:
            self.problem = failure(error)
        else:
            self.needs = self.description.needs

    def _implicit(self) -> dict[str, bool]:
        # An alias is rewritten before there are any siblings.
        params = () if self.cls.kind == "alias" else self.params.values()
        return {param.name: param.required for param in params if param.implicit}

    @property
    def examples(self) -> list[Any]:
        """The class's own examples; a parent's need not fit it."""
        return list(vars(self.cls).get("examples", ()))

    @cached_property
    def target(self) -> Any:
        """The spec that an alias stands for, or ``None``."""
        if isinstance(self.type, eon.Alias):
            with suppress(Exception):
                return self.type.rewrite(dict(self.type.args))
        return getattr(self.cls, "target", None) if self._declares("target") else None

    @cached_property
    def declared_parts(self) -> Any:
        """The class's fields or element as written, for when they cannot be described."""
        if issubclass(self.cls, eon.Rec):
            with suppress(eon.DeclError, TypeError):
                return dict(fields_of(self.cls))
        return getattr(self.cls, "element", None) if self._declares("element") else None

    def _declares(self, attribute: str) -> bool:
        own = (base for base in self.cls.__mro__ if base not in (eon.Alias, eon.List))
        return any(attribute in vars(base) for base in own)

    @cached_property
    def choices(self) -> dict[int, Any]:
        """The decls or elements that a dynamic type chooses, by the number of the example."""
        if self.description is None or not self.description.dynamic:
            return {}
        chooser: Any = self.description.target
        is_record = self.description.shape == "record"
        params = {
            source.param.name: None if source.param.required else source.param.default
            for source in self.description.sources
        } | {**chooser.args, **self.example_args}
        found: dict[int, Any] = {}
        for number, term in enumerate(self.examples, 1):
            with suppress(Exception):
                spec = (
                    eon.new(chooser.decl(term, params))
                    if is_record
                    else chooser.element_type(term, params)
                )
                if eon.as_type(spec) not in map(eon.as_type, found.values()):
                    found[number] = spec
        return found
