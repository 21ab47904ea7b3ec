"""System checks. Their ids are stable, and listed in the manual."""

from eon_django.checks._admin import check_list_filters
from eon_django.checks._constraints import check_constraints
from eon_django.checks._decls import check_registered_types, check_uses
from eon_django.checks._forms import check_model_forms
from eon_django.checks._models import check_models
from eon_django.checks._rules import check_rules
from eon_django.checks._serializers import check_stock_serializers
from eon_django.checks._settings import check_settings
from eon_django.checks._sources import check_sources
from eon_django.checks._unread import check_unread

__all__: list[str] = []

CHECKS = (
    check_uses,
    check_registered_types,
    check_models,
    check_constraints,
    check_model_forms,
    check_rules,
    check_sources,
    check_stock_serializers,
    check_unread,
    check_list_filters,
    check_settings,
)
