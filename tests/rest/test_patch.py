"""Partial updates: the instance is the stored value."""

from decimal import Decimal
from types import SimpleNamespace

import pytest
from rest_framework import serializers

import eon
from eon.types import Choice, Integer, ListOf, MapOf, Optional, String, Tagged
from eon.world import Amount, Country, Currency, Phone, PostalCode
from eon_django.rest import EonField, EonSerializer
from tests.rest.support import LONDON, Address, MinorUnits, checked, refused, serializer_for


def as_object(stored):
    if not isinstance(stored, dict):
        return stored
    return SimpleNamespace(**{key: as_object(item) for key, item in stored.items()})


@pytest.fixture(params=["mapping", "object"])
def patch(request):
    def patch(cls, stored, changes):
        instance = stored if request.param == "mapping" else as_object(stored)
        return cls(instance, data=changes, partial=True)

    return patch


class TestSiblings:
    def test_changing_a_sibling_checks_the_stored_field_again(self, patch):
        cls = serializer_for(Address)
        assert refused(patch(cls, LONDON, {"country": "SE"})) == {"postal_code": "invalid"}

    def test_only_what_was_sent_is_in_the_validated_data(self, patch):
        cls = serializer_for({"lo": Integer, "hi": Integer(min=eon.Ref("lo"))})
        assert checked(patch(cls, {"lo": 1, "hi": 5}, {"lo": 2})) == {"lo": 2}
        assert checked(patch(cls, {"lo": 1, "hi": 5}, {"hi": 5})) == {"hi": 5}
        assert checked(patch(cls, {"lo": 1, "hi": 5}, {})) == {}

    @pytest.mark.parametrize("changes", [{"city": "Bath"}, {"country": "GB"}])
    def test_an_unrelated_flaw_does_not_stand_in_the_way(self, patch, changes):
        stored = {**LONDON, "postal_code": "none"}
        assert checked(patch(serializer_for(Address), stored, changes)) == changes

    def test_a_failed_sibling_is_reported_alone(self, patch):
        errors = refused(patch(serializer_for(Address), LONDON, {"country": "ZZ"}))
        assert list(errors) == ["country"]

    def test_a_stored_field_whose_value_changes_is_in_the_validated_data(self, patch):
        cls = serializer_for({"price": MinorUnits, "currency": Currency})
        stored = {"price": 1200, "currency": "EUR"}
        assert checked(patch(cls, stored, {"currency": "JPY"})) == {"price": 12, "currency": "JPY"}
        assert checked(patch(cls, stored, {"currency": "USD"})) == {"currency": "USD"}

    def test_a_changed_value_goes_through_validators_and_hooks(self, patch):
        def not_13(price):
            if price == 13:
                raise serializers.ValidationError("Unlucky.", "unlucky")

        class Price(EonSerializer):
            price = EonField(MinorUnits, source="minor", validators=[not_13])
            currency = Currency

            def validate_price(self, price):
                return -price

        yen = {"currency": "JPY"}
        assert checked(patch(Price, {"minor": 1200, "currency": "EUR"}, yen))["minor"] == -12
        assert refused(patch(Price, {"minor": 1300, "currency": "EUR"}, yen)) == {
            "price": "unlucky"
        }

    def test_a_change_runs_down_a_chain(self, patch):
        cls = serializer_for(
            {"n": Integer(min=eon.Ref("price")), "price": MinorUnits, "currency": Currency}
        )
        stored = {"n": 100, "price": 12, "currency": "JPY"}
        assert refused(patch(cls, stored, {"currency": "EUR"})) == {"n": "min_value"}

    def test_an_ordinary_field_supplies_what_is_sent_or_stored(self, patch):
        class Contact(EonSerializer):
            code = EonField(PostalCode, source="place.code")
            country = serializers.CharField(source="place.land")

        stored = {"place": {"code": "0150", "land": "NO"}}
        assert checked(patch(Contact, stored, {"code": "5003"})) == {"place": {"code": "5003"}}
        assert refused(patch(Contact, stored, {"code": "SW1A 1AA"})) == {"code": "invalid"}
        assert refused(patch(Contact, stored, {"country": "GB"})) == {"code": "invalid"}
        assert refused(patch(Contact, stored, {"country": ""})) == {"country": "blank"}

    @pytest.mark.parametrize("partial", [True, False])
    def test_a_read_only_field_supplies_what_is_stored(self, partial):
        class Contact(EonSerializer):
            phone = Phone
            country = serializers.CharField(read_only=True)

        data = {"phone": "020 7946 0018", "country": "SE"}
        serializer = Contact({"country": "GB"}, data=data, partial=partial)
        assert checked(serializer) == {"phone": "+442079460018"}

    def test_a_computed_field_is_not_checked_again(self, patch):
        class Order(EonSerializer):
            currency = Currency
            total = EonField(Amount, read_only=True)

        stored = {"currency": "EUR", "total": Decimal("1.50")}
        assert checked(patch(Order, stored, {"currency": "JPY"})) == {"currency": "JPY"}

    def test_an_issue_at_a_field_that_was_taken_away_is_a_non_field_error(self, patch):
        serializer = patch(serializer_for(Address), LONDON, {"country": "SE"})
        del serializer.fields["postal_code"]
        assert refused(serializer) == {"non_field_errors": "invalid"}
        assert serializer.errors["non_field_errors"][0].startswith("postal_code: ")

    @pytest.mark.parametrize("blank", ["", None])
    def test_a_stored_blank_is_absent(self, patch, blank):
        cls = serializer_for({"country": Country, "postal_code": Optional(PostalCode)})
        stored = {"country": "GB", "postal_code": blank}
        assert checked(patch(cls, stored, {"country": "SE"})) == {"country": "SE"}

    def test_null_sets_null_and_takes_the_parameter_away(self, patch):
        cls = serializer_for({"country": Country | None, "postal_code": PostalCode | None})
        errors = refused(patch(cls, LONDON, {"country": None}))
        assert errors == {"postal_code": "missing_parameter"}
        both = {"country": None, "postal_code": None}
        assert checked(patch(cls, LONDON, both)) == both

    def test_stored_list_items_are_checked_again(self, patch):
        cls = serializer_for({"currency": Currency, "lines": ListOf({"price": Amount})})
        stored = {"currency": "EUR", "lines": [{"price": Decimal(1)}, {"price": Decimal("1.5")}]}
        assert list(refused(patch(cls, stored, {"currency": "JPY"}))) == ["lines.1.price"]

    def test_what_nothing_needs_is_not_fetched(self):
        class Row:
            @property
            def address(self):
                raise RuntimeError("This would be a query.")

        cls = serializer_for({"n": Integer, "address": Address})
        assert checked(cls(Row(), data={"n": 1}, partial=True)) == {"n": 1}

    def test_validators_can_tell_that_it_is_partial(self):
        seen = []

        def note(value, field):
            seen.append(field.parent.partial)

        note.requires_context = True

        class Pair(EonSerializer):
            a = serializers.IntegerField(validators=[note])
            b = EonField(Integer, validators=[note])

        assert checked(Pair({}, data={"a": 1, "b": 2}, partial=True))
        assert seen == [True, True]

    def test_put_does_not_merge(self):
        serializer = serializer_for({"address": Address})({"address": LONDON}, data={"address": {}})
        assert set(refused(serializer).values()) == {"required"}


class TestRecords:
    @pytest.fixture(params=[EonSerializer, serializers.Serializer])
    def cls(self, request):
        class Customer(request.param):
            address = EonField(Address | None, source="home")

        return Customer

    def test_a_record_merges_and_is_saved_whole(self, patch, cls):
        serializer = patch(cls, {"home": LONDON}, {"address": {"city": "Bath"}})
        assert checked(serializer) == {"home": {**LONDON, "city": "Bath"}}

    def test_a_merged_record_checks_its_own_dependants(self, patch, cls):
        serializer = patch(cls, {"home": LONDON}, {"address": {"country": "SE"}})
        assert refused(serializer) == {"address.postal_code": "invalid"}

    def test_a_record_over_null_must_be_complete(self, patch, cls):
        serializer = patch(cls, {"home": None}, {"address": {"country": "SE"}})
        assert refused(serializer) == {
            "address.city": "required",
            "address.postal_code": "required",
        }

    def test_a_ref_reaches_into_the_merged_record(self, patch):
        cls = serializer_for(
            {"phone": Phone(country=eon.Ref("address.country")), "address": Address}
        )
        changes = {"phone": "020 7946 0018", "address": {"city": "Bath"}}
        assert checked(patch(cls, {"address": LONDON}, changes))["phone"] == "+442079460018"

    def test_a_map_is_replaced(self):
        cls = serializer_for({"stock": MapOf(String, Integer)})
        serializer = cls({"stock": {"a": 1}}, data={"stock": {"b": 2}}, partial=True)
        assert checked(serializer) == {"stock": {"b": 2}}

    def test_a_record_spread_over_the_instance(self, patch):
        class Customer(EonSerializer):
            address = EonField(Address, source="*")

        assert checked(patch(Customer, LONDON, {"address": {"city": "Bath"}})) == {"city": "Bath"}
        errors = refused(patch(Customer, LONDON, {"address": {"country": "SE"}}))
        assert errors == {"address.postal_code": "invalid"}


class Budget(eon.Rec):
    fields = {"limit": Integer, "note": String, "lines": ListOf({"cost": Integer})}

    def validate(self, value, params):
        assert value.keys() <= self.fields.keys()
        if sum(line["cost"] for line in value["lines"]) > value["limit"]:
            raise eon.Invalid("Over budget.", "over", "limit")


class TestOwnRule:
    STORED = {"limit": 5, "note": "a", "lines": [SimpleNamespace(cost=2), SimpleNamespace(cost=3)]}

    def test_it_sees_the_merged_record_with_rows_as_dicts(self, patch):
        cls = serializer_for(Budget)
        assert refused(patch(cls, self.STORED, {"limit": 4})) == {"limit": "over"}
        assert refused(patch(cls, self.STORED, {"lines": [{"cost": 6}]})) == {"limit": "over"}
        assert checked(patch(cls, self.STORED, {"note": "b"})) == {"note": "b"}

    def test_it_does_not_see_declared_fields(self, patch):
        class Owned(serializer_for(Budget)):
            owner = String

        assert checked(patch(Owned, self.STORED, {"owner": "Ada"})) == {"owner": "Ada"}
        assert checked(Owned(data={"limit": 1, "note": "a", "lines": [], "owner": "Ada"}))

    def test_it_sees_the_stored_value_of_a_read_only_field(self, patch):
        cls = serializer_for(Budget, read_only_fields=["limit"])
        errors = refused(patch(cls, self.STORED, {"lines": [{"cost": 6}], "limit": 9}))
        assert errors == {"non_field_errors": "over"}

    def test_it_is_skipped_if_it_needs_a_key_that_nothing_supplies(self):
        cls = serializer_for(Budget, read_only_fields=["limit"])
        assert checked(cls(data={"note": "a", "lines": []})) == {"note": "a", "lines": []}


class TestNestedSerializers:
    @pytest.fixture(params=[EonSerializer, serializers.Serializer])
    def cls(self, request):
        class Customer(request.param):
            address = serializer_for(Address)(source="home", allow_null=True)
            others = serializer_for(Address)(many=True)

        return Customer

    def test_it_is_checked_over_its_part_of_the_instance(self, patch, cls):
        errors = refused(patch(cls, {"home": LONDON}, {"address": {"country": "SE"}}))
        assert errors == {"address.postal_code": "invalid"}
        serializer = patch(cls, {"home": LONDON}, {"address": {"postal_code": "ec1a 1bb"}})
        assert checked(serializer) == {"home": {"postal_code": "EC1A 1BB"}}

    def test_over_null_it_must_be_complete(self, patch, cls):
        errors = refused(patch(cls, {"home": None}, {"address": {"country": "SE"}}))
        assert errors == {"address.city": "required", "address.postal_code": "required"}

    def test_list_items_must_be_complete(self, patch, cls):
        serializer = patch(cls, {"others": [LONDON]}, {"others": [{"country": "GB"}]})
        assert refused(serializer) == {
            "others.0.city": "required",
            "others.0.postal_code": "required",
        }
        assert serializer.partial

    def test_stock_list_items_are_complete_and_get_their_defaults(self, patch):
        class Line(serializers.Serializer):
            sku = serializers.CharField()
            n = serializers.IntegerField(default=1)

        class Order(EonSerializer):
            lines = Line(many=True)
            note = String

        assert refused(patch(Order, {}, {"lines": [{}]})) == {"lines.0.sku": "required"}
        assert checked(patch(Order, {}, {"lines": [{"sku": "a"}]}))["lines"] == [
            {"sku": "a", "n": 1}
        ]

    def test_a_ref_sees_what_the_nested_serializer_was_not_sent(self, patch):
        class Place(serializers.Serializer):
            city = serializers.CharField()
            country = serializers.CharField()

        class Customer(EonSerializer):
            postal_code = PostalCode(country=eon.Ref("place.country"))
            place = Place()

        stored = {"postal_code": "0150", "place": {"city": "Oslo", "country": "NO"}}
        changes = {"postal_code": "5003", "place": {"city": "Bergen"}}
        assert checked(patch(Customer, stored, changes)) == changes
        errors = refused(patch(Customer, stored, {"place": {"country": "GB"}}))
        assert errors == {"postal_code": "invalid"}

    def test_stored_items_of_a_list_update(self):
        class ById(serializers.ListSerializer):
            def run_child_validation(self, data):
                self.child.instance = self.instance[data["id"]]
                return super().run_child_validation(data)

        cls = serializer_for(Address, unknown="ignore", list_serializer_class=ById)
        data = [{"id": 0, "city": "Bath"}, {"id": 0, "country": "SE"}]
        serializer = cls([LONDON], data=data, many=True, partial=True)
        assert refused(serializer) == {"1.postal_code": "invalid"}


class Shape(eon.Rec):
    def decl(self, term, params):
        sizes = (
            {"radius": Integer} if term.get("kind") == "circle" else {"w": Integer, "h": Integer}
        )
        return {"kind": Choice(["circle", "box"]), **sizes}


TAGGED = Tagged("kind", {"circle": {"radius": Integer}, "box": {"w": Integer, "h": Integer}})


@pytest.mark.parametrize("decl", [Shape, TAGGED], ids=["dynamic", "tagged"])
class TestDeclWithoutFixedFields:
    BOX = {"kind": "box", "w": 1, "h": 2}

    def test_it_merges_within_an_alternative(self, patch, decl):
        assert checked(patch(serializer_for(decl), self.BOX, {"w": "5"})) == {"w": 5}

    def test_another_alternative_must_be_complete(self, patch, decl):
        cls = serializer_for(decl)
        assert refused(patch(cls, self.BOX, {"kind": "circle"})) == {"radius": "required"}
        circle = {"kind": "circle", "radius": 3}
        assert checked(patch(cls, self.BOX, circle)) == circle

    def test_declared_fields_and_hooks_stand_beside_it(self, patch, decl):
        class Named(serializer_for(decl)):
            id = serializers.IntegerField(read_only=True)
            name = String

            def validate_w(self, w):
                return w * 10

        stored = {"id": 1, "name": "a", **self.BOX}
        assert checked(patch(Named, stored, {"id": 2, "name": "b", "w": 2})) == {
            "name": "b",
            "w": 20,
        }
        errors = refused(patch(Named, stored, {"name": "", "w": "x", "z": 1}))
        assert errors == {"name": "blank", "w": "invalid", "z": "unknown_key"}
        assert Named(patch(Named, stored, {}).instance).data == stored


class Reason(serializers.Serializer):
    why = serializers.CharField()
    who = serializers.CharField()


@pytest.mark.parametrize(
    ("base", "field", "sent", "expected"),
    [
        (EonSerializer, EonField(String), "no", {"delete": "no"}),
        (serializers.Serializer, EonField(String), "no", {"delete": "no"}),
        (EonSerializer, serializers.CharField(), "no", {"delete": "no"}),
        (EonSerializer, Reason(), {"why": "old"}, {"delete": {"why": "old"}}),
        (EonSerializer, EonField({"delete": String}, source="*"), {"delete": "a"}, {"delete": "a"}),
    ],
)
def test_a_field_named_like_a_method_does_not_call_it(base, field, sent, expected):
    calls = []
    row = SimpleNamespace(delete=lambda: calls.append("delete"))
    cls = type("RowSerializer", (base,), {"delete": field})
    assert checked(cls(row, data={"delete": sent}, partial=True)) == expected
    assert calls == []


class Wallet(SimpleNamespace):
    def unit(self):
        return "JPY"


@pytest.mark.parametrize(
    "field", [serializers.ReadOnlyField(source="unit"), serializers.SerializerMethodField()]
)
def test_a_read_only_sibling_supplies_what_its_method_gives(field):
    class WalletSerializer(EonSerializer):
        currency = field
        total = MinorUnits()

        def get_currency(self, wallet):
            return wallet.unit()

    wallet = Wallet(total=500)
    assert checked(WalletSerializer(wallet, data={"total": "7"}, partial=True)) == {"total": 7}
    assert checked(WalletSerializer(wallet, data={"total": "7"})) == {"total": 7}
    assert checked(WalletSerializer(data={"total": "7"}, partial=True)) == {"total": 700}
    assert WalletSerializer(wallet).data == {"currency": "JPY", "total": "500"}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("box.note=", {"size": 1, "note": None, "lid": {"size": 2, "note": "b"}}),
        ("box.lid.note=", {"size": 1, "note": "a", "lid": {"size": 2, "note": None}}),
        ("box.lid=", {"size": 1, "note": "a", "lid": None}),
        ("box=", None),
    ],
)
def test_a_blank_in_form_data_clears_only_its_own_key(serve, body, expected):
    part = {"size": Integer, "note": String | None}
    box = eon.OneOf({**part, "lid": eon.OneOf(part, None)}, None)
    stored = {"box": {"size": 1, "note": "a", "lid": {"size": 2, "note": "b"}}}
    api = serve(serializer_for({"box": box}), stored)
    assert api.patch(body, format="form").status_code == 200
    assert api.saved == {"box": expected}
