"""Forms whose fields are checked by types."""

from eon_django.forms._field import EonFormField
from eon_django.forms._forms import EonForm, EonFormMixin, EonModelForm
from eon_django.forms._inlines import all_valid

__all__ = ["EonForm", "EonFormField", "EonFormMixin", "EonModelForm", "all_valid"]
