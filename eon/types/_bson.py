"""PyMongo's ``bson``, which only the bson-doc format needs."""

from typing import Any


def bson_module() -> Any:
    try:
        import bson
    except ImportError as error:
        raise ImportError("The bson-doc format needs PyMongo: install django-eon[bson].") from error
    return bson
