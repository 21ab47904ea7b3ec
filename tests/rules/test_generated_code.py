"""A serializer's generated code passes only what its walk would."""

import random
from collections import OrderedDict

import pytest

import eon
from eon.rules import AllOrNone, Check, Different, Immutable, Required, Same
from tests.rules.entrances import api_faults, serializer_for
from tests.rules.rules_app.models import Event, Registration, Ticket

pytestmark = pytest.mark.django_db
TERMS = {
    "kind": ["person", "person", "company"],
    "vat_number": ["", "", "DE1"],
    "phone": ["1", "1", ""],
    "email": ["", "a@example.com"],
    "terms": [True, True, True, False],
    "event": [1, 1, 1, 2],
    "ticket": [None, 1, 2],
    "extras": [[], [1], [2]],
    "total": [100, 0],
    "discount": [None, 0, 60],
    "note": ["", "1"],
}
RULES = [
    AllOrNone("note", "discount"),
    Same("note", "phone"),
    Different("total", "discount"),
    Immutable("note", "ticket", when="pk"),
    Required("extras"),
    Check(lambda note, email: note + email != "1"),
    Check(lambda total, was=0: total >= was, args={"was": eon.Stored("total")}),
]


@pytest.mark.parametrize("seed", range(25))
def test_a_dict_gets_the_verdict_of_any_other_mapping(seed):
    for key in (1, 2):
        Ticket.objects.create(pk=key, event=Event.objects.create(pk=key))
    pick = random.Random(seed)
    fields = ["event", *pick.sample(sorted(TERMS.keys() - {"event"}), pick.randint(2, 10))]
    api = serializer_for(Registration, fields, rules=pick.sample(RULES, pick.randint(0, 2)))
    row = Registration.objects.create(
        event_id=1, phone="1", terms=True, note=pick.choice(["", "1"])
    )
    for _ in range(8):
        data = {name: pick.choice(TERMS[name]) for name in fields if pick.random() < 0.7}
        for instance, partial in ((None, False), (row, False), (row, True)):
            verdicts = [
                api_faults(api(instance, data=each, partial=partial))
                for each in (data, OrderedDict(data))
            ]
            assert verdicts[0] == verdicts[1], (data, instance, partial)
