"""What a serializer class can declare, and what it is told when that is wrong."""

import copy
import datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from rest_framework import serializers

import eon
from eon.types import Date, DateTime, Integer, ListOf, Literal, Optional, String
from eon.world import Amount, Country, Currency, Phone, PostalCode
from eon_django._uses import all_uses
from eon_django.rest import EonField, EonSerializer
from tests.rest.support import LONDON, Address, MinorUnits, checked, refused, serializer_for


class Contact(EonSerializer):
    phone = Phone()
    name = serializers.CharField()
    country = Country
    age = Integer | None
    fax = EonField(Phone, source="fax_number", required=False)


class Home(EonSerializer):
    id = serializers.IntegerField(read_only=True)

    class Meta:
        decl = Address


class TestAttributes:
    def test_instances_classes_and_sums_are_fields_in_the_order_written(self):
        fields = Contact().fields
        assert list(fields) == ["phone", "name", "country", "age", "fax"]
        assert fields["country"].type == Country()
        assert [each.required for each in fields.values()] == [True, True, True, True, False]
        assert fields["age"].allow_null

    def test_a_field_with_a_source_takes_parameters(self):
        number = "020 7946 0018"
        data = {"phone": number, "name": "Ada", "country": "gb", "age": None, "fax": number}
        assert checked(Contact(data=data))["fax_number"] == "+442079460018"

    def test_a_field_may_have_the_name_of_a_serializer_attribute(self):
        data = {"data": "a", "errors": "b", "initial": "c", "source": "d", "two words": "e"}
        serializer = serializer_for(dict.fromkeys(data, String))(data=data)
        assert checked(serializer) == serializer.data == data

    def test_dependants_see_what_a_hook_returns(self):
        class Range(EonSerializer):
            hi = Integer(min=eon.Ref("lo"))
            lo = Integer

            def validate_lo(self, lo):
                return lo * 10

        assert refused(Range(data={"lo": 1, "hi": 5})) == {"hi": "min_value"}

    def test_the_default_of_a_field_is_a_value_and_that_of_a_type_a_term(self):
        class Prices(EonSerializer):
            a = EonField(MinorUnits, default=5)
            b = Optional(MinorUnits, default=5)
            c = Integer(min=eon.Ref("a"))

        assert checked(Prices(data={"c": 5})) == {"a": 5, "b": 500, "c": 5}
        assert refused(Prices(data={"c": 4})) == {"c": "min_value"}

    def test_arguments_overrule_the_type(self):
        class Strict(EonSerializer):
            a = EonField(Optional(Integer), required=True)
            b = EonField(Integer | None, allow_null=False)

        assert refused(Strict(data={"b": None})) == {"a": "required", "b": "null"}

    def test_a_subclass_of_the_field_keeps_its_hooks_and_messages(self):
        class Digits(EonField):
            default_error_messages = {"invalid": "Digits, please."}

            def __init__(self, **arguments):
                super().__init__(Integer, **arguments)

            def to_internal_value(self, data):
                return super().to_internal_value(data.lstrip("#"))

        class Ticket(EonSerializer):
            n = Digits()

        assert checked(Ticket(data={"n": "#7"})) == {"n": 7}
        serializer = Ticket(data={"n": "x"})
        assert not serializer.is_valid()
        assert serializer.errors == {"n": ["Digits, please."]}

    def test_copies_of_a_field_share_its_type(self):
        field = EonField({"a": Integer})
        assert copy.deepcopy(field).type is field.type

    def test_a_name_is_looked_up_at_first_use(self):
        class Late(EonSerializer):
            tree = EonField("rest_tree")

        @eon.register
        class RestTree(eon.Rec):
            fields = {"children": ListOf("rest_tree")}

        errors = refused(Late(data={"tree": {"children": [{}]}}))
        assert errors == {"tree.children.0.children": "required"}
        assert "tree = EonField(" in repr(Late())


class TestDecl:
    def test_declared_fields_come_first_or_replace_the_key(self):
        class Town(Home):
            city = serializers.ChoiceField(["Bath"])
            phone = Phone

        assert list(Town().fields) == ["id", "phone", "city", "postal_code", "country"]
        assert refused(Town(data={**LONDON, "phone": "02079460018"})) == {"city": "invalid_choice"}

    def test_a_dict_takes_from_declared_fields(self):
        class Code(serializer_for({"code": PostalCode})):
            country = serializers.CharField()

        assert refused(Code(data={"code": "0150", "country": "GB"})) == {"code": "invalid"}

    def test_a_rec_takes_its_parameters_from_declared_fields(self):
        class Line(eon.Rec):
            parameters = ["currency"]
            fields = {"price": MinorUnits}

        class Priced(serializer_for(Line)):
            currency = Currency
            discount = Optional(Integer(max=eon.Ref("price")))

        serializer = Priced(data={"price": "5", "currency": "JPY"})
        assert checked(serializer) == {"currency": "JPY", "price": 5}
        assert serializer.data == {"currency": "JPY", "price": "5"}
        errors = refused(Priced(data={"price": "5", "currency": "JPY", "discount": 6, "x": 1}))
        assert errors == {"discount": "max_value", "x": "unknown_key"}
        assert list(refused(Priced(data={"price": "5", "currency": "?"}))) == ["currency"]
        patch = Priced(serializer.validated_data, data={"currency": "EUR"}, partial=True)
        assert checked(patch) == {"currency": "EUR", "price": 500}

    def test_the_fields_of_a_rec_do_not_see_declared_fields(self):
        class Euros(eon.Rec):
            fields = {"price": MinorUnits}

        class Both(serializer_for(Euros)):
            currency = Currency
            local = MinorUnits

        serializer = Both(data={"price": "5", "local": "5", "currency": "JPY"})
        assert checked(serializer) == {"currency": "JPY", "local": 5, "price": 500}
        assert serializer.data == {"currency": "JPY", "local": "5", "price": "5"}

    def test_the_options_of_a_model_serializer_apply(self):
        extra = {"city": {"source": "town", "write_only": True}}
        cls = serializer_for(Address, extra_kwargs=extra, exclude=["postal_code"])
        serializer = cls(data=LONDON)
        assert checked(serializer) == {"town": "London", "country": "GB"}
        assert serializer.data == {"country": "GB"}
        assert serializer_for(Address, fields=["country", "city"])(LONDON).data == {
            "country": "GB",
            "city": "London",
        }

    def test_a_read_only_key_gets_the_default_of_its_type(self):
        cls = serializer_for({"state": Optional(String, default="new")}, read_only_fields=["state"])
        assert checked(cls(data={"state": "paid"})) == {"state": "new"}

    def test_none_takes_a_key_away(self):
        class Vague(Home):
            city = None

        assert Vague(LONDON).data == {"postal_code": "SW1A 1AA", "country": "GB"}


class TestUnknownKeys:
    def test_declared_fields_ignore_them_and_a_decl_follows_its_record(self):
        class Loose(Address):
            unknown = "ignore"

        assert "x" not in refused(Contact(data={"x": 1}))
        assert refused(Home(data={**LONDON, "x": 1})) == {"x": "unknown_key"}
        assert checked(serializer_for(Loose)(data={**LONDON, "x": 1})) == LONDON

    def test_meta_overrules_both(self):
        class Strict(Contact):
            class Meta:
                unknown = "reject"

        assert refused(Strict(data={"x": 1}))["x"] == "unknown_key"
        assert checked(serializer_for(Address, unknown="ignore")(data={**LONDON, "x": 1})) == LONDON

    def test_a_read_only_field_is_not_unknown_and_not_suggested(self):
        assert checked(Home(data={**LONDON, "id": 1})) == LONDON
        serializer = Home(data={**LONDON, "idd": 1})
        assert not serializer.is_valid()
        assert serializer.errors == {"idd": ["Unknown key."]}

    def test_kept_keys_are_saved_and_shown_but_take_no_field_s_place(self):
        class Open(EonSerializer):
            n = EonField(Integer, source="count", required=False)
            secret = EonField(String, write_only=True)

            class Meta:
                unknown = "keep"

        serializer = Open(data={"secret": "s", "count": "unchecked", "x": [1]})
        assert checked(serializer) == {"secret": "s", "x": [1]}
        assert serializer.data == {"x": [1]}

    def test_the_message_can_be_replaced(self):
        serializer = Home(data={**LONDON, "x": 1}, error_messages={"unknown_key": "What?"})
        assert not serializer.is_valid()
        assert serializer.errors == {"x": ["What?"]}


class TestContext:
    DECL = {"owner": Literal(eon.Context("user"))}

    def test_it_has_the_context_and_the_user(self):
        cls, request = serializer_for(self.DECL), SimpleNamespace(user="ada")
        assert checked(cls(data={"owner": "ada"}, context={"request": request}))
        assert refused(cls(data={"owner": "ada"}, context={"user": "bob"}))

    def test_an_override_reaches_nested_serializers_and_fields(self):
        class Stock(serializers.Serializer):
            owner = EonField(self.DECL["owner"])

        class Outer(EonSerializer):
            typed = serializer_for(self.DECL)(many=True)
            stock = Stock()

            def get_eon_context(self):
                return {**super().get_eon_context(), "user": "ada"}

        errors = refused(Outer(data={"typed": [{"owner": "ada"}], "stock": {"owner": "bob"}}))
        assert list(errors) == ["stock.owner"]


class TestOutput:
    def test_siblings_supply_parameters_even_when_they_are_not_shown(self):
        class Price(EonSerializer):
            price = EonField(MinorUnits, source="minor")
            currency = serializers.CharField(source="money.code")

        rows = [{"minor": 500, "money": {"code": code}} for code in ("JPY", "EUR")]
        serializer = Price(rows, many=True)
        del serializer.child.fields["currency"]
        assert serializer.data == [{"price": "500"}, {"price": "5"}]

    def test_a_stored_value_that_is_no_longer_valid_is_shown(self):
        assert serializer_for({"n": Integer(max=1)})({"n": 5}).data == {"n": 5}

    def test_what_cannot_be_shown_names_the_field(self):
        with pytest.raises(ValueError, match=r"DeclSerializer\.address cannot show"):
            serializer_for({"address": Address})({"address": 7}).data  # noqa: B018


class TestWithoutTimeZones:
    @pytest.fixture(autouse=True)
    def _naive(self, settings):
        settings.USE_TZ, settings.TIME_ZONE = False, "Europe/Oslo"

    NOON = datetime.datetime(2027, 1, 1, 12)

    def test_values_are_naive_local_times(self):
        serializer = serializer_for({"times": ListOf(DateTime)})(
            data={"times": ["2027-01-01T11:00Z"]}
        )
        assert checked(serializer) == {"times": [self.NOON]}
        assert serializer.data == {"times": ["2027-01-01T11:00:00Z"]}

    def test_naive_siblings_supply_parameters(self):
        class Span(EonSerializer):
            start = serializers.DateTimeField()
            end = DateTime(min=eon.Ref("start"))

        early = {"end": "2027-01-01T10:59Z"}
        assert refused(Span(data={"start": "2027-01-01T12:00", **early})) == {"end": "min_value"}
        stored = {"start": self.NOON, "end": self.NOON}
        assert refused(Span(stored, data=early, partial=True)) == {"end": "min_value"}
        assert list(checked(Span(stored, data={"start": "2027-01-01T11:00"}, partial=True))) == [
            "start"
        ]


class TestStockSerializer:
    def test_a_type_that_takes_no_sibling_works(self):
        class Stock(serializers.Serializer):
            phone = EonField(Phone)
            price = EonField(Amount(currency="EUR"))

        data = {"phone": "+44 20 7946 0018", "price": "1.50"}
        assert checked(Stock(data=data)) == {"phone": "+442079460018", "price": Decimal("1.50")}

    @pytest.mark.parametrize("spec", [Phone, PostalCode, Date(min=eon.Ref("start"))], ids=str)
    def test_one_that_would_names_the_base_class(self, spec):
        class Stock(serializers.Serializer):
            country = serializers.CharField()
            value = EonField(spec)

        with pytest.raises(ImproperlyConfigured, match=r"Stock\.value.*EonSerializer"):
            Stock(data={}).is_valid()

    def test_so_does_the_child_of_a_list_field(self):
        class Phones(EonSerializer):
            country = Country
            phones = serializers.ListField(child=EonField(Phone))

        with pytest.raises(ImproperlyConfigured, match=r"Phones\.phones.*ListOf"):
            Phones(data={"phones": ["1"]}).is_valid()


class TestMistakes:
    def test_an_untypable_field_names_its_class(self):
        class Lonely(EonSerializer):
            code = PostalCode

        with pytest.raises(eon.DeclError, match=r"Lonely: code.*'country'"):
            Lonely(data={}).is_valid()

    def test_so_does_a_name_that_is_not_registered(self):
        class Misspelt(EonSerializer):
            code = EonField("postal_cod")

        with pytest.raises(eon.DeclError, match=r"Misspelt\.code: .*postal_cod"):
            Misspelt(data={}).is_valid()

    @pytest.mark.parametrize(
        ("decl", "options", "message"),
        [
            (ListOf(Address), {}, "many=True"),
            ({1: String}, {}, "name is text"),
            (Address, {"unknown": "drop"}, "'reject', 'ignore' or 'keep'"),
            (Address, {"exclude": ["town"]}, "Meta.exclude.*'town'"),
            (Address | {"n": Integer}, {"unknown": "keep"}, "on the Rec itself"),
        ],
    )
    def test_a_wrong_option_says_what_is_wanted(self, decl, options, message):
        with pytest.raises(ImproperlyConfigured, match=message):
            serializer_for(decl, **options)(data={}).is_valid()


def test_serializers_are_listed_among_the_uses_of_their_types():
    uses = {use.owner: use for use in all_uses() if use.owner in (Contact, Home)}
    assert uses[Home].spec() == Address()
    assert Phone in eon.adapters.describe(uses[Contact].spec()).types()
    assert list(uses[Contact].siblings) == ["name"]


def test_a_field_made_for_one_request_does_not_get_the_arguments_of_another():
    class OwnName(eon.Prim):
        parameters = [eon.Param("user", implicit=False)]

        def validate(self, term, params):
            return term == params["user"].first_name

    class NameSerializer(EonSerializer):
        def get_fields(self):
            return {"name": EonField(OwnName(user=self.context["user"]))}

    for name in ("Ada", "Augusta"):  # Rows with one key are equal, whatever else has changed.
        context = {"user": User(pk=1, first_name=name)}
        assert checked(NameSerializer(data={"name": name}, context=context)) == {"name": name}


def test_a_field_that_needs_a_sibling_says_so_when_it_is_run_alone():
    field = serializer_for(Address)().fields["postal_code"]
    with pytest.raises(ImproperlyConfigured, match=r"DeclSerializer\.postal_code: .* 'country'"):
        field.run_validation("SW1A 1AA")
