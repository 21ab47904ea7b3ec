"""Every override of Django's runs, wherever its class stands among the bases."""

import pytest
from django import forms
from django.contrib.auth.models import Group

import eon
from eon.types import Integer
from eon_django.forms import EonForm, EonFormMixin, EonModelForm


class Fields(forms.Form):
    low = forms.IntegerField()
    high = forms.IntegerField()

    eon_decl = {"high": Integer(min=eon.Ref("low"))}

    def clean_high(self):
        self.hooked = [*getattr(self, "hooked", ()), self.cleaned_data["high"]]
        return self.cleaned_data["high"]


def around(self):
    self.steps = ["before"]
    super(self.overriding, self)._clean_fields()
    self.steps.append(dict(self.cleaned_data))


def instead(self):
    self.steps = ["before"]
    for bound in self:
        self.cleaned_data[bound.name] = bound.field.clean(bound.data)


def make(layout, parent, method):
    mixin = type("Mixin", (parent,), {"_clean_fields": method})
    mixin.overriding = mixin
    return type("Some", tuple(mixin if base is None else base for base in layout), {})


LAYOUTS = pytest.mark.parametrize(
    ("layout", "parent"),
    [
        ((None, EonForm, Fields), object),
        ((EonFormMixin, None, Fields), object),
        ((EonForm, Fields, None), forms.Form),
        ((EonForm, Fields, None), forms.BaseForm),
        ((EonFormMixin, Fields, None, forms.BaseForm), forms.BaseForm),
    ],
)


@LAYOUTS
def test_an_override_of_the_loop_runs_around_the_types(layout, parent):
    form = make(layout, parent, around)({"low": "2", "high": "1"})
    assert form.has_error("high", "min_value")
    assert (form.steps, hasattr(form, "hooked")) == (["before", {"low": 2}], False)
    form = type(form)({"low": "2", "high": "3"})
    assert (form.is_valid(), form.hooked) == (True, [3])


@LAYOUTS
def test_the_types_hold_even_if_an_override_has_its_own_loop(layout, parent):
    form = make(layout, parent, instead)({"low": "2", "high": "1"})
    assert form.has_error("high", "min_value")
    assert form.steps == ["before"]
    assert type(form)({"low": "2", "high": "3"}).is_valid()


def test_a_form_with_the_mixin_can_be_a_base_of_a_model_form():
    class Shared(EonFormMixin, Fields):
        pass

    class GroupForm(EonModelForm, Shared):
        class Meta:
            model, fields = Group, []

    assert GroupForm({"low": "2", "high": "1"}).has_error("high", "min_value")
