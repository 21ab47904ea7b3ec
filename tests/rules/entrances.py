"""Ways to enter a row. Each returns its errors as sorted ``"field code"`` texts."""

import json
from io import StringIO

from django import forms
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command

from eon_django.rest import EonModelSerializer

WHOLE = ("__all__", "non_field_errors")


def _spelled(pairs):
    return sorted(code if name in WHOLE else f"{name} {code}" for name, code in pairs)


def form_faults(form):
    errors = form.errors.as_data()
    return _spelled((name, each.code) for name in errors for each in errors[name])


def api_faults(serializer):
    def flat(detail, path):
        if isinstance(detail, str):
            yield ".".join(path) or WHOLE[0], detail.code
            return
        for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
            is_step = key not in WHOLE and not isinstance(inner, str)
            yield from flat(inner, [*path, str(key)] if is_step else path)

    serializer.is_valid()
    return _spelled(flat(serializer.errors, []))


def row_faults(row, **kwargs):
    try:
        row.full_clean(**kwargs)
    except ValidationError as error:
        return _spelled((k, each.code) for k, errors in error.error_dict.items() for each in errors)
    return []


def audit_faults(model, stderr=None):
    out = StringIO()
    try:
        call_command("eon_audit", model._meta.label, format="json", stdout=out, stderr=stderr)
    except CommandError:
        return _spelled((e["path"] or WHOLE[0], e["code"]) for e in json.loads(out.getvalue()))
    return []


def form_for(model, fields="__all__", base=forms.ModelForm):
    return forms.modelform_factory(model, base, fields=fields)


def serializer_for(model, fields="__all__", declared=None, **options):
    meta = type("Meta", (), {"model": model, "fields": fields, **options})
    return type("Sample", (EonModelSerializer,), {"Meta": meta, **(declared or {})})
