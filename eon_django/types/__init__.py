"""Types that need Django."""

from eon_django.types._primary_key import PrimaryKey

__all__ = ["PrimaryKey"]
