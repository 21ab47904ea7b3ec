"""Imports form no large circle, counting those in functions, and no deadlock."""

import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("eon", "eon_django")
    for path in (ROOT / package).rglob("*.py")
}


def imported(path, at_once=False):
    tree = ast.parse(path.read_text())
    for node in tree.body if at_once else ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "import_module":
            yield from (each.value for each in node.args if isinstance(each, ast.Constant))


def reach(graph, start):
    found = [start]
    for module in found:
        found += graph[module].difference(found)
    return found


def circles(graph):
    reached = {module: reach(graph, module) for module in graph}
    return {frozenset(m for m in reached[module] if module in reached[m]) for module in graph}


def test_a_circle_is_found():
    graph = {"a": {"b"}, "b": {"c"}, "c": {"a", "d"}, "d": set()}
    assert circles(graph) == {frozenset("abc"), frozenset("d")}


def test_no_circle_has_more_than_three_files():
    graph = {module: FILES.keys() & imported(path) for module, path in FILES.items()}
    assert [sorted(circle) for circle in circles(graph) if len(circle) > 3] == []


def test_a_package_is_imported_before_a_part_that_it_needs():
    """Python locks the part first, and so deadlocks with a thread that starts from the package."""
    graph = {module: FILES.keys() & imported(path, at_once=True) for module, path in FILES.items()}
    packages = [module for module, path in FILES.items() if path.name == "__init__.py"]
    needed = {p: {m for m in reach(graph, p) if m.startswith(f"{p}.")} for p in packages}
    hazards = [
        (module, package)
        for module, path in FILES.items()
        if not module.startswith("eon_django.checks")  # They run in one thread.
        for names in [set(imported(path))]
        for package, parts in needed.items()
        if parts & names and package not in names and not f"{module}.".startswith(f"{package}.")
    ]
    assert hazards == []
