"""Bytes off the wire to JSON data, for decorated views and as parsers for DRF."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, UnreadablePostError
from django.utils.http import parse_header_parameters
from django.utils.translation import gettext as _
from rest_framework import status
from rest_framework.exceptions import (
    APIException,
    ParseError,
    UnsupportedMediaType,
    ValidationError,
)
from rest_framework.parsers import BaseParser
from rest_framework.renderers import JSONRenderer
from rest_framework.settings import api_settings
from rest_framework.utils.encoders import JSONEncoder

import eon
from eon import types
from eon_django._json import parse_json
from eon_django.rest._errors import serializer_errors

# Python has these among its text codecs, but they are no character sets, and some are slow.
_NO_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape")
_ANY = types.Any()


class ContentTooLarge(APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE
    default_code = "too_large"


@contextmanager
def within_limits() -> Iterator[None]:
    """Answer for Django's limits on a body, which it would report as a bare 400."""
    try:
        yield
    except RequestDataTooBig:
        message = _("The body must be at most {limit} bytes.")
        raise ContentTooLarge(message.format(limit=settings.DATA_UPLOAD_MAX_MEMORY_SIZE)) from None
    except TooManyFieldsSent:
        message = _("The body must have at most {limit} fields.")
        limit = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
        raise ContentTooLarge(message.format(limit=limit)) from None
    except TooManyFilesSent:
        message = _("The body must have at most {limit} files.")
        raise ContentTooLarge(message.format(limit=settings.DATA_UPLOAD_MAX_NUMBER_FILES)) from None
    except UnreadablePostError:
        raise ParseError(_("The body ended before it was complete.")) from None


def charset_of(parameters: Mapping[str, str], default: str = "utf-8") -> str:
    """Return the codec that the parameters of a Content-Type name."""
    try:
        name = codecs.lookup(parameters.get("charset") or default).name
        "".encode(name)  # This refuses the codecs that are not for text, such as bz2.
    except (LookupError, ValueError):
        name = None
    if name is None or name in _NO_CHARSETS:
        raise UnsupportedMediaType("", _("The charset in Content-Type is not supported."))
    return name


def decode(body: bytes, charset: str) -> str:
    try:
        return body.decode(charset)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(charset, "ignore")
        message = _(
            "The body is not valid {charset} at line {line}, column {column}. "
            "Send UTF-8, or name the charset in Content-Type."
        ).format(
            charset=charset.removesuffix("-sig").upper(),
            line=before.count("\n") + 1,
            column=len(before) - before.rfind("\n"),
        )
        raise ParseError(message) from None


def json_text(body: bytes, parameters: Mapping[str, str]) -> str:
    """Decode JSON. A byte-order mark, or the zero bytes of UTF-16 and UTF-32, beat the header."""
    declared, marked = charset_of(parameters), json.detect_encoding(body)
    return decode(body, declared if marked == "utf-8" else marked)


def json_data(text: str) -> Any:
    try:
        return parse_json(text)
    except eon.CheckError as error:
        raise ParseError(error.issues[0].message, error.issues[0].code) from None


def as_json(data: Any) -> Any:
    """Return a serializer's output as its receiver would parse it."""
    return json.loads(json.dumps(data, cls=JSONEncoder))


class EonJSONParser(BaseParser):
    """Reads JSON as `validate_body` does. List it in place of DRF's ``JSONParser``.

    It takes a byte-order mark and UTF-16, answers 413 past the size limit, and 400 to nesting or
    numbers past eon's limits.
    """

    media_type = "application/json"
    renderer_class = JSONRenderer

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        with within_limits():
            body = _read(stream)
        text = json_text(body, parse_header_parameters(media_type or "")[1])
        data = json_data(text)
        # Ordinary DRF fields may get this data, and they would not refuse what a type does.
        if _may_have_bad_number(text) or _is_too_deep(data):
            try:
                _ANY.read("json-doc", data)
            except eon.CheckError as error:
                raise ValidationError(serializer_errors(error.issues)) from None
        return data


class JSONPatchParser(EonJSONParser):
    """Reads an RFC 6902 JSON Patch: a list of operations."""

    media_type = "application/json-patch+json"


def _read(stream: IO[bytes] | HttpRequest) -> bytes:
    if isinstance(stream, HttpRequest):
        return stream.body  # Which stays there for the view, to verify a signature with.
    limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    body = stream.read(-1 if limit is None else limit + 1)
    if limit is not None and len(body) > limit:
        raise RequestDataTooBig
    return body


def _may_have_bad_number(text: str) -> bool:
    if api_settings.STRICT_JSON and ("NaN" in text or "Infinity" in text):
        return True
    digits = eon.get_limits().max_number_length
    return len(text) > digits and bool(re.search(f"(?<![0-9])[0-9]{{{digits}}}", text))


def _is_too_deep(data: Any) -> bool:
    level = [data] if type(data) in (dict, list) else []
    for _depth in range(eon.get_limits().max_depth):
        if not level:
            break
        level = [
            inner
            for outer in level
            for inner in (outer.values() if type(outer) is dict else outer)
            if type(inner) in (dict, list)
        ]
    return bool(level)
