"""What a page shows comes back as the same value, for types whose terms are not their values."""

import pytest
from django import forms
from django.forms import inlineformset_factory, modelform_factory

import eon
from eon.types import Integer, Optional, String
from eon_django.forms import EonForm, EonModelForm
from tests.forms.page import untouched
from tests.models.models_app.eon_types import Charge, Euros, Minor
from tests.models.models_app.models import Basket, Client, NamedClient, Posting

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


@pytest.mark.parametrize("fields", [["price"], ["note"]])
def test_an_untouched_inline_row_follows_its_parent_s_new_currency(fields, base, basket):
    inline = inlineformset_factory(Basket, Posting, base, fields=fields, extra=1)
    data = untouched(inline(instance=basket))
    assert not inline(data, instance=basket).save()
    basket.currency = "KWD"
    inline(data, instance=basket).save()
    assert prices(basket) == [4500]


def test_a_row_for_adding_shows_its_default_in_the_parent_s_currency(inline, basket):
    assert inline(instance=basket).empty_form["price"].value() == "5.00"


def test_an_untouched_extra_row_stays_empty_under_a_new_parent(inline):
    data = untouched(inline(instance=Basket(currency="EUR")))
    formset = inline(data, instance=Basket(currency="KWD"))
    assert formset.is_valid()
    assert not formset.has_changed()


def test_an_inline_is_saved_as_new(inline, basket):
    copy = Basket(currency="EUR", total=1)
    formset = inline(untouched(inline(instance=basket)), instance=copy, save_as_new=True)
    assert formset.is_valid()
    copy.save()
    formset.save()
    assert prices(copy) == [450]


@pytest.mark.parametrize(("currency", "price"), [("EUR", 450), ("KWD", 4500)])
def test_a_disabled_field_keeps_its_meaning_when_a_sibling_changes(currency, price):
    cls = form_class({"currency": String, "price": Minor})
    form = cls({"currency": currency}, initial={"currency": "EUR", "price": 450})
    form.fields["price"].disabled = True
    assert (form.errors, form.cleaned_data["price"]) == ({}, price)


@pytest.mark.parametrize(("initial", "shown"), [("12", "12.0"), (12, "0.12"), ("junk", "junk")])
def test_initial_text_is_a_term(initial, shown):
    class Lenient(Euros):
        def dump(self, value, params):
            return str(int(value) / 100)

    assert form_class({"fee": Lenient})(initial={"fee": initial})["fee"].value() == shown


def resubmit(cls, row, **changes):
    """Return what a row's form shows as its credit, and what is there once that is sent back."""
    data = untouched(cls(instance=row))
    form = cls(data | changes, instance=row)
    assert form.has_changed() == bool(changes)
    return data["credit"], form.save().credit


@pytest.mark.parametrize(
    ("field", "shown"),
    [(forms.DecimalField, "12.50"), (forms.CharField, "12.50"), (forms.IntegerField, "1250")],
)
def test_a_stock_field_on_a_typed_column_converts_nothing_twice(field, shown, base):
    class Declared(EonModelForm):
        credit = field()

    for cls in (
        modelform_factory(Client, Declared, ["credit"]),
        modelform_factory(Client, base, ["credit"], field_classes={"credit": field}),
    ):
        Client.objects.all().delete()
        assert resubmit(cls, Client.objects.create(credit=1250)) == (shown, 1250)


def test_a_stock_field_that_cannot_hold_the_dump_refuses_it():
    class Form(EonModelForm):
        credit = forms.IntegerField()
        eon_decl = {"credit": Euros}

    cls, row = modelform_factory(Client, Form, ["credit"]), Client(credit=1250)
    assert cls(untouched(cls(instance=row)), instance=row).has_error("credit", "invalid")


def test_a_decl_set_in_init_shows_the_dump(monkeypatch):
    class Form(EonModelForm):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.eon_decl = {"credit": Euros}

    monkeypatch.setattr(Client, "eon_decl", None)
    cls = modelform_factory(Client, Form, ["credit"])
    assert resubmit(cls, Client.objects.create(credit=1250)) == ("12.50", 1250)


@pytest.mark.parametrize("decl", [None, {"credit": Integer}])
def test_a_proxy_can_replace_or_end_its_parent_s_type(decl, base, monkeypatch):
    monkeypatch.setattr(NamedClient, "eon_decl", decl)
    cls, row = modelform_factory(NamedClient, base, ["credit"]), NamedClient(credit=1250)
    assert resubmit(cls, row, credit="13") == ("1250", 13)
    assert 'step="any"' not in str(cls()["credit"])


def test_a_column_s_choices_stay_values_where_terms_depend_on_a_sibling(base, basket, monkeypatch):
    monkeypatch.setattr(Posting._meta.get_field("price"), "choices", [(450, "Low"), (900, "High")])
    cls, row = modelform_factory(Posting, base, ["price"]), basket.posting_set.get()
    assert '<option value="450" selected>Low</option>' in str(cls(instance=row))
    assert cls({"price": "900"}, instance=row).save().price == 900
