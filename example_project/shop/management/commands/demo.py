import json
import secrets
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.core.management import BaseCommand, call_command
from django.db import connection, transaction

from shop import eon_types
from shop.models import Customer, Newsletter, Order, Product

CUSTOMERS = [
    {"name": "Example Tea Room", "country": "GB", "phone": "020 7946 0018"},
    {"name": "Example Kaffeehaus", "country": "DE", "phone": "030 23125000"},
]


class Command(BaseCommand):
    help = "Set the shop up, keeping whatever it holds already, and serve it on this machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        with transaction.atomic():
            if not User.objects.exists():
                self.load_samples()
            password = self.admin_password()
        self.greet(f"http://127.0.0.1:{port}", password)
        call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)

    def load_samples(self) -> None:
        Order().store(**eon_types.Order().check(eon_types.Order.examples[0]))
        for columns in CUSTOMERS:
            customer = Customer(**columns)
            customer.full_clean()
            customer.save()
        tea = Product.objects.create(sku="TEA-100", name="Darjeeling first flush")
        Product.objects.create(sku="POT-7", name="Cast iron teapot")
        offer = {"kind": "offer", "product": tea.pk, "percent_off": 15}
        offer |= eon_types.DeliveryWindow.examples[0]
        Newsletter.objects.create(subject="Spring", sections=[*eon_types.Section.examples, offer])

    def admin_password(self) -> str:
        """Make the admin user once. The password is kept beside the database, to show it again."""
        note = Path(f"{connection.settings_dict['NAME']}.password")
        admin = User.objects.filter(username="admin").first()
        if admin is None:
            note.touch(mode=0o600)
            note.write_text(secrets.token_urlsafe(12))
            admin = User.objects.create_superuser("admin", password=note.read_text())
        known = note.exists() and admin.check_password(note.read_text())
        return note.read_text() if known else "(the one that you set)"

    def greet(self, site: str, password: str) -> None:
        order = json.dumps(eon_types.Order.examples[0])
        self.stdout.write(
            f"Checkout   {site}/checkout/\n"
            f"API        {site}/api/docs/\n"
            f"Admin      {site}/admin/\n"
            f"Login      admin / {password}\n\n"
            "Place an order:\n\n"
            f"  curl {site}/api/orders/ -H 'Content-Type: application/json' -d '{order}'\n\n"
        )
        self.stdout.flush()
