"""Set-up for the whole suite.

Property tests are short and repeatable. ``EON_TEST_EXAMPLES=5000`` makes them long and random.
"""

import os

import pytest
from django.test import TransactionTestCase
from django.utils import translation
from hypothesis import HealthCheck, settings

from eon.adapters import warn_once

DATABASE_FIXTURES = {"db", "transactional_db", "live_server"}

examples = os.environ.get("EON_TEST_EXAMPLES")
settings.register_profile(
    "eon",
    max_examples=int(examples or 100),
    derandomize=not examples,
    database=None,
    deadline=None,
    print_blob=True,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("eon")


@pytest.fixture(autouse=True)
def default_language():
    """A request leaves its language active."""
    yield
    translation.deactivate()


@pytest.fixture(autouse=True)
def warnings_not_yet_given():
    warn_once.cache_clear()


def uses_database(item):
    return bool(
        item.get_closest_marker("django_db")
        or DATABASE_FIXTURES.intersection(getattr(item, "fixturenames", ()))
        or issubclass(getattr(item, "cls", None) or object, TransactionTestCase)
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Let ``-m database`` select the tests that are worth running on a second database."""
    for item in filter(uses_database, items):
        item.add_marker("database")
