"""Rules about which fields are given."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from eon._messages import _
from eon.rules._rule import Breach, Rule
from eon.rules._values import Code, Name, Values

_REQUIRED = _("This field is required.")
_FORBIDDEN = _("This field is not allowed.")


def _count(code: Code, names: tuple[Name, ...]) -> str:
    return " + ".join(f"(1 if {code.given(name)} else 0)" for name in names)


class Required(Rule):
    """Each field is given."""

    code = "required"
    message = _("Required.")
    sentence = _("{name} is required.")

    def _on_its_own(self, template: Any) -> Any:
        return _REQUIRED if template is Required.message else template

    def check(self, values: Values) -> Iterator[Name]:
        return (name for name in self.names if not values.is_given(name))

    def _shortcut(self, code: Code) -> str:
        return " and ".join(map(code.given, self.names))


class Forbidden(Rule):
    """None of the fields is given."""

    code = "forbidden"
    message = _("Not allowed.")
    sentence = _("{name} is not allowed.")

    def _on_its_own(self, template: Any) -> Any:
        return _FORBIDDEN if template is Forbidden.message else template

    def check(self, values: Values) -> Iterator[Name]:
        return filter(values.is_given, self.names)

    def _shortcut(self, code: Code) -> str:
        return f"not ({' or '.join(map(code.given, self.names))})"


class AllOrNone(Rule):
    """All the fields are given, or none."""

    code = "required"
    message = _("Required together with {others}.")
    sentence = _("{names} must be given together or not at all.")
    _fewest_names = 2

    def check(self, values: Values) -> list[Name]:
        missing = [name for name in self.names if not values.is_given(name)]
        return missing if len(missing) < len(self.names) else []

    def _shortcut(self, code: Code) -> str:
        return f"{_count(code, self.names)} in (0, {len(self.names)})"


class AtLeastOne(Rule):
    """One or more of the fields are given."""

    code = "at_least_one"
    sentence = _("At least one of {names} is required.")

    def check(self, values: Values) -> Iterator[None]:
        if not any(map(values.is_given, self.names)):
            yield None

    def _shortcut(self, code: Code) -> str:
        return " or ".join(map(code.given, self.names))


class AtMostOne(Rule):
    """No more than one of the fields is given."""

    code = "at_most_one"
    sentence = _("Only one of {names} may be given.")
    _fewest_names = 2

    def check(self, values: Values) -> Iterator[None]:
        if sum(map(values.is_given, self.names)) > 1:
            yield None

    def _shortcut(self, code: Code) -> str:
        return f"{_count(code, self.names)} < 2"


class ExactlyOne(Rule):
    """One of the fields is given, and no more."""

    sentence = _("Exactly one of {names} is required.")

    def check(self, values: Values) -> Iterator[Breach]:
        count = sum(map(values.is_given, self.names))
        if count != 1:
            yield Breach(code=AtMostOne.code if count else AtLeastOne.code)

    def _shortcut(self, code: Code) -> str:
        return f"{_count(code, self.names)} == 1"
