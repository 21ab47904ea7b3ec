"""The editor in a real browser, under a strict Content-Security-Policy."""

import json
import os
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connection
from django.db.models import JSONField, TextField, Value
from django.db.models.functions import Cast
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect, sync_playwright

from shop.models import Newsletter, Order, Product
from tests.admin.test_chromium import FLAGS, chromium, is_fault  # noqa: F401
from tests.editor.editor_app.models import Item, Margin, Page

pytestmark = pytest.mark.urls("tests.editor.urls")

ADD = "/admin/editor_app/page/add/"
BIG = 2**70 + 1
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser(chromium):  # noqa: F811
    # Playwright runs an event loop in this thread, which the ORM would take for an async view's.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser
        browser.close()
        connection.close()


@pytest.fixture
def visit(live_server, browser, admin_client):
    faults, pages = [], []

    def note(message):
        # axe-core, which has no address, writes inline styles that the policy refuses.
        source = message.location["url"]
        if message.type == "error" and source and "favicon" not in source:
            faults.append(message.text)

    def visit(url, **options):
        page = browser.new_page(base_url=live_server.url, **{"locale": "en-GB", **options})
        pages.append(page)
        session = admin_client.cookies["sessionid"].value
        page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        page.set_default_timeout(10_000)
        page.on("pageerror", faults.append)
        page.on("console", note)
        page.on("response", lambda each: is_fault(each) and faults.append(each.url))
        page.goto(url)
        return page

    yield visit
    for page in pages:
        page.close()
    assert not faults


def store(document):
    row = Page.objects.create(sheet={"title": "x"})
    Page.objects.filter(pk=row.pk).update(sheet=Value(document, JSONField()))
    return row.pk


def stored(pk):
    return json.loads(Page.objects.values_list(Cast("sheet", TextField()), flat=True).get(pk=pk))


def change(pk):
    return f"/admin/editor_app/page/{pk}/change/"


def field(scope, label):
    return scope.get_by_label(label, exact=True)


def group(scope, name):
    return scope.get_by_role("group", name=name, exact=True).first


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def save(page, name="Save"):
    with page.expect_navigation():
        page.locator(f"[name=_save], form > button:text-is('{name}')").click()


def assert_accessible(page):
    found = Axe().run(page, context=".eon-editor, .eon-search").response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def test_a_document_of_every_kind_is_created_with_a_new_inline_row(visit):
    item = Item.objects.create(name=MARKUP)
    page = visit(ADD)
    typed = {"Title": MARKUP, "Count": str(BIG), "Ratio": "0.5", "Price": "19.9"}
    typed |= {"Day": "2027-03-01", "Moment": "2027-03-01T10:30", "Anything": '{"a": [1, null]}'}
    for label, text in typed.items():
        field(page, label).fill(text)
    for label, text in {"Done": "No", "Size": "Large", "Item": MARKUP}.items():
        field(page, label).select_option(label=text)
    field(page, "When empty: Note").select_option("null")
    for name in ("Colours", "Words", "Stock", "Point", "Contact", "Payments", "Tree", "Token"):
        press(page, f"Add {name}")
    page.keyboard.type("secret")
    field(page, "red").check()
    field(page, "blue").check()
    expect(field(page, "green")).to_be_disabled()
    group(page, "Words").get_by_role("textbox").fill("one")
    field(page, "Key").fill("__proto__")
    field(page, "Value").fill("3")
    field(page, "Point 1").fill("7")
    field(group(page, "Contact"), "Kind").select_option(label="Email")
    field(page, "Email").fill("a@example.com")
    field(page, "Number").fill("4242")
    press(page, "Add item (Payments)")
    field(group(group(page, "Payments"), "Item 2"), "Kind").select_option(label="Cash")
    field(page, "Sum").fill("5")
    field(page, "Name").fill("root")
    press(page, "Add Child")
    page.keyboard.type("leaf")
    page.get_by_role("button", name="Add another Margin").click()
    row = page.locator("#margin_set-1")
    field(row, "Width").fill("12")
    press(row, "Add item (Words)")
    page.keyboard.type("wide")
    assert_accessible(page)
    assert page.locator(".eon-editor [name]:not(textarea[data-eon-editor])").count() == 0
    save(page)

    assert Page.objects.get().sheet == {
        "title": MARKUP,
        "count": BIG,
        "ratio": 0.5,
        "price": Decimal("19.90"),
        "day": date(2027, 3, 1),
        "moment": datetime(2027, 3, 1, 10, 30, tzinfo=UTC),
        "done": False,
        "size": 2,
        "note": None,
        "colours": {"red", "blue"},
        "words": ["one"],
        "stock": {"__proto__": 3},
        "point": (7, False),
        "contact": "a@example.com",
        "payments": [{"kind": "card", "number": "4242"}, {"kind": "cash", "sum": 5}],
        "tree": {"name": "root", "child": {"name": "leaf"}},
        "anything": {"a": [1, None]},
        "token": "secret",
        "item": item.pk,
    }
    assert Margin.objects.get().box == {"width": 12, "words": ["wide"]}  # The other was untouched.


def test_parts_are_moved_removed_and_cleared_by_keyboard_within_their_limits(visit):
    document = {"title": "t", "words": ["a", "b", "c"], "note": "n", "point": [1, True]}
    pk = store(document | {"contact": "https://example.com/", "tree": {"name": "n"}, "token": "k"})
    page = visit(change(pk))
    expect(field(page, "Url")).to_have_value("https://example.com/")
    expect(field(group(page, "Sheet"), "Add item (Words)")).to_be_disabled()
    field(page, "Move down: Item 1").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(field(page, "Move up: Item 3")).to_be_focused()
    field(page, "Remove: Item 1").press("Space")
    expect(page.locator(":focus")).to_have_value("c")
    field(page, "Note").fill("")
    field(page, "When empty: Note").select_option("blank")
    press(page, "Clear: Tree")
    press(page, "Clear: Point")
    field(page, "When empty: Point").select_option("null")
    press(page, "Clear: Contact")
    save(page)
    assert stored(pk) == {
        "title": "t",
        "words": ["c", "a"],
        "note": "",
        "point": None,
        "token": "k",
    }


def test_errors_stand_at_their_inputs_and_what_was_typed_stays(visit):
    payments = [{"kind": "cash", "sum": number} for number in range(29)]
    pk = store({"title": "t", "payments": payments, "stock": {"a": 1}, "token": "old-secret"})
    page = visit(change(pk), color_scheme="dark", viewport={"width": 360, "height": 740})
    field(page, "Done").select_option(label="Yes")
    field(page, "Count").fill("007")
    group(page, "Token").locator("input").fill("new-secret")
    save(page)
    expect(field(page, "Day")).to_have_accessible_description("Required when done is set.")
    assert "-secret" not in page.content()

    field(page, "Done").select_option("")
    field(page, "Price").fill("1.999")
    press(page, "Add item (Payments)")
    save(page)
    expect(page.locator(".eon-body [aria-invalid=true]")).to_have_count(3)
    expect(field(page, "Number")).to_have_accessible_description("This field is required.")
    expect(field(page, "Price")).to_have_value("1.999")
    expect(field(page, "Count")).to_have_value("007")
    expect(page.locator("#id_sheet_error")).to_be_hidden()
    assert (
        page.locator("#id_sheet").evaluate("e => e.parentElement.getBoundingClientRect().right")
        <= 360
    )
    assert_accessible(page)

    press(page, "Add entry (Stock)")
    page.keyboard.type("a")
    field(group(page, "Entry 2"), "Value").fill("2")
    save(page)
    key = field(group(page, "Entry 2"), "Key")
    expect(key).to_have_accessible_description("Must differ from the other keys.")
    assert stored(pk)["token"] == "old-secret"


def test_half_a_date_is_not_taken_for_none(visit):
    pk = store({"title": "t", "day": "2027-03-01"})
    page = visit(change(pk))
    field(page, "Day").press("Backspace")
    page.locator("[name=_save]").click()
    expect(field(page, "Day")).to_be_focused()
    assert stored(pk)["day"] == "2027-03-01"


def test_numbers_follow_the_language_and_moments_the_time_zone(visit, settings):
    settings.TIME_ZONE = "Europe/Berlin"
    pk = store({"title": "t", "price": "2.50", "moment": "2027-03-01T10:30:00.000123Z"})
    page = visit(change(pk), locale="de")
    expect(field(page, "Price")).to_have_value("2,50")
    expect(field(page, "Moment")).to_have_value("2027-03-01T11:30")
    field(page, "Price").fill("1.000")
    save(page)
    expect(field(page, "Price")).to_have_attribute("aria-invalid", "true")
    field(page, "Price").fill("19,9")
    save(page)
    assert stored(pk) == {"title": "t", "price": "19.90", "moment": "2027-03-01T10:30:00.000123Z"}


def test_the_switch_shows_the_json_and_takes_it_back(visit):
    pk = store({"title": "t", "count": BIG})
    page = visit(f"/sheet/{pk}/")
    field(page, "Price").fill("2.5")
    press(page, "Edit as JSON")
    area = page.locator("#id_sheet")
    assert json.loads(area.input_value()) == {"title": "t", "count": BIG, "price": "2.5"}
    area.fill('{"title": "t", "words": 5}')
    press(page, "Edit in fields")
    expect(page.get_by_text("fields cannot show it")).to_be_visible()
    save(page)
    expect(area).to_have_value('{"title": "t", "words": 5}')
    expect(page.locator(".errorlist")).to_be_visible()
    area.fill(f'{{"title": "u", "count": {BIG + 1}, "contact": 4}}')
    press(page, "Edit in fields")
    field(page, "Whole number").fill("5")
    save(page)
    assert stored(pk) == {"title": "u", "count": BIG + 1, "contact": 5}


def test_a_document_that_does_not_fit_opens_as_json_with_its_issues(visit):
    pk = store({"title": "t", "day": "soon", "old": 1})
    page = visit(change(pk))
    expect(page.locator("#id_sheet")).to_be_visible()
    expect(page.locator(".field-sheet").get_by_role("status")).to_contain_text("day: ")
    save(page)
    assert stored(pk) == {"title": "t", "day": "soon", "old": 1}


@pytest.mark.urls("config.urls")
def test_the_example_s_staff_create_an_order_and_a_newsletter(visit):
    page = visit("/admin/shop/order/add/")
    typed = {"Name:": "Tea Room", "Email:": "a@example.com", "Phone:": "020 7946 0018"}
    typed |= {"Street": "12 Mill Lane", "Postal code": "sw1a 1aa", "City": "London"}
    for label, text in (typed | {"Start": "2027-03-01", "End": "2027-03-05"}).items():
        field(page, label).fill(text)
    field(page, "Country").select_option(label="United Kingdom")
    field(page, "Currency:").select_option("GBP")
    field(page, "Terms accepted").check()
    for name, text in {"sku": "tea-1", "quantity": "1", "price": "4.5"}.items():
        page.locator(f"#id_lines-0-{name}").fill(text)
    save(page)
    assert Order.objects.get().address["postal_code"] == "SW1A 1AA"

    tea = Product.objects.create(sku="TEA-1", name="Green")
    page.goto("/admin/shop/newsletter/add/")
    field(page, "Kind").select_option(label="Offer")
    field(page, "Product").select_option(label="Green (TEA-1)")
    typed = {"Subject:": "Spring", "Percent off": "10", "Start": "2027-03-01", "End": "2027-03-05"}
    for label, text in typed.items():
        field(page, label).fill(text)
    save(page)
    assert Newsletter.objects.get().sections[0]["product"] == tea.pk


def test_a_page_without_scripts_takes_json(visit):
    page = visit(ADD, java_script_enabled=False)
    page.locator("#id_sheet").fill('{"title": "plain"}')
    save(page)
    assert Page.objects.get().sheet == {"title": "plain"}


def test_a_long_list_builds_an_item_when_it_is_opened(visit):
    pk = store({"title": "t", "payments": [{"kind": "cash", "sum": n} for n in range(500)]})
    page = visit(change(pk))
    expect(field(page, "Sum")).to_have_count(0)
    page.get_by_text("Cash · 499").click()
    field(page, "Sum").fill("-1")
    save(page)
    assert [each["sum"] for each in stored(pk)["payments"]] == [*range(499), -1]


def test_among_many_rows_a_key_is_searched_for(visit):
    Item.objects.bulk_create(Item(name=f"Tea {number}") for number in range(150))
    pot = Item.objects.create(name="Iron pot")
    pk = store({"title": "t", "item": pot.pk})
    page = visit(change(pk))
    expect(field(page, "Item")).to_have_value("Iron pot")
    field(page, "Item").fill("tea 14")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(12)
    assert_accessible(page)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    save(page)
    assert stored(pk)["item"] == Item.objects.get(name="Tea 114").pk

    page.goto("/trip/")
    field(page, "Item:").fill("iron")
    page.get_by_role("option", name="Iron pot").click()
    press(page, "Add item (Days)")
    page.locator(":focus").fill("2027-03-01")
    press(page, "Add Notes")
    page.keyboard.type("a")
    page.keyboard.press("Tab")
    page.keyboard.type("b")
    save(page)
    cleaned = {"days": [date(2027, 3, 1)], "notes": {"a": "b"}, "item": pot.pk}
    expect(page.locator("output")).to_have_text(str(cleaned))


# Any document

letters = st.characters(exclude_categories=["Cs", "Cc", "Cf", "Z"]) | st.sampled_from('"\\<&')
words = st.builds("{}{}{}".format, letters, st.sampled_from(["", " ", "\n", "\r\n"]), letters)
integers = st.integers() | st.sampled_from([BIG, -(2**53) - 1])
anything = st.recursive(
    st.none() | st.booleans() | integers | words,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(words, inner, max_size=2),
    max_leaves=4,
)
card = st.fixed_dictionaries({"kind": st.just("card"), "number": words})
cash = st.fixed_dictionaries({"kind": st.just("cash"), "sum": integers})
documents = st.fixed_dictionaries(
    {"title": words, "payments": st.lists(card | cash, max_size=3)},
    optional={
        "count": integers,
        "ratio": st.floats(-1e9, 1e9).filter(bool),
        "exact": st.sampled_from(["0.10000000000000000001", "1.500", "12345678901234567890.5"]),
        "moment": st.just("2027-03-01T10:30:00.000123Z"),
        "done": st.just(False),
        "size": st.sampled_from([1, 2]),
        "note": st.none() | st.just("") | words,
        "colours": st.sampled_from([[], ["blue", "red"]]),
        "words": st.lists(words, min_size=1, max_size=3),
        "stock": st.dictionaries(words | st.sampled_from(["1", "__proto__"]), integers, max_size=3),
        "point": st.none() | st.tuples(integers, st.booleans()).map(list),
        "contact": integers | st.sampled_from(["a@example.com", "https://example.com/"]),
        "tree": st.recursive(
            st.fixed_dictionaries({"name": words}),
            lambda inner: st.fixed_dictionaries({"name": words, "child": inner}),
            max_leaves=3,
        ),
        "anything": anything,
        "token": words,
    },
)


def places(term):
    """Yield the container and the key of each text and integer that has an input of its own."""
    for key, item in term.items() if isinstance(term, dict) else enumerate(term):
        if key in ("kind", "anything", "token", "size", "colours", "moment", "exact", "contact"):
            continue
        if isinstance(item, dict | list):
            yield from places(item)
        elif type(item) in (str, int):
            yield term, key


def test_any_document_is_stored_with_exactly_the_one_edit(visit):
    pk = store({"title": "t"})
    page = visit(f"/sheet/{pk}/")

    @settings(
        max_examples=int(os.environ.get("EON_TEST_EXAMPLES") or 8),
        suppress_health_check=list(HealthCheck),
    )
    @given(documents, st.data())
    def edit(document, data):
        holder, key = data.draw(st.sampled_from(list(places(document))))
        old, new = ("MARK", "edited") if isinstance(holder[key], str) else (424242, BIG + 2)
        holder[key] = old
        Page.objects.filter(pk=pk).update(sheet=Value(document, JSONField()))
        page.goto(f"/sheet/{pk}/")
        expect(page.locator("#id_sheet")).to_be_hidden()
        save(page)
        assert page.locator("output").inner_text() == "Saved"
        assert json.dumps(stored(pk), sort_keys=True) == json.dumps(document, sort_keys=True)

        inputs = page.locator(".eon-body input")
        inputs.nth(inputs.evaluate_all("all => all.map(e => e.value)").index(str(old))).fill(
            str(new)
        )
        holder[key] = new
        save(page)
        assert json.dumps(stored(pk), sort_keys=True) == json.dumps(document, sort_keys=True)

    edit()
