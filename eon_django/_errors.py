"""Errors in both directions: Django's and DRF's into eon's, and issues into Django's."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime, time
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils import formats
from django.utils.translation import gettext as _

import eon
from eon_django._uses import subclasses


def rejections(error: Exception) -> list[eon.Invalid]:
    """Return what a ``ValidationError`` of Django or DRF, raised in a callback, stands for."""
    from rest_framework import exceptions  # DRF reads the settings on import.

    if isinstance(error, ValidationError):
        return list(_from_django(error))
    if isinstance(error, exceptions.ValidationError):
        return list(_from_drf(error.detail, ()))
    return []


def _from_django(error: ValidationError) -> Iterator[eon.Invalid]:
    by_field = getattr(error, "error_dict", None) or {NON_FIELD_ERRORS: error.error_list}
    for field, errors in by_field.items():
        path = () if field == NON_FIELD_ERRORS else (field,)
        for each in errors:
            yield eon.Invalid(each.messages[0], each.code or "invalid", path)


def _from_drf(detail: Any, path: tuple[Hashable, ...]) -> Iterator[eon.Invalid]:
    from rest_framework.settings import api_settings

    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            whole = key == api_settings.NON_FIELD_ERRORS_KEY
            yield from _from_drf(inner, path if whole else (*path, key))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _from_drf(inner, path if isinstance(inner, str) else (*path, index))
    else:
        yield eon.Invalid(str(detail), getattr(detail, "code", None) or "invalid", path)


class _IssueError(ValidationError):
    """Keeps its message where a model form would put a field's stock one for the same code."""

    #: The path inside the field and the message without it, for the editor to put at an input.
    inside: tuple[tuple[Hashable, ...], str]

    def __setattr__(self, name: str, value: Any) -> None:
        if name != "message" or "message" not in vars(self) or not _is_stock(value, self.code):
            super().__setattr__(name, value)


def _is_stock(message: Any, code: str | None) -> bool:
    classes: tuple[Any, ...] = (forms.Field, *subclasses(forms.Field))
    return any(cls.default_error_messages.get(str(code)) is message for cls in classes)


def validation_error(issue: eon.Issue, skip: int = 0) -> ValidationError:
    """Return an issue as Django's error, for the field that ``skip`` keys of its path lead to.

    The rest of the path goes in front of the message, whose dates are in the active language.
    """
    place, message = eon.format_path(issue.path[skip:]), issue.message
    for text, moment in sorted((issue.dates or {}).items(), key=lambda each: -len(each[0])):
        if not (isinstance(moment, time) and moment.second):  # The formats show no seconds.
            local = _localized(moment)
            message = message.replace(f"{text}.", f"{local.removesuffix('.')}.").replace(
                text, local
            )
    error = _IssueError(f"{place}: {message}" if place else message, issue.code)
    error.inside = issue.path[skip:], message
    return error


def _localized(moment: Any) -> str:
    if isinstance(moment, time):
        return formats.time_format(moment)
    return formats.date_format(moment, "DATETIME_FORMAT" if isinstance(moment, datetime) else None)


def worded_error(issue: eon.Issue, messages: Mapping[str, Any], skip: int) -> ValidationError:
    """Like `validation_error`, in the words of a column's ``error_messages`` if they fit."""
    if issue.code in messages and not issue.path[skip:]:
        error = ValidationError(messages[issue.code], issue.code, {"value": issue.term})
        with suppress(KeyError, TypeError, ValueError):  # Only a validator knows its limit_value.
            return _IssueError(error.messages[0], issue.code)
    return validation_error(issue, skip)


def refusal(message: str, code: str, path: tuple[Hashable, ...] = ()) -> eon.CheckError:
    """Return the error for input that is refused before any type sees it."""
    return eon.CheckError([eon.Issue(path, code, message)])


def too_deep(path: tuple[Hashable, ...] = ()) -> eon.CheckError:
    message = _("Must not be nested more than {limit} levels deep.")
    return refusal(message.format(limit=eon.get_limits().max_depth), "too_deep", path)
