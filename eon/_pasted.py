"""What comes along when text is pasted, or typed on a keyboard that is not Latin."""

from __future__ import annotations

import re
import unicodedata

#: Spaces without a width: U+200B, and U+FEFF, which is also the byte-order mark.
_ZERO_WIDTH = "\u200b\ufeff"
#: Those, the soft hyphen, joiners, and the marks of writing direction.
INVISIBLE = (
    f"{_ZERO_WIDTH}\u00ad\u200c\u200d\u2060"
    "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
)
#: All that `str.strip` takes away.
_SPACES = (
    "\t\n\v\f\r\x1c\x1d\x1e\x1f \x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006"
    "\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000"
)
_DOTS_AND_DASHES = {
    **dict.fromkeys(map(ord, "\u3002\uff0e\uff61"), "."),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe63\uff0d"), "-"),
}
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_TO_ASCII = {
    **_FULL_WIDTH,
    **_DOTS_AND_DASHES,
    **{ord(space): " " for space in _SPACES if not space.isascii()},
    **dict.fromkeys(map(ord, INVISIBLE), ""),
    ord("\N{ARABIC DECIMAL SEPARATOR}"): ".",
    ord("\N{ARABIC THOUSANDS SEPARATOR}"): ",",
}
_IN_DOMAIN = {code: char for code, char in _FULL_WIDTH.items() if char.isalnum()} | _DOTS_AND_DASHES
_OTHER_DIGIT = re.compile(r"[^\D0-9]")


def plain_text(text: str) -> str:
    """Return a number, a date or a code in ASCII, trimmed and without invisible characters.

    Only what stands for one ASCII character is replaced, so "²" and "½" stay as they are.
    """
    if not text.isascii():
        text = _OTHER_DIGIT.sub(_ascii_digit, text.translate(_TO_ASCII))
    return text.strip()


def _ascii_digit(match: re.Match[str]) -> str:
    return str(unicodedata.decimal(match[0]))


def plain_domain(name: str) -> str:
    """Return a domain name with ASCII dots and hyphens. The digits of a script are part of it."""
    return name.translate(_IN_DOMAIN)


def strip_spaces(text: str) -> str:
    """Trim free text, in which joiners and direction marks have a meaning even at the ends."""
    return text.strip() if text.isascii() else text.strip(_SPACES + _ZERO_WIDTH)


def strip_invisible(text: str) -> str:
    """Trim an address."""
    return text.strip() if text.isascii() else text.strip(_SPACES + INVISIBLE)
