"""The GET whose answer a JSON Patch is applied to."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from enum import Enum, auto
from typing import Any
from uuid import uuid4

from asgiref.sync import async_to_sync, iscoroutinefunction
from django.core.exceptions import PermissionDenied
from django.db import connections, transaction
from django.http import Http404, HttpRequest
from rest_framework import status
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response

from eon_django.rest._views.parsers import as_json

# These headers describe the PATCH's body, or state its preconditions.
_PATCH_ONLY = ("CONTENT_", "HTTP_CONTENT_", "HTTP_IF_", "HTTP_RANGE", "HTTP_TRANSFER_ENCODING")


class Unseen(Enum):
    """Why the sender is shown nothing."""

    NO_GET = auto()
    REFUSED = auto()


def shown_by_get(patch: Request, unrouted: Callable[[HttpRequest], Any]) -> Any:
    """Return the JSON data that the sender's GET of the same URL shows, or an `Unseen`.

    ``unrouted`` is the view for a request that did not come through the URLconf, as in a test.
    """
    request = _as_get(patch)
    try:
        with _rolled_back():
            return _data(_route(request) if request.resolver_match else unrouted(request))
    except (Http404, PermissionDenied):
        return Unseen.REFUSED


def shown_by_empty_patch(view: Any, instance: Any) -> Any:
    """Return the answer to a plain PATCH of nothing, if DRF's own code would give it."""
    if not is_stock(view, "patch", "partial_update", "update", "finalize_response"):
        return Unseen.REFUSED
    try:
        view.check_permissions(view.request)
        view.check_object_permissions(view.request, instance)
        view.get_serializer(instance, data={}, partial=True).is_valid(raise_exception=True)
    except (APIException, Http404, PermissionDenied):
        return Unseen.REFUSED
    return as_json(view.get_serializer(instance).data)


def is_stock(view: Any, *methods: str) -> bool:
    """Return whether none of a view's classes overrides any of these methods of DRF's."""
    return all(
        cls.__module__.startswith(("rest_framework.", "eon_django."))
        for cls in type(view).__mro__
        if not vars(cls).keys().isdisjoint(methods)
    )


def patch_behind(request: Request) -> Request | None:
    """Return the JSON Patch request that a GET is made for, if it is one of those."""
    return getattr(request._request, "_eon_patch_request", None)


def share_authentication(request: Request) -> None:
    """Spare a patch's GET a second authentication, which a one-time credential would fail."""
    patch = patch_behind(request)
    if patch is None:
        return
    authenticator = patch.successful_authenticator
    if any(type(each) is type(authenticator) for each in request.authenticators or ()):
        request.user, request.auth = patch.user, patch.auth
        vars(request)["_authenticator"] = authenticator


def _as_get(patch: Request) -> HttpRequest:
    meta = {key: value for key, value in patch.META.items() if not key.startswith(_PATCH_ONLY)}
    meta["REQUEST_METHOD"] = "GET"
    # No page cache has an old answer for this URL. `request.GET` stays as it was sent.
    meta["QUERY_STRING"] = f"{meta.get('QUERY_STRING', '')}&{uuid4().hex}".removeprefix("&")
    request = copy(patch._request)
    vars(request).pop("headers", None)
    vars(request).update(
        method="GET",
        META=meta,
        GET=patch.query_params,
        content_type="",
        content_params={},
        _body=b"",
        _eon_patch_request=patch,
    )
    return request


def _route(request: Any) -> Any:
    """Call what the URLconf names, which may guard a GET or send it to another view."""
    view, args, kwargs = request.resolver_match
    return (async_to_sync(view) if iscoroutinefunction(view) else view)(request, *args, **kwargs)


def _data(response: Any) -> Any:
    if response.status_code == status.HTTP_405_METHOD_NOT_ALLOWED:
        return Unseen.NO_GET
    if not status.is_success(response.status_code):
        return Unseen.REFUSED
    if isinstance(response, Response):
        return as_json(response.data)
    is_json = response.get("Content-Type", "").partition(";")[0].endswith("json")
    return json.loads(response.getvalue()) if is_json else Unseen.REFUSED


@contextmanager
def _rolled_back() -> Iterator[None]:
    """Undo what a GET writes, such as a count of visits, in every open transaction."""
    with ExitStack() as savepoints:
        for connection in connections.all(initialized_only=True):
            if connection.in_atomic_block:
                savepoints.enter_context(transaction.atomic(using=connection.alias))
                savepoints.callback(transaction.set_rollback, True, using=connection.alias)
        yield
