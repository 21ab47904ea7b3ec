"""What DRF offers keeps working: each test runs a stock serializer and its twin on one input."""

import datetime
import decimal
from types import SimpleNamespace

import pytest
from django.core.exceptions import ObjectDoesNotExist
from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import serializers

from eon import types
from eon_django.rest import EonField, EonSerializer
from tests.rest.support import codes


def typed(spec):
    return lambda **arguments: EonField(spec, **arguments)


STOCK = SimpleNamespace(
    Base=serializers.Serializer, Text=serializers.CharField, Number=serializers.IntegerField
)
TWINS = {
    "base class": SimpleNamespace(**{**vars(STOCK), "Base": EonSerializer}),
    "fields": SimpleNamespace(
        Base=STOCK.Base, Text=typed(types.String), Number=typed(types.Integer)
    ),
    "both": SimpleNamespace(
        Base=EonSerializer, Text=typed(types.String), Number=typed(types.Integer)
    ),
}


def outcome(serializer):
    if hasattr(serializer, "initial_data"):
        if not serializer.is_valid():
            return "errors", type(serializer.errors), list(codes(serializer.errors).items())
        return "valid", repr(serializer.validated_data)
    try:
        return "shown", repr(serializer.data)
    except (AttributeError, KeyError) as error:
        return "raised", type(error)


@pytest.fixture(params=TWINS)
def alike(request):
    def alike(define, inputs=(), instances=(), **arguments):
        stock, twin = define(STOCK), define(TWINS[request.param])
        for data in inputs:
            assert outcome(twin(data=data, **arguments)) == outcome(stock(data=data, **arguments))
        for each in instances:
            assert outcome(twin(each, **arguments)) == outcome(stock(each, **arguments))

    return alike


INPUTS = [
    {},
    {"a": " x ", "n": "3"},
    {"a": "", "n": "three"},
    {"a": None, "n": None},
    {"n": 4, "other": 1},
    [],
    None,
]
INSTANCES = [
    {},
    {"a": "x", "n": 1},
    {"a": None, "n": None},
    {"a": lambda: "called", "n": 1},
    {"a": "x"},
    SimpleNamespace(a="x", n=1),
    SimpleNamespace(a=lambda: "called", n=1),
    SimpleNamespace(a="x"),
]


def even(number):
    if number % 2:
        raise serializers.ValidationError("Odd.", "odd")


def small(number):
    if number > 2:
        raise DjangoValidationError("Large.", "large")


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"required": False},
        {"allow_null": True},
        {"allow_null": True, "required": False},
        {"default": 7},
        {"default": None},
        {"default": lambda: 7},
        {"default": serializers.CreateOnlyDefault(7)},
        {"read_only": True},
        {"read_only": True, "default": 7},
        {"write_only": True},
        {"validators": [even, small]},
    ],
    ids=lambda arguments: "+".join(arguments) or "plain",
)
def test_field_arguments(alike, arguments, partial):
    def define(kit):
        class Twin(kit.Base):
            a = kit.Text()
            n = kit.Number(**arguments)

        return Twin

    alike(define, INPUTS, INSTANCES, partial=partial)


def test_sources(alike):
    def define(kit):
        class Point(kit.Base):
            x = kit.Number(source="left")

        class Twin(kit.Base):
            a = kit.Text(source="owner.name")
            n = kit.Number(source="count")
            point = Point(source="*", required=False)

        return Twin

    class Orphan:
        count = left = 1

        @property
        def owner(self):
            raise ObjectDoesNotExist

    instance = SimpleNamespace(owner={"name": "Ada"}, count=2, left=3)
    alike(define, [*INPUTS, {"a": "x", "n": 1, "point": {"x": 2}}], [instance, Orphan()])


def test_a_related_object_that_does_not_exist_shows_as_null(alike):
    def define(kit):
        class Twin(kit.Base):
            a = kit.Text(required=False)
            n = kit.Number()

        return Twin

    class Missing(ObjectDoesNotExist, AttributeError):
        pass

    def orphan(error):
        def fail(self):
            raise error

        return type("Orphan", (), {"a": property(fail), "n": 1})()

    alike(define, instances=[orphan(Missing), orphan(ObjectDoesNotExist)])


def test_hooks_and_validators(alike):
    def distinct(attrs):
        if attrs["n"] == attrs["base"]:
            raise serializers.ValidationError("Same.", "same")

    def define(kit):
        class Twin(kit.Base):
            a = kit.Text()
            n = kit.Number()
            base = kit.Number(read_only=True, default=4)

            class Meta:
                validators = [distinct]

            def validate_n(self, n):
                small(n)
                return n * 2

            def validate(self, attrs):
                if attrs["a"] == "no":
                    raise serializers.ValidationError({"a": "No."})
                return {**attrs, "seen": True}

        return Twin

    alike(define, [*INPUTS, {"a": "x", "n": 1}, {"a": "x", "n": 2}, {"a": "no", "n": 1}])


def test_inheritance(alike):
    def define(kit):
        class Parent(kit.Base):
            a = kit.Text()
            gone = kit.Text()
            n = kit.Text()

        class Twin(Parent):
            gone = None
            n = kit.Number()

        return Twin

    alike(define, INPUTS, INSTANCES[1:2])


@pytest.mark.parametrize("stock_part", ["neither", "inner", "outer"])
def test_nesting(alike, stock_part):
    def define(kit):
        class Inner((STOCK if stock_part == "inner" else kit).Base):
            n = kit.Number()

        class Outer((STOCK if stock_part == "outer" else kit).Base):
            one = Inner(allow_null=True)
            many = Inner(many=True, allow_empty=False)
            numbers = serializers.ListField(child=kit.Number(), required=False)

        return Outer

    good = {"one": {"n": 1}, "many": [{"n": 2}], "numbers": [3]}
    bad = {"one": {}, "many": [{"n": 1}, {"n": "x"}, 3], "numbers": [1, "x"]}
    alike(define, [good, bad, {"one": None, "many": []}, {"one": 1, "many": {}}], [good])


@pytest.mark.parametrize("partial", [False, True])
def test_many(alike, partial):
    def define(kit):
        class Twin(kit.Base):
            a = kit.Text()
            n = kit.Number()

        return Twin

    inputs = [INPUTS, INPUTS[1:2], [{"n": 1}], [], {}]
    alike(define, inputs, [INSTANCES[1:4], []], many=True, partial=partial)


def test_fields_changed_at_run_time(alike):
    def define(kit):
        class Twin(kit.Base):
            a = kit.Text()
            gone = kit.Text()
            fixed = kit.Text()

            def __init__(self, *args, **kwargs):
                super().__init__(*args, **kwargs)
                del self.fields["gone"]
                self.fields["n"] = kit.Number()
                self.fields["n"].validators.append(even)
                self.fields["a"].required = False
                self.fields["a"].allow_null = True
                self.fields["fixed"].read_only = True

        return Twin

    alike(define, [*INPUTS, {"n": 2, "gone": "x", "fixed": "y"}], [{"n": 1, "fixed": "y"}])


def test_method_and_hidden_fields(alike):
    def define(kit):
        class Twin(kit.Base):
            a = kit.Text()
            loud = serializers.SerializerMethodField()
            n = kit.Number()
            hidden = serializers.HiddenField(default=1)

            def get_loud(self, instance):
                return instance["a"].upper()

        return Twin

    alike(define, INPUTS, INSTANCES[1:2])


def test_error_messages_take_the_placeholders_of_drf():
    messages = {"required": "Say.", "null": "Not null.", "max_value": "{max_value} at most."}

    class Stock(serializers.Serializer):
        n = serializers.IntegerField(max_value=9, error_messages=messages)

    class Twin(EonSerializer):
        n = EonField(types.Integer(max=9), error_messages=messages)

    for data, message in [({}, "Say."), ({"n": None}, "Not null."), ({"n": 10}, "9 at most.")]:
        for serializer in Stock(data=data), Twin(data=data):
            assert not serializer.is_valid()
            assert serializer.errors == {"n": [message]}


def test_output_of_the_usual_types():
    class Stock(serializers.Serializer):
        day = serializers.DateField()
        moment = serializers.DateTimeField()
        price = serializers.DecimalField(5, 2)
        flag = serializers.BooleanField()

    class Twin(EonSerializer):
        day = types.Date
        moment = types.DateTime
        price = types.Decimal(places=2)
        flag = types.Boolean

    moment = datetime.datetime(2027, 3, 1, 12, tzinfo=datetime.UTC)
    row = SimpleNamespace(
        day=moment.date(), moment=moment, price=decimal.Decimal("1.50"), flag=True
    )
    assert Twin(row).data == Stock(row).data


def test_fields_replaced_by_a_plain_dict(alike):
    def define(kit):
        class ChosenSerializer(kit.Base):
            a = kit.Text()
            n = kit.Number()

            def __init__(self, *args, **kwargs):
                super().__init__(*args, **kwargs)
                self.fields = {name: each for name, each in self.fields.items() if name != "n"}

        return ChosenSerializer

    alike(define, INPUTS, [{"a": "x", "n": 1}])


def test_a_mixin_that_narrows_the_writable_fields(alike):
    def define(kit):
        class GuardedSerializer(kit.Base):
            a = kit.Text()
            n = kit.Number()

            @property
            def _writable_fields(self):
                return (each for each in super()._writable_fields if each.field_name != "n")

        return GuardedSerializer

    alike(define, INPUTS)
    alike(define, INPUTS, instance={"a": "x", "n": 1}, partial=True)
