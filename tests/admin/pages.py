"""Reading the admin's pages as a person would: by their text."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from django.urls import reverse

VOID = {"br", "hr", "img", "input", "link", "meta"}


class Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        if tag in VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        if tag not in VOID:
            self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def text(element):
    return " ".join("".join(element.itertext()).split())


class Page:
    def __init__(self, response):
        assert response.status_code == 200
        parser = Parser()
        parser.feed(response.text)
        self.root = parser.tree.close()

    def all(self, name, tag="*"):
        """Return the elements with an id or a class, or those with a tag inside them."""
        found = [
            each
            for each in self.root.iter()
            if name == each.get("id") or name in each.get("class", "").split()
        ]
        return found if tag == "*" else [inner for each in found for inner in each.iter(tag)]

    def text(self, name):
        return " ".join(map(text, self.all(name)))

    def rows(self, name):
        return [[text(cell) for cell in row] for body in self.all(name, "tbody") for row in body]

    def links(self, name):
        return {text(link): link.get("href") for link in self.all(name, "a")}

    def form(self):
        """Return what a browser would send from "Try it"."""
        inputs = [each for each in self.all("try-it", "input") if each.get("name")]
        data = {each.get("name"): each.get("value", "") for each in inputs}
        return data | {box.get("name"): box.text[1:] for box in self.all("try-it", "textarea")}


def detail_url(name):
    return reverse("admin:eon_type_detail", args=[name])


def detail(client, name):
    return Page(client.get(detail_url(name)))


def try_it(client, name, **changes):
    return Page(client.post(detail_url(name), detail(client, name).form() | changes))
