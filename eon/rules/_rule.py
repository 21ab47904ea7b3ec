"""`Rule`: what every rule has, and how a class declares its rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, TypedDict, Unpack

from eon._errors import DeclError
from eon._messages import _, render
from eon._parameters import Ref, Stored
from eon.rules._conditions import Clause, clauses, lookups
from eon.rules._functions import Function
from eon.rules._values import Code, Lookup, Name, Values, as_lookup
from eon.rules._wording import Wording

_NOT_VALID = _("Is not valid.")
_FIELD_NOT_VALID = _("{name} is not valid.")
_COMBINATION = _("This combination of {names} is not valid.")
_INPUT_NOT_VALID = _("This input is not valid.")


class Options(TypedDict, total=False):
    when: Any
    unless: Any
    args: Mapping[str, Lookup] | None
    at: str | None
    message: Any
    code: str | None


class Breach(NamedTuple):
    """One way in which a rule is broken: by a field, or with no name, by the record.

    ``code`` and ``message`` take the place of the class's.
    """

    name: Name | None = None
    code: str | None = None
    message: Any = None


class Rule:
    """How some fields must go together. A subclass defines `check`, `code` and `message`.

    The rule applies ``when`` one condition holds, and ``unless`` another does. ``args`` gives
    parameters of its functions other sources. ``at``, ``message`` and ``code`` replace those of
    its issues; ``at=""`` is the record.
    """

    __module__ = "eon.rules"

    #: The code of its issues.
    code: ClassVar[str] = "invalid"
    #: The template of an issue. ``{name}`` is the field at fault, ``{names}`` all the rule's
    #: fields, and ``{others}`` the rest of them. The condition is added to it.
    message: ClassVar[Any] = None
    #: The template of the rule as a statement, for describing it, and for an issue that is shown
    #: away from its field. With ``{name}``, it is said of each field.
    sentence: ClassVar[Any] = None
    #: Whether it judges a change. It then sees stored values too, and holds only for input.
    is_about_change: ClassVar[bool] = False

    _fewest_names: ClassVar[int] = 1
    # Whether a write-only field that was not sent counts as absent.
    _ignores_stored_secrets: ClassVar[bool] = False
    # Whether there is any rule about a change. Until then, no dynamic type is searched for one.
    _any_reads_stored: ClassVar[bool] = False

    def __init__(self, *names: Name, **options: Unpack[Options]) -> None:
        #: The fields, as they were given.
        self.names = names
        self._options: dict[str, Any] = {k: v for k, v in options.items() if v is not None}
        try:
            self._require_options()
            self._args = self._options.get("args", {})
            self._when, self._unless = (
                clauses(self._options[key], self._args) if key in self._options else []
                for key in ("when", "unless")
            )
            #: All that it reads.
            self._lookups = self._find_lookups()
        except DeclError as error:
            raise DeclError(f"{self!r}: {error}") from None
        self._reads_stored = any(isinstance(each, Stored) for each in self._lookups)
        Rule._any_reads_stored |= self._reads_stored

    def check(self, values: Values) -> Iterable[Name | Breach | None] | None:
        """Yield the name of each field at fault, ``None`` for the record, or a `Breach`.

        It may raise `Invalid` or a ``ValidationError`` instead.
        """
        raise NotImplementedError

    def describe(self, label: Callable[[str], str] | None = None) -> str:
        """Return the rule in translated sentences. ``label`` gives the words for a name."""
        return self._describe(_Labelled(label or str))

    def __repr__(self) -> str:
        words = [*map(_spell, self._arguments())]
        words += [f"{key}={_spell(value)}" for key, value in self._options.items()]
        return f"{type(self).__name__}({', '.join(words)})"

    def __deepcopy__(self, memo: Any) -> Rule:
        return self

    # Declaring

    def _arguments(self) -> Sequence[Any]:
        return self.names

    def _conditions(self) -> list[Clause]:
        return [*self._when, *self._unless]

    def _functions(self) -> list[Function]:
        return [each for each in self._conditions() if isinstance(each, Function)]

    def _member_names(self) -> Sequence[tuple[Name, str]]:
        """Return the attributes that it reads of a field's value, or of each of its items."""
        return ()

    def _require_options(self) -> None:
        if type(self).check is Rule.check:
            raise DeclError("Subclass Rule, and define check().")
        kinds = {"args": Mapping, "at": str, "code": str}
        for key, value in self._options.items():
            if key not in Options.__annotations__:
                known = ", ".join(Options.__annotations__)
                raise DeclError(f"There is no option {key!r}. The options are: {known}.")
            is_text = key != "message" or hasattr(value, "format")
            if not (is_text and isinstance(value, kinds.get(key, object))):
                raise DeclError(f"{key} must be {'a dict' if key == 'args' else 'text'}.")
        for name, source in self._options.get("args", {}).items():
            if not isinstance(source, Lookup):
                raise DeclError(f"args[{name!r}] must be an eon.Ref, eon.Stored or eon.Context.")

    def _find_lookups(self) -> tuple[Lookup, ...]:
        found = list(map(as_lookup, self.names))
        if len(found) < self._fewest_names:
            raise DeclError(f"It needs the names of {self._fewest_names} or more fields.")
        if len(set(found)) < len(found):
            raise DeclError("It names a field twice.")
        taken = {name for each in self._functions() for name in each.sources}
        if unused := [name for name in self._args if name not in taken]:
            raise DeclError(f"args has {unused[0]!r}, which none of its functions takes.")
        if self.is_about_change:
            if not all(isinstance(each, Ref) for each in found):
                raise DeclError("Only a field can change: give its name.")
            found += [Stored(each.name) for each in found]
        found += [each for clause in self._conditions() for each in lookups(clause)]
        return tuple(dict.fromkeys(found))

    # Running

    def _shortcut(self, code: Code) -> str | None:
        """Return an expression that is true only if the rule holds, its condition aside."""
        return None

    def _after_miss(self, values: Values) -> Iterable[Name | Breach | None] | None:
        """As `check`, where the shortcut is known to be false."""
        return self.check(values)

    # Words

    def _at_fault(self) -> Sequence[Name]:
        """Return the fields that a sentence with ``{name}`` is said of."""
        return self.names

    def _template(self, breach: Breach, *, is_at_field: bool) -> Any:
        if breach.message is not None:
            return breach.message
        is_first = is_at_field or breach.name is None
        own = (self.message or self.sentence) if is_first else self._sentence()
        return own or self._unexplained(is_at_field=is_at_field)

    def _sentence(self) -> Any:
        return self.sentence or (self.message and f"{{name}}: {render(self.message, {})}")

    def _unexplained(self, *, is_at_field: bool) -> str:
        if len(self.names) > 1:
            return _COMBINATION
        return _NOT_VALID if is_at_field else _FIELD_NOT_VALID if self.names else _INPUT_NOT_VALID

    def _filled(self, template: Any, name: Name | None, wording: Wording) -> str:
        name = name or next(iter(self.names), None)
        details = {
            "name": wording.name(name) if name else "",
            "names": wording.names(self.names),
            "others": wording.names([each for each in self.names if each != name]),
        }
        return render(template, details)

    def _message(self, breach: Breach, wording: Wording, *, is_at_field: bool) -> str:
        if "message" in self._options:
            return self._filled(self._options["message"], breach.name, wording)
        template, conditions = self._template(breach, is_at_field=is_at_field), self._conditions()
        if not (conditions and all(map(wording.may_state, conditions))):
            return self._filled(self._on_its_own(template), breach.name, wording)
        text = self._filled(template, breach.name, wording)
        return wording.qualified(text, self._when, self._unless)

    def _on_its_own(self, template: Any) -> Any:
        """Return the template to use where no condition follows it."""
        return template

    def _statements(self, wording: Wording) -> list[str]:
        template = self._sentence() or _COMBINATION
        names: Sequence[Name | None] = self._at_fault()
        return [self._filled(template, name, wording) for name in names or [None]]

    def _describe(self, wording: Wording, *, is_for_sender: bool = False) -> str:
        is_opaque = any(
            not wording.may_state(each) if is_for_sender else isinstance(each, Function)
            for each in self._conditions()
        )
        return " ".join(
            wording.sometimes(each)
            if is_opaque
            else wording.qualified(each, self._when, self._unless)
            for each in dict.fromkeys(self._statements(wording))
        )


class _Labelled(Wording):
    def __init__(self, label: Callable[[str], str]) -> None:
        self._label = label

    def label(self, name: str) -> str:
        return self._label(name)


def _spell(argument: Any) -> str:
    return getattr(argument, "__name__", None) or repr(argument)


def declared_rules(cls: type, attribute: str, *, is_reserved: bool = False) -> tuple[Rule, ...]:
    """Return the rules in an attribute of a class and of its parents, up to one that is ``None``.

    Unless the attribute ``is_reserved``, one that holds no `Rule` is the program's own.
    """
    rules: list[Rule] = []
    for base in cls.__mro__:
        given = vars(base).get(attribute, ())
        if given is None:
            break
        rules[:0] = as_rules(given, f"{base.__name__}.{attribute}", is_reserved=is_reserved)
    return tuple(dict.fromkeys(rules))


def as_rules(given: Any, owner: str, *, is_reserved: bool = True) -> Sequence[Rule]:
    """Return a list of rules as it is. Raises `DeclError` for anything else."""
    if isinstance(given, list | tuple) and all(isinstance(each, Rule) for each in given):
        return given
    if is_reserved or _holds_a_rule(given):
        raise DeclError(f"{owner} must be a list of rules, such as [Required('name')].")
    return ()


def _holds_a_rule(given: Any) -> bool:
    parts: Collection[Any] = given if isinstance(given, list | tuple | set | frozenset) else ()
    if any(map(_holds_a_rule, given.values() if isinstance(given, dict) else parts)):
        return True
    return issubclass(given if isinstance(given, type) else type(given), Rule)
