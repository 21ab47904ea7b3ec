from typing import Any

from rest_framework import serializers

from eon_django.rest import EonModelSerializer, EonSerializer
from shop import eon_types
from shop.models import Customer, Order


class OrderSerializer(EonSerializer):
    id = serializers.IntegerField(read_only=True)

    class Meta:
        decl = eon_types.Order

    def create(self, validated_data: dict[str, Any]) -> Order:
        return Order().store(**validated_data)

    def update(self, instance: Order, validated_data: dict[str, Any]) -> Order:
        return instance.store(**validated_data)


class CustomerSerializer(EonModelSerializer):
    class Meta:
        model = Customer
        fields = ["id", "name", "country", "phone", "vat_number", "iban", "preferences"]
