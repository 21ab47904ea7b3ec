from django.db import models


class Line(models.Model):
    """Only ever in memory: the benchmarks show instances, and need no table."""

    sku = models.CharField(max_length=20)
    quantity = models.IntegerField()
    shipped = models.IntegerField()
    price = models.DecimalField(max_digits=10, decimal_places=2)

    class Meta:
        app_label = "benchmarks"

    def __str__(self) -> str:
        return self.sku
