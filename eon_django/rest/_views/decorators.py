"""Checking a view's body or query: by a decorator before it runs, or by a call inside it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial, wraps
from typing import Any, ClassVar, NoReturn, TypeVar, cast, overload

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.conf import settings
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern, URLResolver, get_resolver
from django.utils.functional import SimpleLazyObject
from rest_framework.exceptions import APIException, MethodNotAllowed, ValidationError
from rest_framework.request import Request

import eon
from eon.adapters import Binding, Data, Description, TypeOf, describe
from eon_django._context import request_context
from eon_django._timezones import to_django
from eon_django._uses import Use, finder
from eon_django.rest._errors import serializer_errors
from eon_django.rest._views.request_data import body_term, has_body, query_term

_View = TypeVar("_View", bound=Callable[..., Any])
_Value = TypeVar("_Value")

_BODY_METHODS = ("POST", "PUT", "PATCH")


def validate_body(spec: Any) -> Callable[[_View], _View]:
    """Check a view's JSON or form body, and give it the value as ``request.checked_body``.

    A body that fails is answered with 400 in the shape of DRF's errors, or with 413 or 415, and
    the view does not run. A GET, HEAD, OPTIONS or DELETE without a body does reach the view, and
    is refused only if the view then uses ``checked_body``.
    """
    return BodyCheck(spec).decorate


def validate_query(spec: Any) -> Callable[[_View], _View]:
    """Check a view's query string, and give it the value as ``request.checked_query``.

    A query that fails is answered with 400 in the shape of DRF's errors.
    """
    return QueryCheck(spec).decorate


@overload
def checked_body(request: HttpRequest, spec: TypeOf[_Value]) -> _Value: ...
@overload
def checked_body(request: HttpRequest, spec: type[Data]) -> Data: ...
@overload
def checked_body(request: HttpRequest, spec: Any) -> Any: ...
def checked_body(request: HttpRequest, spec: Any) -> Any:
    """Return the value of the request's body, with the static type of the spec.

    Under ``validate_body`` with the same spec, that is the value that it found. Otherwise the body
    is checked now, and a failure raises DRF's error, or ``BadRequest`` in a plain Django view.
    """
    return BodyCheck(spec).value_once(request)


@overload
def checked_query(request: HttpRequest, spec: TypeOf[_Value]) -> _Value: ...
@overload
def checked_query(request: HttpRequest, spec: type[Data]) -> Data: ...
@overload
def checked_query(request: HttpRequest, spec: Any) -> Any: ...
def checked_query(request: HttpRequest, spec: Any) -> Any:
    """Return the value of the request's query string, as `checked_body` does for the body."""
    return QueryCheck(spec).value_once(request)


class _Refused(BadRequest):
    """Carries the answer for a plain Django view, which has no handler for DRF's exceptions."""

    def __init__(self, error: APIException) -> None:
        super().__init__(error)
        detail = error.detail if isinstance(error.detail, dict) else {"detail": error.detail}
        self.response: HttpResponse = JsonResponse(detail, status=error.status_code)
        if isinstance(error, MethodNotAllowed):
            self.response["Allow"] = ", ".join(_BODY_METHODS)


class Check:
    """A type for one part of a request."""

    part: ClassVar[str]

    def __init__(self, spec: Any) -> None:
        self.type = eon.as_type(spec)

    @cached_property
    def description(self) -> Description:
        return describe(self.type)

    @classmethod
    def on(cls, handler: Any) -> Check | None:
        """Return the check of this kind that a function or a method is decorated with."""
        mark = f"_eon_{cls.part}"
        return getattr(handler, mark, None) or getattr(_function_behind(handler), mark, None)

    def term(self, request: HttpRequest) -> Any:
        raise NotImplementedError

    def value(self, request: HttpRequest) -> Any:
        context = request_context(request)
        try:
            try:
                term = self.term(request)
                return to_django(Binding(self.type, context=context).read(term))
            except eon.CheckError as error:
                raise ValidationError(serializer_errors(error.issues)) from error
        except APIException as error:
            if isinstance(request, Request):
                raise
            raise _Refused(error) from error

    def run(self, request: HttpRequest) -> None:
        value = self.value(request)
        setattr(request, f"checked_{self.part}", value)
        setattr(request, f"_eon_checked_{self.part}", (self.type, value))

    def value_once(self, request: HttpRequest) -> Any:
        """Return what a decorator has found with this type, or else check the request."""
        checked_by, value = getattr(request, f"_eon_checked_{self.part}", (None, None))
        return value if checked_by == self.type else self.value(request)

    def decorate(self, view: _View) -> _View:
        if isinstance(view, type) or hasattr(view, "cls"):
            return self._decorate_handlers(view)

        async def call_async(*args: Any, **kwargs: Any) -> Any:
            try:
                # In a thread, since a type may query the database.
                await sync_to_async(self.run)(self._request_among(args, view))
                return await view(*args, **kwargs)
            except _Refused as refused:
                return refused.response

        def call(*args: Any, **kwargs: Any) -> Any:
            if _dispatches_async(view, args):
                return call_async(*args, **kwargs)
            try:
                self.run(self._request_among(args, view))
                return view(*args, **kwargs)
            except _Refused as refused:
                return refused.response

        wrapper = wraps(view)(call_async if iscoroutinefunction(view) else call)
        setattr(wrapper, f"_eon_{self.part}", self)
        return cast("_View", wrapper)

    def _decorate_handlers(self, view: _View) -> _View:
        """Go inside the class that ``@api_view`` made, so that authentication comes first."""
        cls: Any = getattr(view, "cls", view)
        handlers = {name: each for name, each in vars(cls).items() if _function_behind(each)}
        if not handlers:
            raise TypeError(
                f"validate_{self.part} cannot decorate the class {cls.__name__}. "
                "Decorate its method, such as post() or create()."
            )
        for name, handler in handlers.items():
            setattr(cls, name, self.decorate(handler))
        return view

    def _request_among(self, args: tuple[Any, ...], view: Any) -> HttpRequest:
        for each in args[:2]:
            if isinstance(each, HttpRequest | Request):
                return each
        raise TypeError(
            f"validate_{self.part} found no request in the call of {view!r}. "
            "Decorate a view, or a method that takes the request after self."
        )


class QueryCheck(Check):
    part = "query"

    def term(self, request: HttpRequest) -> Any:
        return query_term(request, self.description)


class BodyCheck(Check):
    part = "body"

    def term(self, request: HttpRequest) -> Any:
        if request.method != "DELETE" and _has_nothing_to_check(request):
            raise MethodNotAllowed(str(request.method))
        return body_term(request, self.description)

    def run(self, request: HttpRequest) -> None:
        try:
            super().run(request)
        except (APIException, _Refused) as refusal:
            if not _has_nothing_to_check(request):
                raise
            # One function may serve GET and POST alike, so only its use of the value can tell.
            # The check is not run again then: it may query, and the view may be async.
            vars(request)["checked_body"] = SimpleLazyObject(partial(_raise, refusal))


def _raise(error: Exception) -> NoReturn:
    raise error


def _has_nothing_to_check(request: HttpRequest) -> bool:
    return request.method not in _BODY_METHODS and not has_body(request)


def _dispatches_async(view: Any, args: tuple[Any, ...]) -> bool:
    """Return whether this is the ``dispatch`` of an async class: a plain method that is awaited."""
    if getattr(view, "__name__", None) != "dispatch":
        return False
    bound = getattr(inspect.unwrap(view, stop=lambda each: isinstance(each, partial)), "func", None)
    return getattr(getattr(bound, "__self__", args[0]), "view_is_async", False)


def _function_behind(handler: Any) -> Any:
    """Return the function that a handler made by ``@api_view`` calls, or ``None``."""
    handler = inspect.unwrap(handler) if inspect.isfunction(handler) else None
    if not inspect.isfunction(handler) or handler.__module__ != "rest_framework.decorators":
        return None
    return inspect.getclosurevars(handler).nonlocals.get("func")


def _callbacks(patterns: Iterable[URLPattern | URLResolver]) -> Iterator[Any]:
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from _callbacks(pattern.url_patterns)
        else:
            yield pattern.callback


@finder
def _decorated_views() -> Iterable[Use]:
    if not getattr(settings, "ROOT_URLCONF", None):
        return []
    found: dict[tuple[Any, Check], Use] = {}
    for callback in _callbacks(get_resolver().url_patterns):
        handlers = [callback]
        if cls := getattr(callback, "view_class", None) or getattr(callback, "cls", None):
            methods = inspect.getmembers_static(cls, inspect.isfunction)
            handlers = [*(method for _name, method in methods), callback]
        for handler in handlers:
            for check in filter(None, [BodyCheck.on(handler), QueryCheck.on(handler)]):
                owner = _function_behind(handler) or handler
                use = Use("view", owner, check.part, partial(getattr, check, "type"))
                found.setdefault((cls or handler, check), use)
    return found.values()
