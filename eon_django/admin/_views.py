"""The list of types, and the page of one type or model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import django
from django.contrib import messages
from django.contrib.admin import AdminSite
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.views import View

from eon_django._facts import ModelSheet, Sheet, all_sheets, declaring_models
from eon_django.admin._access import may_browse, may_query, may_view
from eon_django.admin._picture import draw
from eon_django.admin._sandbox import sandbox
from eon_django.admin._trial import Trial
from eon_django.admin._trial_form import TrialForm

_CODE = re.compile(r"``(.+?)``|`(.+?)`", re.DOTALL)


class _BrowserView(View):
    site: AdminSite = None  # type: ignore[assignment]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not may_browse(request):
            raise PermissionDenied
        request.current_app = self.site.name
        return super().dispatch(request, *args, **kwargs)

    def models(self) -> dict[str, Any]:
        """Return the models whose pages the user may see."""
        found = declaring_models().items()
        return {key: each for key, each in found if may_view(self.request, self.site, each)}

    def render(self, template: str, **context: Any) -> HttpResponse:
        context = {
            **self.site.each_context(self.request),
            "subtitle": None,
            "breadcrumbs_are_a_list": django.VERSION >= (6, 1),
            **context,
        }
        return TemplateResponse(self.request, f"admin/eon/{template}", context)


class TypeListView(_BrowserView):
    def get(self, request: HttpRequest) -> HttpResponse:
        sheets = list(all_sheets().values())
        params = {key: value for key in ("q", "kind", "app") if (value := request.GET.get(key))}
        found = [
            sheet
            for sheet in sheets
            if sheet.matches(params.get("q", ""))
            and params.get("kind", sheet.kind) == sheet.kind
            and params.get("app", sheet.app) == sheet.app
        ]
        kinds = sorted({(sheet.kind_label, sheet.kind) for sheet in sheets})
        in_apps = sorted({(sheet.built_in, sheet.app_name, sheet.app) for sheet in sheets})
        return self.render(
            "type_list.html",
            title=_("Select EON type to view"),
            query=params.get("q", ""),
            chosen={key: value for key, value in params.items() if key != "q"},
            without_filters=_query(params, kind=None, app=None),
            total=len(sheets),
            models=[] if "kind" in params else _matching(self.models().values(), params),
            rows=[(sheet, _with_code(sheet.summary)) for sheet in found],
            filters=[
                (_("kind"), _choices(params, "kind", {kind: label for label, kind in kinds})),
                (_("app"), _choices(params, "app", {app: label for _b, label, app in in_apps})),
            ],
        )


class TypeDetailView(_BrowserView):
    def get(self, request: HttpRequest, name: str) -> HttpResponse:
        return self._page(name, None)

    def post(self, request: HttpRequest, name: str) -> HttpResponse:
        return self._page(name, request.POST)

    def _page(self, name: str, data: Mapping[str, Any] | None) -> HttpResponse:
        sheets = all_sheets()
        if name not in sheets:
            message = _("No EON type is registered as “%(name)s”.") % {"name": name}
            messages.warning(self.request, message)
            return HttpResponseRedirect(reverse("admin:eon_type_list", current_app=self.site.name))
        sheet: Sheet = sheets[name]
        # The sample, the schema and what a dynamic type chooses all come from callbacks.
        with sandbox(may_query=may_query(self.request)):
            form, schema, structures = TrialForm(sheet, data), sheet.schema, sheet.structures
        pages = {f"{m.__module__}.{m.__qualname__}": key for key, m in self.models().items()}
        return self.render(
            "type_detail.html",
            title=sheet.class_name,
            sheet=sheet,
            used_by=[(each, pages.get(each.label)) for each in sheet.used_by],
            doc=_paragraphs(sheet.doc),
            structures=[(each, list(map(draw, each.graphs))) for each in structures],
            schema=schema,
            form=form,
            trial=Trial(form, self.request, sheets) if form.is_valid() else None,
        )


class ModelDetailView(_BrowserView):
    def get(self, request: HttpRequest, label: str) -> HttpResponse:
        model = self.models().get(label.lower())
        if model is None:
            raise Http404
        with sandbox(may_query=may_query(request)):
            sheet = ModelSheet(model)
        return self.render(
            "model_detail.html",
            title=sheet.label,
            sheet=sheet,
            structures=[(each, list(map(draw, each.graphs))) for each in sheet.structures],
        )


def _matching(models: Iterable[Any], params: Mapping[str, str]) -> list[Any]:
    """Return the options of the models that are in the chosen app, and match the search."""
    words = params.get("q", "").casefold().split()
    return [
        meta
        for meta in (model._meta for model in models)
        if params.get("app", meta.app_label) == meta.app_label
        and all(word in f"{meta.label} {meta.verbose_name}".casefold() for word in words)
    ]


def _query(params: Mapping[str, str], **changes: str | None) -> str:
    return "?" + urlencode({key: value for key, value in {**params, **changes}.items() if value})


def _choices(params: Mapping[str, str], key: str, labels: Mapping[str, str]) -> list[Any]:
    """Return a filter's choices, each with the query that selects it."""
    return [
        {
            "display": label,
            "selected": params.get(key) == value,
            "query_string": _query(params, **{key: value}),
        }
        for value, label in [(None, _("All")), *labels.items()]
    ]


def _paragraphs(doc: str) -> list[SafeString]:
    """Return a docstring as HTML. What is laid out by indenting or listing keeps its lines."""
    return [
        format_html("<pre>{}</pre>", text)
        if re.search(r"^(\s|[-*] |>>> )", text, re.MULTILINE)
        else format_html("<p>{}</p>", _with_code(text))
        for text in re.split(r"\n\s*\n", doc)
        if text
    ]


def _with_code(text: str) -> SafeString:
    pieces = (
        format_html("<code>{}</code>", piece) if index % 3 else piece
        for index, piece in enumerate(_CODE.split(text))
        if piece
    )
    return format_html_join("", "{}", zip(pieces, strict=True))
