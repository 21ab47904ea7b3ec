import decimal
from datetime import UTC, date, datetime, time

import pytest
from django import forms
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.core.validators import MaxValueValidator
from django.http import QueryDict
from django.utils import timezone, translation

import eon
from eon import types as t
from eon.world import Amount, Country, Phone, PostalCode
from eon_django.forms import EonForm, EonFormField
from tests.forms.page import codes, tag
from tests.models.models_app.eon_types import Euros, Even

COLOURS = t.SetOf(t.Choice([("r", "Red"), ("g", "Green")]))


def form_of(spec, data=None, *, initial=None, **options):
    """Return a stock form whose one field is ``x``."""
    cls = type("Form", (forms.Form,), {"x": EonFormField(spec, **options)})
    data = QueryDict(data) if isinstance(data, str) else data
    return cls(data, initial=None if initial is None else {"x": initial})


def cleaned(spec, text, **options):
    form = form_of(spec, {"x": text}, **options)
    assert form.errors == {}
    return form.cleaned_data["x"]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        (t.String(min_length=2, max_length=9), {"minlength": "2", "maxlength": "9"}),
        (t.String(pattern="[A-Z]+"), {"type": "text", "pattern": "^(?:[A-Z]+)$"}),
        (t.Integer(min=1, max=9), {"type": "number", "min": "1", "max": "9", "step": "1"}),
        (t.Decimal(places=2, min=0), {"type": "number", "min": "0", "step": "0.01"}),
        (t.Float, {"type": "number", "step": "any"}),
        (t.Date(min=date(2026, 1, 1)), {"type": "date", "min": "2026-01-01"}),
        (t.Time, {"type": "time"}),
        (t.DateTime, {"type": "datetime-local"}),
        (t.Email, {"type": "email"}),
        (t.URL, {"type": "url"}),
        (Phone, {"type": "tel"}),
        (Country, {"tag": "select"}),
        (t.Boolean, {"type": "checkbox"}),
        (t.Optional(t.Boolean), {"type": "checkbox"}),
        (t.Boolean | None, {"tag": "select"}),
        (COLOURS, {"tag": "select", "multiple": None}),
        (t.Integer | t.String, {"type": "text"}),
        (t.ListOf(t.String), {"tag": "textarea"}),
        (t.Any, {"tag": "textarea"}),
        (Even, {"type": "text"}),
    ],
    ids=str,
)
def test_each_type_gets_its_widget_and_constraints(spec, expected):
    assert tag(form_of(spec)["x"]).items() >= expected.items()


@pytest.mark.parametrize("name", [n for n, c in eon.registry.items() if c.__module__[:4] == "eon."])
def test_an_untouched_field_of_any_built_in_gives_its_initial_value_back(name):
    cls = eon.registry[name]
    spec = cls(**cls.example_args)
    for value in map(spec.check, cls.examples):
        form = form_of(spec, {"x": form_of(spec, initial=value)["x"].value()}, initial=value)
        assert (form.errors, form.cleaned_data, form.changed_data) == ({}, {"x": value}, [])


def test_a_type_names_its_own_widget_and_help():
    class Story(eon.Alias):
        """Keep it < 100 words."""

        target = t.String
        widget = forms.Textarea(attrs={"rows": 3})

    field = form_of(Story)["x"]
    assert (tag(field)["rows"], field.help_text) == ("3", "Keep it &lt; 100 words.")
    assert form_of(t.String)["x"].help_text == ""


def test_another_choice_widget_gets_the_labels():
    assert "Sweden" in str(form_of(Country, widget=forms.RadioSelect)["x"])


@pytest.mark.parametrize(
    ("spec", "text", "value"),
    [
        (t.Integer(strict=True), "12", 12),
        (t.Float(strict=True), "0.5", 0.5),
        (t.Boolean(strict=True), "on", True),
        (t.Boolean, "no", False),
        (t.Boolean | None, "false", False),
        (t.Choice([1, 2], strict=True), "2", 2),
        (Even, "4", 4),
        (Euros, "12.50", 1250),
        (t.MapOf(t.String, t.Date), '{"å": "2026-01-02"}', {"å": date(2026, 1, 2)}),
    ],
)
def test_text_from_a_page_reaches_the_type_as_its_kind_of_term(spec, text, value):
    assert cleaned(spec, text) == value


def test_repeated_keys_are_a_list():
    form = form_of(COLOURS, "x=r&x=g")
    assert form.is_valid()
    assert form.cleaned_data == {"x": {"r", "g"}}
    form = form_of(t.ListOf({"n": t.Integer}), "x[0].n=1&x[1].n=a")
    assert form.errors["x"][0].startswith("[1].n: ")
    assert codes(form_of(t.ListOf(t.Integer), "x[999999999]=1")) == {"x": ["too_large"]}


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        (t.Integer, "required"),
        (t.String, "required"),
        (t.Integer | None, {"x": None}),
        (t.String(blank=True), {"x": ""}),
        (t.String(blank=True) | None, {"x": None}),
        (t.Optional(t.Integer), {}),
        (t.Optional(t.Integer, default=3), {"x": 3}),
        (t.Boolean, {"x": False}),
        (t.Optional(t.Boolean, default=True), {"x": False}),
        (t.Optional(t.Boolean, default=lambda: True), {"x": True}),
        (t.Boolean | None, {"x": None}),
        (COLOURS, {"x": set()}),
        (t.Optional(COLOURS), {}),
        (t.Optional(COLOURS, default=["r"]), {"x": set()}),
        (t.ListOf(t.Integer), "required"),
    ],
    ids=str,
)
@pytest.mark.parametrize("data", ["", "x="])
def test_empty_input(spec, expected, data):
    class Form(EonForm):
        class Meta:
            decl = {"x": spec}

    form = Form(QueryDict(data))
    assert ("required" in tag(form["x"])) == (expected == "required")
    if expected == "required":
        assert codes(form) == {"x": ["required"]}
    else:
        assert (form.errors, form.cleaned_data) == ({}, expected)


def test_required_can_be_set_either_way():
    assert cleaned(t.Integer, "", required=False) is None
    for spec in (t.Boolean, t.Optional(t.Integer), t.Integer | None):
        assert codes(form_of(spec, {}, required=True)) == {"x": ["required"]}


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        (t.Integer, "twelve"),
        (t.Date, "2026-02-30"),
        (t.Date, "soon"),
        (t.Time, "25:00"),
        (t.DateTime, "2026-01-01"),
        (t.Decimal, "1,234"),
    ],
)
def test_text_that_a_browser_would_drop_comes_back_in_a_text_input(spec, text):
    form = form_of(spec, {"x": text})
    assert codes(form) == {"x": ["invalid"]}
    assert tag(form["x"]).items() >= {"type": "text", "value": text}.items()


def test_a_select_shows_a_value_that_is_not_among_its_choices():
    assert '<option value="YU" selected>' in str(form_of(Country, initial="YU")["x"])


def test_json_is_shown_readable():
    assert form_of(t.ListOf(t.String), initial=["Åsa"])["x"].value() == '[\n  "Åsa"\n]'


@pytest.mark.parametrize("junk", ["\0", "\ud800", "9" * 5000, "1e999999999", "[" * 9999, "NaN"])
@pytest.mark.parametrize(
    "spec", [t.Integer, t.Float, t.Decimal, t.Date, t.DateTime, t.Time, COLOURS]
)
def test_junk_is_a_field_error(spec, junk):
    form = form_of(spec, {"x": junk})
    assert list(form.errors) == ["x"]
    assert form.has_changed()
    assert "errorlist" in str(form)


def test_german_numbers_and_dates():
    with translation.override("de"):
        assert cleaned(Amount(currency="EUR"), "19,90") == decimal.Decimal("19.90")
        assert cleaned(t.Decimal, "19.90") == decimal.Decimal("19.90")
        assert cleaned(t.Float, "-0,5") == -0.5
        assert cleaned(Euros, "12,50") == 1250
        assert cleaned(t.Date, "04.03.2026") == date(2026, 3, 4)
        assert cleaned(t.DateTime, "04.03.2026 10:30") == datetime(2026, 3, 4, 10, 30, tzinfo=UTC)
        shown = tag(form_of(Euros, initial=1250)["x"])
        assert shown.items() >= {"type": "text", "value": "12,50", "inputmode": "decimal"}.items()
        assert tag(form_of(t.Decimal)["x"])["type"] == "text"
        assert tag(form_of(t.Date, initial=date(2026, 3, 4))["x"])["value"] == "2026-03-04"


def test_a_thousands_separator_is_read_only_where_the_project_uses_one(settings):
    with translation.override("de"):
        assert codes(form_of(t.Decimal, {"x": "1.000"})) == {"x": ["invalid"]}
        settings.USE_THOUSAND_SEPARATOR = True
        assert cleaned(t.Decimal, "1.000") == 1000
        assert cleaned(t.Decimal, "1.234.567,5") == decimal.Decimal("1234567.5")
        assert cleaned(t.Decimal, "1.000", widget=forms.NumberInput) == 1
        assert tag(form_of(t.Integer, initial=12345)["x"])["value"] == "12345"
    with translation.override("fr"):
        assert cleaned(t.Decimal, "1 234,5") == decimal.Decimal("1234.5")


def test_a_moment_is_entered_and_shown_in_the_current_time_zone():
    moment = datetime(2026, 7, 1, 10, tzinfo=UTC)
    with timezone.override("Europe/Berlin"):
        assert cleaned(t.DateTime, "2026-07-01T12:00") == moment
        assert form_of(t.DateTime, initial=moment)["x"].value() == "2026-07-01T12:00"
        assert codes(form_of(t.DateTime, {"x": "2026-10-25T02:30"})) == {"x": ["invalid"]}
        tokyo = t.DateTime(timezone="Asia/Tokyo")
        assert form_of(tokyo, initial=moment)["x"].value() == "2026-07-01T19:00"


def test_without_time_zones_a_moment_is_naive(settings):
    settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Berlin"
    assert cleaned(t.DateTime, "2026-07-01T10:00Z") == datetime(2026, 7, 1, 12)


@pytest.mark.parametrize(
    ("spec", "value", "sent"),
    [
        (t.DateTime, datetime(2026, 10, 25, 1, 30, 0, 123456, UTC), "2026-10-25T02:30"),
        (t.Time, time(10, 30, 0, 5), "10:30:00"),
        (t.String, "two\nlines", "twolines"),
    ],
)
def test_what_a_widget_cannot_show_survives_if_it_is_left_alone(spec, value, sent):
    with timezone.override("Europe/Berlin"):
        assert cleaned(spec, sent, initial=value) == value
        assert not form_of(spec, {"x": sent}, initial=value).has_changed()


@pytest.mark.parametrize(
    ("spec", "initial", "data", "changed"),
    [
        (Country, "SE", "x=se", False),
        (Country, "SE", "x=NO", True),
        (Country, "SE", "x=", True),
        (Country, None, "x=", False),
        (Euros, 1250, "x=12.5", False),
        (Euros, 1250, "x=1250", True),
        (t.Boolean, None, "", False),
        (t.Boolean, True, "", True),
        (t.Boolean | None, None, "x=false", True),
        (t.Optional(t.Integer, default=3), None, "x=3", False),
        (t.Optional(t.Integer, default=3), None, "x=", False),
        (COLOURS, {"r", "g"}, "x=r&x=g", False),
        (COLOURS, {"r"}, "", True),
        (COLOURS, None, "", False),
        (t.Any, {"a": 1, "b": 2}, 'x={"b":2,"a":1}', False),
        (t.Any, {"a": 1}, 'x={"a":true}', True),
    ],
    ids=str,
)
def test_has_changed(spec, initial, data, changed):
    assert form_of(spec, data, initial=initial).has_changed() is changed


def test_a_disabled_field_ignores_what_is_sent():
    form = form_of(Euros, {"x": "1"}, initial=1250, disabled=True)
    assert (form.errors, form.cleaned_data, form.changed_data) == ({}, {"x": 1250}, [])
    assert form["x"].value() == "12.50"


def test_validators_see_the_value_and_messages_can_be_replaced():
    assert codes(form_of(Euros, {"x": "2"}, validators=[MaxValueValidator(199)])) == {
        "x": ["max_value"]
    }
    assert form_of(Euros, {"x": "a"}, error_messages={"invalid": "No."}).errors == {"x": ["No."]}
    assert form_of(t.Date(messages={"required": "When?"}), {}).errors == {"x": ["When?"]}


def test_a_field_works_without_a_form():
    assert EonFormField(Country).clean(" se ") == "SE"
    with pytest.raises(ValidationError, match="at most 1"):
        EonFormField(t.Integer(max=1)).clean("2")
    with pytest.raises(ImproperlyConfigured, match="'country'"):
        EonFormField(PostalCode).clean("12345")


def test_a_stock_form_cannot_supply_a_sibling():
    class Contact(forms.Form):
        phone = EonFormField(Phone)
        country = forms.CharField()

    with pytest.raises(ImproperlyConfigured, match=r"Contact\.phone: .*'country'.*EonFormMixin"):
        Contact({}).is_valid()


def test_a_refused_thousands_separator_gets_an_example_that_the_locale_takes():
    field = EonFormField(eon.types.Decimal)
    with translation.override("de"), pytest.raises(forms.ValidationError, match="1234,50"):
        field.clean("1.250,50")
