"""What the editor submits, and what no editor would."""

import json

import pytest

from tests.editor.editor_app.models import Page
from tests.editor.urls import SheetForm

pytestmark = pytest.mark.django_db


def form(root, **options):
    return SheetForm(
        {"sheet": "draft:" + json.dumps({"root": root, "untouched": False})}, **options
    )


def sheet(**nodes):
    return {"fields": list(({"title": {"typed": "t"}} | nodes).items())}


def deep(levels):
    node = {"fields": []}
    for _ in range(levels):
        node = {"fields": [["child", node]]}
    return node


@pytest.mark.parametrize(
    "root",
    [
        None,
        {"typed": "x"},
        {"fields": [1]},
        {"fields": [[[], {}]]},
        {"fields": [["title", {"typed": "a"}], ["title", {"typed": "b"}]]},
        sheet(title={"typed": 1}),
        sheet(other={"typed": "x"}),
        sheet(contact={"chosen": 9, "value": {"typed": "1"}}),
        sheet(point={"items": []}),
        sheet(stock={"entries": [[{"items": []}, {"typed": "1"}]]}),
        sheet(anything={"typed": "{"}),
        sheet(title={"typed": "\ud800"}),
        sheet(tree=deep(100)),
    ],
)
def test_a_broken_draft_is_an_error_and_the_page_is_shown_again(root):
    sent = form(root)
    assert list(sent.errors) == ["sheet"]
    assert b"data-eon-editor" in str(sent).encode()


@pytest.mark.parametrize(
    "root",
    [
        sheet(token={"typed": "s3cret"}, count={"typed": "x"}),
        sheet(token={"json": '"s3cret"'}, anything={"typed": "{"}),
        sheet(token={"json": '"s3cret'}),
        {"json": '{"token": "s3cret"}'},
        {"json": '{"token": "s3cret"'},
    ],
)
def test_a_typed_password_is_not_shown_again(root):
    sent = form(root)
    assert sent.errors
    assert "s3cret" not in str(sent)


def test_a_stored_password_is_kept_and_never_shown():
    row = Page.objects.create(sheet={"title": "old", "token": "s3cret"})
    assert "s3cret" not in str(SheetForm(instance=row))
    saved = form(sheet(token={"json": '"********"'}), instance=row).save()
    assert saved.sheet == {"title": "t", "token": "s3cret"}
