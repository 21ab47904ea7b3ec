"""A row goes through everything that can happen to it, and agrees with a plain dict throughout."""

import copy
import json
import pickle
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core import serializers
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import TextField
from django.db.models.functions import Cast
from django.forms import modelform_factory
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from rest_framework import generics
from rest_framework.test import APIRequestFactory

from eon_django.rest import EonModelSerializer, JSONPatchMixin
from tests.models.models_app.models import Deal

# For each key, pairs of a value and the JSON data that stands for it, worked out by hand.
MOMENT = datetime(2026, 3, 4, 12, 0, 0, 123456, UTC)
PAIRS = {
    "fee": [(Decimal("5.00"), "5.00"), (Decimal("100.00"), "100.00"), (Decimal("-0.50"), "-0.50")],
    "days": [(30, 30), (0, 0), (90, 90)],
    "owner": [("mcdonald", "mcdonald"), ("McDonald", "McDonald"), ("Åsa", "Åsa")],
    "rate": [(Decimal(text), text) for text in ("1.5", "1.500", "10", "0.10000000000000000001")],
    "price": [(1250, "12.50"), (12, "0.12"), (0, "0.00")],
    "window": [
        ({"at": MOMENT}, {"at": "2026-03-04T12:00:00.123456Z"}),
        ({"at": MOMENT.replace(microsecond=0)}, {"at": "2026-03-04T12:00:00Z"}),
    ],
    "lines": [([], []), ([{"sku": "a", "n": 2}], [{"sku": "a", "n": 2}])],
}
DEFAULTS = {"days": (30, 30)}
REMOVABLE = [key for key in PAIRS if key != "fee"]

changes = st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in PAIRS.items()})
some_changes = changes.filter(bool)
DealForm = modelform_factory(Deal, fields=["terms"])


def values(pairs):
    return copy.deepcopy({key: value for key, (value, _data) in pairs.items()})


def document(pairs):
    return copy.deepcopy({key: data for key, (_value, data) in pairs.items()})


def spelled(terms):
    """Tell 1.5 from 1.500, which are equal."""
    return {key: repr(value) for key, value in terms.items()}


class DealSerializer(EonModelSerializer):
    class Meta:
        model = Deal
        fields = ["terms"]


class Deals(JSONPatchMixin, generics.RetrieveUpdateAPIView):
    queryset = Deal.objects.all()
    serializer_class = DealSerializer


class Life(RuleBasedStateMachine):
    """``held`` is what the attribute should be, and ``saved`` what the database should have."""

    def teardown(self):
        Deal.objects.all().delete()

    @initialize(pairs=changes, as_terms=st.booleans())
    def create(self, pairs, as_terms):
        pairs = {"fee": PAIRS["fee"][0]} | pairs
        self.row = Deal.objects.create(terms=(document if as_terms else values)(pairs), ticket={})
        self.ticket = dict(self.row.ticket)
        self.saved = self.held = DEFAULTS | pairs

    # The instance

    @rule(pairs=some_changes)
    def edit_in_place(self, pairs):
        self.row.terms.update(values(pairs))
        self.held = self.held | pairs

    @rule()
    def add_a_line_in_place(self):
        line = {"sku": "b", "n": 3}
        self.row.terms.setdefault("lines", []).append(dict(line))
        lines = [*self.held.get("lines", ([], []))[0], line]
        self.held = self.held | {"lines": (lines, lines)}

    @rule(key=st.sampled_from(REMOVABLE))
    def remove_and_save(self, key):
        self.row.terms.pop(key, None)
        self.held = DEFAULTS | {k: pair for k, pair in self.held.items() if k != key}
        self.save()

    @rule(pairs=some_changes)
    def put_in_terms_and_save(self, pairs):
        self.row.terms.update(document(pairs))
        self.held = self.held | pairs
        self.save()

    @rule()
    def save(self):
        self.row.save()
        self.saved = self.held

    @rule()
    def bulk_update(self):
        Deal.objects.bulk_update([self.row], ["terms"])
        self.saved = self.held

    @rule()
    def fail_to_save(self):
        before, self.row.terms["days"] = self.row.terms["days"], 91
        with pytest.raises(ValidationError), transaction.atomic():
            self.row.save()
        self.row.terms["days"] = before

    @rule()
    def refresh(self):
        self.row.refresh_from_db()
        self.held = self.saved

    @rule(carry=st.sampled_from([copy.deepcopy, lambda row: pickle.loads(pickle.dumps(row))]))
    def pickle_or_copy(self, carry):
        self.row = carry(self.row)

    @rule(format=st.sampled_from(["json", "jsonl", "xml", "yaml"]))
    def through_a_fixture(self, format):
        fixture = serializers.serialize(format, [self.row])
        Deal.objects.all().delete()
        (loaded,) = serializers.deserialize(format, fixture)
        loaded.save()
        self.row, self.saved = loaded.object, self.held

    # Other people

    def send(self, body, content_type):
        request = APIRequestFactory().patch("/", json.dumps(body), content_type=content_type)
        response = Deals.as_view()(request, pk=self.row.pk)
        assert (response.status_code, response.data) == (200, {"terms": document(self.saved)})

    @rule(pairs=changes)
    def patch(self, pairs):
        self.saved = self.saved | pairs
        self.send({"terms": document(pairs)}, "application/json")

    @rule(pairs=changes, key=st.sampled_from(REMOVABLE))
    def json_patch(self, pairs, key):
        steps = [
            {"op": "add", "path": f"/terms/{k}", "value": v} for k, v in document(pairs).items()
        ]
        self.saved = self.saved | pairs
        if key in self.saved and key not in DEFAULTS:
            steps.append({"op": "remove", "path": f"/terms/{key}"})
            del self.saved[key]
        self.send(steps, "application/json-patch+json")

    @rule(pairs=changes)
    def model_form(self, pairs):
        row = Deal.objects.get()
        shown = json.loads(DealForm(instance=row)["terms"].value())
        assert shown == document(self.saved)
        DealForm({"terms": json.dumps(shown | document(pairs))}, instance=row).save()
        self.saved = self.saved | pairs

    @invariant()
    def the_attribute_is_what_it_should_be(self):
        assert spelled(self.row.terms) == spelled(values(self.held))
        assert self.row.ticket == self.ticket

    @invariant()
    def the_database_has_what_was_saved(self):
        text, terms, ticket = Deal.objects.values_list(
            Cast("terms", TextField()), "terms", "ticket"
        ).get()
        assert json.loads(text) == document(self.saved)
        assert (spelled(terms), ticket) == (spelled(values(self.saved)), self.ticket)
        assert Deal.objects.filter(terms=values(self.saved), terms__fee=terms["fee"]).exists()


@pytest.mark.django_db
def test_a_row_agrees_with_a_plain_dict_at_every_step():
    examples = settings().max_examples // 4
    run_state_machine_as_test(
        Life, settings=settings(max_examples=examples, stateful_step_count=20)
    )
