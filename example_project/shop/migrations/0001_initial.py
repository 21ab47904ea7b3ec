import django.db.models.deletion
from django.db import migrations, models

import eon_django.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("country", models.CharField(max_length=2)),
                ("phone", models.CharField(max_length=16, unique=True)),
                (
                    "vat_number",
                    models.CharField(blank=True, max_length=32, verbose_name="VAT number"),
                ),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=42,
                        validators=[
                            eon_django.models.EonValidator(data={"options": {}, "type": "iban"})
                        ],
                        verbose_name="IBAN",
                    ),
                ),
                ("preferences", models.JSONField(default={"newsletter": False})),
            ],
            options={
                "ordering": ["name", "id"],
            },
            bases=(eon_django.models.EonModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("placed", models.DateTimeField(auto_now_add=True)),
                ("name", models.CharField(max_length=100)),
                ("email", models.EmailField(max_length=254)),
                ("phone", models.CharField(max_length=16)),
                ("address", models.JSONField()),
                ("delivery", models.JSONField()),
                ("currency", models.CharField(max_length=3)),
            ],
            options={
                "ordering": ["-id"],
            },
            bases=(eon_django.models.EonModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="OrderLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sku", models.CharField(max_length=10, verbose_name="SKU")),
                ("quantity", models.PositiveSmallIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=11)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="shop.order",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
            bases=(eon_django.models.EonModelMixin, models.Model),
        ),
    ]
