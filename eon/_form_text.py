"""Text from a form or a query that may not mean what the same text means in JSON."""

from __future__ import annotations

import re
from typing import Any

from eon._pasted import plain_text

_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_LOST_PLUS = re.compile(r" [0-9]|.{16,40} [0-9]{2}(?::?[0-9]{2})?$")


class FormText(str):
    """Doubtful text. A type that does not ask for it, with ``_reads_form_text``, gets a `str`."""

    __slots__ = ()


class MaybeThousands(FormText):
    """Such as "15.000", which to half the world is fifteen thousand."""

    __slots__ = ()


class MaybeLostPlus(FormText):
    """A space before digits, which is what decoding a URL makes of a "+" that was not escaped."""

    __slots__ = ()


def form_text(sent: Any, *, urlencoded: bool = False) -> Any:
    """Return what a form or a query sent as a term, marked if it is text that is doubtful.

    The type decides, since only it knows whether this is a number, and with how many places.
    """
    if type(sent) is not str:
        return sent
    if _THOUSANDS.fullmatch(plain_text(sent)):
        return MaybeThousands(sent)
    return MaybeLostPlus(sent) if urlencoded and _LOST_PLUS.match(sent) else sent
