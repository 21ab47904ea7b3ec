"""What the rules mean, written from their specification alone. It imports nothing from eon.

A row is a dict of converted values, with related objects as dicts that have a ``pk``. A name that
starts with ``stored:`` or ``context:`` stands for `Stored` or `Context`.
"""

from dataclasses import dataclass
from datetime import date
from inspect import signature

RECORD = ""
#: Where ``False`` is an answer, since the field also takes null.
NULLABLE_BOOLEANS = {"consent"}


@dataclass(frozen=True)
class Said:
    """A rule as it is declared."""

    kind: str
    names: tuple = ()
    function: object = None
    args: dict | None = None
    when: object = None
    unless: object = None
    at: str | None = None
    code: str | None = None

    def sources(self, function):
        return [(self.args or {}).get(name, name) for name in signature(function).parameters]

    def reads(self):
        found = [*self.names]
        parts = [self.function, self.when, self.unless]
        for part in parts:
            if isinstance(part, list):
                parts += part
            elif callable(part):
                found += self.sources(part)
            elif part is not None:
                found += [part] if isinstance(part, str) else part
        return found

    def fields(self):
        names = (name.removeprefix("stored:") for name in self.reads())
        return {name.partition(".")[0] for name in names if ":" not in name}

    def is_about_change(self):
        is_stored = any(name.startswith("stored:") for name in self.reads())
        return is_stored or self.kind in ("Immutable", "NotPast")


def key(value):
    if isinstance(value, list):
        return sorted(map(key, value), key=str)
    return value.get("pk", value) if isinstance(value, dict) else value


@dataclass
class Reading:
    rule: Said
    new: dict
    old: dict | None
    context: dict

    def value(self, name):
        source, _, path = name.rpartition(":")
        found = {"": self.new, "stored": self.old, "context": self.context}[source]
        for part in path.split("."):
            found = found.get(part) if found else None
        return found

    def given(self, name):
        value = self.value(name)
        if value is False:
            return name.rpartition(":")[2] in NULLABLE_BOOLEANS
        return value not in (None, "", [], {})

    def equal(self, a, b):
        if not (self.given(a) and self.given(b)):
            return self.given(a) == self.given(b)
        return key(self.value(a)) == key(self.value(b))

    def call(self, function):
        defaults = [
            None if each.default is each.empty else each.default
            for each in signature(function).parameters.values()
        ]
        values = map(self.value, self.rule.sources(function))
        return function(*(d if v is None else v for v, d in zip(values, defaults, strict=True)))

    def holds(self, condition):
        if isinstance(condition, str):
            return self.given(condition) and self.value(condition) is not False
        if isinstance(condition, list):
            return all(map(self.holds, condition))
        if isinstance(condition, dict):
            return all(
                key(self.value(name)) in (wanted if isinstance(wanted, tuple) else [wanted])
                for name, wanted in condition.items()
            )
        return self.call(condition)

    def breaches(self):
        rule, names = self.rule, self.rule.names
        if rule.when is not None and not self.holds(rule.when):
            return []
        if rule.unless is not None and self.holds(rule.unless):
            return []
        given = [name for name in names if self.given(name)]
        missing = [name for name in names if name not in given]
        changed = [name for name in names if not self.equal(name, f"stored:{name}")]
        match rule.kind:
            case "Required":
                return [(name, "required") for name in missing]
            case "Forbidden":
                return [(name, "forbidden") for name in given]
            case "AllOrNone":
                return [(name, "required") for name in missing if given]
            case "AtLeastOne" | "ExactlyOne" if not given:
                return [(RECORD, "at_least_one")]
            case "AtMostOne" | "ExactlyOne" if len(given) > 1:
                return [(RECORD, "at_most_one")]
            case "Same" if not self.equal(*names):
                return [(names[0], "mismatch")]
            case "Different" if not missing and self.equal(*names):
                return [(names[0], "not_different")]
            case "BelongsTo" if names[0] in given:
                parts, owner = map(self.value, names)
                via = names[1].rpartition(".")[2]
                parts = parts if isinstance(parts, list) else [parts]
                if any(key(part[via]) != key(owner) for part in parts):
                    return [(names[0], "does_not_belong")]
            case "NotFuture":
                return [(name, "future") for name in given if self.value(name) > date.today()]
            case "NotPast":
                fresh = [name for name in given if name in changed]
                return [(name, "past") for name in fresh if self.value(name) < date.today()]
            case "Immutable" if self.old is not None:
                return [(name, "immutable") for name in changed]
            case "Check" if not self.call(rule.function):
                return [(RECORD, "invalid")]
        return []


def issues(rules, new, old, context, *, touched, settable, failed=(), is_input=True):
    """Return the set of ``(path, code)``. ``touched`` are the fields that make a rule run."""
    found = set()
    for rule in rules:
        if not rule.fields() & {*touched} or rule.fields() & {*failed}:
            continue
        if rule.is_about_change() and not is_input:
            continue
        for path, code in Reading(rule, new, old, context).breaches():
            path = path if rule.at is None else rule.at
            found.add((path if path.partition(".")[0] in settable else RECORD, rule.code or code))
    return found
