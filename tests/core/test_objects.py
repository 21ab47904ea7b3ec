from collections import defaultdict
from copy import deepcopy
from types import MappingProxyType

import pytest
from django.http import QueryDict
from hypothesis import given
from hypothesis import strategies as st

import eon

FORMS = {
    "dict": dict,
    "mapping": MappingProxyType,
    "pairs": lambda entries: list(entries.items()),
    "literal": lambda entries: [part for entry in entries.items() for part in entry],
}

objects = st.dictionaries(st.sampled_from("abcde"), st.integers())


@pytest.fixture(params=FORMS)
def form(request):
    return FORMS[request.param]


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (eon.new, {"a": 1, "b": 2}),
        (lambda obj: eon.get(obj, "a"), 1),
        (lambda obj: eon.get(obj, "z", None), None),
        (lambda obj: eon.set(obj, "a", 3), {"a": 3, "b": 2}),
        (lambda obj: eon.set(obj, "c", 3), {"a": 1, "b": 2, "c": 3}),
        (lambda obj: eon.delete(obj, "a"), {"b": 2}),
        (lambda obj: eon.delete(obj, "z"), {"a": 1, "b": 2}),
        (lambda obj: eon.has(obj, "a"), True),
        (lambda obj: eon.has(obj, 1), False),
        (eon.keys, ["a", "b"]),
        (eon.values, [1, 2]),
        (eon.size, 2),
        (eon.is_empty, False),
        (lambda obj: eon.equal(obj, ["b", 2, "a", 1]), True),
        (lambda obj: eon.equal(obj, {"a": 1}), False),
        (lambda obj: eon.rename(obj, "a", "c"), {"c": 1, "b": 2}),
        (lambda obj: eon.rename(obj, "a", "b"), {"b": 1}),
        (lambda obj: eon.rename(obj, "a", "a"), {"a": 1, "b": 2}),
        (lambda obj: eon.pick(obj, ["b", "z"]), {"b": 2}),
        (lambda obj: eon.omit(obj, iter(["b", "z"])), {"a": 1}),
        (lambda obj: eon.zip(obj, ["b", 4, "a", 3]), {"a": (1, 3), "b": (2, 4)}),
        (lambda obj: eon.dget(obj, "b"), 2),
        (lambda obj: eon.dset(obj, "c.d", 3), {"a": 1, "b": 2, "c": {"d": 3}}),
        (lambda obj: eon.ddelete(obj, "a"), {"b": 2}),
        (lambda obj: eon.map(lambda k, v: k * v, obj), {"a": "a", "b": "bb"}),
        (lambda obj: eon.filter(lambda k, v: v > 1, obj), {"b": 2}),
        (lambda obj: eon.all(lambda k, v: v > 1, obj), False),
        (lambda obj: eon.any(lambda k, v: v > 1, obj), True),
        (lambda obj: eon.fold(lambda k, v, acc: acc + k * v, ">", obj), ">abb"),
        (lambda obj: eon.union(obj, ["c", 0, "b", 0]), {"a": 1, "b": 2, "c": 0}),
        (lambda obj: eon.intersection(obj, ["c", 0, "b", 0]), {"b": 2}),
        (lambda obj: eon.difference(obj, ["c", 0, "b", 0]), {"a": 1}),
    ],
)
def test_every_function_takes_every_form_and_leaves_it_alone(form, call, expected):
    obj = form({"a": 1, "b": 2})
    result = call(obj)
    # The repr holds the type and the order of keys too.
    assert repr(result) == repr(expected)
    assert result is not obj
    assert obj == form({"a": 1, "b": 2})


def test_the_empty_object():
    assert eon.new() == eon.new([]) == {}
    assert eon.is_empty([])
    assert eon.done(eon.make({}))


def test_a_list_is_pairs_only_if_every_item_is_a_pair():
    assert eon.new([("a", 1), ("b", 2)]) == {"a": 1, "b": 2}
    assert eon.new(["a", (1, 2)]) == {"a": (1, 2)}
    assert eon.new([("a", 1), "b"]) == {("a", 1): "b"}


def test_the_last_of_repeated_keys_wins():
    assert eon.new(["a", 1, "a", 2]) == eon.new([("a", 1), ("a", 2)]) == {"a": 2}
    assert eon.new(QueryDict("a=1&a=2")) == {"a": "2"}


@pytest.mark.parametrize(
    ("junk", "why"),
    [
        (None, "not NoneType"),
        ("ab", "not str"),
        (("a", 1), "not tuple"),
        (["a", 1, "b"], "odd length"),
        ([["a", 1], ["b", 2]], "hashable"),
        ([([], 1)], "hashable"),
    ],
)
def test_anything_else_is_refused_with_the_reason(junk, why):
    for function in (eon.new, eon.keys, eon.make, lambda obj: eon.dget(obj, "a", None)):
        with pytest.raises(TypeError, match=why):
            function(junk)


def test_an_absent_key_is_a_key_error_even_in_a_defaultdict():
    obj = defaultdict(list)
    for call in (eon.get, eon.dget, lambda obj, key: eon.rename(obj, key, "b")):
        with pytest.raises(KeyError):
            call(obj, "a")
    assert obj == {}


@pytest.mark.parametrize("function", [eon.pick, eon.omit])
def test_one_string_is_not_taken_for_its_letters(function):
    with pytest.raises(TypeError, match="list of keys"):
        function({"a": 1}, "name")


@pytest.mark.parametrize(("a", "b"), [({"x": 1}, {}), ({}, {"x": 1})])
def test_zip_names_a_key_that_one_side_lacks(a, b):
    with pytest.raises(ValueError, match="only one has x"):
        eon.zip(a, b)


def test_deep_functions_reach_through_every_form(form):
    obj = {"a": form({"b": form({"c": 1, "d": 2})})}
    assert eon.dget(obj, "a.b.c") == eon.dget(obj, ("a", "b", "c")) == 1
    assert eon.dset(obj, "a.b.c", 3) == {"a": {"b": {"c": 3, "d": 2}}}
    assert eon.ddelete(obj, "a.b.c") == {"a": {"b": {"d": 2}}}
    assert obj == {"a": form({"b": form({"c": 1, "d": 2})})}


def test_a_sequence_of_keys_may_hold_dots_and_other_types():
    assert eon.dset({}, ["a.b", 1], "x") == {"a.b": {1: "x"}}


@pytest.mark.parametrize("path", ["z", "z.z", "n.z", "n.z.z", "tags.z"])
def test_an_absent_path_gives_the_default_and_deletes_nothing(path):
    obj = {"n": 1, "tags": ["x", "y"]}
    assert eon.dget(obj, path, "default") == "default"
    assert eon.ddelete(obj, path) == obj
    with pytest.raises(KeyError):
        eon.dget(obj, path)


def test_dset_does_not_overwrite_a_value_on_the_way():
    with pytest.raises(TypeError, match=r"in a\.b\. .* not int"):
        eon.dset({"a": {"b": 1}}, "a.b.c", 2)


def test_a_path_needs_a_key():
    with pytest.raises(ValueError, match="at least one key"):
        eon.dset({}, [], 1)


@given(objects, objects)
def test_set_functions_agree_with_dicts(a, b):
    assert eon.union(a, b) == b | a
    assert eon.intersection(a, b).keys() == a.keys() & b.keys()
    assert eon.union(eon.intersection(a, b), eon.difference(a, b)) == a


@given(objects)
def test_an_iterator_gives_the_entries_that_the_object_had(obj):
    source = deepcopy(obj)
    it, entries = eon.make(source), []
    source.clear()
    while not eon.done(it):
        assert eon.next(it) == eon.next(it)
        entry, it = eon.next(it)
        entries.append(entry)
    assert entries == list(obj.items())
    with pytest.raises(ValueError, match="no more entries"):
        eon.next(it)


def test_an_object_is_not_an_iterator():
    with pytest.raises(TypeError, match=r"eon\.make"):
        eon.next({"a": 1})
