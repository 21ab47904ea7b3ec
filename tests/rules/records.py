import pytest

import eon


def record(fields, *rules, **body):
    return type("Sample", (eon.Rec,), {"fields": fields, "rules": list(rules), **body})()


def refusal(operation, *args, **kwargs):
    try:
        operation(*args, **kwargs)
    except eon.CheckError as error:
        return error.issues or pytest.fail("Refused, with no issue.")
    return []


def faults(operation, *args, **kwargs):
    """Return each issue as its path and code: ``"address.zip required"``."""
    issues = refusal(operation, *args, **kwargs)
    return [f"{eon.format_path(each.path)} {each.code}".strip() for each in issues]


def messages(operation, *args, **kwargs):
    return [str(each) for each in refusal(operation, *args, **kwargs)]
