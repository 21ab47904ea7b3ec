import pytest
from django.contrib.auth.models import User

import eon
from tests.admin.types import REGISTERED


@pytest.fixture(autouse=True)
def _registered_types(monkeypatch):
    """Register this folder's types for one test: the broken ones would fail the system checks."""
    kept = {
        name: cls for name, cls in eon.registry.items() if not cls.__module__.startswith("tests.")
    }
    monkeypatch.setattr("eon._registry._types", kept)
    for cls in REGISTERED:
        eon.register(cls)


@pytest.fixture
def staff(db):
    return User.objects.create_user("staff", is_staff=True)


@pytest.fixture
def staff_client(client, staff):
    client.force_login(staff)
    return client
