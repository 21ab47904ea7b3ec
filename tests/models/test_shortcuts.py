"""``full_clean()`` and model forms give the same with their shortcuts as with the walk."""

import copy
import enum
import random
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.test.utils import isolate_apps

import eon
from eon import types
from eon.rules import Different
from eon.world import Amount, Currency
from eon_django.forms import EonModelForm
from eon_django.models import EonModelMixin


class Size(enum.Enum):
    SMALL = "s"


DECL = {
    "name": types.String(max_length=4),
    "note": types.String(min_length=2),
    "end": types.Date(min=eon.Ref("start")),
    "booked": types.Integer(max=eon.Ref("seats")),
    "currency": Currency,
    "price": Amount(min=0),
    "at": types.DateTime,
}
#: For each column, a valid attribute and then others.
ATTRIBUTES = {
    "name": ["Ada", " Ada", "", "Adaline", "A\nB", None],
    "note": ["", "ok", "x", None],
    "start": [date(2027, 3, 1), date(2027, 3, 9), "2027-03-09", None],
    "end": [date(2027, 3, 5), date(2020, 1, 1), "2027-3-5", "2027-02-30", None],
    "seats": [5, 1, "1", None],
    "booked": [3, 9, -1, "3", True, None],
    "currency": ["EUR", "JPY", "eur", ""],
    "price": [Decimal("1.50"), Decimal("1.5"), Decimal(15), Decimal("-1.00"), "15.000"],
    "at": [None, datetime(2027, 3, 1, tzinfo=UTC), datetime(2027, 3, 1)],
}


class Passing(models.Model):
    """Whatever stands between the mixin and Django may change a column, so the walk is needed."""

    class Meta:
        abstract = True

    def clean_fields(self, exclude=None):
        super().clean_fields(exclude)


def model(name, base, decl=DECL):
    body = {
        "name": models.CharField(max_length=5),
        "note": models.CharField(max_length=5, blank=True),
        "start": models.DateField(),
        "end": models.DateField(),
        "seats": models.IntegerField(null=True, blank=True),
        "booked": models.PositiveIntegerField(null=True, blank=True),
        "currency": models.CharField(max_length=3),
        "price": models.DecimalField(max_digits=6, decimal_places=2),
        "at": models.DateTimeField(null=True, blank=True),
        "Meta": type("Meta", (), {"app_label": "models_app"}),
    }
    return type(name, (EonModelMixin, base), {"__module__": __name__, "eon_decl": decl, **body})


@pytest.fixture(autouse=True)
def own_registry():
    with isolate_apps("tests.models.models_app"):
        yield


def draw(chance):
    return {k: chance.choice(v) if chance.random() < 0.15 else v[0] for k, v in ATTRIBUTES.items()}


def attributes(row):
    return {name: repr(getattr(row, name)) for name in ATTRIBUTES}


def cleaned(row, exclude):
    try:
        row.full_clean(exclude)
    except ValidationError as error:
        return error.message_dict
    return attributes(row)


@pytest.mark.parametrize("use_tz", [True, False])
def test_full_clean(settings, use_tz):
    settings.USE_TZ = use_tz
    chance, both = random.Random(1), [model("Quick", models.Model), model("Walked", Passing)]
    for _ in range(400):
        given, exclude = draw(chance), chance.sample(list(ATTRIBUTES), chance.choice([0, 0, 1]))
        quick, walked = (cleaned(cls(**given), exclude) for cls in both)
        assert quick == walked, (given, exclude)


def submitted(cls, stored, data):
    row = cls._meta.model(**stored or {})
    row._state.adding = stored is None
    form = cls(data, instance=row)
    result = form.errors.get_json_data() or (repr(form.cleaned_data), attributes(row))
    return result, form.changed_data


@pytest.mark.parametrize("base", [forms.ModelForm, EonModelForm])
@pytest.mark.parametrize("left_out", [[], ["end"], ["start"], ["price"]])
def test_model_forms(base, left_out):
    chance, walking = random.Random(2), type("Walking", (EonModelForm,), {"eon_decl": {}})
    both = [
        forms.modelform_factory(model("Quick", models.Model), base, exclude=left_out),
        forms.modelform_factory(model("Walked", Passing), walking, exclude=left_out),
    ]
    valid = {name: each[0] for name, each in ATTRIBUTES.items()}
    for _ in range(100):
        stored = chance.choice([None, valid, valid | {"name": "A\nda", "price": Decimal("15.00")}])
        data = {name: str(each) for name, each in draw(chance).items() if each is not None}
        quick, walked = (submitted(cls, stored, data) for cls in both)
        assert quick == walked, (stored, data)


def test_a_column_holds_the_value_of_an_enums_member():
    row = model("Quick", models.Model, {"name": types.Choice(Size)})(name=Size.SMALL)
    row.full_clean(ATTRIBUTES.keys() - {"name"})
    assert row.name == "s"


@pytest.mark.parametrize(
    "body", [{"rules": [Different("name", "note")]}, {"validate": lambda *args: False}]
)
def test_a_recs_own_rules_are_not_skipped(body):
    rec = type("Pair", (eon.Rec,), {"fields": {"name": types.String, "note": types.String}, **body})
    row = model("Quick", models.Model, rec)(name="Ada", note="Ada")
    with pytest.raises(ValidationError):
        row.full_clean(ATTRIBUTES.keys() - {"name", "note"})


def test_a_decl_that_is_replaced_is_followed():
    cls = model("Quick", models.Model, {"name": types.String})
    others = ATTRIBUTES.keys() - {"name"}
    cls(name="Ada").full_clean(others)
    cls.eon_decl = {"name": types.String(max_length=2)}
    assert list(cleaned(cls(name="Ada"), others)) == ["name"]


def test_a_model_form_copies_its_fields_as_django_does():
    cls = forms.modelform_factory(model("Quick", models.Model, None), EonModelForm, "__all__")
    cls.base_fields["size"] = forms.ChoiceField(choices=[("s", "Small")])
    cls.base_fields["kind"] = models.TextField(name="kind", choices=[("a", "A")]).formfield()
    cls().fields["kind"].choices.choices.append(("b", "B"))
    assert [value for value, _label in cls().fields["kind"].choices] == ["", "a"]
    for name, field in cls().fields.items():
        original = cls.base_fields[name]
        stock = copy.deepcopy(original)
        for ours, theirs, first in [
            (field, stock, original),
            (field.widget, stock.widget, original.widget),
        ]:
            assert vars(ours).keys() == vars(theirs).keys()
            for key, option in vars(first).items():
                assert (vars(ours)[key] is option) == (vars(theirs)[key] is option), key
