"""PATCH with an RFC 6902 JSON Patch, on DRF's generic views.

A patch is only another way to spell ``request.data``. It is applied to the answer to a real GET,
so it reads nothing else, and the view handles the changes as a plain PATCH, so it writes nothing
else. The row is locked from before that GET until the handler returns.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from copy import copy
from functools import partial, wraps
from typing import IO, TYPE_CHECKING, Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import status
from rest_framework.exceptions import APIException, ParseError, ValidationError

import eon
from eon_django._json import pointer_keys
from eon_django.rest._errors import serializer_errors
from eon_django.rest._views.json_patch.changes import changes_for
from eon_django.rest._views.json_patch.get import (
    Unseen,
    is_stock,
    patch_behind,
    share_authentication,
    shown_by_empty_patch,
    shown_by_get,
)
from eon_django.rest._views.json_patch.lock import lock, reads_from_primary, reload
from eon_django.rest._views.json_patch.tracking import tracked_result
from eon_django.rest._views.json_patch.untouched import accept_stored
from eon_django.rest._views.parsers import JSONPatchParser
from eon_django.rest._views.request_data import set_data

if TYPE_CHECKING:
    from django.http import HttpRequest
    from rest_framework.generics import GenericAPIView
    from rest_framework.mixins import UpdateModelMixin
    from rest_framework.request import Request
    from rest_framework.response import Response

    class _View(UpdateModelMixin, GenericAPIView[Any]): ...

else:
    _View = object


#: Stands for the value of a field that the sender may set, but not read.
_UNSEEN_VALUE = ""


class _Conflict(APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "conflict"


class JSONPatchMixin(_View):
    """Lets a view's ``partial_update`` take ``application/json-patch+json``. List it first.

    The patch is applied to what the same user's GET shows, with the row locked. What that changes
    becomes ``request.data``, and goes through the view's permissions and handlers as any PATCH.
    """

    _eon_transaction: ExitStack | None = None
    _eon_patch: _Patch | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._eon_initkwargs = kwargs

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            with ExitStack() as self._eon_transaction:
                return super().dispatch(request, *args, **kwargs)
        finally:
            self._eon_transaction = self._eon_patch = None

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        wrapped = super().initialize_request(request, *args, **kwargs)
        share_authentication(wrapped)
        media_type = wrapped.content_type.partition(";")[0].strip().lower()
        if (
            request.method == "PATCH"
            and media_type == JSONPatchParser.media_type
            and "PATCH" in self.allowed_methods
            and takes_json_patch(self)
            and self._eon_transaction is not None
        ):
            self._eon_patch = _Patch(self, wrapped, self._eon_transaction)
            wrapped.parsers = [self._eon_patch]
        return wrapped

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self._eon_patch is not None:
            self._eon_patch.prepare_view()

    def check_throttles(self, request: Request) -> None:
        if patch_behind(request) is None:  # A patch and its GET count as one request.
            super().check_throttles(request)

    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        if self._eon_patch is not None:
            self._eon_patch.require_changes()  # In case an override skipped `initial`.
        return super().partial_update(request, *args, **kwargs)

    def handle_exception(self, exc: Exception) -> Response:
        if self._eon_transaction is not None:
            # Roll back first: the exception handler may write, or mark an outer transaction.
            self._eon_transaction.__exit__(type(exc), exc, exc.__traceback__)
        return super().handle_exception(exc)


def takes_json_patch(view: Any) -> bool:
    """Return whether a PATCH goes to the mixin, rather than to an extra action."""
    action = getattr(view, "action", "partial_update")
    return isinstance(view, JSONPatchMixin) and action == "partial_update"


class _Patch(JSONPatchParser):
    """The parser of one request, so that whoever reads ``request.data`` first gets the changes.

    A request that is refused without a look at its data therefore takes no lock. If the patch
    fails, the data is empty, and the error waits until the view has had its chance to refuse.
    """

    def __init__(self, view: Any, request: Request, transaction: ExitStack) -> None:
        self.view, self.request, self.transaction = view, request, transaction
        self.error: Exception | None = _not_a_list()  # DRF calls no parser for an empty body.
        self.has_stored_values = False
        transaction.callback(self._expire)

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        set_data(self.request, {})  # For the code that runs while the changes are worked out.
        try:
            # All of the body comes before the lock, since the sender may be slow.
            changes = self._changes(_well_formed(super().parse(stream, media_type, parser_context)))
        except (APIException, Http404, PermissionDenied) as error:
            self.error = error
            return {}
        self.error = None
        return changes

    def require_changes(self) -> None:
        """Work out the changes now, or raise the reason why there are none."""
        _data = self.request.data
        if self.error is not None:
            self.view.get_object()  # Its 403 or 404 comes first, as for a plain PATCH.
            raise self.error

    def prepare_view(self) -> None:
        """Make the view ready to handle the changes, and to commit as its handler returns."""
        self.require_changes()
        # On the instance, to get around the overrides of the view's own class too.
        self.view.patch = self._ending_transaction(self.view.patch)
        if self.has_stored_values:
            get_serializer = self.view.get_serializer
            self.view.get_serializer = lambda *a, **kw: accept_stored(get_serializer(*a, **kw))

    def _ending_transaction(self, handler: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(handler)
        def handle(*args: Any, **kwargs: Any) -> Any:
            with self.transaction:
                return handler(*args, **kwargs)

        return handle

    def _expire(self) -> None:
        """Keep a late reader of ``request.data``, such as a logger, from taking the lock."""
        if self.error is not None:
            set_data(self.request, {})

    def _changes(self, patch: list[Any]) -> Any:
        self._identify_request()
        self.transaction.enter_context(reads_from_primary())
        locked = self._get_object()
        self.transaction.enter_context(lock(locked))
        shown = shown_by_get(self.request, partial(_call_anew, self.view))
        instance = self._get_object()
        if instance is locked:  # Such as `request.user`, which the GET may have altered.
            reload(instance)
        elif getattr(instance, "pk", None) != getattr(locked, "pk", None):
            raise _Conflict(_("The object changed in the meantime. Send the patch again."))
        before = self._document(patch, instance, shown)
        try:
            eon.apply_patch(before, patch)
        except eon.Conflict as error:
            raise _Conflict(str(error)) from None
        except eon.PatchError as error:
            raise ParseError(str(error), "invalid_patch") from None
        serializer, after = copy(self.view).get_serializer(instance), tracked_result(before, patch)
        try:
            changes, self.has_stored_values = changes_for(serializer, patch, before, after)
        except eon.CheckError as error:
            raise ValidationError(serializer_errors(error.issues)) from None
        return changes

    def _identify_request(self) -> None:
        """Settle what finding the object may depend on, if the data is read before `initial`."""
        view, request = self.view, self.request
        if not hasattr(view, "format_kwarg"):
            view.format_kwarg = view.get_format_suffix(**view.kwargs)
            version = view.determine_version(request, *view.args, **view.kwargs)
            request.version, request.versioning_scheme = version
        _user = request.user

    def _document(self, patch: list[Any], instance: Any, shown: Any) -> Any:
        """Return the document to apply the patch to, given what GET showed."""
        if shown is Unseen.NO_GET:
            shown = shown_by_empty_patch(copy(self.view), instance)
            # An own `perform_update` may yet refuse the sender, who then sees no answer.
            if shown is not Unseen.REFUSED and is_stock(self.view, "perform_update"):
                return shown
        elif shown is not Unseen.REFUSED:
            return shown
        _require_whole_fields(patch)
        named = [pointer_keys(each["path"])[0] for each in patch if each["op"] != "add"]
        return {**(shown if isinstance(shown, dict) else {}), **dict.fromkeys(named, _UNSEEN_VALUE)}

    def _get_object(self) -> Any:
        """Find the object. Its permissions may need the changes, so they wait for the handler."""
        view = copy(self.view)  # What the view caches must not date from before the lock.
        view.check_object_permissions = lambda request, obj: None
        return view.get_object()


def _call_anew(view: Any, request: HttpRequest) -> Any:
    """Send a request to a new view that is set up as this one was."""
    actions = [dict(view.action_map)] if hasattr(view, "action_map") else []
    return type(view).as_view(*actions, **view._eon_initkwargs)(request, *view.args, **view.kwargs)


def _not_a_list() -> ParseError:
    return ParseError(_("A patch must be a list of operations."), "invalid_patch")


def _well_formed(patch: Any) -> list[Any]:
    if not isinstance(patch, list):
        raise _not_a_list()
    try:
        with suppress(eon.Conflict):  # The syntax is checked before any operation is tried.
            eon.apply_patch(None, patch)
    except eon.PatchError as error:
        raise ParseError(str(error), "invalid_patch") from None
    return patch


def _require_whole_fields(patch: list[Any]) -> None:
    """Refuse a patch that would have to read the object."""
    for operation in patch:
        if operation["op"] in ("test", "copy", "move") or operation["path"].count("/") != 1:
            message = _("Without access to GET, a patch can only add, replace or remove fields.")
            raise _Conflict(message)
