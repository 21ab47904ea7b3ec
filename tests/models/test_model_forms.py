from datetime import date
from decimal import Decimal

import pytest
from django import forms
from django.forms import modelform_factory, modelformset_factory
from hypothesis import given
from hypothesis import strategies as st

import eon
from eon.types import Boolean, Integer, String
from eon.world import Phone
from eon_django.forms import EonFormField, EonModelForm
from tests.models.models_app.eon_types import Euros
from tests.models.models_app.models import (
    Basket,
    Client,
    Device,
    Gadget,
    NamedClient,
    Offer,
    PhoneOffer,
    Sample,
    Visit,
)

pytestmark = pytest.mark.django_db

LONDON = "+442079460018"
GOOD = {"country": " gb ", "phone": "(020) 7946 - 0018", "credit": "12.50"}


@pytest.fixture(params=[forms.ModelForm, EonModelForm])
def base(request):
    return request.param


@pytest.fixture
def form_for(base):
    def form_for(model, fields="__all__", **options):
        return modelform_factory(model, base, fields, **options)

    return form_for


@pytest.fixture
def client_row():
    return Client.objects.create(country="GB", phone=LONDON, postal_code="SW1A 1AA", credit=1250)


def codes(form):
    return {name: [each.code for each in errors] for name, errors in form.errors.as_data().items()}


def test_the_type_runs_before_the_length_of_the_column(form_for):
    form = form_for(Client)(GOOD)
    assert "maxlength" not in str(form["phone"])
    row = form.save()
    assert (row.country, row.phone, row.credit, row.postal_code) == ("GB", LONDON, 1250, "")


@pytest.mark.parametrize("form_class", [forms.ModelForm, EonModelForm])
@given(
    st.fixed_dictionaries(
        {
            "country": st.sampled_from(["GB", " se ", "ZZ", "Sweden"]),
            "phone": st.sampled_from(["020 7946 0018", "08-123 456 78", LONDON, "1", "a\0"]),
            "postal_code": st.sampled_from(["sw1a1aa", "114 55", "?" * 30]),
            "credit": st.sampled_from(["12", "0.05", "-1", "1.234", "x"]),
        }
    )
)
def test_verdict_value_and_codes_are_those_of_check_obj(form_class, data):
    form = modelform_factory(Client, form_class, list(data))(data)
    try:
        value, issues = eon.check_obj(data, Client.eon_decl), []
    except eon.CheckError as error:
        value, issues = {}, error.issues
    assert codes(form) == {issue.path[0]: [issue.code] for issue in issues}
    assert {key: getattr(form.instance, key) for key in value} == value


def test_the_column_judges_the_converted_value(form_for, client_row):
    form = form_for(Client)({**GOOD, "credit": "100.01"})
    assert codes(form) == {"phone": ["unique"], "credit": ["max_value"]}


def test_a_skipped_field_does_not_collide_with_another_row(form_for):
    Client.objects.create(country="GB", phone="")
    assert codes(form_for(Client)({**GOOD, "country": "ZZ"})) == {"country": ["invalid_choice"]}


def test_a_form_shows_the_dump_and_reads_it_back(form_for, client_row):
    cls = form_for(Client, ["credit"])
    assert cls(instance=client_row)["credit"].value() == "12.50"
    form = cls({"credit": "12.5"}, instance=client_row)
    assert not form.has_changed()
    assert form.save().credit == 1250


def test_a_type_with_no_inverse_is_still_converted_once(form_for, monkeypatch):
    class Doubled(eon.Prim):
        def validate(self, term, params):
            return type(term) is int

        def convert(self, term, params):
            return term * 2

    monkeypatch.setattr(Client, "eon_decl", {"credit": Doubled})
    assert form_for(Client, ["credit"])({"credit": "4"}).save().credit == 8


def test_a_left_out_column_supplies_its_stored_value(form_for, client_row):
    form = form_for(Client, ["phone"])({"phone": "020 7946 0019"}, instance=client_row)
    assert form.save().phone == "+442079460019"


def test_a_left_out_column_supplies_its_default(form_for):
    assert codes(form_for(Basket, ["total"])({"total": "1.234"})) == {
        "total": ["max_decimal_places"]
    }


def test_an_issue_at_a_left_out_column_is_a_non_field_error(form_for, client_row):
    form = form_for(Client, ["country"])({"country": "SE"}, instance=client_row)
    assert codes(form) == {"__all__": ["invalid"]}
    assert form.non_field_errors()[0].startswith("postal_code: ")


def test_so_it_is_when_the_form_has_only_an_ordinary_column(form_for):
    basket = Basket.objects.create(total=Decimal("1.50"))
    form = form_for(Basket, ["currency"])({"currency": "JPY"}, instance=basket)
    assert codes(form) == {"__all__": ["max_decimal_places"]}


def test_an_unrelated_flaw_in_a_left_out_column_is_no_obstacle(form_for):
    row = Client.objects.create(country="GB", phone="junk")
    assert form_for(Client, ["name", "country"])({"country": "GB"}, instance=row).is_valid()


def test_a_rule_is_reported_once(form_for):
    data = {"start": "2026-01-01", "end": "2026-03-01"}
    assert codes(form_for(Visit)(data)) == {"end": ["too_long"]}
    row = Visit.objects.create(start=date(2026, 2, 27), end=date(2026, 3, 1))
    assert codes(form_for(Visit, ["start"])(data, instance=row)) == {"__all__": ["too_long"]}


def test_hooks_see_converted_values_and_their_changes_are_checked(base):
    class Form(base):
        class Meta:
            model = Client
            fields = ["phone", "postal_code", "country"]

        def clean_phone(self):
            assert self.cleaned_data["phone"] == LONDON
            return LONDON

        def clean(self):
            return {**super().clean(), "country": "SE"}

    assert codes(Form({**GOOD, "postal_code": "SW1A 1AA"})) == {"postal_code": ["invalid"]}


def test_declared_stock_fields_are_checked_by_the_model(base):
    class Form(base):
        phone = forms.CharField()
        country = forms.CharField()

        class Meta:
            model = Client
            fields = ["phone", "country", "postal_code"]

    assert codes(Form({**GOOD, "country": "ZZ", "postal_code": "?"})) == {
        "country": ["invalid_choice"]
    }
    assert codes(Form({**GOOD, "phone": "1"})) == {"phone": ["invalid"]}
    assert Form(GOOD).save().phone == LONDON


def test_a_disabled_field_keeps_its_value(form_for, client_row):
    form = form_for(Client, ["credit", "country"])(
        {"credit": "1", "country": "GB"}, instance=client_row
    )
    form.fields["credit"].disabled = True
    assert form.save().credit == 1250


def test_a_proxy_s_rule_on_its_parent_s_column_runs_first_and_only_there(form_for):
    data = {"name": "Ada" + " " * 30 + "L"}
    assert codes(form_for(NamedClient, ["name"])({"name": "ada"})) == {"name": ["invalid"]}
    assert form_for(NamedClient, ["name"])(data).errors["name"] == [
        "Must have at most 5 characters."
    ]
    assert form_for(Client, ["name"])({"name": "ada"}).is_valid()


def test_columns_keep_their_choices_and_natural_widgets(form_for):
    form = form_for(Basket)()
    assert '<option value="2.50" selected>Low</option>' in str(form["fee"])
    assert 'type="number"' in str(form["pairs"])
    assert "<textarea" in str(form["note"])
    data = {"currency": "EUR", "total": "1", "fee": "9.00", "pairs": "4", "colour": "red"}
    row = form_for(Basket)(data).save()
    assert (row.fee, row.pairs, row.colour, row.size, row.gift) == (900, 4, "red", 3, False)
    assert codes(form_for(Basket)({**data, "fee": "1", "pairs": "3"})) == {
        "fee": ["invalid_choice"],
        "pairs": ["invalid"],
    }


def test_a_form_can_narrow_a_column_s_choices(form_for):
    form = form_for(Basket, ["fee"])({"fee": "9.00"})
    form.fields["fee"].choices = [(250, "Low")]
    assert codes(form) == {"fee": ["invalid_choice"]}
    assert "High" not in str(form["fee"])
    assert "High" in str(form_for(Basket, ["fee"])()["fee"])


def test_a_nullable_column_can_stay_null(form_for, monkeypatch):
    monkeypatch.setattr(Basket, "eon_decl", {"size": Boolean})
    form = form_for(Basket, ["size"])({"size": ""}, instance=Basket(total=1))
    assert "<select" in str(form["size"])
    assert form.save().size is None


def test_every_kind_of_column_survives_a_visit_to_its_form(form_for):
    row = Sample(
        **{key: spec.examples[0] for key, spec in Sample.eon_decl.items()} | {"tags": ["å"]}
    )
    row.full_clean()
    row.save()
    before = Sample.objects.values().get()
    page = form_for(Sample)(instance=Sample.objects.get())
    data = {field.name: field.value() for field in page}
    form = form_for(Sample)(data | {"initial-since": data["since"]}, instance=page.instance)
    assert (form.errors, form.changed_data) == ({}, [])
    form.save()
    assert Sample.objects.values().get() == before


def test_the_instance_is_asked_for_context_only_if_a_type_reads_any(form_for, monkeypatch):
    monkeypatch.setattr(Client, "get_eon_context", lambda self: 1 / 0)
    assert form_for(Client)(GOOD).is_valid()


def test_inherited_rules_a_document_as_sibling_and_a_type_on_a_relation(form_for):
    empty, sold = Basket.objects.create(total=1), Basket.objects.create(total=1)
    sold.item_set.create(price=1)
    cls = form_for(PhoneOffer)
    data = {"price": "1.5", "terms": '{"currency": "jpy"}', "basket": sold.pk, "phone": "1"}
    assert codes(cls(data)) == {
        "price": ["max_decimal_places"],
        "basket": ["invalid"],
        "phone": ["invalid"],
    }
    data |= {"basket": empty.pk, "phone": "(020) 7946 - 0018"}
    assert codes(cls(data | {"terms": "{}"})) == {"terms": ["required"]}
    row = cls(data | {"price": "2"}).save()
    assert (row.price, row.basket, row.phone) == (2, empty, LONDON)
    assert cls(data | {"price": "2", "basket": ""}, instance=row).save().basket is None


def test_a_legacy_document_supplies_no_parameter_and_causes_no_crash(form_for, plant):
    row = plant(Offer.objects.create(price=1, terms={"currency": "EUR"}), "terms", {})
    form = form_for(Offer)({"price": "1", "terms": "{}"}, instance=row)
    assert codes(form) == {"price": ["missing_parameter"]}


def test_meta_options_apply(form_for):
    form = form_for(
        Client,
        widgets={"country": forms.TextInput},
        labels={"phone": "Tel"},
        error_messages={"phone": {"invalid": "No."}},
    )({**GOOD, "phone": "1"})
    assert 'type="text"' in str(form["country"])
    assert (form["phone"].label, form.errors) == ("Tel", {"phone": ["No."]})


def test_a_formset_saves_only_what_changed(base, client_row):
    cls = modelformset_factory(Client, base, fields=["country", "phone", "credit"], extra=2)
    data = {"form-TOTAL_FORMS": 3, "form-INITIAL_FORMS": 1, "form-0-id": client_row.pk}
    data |= {f"form-0-{key}": text for key, text in GOOD.items()}
    data |= {"form-1-country": "SE", "form-1-phone": "08-123 456 78"}
    assert [row.phone for row in cls(data).save()] == ["+46812345678"]


def test_a_form_s_own_decl_adds_to_the_model_s(client_row):
    class Form(EonModelForm):
        fax = EonFormField(Phone)
        eon_decl = {"name": String(min_length=2), "credit": Euros}

        class Meta:
            model = Client
            fields = ["name", "credit"]

    form = Form({"name": "A", "fax": "020 7946 0018", "credit": "1"}, instance=client_row)
    assert codes(form) == {"name": ["min_length"]}
    assert form.cleaned_data == {"credit": 100, "fax": LONDON}


def test_a_form_s_own_decl_shows_a_column_s_dump():
    class Form(EonModelForm):
        pairs = forms.CharField()
        eon_decl = {"size": Euros, "pairs": Euros}

        class Meta:
            model = Basket
            fields = ["size", "pairs"]

    form = Form(instance=Basket(size=150, pairs=200))
    assert (form["size"].value(), form["pairs"].value()) == ("1.50", "2.00")
    row = Form({"size": "1.50", "pairs": "2.00"}, instance=Basket(total=1)).save()
    assert (row.size, row.pairs) == (150, 200)


def test_a_json_column_reports_each_issue_with_its_path(form_for):
    form = form_for(Device)({"config": '{"n": 101, "day": "x"}', "spare": "{}"})
    assert codes(form) == {"config": ["max_value", "invalid"], "spare": ["required"]}
    assert form.errors["config"][0] == "n: Must be at most 100."


def test_a_json_column_under_another_form_field_is_still_checked():
    class Form(EonModelForm):
        config = EonFormField({"n": Integer})

        class Meta:
            model = Device
            fields = ["config"]

    assert codes(Form({"config": '{"n": 101}'})) == {"config": ["max_value"]}


def test_empty_json_columns_are_null_or_take_their_default(form_for):
    row = form_for(Gadget)({"config": '{"n": 1}', "stock": '{"n": 1}', "moments": ""}).save()
    row.refresh_from_db()
    assert (row.price, row.day, row.count, row.colours, row.moments) == (
        None,
        None,
        None,
        set(),
        [],
    )
