"""The facts about a model that has a decl or rules."""

from __future__ import annotations

from typing import Any

from django.apps import apps
from django.db import models
from django.utils.translation import gettext as _

from eon_django._columns import columns
from eon_django._decls import model_record
from eon_django._facts.spelling import failure
from eon_django._facts.structure import Sentence, Structure
from eon_django._model_rules import model_rules
from eon_django._uses import all_uses, is_declaring


class ModelSheet:
    """Texts are in the language that is active when it is made."""

    def __init__(self, model: type[models.Model]) -> None:
        self.label = model._meta.label
        self.structures: list[Structure] = []
        self.rules: list[Sentence] = []
        #: What is wrong with the decl or the rules.
        self.problem = ""
        try:
            self._add_types(model)
            self.rules = [Sentence("", each) for each in model_rules(model).sentences()]
        except Exception as error:
            self.problem = failure(error)
        self.rules += [rule for each in self.structures for rule in each.rules]

    def _add_types(self, model: Any) -> None:
        structure = Structure(_("Fields"), (), columns(model))
        if record := model_record(model):
            structure.add_parts(record.description)
        for use in all_uses():
            if use.kind == "model" and issubclass(model, use.owner) and use.part in columns(model):
                structure.add_spec(use.spec(), use.part, is_field=True)
        # The picture would lack the columns that are not in the decl.
        structure.graphs = [each for each in structure.graphs if each.title]
        self.structures = [structure] if structure.rows else []


def declaring_models() -> dict[str, type[models.Model]]:
    """Return the models that have a decl or rules, by their labels in lower case."""
    found = sorted(filter(is_declaring, apps.get_models()), key=lambda each: each._meta.label)
    return {model._meta.label_lower: model for model in found}
