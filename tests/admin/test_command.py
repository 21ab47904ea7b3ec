from io import StringIO

import pytest
from django.core.management import CommandError, call_command

import eon


def lines(*args):
    out = StringIO()
    call_command("eon_types", *args, stdout=out)
    return [" ".join(line.split()) for line in out.getvalue().splitlines()]


def test_the_list_has_a_line_for_each_type():
    heading, *rows = lines()
    assert heading == "Name Kind App Uses Parameters Summary"
    assert len(rows) == len(eon.registry)
    assert "night Record tests 2 currency, floor One night of a stay." in rows


def test_one_type_has_the_facts_of_its_page():
    assert {
        "A stay, with the guest's contact details.",
        "Class tests.admin.types.Stay",
        "end Date(min=Ref('start')) min from the sibling start; by default: max, gt, lt",
        "phones takes country from country.",
        "Checked in this order: country, phones, start, end, currency, nights",
        '"country": "GB",',
        '"title": "Stay",',
        "Type long_stay as a base class",
    } <= set(lines("stay"))
    assert "currency Required implicit What the fee is in." in lines("night")


def test_an_untypable_type_is_described_with_its_error():
    found = lines("circular")
    assert "no default breaks the cycle" in found[found.index("Untypable") + 1]
    assert "low takes max from high." in found


def test_every_type_can_be_described():
    for name, cls in eon.registry.items():
        assert lines(name)[0] == cls.__name__


def test_an_unknown_name_suggests_a_near_one():
    with pytest.raises(CommandError, match=r"registered as 'LongStay'\. Did you mean 'long_stay'"):
        lines("LongStay")
