"""What the program around eon decides: limits, language, time zone."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from datetime import tzinfo
from typing import Any, TypedDict, Unpack

from eon._errors import Invalid

#: The longest text of a number that a shortcut may accept without asking the limits.
SHORT_NUMBER = 40
_FRAMES_PER_LEVEL = 8


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """How much work one piece of input may cause."""

    #: Levels of objects and lists inside each other.
    max_depth: int = 64
    #: Issues in one error; one more then says that the list is cut.
    max_issues: int = 1_000
    #: Characters in a number, as sent and as written out without an exponent.
    max_number_length: int = 1_000
    #: Operations in one JSON Patch.
    max_patch_operations: int = 10_000
    #: Values that the ``copy`` operations of one JSON Patch may make between them.
    max_patch_copies: int = 100_000

    def __post_init__(self) -> None:
        for name in (limit.name for limit in fields(self)):
            value = getattr(self, name)
            if type(value) is not int or value < 1:
                raise ValueError(f"{name} must be a positive integer, not {value!r}.")
        most_digits = sys.get_int_max_str_digits() or self.max_number_length
        if not SHORT_NUMBER <= self.max_number_length <= most_digits:
            raise ValueError(f"max_number_length must be from {SHORT_NUMBER} to {most_digits}.")
        frames = self.max_depth * _FRAMES_PER_LEVEL
        if self.max_depth > 64 and frames > sys.getrecursionlimit():
            raise ValueError(
                f"max_depth={self.max_depth} needs sys.setrecursionlimit({frames}) or more."
            )


class Settings(TypedDict, total=False):
    limits: Limits
    timezone: Callable[[], tzinfo | None]
    storage_timezone: Callable[[], tzinfo | None]
    translate: Callable[[str], str]
    language: Callable[[], str | None]
    rejections: Callable[[Exception], Sequence[Invalid]]
    unwrap: Callable[[Any], Any]
    identify: Callable[[Any], Any]
    lazy_text: tuple[type, ...]
    built_ins: Callable[[], object]
    discover: Callable[[], object]
    debug: Callable[[], bool]


class _Host:
    def __init__(self) -> None:
        self.limits = Limits()
        self.timezone: Callable[[], tzinfo | None] = lambda: None
        self.storage_timezone: Callable[[], tzinfo | None] = lambda: None
        self.translate: Callable[[str], str] = lambda template: template
        self.language: Callable[[], str | None] = lambda: None
        self.rejections: Callable[[Exception], Sequence[Invalid]] = lambda error: ()
        self.unwrap: Callable[[Any], Any] = lambda attribute: attribute
        self.identify: Callable[[Any], Any] = lambda value: value
        self.lazy_text: tuple[type, ...] = ()
        self.built_ins: Callable[[], object] = lambda: None
        self.discover: Callable[[], object] = lambda: None
        self.debug: Callable[[], bool] = lambda: False


host = _Host()


def configure(**settings: Unpack[Settings]) -> Settings:
    """Change process-wide settings, and return those that were replaced.

    - ``limits``: a `Limits`.
    - ``timezone()``: the zone of a date and time that comes with no offset, or ``None``.
    - ``storage_timezone()``: the zone in which moments are kept as local times, if they are.
    - ``translate(template)``: a message template in the reader's language.
    - ``language()``: the reader's language, such as "pt-br", for the names of countries.
    - ``rejections(error)``: the `Invalid` errors that a callback's exception stands for, if any.
    - ``unwrap(attribute)``: the data behind a callable attribute of an object being dumped.
    - ``identify(value)``: the key of a stored object, for rules to compare; else the value itself.
    - ``lazy_text``: classes that stand for their ``str()``, as text yet to be translated does.
    - ``built_ins()``: imports a library's own types, before the registry is first read.
    - ``discover()``: imports modules that may register a name which was not found.
    - ``debug()``: whether to log warnings of what is probably, but not surely, a bug.
    """
    if unknown := sorted(settings.keys() - vars(host).keys()):
        raise TypeError(f"configure() has no setting {unknown[0]!r}; it has {sorted(vars(host))}.")
    replaced: Any = {name: getattr(host, name) for name in settings}
    vars(host).update(settings)
    return replaced  # type: ignore[no-any-return]


def get_limits() -> Limits:
    """Return the limits in force."""
    return host.limits
