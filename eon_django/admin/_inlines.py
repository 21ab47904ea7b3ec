"""`EonAdminMixin`: a model's rules see the rows of its inlines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest

from eon_django.admin._read_only import ReadableColumns


class EonAdminMixin(ReadableColumns):
    """Judges a form together with its inlines, as `eon_django.forms.all_valid` does.

    It also shows the columns of ``eon_decl`` as a form does, in a list and where read-only.
    """

    __module__ = "eon_django.admin"

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        if request.method != "POST":
            return form
        joint = _extended(form, _JointForm, request)
        joint.base_fields = form.base_fields
        return joint

    def get_formsets_with_inlines(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return _noting(super().get_formsets_with_inlines(request, *args, **kwargs), request)


def _noting(pairs: Any, request: HttpRequest) -> Iterator[Any]:
    for formset, inline in pairs:
        is_sent = request.method == "POST"
        yield _extended(formset, _NotedFormSet, request) if is_sent else formset, inline


def _extended(cls: Any, mixin: type, request: HttpRequest) -> Any:
    """Return a subclass that shares the list of one request's formsets."""
    body = {"_eon_formsets": vars(request).setdefault("_eon_formsets", [])}
    return type(cls)(cls.__name__, (mixin, cls), {**body, "__module__": cls.__module__})


class _NotedFormSet:
    _eon_formsets: list[Any]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._eon_formsets.append(self)


class _JointForm:
    _eon_formsets: list[Any]
    _eon_is_judged = False

    def is_valid(self: Any) -> bool:
        from eon_django.forms import all_valid  # Not needed at start-up.
        from eon_django.forms._inlines import edited_relations

        if not self._eon_is_judged:
            self._eon_is_judged = True
            own = [each for each in self._eon_formsets if each.instance is self.instance]
            edited = edited_relations(self, own).values()
            all_valid(self, *dict.fromkeys(each for formsets in edited for each in formsets))
        return bool(super().is_valid())  # type: ignore[misc]
