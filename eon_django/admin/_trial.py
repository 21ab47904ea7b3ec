"""What "Try it" finds: a value or issues, the parameters on the way, and a diff."""

from __future__ import annotations

import json
import logging
from collections.abc import Mapping
from typing import Any, NamedTuple

from django.http import HttpRequest

import eon
from eon.adapters import ABSENT, Binding, Description, Trace, Visit, describe, describe_crash
from eon_django._facts import Sheet, as_json, as_python, brief, failure, printable
from eon_django._json import pointer_keys
from eon_django._secrets import MASK, masked
from eon_django.admin._access import may_query
from eon_django.admin._sandbox import QueryRefused, sandbox
from eon_django.admin._trial_form import TrialForm

logger = logging.getLogger("eon_django.admin")

_MOST_VISITS = 200


class Problem(NamedTuple):
    path: str
    message: str
    code: str


class Received(NamedTuple):
    path: str
    type: str
    params: list[tuple[str, str]]


class Trial:
    """Runs the type of a valid form. A part of the result that was not reached stays empty."""

    def __init__(self, form: TrialForm, request: HttpRequest, sheets: Mapping[str, Sheet]) -> None:
        self._sheets = sheets
        self.value = self.dump = ""
        self.issues: list[Problem] = []
        self.received: list[Received] = []
        self.left_out = 0
        self.other_issues: list[Problem] = []
        #: The JSON Patch as text; empty for equal values, and ``None`` if none were compared.
        self.diff: str | None = None
        #: Why the check itself failed.
        self.failure = ""
        try:
            with sandbox(may_query=may_query(request)):
                self._run(form, request)
        except QueryRefused as error:
            self.failure = str(error)
        except eon.DeclError as error:
            self.failure = failure(error)
        except Exception as error:
            logger.error("Trying the type %r failed: %s", form.sheet.name, describe_crash(error))
            # The text of an arbitrary exception may quote data that staff are not meant to see.
            trusted = getattr(request.user, "is_superuser", False) and not form.has_secrets
            self.failure = failure(error) if trusted else type(error).__name__

    def _run(self, form: TrialForm, request: HttpRequest) -> None:
        specimen = form.sheet.specimen
        fixed = {k: v for k, v in specimen.args.items() if f"argument-{k}" not in form.fields}
        spec = specimen.cls(**fixed, **form.given("argument"))
        description = describe(spec)
        binding = Binding(
            spec,
            siblings=dict.fromkeys(specimen.needs) | form.given("sibling"),
            context={**form.given("context"), "request": request, "user": request.user},
        )
        first = binding.trace(form.cleaned_data["term"])
        self.issues = _problems(first)
        visits = [] if form.has_secrets else first.visits  # Any parameter may come from one.
        received = [each for each in map(self._received, visits) if each.params]
        self.received, self.left_out = received[:_MOST_VISITS], len(received[_MOST_VISITS:])
        if not first.issues:
            self.value = as_python(masked(description, first.value))
            self.dump = as_json(masked(description, binding.dump(first.value)))
        if form.cleaned_data["other"] is not ABSENT:
            second = binding.trace(form.cleaned_data["other"])
            self.other_issues = _problems(second)
            if not (first.issues or second.issues):
                dumps = [binding.dump(each.value) for each in (first, second)]
                diff = binding.diff(first.value, second.value) or ()
                self.diff = _lines(_without_secrets(diff, description, dumps))

    def _received(self, visit: Visit) -> Received:
        """Leave out the constraints that are at their defaults, which would bury the rest."""
        known = self._sheets[visit.type].parameters if visit.type in self._sheets else ()
        usual = {(param.name, param.default) for param in known if not param.implicit}
        params = [(name, brief(value)) for name, value in visit.params.items()]
        path = eon.format_path(visit.path)
        return Received(path, visit.type, [each for each in params if each not in usual])


def _problems(trace: Trace) -> list[Problem]:
    return [
        Problem(eon.format_path(issue.path), printable(str(issue.message)), issue.code)
        for issue in trace.issues
    ]


def _without_secrets(diff: Any, description: Description, dumps: list[Any]) -> list[Any]:
    """Return a diff with `MASK` for each value that may hold a password. Items shift in a diff."""
    secrets = {_outline(path) for dump in dumps for path in description.secret_paths(dump)}
    shown = []
    for operation in diff:
        path = _outline(pointer_keys(operation["path"])) if secrets else ()
        is_secret = any(each[: len(path)] == path[: len(each)] for each in secrets)
        shown.append(
            operation | {"value": MASK} if is_secret and "value" in operation else operation
        )
    return shown


def _outline(path: Any) -> tuple[str, ...]:
    return tuple("-" if key.isdecimal() else key for key in map(str, path))


def _lines(diff: Any) -> str:
    """Return a JSON Patch with one operation on each line."""
    operations = [json.dumps(each, ensure_ascii=False, default=str) for each in diff or ()]
    return printable("[\n  " + ",\n  ".join(operations) + "\n]") if operations else ""
