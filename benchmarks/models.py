from django.db import models
from rest_framework.serializers import ModelSerializer

from benchmarks.orders import with_eon
from eon_django.models import EonModelMixin
from eon_django.rest import EonModelSerializer


class Line(EonModelMixin, models.Model):
    """Only ever in memory: the benchmarks show instances, and need no table."""

    sku = models.CharField(max_length=20)
    quantity = models.IntegerField()
    shipped = models.IntegerField()
    price = models.DecimalField(max_digits=10, decimal_places=2)

    eon_decl = with_eon.Line

    class Meta:
        app_label = "benchmarks"

    def __str__(self) -> str:
        return self.sku


class TypedLineSerializer(EonModelSerializer[Line]):
    class Meta:
        model = Line
        fields = ["sku", "quantity", "shipped", "price"]


class StockLineSerializer(ModelSerializer[Line]):
    """It knows only the columns' own rules, and so has less to check."""

    class Meta:
        model = Line
        fields = TypedLineSerializer.Meta.fields
