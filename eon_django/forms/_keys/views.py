"""The view that answers a search."""

from __future__ import annotations

from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from eon_django.forms._keys.tickets import redeem

_MOST_RESULTS = 20


@never_cache
@require_safe
def search(request: HttpRequest) -> JsonResponse:
    params = redeem(request, request.GET.get("ticket", "")).params
    text = request.GET.get("q", "")[:200]
    rows = params["queryset"].search(text, params["search_fields"], _MOST_RESULTS + 1)
    # As text, since JavaScript would round a big integer.
    results = [[str(row.pk), str(row)] for row in rows[:_MOST_RESULTS]]
    return JsonResponse({"results": results, "more": len(rows) > _MOST_RESULTS})
