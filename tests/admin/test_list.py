import pytest
from django.urls import reverse

import eon
from tests.admin.pages import Page, detail_url


@pytest.fixture
def listing(staff_client):
    return lambda query="": Page(staff_client.get(reverse("admin:eon_type_list") + query))


def names(page):
    return [row[0] for row in page.rows("result_list")]


def test_a_row_has_name_kind_app_summary_parameters_and_uses(listing):
    page = listing()
    row = ["night", "Record", "tests", "One night of a stay.", "currency, floor", "2"]
    assert row in page.rows("result_list")
    assert page.links("result_list")["night"] == detail_url("night")


def test_the_summary_is_the_first_paragraph(listing):
    assert listing("?q=kept+euros").rows("result_list")[0][3] == "Whole euros, kept as cents."


def test_every_type_is_listed_and_the_projects_come_first(listing):
    page = listing()
    assert sorted(names(page)) == sorted(eon.registry)
    built_in = [row[2] == "Built-in" for row in page.rows("result_list")]
    assert built_in == sorted(built_in)
    assert names(page).index("uniform") < names(page).index("amount")


def test_an_untypable_type_is_marked(listing):
    assert listing("?q=stateless").rows("result_list")[0][3] == "Untypable It lacks a country."


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("LongStay", ["long_stay"]),
        ("GUEST+contact", ["stay"]),
        ("floor", ["night"]),
        ("deposit", ["long_stay"]),
        ("%00%3Cnothing", []),
    ],
)
def test_search_reads_names_docstrings_parameters_and_keys(listing, query, found):
    assert names(listing(f"?q={query}")) == found


def test_filters_and_search_combine(listing):
    page = listing("?q=stay")
    page = listing(page.links("changelist-filter")["tests"])
    assert names(page) == ["fee", "long_stay", "night", "stay"]
    page = listing(page.links("changelist-filter")["Alias"])
    assert names(page) == ["fee"]
    assert page.text("paginator").endswith("1 EON type")
    assert page.links("changelist-filter")["✖ Clear all filters"] == "?q=stay"
    hidden = [each for each in page.all("changelist-search", "input") if each.get("name")]
    kept = {each.get("name"): each.get("value") for each in hidden}
    assert kept == {"q": "stay", "app": "tests", "kind": "alias"}


def test_an_unknown_filter_value_finds_nothing(listing):
    assert names(listing("?kind=nonsense&page=2")) == []


def test_the_list_does_not_depend_on_a_themes_change_list(listing, settings, tmp_path):
    (tmp_path / "admin").mkdir()
    for name in ("change_list", "search_form", "pagination", "filter"):
        (tmp_path / "admin" / f"{name}.html").write_text("{% url 'needs-a-model' %}")
    settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [tmp_path]}]
    assert "night" in names(listing())
