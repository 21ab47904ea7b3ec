"""`Check`: a rule that is a function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Unpack

from eon._errors import DeclError
from eon._messages import _
from eon._parameters import Context
from eon.rules._functions import Function
from eon.rules._rule import Options, Rule
from eon.rules._values import Code, Lookup, Values
from eon.rules._wording import Wording

_CHECKED = _("A further check applies to {names}.")
_CHECKED_WHOLE = _("A further check applies.")


class Check(Rule):
    """A function returns something true. Its parameters are the names of fields.

    It may raise `Invalid` or a ``ValidationError``.
    """

    _fewest_names = 0

    def __init__(self, function: Callable[..., Any], **options: Unpack[Options]) -> None:
        self.function = function
        super().__init__(**options)
        self.names = tuple(each for each in self._sources if not isinstance(each, Context))

    def check(self, values: Values) -> Iterator[None]:
        if not self._function(values):
            yield None

    def _arguments(self) -> Sequence[Any]:
        return [self.function]

    def _functions(self) -> list[Function]:
        return [self._function, *super()._functions()]

    def _find_lookups(self) -> tuple[Lookup, ...]:
        if not callable(self.function):
            raise DeclError("It takes a function.")
        self._function = Function(self.function, self._args)
        self._sources = dict.fromkeys(self._function.sources.values())
        return tuple({**self._sources, **dict.fromkeys(super()._find_lookups())})

    def _shortcut(self, code: Code) -> str:
        return self._function.expression(code)

    def _after_miss(self, values: Values) -> list[None]:
        return [None]  # The function is not asked twice.

    def _statements(self, wording: Wording) -> list[str]:
        if "message" not in self._options:
            return [self._filled(_CHECKED if self.names else _CHECKED_WHOLE, None, wording)]
        text, at = self._filled(self._options["message"], None, wording), self._options.get("at")
        return [f"{wording.name(at)}: {text}" if at else text]
