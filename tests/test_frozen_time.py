"""freezegun swaps the classes `date` and `datetime` in every module while a test runs."""

import subprocess
import sys

import pytest

PROGRAM = """
import datetime as dt, typing, django
from django.conf import settings
from freezegun import freeze_time

formats = {"DATE_INPUT_FORMATS": ["%d.%m.%Y"]}
settings.configure(INSTALLED_APPS=["eon_django"], EON={"DRF_FORMATS": True}, REST_FRAMEWORK=formats)
django.setup()

def use():
    import eon
    from eon.types import Date, DateTime
    from eon_django.rest import EonSerializer

    class Stay(typing.TypedDict):
        start: dt.date
        end: typing.Annotated[dt.date, Date(min=eon.Ref("start"))]
        booked: dt.datetime
        paid: typing.Annotated[dt.datetime, DateTime(min=eon.Ref("booked"))]

    stay, noon = eon.as_type(Stay), "2030-01-01 12:00+00:00"
    good = {"start": "2030-01-01", "end": "2030-1-2", "booked": noon, "paid": noon}
    value = stay.check(good)
    assert value["end"] == dt.date(2030, 1, 2)
    error = stay.test_error(value | {"end": dt.date(2029, 1, 1)})
    assert [issue.code for issue in error.issues] == ["min_value"]
    early = Date(max=dt.date(2030, 1, 1))
    assert type(Date(max="2030-01-01").args["max"]) is dt.date
    assert eon.from_json(early.to_json()) == early

    class Day(EonSerializer):
        day = early

    sent = Day(data={"day": "24.12.2029"})
    assert sent.is_valid() and sent.validated_data == {"day": dt.date(2029, 12, 24)}
"""


@pytest.mark.parametrize("first", ["use()", "pass"], ids=["imported before", "imported under it"])
def test_dates_are_checked_alike_in_frozen_time_and_after_it(first):
    program = f"{PROGRAM}\n{first}\nwith freeze_time('2026-01-01'): use()\nuse()"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
