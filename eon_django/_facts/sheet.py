"""All the facts about one registered type."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from inspect import cleandoc
from typing import NamedTuple

from django.apps import apps
from django.utils.translation import gettext as _

import eon
from eon.adapters import declared_rules
from eon_django._facts.samples import sample
from eon_django._facts.specimen import Specimen, try_describe
from eon_django._facts.spelling import Span, as_json, brief, failure, is_built_in, spell
from eon_django._facts.structure import Sentence, Structure, Supply, structures
from eon_django._facts.usage import User, bases, users


class Parameter(NamedTuple):
    name: str
    #: Empty for a required parameter.
    default: str
    implicit: bool
    doc: str
    #: Set if an alias gives the parameter its value.
    supply: Supply | None


class Fact(NamedTuple):
    """A label, and either words or a spelling."""

    label: str
    text: str = ""
    spelling: Sequence[Span] = ()


class Sheet:
    """Texts are plain, and in the language that is active when they are first asked for."""

    def __init__(self, specimen: Specimen, used_by: list[User]) -> None:
        cls = specimen.cls
        self.specimen = specimen
        self.used_by = used_by
        self.name, self.kind, self.problem = cls.name, cls.kind, specimen.problem
        self.class_name = cls.__name__
        self.doc = cleandoc(cls.__doc__ or "")
        self.summary = " ".join(self.doc.partition("\n\n")[0].split())
        self.built_in = is_built_in(cls)
        self.app, self.app_name = self._app()

    def _app(self) -> tuple[str, str]:
        module = self.specimen.cls.__module__
        if self.built_in:
            return "eon", _("Built-in")
        if config := apps.get_containing_app_config(module):
            return config.label, str(config.verbose_name)
        package = module.partition(".")[0]
        return package, package

    @property
    def kind_label(self) -> str:
        labels = {
            "prim": _("Primitive"),
            "rec": _("Record"),
            "list": _("List"),
            "alias": _("Alias"),
            "optional": _("Optional"),
            "sum": _("Sum"),
            "tuple": _("Tuple"),
            "map": _("Map"),
            "tagged": _("Tagged"),
        }
        return labels.get(self.kind, self.kind)

    @cached_property
    def overview(self) -> list[Fact]:
        specimen = self.specimen
        cls, whole = specimen.cls, specimen.description
        facts = [
            Fact(_("Name"), spelling=[Span(self.name)]),
            Fact(_("Kind"), self.kind_label),
            Fact(_("App"), self.app_name),
        ]
        if not self.built_in:
            facts.append(Fact(_("Class"), spelling=[Span(f"{cls.__module__}.{cls.__qualname__}")]))
        for base in bases(cls)[:1]:
            facts.append(Fact(_("Extends"), spelling=[Span(base.__name__, base.name)]))
        if specimen.args and specimen.type is not None:
            facts.append(Fact(_("Shown as"), spelling=spell(specimen.type)))
        if specimen.target is not None:
            target = try_describe(specimen.target)
            spelling = spell(specimen.target, target.types() if target else None)
            facts.append(Fact(_("Stands for"), spelling=spelling))
        if whole is not None and whole.shape == "record":
            policy = {"reject": _("Rejected"), "ignore": _("Ignored"), "keep": _("Kept")}
            facts.append(Fact(_("Unknown keys"), policy[whole.unknown]))
        if whole is not None and whole.dynamic:
            callback = "decl()" if whole.shape == "record" else "element_type()"
            text = _("Chosen for each term by %(callback)s") % {"callback": callback}
            facts.append(Fact(_("Fields") if whole.shape == "record" else _("Items"), text))
        if whole is not None and whole.context:
            facts.append(Fact(_("Context"), spelling=[Span(", ".join(whole.context))]))
        return facts

    @cached_property
    def parameters(self) -> list[Parameter]:
        """The class's parameters, and for an alias those that it passes on."""
        whole = self.specimen.description
        params = dict(self.specimen.params)
        supplies = {}
        for param, kind, detail in whole.sources if whole and self.kind == "alias" else ():
            if param.name not in params:
                params[param.name] = param
                if whole and param.name in whole.target.args:
                    shown = brief(detail) if kind == "explicit" else detail
                    supplies[param.name] = Supply(param.name, kind, shown)
        return [
            Parameter(
                name,
                "" if param.required else brief(param.default),
                param.implicit,
                str(param.doc),
                supplies.get(name),
            )
            for name, param in params.items()
        ]

    @cached_property
    def structures(self) -> list[Structure]:
        return structures(self.specimen)

    @property
    def rules(self) -> list[Sentence]:
        whole, cls = self.specimen.description, self.specimen.cls
        own = whole.rules if whole else ()
        if whole is None and self.kind == "rec":
            with suppress(eon.DeclError):  # It is the sheet's problem.
                own = declared_rules(cls, "rules")
        inner = [rule for each in self.structures for rule in each.rules]
        return [*(Sentence("", each.describe()) for each in own), *inner]

    @property
    def examples(self) -> list[str]:
        return [as_json(term) for term in self.specimen.examples]

    @property
    def example_args(self) -> str:
        """The arguments under which the examples are valid."""
        given = self.specimen.example_args
        return ", ".join(f"{name}={brief(value)}" for name, value in given.items())

    @property
    def sample(self) -> str:
        """JSON text to try the type with."""
        if examples := self.examples:
            return examples[0]
        if self.specimen.description is not None:
            with suppress(Exception):
                return as_json(sample(self.specimen.description))
        return "{}" if self.kind == "rec" else "null"

    @cached_property
    def schema(self) -> str:
        """The JSON Schema as text, or why there is none."""
        if self.specimen.description is None:
            return ""
        try:
            return as_json(self.specimen.description.json_schema())
        except Exception as error:
            return failure(error)

    def matches(self, query: str) -> bool:
        """Return whether each word is in the name, docstring, parameters or keys."""
        whole = self.specimen.description
        keys = map(str, whole.fields if whole else ())
        params = (param.name for param in self.parameters)
        text = " ".join([self.name, self.class_name, self.doc, *params, *keys]).casefold()
        return all(word in text for word in query.casefold().split())


def all_sheets() -> dict[str, Sheet]:
    """Return the registered types by name, the project's own before the built-in ones."""
    specimens = [Specimen(cls) for cls in eon.registry.values()]
    used_by = users(specimens)
    sheets = [Sheet(specimen, used_by.get(specimen.cls, [])) for specimen in specimens]
    return {each.name: each for each in sorted(sheets, key=lambda s: (s.built_in, s.name))}
