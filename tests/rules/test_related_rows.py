"""Rules that read related rows, from formsets, the admin and nested serializers."""

import pytest
from django import forms

from eon.rules import Check, Required
from eon_django.forms import EonModelForm, all_valid
from tests.rules.entrances import (
    api_faults,
    audit_faults,
    form_faults,
    form_for,
    row_faults,
    serializer_for,
)
from tests.rules.rules_app.models import Event, Line, Order, Registration, Ticket

pytestmark = pytest.mark.django_db
LineSet = forms.inlineformset_factory(Order, Line, fields="__all__")
Lines = serializer_for(Line, ["id", "sku", "price", "gift"])
Nested = serializer_for(Order, declared={"lines": Lines(many=True, required=False)})
FIRST, SECOND = {"id": 91, "sku": "a", "price": 1}, {"id": 92, "sku": "b", "price": 2}
NEW = {"sku": "c", "price": 4}


@pytest.fixture
def order():
    order = Order.objects.create(total=3)
    Line.objects.bulk_create(Line(order=order, **each) for each in (FIRST, SECOND))
    return order


def posted(fields, rows, prefix="lines"):
    counts = {"TOTAL_FORMS": len(rows), "INITIAL_FORMS": sum("id" in row for row in rows)}
    cells = {f"{n}-{key}": value for n, row in enumerate(rows) for key, value in row.items()}
    return fields | {f"{prefix}-{key}": value for key, value in (counts | cells).items()}


@pytest.mark.parametrize(
    ("is_new", "total", "rows", "expected"),
    [
        (True, 4, [NEW, {}], []),
        (True, 5, [NEW], ["total sum"]),
        (True, 0, [{}], ["required"]),
        (True, 4, [NEW | {"DELETE": "on"}], ["required"]),
        (False, 7, [FIRST, SECOND, NEW], []),
        (False, 3, [FIRST, SECOND | {"price": 5}], ["total sum"]),
        (False, 1, [FIRST, SECOND | {"DELETE": "on"}], []),
        (False, 3, [FIRST], []),
        (False, 0, [FIRST | {"DELETE": "on"}, SECOND | {"DELETE": "on"}], ["required"]),
    ],
)
def test_a_form_is_judged_with_its_inlines(order, admin_client, is_new, total, rows, expected):
    data = posted({"total": total}, rows)
    for was_validated in (False, True):
        form = form_for(Order)(data, instance=None if is_new else Order.objects.get())
        if was_validated:
            form.is_valid()
        assert all_valid(form, LineSet(data, instance=form.instance)) == (not expected)
        assert form_faults(form) == expected
    url = "add/" if is_new else f"{order.pk}/change/"
    page = admin_client.post(f"/admin/rules_app/order/{url}", data)
    assert (form_faults(page.context["adminform"].form) if page.context else []) == expected
    assert audit_faults(Order) == []


@pytest.mark.parametrize(("prices", "expected"), [([1], ["few"]), ([1, 2], []), (["x"], [])])
def test_a_form_s_own_rules_see_its_inlines(prices, expected):
    class Form(EonModelForm):
        eon_rules = [Check(lambda ticket_set: len(ticket_set) > 1, code="few")]

        class Meta:
            model = Event
            fields = ["name"]

    class TicketForm(forms.ModelForm):
        price = forms.IntegerField()

    tickets = forms.inlineformset_factory(Event, Ticket, TicketForm, fields=[])
    data = posted({"name": "Fair"}, [{"price": each} for each in prices], "ticket_set")
    form = Form(data)
    assert all_valid(form, tickets(data)) == (prices == [1, 2])
    assert form_faults(form) == expected


def test_rules_wait_for_rows_that_are_valid():
    data = posted({"total": 9}, [{"sku": "a", "price": "x"}])
    form = form_for(Order)(data)
    assert not all_valid(form, LineSet(data))
    assert form_faults(form) == []


def test_an_inline_row_has_its_old_value_and_sees_its_parent(order):
    data = posted({"total": 3, "currency": "USD"}, [FIRST | {"sku": "z"}, SECOND | {"gift": "on"}])
    form, formset = form_for(Order)(data, instance=order), LineSet(data, instance=order)
    assert not all_valid(form, formset)
    assert list(map(form_faults, formset)) == [["sku immutable"], ["gift forbidden"]]
    data = posted({"total": 4, "currency": "EUR"}, [NEW | {"gift": "on"}])
    assert all_valid(form_for(Order)(data), LineSet(data))


def test_without_a_field_the_rows_come_from_the_database(order):
    assert form_faults(form_for(Order)({"total": 4}, instance=order)) == ["total sum"]
    assert api_faults(serializer_for(Order)(Order.objects.get(), data={"total": 3})) == []
    assert api_faults(Nested(order, data={"total": 4}, partial=True)) == ["total sum"]
    assert row_faults(Order(total=4)) == []
    Line.objects.all().delete()
    assert row_faults(order) == audit_faults(Order) == ["lines required"]
    assert form_faults(form_for(Order, ["status"])({}, instance=order)) == []


@pytest.mark.parametrize(
    ("condition", "queries"),
    [({"when": "has_tickets"}, 0), ({"unless": {"name": "Fair"}}, 0), ({"when": "name"}, 1)],
)
def test_rows_are_fetched_only_for_a_rule_that_applies(
    condition, queries, django_assert_num_queries
):
    cls = serializer_for(Event, rules=[Required("ticket_set", **condition)])
    serializer = cls(Event.objects.create(), data={"name": "Fair"})
    with django_assert_num_queries(queries):
        assert api_faults(serializer) == ["required"] * queries


def test_the_audit_fetches_related_rows_by_the_batch(django_assert_num_queries):
    Order.objects.bulk_create(Order(total=0) for _ in range(5))
    with django_assert_num_queries(3):
        assert audit_faults(Order) == ["lines required"] * 5


def test_a_nested_serializer_gives_the_rows(order):
    assert api_faults(Nested(data={"total": 4, "lines": [NEW]})) == []
    assert api_faults(Nested(data={"total": 5, "lines": [NEW]})) == ["total sum"]
    assert api_faults(Nested(data={"total": 0, "lines": []})) == ["lines required"]
    assert api_faults(Nested(data={"total": 0})) == ["lines required"]
    assert api_faults(Nested(data={"total": 0, "lines": [{"sku": "a"}]})) == [
        "lines.0.price required"
    ]
    patch = {"lines": [{"id": 91}, {"id": 92, "price": 3}]}
    assert api_faults(Nested(order, data=patch, partial=True)) == ["total sum"]
    assert api_faults(Nested(order, data=patch | {"total": 4}, partial=True)) == []


@pytest.mark.parametrize("partial", [False, True])
def test_a_nested_row_has_its_old_value_and_sees_its_parent(order, partial):
    def faults(lines, **fields):
        return api_faults(
            Nested(order, data={"total": 3, "lines": lines, **fields}, partial=partial)
        )

    assert faults([FIRST, SECOND]) == []
    assert faults([FIRST, SECOND | {"sku": "z"}]) == ["lines.1.sku immutable"]
    assert faults([FIRST | {"gift": True}, SECOND], currency="USD") == ["lines.0.gift forbidden"]


def test_stored_rows_are_judged_again_when_their_parent_changes(order):
    order.lines.filter(sku="a").update(gift=True)
    serializer = Nested(order, data={"currency": "USD"}, partial=True)
    assert [each.split()[-1] for each in api_faults(serializer)] == ["forbidden"]


def test_a_stored_condition(order):
    api = serializer_for(Order)
    assert api_faults(api(order, data={"status": "paid", "currency": "USD"}, partial=True)) == []
    order.status = "paid"
    changes = {"status": "open", "currency": "USD"}
    assert api_faults(api(order, data=changes, partial=True)) == ["currency immutable"]


def test_an_inline_of_a_many_to_many_table_gives_the_far_rows():
    near, far = (Ticket.objects.create(event=Event.objects.create()) for _ in range(2))
    row = Registration.objects.create(event=near.event)
    links = forms.inlineformset_factory(Registration, Registration.extras.through, fields="__all__")
    for ticket, expected in ((near, []), (far, ["does_not_belong"])):
        data = posted({}, [{"ticket": ticket.pk}], "x")
        form = form_for(Registration, ["note"])(data, instance=row)
        all_valid(form, links(data, instance=row, prefix="x"))
        assert form_faults(form) == expected
