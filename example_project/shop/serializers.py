from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema_serializer

from eon_django.rest import EonModelSerializer
from shop import eon_types
from shop.models import Customer, Order


@extend_schema_serializer(
    examples=[OpenApiExample("Tea for London", eon_types.Order.examples[0], request_only=True)]
)
class OrderSerializer(EonModelSerializer):
    lines = eon_types.Order.fields["lines"]

    class Meta:
        model = Order
        fields = ["id", *eon_types.Order.fields, "paid"]
        read_only_fields = ["paid"]
        unknown = "reject"

    def create(self, validated_data: dict[str, Any]) -> Order:
        return Order().store(**validated_data)

    def update(self, instance: Order, validated_data: dict[str, Any]) -> Order:
        return instance.store(**validated_data)


class CustomerSerializer(EonModelSerializer):
    class Meta:
        model = Customer
        fields = ["id", "name", "country", "phone", "vat_number", "iban", "preferences"]
