"""What a page shows comes back as the same value, for types whose terms are not their values."""

import pytest
from django import forms
from django.forms import inlineformset_factory

import eon
from eon.types import Optional, String
from eon_django.forms import EonForm, EonModelForm
from tests.forms.page import untouched
from tests.models.models_app.eon_types import Charge, Minor
from tests.models.models_app.models import Basket, Posting

pytestmark = pytest.mark.django_db


@pytest.fixture(params=[forms.ModelForm, EonModelForm])
def base(request):
    return request.param


@pytest.fixture
def inline(base):
    return inlineformset_factory(Basket, Posting, base, fields=["price", "note"], extra=1)


@pytest.fixture
def basket():
    basket = Basket.objects.create(currency="EUR", total=1)
    basket.posting_set.create(price=450)
    return basket


def prices(basket):
    return [each.price for each in basket.posting_set.order_by("pk")]


def form_class(decl, **attributes):
    return type("Form", (EonForm,), {"Meta": type("Meta", (), {"decl": decl}), **attributes})


def test_an_inline_shows_the_dump_for_its_rec_s_parameter(inline, basket):
    data = untouched(inline(instance=basket))
    assert data["posting_set-0-price"] == "4.50"
    inline(data | {"posting_set-0-note": "new"}, instance=basket).save()
    assert prices(basket) == [450]


@pytest.mark.parametrize(
    ("decl", "initial"),
    [
        ({"unit": String, "a": Charge(currency=eon.Ref("unit"))}, {"unit": "KWD"}),
        ({"currency": String, "a": Charge}, {"currency": "KWD"}),
        ({"currency": String, "a": {"price": Minor}}, {"currency": "KWD"}),
        ({"currency": Optional(String, default="KWD"), "a": Optional(Charge)}, {}),
        ({"a": Charge(currency=eon.Context("unit"))}, {}),
        ({"a": Charge(currency="KWD")}, {}),
    ],
)
def test_a_nested_field_is_shown_with_the_parameters_that_read_it(decl, initial):
    cls = form_class(decl, get_eon_context=lambda self: {"unit": "KWD"})
    initial = initial | {"a": {"price": 1500}}
    data = untouched(cls(initial=initial))
    assert data["a.price"] == "1.500"
    form = cls(data | {"a.price": "1.5"}, initial=initial)
    assert (form.errors, form.changed_data, form.cleaned_data["a"]) == ({}, [], {"price": 1500})
