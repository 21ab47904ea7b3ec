import json
import re
from typing import TypedDict

import pytest

import eon
from eon.types import Integer
from tests.admin.pages import detail, detail_url, text, try_it
from tests.admin.types import Markup, Stay

BROKEN = {"stateless", "circular", "misspelt", "hollow", "flaky"}


def parts(page):
    return {row[0]: row[1:] for row in page.rows("eon-parts")}


def boxes(page):
    return [text(each) for each in page.all("eon-label")]


def arrows(page):
    return [text(each) for each in page.all("eon-arrow", "title")]


def test_every_type_has_a_page_whose_prefilled_value_is_valid(staff_client):
    # These have no example, and none can be made up for them.
    no_example = {"owned", "signed", "eon_django.primary_key", Markup.name}
    for name in eon.registry:
        page = try_it(staff_client, name)
        if name not in BROKEN | no_example:
            assert "The value is valid." in page.text("result"), name


def test_the_docstring_keeps_its_paragraphs(staff_client):
    page = detail(staff_client, "cents")
    assert [text(each) for each in page.all("eon-doc", "p")] == [
        "Whole euros, kept as cents.",
        "A second paragraph.",
    ]


def test_parameters_have_their_defaults(staff_client):
    assert detail(staff_client, "night").rows("parameters") == [
        ["currency", "Required", "What the fee is in. A sibling with this name supplies it."],
        ["floor", "1", "A sibling with this name supplies it."],
    ]


def test_an_alias_shows_its_target_and_the_parameters_that_it_fixes(staff_client):
    page = detail(staff_client, "fee")
    assert page.links("eon-overview") == {"Amount": detail_url("amount")}
    defaults = {row[0]: row[1] for row in page.rows("parameters")}
    assert (defaults["min"], defaults["currency"]) == ("= Decimal('0') (explicit)", "Required")


def test_fields_link_to_their_types(staff_client):
    page = detail(staff_client, "stay")
    assert parts(page)["phones"][0] == "ListOf(Phone, min_length=1)"
    assert page.links("eon-parts")["Phone"] == detail_url("phone")
    assert page.links("eon-parts")["ListOf"] == detail_url("list_of")


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("stay", "min_length = 1 (explicit)"),
        ("stay", "country from the sibling country"),
        ("stay", "min from the sibling start"),
        ("stay", "floor = 1 (by default)"),
        ("stay", "by default: max_length, unique"),
        ("night", "currency from the parameter currency"),
        ("signed", "owner from the context user"),
    ],
)
def test_each_parameter_names_its_source(staff_client, name, source):
    assert source in detail(staff_client, name).text("eon-parts")


def test_the_picture_has_the_fields_in_checking_order_and_an_arrow_for_each_need(staff_client):
    page = detail(staff_client, "stay")
    assert boxes(page) == ["country", "phones", "start", "end", "currency", "nights"]
    assert arrows(page) == [
        "phones takes country from country.",
        "end takes min from start.",
        "nights takes currency from currency.",
    ]
    order = "Checked in this order: country, phones, start, end, currency, nights."
    assert order in page.text("eon-dependencies")


def test_a_box_names_its_type_without_the_arguments(staff_client):
    titles = [text(each) for each in detail(staff_client, "medley").all("eon-box", "title")]
    assert titles[1:4] == ["pay: Tagged", "either: Integer | String", "pair: TupleOf"]


def test_the_picture_shows_what_comes_from_outside(staff_client):
    assert arrows(detail(staff_client, "night")) == [
        "fee takes currency from currency (parameter).",
        "beds takes min from floor (parameter).",
    ]
    assert boxes(detail(staff_client, "signed")) == ["user", "tenant", "by"]


def test_arrows_join_their_boxes_and_two_sources_never_share_a_stretch_of_lane(staff_client):
    @eon.register
    class Tangle(eon.Rec):
        fields = {
            "a": Integer,
            "b": Integer(min=eon.Ref("a")),
            "c": Integer(min=eon.Ref("a"), max=eon.Ref("b")),
            "d": Integer(min=eon.Ref("b"), max=eon.Ref("c")),
        }

    page = detail(staff_client, "tangle")
    spans = {
        label: range(int(rect.get("y")), int(rect.get("y")) + int(rect.get("height")))
        for label, rect in zip(boxes(page), page.all("eon-box", "rect"), strict=True)
    }
    owners = {}
    assert len(arrows(page)) == 5
    for sentence, line in zip(arrows(page), page.all("eon-line"), strict=True):
        numbers = [int(number) for number in re.findall(r"\d+", line.get("d"))]
        start, lane, end = numbers[1], numbers[3], numbers[-2]
        assert start in spans[sentence[-2]]
        assert end in spans[sentence[0]]
        for y in range(start, end + 1):
            assert owners.setdefault((lane, y), sentence[-2]) == sentence[-2]


def test_the_picture_is_not_localized(staff_client, settings):
    settings.USE_THOUSAND_SEPARATOR = True

    @eon.register
    class Tall(eon.Rec):
        fields = {f"field{number}": Integer for number in range(40)}

    assert int(detail(staff_client, "tall").all("eon-picture")[0].get("height")) > 1000


def test_examples_and_schema(staff_client):
    page = detail(staff_client, "stay")
    assert [json.loads(each.text) for each in page.all("examples", "pre")] == Stay.examples
    assert json.loads(page.all("json-schema", "pre")[0].text) == Stay().json_schema()


def test_a_subclass_links_to_its_base_and_does_not_take_its_examples(staff_client):
    page = detail(staff_client, "long_stay")
    assert page.links("eon-overview") == {"Stay": detail_url("stay")}
    assert not page.all("examples")


def test_a_recursive_type_links_to_itself(staff_client):
    page = detail(staff_client, "folder")
    assert list(parts(page)) == ["name", "children", "each item", "parent"]
    assert page.links("eon-parts")["'folder'"] == detail_url("folder")


def test_a_dynamic_type_shows_what_it_chooses_for_its_examples(staff_client):
    page = detail(staff_client, "shape")
    assert "Chosen for each term by decl()" in page.text("eon-overview")
    titles = [text(each) for each in page.all("eon-parts", "h2")]
    assert titles == ["Chosen for example 1", "Chosen for example 3"]
    assert list(parts(page)) == ["radius", "side"]
    assert [row[1] for row in detail(staff_client, "uniform").rows("eon-parts")] == [
        "String",
        "Integer",
    ]


def test_an_unregistered_type_is_opened_in_place_and_has_no_link(staff_client):
    page = detail(staff_client, "medley")
    assert list(parts(page))[:4] == ["unlisted", "price", "country", "postal_code"]
    assert "Unlisted" not in page.links("eon-parts")
    assert arrows(page) == ["postal_code takes country from country."]


def test_an_untypable_record_shows_the_error_and_the_missing_source(staff_client):
    page = detail(staff_client, "stateless")
    assert "PostalCode needs the parameter 'country'" in page.text("errornote")
    assert parts(page)["postal_code"] == [
        "PostalCode",
        "country needs the undeclared sibling country",
    ]


def test_a_cycle_is_drawn_without_an_order(staff_client):
    page = detail(staff_client, "circular")
    assert "no default breaks the cycle" in page.text("errornote")
    assert arrows(page) == ["low takes max from high.", "high takes min from low."]
    assert "Checked in this order" not in page.text("eon-dependencies")


def test_fields_that_are_no_types_are_shown_as_written(staff_client):
    page = detail(staff_client, "misspelt")
    assert [row[1] for row in page.rows("eon-parts")] == [
        "'no_such_type'",
        "42",
        "Stateless",
        "Cents",
    ]
    assert list(page.links("eon-parts")) == ["Stateless", "Cents"]


def test_a_schema_that_fails_says_so(staff_client):
    assert "RuntimeError: no schema today" in detail(staff_client, "flaky").text("json-schema")


def test_docstrings_names_keys_and_input_stay_text(staff_client):
    term = json.dumps({"<img src=x>": 1, "</svg>": 2, "<script>": "</textarea><i>"})
    page = try_it(staff_client, Markup.name, term=term)
    tags = {each.tag for each in page.all("content-main")[0].iter()}
    assert not tags & {"script", "img", "b", "i"}
    assert page.text("eon-doc") == '<script>alert("doc")</script> and <b>code</b>'
    assert boxes(page) == ["<img src=x>", "</svg>"]
    assert page.rows("eon-issues")[0][0] == "<script>"
    assert page.form()["term"] == term


def test_the_page_has_no_inline_code_and_loads_only_local_files(staff_client):
    for element in try_it(staff_client, "stay").root.iter():
        assert not [name for name in element.attrib if name.startswith("on") or name == "style"]
        if element.tag in ("script", "link"):
            assert (element.get("src") or element.get("href")).startswith("/static/")


def test_a_typed_dict_inside_itself_is_not_opened_again(staff_client):
    class Topic(TypedDict):
        replies: list["Topic"]

    class ForumData(TypedDict):
        topic: Topic

    @eon.register
    class Forum(eon.Rec[ForumData]):
        pass

    assert list(parts(detail(staff_client, "forum"))) == ["topic", "replies", "each item"]
