"""Random models, serializer options, input and rows, from a seeded generator."""

import os
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID
from zoneinfo import ZoneInfo

from django.apps.registry import Apps
from django.core import validators
from django.core.exceptions import ValidationError as DjangoValidationError
from django.db import models
from django.utils.translation import gettext_lazy
from rest_framework import serializers
from rest_framework.fields import SkipField

from tests.rest.rest_app.models import Guest

SEEDS = range(int(os.environ.get("EON_TEST_EXAMPLES", "40")))
KEY = "12345678-1234-5678-1234-567812345678"
NOON = datetime(2027, 3, 28, 12, 30, 15, 250, UTC)
TOKYO = ZoneInfo("Asia/Tokyo")


class Size(models.TextChoices):
    SMALL = "s"
    LARGE = "l"


def not_three(value):
    if str(value) in ("3", "abc"):
        raise DjangoValidationError("Not three.", "three")


TEXTS = ["ab", " ab ", "abc", "abcdefgh", "", " ", "a\0", "a\ud800", "äö", "a@b.de", "a-b", 12, 1.5]
NUMBERS = [0, 1, 3, -1, 10, 11, "3", "3.0", 2.0, 2.5, 2**31, 2**63, 10**40, " 4 "]
DECIMALS = ["1", "1.5", "-0", "1.50", "1.505", "999.99", "1000", "0001.5", ".5", "1.", "1e2", 7]
DECIMALS += [1.25, 1e-7, " 2 ", "NaN", "Infinity", "+1", "1_0", "١", "1\n"]
MOMENTS = ["2027-03-28T01:30:00Z", "2027-03-28T02:30:00", "2027-03-28 12:00+09:00", "2027-03-28"]
MOMENTS += ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-10:00", "28.03.2027", NOON]
DAYS = ["2027-03-01", "2027-3-1", "20270301", "2027-W09-1", "2027-02-30", "01.03.2027", NOON.date()]
LIMITS = [validators.MinValueValidator(1), validators.MaxValueValidator(10)]
STORED_DECIMALS = [*map(Decimal, ["1.50", "1.5", "1.505", "-0.00", "1E+2", "12345.00", "7"]), 2.5]
STORED_MOMENTS = [NOON, NOON.astimezone(TOKYO), NOON.replace(tzinfo=None), "soon", datetime.max]

#: A column's class, its possible arguments, plausible input, and what a row may hold.
KINDS = [
    (models.CharField, [{"max_length": 5}, {"max_length": 2}], TEXTS, ["ab", "", 1, Size.SMALL]),
    (
        models.CharField,
        [{"max_length": 9, "validators": [validators.MinLengthValidator(3), not_three]}],
        TEXTS,
        ["ab"],
    ),
    (models.TextField, [{}], TEXTS, ["ab", ""]),
    (models.EmailField, [{}], TEXTS, ["a@b.de"]),
    (models.SlugField, [{}, {"allow_unicode": True}], TEXTS, ["a-b"]),
    (models.URLField, [{}], ["https://example.com/", "example", ""], ["https://example.com/"]),
    (
        models.CharField,
        [
            {"max_length": 1, "choices": Size},
            {"max_length": 1, "choices": [("s", "S"), ("", "None"), ("Big", [("l", "L")])]},
            {"max_length": 1, "choices": lambda: [("s", gettext_lazy("Yes"))]},
        ],
        ["s", "l", "x", "", " s", Size.LARGE],
        ["s", "x", "", Size.LARGE],
    ),
    (models.IntegerField, [{"choices": [(1, "One"), (3, "Three")]}], NUMBERS, [1, 2, "3", True]),
    (models.IntegerField, [{}, {"validators": LIMITS}], NUMBERS, [1, "2", True, 2.5]),
    (models.IntegerField, [{"validators": [not_three]}], NUMBERS, [1]),
    (models.PositiveSmallIntegerField, [{}], NUMBERS, [0, 7]),
    (models.BigIntegerField, [{}], NUMBERS, [2**60, "1"]),
    (models.FloatField, [{}, {"validators": LIMITS}], [*NUMBERS, float("inf")], [1.5, 2, "3"]),
    (models.BooleanField, [{}], [True, False, 1, 0, "yes", "null", 2], [True, False, 0, "no"]),
    (
        models.DecimalField,
        [
            {"max_digits": 5, "decimal_places": 2},
            {"max_digits": 2, "decimal_places": 2},
            {"max_digits": 3, "decimal_places": 0, "validators": LIMITS},
        ],
        DECIMALS,
        STORED_DECIMALS,
    ),
    (models.DateField, [{}], DAYS, [date(2027, 3, 1), date(27, 3, 1), "soon", NOON]),
    (models.DateTimeField, [{}], MOMENTS, STORED_MOMENTS),
    (models.TimeField, [{}], ["09:05", "9:05", "09:05:01.5", "09:05+01:00"], [time(0), time(9, 5)]),
    (models.DurationField, [{}], ["1 02:00:00", "P1D", 5], [timedelta(hours=1)]),
    (models.UUIDField, [{}], [KEY, KEY.replace("-", ""), f"urn:uuid:{KEY}", 5], [UUID(KEY), KEY]),
    (models.JSONField, [{}], [{"a": 1}, [1], "x"], [{"a": 1}, []]),
    (
        models.ForeignKey,
        [{"to": Guest, "on_delete": models.CASCADE, "related_name": "+"}],
        [1, "1", 99, ""],
        [1, 99],
    ),
]
JUNK = [None, None, "", "x", True, [], {}, b"ab", 0]
OPTIONS = [
    {"required": False},
    {"allow_null": True},
    {"read_only": True},
    {"write_only": True},
    {"error_messages": {"invalid": "No.", "required": "Say it."}},
    {"validators": [not_three]},
]
OPTIONS_BY_COLUMN = {
    models.TextField: [{"trim_whitespace": False}, {"allow_blank": True}, {"default": "d"}],
    models.DateField: [{"format": "%d.%m.%Y"}, {"format": None}, {"input_formats": ["%d.%m.%Y"]}],
    models.DateTimeField: [{"default_timezone": TOKYO}, {"format": "%H:%M"}],
    models.DecimalField: [
        {"coerce_to_string": False},
        {"localize": True},
        {"rounding": "ROUND_UP"},
    ],
    models.UUIDField: [{"format": "hex"}],
}
ATTRIBUTES = [
    {"required": False, "allow_null": True},
    {"required": True, "allow_blank": False, "allow_null": False},
    {"trim_whitespace": False, "format": "%Y", "input_formats": [], "coerce_to_string": False},
    {"choice_strings_to_values": {"s": "other"}, "decimal_places": 1, "source_attrs": ["id"]},
    {"to_internal_value": repr, "to_representation": repr},
]
SETTINGS = [
    {},
    {},
    {"USE_TZ": False},
    {"REST_FRAMEWORK": {"COERCE_DECIMAL_TO_STRING": False, "COERCE_BIGINT_TO_STRING": True}},
    {"REST_FRAMEWORK": {"DATE_FORMAT": "%d.%m.%Y", "DATE_INPUT_FORMATS": ["%Y-%d-%m", "iso-8601"]}},
    {"REST_FRAMEWORK": {"DATETIME_FORMAT": None, "DATETIME_INPUT_FORMATS": ["%d.%m.%Y"]}},
]


def model_with(columns, *bases, **body):
    meta = type("Meta", (), {"apps": Apps(), "app_label": "random"})
    body |= {"__module__": __name__, "Meta": meta, **columns}
    return type("Random", (*bases, models.Model), body)


def refusing_hook(self, value):
    raise serializers.ValidationError("Never.", "never")


def skipping_hook(self, value):
    raise SkipField


def wrapping_hook(self, value):
    return [value]


def requiring_hook(self, value):
    for field in self.fields.values():
        field.required = not field.read_only and field.default is serializers.empty
    return value


def _limits(field):
    """Return the validators that DRF has made for this one field."""
    given = field._kwargs.get("validators", ())
    return [each for each in field.validators if not any(each is other for other in given)]


class WithoutLabel:
    def get_fields(self):
        return {name: each for name, each in super().get_fields().items() if name != "label"}


class Case:
    """One random model, with all that is needed to make a serializer for it on any base class."""

    def __init__(self, random):
        self.random = random
        self.kinds = {f"c{n}": random.choice(KINDS) for n in range(random.randint(2, 7))}
        self.model = model_with({name: self._column(kind) for name, kind in self.kinds.items()})
        extra = {}
        for name, (cls, *_) in self.kinds.items():
            if random.random() < 0.4 and self.model._meta.get_field(name).editable:
                extra[name] = random.choice(OPTIONS_BY_COLUMN.get(cls, []) * 2 + OPTIONS)
        self.names = {name: name for name in self.kinds}
        if random.random() < 0.3:
            self.names["c0"] = "renamed"
            extra["renamed"] = {**extra.pop("c0", {}), "source": "c0"}
        fields = ["id", *self.names.values(), "first", "label"]
        random.shuffle(fields)
        self.meta = {"model": self.model, "fields": fields, "extra_kwargs": extra}
        self.mixins = [WithoutLabel] if random.random() < 0.2 else []
        hooks = [refusing_hook, skipping_hook, wrapping_hook, wrapping_hook, requiring_hook]
        self.hooks = {
            f"validate_{name}": random.choice(hooks)
            for name in self.names.values()
            if random.random() < 0.15
        }

    def _column(self, kind):
        cls, arguments, _terms, stored = kind
        options = [{}, {}, {"null": True}, {"blank": True}, {"default": stored[0]}]
        options += [{"null": True, "blank": True}, {"editable": False}]
        return cls(**self.random.choice(arguments), **self.random.choice(options))

    def serializer_class(self, base):
        body = {
            "Meta": type("Meta", (), self.meta),
            "first": serializers.ReadOnlyField(source="_state.adding"),
            "label": serializers.SerializerMethodField(),
            "get_label": lambda self, row: self.context["label"],
        }
        return type("RandomSerializer", (*self.mixins, base), body | self.hooks)

    def document(self):
        choice, chance = self.random.choice, self.random.random
        return {
            self.names[name]: choice(JUNK) if chance() < 0.1 else choice(terms[: choice([1, 99])])
            for name, (_cls, _arguments, terms, _stored) in self.kinds.items()
            if chance() < 0.85
        }

    def row(self):
        choice, row = self.random.choice, self.model(id=1)
        for name, (*_, stored) in self.kinds.items():
            value = choice([stored[0], stored[0], choice(stored), choice(stored), None])
            setattr(row, self.model._meta.get_field(name).attname, value)
        return row

    def edit(self):
        """Return a function that changes a serializer's fields, as a view may."""
        name = self.random.choice(list(self.names.values()))
        self.attributes = self.random.choice(ATTRIBUTES)
        return self.random.choice(
            [
                *[lambda fields: None] * 6,
                lambda fields: list(fields.values()),
                lambda fields: vars(fields[name]).update(self.attributes),
                lambda fields: [setattr(each, "limit_value", 1) for each in _limits(fields[name])],
                lambda fields: fields.pop(name),
                lambda fields: fields[name].validators.append(not_three),
                lambda fields: setattr(fields[name], "read_only", True),
                lambda fields: setattr(fields[name], "field_name", "other"),
                lambda fields: fields.update(added=serializers.CharField(default="new")),
            ]
        )
