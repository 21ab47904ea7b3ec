"""Text that names something: an id, an address on the internet."""

from __future__ import annotations

import ipaddress
import re
import uuid
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from eon._errors import Invalid
from eon._messages import _
from eon._pasted import INVISIBLE, plain_domain, plain_text, strip_invisible
from eon._prim import Prim
from eon._registry import register
from eon._spelling import spelled
from eon.types._bson import bson_module
from eon.types._constraints import filled, fit_text, option, trimmed, whole_number
from eon.types._text import LENGTH_MESSAGES

if TYPE_CHECKING:
    from eon._engine.codegen.shortcut import Shortcut
    from eon._parameters import Param, Params

_HYPHENATED = re.compile("-".join(f"[0-9a-fA-F]{{{length}}}" for length in (8, 4, 4, 4, 12)))
_PLAIN_UUID = re.compile("[0-9a-f]{32}")
_LABEL = re.compile("(?!-)[A-Za-z0-9-]{1,63}+(?<!-)")
_TOP_LABEL = re.compile("[a-z-]{2,}|xn--.+", re.IGNORECASE)
_URL_HOST = re.compile("([^/]*+//(?:[^/?#]*@)?)([^/?#]*+)")
_MAILBOX = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]++(?:\.[\w!#$%&'*+/=?^`{|}~-]++)*+", re.ASCII)
_SLUG = re.compile("[A-Za-z0-9_-]++")
_set_int = vars(uuid.UUID)["int"].__set__
_set_is_safe = vars(uuid.UUID)["is_safe"].__set__
_UNKNOWN_SAFETY = uuid.SafeUUID.unknown
_LONGEST_DOMAIN = 253
_LONGEST_MAILBOX = 64
_SCHEME = _("Must start with one of: {schemes}.")
_INVISIBLE = _("Must not contain invisible characters. Type it again, rather than pasting it.")
_VERSION = _("Must be an IPv{version} address.")


def _from_hyphenated(text: str) -> uuid.UUID:
    """Make a UUID as unpickling does, without the constructor's second look at the text."""
    value = object.__new__(uuid.UUID)
    _set_int(value, int(text.replace("-", ""), 16))
    _set_is_safe(value, _UNKNOWN_SAFETY)
    return value


def _is_domain(name: str) -> bool:
    if name.lower() == "localhost":
        return True
    if len(name) > _LONGEST_DOMAIN:
        return False
    ascii_name = name.encode("idna").decode()
    *labels, top = ascii_name.split(".")
    fits = len(ascii_name) <= _LONGEST_DOMAIN and all(map(_LABEL.fullmatch, [*labels, top]))
    return fits and bool(labels) and bool(_TOP_LABEL.fullmatch(top))


def _is_host(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return _is_domain(name.removesuffix("."))
    return True


def _max_length(default: int | None) -> Param:
    return option("max_length", default, "The most characters.", whole_number)


def _schemes(value: Any) -> tuple[str, ...]:
    if isinstance(value, str) or not value or not all(isinstance(each, str) for each in value):
        raise TypeError("it must be a list of schemes, such as ['https'].")
    return tuple(scheme.lower() for scheme in value)


def _version(value: Any) -> Any:
    if type(value) is not int or value not in (4, 6):
        raise ValueError("it must be 4 or 6.")
    return value


@register
class UUID(Prim[uuid.UUID]):
    """A UUID, written in lower case with hyphens."""

    messages = {"invalid": _("Must be a UUID: 32 hexadecimal digits in groups of 8-4-4-4-12.")}
    examples = ["0b9f6a52-3c1e-4d7a-9b0e-5f2a8c4d6e71"]
    widget = "text"

    def normalize(self, term: Any, params: Params) -> uuid.UUID:
        if isinstance(term, uuid.UUID):
            return term
        text = trimmed(self, term).lower().removeprefix("urn:uuid:")
        if text.startswith("{") and text.endswith("}"):
            text = text[1:-1]
        return uuid.UUID(
            (_HYPHENATED.fullmatch(text) or _PLAIN_UUID.fullmatch(text) or self.fail())[0]
        )

    def validate(self, term: uuid.UUID, params: Params) -> bool:
        return True

    def dump(self, value: uuid.UUID, params: Params) -> str:
        return str(value) if isinstance(value, uuid.UUID) else self.fail()

    def to_bson(self, value: uuid.UUID, params: Params) -> Any:
        return bson_module().Binary.from_uuid(value)

    def from_bson(self, term: Any, params: Params) -> Any:
        return term.as_uuid() if isinstance(term, bson_module().Binary) else term

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "format": "uuid"}

    def shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is str and {matches}({term})", matches=_HYPHENATED.fullmatch)
        code.define(to_uuid=_from_hyphenated)
        return "{to_uuid}({term})"

    def dump_shortcut(self, code: Shortcut) -> str:
        code.require("type({term}) is {UUID}", UUID=uuid.UUID)
        return "str({term})"


class _Text(Prim[str]):
    """Text in some format."""

    messages = LENGTH_MESSAGES

    def normalize(self, term: Any, params: Params) -> str:
        return filled(self, term)

    def validate(self, term: str, params: Params) -> bool:
        if params["max_length"] is not None and len(term) > params["max_length"]:
            self.fail("max_length")
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "minLength": 1, "maxLength": params["max_length"]}


class _Address(_Text):
    """An address on the internet, whose domain and path may be in any script."""

    def normalize(self, term: Any, params: Params) -> str:
        if fit_text(self, term).isascii():
            return str.strip(term) or self.fail("blank")
        text = strip_invisible(term) or self.fail("blank")
        text = spelled(term, self._with_plain_domain(text), lambda: strip_invisible(term))
        if any(char in text for char in INVISIBLE):
            raise Invalid(_INVISIBLE, details={})
        return text

    def _with_plain_domain(self, text: str) -> str:
        raise NotImplementedError


@register
class Email(_Address):
    """An email address: a plain mailbox name at a domain, which may be international."""

    parameters = [_max_length(254)]
    messages = {"invalid": _("Must be an email address, such as name@example.com.")}
    examples = ["ada@example.com"]
    widget = "email"

    def normalize(self, term: Any, params: Params) -> str:
        text = super().normalize(term, params)
        return text[7:] if ":" in text and text[:7].lower() == "mailto:" else text

    def _with_plain_domain(self, text: str) -> str:
        mailbox, at, domain = text.replace("\N{FULLWIDTH COMMERCIAL AT}", "@").rpartition("@")
        return plain_text(mailbox) + at + plain_domain(domain)

    def validate(self, term: str, params: Params) -> bool:
        super().validate(term, params)
        mailbox, _at, domain = term.rpartition("@")
        fits = len(mailbox) <= _LONGEST_MAILBOX and term.isprintable()
        return fits and bool(_MAILBOX.fullmatch(mailbox)) and _is_domain(domain)

    def schema(self, params: Params) -> dict[str, Any]:
        return super().schema(params) | {"format": "idn-email"}


@register
class URL(_Address):
    """An absolute URL with a host."""

    parameters = [
        _max_length(2048),
        option("schemes", ("http", "https"), "The schemes accepted.", _schemes),
    ]
    messages = {"invalid": _("Must be a URL, such as https://example.com/.")}
    examples = ["https://example.com/shop?page=2"]
    widget = "url"

    def _with_plain_domain(self, text: str) -> str:
        match = _URL_HOST.match(text)
        return match[1] + plain_domain(match[2]) + text[match.end() :] if match else text

    def validate(self, term: str, params: Params) -> bool:
        super().validate(term, params)
        # `urlsplit` drops tabs and line breaks unasked, and browsers take "\" for "/".
        if not term.isprintable() or " " in term:
            return False
        parts = urlsplit(term)
        if parts.scheme and parts.scheme not in params["schemes"]:
            raise Invalid(_SCHEME, details={"schemes": ", ".join(params["schemes"])})
        if "\\" in parts.netloc or parts.netloc.count("@") > 1 or parts.port == 0:
            return False
        return bool(parts.scheme and parts.hostname and _is_host(parts.hostname))

    def schema(self, params: Params) -> dict[str, Any]:
        # The formats "uri" and "iri" refuse what browsers send and people copy, such as "?a[]=1".
        return super().schema(params) | {"pattern": r"^[A-Za-z][A-Za-z0-9+.\-]*://[^ ]+$"}


@register
class Slug(_Text):
    """A short label of ASCII letters, digits, hyphens and underscores."""

    parameters = [_max_length(None)]
    messages = {"invalid": _("Must have only letters, digits, hyphens and underscores.")}
    examples = ["winter-sale"]
    widget = "text"

    def validate(self, term: str, params: Params) -> bool:
        return super().validate(term, params) and bool(_SLUG.fullmatch(term))

    def schema(self, params: Params) -> dict[str, Any]:
        return super().schema(params) | {"pattern": r"^[A-Za-z0-9_\-]+$"}


@register
class IPAddress(Prim[str]):
    """An IPv4 or IPv6 address. Its value is the address's shortest text."""

    parameters = [option("version", None, "Accept only this version: 4 or 6.", _version)]
    messages = {"invalid": _("Must be an IPv4 or IPv6 address.")}
    examples = ["192.0.2.1", "2001:db8::1"]
    widget = "text"

    def normalize(self, term: Any, params: Params) -> str:
        if isinstance(term, ipaddress.IPv4Address | ipaddress.IPv6Address):
            term = str(term)
        text = filled(self, term)
        address = self.fail() if "%" in text else ipaddress.ip_address(text)
        # Versions of Python differ in how they write an IPv4 address inside an IPv6 one.
        mapped = getattr(address, "ipv4_mapped", None)
        return f"::ffff:{mapped}" if mapped else str(address)

    def validate(self, term: str, params: Params) -> bool:
        if params["version"] not in (None, 6 if ":" in term else 4):
            raise Invalid(_VERSION, details={})
        return True

    def schema(self, params: Params) -> dict[str, Any]:
        return {"type": "string", "format": params["version"] and f"ipv{params['version']}"}
