import json

import pytest
from django.contrib.auth.models import Group
from django.db import connection

import eon
from eon.types import ListOf
from eon.world import Phone
from tests.admin.pages import Page, detail, detail_url, try_it
from tests.admin.types import Stay

STAY = Stay.examples[0]


def issues(page):
    return [(path, code) for path, _message, code in page.rows("eon-issues")]


def test_the_box_starts_with_the_first_example(staff_client):
    assert json.loads(detail(staff_client, "stay").form()["term"]) == STAY


def test_a_valid_term_shows_its_value_and_its_dump(staff_client):
    page = try_it(staff_client, "cents", term="7")
    assert (page.text("value"), page.text("dump")) == ("700", "7")


def test_null_is_a_term(staff_client):
    assert try_it(staff_client, "null", term="null").text("value") == "None"
    assert issues(try_it(staff_client, "string", term="null")) == [("the value", "null")]


def test_each_issue_is_at_its_path(staff_client):
    term = STAY | {"end": "2027-02-01", "nights": [{"fee": "1.234", "beds": 1}], "pets": 1}
    page = try_it(staff_client, "stay", term=json.dumps(term))
    assert "The value has 3 issues." in page.text("result")
    assert issues(page) == [
        ("end", "min_value"),
        ("nights[0].fee", "max_decimal_places"),
        ("pets", "unknown_key"),
    ]


@pytest.mark.parametrize("changes", [{}, {"phones": ["1"]}])
def test_each_field_shows_the_parameters_that_it_received(staff_client, changes):
    received = try_it(staff_client, "stay", term=json.dumps(STAY | changes)).rows("received")
    assert ["phones[0]", "phone", "country='GB'"] in received
    assert ["end", "date", "min=datetime.date(2027, 3, 1)"] in received
    assert ["nights[0]", "night", "currency='GBP', floor=1"] in received


def test_a_long_list_of_parameters_is_cut_and_says_so(staff_client):
    @eon.register
    class PhoneBook(eon.Alias):
        target = ListOf(Phone)

    term = json.dumps(["020 7946 0018"] * 250)
    page = try_it(staff_client, "phone_book", term=term, **{"sibling-country": "GB"})
    assert len(page.rows("received")) == 200
    assert "50 more rows are not shown." in page.text("result")


@pytest.mark.parametrize(
    ("currency", "found"),
    [
        ("EUR", []),
        ('"EUR"', []),
        ("JPY", [("the value", "max_decimal_places")]),
        ("", [("the value", "missing_parameter")]),
    ],
)
def test_an_open_parameter_has_an_input(staff_client, currency, found):
    assert detail(staff_client, "fee").form()["sibling-currency"] == "EUR"
    assert issues(try_it(staff_client, "fee", **{"sibling-currency": currency})) == found


def test_an_input_is_read_as_json_where_it_is_json(staff_client):
    page = try_it(staff_client, "night", **{"sibling-floor": "3"})
    assert issues(page) == [("beds", "min_value")]
    page = try_it(staff_client, "choice", term="2", **{"argument-choices": "[1, 2]"})
    assert page.text("value") == "2"


def test_an_example_argument_that_json_cannot_spell_is_kept(staff_client):
    assert detail(staff_client, "since").form()["argument-first"] == "2020-01-01"
    assert try_it(staff_client, "since").text("value") == "2027"


def test_a_required_argument_without_an_example_is_an_empty_input(staff_client):
    @eon.register
    class Multiple(eon.Prim):
        parameters = [eon.Param("of", implicit=False)]

        def validate(self, term, params):
            return term % params["of"] == 0

    assert not detail(staff_client, "multiple").all("errornote")
    assert try_it(staff_client, "multiple", term="6", **{"sibling-of": "3"}).text("value") == "6"
    assert issues(try_it(staff_client, "multiple", term="6", **{"sibling-of": "4"}))


def test_a_subclass_is_not_given_the_example_arguments_of_its_parent(staff_client):
    @eon.register
    class Phones(ListOf):
        element = Phone

    assert try_it(staff_client, "phones").text("value") == "['+442079460018']"


def test_an_unfit_argument_is_a_message(staff_client):
    page = try_it(staff_client, "choice", **{"argument-choices": "7"})
    assert "it must be a list of values" in page.text("errornote")


def test_the_context_is_the_user_and_the_inputs(staff_client):
    assert "context-user" not in detail(staff_client, "signed").form()
    given = {"term": '{"by": "staff@acme"}', "context-user": "other"}
    page = try_it(staff_client, "signed", **given, **{"context-tenant": "acme"})
    assert page.text("value") == "{'by': 'staff@acme'}"
    assert "Context('tenant')" in try_it(staff_client, "signed", **given).text("errornote")


def test_the_diff_is_between_the_converted_values(staff_client):
    page = try_it(staff_client, "night", other='{"fee": "80.00", "beds": "3"}')
    assert json.loads(page.text("diff")) == [
        {"op": "test", "path": "/beds", "value": 2},
        {"op": "replace", "path": "/beds", "value": 3},
    ]
    page = try_it(staff_client, "night", other='{"fee": "80.00", "beds": "2"}')
    assert page.text("diff") == "The two values are equal."


def test_an_invalid_second_value_shows_its_issues_and_no_diff(staff_client):
    page = try_it(staff_client, "night", other='{"fee": "80"}')
    assert "Issues in the second value" in page.text("result")
    assert issues(page) == [("beds", "required")]
    assert not page.all("diff")


@pytest.mark.parametrize(
    ("box", "typed", "message"),
    [
        ("term", '\n{"a": }', "Malformed JSON at line 2, column 7"),
        ("other", "{", "Malformed JSON at line 1, column 2"),
        ("term", " ", "This field is required."),
        ("term", "[" * 200_000, "nested more than 64 levels"),
    ],
    ids=["malformed", "second", "blank", "deep"],
)
def test_text_that_is_not_json_is_shown_again_with_the_cause(staff_client, box, typed, message):
    page = try_it(staff_client, "any", **{box: typed})
    assert message in page.text("errorlist")
    assert page.form()[box] == typed


@pytest.mark.parametrize("term", ['{"\\ud800": "\\u0000"}', "NaN", "9" * 5000], ids=len)
def test_odd_json_is_an_issue(staff_client, term):
    assert issues(try_it(staff_client, "any", term=term))


def test_a_lone_surrogate_that_a_type_lets_through_can_be_shown(staff_client):
    @eon.register
    class Anything(eon.Prim):
        def validate(self, term, params):
            return True

    page = try_it(staff_client, "anything", term='"\\ud800"', other='"a"')
    assert page.text("dump") == '"\\ud800"'


def test_a_callback_that_fails_is_a_message_and_is_logged(admin_client, caplog):
    page = try_it(admin_client, "flaky", term="1")
    message = "The check itself failed. RuntimeError: the secret service is down"
    assert page.text("errornote") == message
    assert "RuntimeError" in caplog.text
    assert "in Flaky.validate" in caplog.text
    assert "service is down" not in caplog.text


def test_only_a_superuser_reads_the_text_of_a_crash(staff_client):
    page = try_it(staff_client, "flaky", term="1")
    assert page.text("errornote") == "The check itself failed. RuntimeError"


def test_a_query_that_fails_does_not_spoil_the_transaction(admin_client):
    @eon.register
    class Queried(eon.Prim):
        def validate(self, term, params):
            with connection.cursor() as cursor:
                cursor.execute("SELECT 1 FROM no_such_table")

    assert "The check itself failed." in try_it(admin_client, "queried", term="1").text("result")


def test_trying_an_untypable_type_repeats_why(staff_client):
    page = Page(staff_client.post(detail_url("stateless"), {"term": "{}"}))
    assert "needs the parameter 'country'" in page.text("result")


@pytest.fixture
def lookup(db):
    """A type that writes a row, loads another, and lists it among its labels."""
    Group.objects.create(name="Whistleblowers")

    @eon.register
    class Lookup(eon.Prim):
        def validate(self, term, params):
            Group.objects.get_or_create(name="Written")
            return True

        def convert(self, term, params):
            return Group.objects.earliest("pk")

        def dump(self, value, params):
            return value.name

        def labels(self, params):
            return [(name, name) for name in Group.objects.values_list("name", flat=True)]

        def schema(self, params):
            return {"enum": [name for name, _label in self.labels(params)]}


def test_staff_cannot_have_a_type_query(staff_client, lookup):
    assert b"Whistleblowers" not in staff_client.get(detail_url("lookup")).content
    response = staff_client.post(detail_url("lookup"), {"term": "1"})
    assert "queries a database" in Page(response).text("errornote")
    assert b"Whistleblowers" not in response.content
    assert Group.objects.count() == 1


def test_a_refused_write_does_not_spoil_the_transaction_of_the_request(staff_client, lookup):
    @eon.register
    class Writer(eon.Prim):
        def validate(self, term, params):
            return Group.objects.create(name="Written")

    response = staff_client.post(detail_url("writer"), {"term": "1"})
    assert "queries a database" in Page(response).text("errornote")
    assert Group.objects.count() == 1


def test_what_a_type_writes_is_rolled_back(admin_client, lookup):
    assert "Whistleblowers" in try_it(admin_client, "lookup", term="1").text("value")
    assert Group.objects.count() == 1


def test_staff_whom_the_permission_admits_may_query(staff_client, lookup, settings):
    settings.EON = {"ADMIN_PERMISSION": lambda request: True}
    assert "Whistleblowers" in try_it(staff_client, "lookup", term="1").text("value")
    assert Group.objects.count() == 1
