from decimal import Decimal
from typing import Any

from rest_framework import serializers

from benchmarks.documents import CHANNELS


class AddressSerializer(serializers.Serializer[Any]):
    street = serializers.CharField(max_length=100)
    postal_code = serializers.CharField(max_length=10)
    city = serializers.CharField(max_length=60)


class LineSerializer(serializers.Serializer[Any]):
    sku = serializers.CharField(max_length=20)
    quantity = serializers.IntegerField(min_value=1, max_value=999)
    shipped = serializers.IntegerField(min_value=0)
    price = serializers.DecimalField(max_digits=10, decimal_places=2, min_value=Decimal(0))

    def validate(self, attrs: Any) -> Any:
        if attrs["shipped"] > attrs["quantity"]:
            raise serializers.ValidationError({"shipped": "Must be at most the quantity."})
        return attrs


class OrderSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    name = serializers.CharField(max_length=100)
    channel = serializers.ChoiceField(CHANNELS)
    gift = serializers.BooleanField()
    start = serializers.DateField()
    end = serializers.DateField()
    address = AddressSerializer()
    lines = LineSerializer(many=True, allow_empty=False)

    def validate(self, attrs: Any) -> Any:
        if attrs["end"] < attrs["start"]:
            raise serializers.ValidationError({"end": "Must not be before the start."})
        return attrs
