"""Rules that compare a date or a moment with the clock."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, date, datetime

from eon._host import host
from eon._messages import _
from eon.rules._rule import Rule
from eon.rules._values import Name, Values


def _now(like: date) -> date:
    """Return today or now, in the program's time zone, to compare with a value."""
    now = datetime.now(UTC).astimezone(host.timezone())
    if not isinstance(like, datetime):
        return now.date()
    return now.replace(tzinfo=None) if like.utcoffset() is None else now


class NotFuture(Rule):
    """Each given date or moment is not after today or now."""

    code = "future"
    message = _("Must not be in the future.")
    sentence = _("{name} must not be in the future.")

    def check(self, values: Values) -> Iterator[Name]:
        given = filter(values.is_given, self.names)
        return (name for name in given if values[name] > _now(values[name]))


class NotPast(Rule):
    """Each new or changed date or moment is not before today or now."""

    code = "past"
    message = _("Must not be in the past.")
    sentence = _("{name} must not be in the past.")
    is_about_change = True

    def check(self, values: Values) -> Iterator[Name]:
        changed = filter(values.is_changed, filter(values.is_given, self.names))
        return (name for name in changed if values[name] < _now(values[name]))
