import json

import pytest
from django.contrib.admin.models import LogEntry
from django.db.models import JSONField, Value
from django.utils import translation

from tests.admin.admin_app.models import Hall, Venue
from tests.admin.pages import Page

LAYOUT = {"title": "Main", "price": "9.50", "rows": [{"seats": 8}, {"seats": 9}], "notes": {}}
SIZE = {"width": 10, "depth": 20}


@pytest.fixture
def venue(db):
    return Venue.objects.create(name="Odeon", layout=LAYOUT, extras={"a": 1})


def save(client, venue, halls=(), **changes):
    """Change a venue in the admin, and return the entry on its history page."""
    documents = {"layout": LAYOUT, "extras": {"a": 1}} | changes
    data = {name: "" if each is None else json.dumps(each) for name, each in documents.items()}
    data |= {"name": changes.get("name", "Odeon"), "hall_set-TOTAL_FORMS": len(halls)}
    data["hall_set-INITIAL_FORMS"] = sum(hall is not None for hall, _size in halls)
    for index, (hall, size) in enumerate(halls):
        data[f"hall_set-{index}-id"] = hall.pk if hall else ""
        data[f"hall_set-{index}-size"] = json.dumps(size)
    url = f"/admin/admin_app/venue/{venue.pk}/"
    assert client.post(url + "change/", data).status_code == 302
    return Page(client.get(url + "history/")).rows("change-history")[-1][-1]


@pytest.mark.parametrize(
    ("changes", "entry"),
    [
        ({"title": "Side"}, "Changed layout.title."),
        ({"rows": [{"seats": 8}, {"seats": 7}]}, "Changed layout.rows[1].seats."),
        ({"rows": [{"seats": 1}, *LAYOUT["rows"]]}, "Changed layout.rows[0]."),
        ({"rows": LAYOUT["rows"][:1]}, "Changed layout.rows[1]."),
        ({"notes": {"0": "x"}}, "Changed layout.notes.0."),
        ({"notes": {"a/<b>~{c}": "x"}}, "Changed layout.notes.a/<b>~{c}."),
        ({"title": "Side", "price": "9.5"}, "Changed layout.title."),
        ({"price": "9.5"}, "No fields changed."),
    ],
)
def test_an_entry_names_the_paths_whose_values_changed(admin_client, venue, changes, entry):
    assert save(admin_client, venue, layout=LAYOUT | changes) == entry


def test_other_fields_keep_their_labels(admin_client, venue):
    layout = LAYOUT | {"title": "Side", "price": "1"}
    entry = save(admin_client, venue, name="Rex", layout=layout, extras={"a": 2})
    assert entry == "Changed Name, layout.title, layout.price and Extras."


def test_the_entry_is_still_translated_when_it_is_read(admin_client, venue):
    save(admin_client, venue, layout=LAYOUT | {"title": "Side", "price": "1"})
    with translation.override("de"):
        assert LogEntry.objects.get().get_change_message() == (
            "Layout.title und layout.price geändert."
        )


def test_a_whole_document_goes_by_its_label(admin_client, venue):
    assert save(admin_client, venue, layout=None) == "Changed Floor plan."
    assert save(admin_client, venue, layout=LAYOUT) == "Changed Floor plan."


def test_many_paths_give_way_to_those_that_cover_them(admin_client, venue):
    layout = LAYOUT | {"title": "Side", "notes": {f"n{number}": "x" for number in range(30)}}
    assert save(admin_client, venue, layout=layout) == "Changed layout.title and layout.notes."


def test_repairing_an_unchecked_document_names_what_was_repaired(admin_client, venue):
    Venue.objects.update(layout=Value(LAYOUT | {"rows": 3}, JSONField()))
    assert save(admin_client, venue) == "Changed layout.rows."


def test_each_inline_names_its_own_paths(admin_client, venue):
    first, same, last = (Hall.objects.create(venue=venue, size=SIZE) for _ in range(3))
    halls = [(first, SIZE | {"width": 1}), (same, SIZE), (last, SIZE | {"depth": 1}), (None, SIZE)]
    assert save(admin_client, venue, halls, name="Rex") == (
        f"Changed Name. Added hall “{Hall.objects.latest('pk')}”. "
        f"Changed size.width for hall “{first}”. Changed size.depth for hall “{last}”."
    )


def test_an_editable_list_names_paths(admin_client, venue):
    hall = Hall.objects.create(venue=venue, size=SIZE)
    row = {"form-0-id": hall.pk, "form-0-size": json.dumps(SIZE | {"depth": 1})}
    data = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 1, "_save": "Save", **row}
    admin_client.post("/admin/admin_app/hall/", data)
    assert LogEntry.objects.get().get_change_message() == "Changed size.depth."


def test_adding_is_recorded_as_usual(admin_client, venue):
    admin_client.post("/admin/admin_app/hall/add/", {"venue": venue.pk, "size": json.dumps(SIZE)})
    assert LogEntry.objects.get().get_change_message() == "Added."
