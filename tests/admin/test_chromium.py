"""The admin and the example's checkout page, in a real browser."""

import asyncio
import os
import shutil
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from shop.models import Order

# Keep Chromium from calling home.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
NAMES = ["chromium", "chromium-browser", "google-chrome"]
TYPES = "/admin/eon_django/types/"

pytestmark = pytest.mark.urls("config.urls")


@pytest.fixture(scope="module")
def chromium():
    found = next(filter(None, map(shutil.which, NAMES)), None)
    if found is None:
        with sync_playwright() as playwright:
            found = playwright.chromium.executable_path
    if not Path(found).exists():
        reason = "No Chromium: install it on PATH, or run `playwright install chromium`."
        (pytest.fail if os.environ.get("EON_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)
    return found


@pytest.fixture
def browse(chromium, live_server):
    """Open a page for the length of a ``with`` block.

    Playwright runs an event loop in this thread, under which neither the ORM nor ``asyncio.run``
    works. So it is no fixture of its own: it must be gone before anything else runs.
    """

    @contextmanager
    def browse(**options):
        faults = []
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
            page = browser.new_page(base_url=live_server.url, locale="en-GB", **options)
            page.route(lambda url: not url.startswith(live_server.url), lambda each: each.abort())
            page.on("pageerror", faults.append)
            page.on("response", lambda each: is_fault(each) and faults.append(each.url))
            try:
                yield page
            finally:
                browser.close()
        assert not faults

    return browse


def is_fault(response):
    return response.status >= 400 and not response.url.endswith("/favicon.ico")


def log_in(page, then="/admin/"):
    page.goto(then)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill("password")
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url(then)


def check(page, old, new):
    box = page.get_by_label("Value, as JSON")
    box.fill(box.input_value().replace(old, new))
    page.get_by_role("button", name="Check").click()


@pytest.mark.parametrize("scripts", [True, False], ids=["scripts", "no scripts"])
def test_log_in_search_open_a_record_and_try_values(browse, admin_user, scripts):
    with browse(java_script_enabled=scripts) as page:
        log_in(page)
        page.get_by_role("link", name="EON types").click()
        page.get_by_role("search").get_by_role("textbox").fill("postal fit")
        page.get_by_role("button", name="Search").click()
        expect(page.locator("#result_list tbody th")).to_have_text(["address"])
        page.get_by_role("link", name="address", exact=True).click()

        picture = page.get_by_role("img", name="postal_code takes country from country.")
        expect(picture.locator(".eon-label")).to_have_text(
            ["street", "city", "country", "postal_code"]
        )

        check(page, "SW1A 1AA", "ec1y 8sy")
        expect(page.get_by_text("The value is valid.")).to_be_in_viewport()
        expect(page.locator("#value")).to_contain_text("'postal_code': 'EC1Y 8SY'")

        check(page, '"GB"', '"SE"')
        expect(page.get_by_text("The value has 1 issue.")).to_be_in_viewport()
        expect(page.locator(".eon-issues tbody th")).to_have_text(["postal_code"])
        expect(page.locator("#received")).to_contain_text("country='SE'")


def test_try_it_by_keyboard(browse, admin_user):
    with browse() as page:
        log_in(page, TYPES + "price/")
        page.get_by_label("currency").focus()
        for text in ("KWD", '"1.234"', '"1.5"'):
            page.keyboard.press("ControlOrMeta+A")
            page.keyboard.type(text)
            page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(page.locator("#diff")).to_contain_text('"replace", "path": "", "value": "1.500"')
        expect(page.locator("#result")).to_be_focused()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_picture_follows_the_theme_and_the_pages_fit_a_phone(browse, admin_user, theme):
    with browse(color_scheme=theme, viewport={"width": 360, "height": 740}) as page:
        log_in(page, TYPES + "order/")
        ink = page.evaluate("getComputedStyle(document.body).color")
        expect(page.locator(".eon-label").first).to_have_css("fill", ink)
        for path in ("", "order/", "medley/", "stateless/", "string/"):
            page.goto(TYPES + path)
            assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_the_checkout_form_shows_errors_at_their_fields_and_then_stores_the_order(browse):
    typed = {
        "Name": "Example Tea Room",
        "Email": "orders@example.com",
        "Phone": "020 7946 0018",
        "Street": "12 Mill Lane",
        "Postal code": "12345",
        "City": "London",
        "Delivery start": "2027-03-05",
        "Delivery end": "2027-03-01",
        "Amount": "25.5",
    }
    with browse() as page:
        page.goto("/checkout/")
        for label, text in typed.items():
            page.get_by_label(label).fill(text)
        page.get_by_label("Country").select_option("GB")
        page.get_by_label("Currency").select_option("JPY")
        page.get_by_label("I accept the terms").check()
        page.get_by_role("button", name="Place order").click()

        expect(page.locator("[aria-invalid=true]")).to_have_count(3)
        for label in ("Postal code", "Delivery end", "Amount"):
            expect(page.get_by_label(label)).to_have_attribute("aria-invalid", "true")
            expect(page.get_by_label(label)).to_have_value(typed[label])

        page.get_by_label("Postal code").fill("sw1a 1aa")
        page.get_by_label("Delivery end").fill("2027-03-09")
        page.get_by_label("Currency").select_option("GBP")
        page.get_by_role("button", name="Place order").click()
        expect(page.get_by_role("status")).to_contain_text("+442079460018")

    order = Order.objects.get()
    assert (order.address["postal_code"], order.currency) == ("SW1A 1AA", "GBP")
    assert order.lines.get().price == Decimal("25.50")


def test_the_order_that_swagger_fills_in_is_accepted(browse):
    with browse() as page:
        page.goto("/api/docs/")
        operation = page.locator("#operations-orders-orders_create")
        operation.get_by_text("POST", exact=True).click()
        operation.get_by_role("button", name="Try it out").click()
        operation.get_by_role("button", name="Execute").click()
        status = operation.locator(".live-responses-table tbody .response-col_status")
        expect(status).to_have_text("201")
    assert Order.objects.get().lines.get().sku == "TEA-100"


def test_the_browser_leaves_no_event_loop_behind(browse, django_user_model):
    with browse() as page:
        page.goto("/admin/login/")
    assert asyncio.run(asyncio.sleep(0, "free")) == "free"
    assert not django_user_model.objects.exists()
