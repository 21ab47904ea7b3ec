from datetime import date
from decimal import Decimal

import pytest
from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.template import Context, Template

import eon
from eon.types import Boolean, Date, Integer, ListOf, Optional, String
from eon.world import Amount, Country, Currency, Phone, PostalCode
from eon_django.forms import EonForm, EonFormField, EonFormMixin
from tests.forms.page import codes, tag
from tests.models.models_app.eon_types import Euros, Signature, Stay

LONDON = "+442079460018"


class Address(eon.Rec):
    fields = {"postal_code": PostalCode, "country": Country, "shop": Boolean}

    def validate(self, value, params):
        return not (value["shop"] and value["country"] == "SE")


class Order(EonForm):
    class Meta:
        decl = {
            "phone": Phone(country=eon.Ref("address.country")),
            "address": Address,
            "billing": Optional(Address),
            "currency": Optional(Currency, default="EUR"),
            "lines": Optional(ListOf({"price": Amount})),
        }


ORDER = {"phone": "020 7946 0018", "address.postal_code": "SW1A 1AA", "address.country": "gb"}
ADDRESS = {"postal_code": "SW1A 1AA", "country": "GB", "shop": False}


class Signup(EonFormMixin, forms.Form):
    phone = forms.CharField()
    country = forms.CharField()
    fax = forms.CharField(required=False)
    eon_decl = {"country": Country, "phone": Phone, "fax": Phone}


def form_for(spec, **options):
    return type(EonForm)("Form", (EonForm,), {"Meta": type("Meta", (), {"decl": spec, **options})})


def test_cleaned_data_is_the_value_of_the_decl():
    form = Order(ORDER)
    assert form.is_valid()
    assert form.cleaned_data == {"phone": LONDON, "address": ADDRESS, "currency": "EUR"}
    assert list(form.cleaned_data) == ["phone", "address", "currency"]


def test_a_nested_record_gives_fields_named_by_their_path():
    form = Order(prefix="o")
    assert list(form.fields)[:4] == [
        "phone",
        "address.postal_code",
        "address.country",
        "address.shop",
    ]
    assert form["address.postal_code"].label == "Address postal code"
    page = Template("{{ form.address.postal_code }}").render(Context({"form": form}))
    assert 'name="o-address.postal_code"' in page
    assert Order({f"o-{key}": text for key, text in ORDER.items()}, prefix="o").is_valid()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"address.country": "ZZ"}, {"address.country": ["invalid_choice"]}),
        ({"address.country": ""}, {"address.country": ["required"]}),
        ({"address.postal_code": "1"}, {"address.postal_code": ["invalid"]}),
        ({"phone": "1", "currency": "?"}, {"phone": ["invalid"], "currency": ["invalid_choice"]}),
        ({"currency": "JPY", "lines": '[{"price": "1.5"}]'}, {"lines": ["max_decimal_places"]}),
        ({"billing.country": "SE"}, {"billing.postal_code": ["required"]}),
        (
            {"billing.country": "SE", "billing.postal_code": "114 55", "billing.shop": "on"},
            {"__all__": ["invalid"]},
        ),
    ],
)
def test_errors_sit_on_the_field_that_caused_them(changes, expected):
    assert codes(Order(ORDER | changes)) == expected


def test_an_optional_record_may_be_left_empty():
    assert "required" not in tag(Order()["billing.country"])
    form = Order(ORDER | {"billing.country": "", "billing.postal_code": ""})
    assert form.is_valid()
    assert "billing" not in form.cleaned_data
    form = form_for({"a": Address | None})({})
    assert (form.errors, form.cleaned_data) == ({}, {"a": None})


def test_defaults_inside_an_optional_record_do_not_fill_it_in():
    cls = form_for(
        {
            "a": Optional(
                {
                    "n": Optional(Integer, default=1),
                    "on": Optional(Boolean, default=True),
                    "s": String,
                }
            )
        }
    )
    page = cls()
    assert (page["a.n"].value(), page["a.on"].value()) == (None, "")
    form = cls({})
    assert (form.errors, form.cleaned_data, form.changed_data) == ({}, {}, [])
    form = cls({"a.s": "x"})
    assert (form.errors, form.cleaned_data) == ({}, {"a": {"n": 1, "on": True, "s": "x"}})


def test_nested_initial_values_are_shown_compared_and_kept_when_disabled():
    initial = {"phone": LONDON, "address": ADDRESS}
    assert Order(initial=initial)["address.country"].value() == "GB"
    form = Order(ORDER | {"currency": "EUR", "address.shop": "on"}, initial=initial)
    assert form.changed_data == ["address.shop"]
    form = Order(ORDER | {"address.country": "SE"}, initial=initial)
    form.fields["address.country"].disabled = True
    assert form.is_valid()
    assert form.cleaned_data["address"] == ADDRESS


def test_a_dump_gets_its_parameters_from_the_initial_values():
    class Minor(eon.Prim):
        parameters = ["places"]

        def validate(self, term, params):
            return True

        def dump(self, value, params):
            return str(Decimal(value).scaleb(-params["places"]))

    cls = form_for({"places": Integer, "a": Minor, "b": {"c": Minor}})
    form = cls(initial={"places": 3, "a": 1250, "b": {"c": 5}})
    assert (form["a"].value(), form["b.c"].value()) == ("1.250", "0.005")


def test_a_recursive_record_ends_in_json():
    @eon.register
    class FormsChain(eon.Rec):
        fields = {"n": Integer, "next": Optional("forms_chain")}

    form = form_for(FormsChain)({"n": "1", "next.n": "2", "next.next": '{"n": 3}'})
    assert form.is_valid()
    assert form.cleaned_data == {"n": 1, "next": {"n": 2, "next": {"n": 3}}}


def test_a_rec_brings_its_rule():
    cls = form_for(Stay)
    assert codes(cls({"start": "2026-01-01", "end": "2026-03-01"})) == {"end": ["too_long"]}
    assert codes(cls({"start": "x", "end": "2026-03-01"})) == {"start": ["invalid"]}


def test_meta_options_apply():
    form = form_for(
        {"note": String, "a": {"n": Integer}},
        widgets={"note": forms.Textarea},
        labels={"a.n": "Number"},
        help_texts={"note": "Anything."},
        error_messages={"a.n": {"required": "Which?"}},
        localized_fields=["a.n"],
    )({"note": "x"})
    assert (tag(form["note"])["tag"], form["note"].help_text) == ("textarea", "Anything.")
    assert (tag(form["a.n"])["type"], form["a.n"].label) == ("text", "Number")
    assert form.errors == {"a.n": ["Which?"]}


def test_declared_fields_replace_generated_ones_and_are_siblings():
    class Form(EonForm):
        country = forms.ChoiceField(choices=[("GB", "UK")])
        price = EonFormField(Euros, label="Cost")
        fax = EonFormField(Phone)

        class Meta:
            decl = {"phone": Phone, "price": Euros}

    form = Form({"country": "GB", "phone": "020 7946 0018", "fax": "02079460018", "price": "1"})
    assert form.is_valid()
    assert form.cleaned_data == {"phone": LONDON, "price": 100, "country": "GB", "fax": LONDON}
    assert list(form.fields) == ["phone", "price", "country", "fax"]


def test_a_subclass_removes_a_field_and_a_key_may_be_named_like_an_attribute():
    class Form(form_for({"prefix": String, "errors": Integer, "gone": String})):
        gone = None

    form = Form({"prefix": "+46", "errors": "0"})
    assert (form.errors, form.cleaned_data) == ({}, {"prefix": "+46", "errors": 0})


def test_a_removed_field_supplies_its_initial_value():
    cls = form_for({"start": Date, "end": Date(min=eon.Ref("start"))})
    initial = {"start": date(2026, 1, 2), "end": date(2026, 1, 3)}
    for removed, data, expected in [
        ("start", {"end": "2026-01-01"}, {"end": ["min_value"]}),
        ("end", {"start": "2026-01-04"}, {"__all__": ["min_value"]}),
    ]:
        form = cls(data, initial=initial)
        del form.fields[removed]
        assert codes(form) == expected


def test_a_formset_ignores_its_untouched_forms():
    data = {"form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 0, "form-1-currency": "EUR"}
    formset = forms.formset_factory(Order)(data | {f"form-0-{k}": v for k, v in ORDER.items()})
    assert formset.is_valid()
    assert [bool(each) for each in formset.cleaned_data] == [True, False]
    assert "form-__prefix__-address.country" in str(formset.empty_form)


def test_the_mixin_cleans_existing_fields_before_the_form_s_own_hooks():
    seen = []

    class Form(Signup):
        def clean_country(self):
            return {"IM": "GB"}[self.cleaned_data["country"]]

        def clean(self):
            seen.append(dict(self.cleaned_data))

    assert Form({"phone": "020 7946 0018", "country": "im"}).is_valid()
    assert seen == [{"phone": LONDON, "country": "GB", "fax": ""}]


@pytest.mark.parametrize(("country", "code"), [("ZZ", "invalid_choice"), ("", "required")])
def test_a_failed_sibling_is_reported_alone(country, code):
    form = Signup({"phone": "1", "country": country})
    assert codes(form) == {"country": [code]}
    assert "phone" not in form.cleaned_data


def test_a_form_can_be_cleaned_again():
    form = Signup({"phone": "1", "country": "GB"})
    assert not form.is_valid()
    form.data = {"phone": "020 7946 0018", "country": "GB"}
    form.full_clean()
    assert form.is_valid()


def test_a_subclass_extends_the_decl_and_gives_context():
    class Form(Signup):
        name = forms.CharField()
        eon_decl = {"name": Signature(user=eon.Context("user"))}

        def get_eon_context(self):
            return {"user": type("User", (), {"username": "ada"})}

    assert codes(Form({"phone": "1", "country": "GB", "name": "bo"})) == {
        "phone": ["invalid"],
        "name": ["invalid"],
    }


def test_one_form_can_add_to_its_class_s_decl():
    form = Signup({"phone": "1", "country": "GB", "fax": "abc"})
    form.eon_decl = {"fax": String(max_length=2)}
    assert codes(form) == {"phone": ["invalid"], "fax": ["max_length"]}


def test_a_key_that_names_no_field_is_the_programmer_s_error():
    class Form(Signup):
        eon_decl = {"fone": Phone}

    with pytest.raises(ImproperlyConfigured, match=r"Form\.eon_decl has the key 'fone'"):
        Form({}).is_valid()


def test_an_untypable_decl_is_the_programmer_s_error_whatever_the_data():
    with pytest.raises(eon.DeclError, match="country"):
        form_for({"code": Optional(PostalCode)})({}).is_valid()
