"""PATCH with an RFC 6902 JSON Patch, on DRF's generic views."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import models, router, transaction
from django.utils.translation import gettext as _
from rest_framework import status
from rest_framework.exceptions import APIException, NotFound, ParseError, ValidationError
from rest_framework.utils.encoders import JSONEncoder

import eon
from eon_django.rest._bodies import set_data
from eon_django.rest._errors import serializer_errors
from eon_django.rest._parsers import JSONPatchParser
from eon_django.rest._patch_changes import changes_for

if TYPE_CHECKING:
    from django.http import HttpRequest
    from rest_framework.generics import GenericAPIView
    from rest_framework.mixins import UpdateModelMixin
    from rest_framework.request import Request
    from rest_framework.response import Response

    class _View(UpdateModelMixin, GenericAPIView[Any]): ...

else:
    _View = object


class _Conflict(APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "conflict"


class JSONPatchMixin(_View):
    """Lets a view's ``partial_update`` take ``application/json-patch+json``. List it first.

    The patch is applied to the object's representation, with its row locked. What that changes
    becomes ``request.data``, and goes through the view's ``update`` as any PATCH does.
    """

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        wrapped = super().initialize_request(request, *args, **kwargs)
        if request.method == "PATCH" and takes_json_patch(self):
            wrapped.parsers = [JSONPatchParser(), *(wrapped.parsers or ())]
        return wrapped

    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        if request.content_type.partition(";")[0].strip().lower() != JSONPatchParser.media_type:
            return super().partial_update(request, *args, **kwargs)
        instance = self.get_object()
        patch: Any = request.data  # Before the lock is taken, since the sender may be slow.
        with _locked(instance):
            serializer = self.get_serializer(instance)
            before = json.loads(json.dumps(serializer.data, cls=JSONEncoder))
            try:
                set_data(request, changes_for(serializer, patch, before, _applied(patch, before)))
            except eon.CheckError as error:
                raise ValidationError(serializer_errors(error.issues)) from None
            self.check_permissions(request)  # Those that look at the data have seen only the patch.
            return super().partial_update(request, *args, **kwargs)


def takes_json_patch(view: Any) -> bool:
    """Return whether a PATCH goes to the mixin, rather than to an extra action."""
    action = getattr(view, "action", "partial_update")
    return isinstance(view, JSONPatchMixin) and action == "partial_update"


def _applied(patch: Any, document: Any) -> Any:
    if not isinstance(patch, list):
        raise ParseError(_("A patch must be a list of operations."), "invalid_patch")
    try:
        return eon.apply_patch(document, patch)
    except eon.Conflict as error:
        raise _Conflict(str(error)) from None
    except eon.PatchError as error:
        raise ParseError(str(error), "invalid_patch") from None


@contextmanager
def _locked(instance: Any) -> Iterator[None]:
    """Open a transaction, and read a model instance again under a lock that lasts to its end."""
    if not isinstance(instance, models.Model):
        yield
        return
    model = instance._meta.model
    database = router.db_for_write(model, instance=instance)
    with transaction.atomic(using=database):
        try:
            rows = model._base_manager.using(database).select_for_update()
            instance.refresh_from_db(using=database, from_queryset=rows)
        except ObjectDoesNotExist:
            raise NotFound from None
        yield
