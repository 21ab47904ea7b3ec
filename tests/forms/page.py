"""What a test needs to know of a rendered form."""

from html.parser import HTMLParser


class _Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.found.append({"tag": tag, **dict(attrs)})


def tag(bound_field):
    return _Tags(str(bound_field)).found[0]


def codes(form):
    return {name: [each.code for each in errors] for name, errors in form.errors.as_data().items()}


def untouched(rendered):
    """Return what a browser sends for the text and hidden inputs of a page."""
    inputs = [each for each in _Tags(str(rendered)).found if each["tag"] == "input"]
    return {each["name"]: each.get("value", "") for each in inputs if each["type"] != "checkbox"}
