"""Extensions for drf-spectacular, which finds them by their being imported."""

from eon_django.rest._openapi import serializers, views

__all__ = ["serializers", "views"]
