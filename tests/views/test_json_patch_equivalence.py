"""A JSON Patch and the plain PATCH that says the same give the same status and the same row."""

import pytest
from django.test import Client
from hypothesis import given
from hypothesis import strategies as st

from tests.views.test_json_patch import PATCH, STORED, op, stored
from tests.views.views_app.models import Member

pytestmark = [pytest.mark.urls("tests.views.test_json_patch"), pytest.mark.django_db]

junk = st.sampled_from([None, True, "", "x", 1.5, [], "late failure"])
texts, numbers = st.sampled_from(["Ada", " Eve ", "7"]), st.sampled_from([0, 5, 9, 12, 100, "3"])
VALUES = {
    **dict.fromkeys(["name", "nickname", "secret", "prefs/theme", "prefs/lang"], texts),
    **dict.fromkeys(["card/holder", "card/note", "card/pin"], texts),
    **dict.fromkeys(["age", "score", "lo", "hi", "prefs/size"], numbers),
}


def mostly(values):
    return st.integers(0, 7).flatmap(lambda number: values if number else junk)


assignments = st.sampled_from(list(VALUES)).flatmap(
    lambda place: st.tuples(st.just("set"), st.just(place), mostly(VALUES[place]))
)
copies = st.tuples(st.just("copy"), st.sampled_from(["nickname", "card/note"]), st.just("name"))
pet_edits = st.tuples(
    st.sampled_from(["insert", "rename", "drop", "to front"]), st.integers(0, 3), mostly(texts)
)


def spell(edits):
    """Return the edits as a JSON Patch, and as the body of a plain PATCH."""
    operations, body = [], {}
    pets = [{"name": pet["name"]} for pet in STORED["pets"]]
    untouched = list(pets)
    for kind, place, value in edits:
        if kind == "copy":
            operations.append(op("copy", f"/{place}", f"/{value}"))
            value = body.get(value, STORED[value])
        elif kind == "set":
            is_shown = place not in ("secret", "card/pin")
            operations.append(op("replace" if is_shown else "add", f"/{place}", value))
        if kind in ("copy", "set"):
            outer, _, key = place.rpartition("/")
            (body.setdefault(outer, {}) if outer else body)[key] = value
        elif kind == "insert" and place <= len(pets):
            operations.append(op("add", f"/pets/{place}", {"name": value}))
            pets.insert(place, {"name": value})
        elif kind == "rename" and place < len(pets):
            operations.append(op("replace", f"/pets/{place}/name", value))
            pets[place] = {"name": value}
        elif kind == "drop" and place < len(pets):
            operations.append(op("remove", f"/pets/{place}"))
            del pets[place]
        elif kind == "to front" and 0 < place < len(pets):
            operations.append(op("move", "/pets/0", f"/pets/{place}"))
            pets.insert(0, pets.pop(place))
    if [*map(id, pets)] != [*map(id, untouched)]:  # Edits that cancel out leave the list alone.
        body["pets"] = pets
    return operations, body


def outcome(route, body, media_type):
    Member.objects.all().delete()
    member = Member.objects.create(**STORED)
    client = Client()
    return client.patch(f"/{route}/{member.pk}", body, media_type).status_code, stored()


@pytest.mark.parametrize("route", ["eon", "stock"])
@given(edits=st.lists(assignments | copies | pet_edits, min_size=1, max_size=5))
def test_both_spellings_have_the_same_outcome(route, edits):
    operations, body = spell(edits)
    assert outcome(route, operations, PATCH) == outcome(route, body, "application/json")
