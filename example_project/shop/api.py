from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import permissions, viewsets
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from eon.world import Country, Phone
from eon_django.rest import (
    EonSerializer,
    JSONPatchMixin,
    checked_body,
    validate_body,
    validate_query,
)
from shop import eon_types
from shop.models import Customer, Order
from shop.serializers import CustomerSerializer, OrderSerializer


class OrderViewSet(viewsets.ModelViewSet[Order]):
    """Anyone can place an order. Staff can read and change them."""

    queryset = Order.objects.prefetch_related("lines")
    serializer_class = OrderSerializer

    def get_permissions(self) -> Sequence[Any]:
        return [permissions.AllowAny() if self.action == "create" else permissions.IsAdminUser()]


class CustomerViewSet(JSONPatchMixin, viewsets.ModelViewSet[Customer]):
    """Regular customers, for staff. PATCH also takes a JSON Patch."""

    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    permission_classes = [permissions.IsAdminUser]


class AddressSerializer(EonSerializer):
    class Meta:
        decl = eon_types.Address


class PhoneSerializer(EonSerializer):
    phone = Phone()


@extend_schema(responses=AddressSerializer)
@api_view(["POST"])
@validate_body(eon_types.Address)
def check_address(request: Request) -> Response:
    """Tidy an address up, or say what is wrong with it."""
    return Response(checked_body(request, eon_types.Address))


@extend_schema(responses=PhoneSerializer)
@api_view(["GET"])
@validate_query({"country": Country, "phone": Phone})
def check_phone(request: Any) -> Response:
    """Give a phone number in international form."""
    return Response({"phone": request.checked_query["phone"]})
