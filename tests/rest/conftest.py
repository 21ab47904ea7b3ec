"""An API for any serializer, reached by real requests."""

import pytest
from django.urls import path
from rest_framework import generics
from rest_framework.test import APIClient


class Api:
    """POST creates; GET, PUT and PATCH are for ``instance``. ``saved`` is the validated data."""

    def __init__(self, serializer_class, instance):
        self.client, self.saved = APIClient(), None

        def save(view, serializer):
            self.saved = dict(serializer.validated_data)
            if hasattr(serializer, "build_field"):
                serializer.save()
            elif isinstance(serializer.instance, dict):
                serializer.instance = {**serializer.instance, **self.saved}

        class View(generics.CreateAPIView, generics.RetrieveUpdateAPIView):
            perform_create = perform_update = save

            def get_object(self):
                return instance

        self.view = View.as_view(serializer_class=serializer_class)

    def send(self, method, data, format="json", **extra):
        self.saved = None
        if isinstance(data, str):
            kind = "json" if format == "json" else "x-www-form-urlencoded"
            extra["content_type"], format = f"application/{kind}", None
        return getattr(self.client, method)("/", data, format=format, **extra)

    def post(self, data, **extra):
        return self.send("post", data, **extra)

    def put(self, data, **extra):
        return self.send("put", data, **extra)

    def patch(self, data, **extra):
        return self.send("patch", data, **extra)


@pytest.fixture
def serve(settings):
    def serve(serializer_class, instance=None):
        api = Api(serializer_class, instance)
        settings.ROOT_URLCONF = (path("", api.view),)
        return api

    return serve
