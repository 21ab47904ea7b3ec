"""Imports form no circle of more than three files, those for annotations and in functions too."""

import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("eon", "eon_django")
    for path in (ROOT / package).rglob("*.py")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "import_module":
            yield from (each.value for each in node.args if isinstance(each, ast.Constant))


def circles(graph):
    def reach(start):
        found = [start]
        for module in found:
            found += graph[module].difference(found)
        return found

    reached = {module: reach(module) for module in graph}
    return {frozenset(m for m in reached[module] if module in reached[m]) for module in graph}


def test_a_circle_is_found():
    graph = {"a": {"b"}, "b": {"c"}, "c": {"a", "d"}, "d": set()}
    assert circles(graph) == {frozenset("abc"), frozenset("d")}


def test_no_circle_has_more_than_three_files():
    graph = {module: FILES.keys() & imported(path) for module, path in FILES.items()}
    assert [sorted(circle) for circle in circles(graph) if len(circle) > 3] == []
