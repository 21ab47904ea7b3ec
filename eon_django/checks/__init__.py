"""System checks. Their ids are stable, and listed in the manual."""

from django.core import checks

from eon_django.checks._decls import check_registered_types, check_uses
from eon_django.checks._forms import check_model_forms
from eon_django.checks._models import check_models
from eon_django.checks._serializers import check_stock_serializers
from eon_django.checks._settings import check_settings
from eon_django.checks._sources import check_sources
from eon_django.checks._unread import check_unread

__all__: list[str] = []

checks.register(check_uses, "eon")
checks.register(check_registered_types, "eon")
checks.register(check_models, "eon")
checks.register(check_model_forms, "eon")
checks.register(check_sources, "eon")
checks.register(check_stock_serializers, "eon")
checks.register(check_unread, "eon")
checks.register(check_settings, "eon")
