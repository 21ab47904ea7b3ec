from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("shop", "0002_product_newsletter")]

    operations = [
        migrations.AddField(
            model_name="order",
            name="buyer",
            field=models.CharField(
                choices=[("person", "a private person"), ("company", "a company")],
                default="person",
                max_length=7,
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="vat_number",
            field=models.CharField(blank=True, max_length=32, verbose_name="VAT number"),
        ),
        # Earlier orders had no box to tick. They count as accepted, so that they stay valid.
        migrations.AddField(
            model_name="order",
            name="terms",
            field=models.BooleanField(default=True, verbose_name="terms accepted"),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="order",
            name="paid",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="order",
            name="email",
            field=models.EmailField(blank=True, max_length=254),
        ),
        migrations.AlterField(
            model_name="order",
            name="phone",
            field=models.CharField(blank=True, max_length=16),
        ),
    ]
