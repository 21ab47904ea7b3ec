"""`all_valid`: a model form and its inline formsets, judged together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from django import forms

from eon.adapters import FAILED
from eon_django._model_rules import model_rules
from eon_django._relations import Relation, relations
from eon_django._uses import is_declaring
from eon_django.forms._clean_eon_form import EonFormWalk
from eon_django.forms._form_rules import instance_rules
from eon_django.forms._form_state import form_state
from eon_django.forms._forms import EonFormMixin


def all_valid(form: forms.BaseModelForm[Any], *formsets: forms.BaseFormSet[Any]) -> bool:
    """Validate a model form and its inline formsets, and return whether all are valid.

    The model's rules and the form's see the related rows as the formsets would save them. Their
    errors go on the form.
    """
    edited = edited_relations(form, formsets)
    for formset in formsets:
        _give_parent(formset, form.instance)
    if not (edited and form.is_bound):
        return all([form.is_valid(), *(each.is_valid() for each in formsets)])
    fields = form_state(form).rule_fields
    fields.inline_rows = dict.fromkeys((each.name for each in edited), FAILED)
    if vars(form)["_errors"]:
        form.full_clean()  # It was judged beside the rows of the database.
    form.is_valid()
    are_valid = all([each.is_valid() for each in formsets])  # noqa: C419
    for relation, own in edited.items():
        if all(each.is_valid() for each in own):
            fields.inline_rows[relation.name] = _rows_after_saving(relation, own, form.instance)
    if fields.form_walk is not None:
        fields.form_walk.run_rules(fields.inline_rows)
    if fields.model_walk is not None:
        for name, errors in fields.model_walk.judge_rows(fields.inline_rows).items():
            form.add_error(name if name in form.fields else None, errors)
    return form.is_valid() and are_valid


def edited_relations(form: Any, formsets: Iterable[Any]) -> dict[Relation, list[Any]]:
    """Return the relations that a model form's rules read, with the formsets that edit each."""
    model = type(form.instance)
    read = {*model_rules(model).keys} if is_declaring(model) else set()
    if isinstance(form, EonFormMixin) and instance_rules(form):
        read.update(EonFormWalk(form_state(form)).rules().keys)
    inlines = [each for each in formsets if hasattr(each, "fk") or hasattr(each, "ct_field")]
    found = {
        relation: [f for f in inlines if relation.is_edited_by(f.model, getattr(f, "fk", None))]
        for name, relation in relations(model).items()
        if name in read
    }
    return {relation: own for relation, own in found.items() if own}


def _give_parent(formset: Any, parent: Any) -> None:
    """Let the rows see what the form enters, if their formset was made with a stand-in."""
    own = getattr(formset, "instance", None)
    if isinstance(own, type(parent)) and "forms" not in vars(formset):
        is_same = own._state.adding if parent._state.adding else own == parent
        formset.instance = parent if is_same else own


def _rows_after_saving(relation: Relation, formsets: Sequence[Any], parent: Any) -> Any:
    shown = [form for each in formsets for form in each.initial_forms]
    added = [form for each in formsets for form in each.extra_forms if form.has_changed()]
    deleted = {id(form) for each in formsets for form in each.deleted_forms}
    kept = [form.instance for form in (*shown, *added) if id(form) not in deleted]
    # A formset may show only some of the rows, and a sender may send fewer.
    known = {form.instance.pk for form in shown}
    rows = [row for row in _stored(relation, parent) if row.pk not in known] + kept
    if relation.field.many_to_many:
        return [getattr(row, relation.through_keys[1].name) for row in rows]
    return next(iter(rows), None) if relation.is_single else rows


def _stored(relation: Relation, parent: Any) -> list[Any]:
    if relation.field.many_to_many and not parent._state.adding:
        link = relation.through_keys[0]
        return list(
            link.model._default_manager.using(parent._state.db).filter(**{link.name: parent})
        )
    found = relation.stored(parent)
    return [row for row in ([found] if relation.is_single else found) if row is not None]
