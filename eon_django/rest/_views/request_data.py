"""A request's body, or its query string, as a term."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from io import BytesIO
from typing import Any
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest, QueryDict, RawPostDataException
from django.http.multipartparser import MultiPartParserError
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError, UnsupportedMediaType
from rest_framework.parsers import FormParser, JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.settings import api_settings

from eon.adapters import Description
from eon_django._errors import refusal
from eon_django._formdata import nest
from eon_django.rest._views.parsers import (
    EonJSONParser,
    charset_of,
    decode,
    json_data,
    json_text,
    within_limits,
)

JSON = "application/json"
URLENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"

_STOCK_PARSERS = (EonJSONParser, FormParser, JSONParser, MultiPartParser)
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
_FIRST_STEP = re.compile(r"[^.\[]*")


def has_body(request: HttpRequest) -> bool:
    meta = request.META
    return str(meta.get("CONTENT_LENGTH") or 0) != "0" or "HTTP_TRANSFER_ENCODING" in meta


def body_term(request: HttpRequest, description: Description) -> Any:
    """Return the term in a body. Raises `CheckError`, or one of DRF's exceptions."""
    plain = request._request if isinstance(request, Request) else request
    sent = (plain.content_type or "").strip()
    media_type = JSON if sent.endswith("+json") else sent
    with within_limits():
        if isinstance(request, Request) and not _is_left_to_us(request, media_type):
            return _parsed_term(request, description)
        try:
            return _term(request, plain, media_type, description)
        except RawPostDataException:
            if not isinstance(request, Request):
                raise
            return _parsed_term(request, description)  # Something had DRF read it before us.


def query_term(request: HttpRequest, description: Description) -> Any:
    """Return the term in a query string. Raises as `body_term` does."""
    try:
        data = request.GET
    except TooManyFieldsSent:
        message = _("The query must have at most {limit} parameters.")
        limit = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
        raise ParseError(message.format(limit=limit), "too_large") from None
    raw = unquote_to_bytes(request.META.get("QUERY_STRING", ""))
    _refuse_undecodable(data, raw, data.encoding)
    taken = set(_drf_parameters(request)) if isinstance(request, Request) else set()
    return nest(data, description, ignore=taken - description.fields.keys(), is_query=True)


def set_data(request: Request, data: Any) -> None:
    """Set ``request.data``, for which DRF has no public way."""
    vars(request).update(_data=data, _full_data=data, _files=MultiValueDict())


def _is_left_to_us(request: Request, media_type: str) -> bool:
    """Return whether the view takes this media type, and has no parser of its own for it."""
    parsers = list(request.parsers or ())
    chosen = request.negotiator.select_parser(request, parsers)  # type: ignore[union-attr]
    chosen = chosen or next((each for each in parsers if each.media_type == media_type), None)
    return type(chosen) in _STOCK_PARSERS


def _parsed_term(request: Request, description: Description) -> Any:
    data = request.data
    return _form_term(data, {}, description) if isinstance(data, MultiValueDict) else data


def _term(
    request: HttpRequest, plain: HttpRequest, media_type: str, description: Description
) -> Any:
    parameters = plain.content_params or {}
    if media_type == MULTIPART:
        charset = charset_of(parameters, settings.DEFAULT_CHARSET)
        raw = _small_body(plain)
        data, files = _multipart(request)
        _refuse_undecodable(data, raw, charset)
        return _form_term(data, files, description)
    if _length(plain) > 0 and media_type not in (JSON, URLENCODED):
        raise UnsupportedMediaType(media_type)
    body = plain.body
    if not body:
        return {}  # As in DRF.
    if media_type == JSON:
        data = json_data(json_text(body, parameters))
        if isinstance(request, Request):
            set_data(request, data)  # DRF's own parser might refuse what we have just read.
        return data
    if media_type != URLENCODED:
        raise UnsupportedMediaType(media_type)
    return _form_term(_urlencoded(body, charset_of(parameters)), {}, description)


def _length(request: HttpRequest) -> int:
    try:
        return int(request.META.get("CONTENT_LENGTH") or 0)
    except ValueError:
        raise ParseError(_("Content-Length must be a number.")) from None


def _urlencoded(body: bytes, charset: str) -> QueryDict:
    text = decode(body, charset).removeprefix("\N{BYTE ORDER MARK}")
    if text.lstrip().startswith("{"):
        message = _("The body looks like JSON. Send it with Content-Type: application/json.")
        raise ParseError(message)
    data = QueryDict(text, encoding=charset)
    _refuse_undecodable(data, unquote_to_bytes(body), charset)
    return data


def _small_body(request: HttpRequest) -> bytes:
    """Return a multipart body if it can still be had and may be held in memory, else nothing."""
    if 0 < _length(request) <= (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0):
        with suppress(RawPostDataException):
            return request.body
    return b""


def _multipart(request: HttpRequest) -> tuple[QueryDict, Mapping[str, Any]]:
    try:
        if not isinstance(request, Request) and request.method != "POST":
            # Django parses only POST. Kept in these attributes, the files get closed in the end.
            stream = BytesIO(request.body) if hasattr(request, "_body") else request
            parsed = request.parse_file_upload(request.META, stream)
            vars(request).update(_post=parsed[0], _files=parsed[1])
        data = request.POST
    except MultiPartParserError as error:
        raise ParseError(_("Malformed multipart body: {cause}").format(cause=error)) from None
    return data, request.FILES


def _form_term(data: MultiValueDict[str, Any], files: Any, description: Description) -> Any:
    """Nest form data, with those files that the type declares. The others are the view's."""
    fields = description.fields
    declared = [key for key in files if key in fields or _FIRST_STEP.findall(key)[0] in fields]
    if declared:
        data = MultiValueDict({key: list(values) for key, values in data.lists()})
        for key in declared:
            data.setlistdefault(key).extend(files.getlist(key))
    return nest(data, description, ignore={"csrfmiddlewaretoken"} - fields.keys())


def _refuse_undecodable(data: QueryDict, raw: bytes, charset: str) -> None:
    """Refuse replacement characters that Django put in, which are those not in the raw bytes."""
    counts = {key: "".join([key, *values]).count(_REPLACEMENT) for key, values in data.lists()}
    if not any(counts.values()):
        return
    spelled = _REPLACEMENT.encode(charset, "ignore")
    if not spelled or sum(counts.values()) > raw.count(spelled):
        message = _("Has bytes that are not valid {charset}.").format(charset=charset.upper())
        raise refusal(message, "invalid", (max(counts, key=counts.__getitem__),))


def _drf_parameters(request: Request) -> Iterator[Any]:
    """Yield the names of the query parameters that the view's own machinery reads."""
    yield api_settings.URL_FORMAT_OVERRIDE
    view = (request.parser_context or {}).get("view")
    readers = [getattr(view, name, None) for name in ("paginator", "versioning_class")]
    for reader in filter(None, [*readers, *getattr(view, "filter_backends", ())]):
        yield from (getattr(reader, name) for name in dir(reader) if name.endswith("_param"))
