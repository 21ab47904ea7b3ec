"""How a failed check travels up to its caller, and becomes a `CheckError` there.

Success costs nothing: paths and messages are made only for what is finally reported.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Protocol

from eon._engine.withheld import Withheld
from eon._errors import DeclError, Invalid, Path, describe_crash, format_path, show_key
from eon._host import host
from eon._issues import CheckError, Issue
from eon._markers import ABSENT, FAILED
from eon._messages import DISCREET_MESSAGES, _, dates_in, placeholders, render
from eon._parameters import BadArgument
from eon._suggestions import nearest

if TYPE_CHECKING:
    from eon._declaration import Declaration

#: The way to a problem: each rejection, and the key that leads on from it or `ABSENT`.
Trail = tuple[tuple["Rejected", Hashable], ...]

#: The exceptions that a term can cause in a callback.
CRASHES = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, AssertionError)

_MOST_SUGGESTIONS = 50
_SUGGESTION = _("Unknown key. Did you mean “{near}”?")
_MORE = _("There are more than {limit} issues; the rest are not listed.")
_DUMP_HINT = _("If the value is right, {name}.dump() does not undo what checking does.")


@dataclass(slots=True, repr=False)
class Problem:
    """An issue whose path and message are not worked out yet."""

    type: Declaration
    code: str
    term: Any
    message: Any = None
    #: What fills the template; ``None`` where the message is final text.
    details: Mapping[str, Any] | None = field(default_factory=dict)
    params: Mapping[str, Any] = field(default_factory=dict)
    path: Path = ()
    cause: BaseException | None = None
    #: Keys that an unknown one may have been meant as.
    candidates: Any = ()
    blames_dump: bool = False
    #: What the callback that refused was given, if one did.
    subject: Any = None
    #: Whether the crash was on converted values, which a callback can be expected to handle.
    is_bug: bool = False
    #: Whether the message is a rule's, which no message of the type replaces.
    is_final: bool = False

    def issue(self, path: Path, withheld: Withheld | None, *, suggest: bool) -> Issue:
        name = self.type._known_as.name
        if unstated := self.type._unstated():
            withheld = withheld or Withheld()
            withheld.params.update(unstated)
        message = self._message(path, withheld, suggest=suggest)
        if message is None:
            message = render(DISCREET_MESSAGES.get(self.code, DISCREET_MESSAGES["invalid"]), {})
        # A parameter or a callback's own text may bring along a lone surrogate.
        message = message.encode(errors="backslashreplace").decode()
        if self.blames_dump:
            message += " " + render(_DUMP_HINT, {"name": type(self.type).__name__})
        dates = dates_in(message, {**self.params, **(self.details or {})}) or None
        return Issue(path, self.code, message, name, self.term, self.cause, dates=dates)

    def _message(self, path: Path, withheld: Withheld | None, *, suggest: bool) -> str | None:
        """Return the message, or ``None`` if it would state a secret."""
        template = None if self.is_final else self.type._overrides.get(self.code)
        if template is None and self.details is None:
            text = str(self.message)
            is_declared = self.is_final and self.subject is None
            return None if withheld and not is_declared and withheld.is_in(text) else text
        if template is None and suggest and (near := nearest(path[-1], self.candidates)):
            return render(_SUGGESTION, {"near": show_key(near)})
        template = template or self.message or self.type._template(self.code)
        details = {**self.params, **(self.details or {})}
        # Without a subject, the engine itself refused, and its details come from the declaration.
        if withheld and (self.params or self.subject is not None):
            stated = details.keys() & placeholders(template)
            if any(withheld.covers(each, details[each], self.params) for each in stated):
                return None
        return render(template, {"type": self.type._known_as.name.replace("_", " "), **details})


class Withholder(Protocol):
    def finder(self) -> Callable[[Trail, Problem], Withheld] | None:
        """Return the function that tells what a message must not state, if there is anything."""


class Rejected(Exception):
    """A term did not pass. With no problems, it was skipped because a sibling failed."""

    #: For each dynamic node that this came through, the body that it chose, and from which term.
    choices: Mapping[Any, tuple[Any, Any]] = MappingProxyType({})
    #: What dependants have of the term: `FAILED`, or for a record a `Partial`.
    remains: Any = FAILED
    #: The problems of a record's rules, which come after those of its fields.
    broken: tuple[Problem, ...] = ()

    def __init__(self, *problems: Problem) -> None:
        self.problems = list(problems)
        self.children: list[tuple[Hashable, Rejected]] = []
        self.count = len(problems)
        self.too_deep = any(problem.code == "too_deep" for problem in problems)

    def walk(self, path: Path = (), trail: Trail = ()) -> Iterator[tuple[Path, Trail, Problem]]:
        for problem in self.problems:
            yield path + problem.path, (*trail, (self, ABSENT)), problem
        for key, child in self.children:
            yield from child.walk((*path, key), (*trail, (self, key)))
        for problem in self.broken:
            yield path + problem.path, (*trail, (self, ABSENT)), problem

    def only(self, *codes: str) -> bool:
        """Return whether the term as a whole was refused, with one of these codes."""
        first = self.problems[0] if self.count == 1 and self.problems else None
        return first is not None and not first.path and first.code in codes

    def error(self, secrets: Withholder | None = None) -> CheckError:
        find = secrets.finder() if secrets and self.count else None
        limit = host.limits.max_issues
        issues: list[Issue] = []
        for path, trail, problem in self.walk():
            if len(issues) == limit:
                issues.append(Issue((), "too_large", render(_MORE, {"limit": limit})))
                break
            suggest = bool(problem.candidates) and len(issues) < _MOST_SUGGESTIONS
            withheld = find(trail, problem) if find else None
            issues.append(problem.issue(path, withheld, suggest=suggest))
            if problem.cause is not None:
                _log_crash(path, problem, problem.cause)
        return CheckError(issues)


@contextmanager
def reporting(secrets: Withholder | None = None) -> Iterator[None]:
    """Turn a rejection into the error that callers see."""
    try:
        yield
    except Rejected as rejected:
        raise rejected.error(secrets) from None


def note(rejected: Rejected | None, key: Hashable, child: Rejected) -> Rejected:
    """Add the failure of a part to that of the whole, and give up past the limit on issues."""
    if rejected is None:
        rejected = Rejected()
    if child.count:
        child.__traceback__ = child.__context__ = None
        rejected.children.append((key, child))
        rejected.count += child.count
        rejected.too_deep |= child.too_deep
        if rejected.count > host.limits.max_issues:
            raise rejected
    return rejected


def reject(
    type: Declaration, code: str, term: Any, message: Any = None, **details: Any
) -> Rejected:
    """Return the rejection of a term as a whole."""
    if code == "invalid" and term is None:
        code, message = "null", None
    return Rejected(Problem(type, code, term, message, details))


def too_deep(type: Declaration, term: Any) -> Rejected:
    return reject(type, "too_deep", term, limit=host.limits.max_depth)


def from_callback(
    error: Exception, type: Declaration, term: Any, params: Mapping[str, Any]
) -> Rejected:
    """Return the rejection that a callback's exception means. Raise it if the check failed."""
    if isinstance(error, DeclError) and not isinstance(error, BadArgument):
        raise error
    if isinstance(error, Invalid):
        reasons = [error]
    elif isinstance(error, CheckError) and error.issues:
        reasons = [Invalid(issue.message, issue.code, issue.path) for issue in error.issues]
    else:
        reasons = list(host.rejections(error))
    if reasons:
        return Rejected(*(_problem(reason, type, term, params) for reason in reasons))
    if not isinstance(error, CRASHES):
        raise error
    code = "null" if term is None else "invalid"
    return Rejected(Problem(type, code, term, params=params, cause=error))


def _problem(reason: Invalid, type: Declaration, term: Any, params: Mapping[str, Any]) -> Problem:
    subject = term
    if term is None and reason.code in ("invalid", "invalid_choice"):
        return Problem(type, "null", term)
    for key in reason.path:
        try:
            term = term[key]
        except (LookupError, TypeError):
            term = None
    return Problem(
        type,
        reason.code,
        term,
        reason.message,
        reason.details,
        params,
        reason.path,
        subject=subject,
    )


def _log_crash(path: Path, problem: Problem, cause: BaseException) -> None:
    import logging  # Slow to import, and only needed when something is wrong.

    logger = logging.getLogger("eon")
    level = logging.WARNING if problem.is_bug and host.debug() else logging.DEBUG
    if logger.isEnabledFor(level):
        name, place = problem.type.name, format_path(path) or "the top"
        crash = describe_crash(cause)
        logger.log(level, "A callback of %s crashed on the term at %s: %s", name, place, crash)
